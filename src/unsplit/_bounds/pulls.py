"""The state of the method of multipliers, and where it pulls each price and surcharge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._bounds.forks import Forks, Uses
from unsplit._bounds.knapsack import Knapsack
from unsplit._graph.adjacency import Array, Groups

PACKINGS = 24
PACE = 0.5
"""How far toward its pull a multiplier moves in a sweep."""


class Rows(NamedTuple):
    room: Array
    load: Array
    price: Array
    stiffness: Array
    """How fast the price follows `load − room`."""
    crowded: Array
    """True while the row has packings."""
    weight: Array
    """By row and packing."""


class Pulls(NamedTuple):
    """The multipliers that a shift moves: each is `start + rate·shift`, or else 0."""

    start: Array
    rate: Array
    weight: Array


class State(NamedTuple):
    forks: Forks
    uses: Uses
    rows: Rows
    size: Array
    """By piece."""
    priced: Array
    """The rows that some path takes."""
    large: Groups
    """By row: the uses that may be surcharged."""
    stiffness: float
    pulls: Pulls
    sack: Knapsack
    gains: Array
    """Scratch by packing."""


def row_pull(rows: Rows, row: int) -> float:
    pull: float = rows.price[row] + rows.stiffness[row] * (rows.load[row] - rows.room[row])
    return pull


def use_pull(uses: Uses, use: int) -> float:
    pull: float = uses.surcharge[use] + uses.stiffness[use] * (uses.share[use] - uses.packed[use])
    return pull


def note_pull(
    pulls: Pulls, count: int, start: float, rate: float, weight: float, limit: float
) -> int:
    """Note a multiplier, unless it stays at 0 throughout. Returns the new count."""
    pulls.start[count], pulls.rate[count], pulls.weight[count] = start, rate, weight
    return count + (max(start, start + rate * limit) > 0)


def balance(pulls: Pulls, count: int, slope: float, limit: float) -> float:
    """The shift, up to `limit`, at which the weighted multipliers cancel `slope`: by Newton."""
    low, high, shift, first = 0.0, np.inf, 0.0, 0.0
    for done in range(6):
        force, rise = slope, 0.0
        for term in range(count):
            pull = pulls.start[term] + pulls.rate[term] * shift
            force += pulls.weight[term] * max(pull, 0.0)
            rise += pulls.weight[term] * pulls.rate[term] * (pull > 0)
        first = first if done else force
        if abs(force) <= 0.05 * abs(first) or (force < 0 and shift == limit):
            return shift
        low, high = (shift, high) if force < 0 else (low, shift)
        shift = min(shift - force / rise, limit) if rise > 0 else limit
        if not low < shift < high:
            shift = (low + min(high, limit)) / 2
    return low
