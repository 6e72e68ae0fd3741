"""Questions to HiGHS until the least level, and then the least cost, are known.

Each asks for the best routing that is strictly better than the best so far. With small numbers the
first answer is the optimum and its proof. With large ones the objective is coarse and only the rows
are exact, so the last question must be answered with "there is none".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from unsplit._exact.highs import Answer
from unsplit._exact.model import Model, Question, amount_unit
from unsplit._exact.programme import Programme, Scale
from unsplit._model.numbers import Array, Number, simplest
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import BY_HIGHS
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.terms import Solution
from unsplit._runtime.clock import Slices
from unsplit._runtime.supervisor import checkpoint

Solver = Callable[[Programme, Callable[[Answer], bool]], Slices[Answer]]
"""May pass on answers as they come; True in return means that no more are needed."""
PairsWithin = Callable[[Number, int | None], Array | None]

_BEFORE_HALVING = 4
_LARGEST_NEED = 10**11
"""In grains. A need is then at most three columns."""
_PLACES = 10**6
_NEGLIGIBLE = Fraction(1, 10_000)


class TooLarge(Exception):
    pass


def settle(incumbent: Incumbent, pairs_within: PairsWithin, solver: Solver) -> Slices[None]:
    """Bounds are about all routings. So what limits the routes has a descent of its own."""
    is_limited = bool(incumbent.home and incumbent.home.limit is not None)
    for for_level in (True, False) if incumbent.goal.lowers_cost else (True,):
        if incumbent.is_optimal or (for_level and incumbent.level_is_least):
            continue
        best = incumbent.best
        pairs = pairs_within(best.level, incumbent.goal.most_cost if for_level else best.cost)
        if pairs is None:
            raise TooLarge
        for restricted in (True, False) if is_limited else (False, True):
            descent = _Descent(incumbent, for_level, restricted)
            if not (yield from descent.run(pairs, solver)):
                return
            if not (restricted or descent.leaves_room()):
                break


def is_trusted(problem: Problem) -> bool:
    """On needs of many digits, HiGHS has been seen to prove what is false."""
    return not problem.shares_backups or problem.total_demand // problem.grain < _LARGEST_NEED


class _Descent:
    def __init__(self, incumbent: Incumbent, for_level: bool, restricted: bool) -> None:
        self._incumbent, self._goal = incumbent, incumbent.goal
        self._for_level, self._restricted = for_level, restricted
        self._is_whole = self._goal.problem.max_paths == 1
        self._level, self._best = incumbent.best.level, self._value(incumbent.best)
        self._bound: Number = 0

    def run(self, pairs: Array, solver: Solver) -> Slices[bool]:
        """False if HiGHS was stopped."""
        count = 0
        while not self._is_settled():
            checkpoint()
            before = self._best, self._bound
            has_finished = yield from self._ask(self._question(count), pairs, solver)
            if not has_finished and not self._is_settled():
                return False
            if not self._is_whole or (count and before == (self._best, self._bound)):
                break
            count += 1
        return True

    def leaves_room(self) -> bool:
        """The optimum was not one that may be returned, and the next best may yet be found."""
        value = self._value(self._incumbent.best)
        return value > self._best if self._is_whole else value - self._bound > value * _NEGLIGIBLE

    def _value(self, solution: Solution) -> Number:
        return solution.level if self._for_level else solution.cost

    def _is_settled(self) -> bool:
        """It also takes in what the search and the bounds have found meanwhile."""
        best, bounds = self._incumbent.best, self._incumbent.bounds
        known = bounds.level if self._for_level else bounds.cost_at(self._level)
        self._best, self._bound = min(self._best, self._value(best)), max(self._bound, known)
        return self._best <= self._bound

    def _question(self, count: int) -> Question:
        step, ceiling = self._step() * self._is_whole, self._best
        if self._is_whole:
            ceiling -= step
            if self._for_level and self._goal.aims_at_zero and not (count or self._bound):
                ceiling = 0  # the usual outcome, and the tightest model
            elif count >= _BEFORE_HALVING and count % 2 == 0:
                ceiling = max(ceiling - (ceiling - self._bound) // (2 * step) * step, self._bound)
        if self._for_level:
            return Question(True, ceiling, self._goal.most_cost, step, False, self._restricted)
        return Question(False, self._level, int(ceiling), step, count > 0, self._restricted)

    def _step(self) -> Number:
        """No value of whole amounts lies strictly between the best less this and the best."""
        goal, problem = self._goal, self._goal.problem
        if not self._for_level:
            return problem.cost_grain if self._is_whole else 1
        is_amount = self._is_whole and goal.criterion == "overload"
        return amount_unit(goal) if is_amount else goal.step_below(self._best)

    def _ask(self, question: Question, pairs: Array, solver: Solver) -> Slices[bool]:
        model, above = Model(self._goal, question, pairs, self._incumbent.home), self._best
        ceiling = question.level if self._for_level else question.cost
        assert ceiling is not None
        beyond = ceiling + question.step  # the least value above the ceiling
        if beyond < above and self._for_level and self._goal.stretches:
            beyond = self._goal.round_up(ceiling)  # its steps are uneven

        def take(answer: Answer) -> bool:
            if answer.values is not None:
                self._take_routes(model.solution(answer.values))
            if answer.bound == math.inf and self._is_whole:
                self._take_bound(beyond)
            elif math.isfinite(answer.bound):
                self._take_bound(min(self._proved(answer.bound, model.scale), beyond))
            return self._is_settled()

        answer = yield from solver(model.programme, take)
        take(answer)
        return answer.finished

    def _take_routes(self, solution: Solution | None) -> None:
        if solution is None:
            return
        goal, is_kept = self._goal, self._incumbent.offer(solution)
        counts = (
            solution.level <= self._level
            and not goal.exceeded(solution)
            and goal.window(solution.level).holds(solution.load)
            and goal.keeps_rules(solution)
        )
        if is_kept or (counts and not self._restricted):
            self._best = min(self._best, self._value(solution))

    def _take_bound(self, bound: Number) -> None:
        if not self._bound < bound <= self._best:  # above a known routing, it is plainly wrong
            return
        self._bound = bound
        if self._restricted or not is_trusted(self._goal.problem):
            return
        incumbent, goal = self._incumbent, self._goal
        if self._for_level:
            cannot_fit = goal.misfit_follows(bound) and goal.most_cost is None
            incumbent.learn(lambda bounds: bounds.with_level(bound, cannot_fit).with_note(BY_HIGHS))
        else:
            level, cost = self._level, int(bound)
            incumbent.learn(lambda bounds: bounds.with_cost(level, cost).with_note(BY_HIGHS))

    def _proved(self, claim: float, scale: Scale) -> Number:
        """What follows from HiGHS's bound, less its error."""
        bound, grain = scale.bound(claim), self._goal.problem.cost_grain
        if self._is_whole:
            return self._goal.round_up(bound) if self._for_level else -(-bound // grain) * grain
        # Shares may be finer than the step, so nothing is rounded up by more than the error.
        if 0 <= self._best - bound < min(self._step(), 3 * Fraction(scale.error) * scale.unit):
            return self._best
        return simplest(Fraction(bound * _PLACES // 1, _PLACES)) if self._for_level else bound // 1
