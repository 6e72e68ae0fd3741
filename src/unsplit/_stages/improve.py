"""From the rounding to the best routing that can be found, with bounds on the best there is."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._bounds import first_bounds
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.problem.relaxation import Relaxation
from unsplit._runtime.clock import OutOfTime
from unsplit._search.reverting import without_idle_changes
from unsplit._stages.run import Effort, Run


class Outcome(NamedTuple):
    best: Solution
    bounds: Bounds
    interrupted: bool


def improve_solution(
    goal: Goal, relaxed: Relaxation | None, first: Solution, effort: Effort
) -> Outcome:
    """Never worse than `first`, and never outside the goal's guarantee."""
    run = Run(goal, relaxed, first, effort)
    run.bounds = first_bounds(goal, relaxed, first)
    interrupted = False
    try:
        # Congestion may be the least at this shortfall, and the shortfall still be lessened.
        is_short = goal.measure == "congestion" and goal.problem.shortfall(first.load)
        has_work = len(first.amounts) and (is_short or not run.is_optimal)
        if has_work and (effort.search or effort.exact):
            from unsplit._stages.strategy import improve  # spares a plain rounding its imports

            improve(run)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        interrupted = True
    finally:
        run.end()
    best = without_idle_changes(run.goal, run.home, run.best) if run.home else run.best
    return Outcome(best, run.bounds, interrupted)
