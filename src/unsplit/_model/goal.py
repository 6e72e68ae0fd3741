"""What "better" means for each objective, in exact integers.

Every objective is a *level* to lower first and a cost to lower second. A level stands for a window
of loads on each row: capacities widened by an overload, stretched by a congestion, or a band round
the fractional flow.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Array, Number, dot, magnitude, sized_for
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.relaxation import Relaxation
from unsplit._model.routing import Measure


class Solution(NamedTuple):
    """A path and an amount for each piece, with the rows' loads and their exact worth."""

    paths: Paths
    amounts: Array
    load: Array
    level: Number
    cost: int


class Window(NamedTuple):
    low: Array
    high: Array


@dataclass(frozen=True)
class Bounds:
    """What is proved about every routing."""

    level: Number = 0
    costs: dict[Number, int] = field(default_factory=dict)
    """No routing at or below the key's level costs less."""
    cannot_fit: bool = False
    notes: tuple[str, ...] = ()

    def cost_at(self, level: Number) -> int:
        return max((cost for key, cost in self.costs.items() if key >= level), default=0)

    def with_cost(self, level: Number, cost: int) -> Bounds:
        return replace(self, costs={**self.costs, level: max(cost, self.cost_at(level))})

    def with_note(self, note: str) -> Bounds:
        return replace(self, notes=(*self.notes, note))


@dataclass(frozen=True, eq=False)
class Goal:
    problem: Problem
    objective: str | None
    """None when rounding a user's flow."""
    measure: Measure
    reference: Window
    """The window at level 0; for congestion, `high` is the window at level 1."""
    guarantee: Guarantee
    arc_flow: Array
    """The fractional flow."""
    budget: int | None
    """The most that a solution may cost."""
    relaxed: Relaxation | None = None

    @cached_property
    def flow(self) -> Array:
        """The fractional flow, by row."""
        return self.problem.by_row(self.arc_flow)

    def load(self, paths: Paths, amounts: Array) -> Array:
        problem = self.problem
        return problem.by_row(paths.loads(amounts, len(problem.tail)).astype(amounts.dtype))

    def solution(self, paths: Paths, amounts: Array, load: Array | None = None) -> Solution:
        load = self.load(paths, amounts) if load is None else load
        return Solution(paths, amounts, load, self.level(load), dot(load, self.problem.row_cost))

    def level(self, load: Array) -> Number:
        if self.measure == "congestion":
            return self.problem.congestion(load)
        low, high = self.reference
        return int(max((load - high).max(initial=0), (low - load).max(initial=0)))

    def window(self, level: Number) -> Window:
        """The loads that are at or below this level."""
        problem, (low, high) = self.problem, self.reference
        if self.measure == "congestion":
            return Window(low, _capped(problem, high, level, 0, problem.limited))
        return Window(np.maximum(low - level, 0), np.minimum(high + level, problem.total_demand))

    def outer_window(self, level: Number) -> Window:
        """For proofs. Split demands need not have whole amounts, so it is rounded outward."""
        low, high = self.window(level)
        if self.measure == "congestion" and self.problem.max_paths > 1:
            high = np.where(self.allowed.high > 0, high + 1, high)
        return Window(low, high)

    def step_below(self, level: Number) -> Number:
        """How far it is to the next lower level that whole amounts can give."""
        if self.measure != "congestion":
            return 1
        problem = self.problem
        grain = int(np.gcd.reduce(problem.demands)) if problem.max_paths == 1 else 1
        capacities = set(self.reference.high[problem.limited].tolist()) - {0}
        below = (Fraction(math.ceil(Fraction(level * c, grain)) - 1, c) for c in capacities)
        return level - grain * max(below, default=0)

    @cached_property
    def allowed(self) -> Window:
        """The loads that keep the guarantee."""
        problem, promise = self.problem, self.guarantee
        if self.objective is None:
            low, high = within_band(problem, self.flow, promise)
            return Window(low, np.where(self.flow > 0, high, 0))
        low, high = np.zeros_like(problem.lower), np.full_like(problem.lower, problem.total_demand)
        if promise.shortfall is not None:
            low = np.maximum(problem.lower - int(promise.shortfall * problem.scale), 0)
        if promise.capacity:
            factor, slack = promise.capacity
            high = _capped(problem, problem.true_capacity, factor, slack, problem.limited)
        if self.relaxed and self.relaxed.congestion is not None:  # its congestion would be infinite
            high = np.where(problem.limited & (problem.true_capacity == 0), 0, high)
        if self.measure == "congestion":
            low = np.maximum(low, self.reference.low)
        return Window(low, high)

    def admits(self, solution: Solution) -> bool:
        (low, high), load = self.allowed, solution.load
        cheap = self.budget is None or solution.cost <= self.budget
        return cheap and bool(((low <= load) & (load <= high)).all())

    def rank(self, solution: Solution) -> tuple[Number, int]:
        """Less is better."""
        return solution.level, 0 if self.objective is None else solution.cost

    def is_optimal(self, solution: Solution, bounds: Bounds) -> bool:
        return self.rank(solution) <= (bounds.level, bounds.cost_at(solution.level))


def objective_goal(objective: str, relaxed: Relaxation, promise: Guarantee, load: Array) -> Goal:
    """The goal of `solve`, whose rounding gave `load`."""
    problem = relaxed.problem
    measure: Measure = "overload"
    reference = Window(problem.lower, problem.capacity)
    if objective == "congestion":  # lower bounds are missed by no more than they already are
        low = np.maximum(problem.lower - problem.shortfall(load), 0)
        measure, reference = "congestion", Window(low, problem.true_capacity)
    budget = dot(relaxed.flow, problem.cost) if objective == "cost" else None
    return Goal(problem, objective, measure, reference, promise, relaxed.flow, budget, relaxed)


def deviation_goal(problem: Problem, flow: Array, guarantee: Guarantee) -> Goal:
    """The goal of `round_flow`, for a flow by arc."""
    budget = dot(flow, problem.cost) if guarantee.keeps_cost else None
    by_row = problem.by_row(flow)
    return Goal(problem, None, "deviation", Window(by_row, by_row), guarantee, flow, budget)


def within_band(problem: Problem, flow: Array, guarantee: Guarantee) -> Window:
    """The loads that the guarantee's band round a flow, by row, allows."""
    low, high = np.zeros_like(flow), np.full_like(flow, problem.total_demand)
    if guarantee.upper:
        high = _capped(problem, flow, *guarantee.upper, True)
    if guarantee.lower:
        low = np.maximum(-_floor(problem, -flow, guarantee.lower), 0).astype(flow.dtype)
    return Window(low, high)


def _capped(problem: Problem, base: Array, factor: Number, slack: Number, where: object) -> Array:
    """`factor·base + slack`, rounded down; the total demand where that is less or none applies."""
    most = problem.total_demand
    limit = _floor(problem, base, Band(factor, slack))
    limit = np.minimum(sized_for(limit, max(most, magnitude(limit))), most)
    limit[~np.broadcast_to(np.asarray(where), limit.shape)] = most
    return limit.astype(problem.demands.dtype)


def _floor(problem: Problem, base: Array, band: Band) -> Array:
    above, below = band.factor.numerator, band.factor.denominator
    slack = math.floor(band.slack * problem.scale)
    reach = max(magnitude(base), 1) * max(above, 1) + slack + below
    return sized_for(base, reach) * above // below + slack
