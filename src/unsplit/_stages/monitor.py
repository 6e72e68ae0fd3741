"""One run's clock, and its reports to the user's callback."""

from __future__ import annotations

from unsplit._model.arguments import seconds
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.progress import Callback, Progress
from unsplit._runtime.clock import Clock
from unsplit._stages.result import standing


class Monitor:
    def __init__(self, time_limit: float | None, callback: Callback | None) -> None:
        self.clock = Clock(seconds(time_limit))
        self._callback = callback

    def stage(self, name: str) -> None:
        if self._callback:
            self._callback(Progress(name, self.clock.elapsed()))

    def found(self, stage: str, goal: Goal, best: Solution, bounds: Bounds) -> bool:
        """Report the best so far; True if the user wants to stop."""
        if not self._callback:
            return False
        problem = goal.problem
        progress = Progress(
            stage,
            self.clock.elapsed(),
            overload=problem.amount(problem.overload(best.load)),
            cost=problem.price(best.cost),
            gap=standing(goal, best, bounds)[2],
        )
        return bool(self._callback(progress))
