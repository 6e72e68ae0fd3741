"""Raising the incumbent's bounds a slice at a time, by an ascent for the cost or for the level.

A small solve ends before any ascent begins, so they are imported when they are first needed.
"""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from unsplit._bounds import first
from unsplit._bounds.limits import Limits, NotCompiled
from unsplit._bounds.parameters import ASCENT
from unsplit._model.numbers import Number, Rationals, times
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._runtime.clock import Clock

if TYPE_CHECKING:
    from unsplit._bounds.branches import BranchBound
    from unsplit._bounds.design import DesignBound
    from unsplit._bounds.failures import FailureBound
    from unsplit._bounds.mirrored import MirroredBound
    from unsplit._bounds.rising import CostBound, LevelBound, ValueBound


class Bounder:
    """The worker that raises the bounds: the first ones, and then one round of ascent a step."""

    stage = "bounding"

    def __init__(
        self, incumbent: Incumbent, relaxed: Relaxation | None, clock: Clock | None = None
    ) -> None:
        if incumbent.goal.problem.bundles:
            from unsplit._bounds.together import seen_as_one

            incumbent = seen_as_one(incumbent)
        self._incumbent, self._flow, self._clock = incumbent, relaxed, clock or Clock()
        self._cost: CostBound | None = None
        self._design = _design_bound(incumbent)
        goal = incumbent.goal
        self._may_choose = goal.buys and bool(goal.optional.any())
        """A design may leave demands out. Only its own bounds know which, and at what price."""
        self.first_steps: list[Callable[[], object]] = []
        """Those that are still to do. Each may be begun again if it was cut short."""
        if goal.may_leave_out or not self._may_choose:
            self.first_steps += first.level_steps(incumbent, relaxed)
        if self._design:
            self.first_steps.append(self._design.step)
            if goal.may_leave_out and self._level:
                self.first_steps.append(self._level.step)
        elif relaxed and not self._may_choose:
            self.first_steps.append(partial(first.bound_costs, incumbent, relaxed))
        self._priced_at, self._lead = incumbent.best.level, 0

    def step(self) -> int:
        run = self._incumbent
        if run.awaits_prices:
            assert run.priced_level is not None
            run.prices = self._guide(run.priced_level)
        elif self.first_steps:
            (step := self.first_steps[0])()
            self.first_steps = [other for other in self.first_steps if other is not step]
        elif self._flow is None:
            return 0
        else:
            try:
                return (self._step() or 0) + (self._mirrored.step() if self._mirrored else 0)
            except NotCompiled:
                time.sleep(ASCENT.seconds_to_compile)
        return 1

    @property
    def is_branching(self) -> bool:
        """Cases gain faster than HiGHS does, and have a certificate, so it waits for them."""
        problem = self._incumbent.goal.problem
        has_cases = self._flow is not None and problem.loads.states > 1
        return bool(
            has_cases
            and not self._may_choose
            and not problem.shares_backups
            and self._level
            and self._level.is_open()
        )

    def give_up(self) -> None:
        """Raise no more bounds, and give the search no prices."""
        self.first_steps, self._flow = [], None

    @property
    def _relaxed(self) -> Relaxation:
        assert self._flow is not None
        return self._flow

    @cached_property
    def _tree_work(self) -> int:
        problem = self._incumbent.goal.problem
        return len(problem.tail) * problem.commodity_count

    @cached_property
    def _can_ascend(self) -> bool:
        """A fork is between two ways of one path, and a knapsack has one size for each item.

        So there is no ascent with backups, or with several states.
        """
        problem, uses = self._incumbent.goal.problem, int(self._incumbent.best.paths.lengths.sum())
        is_small = len(problem.tail) <= ASCENT.arcs and self._tree_work <= ASCENT.arcs_in_all_trees
        is_plain = problem.loads.states == 1 and not problem.commodities.protect.any()
        return is_small and 0 < 2 * uses <= ASCENT.uses and is_plain

    @cached_property
    def _level(self) -> LevelBound | ValueBound | BranchBound | FailureBound | DesignBound | None:
        goal = self._incumbent.goal
        if self._design and goal.may_leave_out:
            from unsplit._bounds.design import BudgetBound

            return BudgetBound(self._incumbent, goal.problem)
        if self._may_choose:
            return None
        if goal.problem.shares_backups:
            from unsplit._bounds.failures import FailureBound

            return FailureBound(self._incumbent, self._clock)
        if goal.problem.loads.states > 1:
            from unsplit._bounds.branches import BranchBound

            return BranchBound(self._incumbent, self._relaxed)
        if not self._can_ascend:
            return None
        from unsplit._bounds.rising import LevelBound, ValueBound

        return (ValueBound if goal.may_leave_out else LevelBound)(self._incumbent, self._relaxed)

    @cached_property
    def _mirrored(self) -> MirroredBound | None:
        if not self._incumbent.goal.problem.bundles:
            return None
        from unsplit._bounds.mirrored import MirroredBound

        applies = MirroredBound.applies(self._incumbent.goal)
        return MirroredBound(self._incumbent, self._relaxed) if applies else None

    def _guide(self, level: Number) -> Rationals:
        """Prices by cell, in the units of cost, to guide a search at this level."""
        problem, (rounds, work) = self._incumbent.goal.problem, ASCENT.guiding
        if self._flow is None:
            return Rationals(np.zeros(len(problem.capacity), np.int64))
        work = min(work, ASCENT.guiding_per_arc * len(problem.tail))
        if not self._can_raise_cost(level) or self._tree_work * rounds > work:
            return self._flow.price
        with contextlib.suppress(NotCompiled):
            ascent = (bound := self._cost_bound(level)).ascent
            while ascent.work < work and ascent.rounds < rounds and not ascent.is_full:
                bound.step(surcharged=False)
            price, unit = ascent.best.price, ascent.best.unit
            assert unit
            return Rationals(times(price, unit.numerator), unit.denominator)
        return self._flow.price

    def _step(self) -> int | None:
        """The work of one round; None if there is nothing to do."""
        incumbent, best = self._incumbent, self._incumbent.best
        if incumbent.is_optimal:
            return None
        rising = None if incumbent.level_is_least else self._level
        for_level = bool(rising and rising.is_open())
        # While a fit is hoped for, its cost is as likely to be the gap as the level is.
        hopes = incumbent.goal.hopes_to_fit(incumbent.bounds)
        level = 0 if hopes else best.level
        design = self._design if self._design and level <= self._design.level else None
        if for_level and incumbent.goal.may_leave_out:  # under a budget, the gap is in the value
            design = None
        if design or ((hopes or incumbent.level_is_least) and self._can_raise_cost(level)):
            bound = design or self._cost_bound(level)
            if bound.is_open() and not (for_level and self._lead > 0):
                self._lead += (work := bound.step()) * for_level
                return work
        if rising and for_level:
            self._lead -= 3 * (work := rising.step())
            return work
        if best.level == self._priced_at or not best.cost or self._may_choose:
            return None
        self._priced_at = best.level
        if proof := first.cost_proof(Limits(incumbent.goal.unshared, best.level), self._relaxed):
            incumbent.learn(lambda bounds: bounds.with_cost_proof(best.level, proof))
        return self._tree_work

    def _can_raise_cost(self, level: Number) -> bool:
        goal = self._incumbent.goal
        has_spare = goal.may_leave_out or self._may_choose or goal.stretch(level, False).spare
        return self._can_ascend and not has_spare and bool(self._incumbent.best.cost)

    def _cost_bound(self, level: Number) -> CostBound:
        from unsplit._bounds.rising import CostBound

        if self._cost is None or self._cost.level != level:
            self._cost = CostBound(self._incumbent, self._relaxed, level)
        return self._cost


def _design_bound(incumbent: Incumbent) -> DesignBound | None:
    if not incumbent.goal.buys:
        return None
    from unsplit._bounds.design import DesignBound

    problem = incumbent.goal.problem
    return DesignBound(incumbent, problem) if DesignBound.applies(problem) else None
