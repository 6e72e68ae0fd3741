"""The best routing and the best bounds so far, and when to stop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from unsplit._bounds.first import whole_cost
from unsplit._bounds.prices import Priced, Pricing
from unsplit._model.goal import Bounds, Goal, Solution
from unsplit._model.numbers import Number
from unsplit._runtime.clock import Clock, OutOfTime

_REPORT_SECONDS = 0.1
_FEWEST_ROUNDS, _MOST_ROUNDS = 30, 2000


@dataclass(frozen=True)
class Effort:
    search: bool = False
    exact: bool = False
    seed: int = 0
    clock: Clock = field(default_factory=Clock)
    report: Callable[[str, Goal, Solution, Bounds], bool] = lambda *_: False
    """Told the stage and the best so far; True ends the run."""
    hint: Solution | None = None
    """A lower level to start from, which may be over the budget."""


@dataclass
class Run:
    goal: Goal
    best: Solution
    bounds: Bounds
    effort: Effort
    stage: str = "improving"
    _prices: tuple[Number, Pricing, Priced] | None = None
    _reported: float = -_REPORT_SECONDS

    @property
    def is_optimal(self) -> bool:
        return self.goal.is_optimal(self.best, self.bounds)

    @property
    def level_is_least(self) -> bool:
        return self.best.level <= self.bounds.level

    def offer(self, solution: Solution | None) -> bool:
        """Keep the solution if, in exact arithmetic, it is better and within the guarantee."""
        goal = self.goal
        if solution and goal.rank(solution) < goal.rank(self.best) and goal.admits(solution):
            self.best = solution
            return True
        return False

    def prices_at(self, level: Number) -> tuple[Pricing, Priced]:
        """The best prices known for this level: at first, the fractional flow's."""
        if self._prices is None or self._prices[0] != level:
            assert self.goal.relaxed is not None
            pricing = Pricing(self.goal.problem, self.goal.outer_window(level).high)
            self._prices = level, pricing, pricing.start(self.goal.relaxed.price)
        return self._prices[1:]

    def raise_bound(self, level: Number, target: int, work: int, surcharges: bool) -> None:
        """Spend about this much work on the bound on cost, which is at most about `target`."""
        problem, (pricing, priced) = self.goal.problem, self.prices_at(level)
        if surcharges and not len(pricing.large):
            finer = Pricing(problem, pricing.high, surcharges=True)
            if work // finer.steps >= _FEWEST_ROUNDS:
                pricing, priced = finer, finer.adopt(priced)
        rounds = min(work // pricing.steps, _MOST_ROUNDS if surcharges else 2 * _FEWEST_ROUNDS)
        for best in pricing.ascend(priced, target, rounds if rounds >= _FEWEST_ROUNDS else 0):
            self._prices = level, pricing, best
            self.bounds = self.bounds.with_cost(level, whole_cost(problem, best.bound))
            self.check()

    def check(self) -> None:
        """Report progress. Raises OutOfTime at the limit, or when the user has had enough."""
        clock = self.effort.clock
        if clock.elapsed() - self._reported >= _REPORT_SECONDS:
            self._reported = clock.elapsed()
            if self.effort.report(self.stage, self.goal, self.best, self.bounds):
                raise OutOfTime
        clock.check()
