"""The best routing and the best bounds so far, which the search, the bounds and HiGHS share."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from unsplit._model.numbers import Array, Number, Rationals
from unsplit._model.paths import Paths
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.terms import Solution


class Home(NamedTuple):
    paths: Paths
    """By piece, in the problem's arcs. Empty for one that was left out, or that has no home."""
    counts: Array
    """By piece: True if another path is a change. False if it is new, or changes in any case."""
    limit: int | None
    """How many of those that count may change."""

    def changed(self, paths: Paths) -> Array:
        """By piece."""
        return paths.differ_from(self.paths, self.counts)

    def admits(self, paths: Paths) -> bool:
        return self.limit is None or int(self.changed(paths).sum()) <= self.limit


@dataclass
class Incumbent:
    """All that the workers share. Each may run on a thread of its own."""

    goal: Goal
    best: Solution
    bounds: Bounds = field(default_factory=Bounds)
    home: Home | None = None
    priced_level: Number | None = None
    """The level at which the search waits for `prices`."""
    prices: Rationals | None = None
    """By cell: what a unit of capacity saves in cost."""
    duals: tuple[Number, Any] | None = None
    """A level, and the multipliers of the best bound on the cost there."""
    guide: Array | None = None
    """By arc: how far the bound on a design opens it, from 0 to 1."""
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        assert self.goal.keeps_rules(self.best)

    @property
    def awaits_prices(self) -> bool:
        return self.priced_level is not None and self.prices is None

    @property
    def is_optimal(self) -> bool:
        return self.goal.is_optimal(self.best, self.bounds)

    @property
    def level_is_least(self) -> bool:
        return self.best.level <= self.bounds.level

    def offer(self, solution: Solution | None) -> bool:
        """Keep the solution if, in exact arithmetic, it is better and may be returned."""
        goal = self.goal
        if solution is None or goal.rank(solution) >= goal.rank(self.best):
            return False
        if not goal.admits(solution) or (self.home and not self.home.admits(solution.paths)):
            return False
        with self._lock:
            if is_better := goal.rank(solution) < goal.rank(self.best):
                self.best = solution
        return is_better

    def learn(self, change: Callable[[Bounds], Bounds]) -> None:
        with self._lock:
            self.bounds = change(self.bounds)
