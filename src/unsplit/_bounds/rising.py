"""The bounds that rise by an ascent: on the cost, on the value left out, and on the level."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np

from unsplit._bounds import first
from unsplit._bounds.ascent import Ascent
from unsplit._bounds.limits import Limits, whole_cost
from unsplit._bounds.parameters import ASCENT
from unsplit._bounds.prices import Multipliers, Pricing
from unsplit._model.numbers import Number
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation


class CostBound:
    def __init__(self, incumbent: Incumbent, relaxed: Relaxation, level: Number) -> None:
        limits = Limits(incumbent.goal, level)
        self.level, self._incumbent = level, incumbent
        self.ascent = Ascent(
            Pricing(limits), first.cost_multipliers(limits, relaxed), incumbent.best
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
            self._incumbent.learn(lambda bounds: bounds.with_cost_proof(self.level, proof))
            self._incumbent.duals = self.level, ascent.best
        return ascent.work - before


class ValueBound:
    """For `serve`, where any multipliers give a bound on the value left out."""

    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed = incumbent, relaxed
        self._ascent: Ascent | None = None

    def is_open(self) -> bool:
        ascent, level = self._ascent, self._incumbent.best.level
        return not (ascent and _has_stalled(ascent, level * ascent.best.value_price))

    def step(self) -> int:
        incumbent, goal = self._incumbent, self._incumbent.goal
        if self._ascent is None:
            duals = first.level_multipliers(goal, self._relaxed)
            self._ascent = Ascent(Pricing(Limits(goal, 0)), duals, incumbent.best)
        ascent, before = self._ascent, self._ascent.work
        if ascent.step() and ascent.value is not None and ascent.value > 0:
            duals = ascent.best
            below = Limits(
                goal, goal.round_up(Fraction(ascent.value, duals.value_price)), below=True
            )
            value = ascent.value - duals.value_price * below.spare
            proof = ascent.pricing.level_proof(below.level, duals, value)
            incumbent.learn(partial(first.with_level_proof, goal, proof))
        return ascent.work - before


class LevelBound:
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
        return self._failed - least > least * ASCENT.close_enough * 5

    def step(self) -> int:
        incumbent, goal = self._incumbent, self._incumbent.goal
        if self._ascent is None or not incumbent.bounds.level <= self._aim < self._failed:
            self._ascent = self._begin()
        ascent, before = self._ascent, self._ascent.work
        ascent.step()
        duals, value, limits = ascent.best, ascent.value or 0, ascent.pricing.limits
        if duals.unit:
            assert goal.most_cost is not None
            is_refuted = whole_cost(goal.problem, value * duals.unit) > goal.most_cost
            is_hopeless = _has_stalled(ascent, goal.most_cost / duals.unit)
        else:
            is_refuted, is_hopeless = value > 0, ascent.is_slack or ascent.is_full
        if is_refuted:
            proof = ascent.pricing.level_proof(limits.level, duals, value)
            incumbent.learn(partial(first.with_level_proof, goal, proof))
        elif (
            is_hopeless
            or ascent.rounds >= ASCENT.rounds_for_a_level
            or ascent.work > ASCENT.work_for_a_level
        ):
            self._failed = self._aim
        return ascent.work - before

    def _begin(self) -> Ascent:
        incumbent, goal, relaxed = self._incumbent, self._incumbent.goal, self._relaxed
        least = incumbent.bounds.level
        self._aim = goal.halfway(least, self._failed) if least else 0
        limits = Limits(goal, Limits(goal, self._aim).next_level(), below=True)
        if goal.most_cost is not None:
            duals = first.cost_multipliers(limits, relaxed)
        elif relaxed.level_price is not None:
            duals = first.level_multipliers(goal, relaxed)
        else:
            duals = Multipliers(np.zeros(len(limits.high), np.int64))
        return Ascent(Pricing(limits), duals, incumbent.best)


def _has_stalled(ascent: Ascent, target: Number) -> bool:
    values = ascent.values
    if not values or ascent.is_full:
        return ascent.rounds > 0
    left, span = target - values[-1], max(15, len(values) // 4)
    if left <= 0 or (left < target * ASCENT.close_enough and ascent.work > ASCENT.work_to_close):
        return True
    has_run = ascent.is_in_last_stage and len(values) > span
    return has_run and values[-1] - values[-1 - span] < left * ASCENT.slow
