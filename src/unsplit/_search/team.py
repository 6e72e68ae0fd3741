"""Annealers side by side on one landscape.

They meet only after fixed amounts of work, so the result does not depend on timing.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from unsplit._model.numbers import Array, Number
from unsplit._model.problem.goal import Solution
from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.clock import side_by_side
from unsplit._search.annealer import Annealer
from unsplit._search.landscape import Landscape
from unsplit._search.pace import CORES, Pace
from unsplit._search.state import Schedule

_TEMPERATURE_SPREAD = 3.5
_CAUTIONS = (0.0, 250.0)
"""A short cooling that violates more than it can mend gains nothing, so one annealer holds back."""


class Team:
    def __init__(self, run: Incumbent, landscape: Landscape, pace: Pace, seed: int) -> None:
        self._run, self.landscape, self._pace = run, landscape, pace
        self._all = [Annealer(run, landscape, f"{seed} {i}", pace.usual) for i in range(CORES)]
        self.annealers: list[Annealer] = []
        self._find_pace()

    def muster(self, at: Solution, anew: bool = False) -> None:
        """One annealer for each free core. Those that join start `at`, and all do if `anew`."""
        present = self._all[: self._pace.cores()]
        joining = present[0 if anew else len(self.annealers) :]
        self._run.check()
        side_by_side([partial(annealer.go_to, at) for annealer in joining], self._run.check)
        self.annealers = present

    def aim(self, level: Number) -> None:
        for annealer in self.annealers:
            annealer.aim(level, self._run.best)

    def forgive(self, share: float) -> None:
        for annealer in self.annealers:
            annealer.forgive(share)

    def set_penalties(self, penalty: float | Array) -> None:
        for annealer in self.annealers:
            annealer.set_penalties(penalty)

    def varied(self, schedule: Schedule, scale: float) -> list[Schedule]:
        """A schedule for each annealer, at a temperature drawn round `scale` times its own."""
        cautions = self.annealers[0].random.sample(_CAUTIONS, len(self.annealers))
        spreads = (_TEMPERATURE_SPREAD ** a.random.uniform(-1, 1) for a in self.annealers)
        return [
            schedule._replace(temperature=schedule.temperature * scale * spread, caution=caution)
            for spread, caution in zip(spreads, cautions, strict=True)
        ]

    def cool(self, schedules: Sequence[Schedule], work: int, until_all_end: bool) -> bool:
        """One cooling each. True if rows are still violated, but markedly fewer than were."""
        run, annealers = self._run, self.annealers
        for annealer, schedule in zip(annealers, schedules, strict=True):
            annealer.begin(schedule, work)
        violated = min(annealer.violated for annealer in annealers)
        while not (run.is_optimal if until_all_end else run.level_is_least):
            self._find_pace()
            before = [annealer.work for annealer in annealers]
            side_by_side([partial(a.run, self._pace.slice) for a in annealers], run.check)
            self._pace.work += 1 + max(
                a.work - work for a, work in zip(annealers, before, strict=True)
            )
            self._collect()
            run.check()
            if (all if until_all_end else any)(annealer.has_ended for annealer in annealers):
                break
        return 0 < min(annealer.violated for annealer in annealers) < 0.8 * violated - 2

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
