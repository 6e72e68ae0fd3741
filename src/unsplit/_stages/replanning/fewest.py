"""`max_changes="fewest"`: the least level, and then a limit on changes that is as tight as can be.

Each trial is a run of the one search under a limit. The solve's last run then lowers the cost.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from unsplit._bounds.fixing import useful_pairs
from unsplit._exact.changes import Fewest, cover_of
from unsplit._exact.highs import HighsFailed
from unsplit._exact.prover import Prover
from unsplit._model.numbers import Number
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Home, Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.problem.terms import Solution
from unsplit._runtime.supervisor import OutOfTime
from unsplit._stages.replanning.reverting import without_idle_changes
from unsplit._stages.scheduler import Effort, improve_first
from unsplit._stages.timing import TIME, Monitor


class Tightening:
    def __init__(
        self, goal: Goal, relaxed: Relaxation, home: Home, effort: Effort, monitor: Monitor
    ) -> None:
        self._goal, self._relaxed, self._home = goal, relaxed, home
        self._effort, self._monitor = effort, monitor
        self.bounds: Bounds = effort.known
        self.interrupted = False

    def fewest(self, first: Solution, mended: Callable[[Home], Solution]) -> Fewest:
        """`mended` gives the start as a solution, within a home's limit if it can."""
        goal, home = self._goal, self._home
        plans = [mended(home._replace(limit=0)), first]
        best = min(filter(goal.admits, plans), key=lambda plan: plan.level)
        if best.level > self.bounds.level:
            best = self._search(best, home, 0, self._effort.exact)
        fewest = Fewest(goal, home, best)
        self._offer(fewest, best)
        try:
            self._cover(fewest)
            self._prove(fewest, briefly=True)
            self._bisect(fewest, mended)
            if self._effort.exact:
                self._prove(fewest, briefly=False)
        except KeyboardInterrupt:
            self.interrupted = True
        return fewest

    def _bisect(self, fewest: Fewest, mended: Callable[[Home], Solution]) -> None:
        """The bound is tried first, since it is often met."""
        limit = low = fewest.least
        end = self._monitor.clock.with_share(TIME.fewest_share)
        while low < fewest.count and self._effort.search and end.remaining() > 0:
            if self.interrupted:
                return
            home, count = self._home._replace(limit=limit), fewest.count
            start = mended(home)
            if home.admits(start.paths) and self._goal.admits(start):
                self._offer(fewest, self._search(start, home, fewest.best.level, False))
            low = limit + 1 if fewest.count == count else low
            limit = (low + fewest.count - 1) // 2

    def _search(self, start: Solution, home: Home, enough: Number, exact: bool) -> Solution:
        def is_enough(run: Incumbent) -> bool:
            return run.best.level <= enough or run.level_is_least

        effort = replace(self._effort, exact=exact, gap=None, for_level=not exact, until=is_enough)
        effort = replace(effort, home=home, known=self.bounds)
        monitor = Monitor(self._monitor.clock.with_share(TIME.trial_share))
        outcome = improve_first(self._goal, self._relaxed, start, effort, monitor)
        best, self.bounds, self.interrupted = outcome
        return best

    def _offer(self, fewest: Fewest, solution: Solution) -> None:
        clock = self._monitor.first_clock
        fewest.offer(without_idle_changes(self._goal, self._home, solution, clock, False))

    def _cover(self, fewest: Fewest) -> None:
        if not fewest.count or self._goal.problem.shares_backups:
            return
        cover, clock = cover_of(fewest), self._monitor.clock.with_share(TIME.trial_share)
        fewest.least = cover.least_by_cells()
        if fewest.least < fewest.count and clock.remaining() > 0 and not self.interrupted:
            with contextlib.suppress(OutOfTime, HighsFailed):
                by_highs = partial(cover.least_by_highs, fewest.count, clock.remaining() / 2)
                fewest.take_bound(clock.within(by_highs))

    def _prove(self, fewest: Fewest, briefly: bool) -> None:
        if fewest.count <= fewest.least or self.interrupted:
            return
        run = Incumbent(self._goal, fewest.best, self.bounds)
        clock = self._monitor.clock.with_share(TIME.fewest_share)
        pairs = partial(useful_pairs, run, self._relaxed)
        prover = Prover(run, pairs, clock, briefly, fewest.settle)
        with contextlib.suppress(OutOfTime):
            if not prover.is_done:
                clock.supervise([prover.finish])
        self.bounds = run.bounds
