"""The method of multipliers on the pieces' own flows, in floating point.

Each piece has a fractional flow, and each crowded row a mixture of packings. A row's price
pulls its load down to its room; a surcharge pulls a piece's share of a row down to the share of the
packings that hold it. In a sweep, each fork and each row shifts weight from its worst choice to
its best, and then every multiplier moves toward where it is pulled.
"""

from __future__ import annotations

import numpy as np

from unsplit._bounds.crowding import tend_packings
from unsplit._bounds.forks import NOISE
from unsplit._bounds.pulls import PACE, State, balance, note_pull, row_pull, use_pull
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices

_SWEEPS_AT_REST = 4
_CRUMB = 1e-5


@kernel
def sweep(whole: State, count: int) -> int:
    """Returns the work done."""
    no_negative_indices()
    state, work = by_reference(whole), 0
    rows = state.rows
    for done in range(count):
        for fork in range(len(state.forks.start)):
            if done % _SWEEPS_AT_REST == 0 or not state.forks.idle[fork]:
                work += _shift_flow(state, fork)
        for row in state.priced:
            if state.large.start[row + 1] - state.large.start[row] > 0:
                work += tend_packings(state, row, done % 2 == 0)
            pull = max(row_pull(rows, row), 0.0)
            rows.price[row] += PACE * (pull - rows.price[row])
        work += len(state.priced)
    return work // 5


def _shift_flow(state: State, fork: int) -> int:
    forks, uses, rows = state.forks, state.uses, state.rows
    start, middle, stop = forks.start[fork], forks.middle[fork], forks.stop[fork]
    forks.idle[fork] = max(forks.idle[fork], 1)
    first, second = np.inf, np.inf if middle < stop else 0.0
    for use in forks.uses[start:middle]:
        first = min(first, uses.share[use])
    for use in forks.uses[middle:stop]:
        second = min(second, uses.share[use])
    if max(first, second) <= NOISE:
        return (stop - start) // 2
    dearer = forks.cost[fork]
    for use in forks.uses[start:middle]:
        dearer += _fare(state, use)
    for use in forks.uses[middle:stop]:
        dearer -= _fare(state, use)
    turn, limit = (1.0, first) if dearer > 0 else (-1.0, second)
    if limit <= NOISE or abs(dearer) <= 1e-6 * state.stiffness:
        return stop - start + 4
    size, count = state.size[uses.piece[forks.uses[start]]], 0
    for slot in range(start, stop):
        use, sign = forks.uses[slot], -turn if slot < middle else turn
        rate = sign * size * rows.stiffness[uses.row[use]]
        count = note_pull(state.pulls, count, row_pull(rows, uses.row[use]), rate, sign, limit)
        rate = sign * uses.stiffness[use]
        count = note_pull(state.pulls, count, use_pull(uses, use), rate, sign, limit)
    shift = balance(state.pulls, count, -turn * forks.cost[fork], limit)
    for slot in range(start, stop):
        use, change = forks.uses[slot], -turn * shift if slot < middle else turn * shift
        uses.share[use] += change
        rows.load[uses.row[use]] += change * size
    forks.idle[fork] *= shift * size < _CRUMB
    return 3 * (stop - start) + 2 * count + 10


def _fare(state: State, use: int) -> float:
    price: float = max(row_pull(state.rows, state.uses.row[use]), 0.0)
    return price + max(use_pull(state.uses, use), 0.0)
