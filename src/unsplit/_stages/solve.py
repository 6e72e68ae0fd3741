"""A network to single paths: relax, round, improve."""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np

from unsplit._bounds.first import first_bounds
from unsplit._bounds.widest import too_wide
from unsplit._model.arguments import check_network, whole_number
from unsplit._model.errors import InputError, Interrupted
from unsplit._model.goal import Bounds, objective_goal, within_band
from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import Network
from unsplit._model.numbers import Array, Number, dot, simplest
from unsplit._model.problem import Problem
from unsplit._model.progress import Callback
from unsplit._model.relaxation import Relaxation
from unsplit._model.routing import Routing
from unsplit._relax.single import relax
from unsplit._runtime.clock import Clock, OutOfTime
from unsplit._stages.improve import Effort, improve_solution
from unsplit._stages.methods import Rounded, acyclic_support, guarantee_of, round_support
from unsplit._stages.monitor import Monitor
from unsplit._stages.result import assemble, shortest_paths

OBJECTIVES = ("fit", "cost", "congestion")

_LEAST_SECONDS_TO_ROUND = 2.0
"""However short the time limit, the first routing gets this long, as only it has a guarantee."""
_MOST_PIECES = 20_000_000


def solve(
    net: Network,
    objective: str = "fit",
    time_limit: float | None = None,
    seed: int = 0,
    exact: bool = False,
    improve: bool = True,
    max_paths: int = 1,
    *,
    callback: Callback | None = None,
) -> Routing:
    """Give every demand one path, with a proven bound on overload and on distance from the best.

    Args:
        net: The network.
        objective: `fit`: least overload, then least cost. `cost`: cost at most the fractional
            optimum, then least overload. `congestion`: least load/capacity, then least cost.
        time_limit: Seconds for the whole solve. With none, the search stops by a count of work,
            and the same seed gives the same routing.
        seed: Seeds the search.
        exact: Go on with HiGHS until the optimum is proved or the time is up.
        improve: False gives the rounding theorem's own result.
        max_paths: Let each demand use up to this many paths.
        callback: Gets a `Progress` now and then; returning True ends the search.

    Raises:
        InfeasibleError: Not even a fractional flow exists.
        Interrupted: Ctrl-C; its `routing` is the best so far.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t", "t"], demands=[2, 3],
    ...               capacity=[4, 4], cost=[1, 2])
    >>> routing = solve(net)
    >>> routing.status, routing.cost, routing.fractional_cost
    ('optimal', 7, 6)
    """
    monitor, seed = Monitor(time_limit, callback), whole_number(seed, "seed")
    problem = _checked_problem(net, objective, max_paths)
    relaxed, rounded = _first_routing(problem, objective, monitor)
    problem = relaxed.problem
    promise = _promise(relaxed, rounded.guarantee)
    goal = objective_goal(objective, relaxed, promise, rounded.load)
    start = goal.solution(rounded.paths, problem.demands, rounded.load)
    effort = Effort(improve, exact, seed, monitor.clock, monitor.found)
    bounds = first_bounds(goal, start, _widths_allow(problem, start.load))
    best, bounds, interrupted = improve_solution(goal, start, bounds, effort)
    routing = assemble(
        goal,
        best,
        bounds,
        method=rounded.method,
        guarantee=_still_held(promise, relaxed, best.load),
        notes=relaxed.notes,
    )
    if interrupted:
        raise Interrupted(routing)
    return routing


def _checked_problem(net: Network, objective: str, max_paths: int) -> Problem:
    check_network(net)
    if objective not in OBJECTIVES:
        cause = f"{objective!r} is unknown; choose from {', '.join(OBJECTIVES)}"
        raise InputError(cause, "objective")
    max_paths = whole_number(max_paths, "max_paths", 1)
    if max_paths > 1 and max_paths * len(net._data.terminals) > _MOST_PIECES:
        raise InputError(f"{max_paths} for each demand is over {_MOST_PIECES:,} paths", "max_paths")
    return Problem.of(net, max_paths=max_paths)


def _first_routing(
    problem: Problem, objective: str, monitor: Monitor
) -> tuple[Relaxation, Rounded]:
    clock: Clock = copy.copy(monitor.clock)
    clock.limit = max(clock.limit, _LEAST_SECONDS_TO_ROUND)
    try:
        monitor.stage("fractional flow")
        relaxed = relax(problem, congestion=objective == "congestion", clock=clock)
        monitor.stage("rounding")
        problem = relaxed.problem
        dag = acyclic_support(problem, relaxed.flow).dag
        # With nothing to overload, the bound that is worth having is the one from below.
        general = "lower" if problem.lower.any() and not problem.limited.any() else "upper"
        return relaxed, round_support(problem, dag, "auto", objective == "cost", clock, general)
    except OutOfTime:
        return _by_shortest_paths(problem)


def _by_shortest_paths(problem: Problem) -> tuple[Relaxation, Rounded]:
    paths = shortest_paths(problem, problem.terminals, problem.capacity[problem.row] > 0)
    if not paths.lengths.all():  # there is no flow, and the relaxation says why
        relax(problem, congestion=True, clock=Clock())
    flow = paths.loads(problem.demands, len(problem.tail)).astype(problem.demands.dtype)
    reason = "the time limit passed before a fractional flow was rounded"
    guarantee = guarantee_of(problem, "shortest-paths", False, reason)
    price = np.zeros(len(problem.capacity), np.int64)
    relaxed = Relaxation(problem, flow, price, 0, None, ())
    return relaxed, Rounded("shortest-paths", guarantee, paths, problem.by_row(flow))


def _widths_allow(problem: Problem, load: Array) -> Bounds:
    """A demand that is wider than its widest path proves an overload."""
    narrow = too_wide(problem) if problem.overload(load) else None
    if narrow is None:
        return Bounds()
    return Bounds(level=narrow.excess, cannot_fit=True, notes=(narrow.message,))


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


def _still_held(promise: Guarantee, relaxed: Relaxation, load: Array) -> Guarantee:
    """The search keeps the objective's bounds, but may leave the band round the flow."""
    problem = relaxed.problem
    low, high = within_band(problem, problem.by_row(relaxed.flow), promise)
    cheap = dot(load, problem.row_cost) <= dot(relaxed.flow, problem.cost)
    return replace(
        promise,
        upper=promise.upper if (load <= high).all() else None,
        lower=promise.lower if (load >= low).all() else None,
        keeps_cost=promise.keeps_cost and cheap,
    )
