"""The loads that a level leaves possible, exactly as a certificate's checker derives them."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._model.numbers import (
    Array,
    Number,
    dot,
    exact_text,
    magnitude,
    ratio,
    simplest,
    sized_for,
)
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal

_ALL = slice(None)


class Limits:
    """For the routings at or under `level`, or strictly `below` it.

    A row holds `factor·base + slack`, and of whole demands the multiple of their grain under that.
    """

    def __init__(self, goal: Goal, level: Number, below: bool = False) -> None:
        problem = goal.problem
        self.goal, self.problem, self.level = goal, problem, level
        self.whole = problem.max_paths == 1
        self._base = problem.true_capacity
        self._short = below and self.whole
        self.spare: Number = 0
        """The total overload or the value left out, where the level is that."""
        self._factor: Number = 1
        self._slack: Number = level
        if goal.measure == "congestion":
            self._factor, self._slack = level, 0
        elif goal.sums_rows or goal.may_leave_out:
            self.spare = level - goal.step_below(level) if self._short else level
            self._slack, self._short = self.spare * goal.sums_rows, False

    @cached_property
    def high(self) -> Array:
        """By row, and at most the total demand. Where demands may be split it is rounded up."""
        most, room = self.problem.total_demand, self.room(_ALL)
        high = np.minimum(sized_for(room, max(magnitude(room), most)), most)
        high[~self.problem.limited] = most
        return high.astype(self.problem.demands.dtype)

    @cached_property
    def binding(self) -> Array:
        return np.asarray(self.high < self.problem.total_demand, bool)

    def room(self, rows: Array | slice) -> Array:
        """What these rows hold, if they are limited."""
        factor, slack, grain = self._factor, self._slack, self.problem.grain
        finer = math.lcm(factor.denominator, slack.denominator)
        base, above, extra = self._base[rows], int(factor * finer), int(slack * finer)
        base = sized_for(base, max(magnitude(base), 1) * max(above, 1) + extra + finer * grain)
        if not self.whole:
            return -(-(base * above + extra) // finer)
        room: Array = np.maximum(base * above + (extra - self._short), 0)
        return room if finer * grain == 1 else room // (finer * grain) * grain

    def rent(self, rows: Array, price: Array) -> Number:
        """The most that these prices can bring in. A negative one is paid for a lower bound."""
        charged, base = np.maximum(price, 0), self._base[rows]
        if self.goal.sums_rows:
            return dot(charged, base) + self.spare * magnitude(charged)
        if self.whole:
            rent: Number = dot(charged, self.room(rows))
        else:
            rent = self._factor * dot(charged, base) + self._slack * sum(charged.tolist())
        credited = zip(price[price < 0].tolist(), self.problem.lower[rows[price < 0]], strict=True)
        return rent + sum(credit * max(int(lower) - self._slack, 0) for credit, lower in credited)

    def next_level(self, rows: Array | None = None) -> Number:
        """The least level above this one at which one of these rows holds more whole demands."""
        goal, level = self.goal, self.level
        if goal.sums_rows or goal.may_leave_out:
            return goal.round_up(math.floor(level) + 1)
        rows = np.flatnonzero(self.binding) if rows is None else rows
        if goal.measure == "congestion":
            rows = rows[self._base[rows] > 0]
        if not len(rows):
            return level + 1
        base, more = self._base[rows], self.room(rows).astype(object) + self.problem.grain
        if goal.measure != "congestion":
            return int((more - base).min())
        pairs = set(zip(more.tolist(), base.tolist(), strict=True))
        return simplest(min(Fraction(*pair) for pair in pairs))


def least_unrefuted(
    goal: Goal, least: Number, most: Number, rows: Array, refutes: Callable[[Limits], bool]
) -> Number:
    """Bisect for the lowest level, from `least` up, that an argument about these rows leaves."""
    while least < most and refutes(limits := Limits(goal, least)):
        least = limits.next_level(rows)
        middle = Limits(goal, halfway(goal, least, max(least, most)))
        if refutes(middle):
            least = middle.next_level(rows)
        else:
            most = middle.level
    return least


def halfway(goal: Goal, least: Number, most: Number) -> Number:
    if goal.measure == "congestion":
        return simplest(Fraction(least + most, 2))
    step = goal.step_below(most)
    return least + (most - least) // (2 * step) * step


def level_proof(goal: Goal, bound: Number, kind: str, **fields: Any) -> Proof:
    text = exact_text(goal.in_units(bound))
    return Proof(bound, {"bound_on": goal.measure, "bound": text, "kind": kind, **fields})


def whole_cost(problem: Problem, cost: Number) -> int:
    """A bound on cost, raised to the next cost that whole demands can have, or else cut down."""
    if problem.max_paths > 1:
        return max(math.floor(cost), 0)
    step = problem.grain * int(np.gcd.reduce(problem.row_cost, initial=0)) or 1
    return max(math.ceil(ratio(cost.numerator, cost.denominator * step)) * step, 0)
