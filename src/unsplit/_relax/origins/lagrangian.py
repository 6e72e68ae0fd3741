"""The augmented Lagrangian method: rounds of pricing, with sweeps over the bushes between them.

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
from unsplit._relax.origins.bushes import DAMPING, Bushes, Rows, flow_from, links_of, regrown, sweep
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._relax.origins.pricing import shortest_paths
from unsplit._relax.origins.standing import Aim, Standing, scale_of, standing_of
from unsplit._relax.origins.trees import pricing_steps

_FIRST_GAIN = 0.2
"""A row at twice its capacity first gains about this share of a typical arc's length."""
_MOST_GAIN, _MOST_ROUNDS = 1e30, 150
_SWEEPS, _MOST_SWEEPS = 5, 200
_LEAST_WORK = 1_000_000
"""What a round counts for, in arcs scanned."""


class Outcome(NamedTuple):
    bushes: Bushes
    price: Array
    """Those of the best bound."""
    level: float
    gap: float
    cannot_fit: bool = False
    """The prices show that, in floating point."""


def minimise(
    model: PathProblem, aim: Aim, bushes: Bushes, price: Array, allowance: Allowance
) -> Outcome:
    """Go on from this flow and these prices, to the aim's accuracy or as far as work allows."""
    cost, boost, change = aim.cost * model.cost, np.ones(len(price)), np.zeros(len(price))
    best, bound, best_price = Outcome(bushes, price, math.inf, math.inf), 0.0, price
    step, work, turn = 0.0, 0, 0
    while True:
        bushes, distance = regrown(model, bushes, cost + price)
        load, paid = bushes.load(model), _paid(model, aim, distance)
        now = standing_of(model, aim, bushes, load, price, paid)
        if now.bound >= bound:
            bound, best_price = now.bound, price
        gap = max(abs(now.value - bound) / scale_of(model, aim, now.value), now.doubt)
        if gap < best.gap or turn < 3:  # the first flows may only look good, by overloading
            best = Outcome(bushes, price, now.level, gap)
        if best.gap <= aim.tolerance(work) or turn == _MOST_ROUNDS or allowance.remaining() <= 0:
            return best._replace(price=best_price)
        is_suspect = math.isinf(aim.level) and turn % 4 == 3 and now.bound > now.value
        if is_suspect and _cannot_fit(model, load, price):
            return Outcome(bushes, price, now.level, math.inf, cannot_fit=True)

        step = step or _typical_length(model, aim, load)
        gain = boost * _FIRST_GAIN * (step + price) / (model.width + np.maximum(now.excess, 0))
        bushes, moved, steps = _balance(model, aim, bushes, (price, gain, now.excess), turn)
        trend, change, price = change * (moved - price), moved - price, moved
        boost = _next_boost(boost, trend, now)
        work, turn = work + max(pricing_steps(model) + steps // 8, _LEAST_WORK), turn + 1


def _next_boost(boost: Array, trend: Array, now: Standing) -> Array:
    for_all = 1.2 if now.row_error > now.path_error else 1.0
    for_all = 0.9 if now.row_error <= now.path_error / 10 else for_all
    by_row = np.where(trend > 0, 1.4, np.where(trend < 0, 0.8, 1))
    clipped: Array = np.clip(boost * by_row * for_all, 1e-2, 1e5)
    return clipped


def _paid(model: PathProblem, aim: Aim, distance: Array) -> float:
    """By all demands, each for its shortest path, or for being left out if that is less."""
    if model.kind == "unserved" and aim.level < math.inf:
        distance = np.minimum(distance, aim.level * model.value)
    return inner(distance, model.demand)


def _typical_length(model: PathProblem, aim: Aim, load: Array) -> float:
    carried = max(float(load.sum()), 1e-200)
    if aim.cost:
        return inner(model.cost, load) / carried or 1e-3
    return 3.0 if model.kind == "total-overload" else 3 * model.total_demand / carried


def _balance(
    model: PathProblem, aim: Aim, bushes: Bushes, by_row: tuple[Array, Array, Array], turn: int
) -> tuple[Bushes, Array, int]:
    """Sweep from these prices, gains and excesses: the new flow and prices, and the work."""
    live, row_number = _live_rows(model, bushes, by_row[0])
    price, gain, excess = (part[live] for part in by_row)
    links = links_of(model, bushes, aim.cost * model.cost, aim.level, row_number)
    scan = 3 * len(links.rows) + 12 * len(links.tail) + len(live)
    count = int(min(max(_SWEEPS * (1 + turn / 10), pricing_steps(model) / scan), _MOST_SWEEPS))
    stretch = np.zeros(0)
    if model.kind == "congestion":
        stretch = model.finite_capacity[live] / (model.total_demand * aim.level)
    stiffness = np.minimum(gain, _MOST_GAIN) * (DAMPING / count)
    rows = Rows(price + stiffness * excess, price, stiffness, stretch)
    steps, moved = sweep(links, rows, aim.ceiling(model), count), np.zeros(len(row_number))
    moved[live] = rows.multiplier
    return flow_from(bushes, links), moved, steps


def _live_rows(model: PathProblem, bushes: Bushes, price: Array) -> tuple[Array, Array]:
    """The rows that may have a price after the sweeps, neighbours together; and their places."""
    is_live, row = price > 0, model.graph.row
    is_live[row[bushes.slot]] = True
    row = row[(is_live & np.isfinite(model.capacity))[row]]
    number = np.full(len(price), -1, np.int32)
    number[row] = np.arange(len(row))
    live = row[number[row] == np.arange(len(row))]  # an edge has two slots
    number[live] = np.arange(len(live))
    return live, number


def _cannot_fit(model: PathProblem, load: Array, price: Array) -> bool:
    """The demands' cheapest paths by price alone cost more than all capacity is worth."""
    rent = inner(price, model.finite_capacity) * (1 + 1e-7)
    rent += 1e-9 * price.mean() * model.total_demand
    if inner(price, load) <= rent:
        return False
    distance = shortest_paths(model, price, np.zeros(len(model.demand))).distance
    return inner(distance, model.demand) > rent
