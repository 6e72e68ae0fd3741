"""The best routing and the best bounds so far, which the search, the bounds and HiGHS share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Solution


class Home(NamedTuple):
    paths: Paths
    """By piece, in the problem's arcs. Empty for one that was left out, or that has no home."""
    counts: Array
    """By piece: True if another path is a change. False if it is new, or changes in any case."""
    limit: int | None
    """How many of those that count may change."""

    def changed(self, paths: Paths) -> Array:
        """By piece."""
        differs: Array = paths.lengths != self.paths.lengths
        same_length = np.flatnonzero(self.counts & ~differs)
        ours, theirs = (both.select(same_length).packed() for both in (paths, self.paths))
        differs[np.repeat(same_length, ours.lengths)[ours.arcs != theirs.arcs]] = True
        changed: Array = differs & self.counts
        return changed

    def admits(self, paths: Paths) -> bool:
        return self.limit is None or int(self.changed(paths).sum()) <= self.limit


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
