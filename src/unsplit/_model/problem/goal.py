"""What "better" means, in exact integers.

A goal is a list of terms to lower in turn, and limits on others. The first is a *level*, which
allows each row a window of loads: capacities widened by an overload, stretched by a congestion, or
a band round the fractional flow. Each kind of level is a subclass, in `objectives/`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Array, Number, magnitude, simplest, sized_for, total
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Bounds
from unsplit._model.problem.terms import COST, LEVEL, Solution, Term, limits_of


class Window(NamedTuple):
    low: Array
    high: Array

    def holds(self, load: Array) -> bool:
        return bool(((self.low <= load) & (load <= self.high)).all())


def any_load(problem: Problem) -> Window:
    return Window(np.zeros_like(problem.lower), np.full_like(problem.lower, problem.total_demand))


def within_limits(problem: Problem, guarantee: Guarantee) -> Window:
    """The loads that the guarantee's claims on capacities and lower bounds allow."""
    low, high = any_load(problem)
    if guarantee.shortfall is not None:
        low = np.maximum(problem.lower - math.floor(guarantee.shortfall * problem.scale), 0)
    if guarantee.capacity:
        high = capped(problem, problem.true_capacity, *guarantee.capacity, problem.limited)
    return Window(low, high)


def within_band(problem: Problem, flow: Array, guarantee: Guarantee) -> Window:
    """The loads that the guarantee's band round a flow, by row, allows."""
    low, high = np.zeros_like(flow), np.full_like(flow, problem.total_demand)
    if guarantee.upper:
        high = capped(problem, flow, *guarantee.upper, True)
    if guarantee.lower:
        low = np.maximum(-_floor(problem, -flow, guarantee.lower), 0).astype(flow.dtype)
    return Window(low, high)


def capped(problem: Problem, base: Array, factor: Number, slack: Number, where: object) -> Array:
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
    base = sized_for(base, reach)
    return (base if above == below else base * above // below) + slack


Criterion = Literal["cost", "overload", "congestion", "deviation", "total-overload", "unserved"]
Relaxed = Literal["capacity", "congestion", "total-overload", "unserved"]
"""What the fractional flow lowers before its cost; under `capacity` it must fit."""


class Stretch(NamedTuple):
    """At some level a row holds `factor·capacity + slack`, or less than that if it is `strict`."""

    factor: Number = 1
    slack: Number = 0
    strict: bool = False
    spare: Number = 0
    """The total overload or the value left out, where the level is that."""


class Gauge(NamedTuple):
    """A row's level is how far its load is past `bottom` or `top`, over `unit`."""

    bottom: Array
    top: Array
    unit: Array


@dataclass(frozen=True, eq=False)
class Goal:
    """The level is the most by which a load leaves `reference`, unless a subclass differs."""

    name: ClassVar[str | None]
    """None when rounding a user's flow."""
    help: ClassVar[str]
    criterion: ClassVar[Criterion] = "overload"
    noun: ClassVar[str] = "overload"
    """The level, in a sentence."""
    relaxed: ClassVar[Relaxed] = "capacity"
    keeps_cost: ClassVar[bool] = False
    """No routing may cost more than the fractional flow."""
    aims_at_zero: ClassVar[bool] = False
    """Level 0 is the usual outcome, and then the gap is that of the cost."""
    sums_rows: ClassVar[bool] = False
    """The level adds up what the rows exceed."""
    lowered: ClassVar[tuple[Term, ...]] = (LEVEL, COST)
    stretches: ClassVar[bool] = False
    """The level is a factor on the capacities, so one of 0 holds nothing at any level."""
    may_leave_out: ClassVar[bool] = False
    """The level is the value left out. Under another, only a demand with a penalty may be."""
    buys: ClassVar[bool] = False
    """Its problem has the network's fixed costs and modules."""
    refuses: ClassVar[tuple[str, ...]] = ()
    """The options that it cannot honour: `lower`, `max_paths`, `share_backups`, `bundles`."""

    problem: Problem
    reference: Window
    """The window at level 0; for congestion, `high` is the window at level 1."""
    allowed: Window
    """The loads that keep the guarantee."""
    limits: Mapping[Term, int] = field(default_factory=dict)
    usable: Array | None = None
    """By arc, where not all may be used."""

    @classmethod
    def of(cls, problem: Problem, promise: Guarantee, load: Array, flow_cost: Number) -> Self:
        """The goal of `solve`, whose rounding gave `load` and `promise`."""
        # With several commodities the promise is a level, which every improvement keeps.
        allowed = within_limits(problem, promise) if problem.is_one_commodity else any_load(problem)
        limits = limits_of(problem)
        if cls.keeps_cost:
            limits[COST] = int(flow_cost * problem.scale * problem.cost_scale)
        return cls(problem, Window(problem.lower, problem.capacity), allowed, limits)

    @property
    def lowers_cost(self) -> bool:
        return COST in self.lowered

    @property
    def most_cost(self) -> int | None:
        return self.limits.get(COST)

    def on(self, problem: Problem) -> Self:
        """The same objective on another problem, to bound this one by."""
        return self.of(problem, Guarantee(0), 0 * problem.capacity, 0)

    @cached_property
    def unshared(self) -> Goal:
        """Where backups are shared, that of the routes alone. They are at no higher a level."""
        return self.on(self.problem.unshared) if self.problem.shares_backups else self

    @classmethod
    def promise(cls, problem: Problem, most: Array) -> Guarantee:
        """What holds for every routing that is no worse than one with the loads `most`."""
        return Guarantee(0, capacity=Band(1, problem.amount(problem.overload(most))))

    def level(self, load: Array, amounts: Array) -> Number:
        low, high = self.reference
        return int(max((load - high).max(initial=0), (low - load).max(initial=0)))

    def window(self, level: Number) -> Window:
        """No routing at or below this level has a load outside it."""
        (low, high), most = self.reference, self.problem.total_demand
        return Window(np.maximum(low - level, 0), np.minimum(high + min(level, most), most))

    def outer_window(self, level: Number) -> Window:
        """For proofs: it also holds for split demands whose amounts are not whole."""
        return self.window(level)

    def round_up(self, bound: Number) -> Number:
        """The least level from `bound` up that whole demands can give."""
        problem, (low, high) = self.problem, self.reference
        if bound <= 0 or problem.max_paths > 1:
            return max(bound, 0)
        least, grain = -(-bound // 1), problem.grain
        rests = {*(-high[problem.limited] % grain).tolist(), *(low[low > 0] % grain).tolist()}
        return int(least + min(((rest - least) % grain for rest in rests), default=0))

    def step_below(self, level: Number) -> Number:
        """No level of whole amounts lies strictly between `level` less this and `level`."""
        return 1

    def halfway(self, least: Number, most: Number) -> Number:
        step = self.step_below(most)
        return least + (most - least) // (2 * step) * step

    def aim(self, best: Number, wanted: Number) -> Number:
        """The level for a search to aim at: near `wanted`, and below `best`."""
        return math.floor(wanted)

    def held(self, level: Number) -> Window:
        """Moves that add nothing to the loads outside this window keep the level."""
        return self.window(level)

    def stretch(self, level: Number, below: bool) -> Stretch:
        """For the routings at or under this level, or strictly `below` it."""
        return Stretch(slack=level, strict=below)

    def level_holding(self, level: Number, capacity: Array, loads: Array) -> Number:
        """The least level above this one at which some row of these capacities holds its load."""
        return int((loads - capacity).min()) if len(loads) else level + 1

    def gauge(self) -> Gauge:
        return Gauge(*self.reference, np.ones(len(self.reference.high)))

    def hopes_to_fit(self, bounds: Bounds) -> bool:
        """Level 0 is the usual outcome, and nothing has refuted it."""
        return self.aims_at_zero and not bounds.level

    def misfit_follows(self, bound: Number) -> bool:
        """This bound on the level of all routings shows that none fits."""
        return bound > self.level_that_fits()

    @property
    def lacks_floor(self) -> bool:
        """The level ignores lower bounds, and the loads that are held fall short of them."""
        return False

    @property
    def value_weight(self) -> Number:
        """What a unit of value left out adds to the level, in the units of the amounts."""
        return 0

    @cached_property
    def optional(self) -> Array:
        """By piece: whether it may be left out."""
        optional: Array = self.problem.has_penalty & ~self.problem.is_pinned
        return optional

    def in_units(self, level: Number) -> Number:
        """A level in the network's own units."""
        return simplest(Fraction(level) / self.problem.scale)

    def level_that_fits(self) -> Number:
        """Routes that serve every demand and fit have at most this level."""
        return 0

    def standing(self, solution: Solution, bounds: Bounds) -> tuple[Criterion, Number, float]:
        """The criterion that counts now, its lower bound, and the gap."""
        if self.aims_at_zero and solution.level == 0:
            least, cost = bounds.cost_at(0), solution.cost
            gap = float(1 - Fraction(least, cost)) if cost else 0.0
            return "cost", self.problem.price(least), gap
        return self.criterion, self.in_units(bounds.level), self.gap(solution.level, bounds.level)

    def gap(self, level: Number, bound: Number) -> float:
        return float(1 - Fraction(bound) / level) if level else 0.0

    def load(self, paths: Paths, amounts: Array) -> Array:
        return self.problem.loads.of(paths, amounts)

    def solution(self, paths: Paths, amounts: Array, load: Array | None = None) -> Solution:
        load = self.load(paths, amounts) if load is None else load
        paying = self.problem.loads.paying(paths, amounts, load)
        cost = self.problem.row_cost.value(load, paying=paying)
        if self.problem.has_penalty.any():
            cost += total(self.problem.penalties[amounts == 0])
        return Solution(paths, amounts, load, self.level(load, amounts), cost)

    def on_paths(self, paths: Paths) -> Solution:
        """With each piece at its first amount, or left out if its path is empty."""
        return self.solution(paths, np.where(paths.lengths > 0, self.problem.shares, 0))

    def admits(self, solution: Solution) -> bool:
        is_within = not self.exceeded(solution) and self.allowed.holds(solution.load)
        return is_within and self.keeps_rules(solution)

    def exceeded(self, solution: Solution) -> list[Term]:
        """The terms that pass their limits."""
        return [
            term for term, most in self.limits.items() if term.of(self.problem, solution) > most
        ]

    def keeps_rules(self, solution: Solution) -> bool:
        """Each demand is wholly on allowed paths that agree, or is optional and wholly left out."""
        problem, (paths, amounts, *_) = self.problem, solution
        sent = amounts.reshape(-1, problem.max_paths).sum(axis=1).repeat(problem.max_paths)
        served = problem.commodities.allows(problem.owner, paths)
        served &= sent == problem.demands * problem.max_paths
        served &= ~problem.is_protected | (amounts == problem.shares)
        is_left_out = self.optional & (sent == 0) & (paths.lengths == 0)
        return bool((served | is_left_out).all()) and problem.paths_agree(paths)

    def rank(self, solution: Solution) -> tuple[Number, ...]:
        """Less is better."""
        return tuple(term.of(self.problem, solution) for term in self.lowered)

    def is_optimal(self, solution: Solution, bounds: Bounds) -> bool:
        return self.rank(solution) <= (bounds.level, bounds.cost_at(solution.level))
