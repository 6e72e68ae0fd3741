"""The goal of `round_flow`: the least distance of a load from the user's flow."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

import numpy as np

from unsplit._model.guarantee import Guarantee
from unsplit._model.numbers import Array, Number, dot
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Window, any_load, within_band
from unsplit._model.problem.terms import COST, LEVEL, Solution


class Deviation(Goal):
    name = None
    criterion = "deviation"
    noun = "largest deviation"
    lowered = (LEVEL,)

    @classmethod
    def from_flow(cls, problem: Problem, flow: Array, guarantee: Guarantee) -> Self:
        """`flow` is by arc. An edge may be used only in its direction."""
        limits = {COST: dot(flow, problem.cost)} if guarantee.keeps_cost else {}
        by_row = problem.by_row(flow)
        low, high = within_band(problem, by_row, guarantee)
        allowed = Window(low, np.where(by_row > 0, high, 0))
        return cls(problem, Window(by_row, by_row), allowed, limits, flow > 0)

    def widened(self, keep_cost: bool) -> Self:
        """Over all routings, or those within the flow's cost if the user asked to keep it."""
        problem, limits = self.problem, self.limits if keep_cost else {}
        every_arc = np.ones(len(problem.tail), bool)
        return replace(self, allowed=any_load(problem), limits=limits, usable=every_arc)

    def excludes_any(self, wider: Deviation, level: Number) -> bool:
        """Whether this goal may bar a routing, at or under the level, that `wider` admits."""
        assert self.usable is not None
        if self.limits != wider.limits or not self.usable.all():
            return True
        return not all(map(self.allowed.holds, self.window(level)))

    def breach(self, solution: Solution) -> str | None:
        """What routes that only the widened goal admits do, in words."""
        assert self.usable is not None
        if self.exceeded(solution):
            return "cost more than the flow"
        if not self.usable[solution.paths.packed().arcs].all():
            return "go where the flow does not"
        return None if self.allowed.holds(solution.load) else "leave its band"

    def round_up(self, bound: Number) -> Number:
        return -(-bound // 1)

    def misfit_follows(self, bound: Number) -> bool:
        return False
