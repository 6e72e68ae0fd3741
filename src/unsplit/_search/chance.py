"""Random draws, alike compiled and interpreted."""

from __future__ import annotations

import math

from unsplit._search.state import State
from unsplit._search.subset import Subset

MODULUS = 2**31 - 1
_MOVE_THE_CONTENT = 0.1


def uniform(state: State) -> float:
    """Lehmer's generator, which needs no overflow."""
    drawn = state.tally["random"] * 48271 % MODULUS
    state.tally["random"] = drawn
    return float(drawn) * (1 / MODULUS)


def below(state: State, stop: int) -> int:
    return int(uniform(state) * stop)


def few(state: State, most: int) -> int:
    """1, 2, 4 and so on up to `most`, each as often: the size of a tournament."""
    return int(1 << below(state, int(math.log2(most)) + 1))


def member(state: State, subset: Subset) -> int:
    return int(subset.items[below(state, subset.size[0])])


def urgent_row(state: State) -> int:
    """With the schedule's urgency a violated row, and otherwise −1."""
    rows = state.rows
    if rows.violated.size[0] == 0 or uniform(state) >= state.schedule.urgency:
        return -1
    row = member(state, rows.violated)
    rows.tried[row] = 1
    return row


def any_piece(state: State) -> int:
    """Mostly one that is off its cheapest path, as the others have nothing to gain."""
    pieces, piece = state.pieces, 0
    for _ in range(6):
        piece = pieces.weighted[below(state, len(pieces.weighted))]
        first, stop, cost = state.now.span[piece, 0], state.now.span[piece, 1], 0.0
        for slot in range(first, stop):
            cost += state.costs.cost[state.arena[slot]]
        state.tally["work"] += 1 + (stop - first) // 8
        if cost > pieces.cheapest[piece] or uniform(state) < _MOVE_THE_CONTENT:
            break
    return piece
