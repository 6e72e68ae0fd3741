"""The most that a row can earn in surcharges from pieces that fit it together.

Sizes are counted in `CELLS`ths of the row's room and rounded down, so nothing is understated.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups
from unsplit._runtime.jit import kernel

CELLS = 1 << 11
MOST_ITEMS = 256
_MOST_STEPS = 400


class Knapsack(NamedTuple):
    """Items in falling order of gain for each cell."""

    cells: Array
    gain: Array
    name: Array
    taken: Array
    """By position: 1 in the best choice found."""
    trail: Array


def new_knapsack() -> Knapsack:
    kinds = float, float, np.int32, np.int8, np.int32
    return Knapsack(*(np.zeros(MOST_ITEMS, kind) for kind in kinds))


def insert(sack: Knapsack, count: int, name: int, cells: float, gain: float) -> int:
    """Add an item in its place; returns the new count."""
    slot, density = count, gain / (cells + 1e-3)
    while slot and sack.gain[slot - 1] < density * (sack.cells[slot - 1] + 1e-3):
        sack.cells[slot], sack.gain[slot] = sack.cells[slot - 1], sack.gain[slot - 1]
        sack.name[slot], slot = sack.name[slot - 1], slot - 1
    sack.cells[slot], sack.gain[slot], sack.name[slot] = cells, gain, name
    return count + 1


def pack(sack: Knapsack, count: int) -> int:
    """Mark a good choice, by a depth-first search of bounded length. Returns its steps."""
    cells, gain, _, taken, trail = sack
    item, depth, room, value, record = 0, 0, float(CELLS), 0.0, -1.0
    for step in range(count + _MOST_STEPS):
        if item < count and value + room * (gain[item] / (cells[item] + 1e-3)) >= record:
            if cells[item] <= room:
                trail[depth], depth = item, depth + 1
                room, value = room - cells[item], value + gain[item]
        else:
            if value > record:
                record = value
                for slot in range(count):
                    taken[slot] = 0
                for slot in range(depth):
                    taken[trail[slot]] = 1
            if not depth:
                return step
            depth, item = depth - 1, trail[depth - 1]
            room, value = room + cells[item], value - gain[item]
        item += 1
    return count + _MOST_STEPS


@kernel
def most_earned(rows: Groups, cells: Array, gain: Array, earned: Array, table: Array) -> None:
    """Exactly, by dynamic programming over the cells."""
    for row in range(len(earned)):
        over, whole = -CELLS, 0
        for slot in range(rows.start[row], rows.start[row + 1]):
            over, whole = over + cells[rows.items[slot]], whole + gain[rows.items[slot]]
        earned[row] = whole
        if over <= 0:
            continue
        # With `left` cells of items to come, only the last `left` cells of the table matter.
        best, onward, left = table[0], table[1], over + CELLS
        for cell in range(CELLS + 1):
            best[cell] = 0
        for slot in range(rows.start[row], rows.start[row + 1]):
            size, worth = cells[rows.items[slot]], gain[rows.items[slot]]
            left -= size
            first = max(CELLS - left, 0)
            middle = max(first, size)
            for cell in range(first, middle):
                onward[cell] = best[cell]
            without, below, into = best[middle:], best[middle - size :], onward[middle:]
            for cell in range(len(into)):
                into[cell] = max(without[cell], below[cell] + worth)
            best, onward = onward, best
        earned[row] = best[CELLS]
