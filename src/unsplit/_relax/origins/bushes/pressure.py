"""The rows' prices within a sweep.

A row's *pressure* is its multiplier plus its stiffness times its load above capacity. Its price
is the pressure, cut to lie between 0 and a ceiling.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array

DAMPING = 3
"""A multiplier goes a third of the way to its pressure. The flow lags behind the prices, and
with the whole way both swing for ever where paths cost nothing."""
_LINE_STEPS = 6


class Rows(NamedTuple):
    pressure: Array
    multiplier: Array
    stiffness: Array
    stretch: Array
    """The capacity that one unit of congestion adds; empty if the capacities are fixed."""


def price_of(pressure: float, ceiling: float) -> float:
    return min(max(pressure, 0.0), ceiling)


def update_multipliers(rows: Rows, ceiling: float) -> None:
    if len(rows.stretch):
        _restretch(rows)
    for row in range(len(rows.pressure)):
        before = rows.multiplier[row]
        rows.multiplier[row] = price_of(before + (rows.pressure[row] - before) / DAMPING, ceiling)
        rows.pressure[row] += rows.multiplier[row] - before


def best_amount(
    old: Array, new: Array, rows: Rows, ceiling: float, saving: float, most: float
) -> float:
    """Newton's method for the amount at which both ways are equally long, kept in a bracket."""
    amount, low, high, first_gain = 0.0, 0.0, np.inf, 0.0
    for step in range(_LINE_STEPS):
        gain, slope = saving, 0.0
        for row in old:
            pressure = rows.pressure[row] - rows.stiffness[row] * amount
            gain += price_of(pressure, ceiling)
            slope += rows.stiffness[row] * (0 < pressure < ceiling)
        for row in new:
            pressure = rows.pressure[row] + rows.stiffness[row] * amount
            gain -= price_of(pressure, ceiling)
            slope += rows.stiffness[row] * (0 < pressure < ceiling)
        first_gain = gain if step == 0 else first_gain
        if abs(gain) <= 0.05 * first_gain or first_gain <= 0 or (gain > 0 and amount == most):
            return amount
        if gain > 0:
            low = amount
        else:
            high = amount
        amount = min(amount + gain / (slope + 1e-300), most)
        if not low < amount < high:
            amount = 0.5 * (low + min(high, most))
    return low


def _restretch(rows: Rows) -> None:
    """Change the congestion until the capacities are worth 1 at the prices."""
    for _ in range(2 * _LINE_STEPS):
        worth, slope, nearest = 0.0, 0.0, -np.inf
        for row in range(len(rows.pressure)):
            stretch, pressure = rows.stretch[row], rows.pressure[row]
            if pressure > 0:
                worth += stretch * pressure
                slope += stretch * stretch * rows.stiffness[row]
            elif stretch > 0:
                nearest = max(nearest, (pressure - 1 / stretch) / (stretch * rows.stiffness[row]))
        if abs(worth - 1) < 1e-9:
            return
        change = (worth - 1) / slope if slope > 0 else nearest
        for row in range(len(rows.pressure)):
            rows.pressure[row] -= change * rows.stretch[row] * rows.stiffness[row]
