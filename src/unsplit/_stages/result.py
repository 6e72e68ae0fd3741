"""From a problem's pieces and rows back to the user's demands and arcs."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._model.goal import Bounds, Goal, Solution
from unsplit._model.guarantee import Guarantee
from unsplit._model.numbers import Array, Column, Number, compact, dot, simplest
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.routing import Measure, Routes, Routing, Status


def assemble(
    goal: Goal,
    solution: Solution,
    bounds: Bounds,
    *,
    method: str,
    guarantee: Guarantee,
    notes: tuple[str, ...],
) -> Routing:
    problem, flow = goal.problem, goal.arc_flow
    overload, shortfall = problem.overload(solution.load), problem.shortfall(solution.load)
    fits = not (overload or shortfall)
    measure, bound, gap = standing(goal, solution, bounds)
    status: Status = "overloaded"
    if fits:
        status = "optimal" if goal.is_optimal(solution, bounds) else "fits"
    elif bounds.cannot_fit:
        status = "cannot-fit"
    signed = np.where(problem.backward, -flow, flow) if problem.network.two_way else flow
    return Routing(
        network=problem.network,
        method=method,
        objective=goal.objective,
        max_paths=problem.max_paths,
        fits=fits,
        max_overload=problem.amount(overload),
        max_shortfall=problem.amount(shortfall),
        cost=problem.price(solution.cost),
        fractional_cost=problem.price(dot(flow, problem.cost)),
        guarantee=guarantee,
        status=status,
        bound_on=measure,
        lower_bound=bound,
        gap=gap,
        cost_bound=problem.price(bounds.cost_at(solution.level)),
        notes=(*problem.network.notes, *notes, *bounds.notes),
        _routes=_routes(problem, solution),
        _flow=_by_network_arc(problem, problem.by_row(signed)),
    )


def standing(goal: Goal, solution: Solution, bounds: Bounds) -> tuple[Measure, Number, float]:
    """The measure that counts now, its lower bound, and the gap."""
    problem, measure = goal.problem, goal.measure
    value: Number = solution.level
    if goal.objective == "fit" and solution.level == 0:
        measure, value, least = "cost", solution.cost, Fraction(bounds.cost_at(0))
        bound = problem.price(bounds.cost_at(0))
    else:
        least = Fraction(bounds.level)
        bound = simplest(least if measure == "congestion" else least / problem.scale)
    return measure, bound, float(1 - least / value) if value else 0.0


def _by_network_arc(problem: Problem, by_row: Array) -> Column:
    return Column(compact(by_row[: len(problem.network._data.tail)]), problem.scale).reduced()


def _routes(problem: Problem, solution: Solution) -> Routes:
    demands = problem.network._data.demands
    owner, paths, amounts = problem.owner, solution.paths, solution.amounts
    if problem.max_paths > 1:
        owner, paths, amounts = _merge_pieces(owner, paths, amounts)
    unrouted = np.flatnonzero(np.bincount(problem.owner, minlength=len(demands)) == 0)
    if len(unrouted):
        paths = _joined(paths, _cheapest_paths(problem, unrouted))
        owner = np.concatenate([owner, unrouted])
        amounts = np.concatenate([amounts, demands.over(problem.scale)[unrouted]])
        order = np.argsort(owner, kind="stable")
        owner, paths, amounts = owner[order], paths.select(order), amounts[order]
    if not problem.arcs_are_rows:
        paths = paths._replace(arcs=problem.row[paths.arcs])
    if problem.network._data.supplies_matter:  # drop the arc from the root
        paths = paths._replace(start=np.minimum(paths.start + 1, paths.stop))
    return Routes(
        first=np.searchsorted(owner, np.arange(len(demands) + 1)),
        paths=paths,
        amounts=Column(compact(amounts), problem.scale).reduced(),
        load=_by_network_arc(problem, solution.load),
    )


def _merge_pieces(owner: Array, paths: Paths, amounts: Array) -> tuple[Array, Paths, Array]:
    """One path for the pieces of a demand that go the same way."""
    leaders: dict[tuple[int, bytes], int] = {}
    merged = np.zeros_like(amounts)
    for piece in np.flatnonzero(amounts).tolist():
        leader = leaders.setdefault((owner[piece], paths.path(piece).tobytes()), piece)
        merged[leader] += amounts[piece]
    kept = np.flatnonzero(merged)
    return owner[kept], paths.select(kept), merged[kept]


def _cheapest_paths(problem: Problem, terminals: Array) -> Paths:
    """For demands of zero and those on the source; a path is empty where none leads."""
    ends = problem.network._data.terminals[terminals]
    if (ends == problem.source).all():
        return Paths.from_lengths(np.zeros(0, np.int32), np.zeros(len(ends), np.int64))
    return shortest_paths(problem, ends, np.ones(len(problem.tail), bool))


def shortest_paths(problem: Problem, ends: Array, usable: Array) -> Paths:
    graph = digraph(problem.node_count, problem.tail[usable], problem.head[usable])
    tree = shortest_tree(graph, problem.source, problem.cost[usable])
    arcs, lengths = tree_paths(graph, tree, ends)
    return Paths.from_lengths(np.flatnonzero(usable).astype(np.int32)[arcs], lengths)


def _joined(paths: Paths, more: Paths) -> Paths:
    shift = len(paths.arcs)
    return Paths(
        np.concatenate([paths.arcs, more.arcs]) if len(more.arcs) else paths.arcs,
        np.concatenate([paths.start, more.start + shift]),
        np.concatenate([paths.stop, more.stop + shift]),
    )
