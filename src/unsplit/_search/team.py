"""Annealers side by side on one landscape.

They meet only after fixed amounts of work, so the result does not depend on timing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, cycle, islice

from unsplit._model.numbers import Array, Number
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.terms import Solution
from unsplit._runtime.clock import Clock, Slices
from unsplit._runtime.jit import INTERPRETED_STEPS
from unsplit._runtime.supervisor import checkpoint, side_by_side, thread_count
from unsplit._search.annealer import Annealer
from unsplit._search.landscape import Landscape
from unsplit._search.parameters import ANNEALING, DESIGN, EFFORT, settling
from unsplit._search.state import Schedule


class Pace:
    """How much work a search takes, in what slices, and on how many threads."""

    def __init__(self, run: Incumbent, clock: Clock) -> None:
        problem, routed = run.goal.problem, int(run.best.paths.lengths.sum())
        self._routed = routed
        self.size = self.size_on(len(problem.tail))
        self.usual = max(min(EFFORT.usual, 10_000 * self.size), 5 * self.size)
        """The work of a search with no time limit."""
        if not run.goal.lowers_cost:  # deviations settle sooner than costs
            self.usual //= 10
        buys = problem.row_cost.stairs is not None
        if buys:
            self.usual = min(2 * EFFORT.usual, 5 * self.usual)
            self.usual = max(self.usual, min(DESIGN.usual[0] * self.size, DESIGN.usual[1]))
        self.is_tiny = len(problem.tail) * len(problem.demands) <= EFFORT.tiny
        if self.is_tiny:
            self.usual = min(INTERPRETED_STEPS, (100 if run.goal.lowers_cost else 30) * self.size)
        elif problem.demands.dtype == object:
            self.usual //= EFFORT.slowdown
        self.longest = 2 * self.usual
        """Of one round."""
        if buys and not (self.is_tiny or problem.demands.dtype == object):
            self.longest = DESIGN.longest * self.size
        self._slice = max(EFFORT.slice, 3 * routed)  # a meeting reads every route
        self.per_second, self.is_compiled = EFFORT.per_second, True
        self._clock, self._mark = clock, (0, 0.0)
        self.work = 0
        """So far, on one core."""
        self.free_threads: Callable[[], int] = thread_count
        """Those that the other workers leave."""

    def size_on(self, arcs: int) -> int:
        """Of the search, if it keeps to so many arcs."""
        return 10 * arcs + self._routed

    @property
    def slice(self) -> int:
        return self._slice if self.is_compiled else EFFORT.slice // EFFORT.slowdown

    def has_used(self, share: float) -> bool:
        """Of the time limit."""
        return self._clock.elapsed() > share * self._clock.limit

    def annealers(self) -> int:
        return max(self.free_threads(), 1) if self.is_compiled and not self.is_tiny else 1

    def affordable(self, work: int) -> int:
        """A cooling gains most at its end, so the last is cut to end before the time limit."""
        now, (begun, started) = self._clock.elapsed(), self._mark
        if self.work - begun > self.slice and self.is_compiled and now > started:
            self.per_second = (self.work - begun) / (now - started)
        self._mark = self.work, now
        return max(int(min(work, 0.7 * self.per_second * self._clock.remaining())), 100)

    def set_compiled(self, is_compiled: bool) -> None:
        if is_compiled != self.is_compiled:
            self.per_second = EFFORT.per_second / (1 if is_compiled else EFFORT.slowdown)
            self._mark = self.work, self._clock.elapsed()
        self.is_compiled = is_compiled


class Team:
    def __init__(self, run: Incumbent, landscape: Landscape, pace: Pace, seed: int) -> None:
        self._run, self.landscape, self._pace = run, landscape, pace
        self._hired = (Annealer(run, landscape, f"{seed} {i}", pace.usual) for i in count())
        self._all = [next(self._hired)]
        self.annealers: list[Annealer] = []
        self._find_pace()

    def start_from(self, at: Solution, anew: bool = False) -> None:
        """One annealer for each free thread. Those that join start `at`, and all do if `anew`."""
        wanted = self._pace.annealers()
        self._all += islice(self._hired, max(wanted - len(self._all), 0))
        present = self._all[:wanted]
        joining = present[0 if anew else len(self.annealers) :]
        checkpoint()
        side_by_side([partial(annealer.go_to, at) for annealer in joining])
        self.annealers = present

    def aim(self, level: Number) -> None:
        for annealer in self.annealers:
            annealer.aim(level, self._run.best)

    def ease_penalties(self, share: float) -> None:
        for annealer in self.annealers:
            annealer.ease_penalties(share)

    def set_penalties(self, penalty: float | Array) -> None:
        for annealer in self.annealers:
            annealer.set_penalties(penalty)

    def varied(self, schedule: Schedule, scale: float) -> list[Schedule]:
        """A schedule for each annealer, at a temperature drawn round `scale` times its own."""
        cautions = cycle(self.annealers[0].random.sample(ANNEALING.cautions, 2))
        spreads = (ANNEALING.temperature_spread ** a.random.uniform(-1, 1) for a in self.annealers)
        return [
            schedule._replace(temperature=schedule.temperature * scale * spread, caution=caution)
            for spread, caution in zip(spreads, cautions, strict=False)
        ]

    def cool(self, schedules: Sequence[Schedule], work: int, until_all_end: bool) -> Slices[bool]:
        """One cooling each. True if rows are still violated, but markedly fewer than were."""
        run, annealers = self._run, self.annealers
        for annealer, schedule in zip(annealers, schedules, strict=True):
            annealer.begin(schedule, work)
        violated = min(annealer.violated for annealer in annealers)
        while not (run.is_optimal if until_all_end else run.level_is_least):
            self._find_pace()
            before = [annealer.work for annealer in annealers]
            side_by_side([partial(annealer.run, self._pace.slice) for annealer in annealers])
            done = 1 + max(a.work - work for a, work in zip(annealers, before, strict=True))
            self._pace.work += done
            self._collect()
            yield done
            if (all if until_all_end else any)(annealer.has_ended for annealer in annealers):
                break
        return 0 < min(annealer.violated for annealer in annealers) < 0.8 * violated - 2

    def cool_and_settle(self, coolings: Sequence[Schedule], work: int) -> Slices[None]:
        """One cooling each, and then repairs for as long as they gain."""
        yield from self.cool(coolings, work, until_all_end=True)
        while (yield from self.cool(list(map(settling, coolings)), work // 3, until_all_end=True)):
            pass

    def _find_pace(self) -> None:
        """Under a time limit the search begins interpreted, if its kernel is still compiling."""
        self._pace.set_compiled(not self._pace.is_tiny and self._all[0].is_compiled)

    def _collect(self) -> None:
        """Reading a routing out costs much, so the runner-up's is read only if need be."""
        found = [(record, i) for i, a in enumerate(self.annealers) if (record := a.record)]
        for _, index in sorted(found):
            if self._run.offer(self.annealers[index].take_best()):
                for annealer in self.annealers:
                    annealer.to_beat(self._run.best)
                return
