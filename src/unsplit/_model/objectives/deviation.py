"""The goal of `round_flow`: the least distance of a load from the user's flow."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

import numpy as np

from unsplit._model.guarantee import Guarantee
from unsplit._model.numbers import Array, Number, dot
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Solution, Window, any_load, within_band


class Deviation(Goal):
    name = None
    measure = "deviation"
    noun = "largest deviation"
    lowers_cost = False

    @classmethod
    def from_flow(cls, problem: Problem, flow: Array, guarantee: Guarantee) -> Self:
        """`flow` is by arc. An edge may be used only in its direction."""
        budget = dot(flow, problem.cost) if guarantee.keeps_cost else None
        by_row = problem.by_row(flow)
        low, high = within_band(problem, by_row, guarantee)
        allowed = Window(low, np.where(by_row > 0, high, 0))
        return cls(problem, Window(by_row, by_row), allowed, budget, flow > 0)

    def unbanded(self, keep_cost: bool) -> Self:
        """With no theorem's limits, but for the cost if the user asked to keep it."""
        return replace(
            self, allowed=any_load(self.problem), budget=self.budget if keep_cost else None
        )

    def excludes_any(self, wider: Deviation, level: Number) -> bool:
        """Whether this goal may bar a routing, at or under the level, that `wider` admits."""
        assert self.usable is not None
        if self.budget != wider.budget or not self.usable.all():
            return True
        return not all(map(self.allowed.holds, self.window(level)))

    def round_up(self, bound: Number) -> Number:
        return -(-bound // 1)

    def misfit_follows(self, bound: Number) -> bool:
        return False

    def rank(self, solution: Solution) -> tuple[Number, int]:
        return solution.level, 0
