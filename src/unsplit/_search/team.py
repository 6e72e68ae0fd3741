"""Walkers side by side, steered toward a lower level or a lower cost.

They meet only after fixed amounts of work, so the result does not depend on timing.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

from unsplit._model.goal import Solution
from unsplit._model.numbers import Column, Number
from unsplit._runtime.clock import side_by_side
from unsplit._search.anneal import Mood
from unsplit._search.terrain import Terrain
from unsplit._search.walker import Walker
from unsplit._stages.run import Run

# Heats are multiples of a scale that each use supplies.
_REPAIR = Mood(1e-4, 1.0, rise=0.08, urgency=1.0, stops_on_target=True, boldness=0.55)
_TIGHTEN = Mood(0.05, 0.1, 0.08, urgency=0.95, stops_on_target=True, leniency=0.05, boldness=0.2)
_COOL = Mood(0.28, 0.01, rise=0.05, urgency=0.65, stops_on_target=False, leniency=0.8)
_SETTLE = _REPAIR._replace(heat=_COOL.heat * _COOL.cooling, cooling=0.1, boldness=0.0)
_HEAT_SPREAD = 3.5
_CAUTIONS = (0.0, 250.0)
"""By walker. A short cooling that breaks more than it can mend gains nothing, so one holds back."""
_SHORTEST_STRIDE = Fraction(1, 100)


class Team:
    def __init__(self, run: Run, prices: Column, size: int, steps: int, slice_work: int) -> None:
        """`size` walkers, which expect `steps` of work and meet after each `slice_work`."""
        self._run, self._slice = run, slice_work
        self._terrain = Terrain(run.goal, run.best, prices, run.check)
        self.walkers = [Walker(self._terrain, f"{run.effort.seed} {i}", steps) for i in range(size)]
        self.work = 0
        # A routing that fits usually exists; the other goals' bounds are seldom met.
        self._stride = Fraction(1, 1 if run.goal.aims_at_zero else 8)
        self.repairing = self._stride == 1
        """The first go, straight for a fit, is still gaining."""
        self.go_to(run.effort.hint or run.best)

    def go_to(self, solution: Solution) -> None:
        self._run.check()
        side_by_side([partial(walker.go_to, solution) for walker in self.walkers], self._run.check)

    def lower_level(self, work: int) -> None:
        """Aim below the best level: further after a success, nearer after a failure."""
        run, end = self._run, self.work + work
        scale = self._terrain.typical_cost * self._terrain.map.typical_amount
        while self.work < end and not run.level_is_least:
            aim = self._next_aim()
            mood, length = (_REPAIR, work) if self.repairing else (_TIGHTEN, work // 3)
            for walker in self.walkers:
                walker.aim(aim, run.best)
                walker.begin(_heated(mood, scale), length)
            self.repairing &= self._walk(until_all_end=False)
            if self.repairing:
                continue
            if run.best.level <= aim:
                self._stride = min(2 * self._stride, Fraction(1))
                continue
            self._stride = self._stride / 3 if self._stride > _SHORTEST_STRIDE else Fraction(1)
            for walker in self.walkers:
                walker.forgive(0.5)

    def lower_cost(self, work: int) -> None:
        """One cooling from the best routing, at its level, and then repair."""
        run, best = self._run, self._run.best
        assert run.relaxed is not None
        spare = max(
            abs(
                best.cost
                - int(run.relaxed.cost * run.goal.problem.scale * run.goal.problem.cost_scale)
            ),
            best.cost // 10**6,
            1,
        )
        share = spare / self._terrain.cost_scale / len(best.amounts)
        scales = [share * _HEAT_SPREAD ** walker.random.uniform(-1, 1) for walker in self.walkers]
        self.go_to(best)
        for walker in self.walkers:
            walker.forgive(0.6)
            walker.aim(best.level, best)
        mood, length = _COOL, work
        while True:
            for walker, scale, caution in zip(self.walkers, scales, _CAUTIONS, strict=False):
                walker.begin(_heated(mood, scale)._replace(caution=caution), length)
            if not self._walk(until_all_end=True) and mood is _SETTLE:
                return
            mood, length = _SETTLE, work // 3

    def _next_aim(self) -> Number:
        best, least = self._run.best.level, self._run.bounds.level
        if self.work == 0 and (hint := self._run.effort.hint):
            return hint.level
        aim = best - self._stride * (best - least)
        return aim if self._run.goal.measure == "congestion" else math.floor(aim)

    def _walk(self, until_all_end: bool) -> bool:
        """True if rows are still broken, but markedly fewer than were."""
        run, walkers = self._run, self.walkers
        broken = min(walker.broken for walker in walkers)
        while not run.is_optimal:
            before = [walker.work for walker in walkers]
            for found in side_by_side([partial(self._step, w) for w in walkers], run.check):
                run.offer(found)
            self.work += 1 + max(w.work - work for w, work in zip(walkers, before, strict=True))
            run.check()
            if (all if until_all_end else any)(walker.has_ended for walker in walkers):
                break
        return 0 < min(walker.broken for walker in walkers) < 0.8 * broken - 2

    def _step(self, walker: Walker) -> Solution | None:
        walker.walk(self._slice)
        return walker.take_best()


def _heated(mood: Mood, scale: float) -> Mood:
    return mood._replace(heat=mood.heat * scale)
