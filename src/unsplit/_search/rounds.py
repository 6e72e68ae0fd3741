"""Rounds of growing length, each for the level (until that settles) and then for the cost."""

from __future__ import annotations

import math
from collections.abc import Callable

from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.clock import Clock
from unsplit._search.largest_first import largest_first
from unsplit._search.pace import Pace
from unsplit._search.phases import Guidance, Phases

_FIT_WAIT, _REPAIR_WAIT = 3, 10
_PATIENCE = 30
"""Stop once this many times the usual work has brought nothing."""


class Search:
    def __init__(self, run: Incumbent, guidance: Guidance, clock: Clock) -> None:
        self._run = run
        self.pace = Pace(run, clock)
        self.phases = Phases(run, guidance, self.pace)
        self._round = min(110 * self.pace.size, self.pace.usual // 4)
        self._last_gain, self._has_reserve = 0, True

    @property
    def is_spent(self) -> bool:
        return (
            self._run.is_optimal or self.pace.work >= self._last_gain + _PATIENCE * self.pace.usual
        )

    def usual_work_left(self) -> int:
        """With no time limit. Fitting is worth a longer wait, and more while the repair gains."""
        run, wait = self._run, 1
        if run.goal.aims_at_zero and not run.level_is_least and not run.bounds.cannot_fit:
            wait = _REPAIR_WAIT if self.phases.repairing else _FIT_WAIT
        return wait * self.pace.usual - self.pace.work

    def one_round(self, work_left: Callable[[], float] = lambda: math.inf) -> None:
        run, phases, best = self._run, self.phases, self._run.best
        if not run.level_is_least:
            phases.lower_level(self._length(work_left()))
        if not run.goal.problem.cost.any():
            self.try_largest_first()
        has_ended = run.best.level == best.level or work_left() < 0
        settled = run.level_is_least or (has_ended and not phases.repairing)
        has_costs = run.goal.name and run.best.cost > run.bounds.cost_at(run.best.level)
        if settled and has_costs:
            phases.lower_cost(self._length(work_left()) // (1 if run.level_is_least else 4))
        if run.best is not best:
            self._last_gain = self.pace.work
        self.pace.work += 1
        self._round = min(self._round * 3 // 2, 2 * self.pace.usual)

    def _length(self, most: float) -> int:
        """A far shorter cooling would gain nothing."""
        return max(int(min(self._round, max(most, self.pace.usual // 4))), 100)

    def try_largest_first(self) -> None:
        """Once. It ignores costs, so where there are any it is a last resort and no start."""
        run, goal = self._run, self._run.goal
        is_due, self._has_reserve = self._has_reserve and not run.level_is_least, False
        if is_due and goal.name and not goal.may_leave_out and goal.problem.max_paths == 1:
            run.offer(largest_first(goal))
