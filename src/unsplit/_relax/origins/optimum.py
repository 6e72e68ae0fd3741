"""From the cheapest paths to the optimal flow, by the methods that suit the size."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from unsplit._model.paths import Paths
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.columns import generate_columns
from unsplit._relax.origins.lagrangian import minimise
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Estimate, Pool, row_loads
from unsplit._relax.origins.pricing import pricing_steps, shortest_paths
from unsplit._relax.origins.standing import Aim

SMALL = 3_000
"""Up to this many origins times arcs, the simplex method alone is done before Numba has loaded."""
_FINISHED_ROWS, _FINISHED_PATHS, _FINISHING_PIVOTS = 200, 8_000, 3_000
"""It also finishes a flow with no more priced rows and spare paths, if so many pivots do."""

_COST = Aim(cost=1, level=math.inf, accuracy=2e-5, patience=4e10)
_LEVEL = Aim(cost=0, level=1, accuracy=1e-4, patience=5e9)
_TIES = Aim(cost=1, level=math.inf, accuracy=1e-4, patience=7e8)
"""Where the cost matters less: it comes second, or only keeps paths short."""
_STIFF = 100
"""A unit of the level counts for this many typical paths, when the cost comes second."""


def optimal_flow(
    model: PathProblem, cheapest: Pool, allowance: Allowance, *, level_only: bool = False
) -> Estimate:
    """`cheapest` has each pair's cheapest path, with all its demand."""
    nothing, pool = np.zeros(len(model.capacity)), cheapest
    if not len(pool.pair):
        return Estimate(pool, nothing)
    if model.kind == "congestion":
        model, pool = _near_congestion_one(model)
    elif (row_loads(model, pool) <= model.capacity).all():
        return Estimate(pool, nothing)
    if pricing_steps(model) <= SMALL or not model.finite_capacity.any():
        estimate = Estimate(_with_leaving_out(model, pool), nothing, gap=math.inf)
        return generate_columns(model, estimate, allowance) or estimate
    estimate = _by_lagrangian(model, pool, allowance, level_only)
    priced = np.count_nonzero(estimate.price)
    spare = len(estimate.pool.pair) - len(model.demand)
    if priced <= _FINISHED_ROWS and spare <= _FINISHED_PATHS and allowance.remaining() > 0:
        start = estimate._replace(pool=_with_leaving_out(model, estimate.pool))
        return generate_columns(model, start, allowance, _FINISHING_PIVOTS) or estimate
    return estimate


def _by_lagrangian(
    model: PathProblem, pool: Pool, allowance: Allowance, level_only: bool
) -> Estimate:
    """First as if all fits. Where it does not, the level, and then the level with the cost."""
    nothing = np.zeros(len(model.capacity))
    if model.kind != "congestion":
        aim = _COST if model.cost_unit else _TIES._replace(patience=_LEVEL.patience)
        fitted = minimise(model, aim, pool, nothing, allowance)
        if not fitted.cannot_fit:
            return Estimate(fitted.pool, fitted.price, gap=fitted.gap)
        if model.kind == "capacity":
            return Estimate(fitted.pool, nothing, fitted.price, math.inf)
        pool = _with_leaving_out(model, fitted.pool)
    least = minimise(model, _LEVEL, pool, nothing, allowance.share(0.8))
    estimate = Estimate(least.pool, nothing, least.price, least.gap)
    if level_only:
        return estimate
    weight = _STIFF * max(model.cost @ row_loads(model, least.pool) / model.total_demand, 1e-3)
    both = minimise(
        model, _TIES._replace(level=weight), least.pool, weight * least.price, allowance
    )
    if both.level > least.level * (1 + 10 * _LEVEL.accuracy) or both.gap > 1e-2:
        return estimate
    lost = max(both.level - least.level, 0) / max(least.level, 1e-200)
    return Estimate(both.pool, both.price, least.price, least.gap + lost)


def _with_leaving_out(model: PathProblem, pool: Pool) -> Pool:
    """Under `unserved`, each pair gets the empty path."""
    if model.kind != "unserved" or not pool.paths.lengths.all():
        return pool
    pairs = np.arange(len(model.demand), dtype=np.int32)
    empty = Paths.from_lengths(pairs[:0], np.zeros(len(pairs), np.int64))
    return pool.joined(Pool(empty, pairs, np.zeros(len(pairs))))


def _near_congestion_one(model: PathProblem) -> tuple[PathProblem, Pool]:
    """Paths that favour wide arcs, and the capacities in the unit at which those just fit."""
    capacity, unbeaten = model.capacity, np.full(len(model.demand), np.inf)
    narrowness = 1 / np.where(capacity > 0, capacity, np.inf)
    pool = shortest_paths(model, narrowness, unbeaten).found._replace(flow=model.demand.copy())
    congestion = (row_loads(model, pool) * narrowness).max(initial=0)
    capacity = np.where(np.isfinite(capacity), model.finite_capacity * congestion, np.inf)
    capacity[capacity > 1e9 * model.total_demand] = np.inf
    return replace(model, capacity=capacity), pool
