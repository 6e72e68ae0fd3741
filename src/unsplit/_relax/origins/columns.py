"""Column generation: the simplex method on a pool of paths that pricing adds to."""

from __future__ import annotations

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.estimate import Estimate
from unsplit._relax.origins.master import Master
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import least_by_pair, path_lengths, row_loads
from unsplit._relax.origins.pricing import shortest_paths

_NOISE = 1e-9
_NO_LEVEL = 1e-7
"""HiGHS's own tolerance."""


def generate_columns(
    model: PathProblem, start: Estimate, allowance: Allowance, pivots: int = 2**31 - 1
) -> Estimate | None:
    """The optimum, the level first and then the cost; None if time or pivots run out."""
    rows = (start.price > 0) | (row_loads(model, start.pool) > model.capacity)
    if start.level_price is not None:
        rows |= start.level_price > 0
    master = Master(model, start.pool, rows)

    def optimise(cost_weight: float, level_weight: float, most: float = np.inf) -> Array | None:
        master.aim(cost_weight, level_weight, most)
        while master.solve(allowance.remaining(), pivots):
            price, value_weight = master.prices()
            length = cost_weight * model.cost + price
            lengths = path_lengths(model, master.pool, length, value_weight)
            to_beat = least_by_pair(model, master.pool, lengths) * (1 - _NOISE) - _NOISE
            found = shortest_paths(model, length, to_beat).found
            if not len(found.pair):
                return price
            master.add_paths(found)
        return None

    if start.level_price is None and model.kind != "congestion":
        # A stiff price on the level usually brings it to 0, and saves a stage.
        longest = path_lengths(model, start.pool, model.cost + start.price, 0).max()
        price = optimise(1, 10 * (longest + model.cost.max()))
        if price is None or master.level <= _NO_LEVEL:
            return None if price is None else Estimate(master.pool, price)
    if (level_price := optimise(0, 1)) is None:
        return None
    level = master.level
    if (price := optimise(1, 0, level)) is None:  # large numbers may be too coarse to hold it
        price = optimise(1, 0, level * (1 + _NOISE) + _NO_LEVEL)
    if price is None:
        return None
    return Estimate(master.pool, price, level_price if level > _NO_LEVEL else None)
