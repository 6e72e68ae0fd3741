"""How far a flow and its prices are from the optimum, in floating point."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes import Bushes
from unsplit._relax.origins.pairs import PathProblem, inner


class Aim(NamedTuple):
    """Minimise `cost·the cost + level·the level`. If `level` is infinite, all must fit."""

    cost: float
    level: float
    accuracy: float
    patience: float
    """After some work, in arcs scanned, a gap of `(work / patience)²` more is good enough."""

    def tolerance(self, work: float) -> float:
        """The gap that is good enough after so much work."""
        return self.accuracy + (work / self.patience) ** 2

    def ceiling(self, model: PathProblem) -> float:
        """No price need be higher."""
        return self.level if model.kind == "total-overload" else math.inf


class Standing(NamedTuple):
    level: float
    """For congestion, times the total demand."""
    value: float
    bound: float
    excess: Array
    """By row: the load less the capacity, at the congestion that the prices stand for."""
    row_error: float
    """What the rows that are over capacity, or priced and under it, add to the gap."""
    path_error: float
    """What the flow on paths that are not the shortest adds."""
    doubt: float
    """The least gap that can be claimed while the flow passes capacities that it must keep."""


def standing_of(
    model: PathProblem, aim: Aim, bushes: Bushes, load: Array, price: Array, paid: float
) -> Standing:
    """`paid` is the sum of each demand times its shortest path under the costs and the prices."""
    capacity, demand, ceiling = model.finite_capacity, model.total_demand, aim.ceiling(model)
    rent, level, stretch = inner(price, capacity), 0.0, 1.0
    bound = paid - rent
    if model.kind == "congestion":
        stretch = model.congestion(load)
        level, bound = stretch * demand, paid * demand / rent if rent else 0.0
        if rent:
            stretch = inner(price, load) / rent
    excess = np.where(np.isfinite(model.capacity), load - stretch * capacity, 0)
    over = np.maximum(excess, 0)
    if model.kind == "unserved":
        level = bushes.left_out(model)
    elif ceiling < math.inf:
        level = float(over.sum())
    value = aim.cost * inner(model.cost, load) + (aim.level * level if level else 0)
    unpaid = inner(over, price if math.isinf(ceiling) else ceiling - price)
    doubt = 0.0
    if math.isinf(ceiling) and model.kind != "congestion":
        doubt = max(unpaid / scale_of(model, aim, value), (over / model.width).max() / 300)
    spent = inner(aim.cost * model.cost + price, load)
    spent += aim.level * level if level and model.kind == "unserved" else 0
    row_error = unpaid + inner(price, over - excess)
    return Standing(level, value, bound, excess, row_error, spent - paid, doubt)


def scale_of(model: PathProblem, aim: Aim, value: float) -> float:
    """What a gap is a share of. A value near 0 is measured against the demand."""
    share = {"unserved": 0.1, "total-overload": 1e-3}.get(model.kind, 0)
    if aim.cost:
        share = 1e-2 * aim.cost * model.least_cost
    return max(value, share * model.total_demand, 1e-200)
