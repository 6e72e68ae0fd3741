"""The one scheduler: which worker has which thread, until when, and what the user is told.

The search, the bounds and HiGHS each do a slice of work in a `step`, and meet only in the
`Incumbent`. They run on other threads than the user's, which only waits, reports and takes Ctrl-C.
So it can leave at the limit whatever they are doing.
"""

from __future__ import annotations

import collections
import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from unsplit._bounds.bounder import Bounder
from unsplit._model.arguments import seconds
from unsplit._model.objectives.fit import Fit
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.goal import Goal, Solution, Window
from unsplit._model.problem.incumbent import Home, Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.progress import Callback, Progress
from unsplit._runtime.clock import Clock, OutOfTime, checkpoint, thread_count

if TYPE_CHECKING:
    from unsplit._exact.prover import Prover
    from unsplit._search.phases import Search


class TimeParameters(NamedTuple):
    least_seconds: float = 2.0
    """Under a shorter limit, the first routing and its bounds may have up to `overtime` more."""
    overtime: float = 0.6
    flow_share: tuple[float, float, float] = (0.15, 0.3, 0.5)
    """Of the limit, for several commodities' flow: with no costs, as usual, and for a crowd."""
    crowd: int = 10
    """With more pieces than this for each row, the flow is nearly the routing."""
    replanning_share: float = 0.15
    """The same where changes are limited, and the flow serves only the bounds."""
    idle_share: float = 0.2
    """For the cheapest paths of the demands of zero."""
    design_share: float = 0.1
    """The same for a design, whose flow is only a start."""
    first_bounds_share: float = 0.3
    """Of what is left. After that the search no longer waits for them."""
    bounds_share: float = 1 / 3
    """Of the search's work, where they take turns."""
    plain_seconds: tuple[float, float] = (4e-8, 4e-7)
    """Kept back for each arc of plain routes, in case of need: for one commodity, and for more."""
    seconds_per_arc: float = 1e-8
    """Kept back for each arc of the routes, to hand them over."""
    search_seconds_per_arc: float = 2e-7
    """What a search takes to set out. With less time left there is none."""
    report_seconds: float = 0.1
    idle_seconds: float = 0.005
    largest_amount: int = 10**150
    """Past this the search's floats would overflow."""


TIME = TimeParameters()


class Worker(Protocol):
    stage: str

    def step(self) -> int:
        """Do a slice of work, and say how much; 0 if there is nothing to do for now."""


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


class Outcome(NamedTuple):
    best: Solution
    bounds: Bounds
    interrupted: bool


class Monitor:
    """One run's clock, and its reports to the user's callback."""

    def __init__(self, time_limit: float | None, callback: Callback | None) -> None:
        self.clock, self._callback = Clock(seconds(time_limit)), callback
        self._news: collections.deque[str] = collections.deque()
        self._stage, self._reported = "", -math.inf

    @property
    def first_clock(self) -> Clock:
        """For what every result has: a routing, and a bound."""
        return self.clock.with_at_least(min(TIME.least_seconds, self.clock.limit + TIME.overtime))

    def leaving(self, seconds: float) -> Clock:
        """The first clock, but that so much more work still ends within the overtime."""
        is_short = self.clock.limit < TIME.least_seconds
        return self.first_clock.less(seconds if is_short else max(seconds - TIME.overtime, 0))

    def share_of_first(self, share: float) -> Clock:
        """That share of what is left, but no less than the short limits' least."""
        least = min(TIME.least_seconds, self.first_clock.limit)
        return self.clock.with_share(share).with_at_least(least)

    def quiet(self) -> Monitor:
        """For a run within this one, whose figures would mislead."""
        other = Monitor(None, None)
        other.clock = self.clock
        return other

    def stage(self, name: str) -> None:
        """From any thread; `report_stages` passes it on."""
        self._news.append(name)

    def report_stages(self) -> None:
        while self._news or self.clock.elapsed() - self._reported >= 5 * TIME.report_seconds:
            self._stage = self._news.popleft() if self._news else self._stage
            self._reported = self.clock.elapsed()
            if self._callback and self._stage:
                self._callback(Progress(self._stage, self._reported))

    def report(self, stage: str, run: Incumbent) -> bool:
        """The best so far, if that is due; True if the user wants to stop."""
        now, goal, best = self.clock.elapsed(), run.goal, run.best
        is_due = stage != self._stage or now - self._reported >= TIME.report_seconds
        if not (self._callback and is_due):
            return False
        self._stage, self._reported, problem = stage, now, goal.problem
        figures = problem.amount(problem.overload(best.load)), problem.price(best.cost)
        return bool(
            self._callback(Progress(stage, now, *figures, goal.standing(best, run.bounds)[2]))
        )


def improve_first(
    goal: Goal, relaxed: Relaxation | None, first: Solution, effort: Effort, monitor: Monitor
) -> Outcome:
    """Never worse than `first`, and never outside the goal's guarantee."""
    scheduler = _Scheduler(Incumbent(goal, first, home=effort.home), relaxed, effort, monitor)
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
        self.run, self._relaxed, self._effort, self._monitor = run, relaxed, effort, monitor
        self._bounder, self._stage = Bounder(run, relaxed), "improving"
        self._clock = monitor.clock.less(len(run.best.paths.arcs) * TIME.seconds_per_arc)
        self._busy: dict[Worker, bool] = {}

    def go(self) -> None:
        goal, effort = self.run.goal, self._effort
        wants_more = bool(len(self.run.best.amounts)) and (effort.search or effort.exact)
        self._first_bounds(TIME.first_bounds_share if wants_more else 1)
        if not wants_more or (self._is_done() and not goal.lacks_floor):
            return
        if max(goal.problem.total_demand, int(goal.reference.high.max())) > TIME.largest_amount:
            note = "amounts past 10^150 are rounded but not improved"
            self.run.learn(lambda bounds: bounds.with_note(note))
            return
        self._clock.wants_grace = self._hopes_to_fit
        if self._monitor.report(self._stage, self.run):
            return
        self._clock.check()
        if effort.search and goal.lacks_floor:
            self._meet_lower_bounds()
        self._improve()

    def _first_bounds(self, share: float) -> None:
        def bound() -> None:
            while self._bounder.first_steps:
                checkpoint()
                self._bounder.step()

        clock = self._monitor.share_of_first(share)
        if clock.remaining() > -TIME.report_seconds:
            with contextlib.suppress(OutOfTime):
                clock.supervise([bound])

    def _improve(self) -> None:
        from unsplit._search.phases import Search  # spares a plain rounding these imports

        may_prove = self._relaxed or self._effort.exact
        if may_prove and not (brief := self._prover(briefly=True)).is_done:
            self._supervise(brief.finish)
        if self._is_done():
            return
        run, effort = self.run, self._effort
        in_turns = self._clock.limit == math.inf or thread_count() == 1 or effort.for_level
        search = Search(run, self._relaxed, effort.hint, effort.seed, self._clock)
        setting_out = len(run.best.paths.arcs) * TIME.search_seconds_per_arc
        search.is_spent = not effort.search or self._clock.remaining() < setting_out
        prover = self._prover(briefly=False)
        prover.is_done = not (
            effort.exact or (self._relaxed and prover.is_hopeful and not in_turns)
        )
        with contextlib.closing(prover):
            if in_turns or search.is_spent:
                self._supervise(partial(self._in_turns, search, prover))
            else:
                self._side_by_side(search, prover)

    def _in_turns(self, search: Search, prover: Prover) -> None:
        """On one thread, so that with no limit the result does not depend on timing."""
        run, pace, bounded = self.run, search.pace, 0.0
        while not (self._is_done() or (self._effort.for_level and 2 * pace.work >= pace.usual)):
            is_repaired = run.level_is_least or not search.repairing
            due = min(pace.work, pace.usual) * TIME.bounds_share * is_repaired
            has_had_enough = self._clock.limit < math.inf and search.usual_work_left() <= 0
            if run.awaits_prices:
                self._bounder.step()
            elif bounded < due:
                bounded += self._step(self._bounder) or due - bounded
            elif not prover.is_done and (search.is_spent or has_had_enough):
                self._step(prover)
            elif not search.is_spent:
                self._step(search)
            else:
                return

    def _step(self, worker: Worker) -> int:
        checkpoint()
        self._stage = worker.stage
        return worker.step()

    def _side_by_side(self, search: Search, prover: Prover) -> None:
        """Each on a thread. The search has those that the others leave, and at least one."""

        def proves() -> bool:
            return not prover.is_done and (search.is_spent or search.usual_work_left() <= 0)

        def bounds() -> bool:
            return thread_count() > 2 or not proves() or self.run.awaits_prices

        def keep_going(worker: Worker, is_due: Callable[[], bool]) -> None:
            while not (self._is_done() or (search.is_spent and prover.is_done)):
                checkpoint()
                self._stage = prover.stage if proves() else search.stage
                self._busy[worker] = is_due() and worker.step() > 0
                if not self._busy[worker]:
                    time.sleep(TIME.idle_seconds)
            raise OutOfTime

        others = self._bounder, prover
        self._busy = {search: True, self._bounder: bool(self._relaxed), prover: False}
        search.pace.free_threads = lambda: thread_count() - sum(self._busy[w] for w in others)
        self._supervise(
            partial(keep_going, search, lambda: True),
            partial(keep_going, self._bounder, bounds),
            partial(keep_going, prover, proves),
        )

    def _supervise(self, *tasks: Callable[[], None]) -> None:
        def poll() -> None:
            if self._monitor.report(self._stage, self.run):
                raise OutOfTime

        self._clock.supervise(tasks, poll)

    def _is_done(self) -> bool:
        run, gap = self.run, self._effort.gap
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
            self._bounder = Bounder(self.run, self._relaxed)
            self._first_bounds(TIME.first_bounds_share)
