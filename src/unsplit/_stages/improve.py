"""From the rounding to the best routing that can be found, with bounds on the best there is."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._model.goal import Bounds, Goal, Solution
from unsplit._runtime.clock import OutOfTime
from unsplit._stages.run import Effort, Run

__all__ = ["Effort", "improve_solution"]


class Outcome(NamedTuple):
    best: Solution
    bounds: Bounds
    interrupted: bool = False


def improve_solution(goal: Goal, start: Solution, bounds: Bounds, effort: Effort) -> Outcome:
    """Never worse than `start`, and never outside the goal's guarantee."""
    run = Run(goal, start, bounds, effort)
    try:
        if (effort.search or effort.exact) and not run.is_optimal:
            from unsplit._stages.strategy import improve  # spares a plain rounding its imports

            improve(run)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        return Outcome(run.best, run.bounds, interrupted=True)
    return Outcome(run.best, run.bounds)
