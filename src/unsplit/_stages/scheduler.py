"""The one scheduler: the first bounds, a brief try by HiGHS, and then all workers until the end.

The search, the bounds and HiGHS each do a slice of work in a `step`, and meet only in the
`Incumbent`. They run on other threads than the user's, which only waits, reports and takes Ctrl-C.
"""

from __future__ import annotations

import collections
import contextlib
import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from unsplit._bounds.bounder import Bounder
from unsplit._model.objectives.fit import Fit
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Window
from unsplit._model.problem.incumbent import Home, Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.problem.terms import Solution
from unsplit._runtime.supervisor import OutOfTime, checkpoint, thread_count
from unsplit._stages.rotas import Alone, InTurns, Rota, SideBySide, Worker, Workers
from unsplit._stages.timing import TIME, Monitor

if TYPE_CHECKING:
    from unsplit._exact.prover import Prover


@dataclass(frozen=True)
class Effort:
    search: bool = False
    exact: bool = False
    seed: int = 0
    gap: float | None = None
    for_level: bool = False
    """Only lower the level, and with half of the usual work."""
    hint: Solution | None = None
    """A solution to search from, which may be outside the guarantee."""
    home: Home | None = None
    is_hasty: bool = False
    """The cheapest paths took too long, and so would the bounds: nothing waits for them."""
    known: Bounds = Bounds()
    until: Callable[[Incumbent], bool] | None = None
    """It may say that this is enough."""


class Outcome(NamedTuple):
    best: Solution
    bounds: Bounds
    interrupted: bool


def improve_first(
    goal: Goal, relaxed: Relaxation | None, first: Solution, effort: Effort, monitor: Monitor
) -> Outcome:
    """Never worse than `first`, and never outside the goal's guarantee."""
    run = Incumbent(goal, first, effort.known, effort.home)
    scheduler = _Scheduler(run, relaxed, effort, monitor)
    try:
        with contextlib.suppress(OutOfTime):
            scheduler.go()
    except KeyboardInterrupt:
        return Outcome(scheduler.run.best, scheduler.run.bounds, True)
    return Outcome(scheduler.run.best, scheduler.run.bounds, False)


class _Scheduler:
    def __init__(
        self, run: Incumbent, relaxed: Relaxation | None, effort: Effort, monitor: Monitor
    ) -> None:
        self.run = run
        self._relaxed, self._effort, self._monitor = relaxed, effort, monitor
        self._bounder = Bounder(run, relaxed, monitor.clock)
        if effort.is_hasty and thread_count() == 1:
            self._bounder.give_up()
        self._clock = monitor.clock.less(len(run.best.paths.arcs) * TIME.seconds_per_arc)
        self._stage = "improving"
        self._in_hand: dict[Worker, threading.Lock] = collections.defaultdict(threading.Lock)
        """A thread of a stage that was cancelled may still be in its worker's step."""

    def go(self) -> None:
        goal, effort = self.run.goal, self._effort
        wants_more = bool(len(self.run.best.amounts)) and (effort.search or effort.exact)
        if not effort.is_hasty:
            self._first_bounds(TIME.first_bounds_share if wants_more else 1)
        if not wants_more or (self._is_done() and not goal.lacks_floor):
            return
        if max(goal.problem.total_demand, int(goal.reference.high.max())) > TIME.largest_amount:
            note = "amounts past 10^150 are rounded but not improved"
            self.run.learn(lambda bounds: bounds.with_note(note))
            return
        self._clock.wants_grace = self._hopes_to_fit
        self._report()
        self._clock.check()
        if effort.search and goal.lacks_floor:
            self._meet_lower_bounds()
        self._improve()

    def _first_bounds(self, share: float) -> None:
        clock, bounder = self._monitor.share_of_first(share), self._bounder
        rota = Alone(bounder, is_over=lambda: not bounder.first_steps)
        if clock.remaining() > -TIME.report_seconds:
            with contextlib.suppress(OutOfTime):
                clock.supervise(self._tasks(rota))

    def _improve(self) -> None:
        run, effort = self.run, self._effort
        if self._relaxed or effort.exact:
            brief = self._prover(briefly=True)
            if not brief.is_done:
                self._follow(Alone(brief, is_over=lambda: brief.is_done))
        if self._is_done():
            return
        from unsplit._search.phases import Search  # what HiGHS has settled is spared the import

        search = Search(run, self._relaxed, effort.hint, effort.seed, self._clock)
        prover = self._prover(briefly=False)
        has_limit = self._clock.limit < math.inf
        in_turns = not has_limit or thread_count() == 1 or effort.for_level
        setting_out = len(run.best.paths.arcs) * TIME.search_seconds_per_arc
        searches = effort.search and self._clock.remaining() >= setting_out
        proves = effort.exact or bool(self._relaxed and prover.is_hopeful and not in_turns)
        workers = Workers(run, search, self._bounder, prover, searches, proves)

        def has_enough() -> bool:
            is_half_spent = 2 * search.pace.work >= search.pace.usual
            return self._is_done() or (effort.for_level and is_half_spent)

        if in_turns or not searches:
            self._follow(InTurns(workers, has_enough, has_limit))
        else:
            self._follow(SideBySide(workers, has_enough, self._relaxed is not None))

    def _follow(self, rota: Rota) -> None:
        self._clock.supervise(self._tasks(rota), self._report)

    def _tasks(self, rota: Rota) -> list[Callable[[], None]]:
        return [partial(self._work, rota, workers) for workers in rota.threads]

    def _work(self, rota: Rota, workers: Sequence[Worker]) -> None:
        """The loop of every thread: give a step to the first of its workers that is due."""
        while not rota.is_over():
            checkpoint()
            worker = next(filter(rota.is_due, workers), None)
            self._stage = rota.stage or self._stage
            work = 0
            if worker:
                with self._in_hand[worker]:
                    checkpoint()
                    work = worker.step()
            rota.note(worker or workers[0], work)
            if not work and len(rota.threads) > 1:
                time.sleep(TIME.idle_seconds)
        if len(rota.threads) > 1:
            raise OutOfTime  # the other threads' steps are of no more use

    def _report(self) -> None:
        if self._monitor.report(self._stage, self.run):
            raise OutOfTime

    def _is_done(self) -> bool:
        run, gap = self.run, self._effort.gap
        if self._effort.until and self._effort.until(run):
            return True
        if self._effort.for_level:
            return run.level_is_least
        return run.is_optimal or (
            gap is not None and run.goal.standing(run.best, run.bounds)[2] <= gap
        )

    def _hopes_to_fit(self) -> bool:
        run = self.run
        return run.goal.hopes_to_fit(run.bounds) and run.best.level > 0

    def _prover(self, briefly: bool) -> Prover:
        from unsplit._bounds.fixing import useful_pairs
        from unsplit._exact.prover import Prover

        return Prover(
            self.run, partial(useful_pairs, self.run, self._relaxed), self._clock, briefly
        )

    def _meet_lower_bounds(self) -> None:
        """Congestion ignores lower bounds, so lessen their shortfall first and then hold it."""
        goal, problem, home = self.run.goal, self.run.goal.problem, self.run.home
        fit = Fit(problem, Window(problem.lower, goal.allowed.high), goal.allowed)
        assert self._relaxed
        quiet, relaxed = self._monitor.quiet(), self._relaxed._replace(level_price=None, hint=None)
        run = Incumbent(fit, fit.solution(*self.run.best[:3]), home=home)
        first = _Scheduler(
            run, relaxed, Effort(True, seed=self._effort.seed, for_level=True), quiet
        )
        first._bounder.first_steps = []
        try:
            first._improve()
        finally:
            held = np.maximum(problem.lower - problem.shortfall(run.best.load), 0)
            allowed = goal.allowed._replace(low=np.maximum(held, goal.allowed.low))
            goal = replace(goal, reference=goal.reference._replace(low=held), allowed=allowed)
            self.run = Incumbent(goal, goal.solution(*run.best[:3]), home=home)
            self._bounder = Bounder(self.run, self._relaxed, self._monitor.clock)
            self._first_bounds(TIME.first_bounds_share)
