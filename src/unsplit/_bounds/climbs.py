"""What an ascent is for: a bound on the cost at one level, or a bound on the level."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._bounds import fractional
from unsplit._bounds.ascent import Ascent
from unsplit._bounds.first import with_level_proof
from unsplit._bounds.limits import Limits, halfway, whole_cost
from unsplit._bounds.prices import Pricing, Tariff
from unsplit._model.numbers import Number
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation

_SLOW = Fraction(1, 20)
"""An ascent that has lately closed less of what is left than this is given up."""
_CLOSE_ENOUGH, _WORK_TO_CLOSE = Fraction(1, 5000), 4_000_000
_ROUNDS_FOR_A_LEVEL, _WORK_FOR_A_LEVEL = 60, 5_000_000


class CostClimb:
    def __init__(self, incumbent: Incumbent, relaxed: Relaxation, level: Number) -> None:
        limits = Limits(incumbent.goal, level)
        self.level, self._incumbent = level, incumbent
        self.ascent = Ascent(
            Pricing(limits), fractional.cost_tariff(limits, relaxed), incumbent.best
        )

    def is_open(self) -> bool:
        best, ascent, unit = self._incumbent.best, self.ascent, self.ascent.best.unit
        assert unit
        if best.level > self.level:  # no routing shows how far there is to go
            return not _has_stalled(ascent, Fraction(101, 100) * (ascent.value or 0))
        is_met = self._incumbent.bounds.cost_at(self.level) >= best.cost
        return not (is_met or _has_stalled(ascent, best.cost / unit))

    def step(self, surcharged: bool = True) -> int:
        """Returns the work done."""
        ascent, before = self.ascent, self.ascent.work
        if ascent.step(surcharged) and ascent.value is not None:
            proof = ascent.pricing.cost_proof(ascent.best, ascent.value)
            self._incumbent.bounds = self._incumbent.bounds.with_cost_proof(self.level, proof)
        return ascent.work - before


class ValueClimb:
    """For `serve`, where every tariff gives a bound on the value left out."""

    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed = incumbent, relaxed
        self._ascent: Ascent | None = None

    def is_open(self) -> bool:
        ascent, level = self._ascent, self._incumbent.best.level
        return not (ascent and _has_stalled(ascent, level * ascent.best.forfeit))

    def step(self) -> int:
        incumbent, goal = self._incumbent, self._incumbent.goal
        if self._ascent is None:
            tariff = fractional.level_tariff(goal, self._relaxed)
            self._ascent = Ascent(Pricing(Limits(goal, 0)), tariff, incumbent.best)
        ascent, before = self._ascent, self._ascent.work
        if ascent.step() and ascent.value is not None and ascent.value > 0:
            tariff = ascent.best
            below = Limits(goal, goal.round_up(Fraction(ascent.value, tariff.forfeit)), below=True)
            value = ascent.value - tariff.forfeit * below.spare
            proof = ascent.pricing.level_proof(below.level, tariff, value)
            incumbent.bounds = with_level_proof(goal, incumbent.bounds, proof)
        return ascent.work - before


class LevelClimb:
    """Bisects between the bound and the best routing, with an ascent to refute each level."""

    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed = incumbent, relaxed
        self._failed: Number = incumbent.best.level
        self._ascent: Ascent | None = None
        self._aim: Number = 0

    def is_open(self) -> bool:
        incumbent, least = self._incumbent, self._incumbent.bounds.level
        if incumbent.goal.problem.max_paths > 1 or (incumbent.goal.sums_rows and least):
            return False
        self._failed = min(self._failed, incumbent.best.level)
        return self._failed - least > least * _CLOSE_ENOUGH * 5

    def step(self) -> int:
        incumbent, goal = self._incumbent, self._incumbent.goal
        if self._ascent is None or not incumbent.bounds.level <= self._aim < self._failed:
            self._ascent = self._begin()
        ascent, before = self._ascent, self._ascent.work
        ascent.step()
        tariff, value, limits = ascent.best, ascent.value or 0, ascent.pricing.limits
        if tariff.unit:
            assert goal.budget is not None
            is_refuted = whole_cost(goal.problem, value * tariff.unit) > goal.budget
            is_hopeless = _has_stalled(ascent, goal.budget / tariff.unit)
        else:
            is_refuted, is_hopeless = value > 0, ascent.is_slack
        if is_refuted:
            proof = ascent.pricing.level_proof(limits.level, tariff, value)
            incumbent.bounds = with_level_proof(goal, incumbent.bounds, proof)
        elif is_hopeless or ascent.rounds >= _ROUNDS_FOR_A_LEVEL or ascent.work > _WORK_FOR_A_LEVEL:
            self._failed = self._aim
        return ascent.work - before

    def _begin(self) -> Ascent:
        incumbent, goal, relaxed = self._incumbent, self._incumbent.goal, self._relaxed
        least = incumbent.bounds.level
        self._aim = halfway(goal, least, self._failed) if least else 0
        limits = Limits(goal, Limits(goal, self._aim).next_level(), below=True)
        if goal.budget is not None:
            tariff = fractional.cost_tariff(limits, relaxed)
        elif relaxed.level_price is not None:
            tariff = fractional.level_tariff(goal, relaxed)
        else:
            tariff = Tariff(np.zeros(len(limits.high), np.int64))
        return Ascent(Pricing(limits), tariff, incumbent.best)


def _has_stalled(ascent: Ascent, target: Number) -> bool:
    values = ascent.values
    if not values:
        return ascent.rounds > 0
    left, span = target - values[-1], max(15, len(values) // 4)
    if left <= 0 or (left < target * _CLOSE_ENOUGH and ascent.work > _WORK_TO_CLOSE):
        return True
    has_run = ascent.is_in_last_stage and len(values) > span
    return has_run and values[-1] - values[-1 - span] < left * _SLOW
