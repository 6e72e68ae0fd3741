"""Lower bounds, each with its certificate."""

from __future__ import annotations

from collections.abc import Callable

from unsplit._bounds.first import first_bounds, whole_cost
from unsplit._bounds.fixing import useful_pairs
from unsplit._bounds.prices import Priced, Pricing
from unsplit._model.goal import Goal, Solution
from unsplit._model.incumbent import Incumbent
from unsplit._model.numbers import Array, Column, Number
from unsplit._model.relaxation import Relaxation

__all__ = ["Bounder", "first_bounds"]

_FEWEST_ROUNDS, _MOST_ROUNDS = 30, 2000


class Bounder:
    """Raises the incumbent's bounds a slice at a time, and keeps its place between slices."""

    def __init__(self, incumbent: Incumbent, relaxed: Relaxation) -> None:
        self._incumbent, self._relaxed = incumbent, relaxed
        self._prices: tuple[Number, Pricing, Priced] | None = None
        self._done: Solution | None = None

    def guide(self, level: Number, work: int) -> Column:
        """Prices by row, in the units of cost, to guide a search at this level."""
        if not self._incumbent.goal.problem.has_one_source:
            return self._relaxed.price
        self._raise(level, self._at(level)[1].bound * 101 // 100 + 1, work, surcharges=False)
        pricing, priced = self._at(level)
        return pricing.unscaled(priced.price)

    def advance(self, work: int) -> bool:
        """Spend about this much work on the bounds. False if more would bring nothing for now.

        It may run on a thread beside the search: it reads `best` once, and writes only `bounds`.
        """
        best, goal = self._incumbent.best, self._incumbent.goal
        if self._done is None and goal.problem.has_one_source and not goal.may_leave_out:
            self._raise(best.level, best.cost, work, surcharges=True)
        self._done = best
        return False

    def useful_pairs(
        self, level: Number, most_cost: int | None, room: int, check: Callable[[], None]
    ) -> Array | None:
        """As `piece·arc_count + arc`, all that a routing within this level and cost may use.

        None if there are more than `room`.
        """
        return useful_pairs(*self._at(level), most_cost, room, check)

    def _at(self, level: Number) -> tuple[Pricing, Priced]:
        if self._prices is None or self._prices[0] != level:
            goal: Goal = self._incumbent.goal
            pricing = Pricing(goal.problem, goal.outer_window(level).high)
            self._prices = level, pricing, pricing.start(self._relaxed.price)
        return self._prices[1:]

    def _raise(self, level: Number, target: int, work: int, surcharges: bool) -> None:
        incumbent = self._incumbent
        problem, (pricing, priced) = incumbent.goal.problem, self._at(level)
        if surcharges and not len(pricing.large):
            finer = Pricing(problem, pricing.high, surcharges=True)
            if work // finer.steps >= _FEWEST_ROUNDS:
                pricing, priced = finer, finer.adopt(priced)
        rounds = min(work // pricing.steps, _MOST_ROUNDS if surcharges else 2 * _FEWEST_ROUNDS)
        for best in pricing.ascend(priced, target, rounds if rounds >= _FEWEST_ROUNDS else 0):
            self._prices = level, pricing, best
            incumbent.bounds = incumbent.bounds.with_cost(level, whole_cost(problem, best.bound))
            incumbent.check()
