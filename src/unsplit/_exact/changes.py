"""The fewest changes to a start that reach a level: the best plan so far, and HiGHS's search."""

from __future__ import annotations

import math
from dataclasses import dataclass

from unsplit._exact.descent import PairsWithin, Solver, TooLarge, is_trusted
from unsplit._exact.highs import Answer
from unsplit._exact.model import Model, Question
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Home
from unsplit._model.problem.terms import Solution
from unsplit._runtime.clock import Slices


@dataclass
class Fewest:
    goal: Goal
    home: Home
    best: Solution
    least: int
    """No plan at the level of `best`, or below it, changes fewer of the pieces that count."""
    rests_on_highs: bool = False

    @property
    def count(self) -> int:
        return self._changes(self.best)

    def offer(self, solution: Solution | None) -> None:
        if solution is None or not self.goal.admits(solution):
            return
        if (solution.level, self._changes(solution)) < (self.best.level, self.count):
            self.best = solution

    def settle(self, pairs_within: PairsWithin, solver: Solver) -> Slices[None]:
        if (pairs := pairs_within(self.best.level, None)) is None:
            raise TooLarge
        question = Question(False, self.best.level, None, 1, restricted=True, for_changes=True)
        count = self.count
        model = Model(self.goal, question, pairs, self.home._replace(limit=count - 1))

        def take(answer: Answer) -> bool:
            if answer.values is not None:
                self.offer(model.solution(answer.values))
            if answer.bound == math.inf:
                self._take_bound(count)
            elif math.isfinite(answer.bound):
                self._take_bound(min(math.ceil(model.scale.bound(answer.bound)), count))
            return self.count <= self.least

        take((yield from solver(model.programme, take)))

    def _take_bound(self, bound: int) -> None:
        if self.least < bound <= self.count and is_trusted(self.goal.problem):
            self.least, self.rests_on_highs = bound, True

    def _changes(self, solution: Solution) -> int:
        return int(self.home.changed(solution.paths).sum())
