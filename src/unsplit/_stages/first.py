"""The first routing: the fractional flow, its rounding, and what that promises."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._graph.loads import path_loads
from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Array, Number, Rationals, simplest
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Solution, within_band
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.origins import Allowance, relax_origins
from unsplit._relax.origins.pairs import usable_arcs
from unsplit._relax.single import relax, relax_with_leeway
from unsplit._runtime.clock import Clock, OutOfTime
from unsplit._stages.methods import Rounded, acyclic_support, guarantee_of, round_support
from unsplit._stages.monitor import Monitor
from unsplit._stages.origins import round_origins
from unsplit._stages.result import shortest_paths
from unsplit._stages.serving import fits_alone, paths_of_served, trimmed_and_filled

_LEAST_SECONDS = 2.0
"""However short the time limit, the first routing gets this long, as only it has a guarantee."""
_SHARE, _SHARE_WITHOUT_COSTS, _SHARE_OF_A_CROWD = 0.3, 0.15, 0.5
"""Of the time limit, for the flow of several origins. The search needs the rest."""
_CROWD = 10
"""With more pieces than this for each row, the flow is nearly the routing."""


class First(NamedTuple):
    goal: Goal
    relaxed: Relaxation
    solution: Solution
    method: str
    promise: Guarantee
    most: Array | None = None
    """By row, over the relaxation's scale: the loads that `promise.upper` allows, if per origin."""


def first_routing(
    problem: Problem, objective: type[Goal], monitor: Monitor, flow_seconds: float | None = None
) -> First:
    """`flow_seconds` replaces the usual share of the time limit for several origins' flow."""
    allowance = _allowance(problem, monitor, flow_seconds)
    clock = monitor.clock.with_at_least(_LEAST_SECONDS)
    monitor.stage("fractional flow")
    if objective.may_leave_out:
        return _first_served(problem, objective, monitor, clock, allowance)
    most = None
    if problem.has_one_source:
        relaxed, rounded = _from_one_source(problem, objective, monitor, clock)
        promise = _promise(objective, relaxed, rounded.guarantee)
    else:
        relaxed = relax_origins(problem, objective.relaxed, allowance)
        monitor.stage("rounding")
        rounded, most = round_origins(relaxed, objective.keeps_cost)
        promise = _with_level(objective, relaxed.problem, most, rounded.guarantee)
    if problem.max_paths > 1:  # the search may share amounts out as finely as the flow does
        problem = relaxed.problem
    load = (rounded.load // (relaxed.problem.scale // problem.scale)).astype(problem.demands.dtype)
    goal = objective.of(problem, promise, load, relaxed.cost)
    solution = goal.solution(rounded.paths, problem.demands, load)
    return First(goal, relaxed, solution, rounded.method, promise, most)


def still_held(first: First, best: Solution) -> Guarantee:
    """The search keeps the objective's bounds, but may leave the band round the flow."""
    promise, relaxed, fine = first.promise, first.relaxed, first.relaxed.problem
    low, high = within_band(fine, fine.by_row(relaxed.flow), promise)
    load = best.load.astype(fine.demands.dtype) * (fine.scale // first.goal.problem.scale)
    is_below = bool((load <= (high if first.most is None else first.most)).all())
    return replace(
        promise,
        upper=promise.upper if is_below else None,
        per_origin=promise.per_origin and is_below,
        lower=promise.lower if (load >= low).all() else None,
        keeps_cost=promise.keeps_cost and first.goal.problem.price(best.cost) <= relaxed.cost,
    )


def _allowance(problem: Problem, monitor: Monitor, seconds: float | None) -> Allowance:
    share = _SHARE_OF_A_CROWD if len(problem.demands) > _CROWD * len(problem.capacity) else _SHARE
    share = share if problem.cost.any() else _SHARE_WITHOUT_COSTS
    until = max(share * monitor.clock.limit, 0.8 * _LEAST_SECONDS) if seconds is None else seconds
    return Allowance(monitor.clock, until, lambda: monitor.stage("fractional flow"))


def _first_served(
    problem: Problem, objective: type[Goal], monitor: Monitor, clock: Clock, allowance: Allowance
) -> First:
    wanted = fits_alone(problem, problem.capacity) & (problem.values.ints > 0)
    if not problem.has_one_source:
        relaxed = relax_origins(problem, objective.relaxed, allowance, wanted)
    else:
        try:
            relaxed = relax_with_leeway(problem, wanted, clock)
            relaxed = relaxed._replace(hint=paths_of_served(relaxed, clock))
        except OutOfTime:
            relaxed = _shortest_flow(problem, wanted, problem.capacity[problem.row] > 0)
    monitor.stage("rounding")
    assert relaxed.hint is not None
    paths = trimmed_and_filled(problem, relaxed.hint, clock)
    reason = "whole demands near the fractional flow, for as long as they fit"
    guarantee = guarantee_of(problem, "greedy", False, reason)
    promise = _with_level(objective, problem, problem.capacity, guarantee)
    amounts = np.where(paths.lengths > 0, problem.demands, 0)
    goal = objective.of(problem, promise, problem.capacity, relaxed.cost)
    return First(goal, relaxed, goal.solution(paths, amounts), "greedy", promise)


def _from_one_source(
    problem: Problem, objective: type[Goal], monitor: Monitor, clock: Clock
) -> tuple[Relaxation, Rounded]:
    try:
        if objective.sums_rows:
            relaxed = relax_with_leeway(problem, None, clock)
        else:
            relaxed = relax(problem, congestion=objective.relaxed == "congestion", clock=clock)
        monitor.stage("rounding")
        problem = relaxed.problem
        dag = acyclic_support(problem, relaxed.flow).dag
        # With nothing to overload, the bound that is worth having is the one from below.
        general = "lower" if problem.lower.any() and not problem.limited.any() else "upper"
        return relaxed, round_support(problem, dag, "auto", objective.keeps_cost, clock, general)
    except OutOfTime:
        return _by_shortest_paths(problem, objective)


def _by_shortest_paths(problem: Problem, objective: type[Goal]) -> tuple[Relaxation, Rounded]:
    everything = np.ones(len(problem.demands), bool)
    relaxed = _shortest_flow(problem, everything, usable_arcs(problem, objective.relaxed))
    paths = relaxed.hint
    assert paths is not None
    if not paths.lengths.all():  # there is no flow, and the relaxation says why
        relax(problem, congestion=True, clock=Clock())
    reason = "the time limit passed before a fractional flow was rounded"
    guarantee = guarantee_of(problem, "shortest-paths", False, reason)
    rounded = Rounded("shortest-paths", guarantee, paths, problem.by_row(relaxed.flow))
    return relaxed._replace(served=None, hint=None), rounded


def _shortest_flow(problem: Problem, wanted: Array, usable: Array) -> Relaxation:
    """The flow along the cheapest paths, whatever it overloads."""
    ends = np.where(wanted, problem.terminals, problem.origins)
    paths = shortest_paths(problem, problem.origins, ends, usable)
    flow = path_loads(paths, problem.demands, len(problem.tail))
    price = Rationals(np.zeros(len(problem.capacity), np.int64))
    return Relaxation(problem, flow, price, 0, served=problem.demands * wanted, hint=paths)


def _with_level(
    objective: type[Goal], problem: Problem, most: Array, rounding: Guarantee
) -> Guarantee:
    """Add what holds for every routing that is no worse than one with the loads `most`."""
    level = objective.promise(problem, most)
    return replace(rounding, capacity=level.capacity, total_overload=level.total_overload)


def _promise(objective: type[Goal], relaxed: Relaxation, rounding: Guarantee) -> Guarantee:
    """What the band round the flow implies for capacities and lower bounds."""
    problem, capacity, shortfall = relaxed.problem, None, None
    if objective.sums_rows and rounding.upper:
        flow = problem.by_row(relaxed.flow)
        most = np.where(flow > 0, within_band(problem, flow, rounding).high, 0)
        return _with_level(objective, problem, most, rounding)
    if rounding.upper or rounding.lower:
        factor, slack = rounding.upper or Band(1, rounding.largest_demand)
        capacity = Band(simplest(factor * _stretch(relaxed)), slack)
    if rounding.lower and problem.lower.any():
        unmet = problem.amount(problem.shortfall(problem.by_row(relaxed.flow)))
        shortfall = simplest(unmet + rounding.lower.slack)
    return replace(rounding, capacity=capacity, shortfall=shortfall)


def _stretch(relaxed: Relaxation) -> Number:
    """The factor on capacities, as far as a checker can tell it from the flow and lower bounds."""
    problem, alpha = relaxed.problem, relaxed.congestion
    if alpha is None:
        return 1
    # A cancelled cycle may be what set α.
    return min(alpha, problem.congestion(np.maximum(problem.by_row(relaxed.flow), problem.lower)))
