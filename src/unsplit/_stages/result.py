"""From a problem's pieces and rows back to the user's demands and arcs."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._model.guarantee import Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, Rationals, compact, dot, times
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Bounds, bound_of, certificate_of
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.routing import Routing
from unsplit._model.routing.record import Measure, Status
from unsplit._model.routing.routes import FlowByOrigin, Prices, Routes
from unsplit._model.routing.start import Changes


def assemble(
    goal: Goal,
    relaxed: Relaxation,
    solution: Solution,
    bounds: Bounds,
    *,
    method: str,
    guarantee: Guarantee,
    changes: Changes | None = None,
) -> Routing:
    problem = goal.problem
    overload, shortfall = problem.overload(solution.load), problem.shortfall(solution.load)
    fits = not (overload or shortfall)
    measure, bound, gap = standing(goal, solution, bounds)
    status: Status = "overloaded"
    if fits:
        status = "optimal" if goal.is_optimal(solution, bounds) else "fits"
    elif bounds.cannot_fit:
        status = "cannot-fit"
    return Routing(
        network=problem.network,
        method=method,
        objective=goal.name,
        max_paths=problem.max_paths,
        fits=fits,
        max_overload=problem.amount(overload),
        max_shortfall=problem.amount(shortfall),
        cost=problem.price(solution.cost),
        fractional_cost=relaxed.cost,
        guarantee=guarantee,
        status=status,
        bound_on=measure,
        lower_bound=bound,
        gap=gap,
        cost_bound=problem.price(bounds.cost_at(solution.level)),
        notes=(*problem.network.notes, *relaxed.notes, *bounds.notes),
        proved_bound=_proved_bound(goal, bounds, measure),
        certificate=_certificate(solution, bounds, measure, status),
        changes=changes,
        _routes=_routes(goal, solution),
        _flow=_flow(relaxed),
        _by_origin=_by_origin(relaxed),
        _prices=None if goal.name is None else _prices(goal, relaxed),
    )


def standing(goal: Goal, solution: Solution, bounds: Bounds) -> tuple[Measure, Number, float]:
    """The measure that counts now, its lower bound, and the gap."""
    if goal.aims_at_zero and solution.level == 0:
        least, cost = bounds.cost_at(0), solution.cost
        return "cost", goal.problem.price(least), float(1 - Fraction(least, cost)) if cost else 0.0
    return goal.measure, goal.in_units(bounds.level), goal.gap(solution.level, bounds.level)


def _proved_bound(goal: Goal, bounds: Bounds, measure: Measure) -> Number:
    if measure == "cost":
        return goal.problem.price(int(bound_of(bounds.cost_proof_at(0))))
    return goal.in_units(bound_of(bounds.level_proof))


def _certificate(
    solution: Solution, bounds: Bounds, measure: Measure, status: Status
) -> dict[str, Any]:
    level, cost = bounds.level_proof, bounds.cost_proof_at(solution.level)
    misfit = None if bounds.misfit_proof is level else bounds.misfit_proof
    cost_is_claimed = bounds.cost_at(solution.level) > bound_of(cost)
    claimed = {
        "lower_bound": cost_is_claimed if measure == "cost" else bounds.level > bound_of(level),
        "cost_bound": cost_is_claimed,
        "cannot-fit": status == "cannot-fit" and bounds.misfit_proof is None,
    }
    entries = (proof.entry for proof in (level, misfit, cost) if proof)
    return certificate_of(entries, filter(claimed.get, claimed))


def _flow(relaxed: Relaxation) -> Rationals:
    problem, flow = relaxed.problem, relaxed.flow
    if problem.network.two_way and problem.has_one_source:
        flow = np.where(problem.backward, -flow, flow)
    return _by_network_arc(problem, problem.by_row(flow))


def _by_origin(relaxed: Relaxation) -> FlowByOrigin | None:
    problem, flows = relaxed.problem, relaxed.by_origin
    origins = arrays_of(problem.network).origins
    if flows is None or origins is None:
        return None
    network_node = np.arange(problem.node_count, dtype=np.int32)
    network_node[problem.departure] = origins
    signed = np.where(problem.backward[flows.arcs], -flows.flow, flows.flow)
    flow = Rationals(compact(signed), problem.scale).reduced()
    return FlowByOrigin(network_node[flows.origins], flows.first, problem.row[flows.arcs], flow)


def _prices(goal: Goal, relaxed: Relaxation) -> Prices:
    problem, level_price = relaxed.problem, relaxed.level_price
    arcs = slice(len(arrays_of(problem.network).tail))
    if level_price is None:
        price = Rationals(relaxed.price.ints, relaxed.price.scale * problem.cost_scale)
        return Prices("cost", price.take(arcs))
    if relaxed.congestion and (rent := dot(level_price.ints, problem.true_capacity)):
        per_unit = relaxed.congestion * problem.scale / rent
        level_price = Rationals(times(level_price.ints, per_unit.numerator), per_unit.denominator)
    return Prices(goal.measure, level_price.take(arcs))


def _by_network_arc(problem: Problem, by_row: Array) -> Rationals:
    return Rationals(
        compact(by_row[: len(arrays_of(problem.network).tail)]), problem.scale
    ).reduced()


def _routes(goal: Goal, solution: Solution) -> Routes:
    problem, served = goal.problem, None
    demands = arrays_of(problem.network).demands
    owner, paths, amounts = problem.owner, solution.paths, solution.amounts
    if problem.max_paths > 1:
        owner, paths, amounts = _merge_pieces(owner, paths, amounts)
    if goal.may_leave_out:
        served, kept = np.ones(len(demands), bool), np.flatnonzero(amounts)
        served[owner] = amounts > 0
        owner, paths, amounts = owner[kept], paths.select(kept), amounts[kept]
    unrouted = np.flatnonzero(np.bincount(problem.owner, minlength=len(demands)) == 0)
    if len(unrouted):
        paths = _joined(paths, _cheapest_paths(problem, unrouted))
        owner = np.concatenate([owner, unrouted])
        amounts = np.concatenate([amounts, demands.over(problem.scale)[unrouted]])
        order = np.argsort(owner, kind="stable")
        owner, paths, amounts = owner[order], paths.select(order), amounts[order]
    if not problem.arcs_are_rows:
        paths = paths._replace(arcs=problem.row[paths.arcs])
    if arrays_of(problem.network).supplies_matter:  # drop the arc from the root
        paths = paths._replace(start=np.minimum(paths.start + 1, paths.stop))
    return Routes(
        first=np.searchsorted(owner, np.arange(len(demands) + 1)),
        paths=paths,
        amounts=Rationals(compact(amounts), problem.scale).reduced(),
        load=_by_network_arc(problem, solution.load),
        served=served,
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


def _cheapest_paths(problem: Problem, demands: Array) -> Paths:
    """For demands of zero and those that end where they start; empty where no path leads."""
    data = arrays_of(problem.network)
    starts, ends = problem.departure[demands], data.terminals[demands]
    if data.origins is not None:  # a closed origin's routes start at its copy
        starts = np.where(data.origins[demands] == ends, ends, starts)
    return shortest_paths(problem, starts, ends, np.ones(len(problem.tail), bool))


def shortest_paths(problem: Problem, starts: Array, ends: Array, usable: Array) -> Paths:
    """A cheapest path over the usable arcs for each pair of nodes; empty where none leads."""
    start, stop = np.zeros((2, len(ends)), np.int64)
    parts, apart = [np.zeros(0, np.int32)], np.flatnonzero(starts != ends)
    if not len(apart):
        return Paths(parts[0], start, stop)
    graph = digraph(problem.node_count, problem.tail[usable], problem.head[usable])
    apart, cost, used = apart[np.argsort(starts[apart], kind="stable")], problem.cost[usable], 0
    for group in np.split(apart, np.flatnonzero(np.diff(starts[apart])) + 1):
        tree = shortest_tree(graph, int(starts[group[0]]), cost)
        arcs, lengths = tree_paths(graph, tree, ends[group])
        stop[group] = used + np.cumsum(lengths)
        start[group], used = stop[group] - lengths, used + len(arcs)
        parts.append(arcs)
    return Paths(np.flatnonzero(usable).astype(np.int32)[np.concatenate(parts)], start, stop)


def _joined(paths: Paths, more: Paths) -> Paths:
    shift = len(paths.arcs)
    return Paths(
        np.concatenate([paths.arcs, more.arcs]) if len(more.arcs) else paths.arcs,
        np.concatenate([paths.start, more.start + shift]),
        np.concatenate([paths.stop, more.stop + shift]),
    )
