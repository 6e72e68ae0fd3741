"""One run of the improvement: what it may spend, and whom it tells."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.problem.incumbent import Home, Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._runtime.clock import Clock, OutOfTime

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Effort:
    search: bool = False
    exact: bool = False
    seed: int = 0
    clock: Clock = field(default_factory=Clock)
    report: Callable[[str, Goal, Solution, Bounds], bool] = lambda *_: False
    """Told the stage and the best so far; True ends the run."""
    hint: Solution | None = None
    """A solution to search from, which may be outside the guarantee."""
    home: Home | None = None


class Run(Incumbent):
    def __init__(
        self, goal: Goal, relaxed: Relaxation | None, start: Solution, effort: Effort
    ) -> None:
        super().__init__(goal, start, Bounds(), self._check, effort.home)
        self.relaxed, self.effort, self.stage = relaxed, effort, "improving"
        self._reported, self._thread, self._ended = -_REPORT_SECONDS, threading.get_ident(), False
        effort.clock.wants_grace = self._hopes_to_fit

    def end(self) -> None:
        """Make the threads that are still at work stop at their next check."""
        self._ended = True

    def _hopes_to_fit(self) -> bool:
        return self.goal.aims_at_zero and self.best.level > 0 and not self.bounds.cannot_fit

    def _check(self) -> None:
        clock = self.effort.clock
        is_due = clock.elapsed() - self._reported >= _REPORT_SECONDS
        if is_due and threading.get_ident() == self._thread:
            self._reported = clock.elapsed()
            self._ended |= self.effort.report(self.stage, self.goal, self.best, self.bounds)
        if self._ended:
            raise OutOfTime
        clock.check()
