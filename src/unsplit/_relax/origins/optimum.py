"""From the cheapest paths to the optimal flow, by the methods that suit the size."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.bushes import Bushes, pool_of, regrown
from unsplit._relax.origins.columns import generate_columns
from unsplit._relax.origins.estimate import Estimate
from unsplit._relax.origins.lagrangian import Outcome, minimise
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._relax.origins.pool import Pool, row_loads
from unsplit._relax.origins.pricing import shortest_paths
from unsplit._relax.origins.standing import Aim
from unsplit._relax.origins.trees import pricing_steps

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
        estimate = Estimate(pool.with_leaving_out(model), nothing, gap=math.inf)
        optimum = generate_columns(model, estimate, allowance)
        if optimum or not model.finite_capacity.any():
            return optimum or estimate
    estimate = _by_lagrangian(model, allowance, level_only)
    level_price = nothing if estimate.level_price is None else estimate.level_price
    priced = np.count_nonzero(estimate.price + level_price)
    spare = len(estimate.pool.pair) - len(model.demand)
    is_cheap = priced <= _FINISHED_ROWS and spare <= _FINISHED_PATHS and estimate.gap != math.inf
    if is_cheap and allowance.remaining() > 0:
        return generate_columns(model, estimate, allowance, _FINISHING_PIVOTS) or estimate
    return estimate


def _by_lagrangian(model: PathProblem, allowance: Allowance, level_only: bool) -> Estimate:
    """First as if all fits. Where it does not, the level, and then the level with the cost."""
    nothing, bushes = np.zeros(len(model.capacity)), Bushes.empty(model)
    if model.kind == "congestion":
        bushes, _ = regrown(model, bushes, _narrowness(model))
    else:
        aim = _COST if model.cost_unit else _TIES._replace(patience=_LEVEL.patience)
        fitted = minimise(model, aim, bushes, nothing, allowance)
        if not fitted.cannot_fit:
            return _estimate(model, fitted.bushes, fitted.price, None, fitted.gap)
        if model.kind == "capacity":
            return _estimate(model, fitted.bushes, nothing, fitted.price, math.inf)
        bushes = fitted.bushes
    least = minimise(model, _LEVEL, bushes, nothing, allowance.share(0.8))
    if not level_only and allowance.remaining() > 0:
        second = _within_congestion if model.kind == "congestion" else _with_stiff_level
        cheap = second(model, least, allowance)
        lost = max(cheap.level - least.level, 0) / max(least.level, 1e-3 * model.total_demand)
        if lost <= _LEVEL_LOSS and cheap.gap <= 0.1:
            return _estimate(model, cheap.bushes, cheap.price, least.price, least.gap + lost)
    return _estimate(model, least.bushes, nothing, least.price, least.gap)


def _estimate(
    model: PathProblem, bushes: Bushes, price: Array, level_price: Array | None, gap: float
) -> Estimate:
    return Estimate(pool_of(model, bushes), price, level_price, gap, bushes)


def _within_congestion(model: PathProblem, least: Outcome, allowance: Allowance) -> Outcome:
    """The cheapest flow within the least congestion, and a hair more so that there is room."""
    capacity = model.capacity * (least.level / model.total_demand * (1 + _LEVEL.accuracy))
    fixed, aim = replace(model, kind="capacity", capacity=capacity), _TIES._replace(accuracy=3e-6)
    cheap = minimise(fixed, aim, least.bushes, np.zeros(len(capacity)), allowance)
    # That flow passes its capacities a little. Taking it back moves few ties, so the cost stays.
    aim = _LEVEL._replace(accuracy=least.gap + _LEVEL_LOSS / 2)
    held = minimise(model, aim, cheap.bushes, least.price, allowance)
    return cheap._replace(bushes=held.bushes, level=held.level)


def _with_stiff_level(model: PathProblem, least: Outcome, allowance: Allowance) -> Outcome:
    weight = _STIFF * max(inner(model.cost, least.bushes.load(model)) / model.total_demand, 1e-3)
    return minimise(
        model,
        _TIES._replace(level=weight, patience=_TIES.patience / 3),
        least.bushes,
        weight * least.price,
        allowance,
    )


def _narrowness(model: PathProblem) -> Array:
    narrowness: Array = 1 / np.where(model.capacity > 0, model.capacity, np.inf)
    return narrowness


def _near_congestion_one(model: PathProblem) -> tuple[PathProblem, Pool]:
    """Paths that favour wide arcs, and the capacities in the unit at which those just fit."""
    capacity, narrowness = model.capacity, _narrowness(model)
    unbeaten = np.full(len(model.demand), np.inf)
    pool = shortest_paths(model, narrowness, unbeaten).found._replace(flow=model.demand.copy())
    congestion = (row_loads(model, pool) * narrowness).max(initial=0)
    capacity = np.where(np.isfinite(capacity), model.finite_capacity * congestion, np.inf)
    capacity[capacity > 1e9 * model.total_demand] = np.inf
    return replace(model, capacity=capacity), pool
