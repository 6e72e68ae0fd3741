"""Raises the incumbent's bounds a slice at a time, and keeps its place between slices."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from unsplit._bounds import fractional
from unsplit._bounds.climbs import CostClimb, LevelClimb, ValueClimb
from unsplit._bounds.compiled import NotCompiled
from unsplit._bounds.fixing import useful_pairs
from unsplit._bounds.limits import Limits
from unsplit._bounds.prices import Pricing
from unsplit._model.numbers import Array, Number, Rationals, times
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation

_MOST_USES, _MOST_ARCS, _MOST_TREE_WORK = 1_000_000, 200_000, 20_000_000
"""Past these, one round of an ascent takes seconds."""
_GUIDING_ROUNDS = 8
_SECONDS_TO_COMPILE = 0.2


class Bounder:
    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed, goal = incumbent, relaxed, incumbent.goal
        self._level = (ValueClimb if goal.may_leave_out else LevelClimb)(incumbent, relaxed)
        self._cost: CostClimb | None = None
        self._priced_at, self._lead = incumbent.best.level, 0
        self._queue, self._lock = threading.Lock(), threading.Lock()
        self._tree_work = len(goal.problem.tail) * len(np.unique(goal.problem.origins))
        uses = int(incumbent.best.paths.lengths.sum())
        is_small = len(goal.problem.tail) <= _MOST_ARCS and self._tree_work <= _MOST_TREE_WORK
        self._can_climb = is_small and 0 < uses <= _MOST_USES

    def guide(self, level: Number, work: int) -> Rationals:
        """Prices by row, in the units of cost, to guide a search at this level."""
        if not self._has_cost_climb(level) or self._tree_work * _GUIDING_ROUNDS > work:
            return self._relaxed.price
        with self._turn(), contextlib.suppress(NotCompiled):
            climb = self._cost_climb(level)
            while climb.ascent.work < work and climb.ascent.rounds < _GUIDING_ROUNDS:
                climb.step(surcharged=False)
                self._incumbent.check()
            price, unit = climb.ascent.best.price, climb.ascent.best.unit
            assert unit
            return Rationals(times(price, unit.numerator), unit.denominator)
        return self._relaxed.price

    def advance(self, work: int) -> bool:
        """Spend about this much work on the bounds. False if more would bring nothing for now.

        It may run on a thread beside the search: of the incumbent it writes only `bounds`.
        """
        try:
            while work > 0:
                with self._turn():
                    if (done := self._step()) is None:
                        return False
                work -= done
                self._incumbent.check()
        except NotCompiled:
            time.sleep(_SECONDS_TO_COMPILE)
        return True

    def useful_pairs(
        self, level: Number, most_cost: int | None, room: int, check: Callable[[], None]
    ) -> Array | None:
        """As `piece·arc_count + arc`, all that a routing within this level and cost may use.

        None if there are more than `room`.
        """
        if self._cost and self._cost.level == level:
            ascent = self._cost.ascent
            return useful_pairs(ascent.pricing, ascent.best, most_cost, room, check)
        limits = Limits(self._incumbent.goal, level)
        tariff = fractional.cost_tariff(limits, self._relaxed)
        tariff = tariff._replace(price=np.maximum(tariff.price, 0))
        return useful_pairs(Pricing(limits), tariff, most_cost, room, check)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        """With one lock, the thread that lets it go takes it again, and the other may starve."""
        with self._queue:
            self._lock.acquire()
        try:
            yield
        finally:
            self._lock.release()

    def _step(self) -> int | None:
        """The work of one round; None if there is nothing to do."""
        incumbent, best = self._incumbent, self._incumbent.best
        if incumbent.is_optimal:
            return None
        for_level = self._can_climb and not incumbent.level_is_least and self._level.is_open()
        # While a fit is hoped for, its cost is as likely to be the gap as the level is.
        hopes = incumbent.goal.aims_at_zero and not incumbent.bounds.level
        level = 0 if hopes else best.level
        if (hopes or incumbent.level_is_least) and self._has_cost_climb(level):
            climb = self._cost_climb(level)
            if climb.is_open() and not (for_level and self._lead > 0):
                self._lead += (work := climb.step()) * for_level
                return work
        if for_level:
            self._lead -= 3 * (work := self._level.step())
            return work
        if best.level == self._priced_at or not best.cost:
            return None
        self._priced_at = best.level
        if proof := fractional.cost_proof(Limits(incumbent.goal, best.level), self._relaxed):
            incumbent.bounds = incumbent.bounds.with_cost_proof(best.level, proof)
        return self._tree_work

    def _has_cost_climb(self, level: Number) -> bool:
        goal = self._incumbent.goal
        has_spare = goal.may_leave_out or (goal.sums_rows and level)
        return self._can_climb and not has_spare and bool(self._incumbent.best.cost)

    def _cost_climb(self, level: Number) -> CostClimb:
        if self._cost is None or self._cost.level != level:
            self._cost = CostClimb(self._incumbent, self._relaxed, level)
        return self._cost
