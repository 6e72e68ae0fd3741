"""How much work a search takes, in what slices, and on how many cores.

A unit of work takes about 40 ns compiled, and some hundreds of times that interpreted.
"""

from __future__ import annotations

from collections.abc import Callable

from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import INTERPRETED_STEPS

USUAL_WORK = 40_000_000
CORES = 2
_PER_SECOND = 25e6
_SLICE = 1_000_000
_SLOWDOWN = 300
_TINY = 600
"""Arcs times pieces. Up to here the search is over before Numba would have loaded."""


class Pace:
    def __init__(self, run: Incumbent, clock: Clock) -> None:
        problem, routed = run.goal.problem, int(run.best.paths.lengths.sum())
        self.size = 10 * len(problem.tail) + routed
        self.usual = max(min(USUAL_WORK, 10_000 * self.size), 5 * self.size)
        """The work of a search with no time limit."""
        if run.goal.name is None:  # deviations settle sooner than costs
            self.usual //= 10
        self.is_tiny = len(problem.tail) * len(problem.demands) <= _TINY
        if self.is_tiny:
            self.usual = min(INTERPRETED_STEPS, (100 if run.goal.name else 30) * self.size)
        elif problem.demands.dtype == object:
            self.usual //= _SLOWDOWN
        self._slice = max(_SLICE, 3 * routed)  # a meeting reads every route
        self.per_second, self.is_compiled = _PER_SECOND, True
        self._clock, self._mark = clock, (0, 0.0)
        self.work = 0
        """So far, on one core."""
        self.shares_a_core: Callable[[], bool] = lambda: False
        """Whether the bounds or HiGHS have the second core."""

    @property
    def slice(self) -> int:
        return self._slice if self.is_compiled else _SLICE // _SLOWDOWN

    def cores(self) -> int:
        return 1 if self.shares_a_core() or not self.is_compiled else CORES

    def affordable(self, work: int) -> int:
        """A cooling gains most at its end, so the last is cut to end before the time limit."""
        now, (begun, started) = self._clock.elapsed(), self._mark
        if self.work - begun > self.slice and self.is_compiled and now > started:
            self.per_second = (self.work - begun) / (now - started)
        self._mark = self.work, now
        return max(int(min(work, 0.7 * self.per_second * self._clock.remaining())), 100)

    def set_compiled(self, is_compiled: bool) -> None:
        if is_compiled != self.is_compiled:
            self.per_second = _PER_SECOND / (1 if is_compiled else _SLOWDOWN)
            self._mark = self.work, self._clock.elapsed()
        self.is_compiled = is_compiled
