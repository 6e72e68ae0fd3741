"""The first routing: the fractional flow, its rounding, and what that promises."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._model.goal import Goal, Solution
from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Column, Number, simplest
from unsplit._model.problem import Problem
from unsplit._model.relaxation import Relaxation
from unsplit._model.windows import within_band
from unsplit._relax.single import relax
from unsplit._runtime.clock import Clock, OutOfTime
from unsplit._stages.methods import Rounded, acyclic_support, guarantee_of, round_support
from unsplit._stages.monitor import Monitor
from unsplit._stages.result import shortest_paths

_LEAST_SECONDS_TO_ROUND = 2.0
"""However short the time limit, the first routing gets this long, as only it has a guarantee."""


class First(NamedTuple):
    goal: Goal
    relaxed: Relaxation
    solution: Solution
    method: str
    promise: Guarantee


def first_routing(problem: Problem, objective: type[Goal], monitor: Monitor) -> First:
    relaxed, rounded = _relaxed_and_rounded(problem, objective, monitor)
    if problem.max_paths > 1:  # the search may share amounts out as finely as the flow does
        problem = relaxed.problem
    load = (rounded.load // (relaxed.problem.scale // problem.scale)).astype(problem.demands.dtype)
    promise = _promise(relaxed, rounded.guarantee)
    goal = objective.of(problem, promise, load, relaxed.cost)
    solution = goal.solution(rounded.paths, problem.demands, load)
    return First(goal, relaxed, solution, rounded.method, promise)


def still_held(first: First, best: Solution) -> Guarantee:
    """The search keeps the objective's bounds, but may leave the band round the flow."""
    promise, relaxed, fine = first.promise, first.relaxed, first.relaxed.problem
    low, high = within_band(fine, fine.by_row(relaxed.flow), promise)
    load = best.load.astype(fine.demands.dtype) * (fine.scale // first.goal.problem.scale)
    return replace(
        promise,
        upper=promise.upper if (load <= high).all() else None,
        lower=promise.lower if (load >= low).all() else None,
        keeps_cost=promise.keeps_cost and first.goal.problem.price(best.cost) <= relaxed.cost,
    )


def _relaxed_and_rounded(
    problem: Problem, objective: type[Goal], monitor: Monitor
) -> tuple[Relaxation, Rounded]:
    clock: Clock = copy.copy(monitor.clock)
    clock.limit = max(clock.limit, _LEAST_SECONDS_TO_ROUND)
    try:
        monitor.stage("fractional flow")
        relaxed = relax(problem, congestion=objective.relaxed == "congestion", clock=clock)
        monitor.stage("rounding")
        problem = relaxed.problem
        dag = acyclic_support(problem, relaxed.flow).dag
        # With nothing to overload, the bound that is worth having is the one from below.
        general = "lower" if problem.lower.any() and not problem.limited.any() else "upper"
        return relaxed, round_support(problem, dag, "auto", objective.keeps_cost, clock, general)
    except OutOfTime:
        return _by_shortest_paths(problem)


def _by_shortest_paths(problem: Problem) -> tuple[Relaxation, Rounded]:
    paths = shortest_paths(
        problem, problem.origins, problem.terminals, problem.capacity[problem.row] > 0
    )
    if not paths.lengths.all():  # there is no flow, and the relaxation says why
        relax(problem, congestion=True, clock=Clock())
    flow = paths.loads(problem.demands, len(problem.tail)).astype(problem.demands.dtype)
    reason = "the time limit passed before a fractional flow was rounded"
    guarantee = guarantee_of(problem, "shortest-paths", False, reason)
    price = np.zeros(len(problem.capacity), np.int64)
    relaxed = Relaxation(problem, flow, Column(price), 0)
    return relaxed, Rounded("shortest-paths", guarantee, paths, problem.by_row(flow))


def _promise(relaxed: Relaxation, rounding: Guarantee) -> Guarantee:
    """What the band round the flow implies for capacities and lower bounds."""
    problem, capacity, shortfall = relaxed.problem, None, None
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
