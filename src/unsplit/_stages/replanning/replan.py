"""The stages of a solve that has a start."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from unsplit._model.errors import InfeasibleError
from unsplit._model.network import Network
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.routing import Routing
from unsplit._stages.first import first_routing
from unsplit._stages.improve import improve_solution
from unsplit._stages.monitor import Monitor
from unsplit._stages.replanning.changes import with_changes
from unsplit._stages.replanning.matching import match
from unsplit._stages.replanning.outset import guarantee_after, outset, spare_changes
from unsplit._stages.result import assemble
from unsplit._stages.run import Effort

_FLOW_SHARE = 0.15
"""Of the time limit, where changes are limited: the flow then serves only the bounds."""


class Request(NamedTuple):
    objective: type[Goal]
    max_paths: int
    earlier: Routing
    max_changes: int | None


def replan(
    net: Network, request: Request, monitor: Monitor, effort: Effort
) -> tuple[Routing, bool]:
    """The routing, and whether Ctrl-C cut it short."""
    objective, max_paths, earlier, limit = request
    start = match(net, earlier, max_paths, bars_zero=objective.measure == "congestion")
    scale = start.routes.amounts.reduced().scale if max_paths > 1 else 1
    problem = Problem.of(net, scale=scale, max_paths=max_paths)
    spare_changes(problem, start, objective.may_leave_out, limit)  # refuse before the work starts
    flow_seconds = None if limit is None else _FLOW_SHARE * monitor.clock.limit
    try:
        first = first_routing(problem, objective, monitor, flow_seconds)
    except InfeasibleError as error:
        if limit is not None:
            error.args = (f"{error}; no number of changes to the start can make it fit",)
        raise
    began = outset(first, start, limit)
    effort = replace(effort, hint=began.mended, home=began.home)
    best, bounds, interrupted = improve_solution(began.goal, first.relaxed, began.incumbent, effort)
    method, guarantee = guarantee_after(first, began, best)
    routing = assemble(began.goal, first.relaxed, best, bounds, method=method, guarantee=guarantee)
    return with_changes(routing, start, limit), interrupted
