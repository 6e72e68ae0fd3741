"""The terms of the energy that is annealed: for the cost, and for a level that ignores it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array, Rationals, magnitude, total
from unsplit._model.problem.goal import Goal, Solution

_COST_BITS = 200  # a product with an amount must stay a finite float
_PATH_COST = 0.003
"""What stands in for the cost of a typical path."""


class Terms(NamedTuple):
    cost: Array
    """By arc."""
    price: Array
    """By row: what a unit of its capacity is worth."""
    cost_scale: int | None
    """What the true costs were divided by; None if `cost` only stands in for them."""
    value_scale: float = 1.0
    """The energy of a unit of value left out. A power of two, which keeps sums of values exact."""


def cost_terms(goal: Goal, price: Rationals) -> Terms:
    problem = goal.problem
    scale = 1 << max(magnitude(problem.cost).bit_length() - _COST_BITS, 0)
    cost = Rationals(problem.cost, scale).floats()
    return Terms(cost, Rationals(price.ints, price.scale * scale).floats(), scale)


def level_terms(goal: Goal, first: Solution, price: Rationals | None) -> Terms:
    """A slight cost keeps paths short, as long ones waste capacity. Penalties are near 1."""
    problem, rows = goal.problem, len(goal.problem.capacity)
    if goal.name is None:
        return Terms(np.zeros(len(problem.tail)), np.zeros(rows), None)
    path_length = max(total(first.load) / max(total(first.amounts), 1), 1)
    cost = np.full(len(problem.tail), _PATH_COST / path_length)
    prices = (
        np.zeros(rows)
        if price is None
        else Rationals(np.maximum(price.ints, 0), price.scale).floats()
    )
    if not goal.may_leave_out:
        return Terms(cost, prices / (prices.max() or 1.0), None)
    value_scale = _power_of_two(problem.total_demand / max(total(problem.values.ints), 1))
    return Terms(
        cost, prices * (value_scale * problem.values.scale / problem.scale), None, value_scale
    )


def _power_of_two(least: float) -> float:
    return float(2.0 ** math.ceil(math.log2(least)))
