"""From the cheapest paths to the optimal flow, by the methods that suit the size."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from unsplit._model.paths import Paths
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.columns import generate_columns
from unsplit._relax.origins.lagrangian import Outcome, minimise
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._relax.origins.pool import Estimate, Pool, row_loads
from unsplit._relax.origins.pricing import pricing_steps, shortest_paths
from unsplit._relax.origins.standing import Aim

SMALL = 3_000
"""Up to this many origins times arcs, the simplex method alone is done before Numba has loaded."""
_FINISHED_ROWS, _FINISHED_PATHS, _FINISHING_PIVOTS = 200, 8_000, 3_000
"""It also finishes a flow with no more priced rows and spare paths, if so many pivots do."""

_COST = Aim(cost=1, level=math.inf, accuracy=2e-5, patience=4e10)
_LEVEL = Aim(cost=0, level=1, accuracy=1e-4, patience=5e9)
_TIES = Aim(cost=1, level=math.inf, accuracy=1e-4, patience=2e9)
"""Where the cost matters less: it comes second, or only keeps paths short."""
_LEVEL_LOSS = 1.5e-3
"""The share by which the level may rise while the cost is lowered."""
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
        optimum = generate_columns(model, estimate, allowance)
        if optimum or not model.finite_capacity.any():
            return optimum or estimate
    estimate = _by_lagrangian(model, pool, allowance, level_only)
    level_price = nothing if estimate.level_price is None else estimate.level_price
    priced = np.count_nonzero(estimate.price + level_price)
    spare = len(estimate.pool.pair) - len(model.demand)
    is_cheap = priced <= _FINISHED_ROWS and spare <= _FINISHED_PATHS and estimate.gap != math.inf
    if is_cheap and allowance.remaining() > 0:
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
    if level_only or allowance.remaining() <= 0:
        return estimate
    second = _within_congestion if model.kind == "congestion" else _with_stiff_level
    cheap = second(model, least, allowance)
    lost = max(cheap.level - least.level, 0) / max(least.level, 1e-3 * model.total_demand)
    if lost > _LEVEL_LOSS or cheap.gap > 0.1:
        return estimate
    return Estimate(cheap.pool, cheap.price, least.price, least.gap + lost)


def _within_congestion(model: PathProblem, least: Outcome, allowance: Allowance) -> Outcome:
    """The cheapest flow within the least congestion, and a hair more so that there is room."""
    capacity = model.capacity * (least.level / model.total_demand * (1 + _LEVEL.accuracy))
    fixed, aim = replace(model, kind="capacity", capacity=capacity), _TIES._replace(accuracy=3e-6)
    cheap = minimise(fixed, aim, least.pool, np.zeros(len(capacity)), allowance)
    load = row_loads(model, cheap.pool)
    # Blending the two flows takes back as much of the congestion as it must.
    before, most = row_loads(model, least.pool), capacity * (1 + _LEVEL_LOSS / 2)
    over = load > most
    share = float(((most - before)[over] / (load - before)[over]).min(initial=1))
    pool = cheap.pool._replace(flow=share * cheap.pool.flow)
    if share < 1:
        pool = pool.joined(least.pool._replace(flow=(1 - share) * least.pool.flow))
    congestion = model.congestion(before + share * (load - before))
    return cheap._replace(pool=pool, level=congestion * model.total_demand)


def _with_stiff_level(model: PathProblem, least: Outcome, allowance: Allowance) -> Outcome:
    weight = _STIFF * max(
        inner(model.cost, row_loads(model, least.pool)) / model.total_demand, 1e-3
    )
    return minimise(
        model,
        _TIES._replace(level=weight, patience=_TIES.patience / 3),
        least.pool,
        weight * least.price,
        allowance,
    )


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
