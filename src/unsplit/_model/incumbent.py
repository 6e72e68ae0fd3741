"""The best routing and the best bounds so far, which the search, the bounds and HiGHS share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from unsplit._model.bounds import Bounds
from unsplit._model.goal import Goal, Solution
from unsplit._model.home import Home


@dataclass
class Incumbent:
    goal: Goal
    best: Solution
    bounds: Bounds
    check: Callable[[], None] = lambda: None
    """Call it often, from any thread. It raises when the time is up or the user has had enough."""
    home: Home | None = None

    @property
    def is_optimal(self) -> bool:
        return self.goal.is_optimal(self.best, self.bounds)

    @property
    def level_is_least(self) -> bool:
        return self.best.level <= self.bounds.level

    def offer(self, solution: Solution | None) -> bool:
        """Keep the solution if, in exact arithmetic, it is better and within the guarantee."""
        goal = self.goal
        better = solution is not None and goal.rank(solution) < goal.rank(self.best)
        if not (solution and better and goal.admits(solution)):
            return False
        if self.home and not self.home.admits(solution.paths):
            return False
        self.best = solution
        return True
