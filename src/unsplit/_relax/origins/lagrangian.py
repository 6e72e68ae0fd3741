"""The augmented Lagrangian method: rounds of pricing, with sweeps over the pool between them.

A row's *gain* is how far its price moves in a round for each unit of load above capacity. Too much
gain overshoots before pricing can bring the paths that would relieve the row, and too little
crawls. So it rises while the price keeps its direction and falls when it turns; and all gains
rise while the rows add more to the gap than the paths do.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._relax.origins.pool import Pool, least_by_pair, path_lengths, row_loads
from unsplit._relax.origins.pricing import pricing_steps, shortest_paths
from unsplit._relax.origins.standing import Aim, scale_of, standing_of
from unsplit._relax.origins.sweeps import Rows, choices_of, sweep

_FIRST_GAIN = 0.2
"""A row at twice its capacity first gains about this share of a typical arc's length."""
_NEW_PATHS, _SPARE_PATHS = 10, 16
"""The most for each priced row, and for a hundred more: found in a round, and kept unused."""
_MARGIN = 0.5
"""A new path must save this share of the mean by which flow goes further than it need."""
_MOST_GAIN, _MOST_ROUNDS = 1e30, 150
_SWEEPS, _MOST_SWEEPS = 5, 200
_LEAST_WORK = 1_000_000
"""What a round counts for, in arcs scanned."""


class Outcome(NamedTuple):
    pool: Pool
    price: Array
    """Those of the best bound."""
    level: float
    gap: float
    cannot_fit: bool = False
    """The prices show that, in floating point."""


def minimise(
    model: PathProblem, aim: Aim, pool: Pool, price: Array, allowance: Allowance
) -> Outcome:
    """Go on from this flow and these prices, to the aim's accuracy or as far as work allows."""
    cost, load = aim.cost * model.cost, row_loads(model, pool)
    step = _typical_length(model, aim, load)
    boost, change, margin, work, turn = np.ones(len(price)), np.zeros(len(price)), 0.0, 0, 0
    best, bound, best_price = Outcome(pool, price, math.inf, math.inf), 0.0, price
    while True:
        lengths = path_lengths(model, pool, cost + price, aim.level)
        least = least_by_pair(model, pool, lengths)
        distance, found = shortest_paths(model, cost + price, least * (1 - 1e-9) - margin)
        distance = np.minimum(distance, least)
        now = standing_of(model, aim, pool, load, price, inner(distance, model.demand))
        if now.bound >= bound:
            bound, best_price = now.bound, price
        gap = max(abs(now.value - bound) / scale_of(model, aim, now.value), now.doubt)
        if gap < best.gap or turn < 3:  # the first flows may only look good, by overloading
            best = Outcome(pool, price, now.level, gap)
        is_near = best.gap <= aim.accuracy + (work / aim.patience) ** 2
        if is_near or turn == _MOST_ROUNDS or allowance.remaining() <= 0:
            return best._replace(price=best_price)
        if math.isinf(aim.level) and turn % 4 == 3 and _cannot_fit(model, pool, price):
            return Outcome(pool, price, now.level, math.inf, cannot_fit=True)

        path_error = inner(pool.flow, lengths - distance[pool.pair])
        margin = _MARGIN * path_error / model.total_demand
        rows = int(np.count_nonzero(price)) + 100
        pool = _thinned(model, pool, lengths - least[pool.pair], 10 * margin, _SPARE_PATHS * rows)
        saving = ((least - distance) * model.demand)[found.pair]
        pool = pool.joined(found.select(_least(-saving, _NEW_PATHS * rows)))
        gain = boost * _FIRST_GAIN * (step + price) / (model.width + np.maximum(now.excess, 0))
        moved, steps = _balance(model, aim, pool, (price, gain, now.excess), turn)
        trend, change, price = change * (moved - price), moved - price, moved
        boost *= np.where(trend > 0, 1.4, np.where(trend < 0, 0.8, 1))
        boost *= (
            1.2 if now.row_error > path_error else 1 if now.row_error > path_error / 10 else 0.9
        )
        boost = np.clip(boost, 1e-2, 1e5)
        load, turn = row_loads(model, pool), turn + 1
        work += max(pricing_steps(model) + steps // 8, _LEAST_WORK)


def _thinned(model: PathProblem, pool: Pool, behind: Array, furthest: float, most: int) -> Pool:
    """Without the unused paths that are furthest behind their pair's shortest."""
    kept = (pool.flow > 0) | (pool.paths.lengths == 0)
    spare = np.flatnonzero(~kept & (behind <= furthest))
    rank = behind[spare] / np.maximum(model.demand[pool.pair[spare]], 1e-200)
    kept[spare[_least(rank, most)]] = True
    return pool.select(np.flatnonzero(kept))


def _least(values: Array, count: int) -> Array:
    """The positions of that many of the least."""
    return np.sort(np.argsort(values, kind="stable")[:count])


def _typical_length(model: PathProblem, aim: Aim, load: Array) -> float:
    carried = max(float(load.sum()), 1e-200)
    if aim.cost:
        return inner(model.cost, load) / carried or 1e-3
    return 3.0 if model.kind == "total-overload" else 3 * model.total_demand / carried


def _balance(
    model: PathProblem, aim: Aim, pool: Pool, by_row: tuple[Array, Array, Array], turn: int
) -> tuple[Array, int]:
    """Move the pool's flow, from these prices, gains and excesses: the new prices, and the work."""
    price, gain, excess = by_row
    cost = path_lengths(model, pool, aim.cost * model.cost, aim.level)
    choices, places = choices_of(model, pool, cost)
    steps = int(choices.start[-1]) + 4 * len(choices.flow) + len(price)
    count = int(min(max(_SWEEPS * (1 + turn / 10), pricing_steps(model) / steps), _MOST_SWEEPS))
    stretch = np.zeros(0)
    if model.kind == "congestion":
        stretch = model.finite_capacity / (model.total_demand * aim.level)
    stiffness = np.minimum(gain, _MOST_GAIN) / count
    rows = Rows(price + stiffness * excess, price.copy(), stiffness, stretch)
    sweep(choices, rows, aim.ceiling(model), count)
    pool.flow[places] = choices.flow
    return rows.multiplier, count * steps + 3 * len(pool.paths.arcs)


def _cannot_fit(model: PathProblem, pool: Pool, price: Array) -> bool:
    """The demands' cheapest paths by price alone cost more than all capacity is worth."""
    rent = inner(price, model.finite_capacity) * (1 + 1e-7)
    rent += 1e-9 * price.mean() * model.total_demand
    in_pool = least_by_pair(model, pool, path_lengths(model, pool, price, 0))
    if inner(in_pool, model.demand) <= rent:
        return False
    distance = shortest_paths(model, price, np.zeros(len(model.demand))).distance
    return inner(distance, model.demand) > rent
