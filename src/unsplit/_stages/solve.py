"""A network to single paths: relax, round, improve."""

from __future__ import annotations

from unsplit._model.arguments import whole_number
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.objectives import OBJECTIVES
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.progress import Callback
from unsplit._model.routing import Interrupted, Routing
from unsplit._stages.first import first_routing, still_held
from unsplit._stages.improve import improve_solution
from unsplit._stages.monitor import Monitor
from unsplit._stages.result import assemble
from unsplit._stages.run import Effort

_MOST_PIECES = 20_000_000


def solve(
    net: Network,
    *,
    objective: str,
    time_limit: float | None,
    seed: int,
    exact: bool,
    improve: bool,
    max_paths: int,
    callback: Callback | None,
    earlier: Routing | None,
    max_changes: int | None,
) -> Routing:
    """`unsplit.solve`, which documents it, once the start is read."""
    monitor, seed = Monitor(time_limit, callback), whole_number(seed, "seed")
    max_paths = _checked_paths(net, objective, max_paths)
    max_changes = _checked_changes(max_changes, earlier, max_paths)
    effort = Effort(improve, exact, seed, monitor.clock, monitor.found)
    with monitor.clock.applied():
        if earlier is None:
            problem = Problem.of(net, max_paths=max_paths)
            routing, interrupted = _afresh(problem, OBJECTIVES[objective], monitor, effort)
        else:
            from unsplit._stages.replanning.replan import Request, replan

            request = Request(OBJECTIVES[objective], max_paths, earlier, max_changes)
            routing, interrupted = replan(net, request, monitor, effort)
    if interrupted:
        raise Interrupted(routing)
    return routing


def _afresh(
    problem: Problem, objective: type[Goal], monitor: Monitor, effort: Effort
) -> tuple[Routing, bool]:
    """The routing, and whether Ctrl-C cut it short."""
    first = first_routing(problem, objective, monitor)
    best, bounds, interrupted = improve_solution(first.goal, first.relaxed, first.solution, effort)
    guarantee = still_held(first, best)
    routing = assemble(
        first.goal, first.relaxed, best, bounds, method=first.method, guarantee=guarantee
    )
    return routing, interrupted


def _checked_paths(net: Network, objective: str, max_paths: int) -> int:
    if objective not in OBJECTIVES:
        cause = f"{objective!r} is unknown; choose from {', '.join(OBJECTIVES)}"
        raise InputError(cause, "objective")
    max_paths = whole_number(max_paths, "max_paths", 1)
    if max_paths > 1 and max_paths * len(arrays_of(net).terminals) > _MOST_PIECES:
        raise InputError(f"{max_paths} for each demand is over {_MOST_PIECES:,} paths", "max_paths")
    data, refuses = arrays_of(net), OBJECTIVES[objective].refuses
    if data.lower.ints.any() and (data.origins is not None or "lower" in refuses):
        other = f"the {objective} objective" if data.origins is None else "several origins"
        raise InputError(f"lower bounds cannot be combined with {other}", "lower")
    if max_paths > 1 and "max_paths" in refuses:
        raise InputError(f"the {objective} objective gives each demand one path", "max_paths")
    return max_paths


def _checked_changes(
    max_changes: int | None, earlier: Routing | None, max_paths: int
) -> int | None:
    if max_changes is None:
        return None
    if earlier is None:
        raise InputError("changes are counted from a start, and none is given", "max_changes")
    if max_paths > 1:
        raise InputError("cannot be combined with max_paths above 1", "max_changes")
    return whole_number(max_changes, "max_changes", 0)
