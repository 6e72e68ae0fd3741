"""What all annealers share: the terms of the energy, the renumbered graph, and the guides for A*.

Neighbours get near numbers, so that they share cache lines.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._graph.preorder import ranks
from unsplit._graph.shortest import Digraph, digraph, shortest_tree, tree_numbers
from unsplit._model.numbers import Array, Rationals, magnitude, total
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import FailureGroups
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.loads import mean_of
from unsplit._model.problem.menus import NONE, Kinds, Steps
from unsplit._model.problem.row_cost import NO_STAIRS, step_at
from unsplit._model.problem.shapes import ShapedRowCost
from unsplit._model.problem.terms import COST, OPEN_SITES, PURCHASES, Solution, Term
from unsplit._runtime.supervisor import checkpoint
from unsplit._search.kinship import bundles_of
from unsplit._search.parameters import ANNEALING, DESIGN, PATHS
from unsplit._search.shapes import shapes_of
from unsplit._search.state import Costs, Levels, Pieces, Rules, SearchGraph, Shapes

_COST_BITS = 200  # a product with an amount must stay a finite float
_HUGE = 10**300


class Terms(NamedTuple):
    cost: Array
    """By arc."""
    price: Array
    """By row: what a unit of its capacity is worth."""
    cost_scale: int | None
    """What the true costs were divided by; None if `cost` only stands in for them.

    With several measures they were also divided by `_paying_unit`.
    """
    value_scale: float = 1.0
    """The energy of a unit of value left out. A power of two, which keeps sums of values exact."""
    paid: Term = COST
    """What the true costs add up to."""


def design_terms(goal: Goal) -> Terms:
    """The slope of a row's stairs is its price."""
    costs = goal.problem.row_cost
    assert costs.stairs is not None
    dearest = max(costs.dearest, magnitude(goal.problem.penalties))
    scale = 1 << max(dearest.bit_length() - _COST_BITS, 0)
    price = Rationals(costs.envelope.ints, costs.envelope.scale * scale).floats()
    cost = Rationals(goal.problem.cost, scale).floats() / _paying_unit(goal.problem)
    return Terms(cost, price, scale)


def budget_terms(goal: Goal) -> Terms:
    """To serve the most within a budget, only the purchases count."""
    terms = design_terms(goal)
    return terms._replace(cost=0 * terms.cost, paid=PURCHASES)


def cost_terms(goal: Goal, price: Rationals) -> Terms:
    problem = goal.problem
    scale = 1 << max(magnitude(problem.cost).bit_length() - _COST_BITS, 0)
    cost = Rationals(problem.cost, scale).floats() / _paying_unit(problem)
    return Terms(cost, _by_row(problem, Rationals(price.ints, price.scale * scale)), scale)


def _paying_unit(problem: Problem) -> float:
    """About how many units of a piece's amount stand for one of the first measure, which pays.

    A power of two keeps sums of costs exact.
    """
    return _power_of_two(0.7 * int(problem.loads.weights[0]))


def _by_row(problem: Problem, price: Rationals) -> Array:
    """What a unit of a typical piece pays at these prices, which are by cell."""
    weights = Rationals(problem.loads.weights).floats()
    by_row: Array = (problem.loads.by_state(price.floats()) / weights[:, None]).sum(axis=0)
    return by_row


def _path_length(problem: Problem, solution: Solution, amount: int) -> float:
    """The arcs that each unit of this amount takes."""
    return total(mean_of(problem.loads.by_state(solution.load), problem.loads.weights)) / amount


def level_terms(goal: Goal, first: Solution, price: Rationals | None) -> Terms:
    """A slight cost keeps paths short, as long ones waste capacity. Penalties are near 1."""
    problem, rows = goal.problem, goal.problem.row_count
    if not goal.lowers_cost:
        return Terms(np.zeros(len(problem.tail)), np.zeros(rows), None)
    path_length = max(_path_length(problem, first, max(total(first.amounts), 1)), 1)
    cost = np.full(len(problem.tail), ANNEALING.path_cost / path_length)
    prices = (
        np.zeros(rows)
        if price is None
        else _by_row(problem, Rationals(np.maximum(price.ints, 0), price.scale))
    )
    if not goal.may_leave_out:
        return Terms(cost, prices / (prices.max() or 1.0), None)
    value_scale = _power_of_two(problem.total_amount / max(total(problem.values.ints), 1))
    return Terms(
        cost, prices * (value_scale * problem.values.scale / problem.scale), None, value_scale
    )


def _power_of_two(least: float) -> float:
    return float(2.0 ** math.ceil(math.log2(least)))


class Numbering(NamedTuple):
    """Nodes go depth first along a tree of shortest paths, arcs by head, and rows by first arc."""

    node_number: Array
    """By the problem's node."""
    arc_number: Array
    """By the problem's arc; −1 if it is left out."""
    row_number: Array
    arcs: Array
    """The problem's arcs, in the search's order."""
    rows: Array
    in_start: Array
    """Where each node's arcs in begin."""


def numbering_of(problem: Problem, usable: Array, length: Array) -> Numbering:
    """`length` is by arc, and should make the paths that routes take the shortest."""
    arcs, count = np.flatnonzero(usable).astype(np.int32), problem.node_count
    graph = digraph(count, problem.tail[arcs], problem.head[arcs])
    node_number = tree_numbers(graph, int(problem.origins[0]), length[arcs])
    by_head = group_by(node_number[graph.head], count)
    arcs = arcs[by_head.items]
    arc_number = np.full(len(problem.tail), -1, np.int32)
    arc_number[arcs] = np.arange(len(arcs))
    first_arc = np.full(problem.row_count, len(arcs), np.int32)
    first_arc[problem.row[arcs[::-1]]] = arc_number[arcs[::-1]]
    rows = group_by(first_arc, len(arcs) + 1).items.astype(np.int32)
    return Numbering(node_number, arc_number, ranks(rows), arcs, rows, by_head.start)


_GUIDE_SHARES = (0.0, 0.5, 1.0)
_NO_SHAPES = Shapes(
    NONE,
    np.zeros((0, 1)),
    np.zeros((0, 1)),
    Kinds(NONE, np.zeros((0, 1)), np.zeros(0), np.zeros(0)),
    Steps(NONE, np.zeros((0, 1, 1)), np.zeros((0, 1))),
    0.0,
)


class Landscape:
    def __init__(
        self, run: Incumbent, hint: Solution | None, terms: Terms, within: Array | None = None
    ) -> None:
        """`within` is by arc: those to keep to, beside the arcs of the routings at hand."""
        goal, first = run.goal, run.best
        problem, self.goal, self.terms = goal.problem, goal, terms
        loads = problem.loads
        usable = loads.in_any_state(goal.allowed.high > 0)[problem.row]
        has_one_origin = bool((problem.origins == problem.origins[0]).all())
        if has_one_origin:
            usable &= problem.head != problem.origins[0]
        if within is not None and problem.bundles and problem.bundles.together.is_reversed.any():
            within = within | np.append(within, False)[problem.bundles.mirror]
        for allowed in goal.usable, within:
            if allowed is not None:
                usable &= allowed
        for start in (first, hint, run.home) if goal.usable is None else ():
            if start:  # it may lie outside the guarantee
                for _, block in start.paths.blocks():
                    checkpoint()
                    usable[block.arcs] = True
        stairs = problem.row_cost.stairs
        by_arc = terms.cost if stairs is None else terms.cost + terms.price[problem.row]
        in_use = by_arc[usable & loads.in_any_state(first.load > 0)[problem.row]]
        means = (float(cost.mean()) for cost in (in_use, by_arc[usable]) if cost.any())
        self.typical_cost = next(means, 1.0) if terms.cost_scale else 1.0
        hop = 1e-6 * self.typical_cost

        self.numbering = own = numbering_of(
            problem, usable, terms.cost + hop + terms.price[problem.row]
        )
        self.graph = graph = _graph(goal, own)
        self.stairs = (NO_STAIRS if stairs is None else stairs.of_rows(own.rows)).converted(
            lambda amounts: amounts.astype(float),
            lambda costs: (
                Rationals(costs.ravel(), terms.cost_scale or 1).floats().reshape(costs.shape)
            ),
        )
        if terms.paid is PURCHASES:
            self.stairs = self.stairs._replace(rate=0 * self.stairs.rate)
        self.rate = self.stairs.rate
        """By row. Where backups are shared it is not paid on the need, as the stairs would."""
        if problem.shares_backups:
            self.stairs = self.stairs._replace(rate=0 * self.rate)
        cost, price = terms.cost[own.arcs], terms.price[own.rows]
        self.least_penalty = (
            ANNEALING.least_penalty[0] * price + ANNEALING.least_penalty[1] * self.typical_cost
        )
        # Low penalties find cheaper routes, but on long paths they violate more than is mended.
        path_length = _path_length(problem, first, problem.total_amount)
        self.first_penalty = self.least_penalty + max(2, path_length / 10 - 10) * self.typical_cost
        if goal.most_cost is not None:  # cost need only stay within it, so must not lead at first
            self.first_penalty *= 30

        origin, terminal = own.node_number[problem.origins], own.node_number[problem.terminals]
        landmarks = _landmarks(graph, origin, has_one_origin, stairs is not None)
        ways = Digraph(graph.tail, graph.head, graph.out)
        distance = _distances(ways, landmarks, cost + hop, price[graph.row])
        landmark, origins = np.full(problem.node_count, -1, np.int32), np.unique(origin)
        landmark[origins] = distance[:, 0, origins].argmin(axis=0)
        landmark[landmarks] = np.arange(len(landmarks))
        depth = [distance[landmark[origin], 0, end] for end in (origin, terminal)]
        most = [goal.limits.get(term, math.inf) for term in (COST, PURCHASES, OPEN_SITES)]
        most_cost, most_bought = (min(own, _HUGE) / (terms.cost_scale or 1) for own in most[:2])
        limits = math.inf if goal.most_cost is None else most_cost, most_bought, float(most[2])
        self.costs = Costs(cost, price[graph.row], distance, landmark, hop, *limits)
        self.rules = _rules(problem, own, ways, landmarks)
        self.bundles = bundles_of(problem, own.arcs, own.arc_number, own.node_number)
        weights = problem.demands.astype(float) ** 0.35
        tickets = np.ceil(4 * weights / weights.mean()).astype(np.int64)
        tickets[problem.is_pinned] = 1
        self.pieces = Pieces(
            origin=origin,
            terminal=terminal,
            size=problem.demands,
            paying=_paying(problem, terms),
            value=Rationals(problem.values.ints).floats() * terms.value_scale
            if goal.may_leave_out
            else np.zeros(0),
            penalty=_penalties(goal, terms),
            cheapest=depth[1] - depth[0],
            weighted=np.repeat(np.arange(len(weights), dtype=np.int32), tickets),
            siblings=problem.max_paths,
            typical_size=problem.total_amount / len(problem.demands),
        )
        self.weight = Rationals(loads.weights).floats()
        """By state."""
        if goal.sums_rows:  # every unit of overload counts the same
            self.weight[:] = 1
        self.gauge = Levels(
            goal.sums_rows, *map(self._by_row_and_state, (*goal.gauge(), *goal.allowed))
        )
        self.shapes = _NO_SHAPES
        if isinstance(problem.row_cost, ShapedRowCost):
            offers = problem.row_cost.offers
            self.shapes, self.stairs = shapes_of(self.stairs, offers, own.rows, self.weight)

    def weighted(self, by_cell: Array) -> Array:
        """As floats, by the search's row and by state."""
        weighted: Array = self._by_row_and_state(Rationals(by_cell).floats()) * self.weight
        return weighted

    def _by_row_and_state(self, by_cell: Array) -> Array:
        by_state = self.goal.problem.loads.by_state(by_cell)
        return np.ascontiguousarray(by_state.T[self.numbering.rows])

    def fullness(self, solution: Solution) -> float:
        """The share of this design's purchases that the slopes of its rows account for."""
        problem = self.goal.problem
        costs = problem.row_cost
        spent = (costs.spent(solution.load) - costs.sunk_cost) / (self.terms.cost_scale or 1)
        sloped = float(
            self.weighted(solution.load).max(axis=1) @ self.terms.price[self.numbering.rows]
        )
        return min(sloped / spent, 1.0) if spent else 1.0

    @property
    def first_worth(self) -> float:
        """What a unit of value is taken to be worth, at the outset, beside a budget's money."""
        if self.terms.paid is not PURCHASES:
            return 1.0
        pieces, depth = self.pieces, self.costs.distance[:, -1]
        length = depth[self.costs.landmark[pieces.origin], pieces.terminal]
        typical = float(np.median(length)) * pieces.typical_size * len(length)
        return (typical or 1.0) / (float(pieces.value.sum()) or 1.0)

    def typical_step(self, height: Array) -> float:
        """What a row saves by going down a step, or by shedding a typical piece if that is more."""
        rows, size, savings = np.flatnonzero(height), self.pieces.typical_size, []
        for row in rows[:: 1 + len(rows) // 200].tolist():
            below, _, _, paid = step_at(self.stairs, row, float(height[row]))
            less = math.floor(min(below, height[row] - size))
            savings.append(paid - (step_at(self.stairs, row, less)[3] if less > 0 else 0.0))
        if not any(savings):
            return self.typical_cost * size
        return float(sum(savings) / np.count_nonzero(savings))


def _penalties(goal: Goal, terms: Terms) -> Array:
    if not (goal.may_leave_out or goal.optional.any()):
        return np.zeros(0)
    penalty = Rationals(goal.problem.penalties, terms.cost_scale or 1).floats()
    return np.where(goal.optional, penalty if terms.paid is COST else 0.0, np.inf)


def _paying(problem: Problem, terms: Terms) -> Array:
    if problem.loads.states == 1 or not (terms.cost_scale and problem.cost.any()):
        return np.zeros(0)
    first, amount = (Rationals(own).floats() for own in (problem.loads.sizes[0], problem.demands))
    return first * _paying_unit(problem) / amount


def _graph(goal: Goal, own: Numbering) -> SearchGraph:
    problem = goal.problem
    tail, head = (own.node_number[end[own.arcs]] for end in (problem.tail, problem.head))
    row = own.row_number[problem.row[own.arcs]]
    arcs, row_arcs = np.arange(len(row)), np.full((len(own.rows), 2), -1, np.int32)
    row_arcs[row, 0], row_arcs[row[::-1], 1] = arcs, arcs[::-1]
    for_sale = arcs[:0]
    if (stairs := problem.row_cost.stairs) is not None:
        is_for_sale = stairs.is_for_sale[problem.row[own.arcs]]
        for_sale = np.flatnonzero(is_for_sale) if is_for_sale.any() else arcs
    out, with_arcs = digraph(problem.node_count, tail, head).out, int(row.max(initial=-1)) + 1
    return SearchGraph(own.in_start, out, tail, head, row, row_arcs, with_arcs, for_sale)


def _landmarks(graph: SearchGraph, origin: Array, has_one_origin: bool, buys: bool) -> Array:
    """The origins, or an even choice of them, and then the nodes that follow, as affordable."""
    nodes, most = np.unique(origin), max(PATHS.guide_work // max(len(graph.tail), 1), 8)
    if buys and len(graph.in_start) <= DESIGN.guides * most:  # an opening measures from any node
        nodes = np.arange(len(graph.in_start) - 1)
    elif len(nodes) > most:
        nodes = nodes[np.arange(most) * len(nodes) // most]
    elif not has_one_origin:
        after = np.setdiff1d(graph.head[np.isin(graph.tail, nodes)], nodes)
        nodes = np.append(nodes, after[: most - len(nodes)])
    return nodes


def _distances(graph: Digraph, landmarks: Array, cost: Array, price: Array) -> Array:
    table = np.empty((len(landmarks), len(_GUIDE_SHARES), len(graph.out.start) - 1))
    for guide, share in enumerate(_GUIDE_SHARES):
        if guide and not price.any():
            table[:, guide] = table[:, 0]
            continue
        length = cost + share * price
        for index, landmark in enumerate(landmarks.tolist()):
            checkpoint()
            distance, parent = shortest_tree(graph, landmark, length)
            distance[parent < 0] = 1e3 * distance.max()
            distance[landmark] = 0
            table[index, guide] = distance
    return table


def _rules(problem: Problem, own: Numbering, graph: Digraph, landmarks: Array) -> Rules:
    """Floats stand in for the limits, which are tested exactly before a routing is kept."""
    rules = problem.commodities
    demands = problem.owner[: 0 if rules.are_free else None]
    usage = most = backup_most = np.zeros((2, 0))
    least = np.zeros((2, 0, 0))
    if rules.limits.most.size:
        usage = rules.limits.usage.astype(float)[:, own.arcs]
        most, backup_most = (
            np.where(leg.most < 0, np.inf, leg.most.astype(float))[:, demands]
            for leg in (rules.limits, rules.backup_limits)
        )
        tables = (_distances(graph, landmarks, by_arc, 0 * by_arc)[:, 0] for by_arc in usage)
        least = np.stack(list(tables))
    of_arc, members, first_node = rules.groups
    if len(of_arc.start):
        of_arc, members = (
            of_arc.select(own.arcs),
            members.mapped(own.arc_number),
        )
        members = members.without(members.arcs < 0)
    return Rules(
        rules.arc_set[demands],
        rules.barred,
        rules.arc_class[own.arcs] if len(rules.arc_class) else rules.arc_class,
        usage=np.ascontiguousarray(usage),
        most=np.ascontiguousarray(most),
        backup_most=np.ascontiguousarray(backup_most),
        least=least,
        pinned=rules.pins.lengths[demands],
        protect=rules.protect[demands],
        groups=FailureGroups(of_arc, members, first_node),
    )
