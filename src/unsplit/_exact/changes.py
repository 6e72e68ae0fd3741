"""The fewest changes to a start that reach a level: the best plan so far, and the bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from unsplit._exact.descent import PairsWithin, Solver, TooLarge, is_trusted
from unsplit._exact.highs import Answer, solve_programme
from unsplit._exact.model import Model, Question
from unsplit._exact.programme import Builder, Terms
from unsplit._model.numbers import Array
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Home
from unsplit._model.problem.terms import Solution
from unsplit._runtime.clock import Slices

_MOST_CELLS, _MOST_TERMS, _MOST_STEPS = 200, 100_000, 200


@dataclass
class Fewest:
    goal: Goal
    home: Home
    best: Solution
    least: int = 0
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
                self.take_bound(count)
            elif math.isfinite(answer.bound):
                self.take_bound(min(math.ceil(model.scale.bound(answer.bound)), count))
            return self.count <= self.least

        take((yield from solver(model.programme, take)))

    def take_bound(self, bound: int) -> None:
        if self.least < bound <= self.count and is_trusted(self.goal.problem):
            self.least, self.rests_on_highs = bound, True

    def _changes(self, solution: Solution) -> int:
        return int(self.home.changed(solution.paths).sum())


class Cover(NamedTuple):
    """The cells that the pieces at home overfill, the fullest first. Enough must leave each."""

    excess: Array
    relief: Terms
    """By cell and piece."""
    piece_count: int

    def least_by_cells(self) -> int:
        """No piece is counted for two cells."""
        is_free, least = np.ones(self.piece_count, bool), 0
        for cell, excess in enumerate(self.excess.tolist()):
            _, users, relief = self.relief.where(self.relief.rows == cell)
            if (left := excess - relief[~is_free[users]].sum()) > 0:
                least += 1 + int((np.cumsum(np.sort(relief[is_free[users]])[::-1]) < left).sum())
                is_free[users] = False
        return least

    def least_by_highs(self, most: int, seconds: float) -> int:
        """For all the cells at once. `most` pieces are known to be enough."""
        if not 0 < len(self.relief.rows) <= _MOST_TERMS:
            return 0
        model, (users, user) = Builder(), np.unique(self.relief.columns, return_inverse=True)
        leaves = model.columns(len(users), True)
        model.at_most(self.relief._replace(columns=leaves[user]).times(-1), -self.excess)
        programme, scale = model.minimising(Terms.of(0, leaves, 1), most, 1)
        bound = solve_programme(programme, _MOST_STEPS, seconds).bound
        return math.ceil(scale.bound(bound)) if math.isfinite(bound) else 0


def cover_of(fewest: Fewest) -> Cover:
    """Where backups are not shared."""
    goal, problem = fewest.goal, fewest.goal.problem
    paths = fewest.home.paths.only(fewest.home.counts).packed()
    amounts = np.where(paths.lengths > 0, problem.shares, 0)
    excess = goal.load(paths, amounts) - goal.outer_window(fewest.best.level).high
    cells = np.argsort(-excess, kind="stable")[: min((excess > 0).sum(), _MOST_CELLS)]
    sizes, rows = problem.loads.carried(slice(None), amounts), problem.row[paths.arcs]
    piece, parts = np.arange(len(amounts)).repeat(paths.lengths), []
    for place, cell in enumerate(cells.tolist()):
        state, row = divmod(cell, problem.row_count)
        users, uses = np.unique(piece[rows == row], return_counts=True)
        parts.append(Terms.of(place, users, sizes[state][users].astype(object) * uses))
    return Cover(excess[cells], Terms.of(0, [], 0).plus(*parts), len(amounts))
