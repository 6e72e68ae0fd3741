"""Rounds of growing length, each for the level (until that settles) and then for the cost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from unsplit._bounds import Bounder
from unsplit._model.numbers import Column
from unsplit._runtime.jit import INTERPRETED_STEPS, jit_mode
from unsplit._search.team import Team
from unsplit._stages.run import Run

# A unit of work takes about 40 ns compiled, and 100 times that interpreted.
_USUAL_WORK = 60_000_000
_SLICE = 1_000_000
_FIRST_PACE = 25_000_000
_SLOWDOWN = 100
_TINY = 600
"""Arcs times pieces. Up to here the search is over before Numba would have loaded."""
_FIT_WAIT, _REPAIR_WAIT = 3, 10
_PATIENCE = 30
"""Stop once this many times the usual work has brought nothing."""


class Search:
    def __init__(self, run: Run, bounder: Bounder | None) -> None:
        problem, routed = run.goal.problem, int(run.best.paths.lengths.sum())
        size = 10 * len(problem.tail) + routed
        self._run, self._bounder = run, bounder
        self.usual = max(min(_USUAL_WORK, 10_000 * size), 5 * size)
        """The work of a search with no time limit."""
        if run.goal.name is None:  # deviations settle sooner than costs
            self.usual //= 10
        walkers, slice_work = 2, max(_SLICE, routed)  # each meeting reads every route
        if len(problem.tail) * len(problem.demands) <= _TINY:
            self.usual, walkers = (
                min(INTERPRETED_STEPS, (100 if run.goal.name else 30) * size),
                1,
            )
        elif problem.demands.dtype == object:
            self.usual, walkers = self.usual // _SLOWDOWN, 1
        if walkers == 1 or jit_mode() == "never":
            slice_work //= _SLOWDOWN
        self._round = min(110 * size, self.usual // 4)
        self._last_gain, self._pace = 0, float(_FIRST_PACE)
        self.team = Team(run, self._prices(), walkers, self.usual, slice_work)

    def until(self, work: float) -> None:
        """Search until the team has done this much work in all."""
        run, team = self._run, self.team
        run.stage = "improving"
        while team.work < min(work, self._last_gain + _PATIENCE * self.usual):
            best = run.best
            length = max(int(min(self._round, work - team.work)), self._round // 4, 100)
            if run.is_optimal:
                return
            if not run.level_is_least:
                self._timed(team.lower_level, length)
            settled = run.level_is_least or (run.best.level == best.level and not team.repairing)
            if settled and run.goal.name and not run.is_optimal:
                self._timed(team.lower_cost, length if run.level_is_least else length // 4)
            if run.best is not best:
                self._last_gain = team.work
            self._round = min(self._round * 3 // 2, 2 * self.usual)

    def until_it_fits(self) -> None:
        """Fitting is worth a longer wait, and longer still while the repair is gaining."""
        run, team = self._run, self.team
        while (
            run.best.level
            and team.work < (_REPAIR_WAIT if team.repairing else _FIT_WAIT) * self.usual
        ):
            begun = team.work
            self.until(begun + self.usual // 2)
            if team.work == begun:
                return

    def _timed(self, phase: Callable[[int], None], length: int) -> None:
        """A cooling gains most at its end, so the last is cut to end before the time limit."""
        clock, begun = self._run.effort.clock, self.team.work
        started = clock.elapsed()
        phase(max(int(min(length, 0.7 * self._pace * clock.remaining())), 100))
        if (seconds := clock.elapsed() - started) > 0.02:
            self._pace = (self.team.work - begun) / seconds

    def one_round(self) -> None:
        """A short round on one core, while HiGHS has the other."""
        everyone, length = self.team.walkers, self._round
        self.team.walkers, self._round = everyone[:1], min(length, self.usual // 8)
        self._last_gain = self.team.work
        self.until(self.team.work + self._round)
        self.team.walkers, self._round = everyone, length

    def _prices(self) -> Column:
        """Prices to guide the search, from a short first go at the bound on cost."""
        run = self._run
        if self._bounder is None:
            return Column(np.zeros(len(run.goal.problem.capacity), np.int64))
        level = run.best.level if run.goal.budget is not None else run.bounds.level
        return self._bounder.guide(level, self.usual // 8)
