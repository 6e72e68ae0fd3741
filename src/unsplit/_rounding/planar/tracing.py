"""The paths of chosen points, traced back from their terminals through the wiring."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._model.paths import Paths
from unsplit._rounding.planar.wiring import ARC, END, FIRST, LAST, SHIFT, SOURCE, Wiring
from unsplit._runtime.clock import side_by_side
from unsplit._runtime.jit import kernel

_WORTH_A_THREAD = 200_000


class Points(NamedTuple):
    """Offsets on terminals' pendant arcs. In the line's order, neighbours share cached pieces."""

    terminal: Array
    offset: Array
    amount: Array


def trace(wiring: Wiring, points: Points, arc_count: int, expected: float) -> tuple[Paths, Array]:
    """Each point's path and the arcs' loads. `expected` is a guess at the paths' total length."""
    count = len(points.terminal)
    parts = [slice(0, count)]
    if expected > _WORTH_A_THREAD and count > 1:
        parts = [slice(0, count // 2), slice(count // 2, count)]
    shares = [Points(*(column[part] for column in points)) for part in parts]
    lengths = np.empty(count, np.int64)
    # Threads fill one buffer outward from its middle, so their paths join up with no copy.
    room = int(expected * (1.1 if len(parts) == 1 else 0.7)) + 64
    while True:
        arcs = np.empty(room * len(parts), np.int32)
        sides = [arcs[:room], arcs[room:]]
        loads = [np.zeros(arc_count, points.amount.dtype) for _ in parts]
        outs = [(sides[i], lengths[part], loads[i]) for i, part in enumerate(parts)]
        run = partial(_trace.sized(4 * expected), wiring)
        used = side_by_side([partial(run, shares[i], i == 1, out) for i, out in enumerate(outs)])
        if max(used) <= room:
            break
        room = max(used)
    stop = np.cumsum(lengths)
    start = stop - lengths
    start[parts[0]] = used[0] - stop[parts[0]]
    for load in loads[1:]:
        loads[0] += load
    return Paths(arcs[room - used[0] : room + sum(used[1:])], start, start + lengths), loads[0]


@kernel
def _trace(wiring: Wiring, points: Points, upward: bool, out: tuple[Array, Array, Array]) -> int:
    """Fill `arcs` from its end, or from its start. Returns the room needed; past it, only count."""
    span, feeder, _, pendants = wiring
    arcs, lengths, load = out
    used, origin, step = (0, 0, 1) if upward else (0, len(arcs) - 1, -1)
    for i in range(len(points.terminal)):
        offset, amount, first = points.offset[i], points.amount[i], used
        piece, last = pendants[points.terminal[i], FIRST], pendants[points.terminal[i], LAST]
        while True:
            while last - piece > 4:
                middle = (piece + last) >> 1
                piece, last = (middle + 1, last) if span[middle, END] <= offset else (piece, middle)
            while span[piece, END] <= offset:
                piece += 1
            if feeder[piece, FIRST] == SOURCE:
                break
            if used < len(arcs):
                arcs[origin + step * used] = feeder[piece, ARC]
            load[feeder[piece, ARC]] += amount
            used, offset = used + 1, offset + span[piece, SHIFT]
            piece, last = feeder[piece, FIRST], feeder[piece, LAST]
        lengths[i] = used - first
        if upward and used <= len(arcs):
            for j in range((used - first) // 2):
                arcs[first + j], arcs[used - 1 - j] = arcs[used - 1 - j], arcs[first + j]
    return used
