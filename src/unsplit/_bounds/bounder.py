"""Raises the incumbent's bounds a slice at a time, and keeps its place between slices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from unsplit._bounds import fractional
from unsplit._bounds.ascent import Ascent
from unsplit._bounds.fixing import useful_pairs
from unsplit._bounds.limits import Limits
from unsplit._bounds.prices import Pricing
from unsplit._model.incumbent import Incumbent
from unsplit._model.numbers import Array, Column, Number, times
from unsplit._model.relaxation import Relaxation


class Bounder:
    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed = incumbent, relaxed
        self._ascent: Ascent | None = None

    def guide(self, level: Number, work: int) -> Column:
        """Prices by row, in the units of cost, to guide a search at this level."""
        goal = self._incumbent.goal
        if goal.may_leave_out or (goal.sums_rows and level) or not self._incumbent.best.cost:
            return self._relaxed.price
        ascent = self._at(level)
        while ascent.work < work and ascent.rounds < 8:
            ascent.step(surcharged=False)
            self._incumbent.check()
        price, unit = ascent.best.price, ascent.best.unit
        assert unit
        return Column(times(price, unit.numerator), unit.denominator)

    def advance(self, work: int) -> bool:
        """Spend about this much work on the bounds. False if more would bring nothing for now."""
        incumbent = self._incumbent
        best, goal = incumbent.best, incumbent.goal
        if goal.may_leave_out or (goal.sums_rows and best.level) or not best.cost:
            return False
        ascent = self._at(best.level)
        stop = ascent.work + work
        while ascent.work < stop and ascent.rounds < 100 and not incumbent.is_optimal:
            if ascent.step() and ascent.value:
                proof = ascent.pricing.cost_proof(ascent.best, ascent.value)
                incumbent.bounds = incumbent.bounds.with_cost_proof(best.level, proof)
            incumbent.check()
        return ascent.work >= stop

    def useful_pairs(
        self, level: Number, most_cost: int | None, room: int, check: Callable[[], None]
    ) -> Array | None:
        """As `piece·arc_count + arc`, all that a routing within this level and cost may use.

        None if there are more than `room`.
        """
        ascent, limits = self._ascent, Limits(self._incumbent.goal, level)
        if ascent and ascent.pricing.limits.level == level:
            return useful_pairs(ascent.pricing, ascent.best, most_cost, room, check)
        tariff = fractional.cost_tariff(limits, self._relaxed)
        tariff = tariff._replace(price=np.maximum(tariff.price, 0))
        return useful_pairs(Pricing(limits), tariff, most_cost, room, check)

    def _at(self, level: Number) -> Ascent:
        if self._ascent is None or self._ascent.pricing.limits.level != level:
            limits = Limits(self._incumbent.goal, level)
            tariff = fractional.cost_tariff(limits, self._relaxed)
            self._ascent = Ascent(Pricing(limits), tariff, self._incumbent.best)
        return self._ascent
