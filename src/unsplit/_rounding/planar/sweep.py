"""Which stretch of the source's line reaches which terminal, with no path written out.

One pass over the wiring carries *stretches* of the source's line forward, joining neighbours that
meet again. An arc's stretches are parted only by terminals that have left, so there are few.

Costs ride along as differences. The two sides of a cut cost the same up to the node that parts
them, so each end of a stretch sums the costs since it was cut. When two ends join, or one reaches
its terminal, that gives the jump in path cost at their position. The jumps' positions are the
lanes' borders, and their running sum is the lanes' costs.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._rounding.planar.wiring import ARC, END, FIRST, SHIFT, SOURCE, UNUSED, Wiring
from unsplit._runtime.jit import kernel, no_negative_indices

# Columns of a stretch [LOW, HIGH) of the source's line; the cost columns exist only for lanes.
LOW, HIGH, LOW_COST, HIGH_COST = 0, 1, 2, 3
# Columns of `_Store.slices`: the stretches that an arc has yet to pass on.
NEXT, STOP = 0, 1
# Entries of `_Store.counts`.
PIECE, USED, LIVE, JUMPS, ARRIVED = range(5)


class Strips(NamedTuple):
    """The source's line cut into strips, in order, that each reach one terminal."""

    terminal: Array
    width: Array
    offset: Array
    """Where the strip starts on its terminal's pendant arc."""
    cost: Array | None = None
    """For lanes, the cost of each one's path."""


class _Store(NamedTuple):
    stretches: Array
    slices: Array
    """By an arc's first piece."""
    live: Array
    """The first pieces of arcs that may still hold stretches, oldest first."""
    counts: Array
    jumps: Array
    """(position, jump in cost) rows."""
    is_pendant: Array
    """By first piece. The first ARRIVED live arcs are pendants, and are never moved again."""


def find_runs(wiring: Wiring, demands: Array) -> Strips:
    """The longest strips: at most about twice as many as terminals."""
    return _runs(wiring, demands, _carry(wiring, np.empty(0, wiring.span.dtype)))[0]


def find_lanes(wiring: Wiring, demands: Array, cost: Array) -> Strips:
    """The strips that each have one path. `cost` is by the caller's arcs, and its sum fits."""
    if cost.dtype == object:
        wiring = wiring._replace(span=wiring.span.astype(object))
    store = _carry(wiring, cost[wiring.feeder[:, ARC]].astype(wiring.span.dtype, copy=False))
    runs, ends = _runs(wiring, demands, store)
    jumps = store.jumps[: store.counts[JUMPS]]
    position = np.concatenate([jumps[:, 0], ends[:, LOW], ends[:-1, HIGH]])
    jump = np.concatenate([jumps[:, 1], ends[:, LOW_COST], -ends[:-1, HIGH_COST]])
    order = np.argsort(position)
    position, path_cost = position[order], np.cumsum(jump[order])
    final = np.append(position[1:] != position[:-1], True)
    position, path_cost = position[final], path_cost[final]
    run = np.searchsorted(ends[:, LOW], position, side="right") - 1
    width = np.diff(position, append=ends[-1:, HIGH]).astype(demands.dtype, copy=False)
    offset = (position + (runs.offset - ends[:, LOW])[run]).astype(demands.dtype, copy=False)
    return Strips(runs.terminal[run], width, offset, path_cost)


def _carry(wiring: Wiring, cost: Array) -> _Store:
    pieces, dtype = len(wiring.opens), wiring.span.dtype
    room = 4 * len(wiring.pendants) + min(pieces, 1 << 14)
    store = _Store(
        np.zeros((room, 4 if len(cost) else 2), dtype),
        np.empty((pieces, 2), np.int32),
        np.empty(room, np.int32),
        np.zeros(5, np.int64),
        np.empty((len(cost), 2), dtype),
        np.zeros(pieces, np.bool_),
    )
    store.is_pendant[wiring.pendants[:, FIRST]] = True
    sweep = _sweep.sized(pieces * (20 + len(wiring.pendants) ** 0.5))
    while not sweep(wiring, cost, store):
        store = store._replace(
            stretches=np.concatenate([store.stretches] * 2), live=np.tile(store.live, 2)
        )
    return store


def _runs(wiring: Wiring, demands: Array, store: _Store) -> tuple[Strips, Array]:
    """The pendants' stretches in the order of the source's line, as strips and as they are."""
    first, stop = store.slices[wiring.pendants[:, FIRST]].T
    terminal = np.repeat(np.arange(len(demands), dtype=np.int32), stop - first)
    ends = store.stretches[np.arange(len(terminal)) + (stop - np.cumsum(stop - first))[terminal]]
    width = (ends[:, HIGH] - ends[:, LOW]).astype(demands.dtype, copy=False)
    offset = np.cumsum(width) - width - (np.cumsum(demands) - demands)[terminal]
    order = np.argsort(ends[:, LOW])
    return Strips(terminal[order], width[order], offset[order]), ends[order]


@kernel
def _sweep(wiring: Wiring, cost: Array, store: _Store) -> bool:
    """Pass each piece's stretches on. False asks for more room, and the next call goes on."""
    no_negative_indices()
    span, feeder, opens, _ = wiring
    stretches, slices, live, counts, _, _ = store
    for piece in range(counts[PIECE], len(opens)):
        before = feeder[piece, FIRST]
        if before == UNUSED:
            continue
        most = 1 if before == SOURCE else slices[before, STOP] - slices[before, NEXT]
        if counts[USED] + most > len(live):
            _compact(store)
            if 2 * (counts[USED] + most) > len(live):
                counts[PIECE] = piece
                return False
        width = span[piece, END]
        if opens[piece]:
            live[counts[LIVE]], slices[piece, NEXT] = piece, counts[USED]
            counts[LIVE] += 1
        else:
            width -= span[piece - 1, END]
        arc, new = live[counts[LIVE] - 1], counts[USED]
        if before == SOURCE:
            stretches[new, LOW] = span[piece, SHIFT]
            stretches[new, HIGH] = span[piece, SHIFT] + width
            if len(cost):
                stretches[new, LOW_COST] = stretches[new, HIGH_COST] = 0
            counts[USED] = new + 1
        else:
            _pass_on(store, before, width, cost[piece] if len(cost) else 0, not opens[piece])
        slices[arc, STOP] = counts[USED]
    return True


def _pass_on(store: _Store, arc: int, width: Any, cost: Any, may_join: bool) -> None:
    """Move `width` of the arc's stretches to the end of the store."""
    stretches, slices, _, counts, jumps, _ = store
    old, new, costed = slices[arc, NEXT], counts[USED], len(jumps) > 0
    if may_join and stretches[new - 1, HIGH] == stretches[old, LOW]:
        new -= 1
        if costed:
            jumps[counts[JUMPS], 0] = stretches[old, LOW]
            jumps[counts[JUMPS], 1] = stretches[old, LOW_COST] + cost - stretches[new, HIGH_COST]
            counts[JUMPS] += 1
            stretches[old, LOW_COST] = stretches[new, LOW_COST] - cost
        width += stretches[old, LOW] - stretches[new, LOW]
        stretches[old, LOW] = stretches[new, LOW]
    while width > 0:
        low, high = stretches[old, LOW], stretches[old, HIGH]
        stretches[new, LOW], stretches[new, HIGH] = low, high
        if costed:
            stretches[new, LOW_COST] = stretches[old, LOW_COST] + cost
            stretches[new, HIGH_COST] = stretches[old, HIGH_COST] + cost
        width -= high - low
        old, new = old + 1, new + 1
    if width < 0:  # the last one was too wide: cut it
        old -= 1
        stretches[old, LOW] = stretches[new - 1, HIGH] = stretches[old, HIGH] + width
        if costed:
            stretches[new - 1, HIGH_COST], stretches[old, LOW_COST] = 0, -cost
    slices[arc, NEXT], counts[USED] = old, new


def _compact(store: _Store) -> None:
    stretches, slices, live, counts, _, is_pendant = store
    kept = counts[ARRIVED]
    used = slices[live[kept - 1], STOP] if kept else 0
    for i in range(kept, counts[LIVE]):
        arc = live[i]
        first, stop = slices[arc, NEXT], slices[arc, STOP]
        if first < stop:
            for old in range(first, stop):
                for column in range(stretches.shape[1]):
                    stretches[used + old - first, column] = stretches[old, column]
            counts[ARRIVED] += is_pendant[arc] and counts[ARRIVED] == kept
            live[kept], slices[arc, NEXT] = arc, used
            kept, used = kept + 1, used + stop - first
            slices[arc, STOP] = used
    counts[USED], counts[LIVE] = used, kept
