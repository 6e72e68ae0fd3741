"""From the shortest paths to the optimal flow, by the method that suits the size."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from unsplit._model.paths import Paths
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.columns import generate_columns
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Estimate, Pool, row_loads
from unsplit._relax.origins.pricing import shortest_paths


def optimal_flow(model: PathProblem, cheapest: Pool, allowance: Allowance) -> Estimate:
    """`cheapest` has each pair's cheapest path, with all its demand."""
    nothing, pool = np.zeros(len(model.capacity)), cheapest
    if model.kind == "unserved":
        pairs = np.arange(len(model.demand), dtype=np.int32)
        no_paths = Paths.from_lengths(pairs[:0], np.zeros(len(pairs), np.int64))
        pool = pool.joined(Pool(no_paths, pairs, np.zeros(len(pairs))))
    if model.kind == "congestion":
        model, pool = _near_congestion_one(model)
    elif (row_loads(model, pool) <= model.capacity).all():
        return Estimate(cheapest, nothing)
    start = Estimate(pool, nothing, gap=np.inf)
    return generate_columns(model, start, allowance) or start


def _near_congestion_one(model: PathProblem) -> tuple[PathProblem, Pool]:
    """Paths that favour wide arcs, and the capacities in the unit at which those just fit."""
    capacity, unbeaten = model.capacity, np.full(len(model.demand), np.inf)
    narrowness = 1 / np.where(capacity > 0, capacity, np.inf)
    pool = shortest_paths(model, narrowness, unbeaten).found._replace(flow=model.demand.copy())
    congestion = (row_loads(model, pool) * narrowness).max(initial=0)
    capacity = np.where(np.isfinite(capacity), np.minimum(capacity, 1) * congestion, np.inf)
    capacity[capacity > 1e9 * model.total_demand] = np.inf
    return replace(model, capacity=capacity), pool
