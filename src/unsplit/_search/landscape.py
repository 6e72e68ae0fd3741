"""What all annealers share: the renumbered graph, the energy's terms, and the guides for A*."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from unsplit._graph.shortest import Digraph, digraph, shortest_tree
from unsplit._model.numbers import Array, Rationals, total
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.problem.incumbent import Incumbent
from unsplit._search.energy import Terms
from unsplit._search.numbering import Numbering, numbering_of
from unsplit._search.state import Costs, Gauge, Graph, Pieces

_GUIDE_SHARES = (0.0, 0.5, 1.0)
_PRICE_SHARE, _LEAST_PENALTY = 0.85, 0.2
"""A penalty is at least these shares of its row's price and of a typical cost, together."""
_GUIDE_WORK = 1_500_000
"""Landmarks times arcs."""


class Landscape:
    def __init__(self, run: Incumbent, hint: Solution | None, terms: Terms) -> None:
        goal, first, check = run.goal, run.best, run.check
        problem, self.goal, self.terms = goal.problem, goal, terms
        usable = goal.allowed.high[problem.row] > 0
        if problem.has_one_source:
            usable &= problem.head != problem.source
        if goal.usable is not None:
            usable &= goal.usable
        for start in (first, hint, run.home) if goal.name else ():
            if start:  # it may lie outside the guarantee
                usable[start.paths.packed().arcs] = True
        in_use = terms.cost[usable & (first.load[problem.row] > 0)]
        means = (float(cost.mean()) for cost in (in_use, terms.cost[usable]) if cost.any())
        self.typical_cost = next(means, 1.0) if terms.cost_scale else 1.0
        hop = 1e-6 * self.typical_cost

        self.numbering = own = numbering_of(
            problem, usable, terms.cost + hop + terms.price[problem.row]
        )
        self.graph = graph = _graph(goal, own)
        cost, price = terms.cost[own.arcs], terms.price[own.rows]
        self.least_penalty = _PRICE_SHARE * price + _LEAST_PENALTY * self.typical_cost
        # Low penalties find cheaper routes, but on long paths they violate more than is mended.
        path_length = total(first.load) / problem.total_demand
        self.first_penalty = self.least_penalty + max(2, path_length / 10 - 10) * self.typical_cost
        if goal.budget is not None:  # cost need only stay within it, so must not lead at first
            self.first_penalty *= 30

        origin, terminal = own.node_number[problem.origins], own.node_number[problem.terminals]
        landmarks = _landmarks(graph, origin, problem.has_one_source)
        ways = Digraph(graph.tail, graph.head, graph.out)
        distance = _distances(ways, landmarks, cost + hop, price[graph.row], check)
        landmark, origins = np.full(problem.node_count, -1, np.int32), np.unique(origin)
        landmark[origins] = distance[:, 0, origins].argmin(axis=0)
        landmark[landmarks] = np.arange(len(landmarks))
        depth = [distance[landmark[origin], 0, end] for end in (origin, terminal)]
        budget = math.inf if goal.budget is None else goal.budget / (terms.cost_scale or 1)
        self.costs = Costs(cost, price[graph.row], distance, landmark, hop, budget)
        weights = problem.demands.astype(float) ** 0.35
        tickets = np.ceil(4 * weights / weights.mean()).astype(np.int64)
        self.pieces = Pieces(
            origin=origin,
            terminal=terminal,
            size=problem.demands,
            value=Rationals(problem.values.ints).floats() * terms.value_scale
            if goal.may_leave_out
            else np.zeros(0),
            cheapest=depth[1] - depth[0],
            weighted=np.repeat(np.arange(len(weights), dtype=np.int32), tickets),
            siblings=problem.max_paths,
            typical_size=problem.total_demand / len(problem.demands),
        )
        self.gauge = Gauge(goal.sums_rows, *(by_row[own.rows] for by_row in _gauge(goal)))


def _graph(goal: Goal, own: Numbering) -> Graph:
    problem = goal.problem
    tail, head = (own.node_number[end[own.arcs]] for end in (problem.tail, problem.head))
    row = own.row_number[problem.row[own.arcs]]
    arcs, row_arcs = np.arange(len(row)), np.full((len(own.rows), 2), -1, np.int32)
    row_arcs[row, 0], row_arcs[row[::-1], 1] = arcs, arcs[::-1]
    return Graph(
        own.in_start, digraph(problem.node_count, tail, head).out, tail, head, row, row_arcs
    )


def _landmarks(graph: Graph, origin: Array, has_one_source: bool) -> Array:
    """The origins, or an even choice of them, and then the nodes that follow, as affordable."""
    nodes, most = np.unique(origin), max(_GUIDE_WORK // max(len(graph.tail), 1), 8)
    if len(nodes) > most:
        nodes = nodes[np.arange(most) * len(nodes) // most]
    elif not has_one_source:
        after = np.setdiff1d(graph.head[np.isin(graph.tail, nodes)], nodes)
        nodes = np.append(nodes, after[: most - len(nodes)])
    return nodes


def _distances(
    graph: Digraph, landmarks: Array, cost: Array, price: Array, check: Callable[[], None]
) -> Array:
    table = np.empty((len(landmarks), len(_GUIDE_SHARES), len(graph.out.start) - 1))
    for guide, share in enumerate(_GUIDE_SHARES):
        if guide and not price.any():
            table[:, guide] = table[:, 0]
            continue
        length = cost + share * price
        for index, landmark in enumerate(landmarks.tolist()):
            check()
            distance, parent = shortest_tree(graph, landmark, length)
            distance[parent < 0] = 1e3 * distance.max()
            distance[landmark] = 0
            table[index, guide] = distance
    return table


def _gauge(goal: Goal) -> tuple[Array, ...]:
    bottom, top = goal.reference
    if goal.measure != "congestion":
        return bottom, top, np.ones(len(top)), *goal.allowed
    unit = np.where(goal.problem.limited & (top > 0), Rationals(top).floats(), np.inf)
    return np.zeros_like(bottom), np.zeros_like(bottom), unit, *goal.allowed
