"""Windows of loads, by row, and those that a guarantee allows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Array, Number, magnitude, sized_for
from unsplit._model.problem import Problem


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
