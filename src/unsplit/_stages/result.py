"""From a problem's pieces and rows back to the user's demands and arcs."""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._model.guarantee import Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, Rationals, compact, dot, times
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import BY_HIGHS, Bounds, bound_of, certificate_of
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.problem.resources import Kind
from unsplit._model.problem.terms import Solution
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import built_for
from unsplit._model.routing.record import Criterion, Status
from unsplit._model.routing.routes import FlowByOrigin, Prices, Routes
from unsplit._stages.idle import Idle, idle_paths


def assemble(
    goal: Goal,
    relaxed: Relaxation,
    solution: Solution,
    bounds: Bounds,
    *,
    method: str,
    guarantee: Guarantee,
    idle: Idle | None = None,
) -> Routing:
    """`idle` is what `idle_paths` gives, where that was found while there was time."""
    problem = goal.problem
    idle = idle or idle_paths(problem)
    overload, shortfall = problem.overload(solution.load), problem.shortfall(solution.load)
    fits = not (overload or shortfall)
    criterion, bound, gap = goal.standing(solution, bounds)
    status: Status = "overloaded"
    if fits:
        status = "optimal" if goal.is_optimal(solution, bounds) else "fits"
    elif bounds.cannot_fit:
        status = "cannot-fit"
    certificate = _certificate(solution, bounds, criterion, status)
    notes = (note for note in bounds.notes if note != BY_HIGHS or certificate["rests_on_highs"])
    has_prices = goal.lowers_cost and not (goal.buys or problem.shares_backups)
    return Routing(
        network=problem.given,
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
        bound_on=criterion,
        lower_bound=bound,
        gap=gap,
        cost_bound=problem.price(bounds.cost_at(solution.level)),
        notes=(*problem.network.notes, *idle.notes, *relaxed.notes, *notes),
        proved_bound=_proved_bound(goal, bounds, criterion),
        certificate=certificate,
        _routes=_routes(goal, solution, idle),
        _flow=_flow(relaxed, problem.is_one_commodity or goal.usable is not None),
        _by_origin=_by_origin(relaxed),
        _prices=_prices(goal, relaxed) if has_prices else None,
        _built=built_for(problem, solution.load) if goal.buys else None,
    )


def _proved_bound(goal: Goal, bounds: Bounds, criterion: Criterion) -> Number:
    if criterion == "cost":
        return goal.problem.price(int(bound_of(bounds.cost_proof_at(0))))
    return goal.in_units(bound_of(bounds.level_proof))


def _certificate(
    solution: Solution, bounds: Bounds, criterion: Criterion, status: Status
) -> dict[str, Any]:
    level, cost = bounds.level_proof, bounds.cost_proof_at(solution.level)
    misfit = None if bounds.misfit_proof is level else bounds.misfit_proof
    cost_is_claimed = bounds.cost_at(solution.level) > bound_of(cost)
    claimed = {
        "lower_bound": cost_is_claimed if criterion == "cost" else bounds.level > bound_of(level),
        "cost_bound": cost_is_claimed,
        "cannot-fit": status == "cannot-fit" and bounds.misfit_proof is None,
    }
    entries = (proof.entry for proof in (level, misfit, cost) if proof)
    return certificate_of(entries, filter(claimed.get, claimed))


def _flow(relaxed: Relaxation, is_signed: bool) -> Rationals:
    problem, flow = relaxed.problem, relaxed.flow
    if problem.network.two_way and is_signed:
        flow = np.where(problem.backward, -flow, flow)
    return _by_network_arc(problem, problem.by_row(flow))


def _by_origin(relaxed: Relaxation) -> FlowByOrigin | None:
    problem, flows = relaxed.problem, relaxed.by_origin
    if flows is None:
        return None
    signed = np.where(problem.backward[flows.arcs], -flows.flow, flows.flow)
    rows = Paths(problem.row[flows.arcs], flows.first[:-1], flows.first[1:])
    is_hub = problem.resources.kind[rows.arcs] != Kind.ARC
    rows, flow = rows.without(is_hub), Rationals(compact(signed[~is_hub]), problem.scale).reduced()
    return FlowByOrigin(problem.node[flows.origins], np.append(0, rows.stop), rows.arcs, flow)


def _prices(goal: Goal, relaxed: Relaxation) -> Prices:
    problem, level_price = relaxed.problem, relaxed.level_price

    def by_arc(price: Rationals) -> Rationals:
        """Of one more unit in every measure."""
        if problem.loads.states > 1:
            summed = problem.loads.by_state(price.ints.astype(object)).sum(axis=0)
            price = Rationals(compact(summed), price.scale)
        return price.take(problem.resources.rows(Kind.ARC))

    if level_price is None:
        price = Rationals(relaxed.price.ints, relaxed.price.scale * problem.cost_scale)
        return Prices("cost", by_arc(price))
    if relaxed.congestion and (revenue := dot(level_price.ints, problem.true_capacity)):
        per_unit = relaxed.congestion * problem.scale / revenue
        level_price = Rationals(times(level_price.ints, per_unit.numerator), per_unit.denominator)
    return Prices(goal.criterion, by_arc(level_price))


def _by_network_arc(problem: Problem, by_row: Array) -> Rationals:
    return Rationals(compact(by_row[problem.resources.rows(Kind.ARC)]), problem.scale).reduced()


def _routes(goal: Goal, solution: Solution, idle: Idle) -> Routes:
    problem, rules, served, backups = goal.problem, goal.problem.commodities, None, None
    demands = arrays_of(problem.network).demands
    owner, paths, amounts = problem.owner, solution.paths, solution.amounts
    if rules.protect.any() or idle.backups.lengths.any():
        paths, others = rules.legs(owner, paths)
        leading = slice(None, None, problem.max_paths)
        backups = Paths.empty(len(demands)).replaced(owner[leading], others.select(leading))
        backups = problem.network_paths(backups.replaced(idle.demands, idle.backups).packed())
    if goal.may_leave_out or goal.optional.any():
        served = np.ones(len(demands), bool)
        served[owner] = paths.lengths > 0
    if problem.max_paths > 1:
        owner, paths, amounts = _merge_pieces(owner, paths, amounts)
    elif served is not None:
        kept = np.flatnonzero(amounts)
        owner, paths, amounts = owner[kept], paths.select(kept), amounts[kept]
    if problem.loads.states > 1:
        amounts = demands.over(problem.scale)[owner]
    if len(idle.demands):
        order = np.argsort(np.append(owner, idle.demands), kind="stable")
        places = np.flatnonzero(order >= len(owner))
        paths = paths.select(order % len(owner)) if len(owner) else idle.routes
        paths, owner = paths.replaced(places, idle.routes), np.append(owner, idle.demands)[order]
        amounts = np.concatenate([amounts, demands.over(problem.scale)[idle.demands]])[order]
    return Routes(
        first=np.searchsorted(owner, np.arange(len(demands) + 1)),
        paths=problem.network_paths(paths),
        amounts=Rationals(compact(amounts), problem.scale).reduced(),
        load=None if problem.shares_backups else _by_network_arc(problem, solution.load),
        served=served,
        backups=backups,
    )


def _merge_pieces(owner: Array, paths: Paths, amounts: Array) -> tuple[Array, Paths, Array]:
    """One path for the pieces of a demand that go the same way."""
    used, merged = np.flatnonzero(amounts), np.zeros_like(amounts)
    own = paths.select(used)
    marks = np.random.default_rng(0).integers(1 << 32, size=int(own.arcs.max(initial=0)) + 1)
    digests = np.stack([owner[used], own.sums(marks).astype(np.int64)], axis=1)
    _, first, alike = np.unique(digests, axis=0, return_index=True, return_inverse=True)
    leader = used[first[alike.ravel()]]
    only_looks_alike = own.differ_from(paths.select(leader), leader != used)
    np.add.at(merged, np.where(only_looks_alike, used, leader), amounts[used])
    kept = np.flatnonzero(merged)
    return owner[kept], paths.select(kept), merged[kept]
