"""The most that each row can earn in surcharges from large pieces that fit it together."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._graph.adjacency import Array
from unsplit._runtime.jit import kernel

_MOST_STEPS = 2000


class Sizes(NamedTuple):
    """In a coarse unit, rounded so that earnings are never understated."""

    least: Array
    most: Array
    room: Array
    """By row."""


@kernel
def pack_rows(sizes: Sizes, surcharge: Array, packed: Array, earned: Array, scratch: Array) -> None:
    """Mark each row's best choice in `packed`, which like `surcharge` is by piece and row."""
    items, stack, best = scratch[0], scratch[1], scratch[2]
    for row in range(len(earned)):
        count = 0
        for piece in range(len(sizes.least)):
            if surcharge[piece, row] > 0:
                slot, count = count, count + 1
                while slot and surcharge[items[slot - 1], row] < surcharge[piece, row]:
                    items[slot], slot = items[slot - 1], slot - 1
                items[slot] = piece
        # Depth first, dearest first. Rounding lets each item count one unit more than it takes.
        item, depth, room, value, record, kept = 0, 0, sizes.room[row], 0, 0, 0
        for _ in range(_MOST_STEPS):
            if item < count and value + (room + count) * surcharge[items[item], row] > record:
                if sizes.least[items[item]] <= room:
                    stack[depth], depth = item, depth + 1
                    room -= sizes.least[items[item]]
                    value += sizes.most[items[item]] * surcharge[items[item], row]
                    if value > record:
                        record, kept = value, depth
                        for slot in range(depth):
                            best[slot] = items[stack[slot]]
            elif depth:
                depth, item = depth - 1, stack[depth - 1]
                room += sizes.least[items[item]]
                value -= sizes.most[items[item]] * surcharge[items[item], row]
            else:
                break
            item += 1
        else:
            record = _fractional_earnings(sizes, surcharge, row, items, count)
        earned[row] = record
        for slot in range(kept):
            packed[best[slot], row] = 1


def _fractional_earnings(sizes: Sizes, surcharge: Array, row: int, items: Array, count: int) -> int:
    """What the row would earn if the last piece could be cut to fit."""
    room, value = sizes.room[row] + count, 0
    for item in range(count):
        size = min(room, sizes.most[items[item]])
        room, value = room - size, value + size * surcharge[items[item], row]
    return value
