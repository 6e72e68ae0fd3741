"""What the bounds see of demands that are together: each bundle is one demand."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from unsplit._model.network import arrays_of
from unsplit._model.network.bundles import as_one
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.terms import Solution


def seen_as_one(run: Incumbent) -> Incumbent:
    """The run, on a problem in which they are. It has the same rows, loads and costs."""
    goal, problem = run.goal, run.goal.problem
    if goal.may_leave_out:
        return run
    data = arrays_of(problem.network)
    may_leave = np.isin(np.arange(len(data.terminals)), problem.owner[goal.optional])
    merged = as_one(data, may_leave)
    return run if merged is data else _View(run, goal.on(problem.changed(merged)))


class _Shared:
    """A field of the view that is the run's own."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, view: _View, owner: type) -> Any:
        return getattr(view.run, self._name)

    def __set__(self, view: _View, value: Any) -> None:
        setattr(view.run, self._name, value)


class _View(Incumbent):
    """It takes no offers. Its goal, its pieces and its multipliers are its own."""

    bounds: Any = _Shared()
    priced_level: Any = _Shared()
    prices: Any = _Shared()
    guide: Any = _Shared()

    def __init__(self, run: Incumbent, goal: Goal) -> None:
        self.run, self.goal = run, goal
        self._pieces = np.searchsorted(run.goal.problem.owner, goal.problem.owner)

    @property
    def best(self) -> Solution:  # type: ignore[override]
        whole = self.run.best
        paths = whole.paths.select(self._pieces)
        return whole._replace(
            paths=paths, amounts=np.where(paths.lengths > 0, self.goal.problem.shares, 0)
        )

    def learn(self, change: Callable[[Bounds], Bounds]) -> None:
        self.run.learn(change)
