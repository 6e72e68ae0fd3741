"""Lifting and laying pieces, with the loads, the cost and the penalty kept up to date."""

from __future__ import annotations

from typing import Any

from unsplit._search.state import (
    AMOUNT,
    BROKEN,
    COST,
    MOVE,
    PENALTY,
    PIECES,
    TOUCHED,
    WORK,
    State,
)

_HOPELESS = 16.0


def misfit(load: Any, low: Any, high: Any, step: float) -> float:
    outside = max(load - high, low - load)
    return float(outside) + step if outside > 0 else 0.0


def too_wide(amount: Any, high: Any, step: float) -> float:
    """Extra misfit for a piece that is wider than the row: moving others cannot mend that."""
    return _HOPELESS * (float(amount - high) + step) if amount > high else 0.0


def shift(state: State, piece: int, sign: int) -> None:
    """Lay the piece on its path (+1), or take it off (−1)."""
    rows, tally, step = state.rows, state.tally, state.map.step
    amount = state.now.amount[piece]
    change = amount if sign > 0 else -amount
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    cost, penalty = 0.0, 0.0
    for slot in range(first, stop):
        arc = state.arena[slot]
        row = state.map.row[arc]
        state.traffic[arc, PIECES] += sign
        state.traffic[arc, AMOUNT] += float(change)
        cost += state.map.cost[arc]
        load, low, high = rows.load[row], rows.low[row], rows.high[row]
        rows.load[row] = load + change
        before, after = misfit(load, low, high, step), misfit(load + change, low, high, step)
        if before != after:
            penalty += rows.weight[row] * (after - before + sign * too_wide(amount, high, step))
            if before == 0:
                rows.broken[tally[BROKEN]], rows.place[row] = row, tally[BROKEN]
                tally[BROKEN] += 1
            elif after == 0:
                tally[BROKEN] -= 1
                last = rows.broken[tally[BROKEN]]
                rows.broken[rows.place[row]], rows.place[last] = last, rows.place[row]
                rows.place[row] = -1
    state.real[COST] += cost * change
    state.real[PENALTY] += penalty
    tally[WORK] += 2 + (stop - first) // 3


def is_lifted(state: State, piece: int) -> bool:
    """Whether this move has had the piece already."""
    return bool(state.move.last[piece] == state.tally[MOVE])


def lift(state: State, piece: int, focus: int) -> None:
    """Take a piece off the network for the sake of a row, and remember its route."""
    move, index = state.move, state.tally[TOUCHED]
    state.tally[TOUCHED] = index + 1
    move.pieces[index], move.focus[index], move.last[piece] = piece, focus, state.tally[MOVE]
    move.before.span[index, 0] = state.now.span[piece, 0]
    move.before.span[index, 1] = state.now.span[piece, 1]
    move.before.amount[index] = state.now.amount[piece]
    shift(state, piece, -1)


def undo(state: State) -> None:
    before, now = state.move.before, state.now
    for index in range(state.tally[TOUCHED]):
        piece = state.move.pieces[index]
        if now.span[piece, 0] != before.span[index, 0] or now.amount[piece] != before.amount[index]:
            shift(state, piece, -1)
            now.span[piece, 0], now.span[piece, 1] = before.span[index, 0], before.span[index, 1]
            now.amount[piece] = before.amount[index]
            shift(state, piece, 1)
