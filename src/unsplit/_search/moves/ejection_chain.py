"""One move: an ejection chain.

A piece takes a path that may be too full. That pushes others off, which look for paths in turn.
Pieces that once wanted the room so freed then get to try for it.
"""

from __future__ import annotations

import math

from unsplit._search.loads import is_lifted, lift, shift
from unsplit._search.routes import Wish, find_path
from unsplit._search.state import (
    BROKEN,
    MOST_TOUCHED,
    MOVE,
    STAMP,
    TOUCHED,
    WANTED,
    WORK,
    State,
    below,
    uniform,
)
from unsplit._search.swaps import swap_starts
from unsplit._search.users import arc_of, downstream, slot_on, user_of

# The odds of each turn. docs/search.md says how the search's constants were set.
_SWAP, _FIRST_PUSHES, _OTHERS_PUSH = 0.14, 0.6, 0.16
_MOVE_THE_CONTENT, _SHUN_A_ROW = 0.1, 0.15
_LONGEST_CHAIN, _MOST_PUSHED, _MOST_PULLED = 7, 2, 2
_LAXEST = 3.0
"""A piece that pushes counts penalties down to e to the minus this."""


def make_move(state: State, urgency: float) -> None:
    """Change a few routes, starting with these odds at a broken row. `undo` takes it back."""
    tally, move = state.tally, state.move
    tally[MOVE], tally[TOUCHED] = tally[MOVE] + 1, 0
    via = _lift_first(state, urgency)
    if via < 0 and uniform(tally) < _SWAP:
        swap_starts(state)
        return
    laid, pulled, odds = 0, 0, _FIRST_PUSHES if move.focus[0] < 0 else _OTHERS_PUSH
    shun = move.focus[0] if via < 0 else -1
    while laid < tally[TOUCHED]:
        piece = move.pieces[laid]
        pushes = tally[TOUCHED] < _LONGEST_CHAIN and not pulled and uniform(tally) < odds
        strictness = math.exp(-_LAXEST * uniform(tally)) if pushes else 1.0
        sibling = _lift_sibling(state, piece) if state.map.siblings > 1 else -1
        wish = Wish(state.now.amount[piece], strictness, shun)
        find_path(state, piece, wish, move.focus[laid], via)
        if sibling >= 0:
            _share_out(state, piece, sibling)
        shift(state, piece, 1)
        if pushes or via >= 0:
            _push_off(state, laid)
        laid, odds, shun, via = laid + 1, _OTHERS_PUSH, -1, -1
        if laid == tally[TOUCHED] < MOST_TOUCHED and pulled < _MOST_PULLED and urgency < 1:
            pulled += 1
            _lift_waiting(state)


def _lift_first(state: State, urgency: float) -> int:
    """Returns an arc that the piece should go via, for a row that is short of load, or −1."""
    graph, rows, tally = state.map, state.rows, state.tally
    piece, focus, via = -1, -1, -1
    if tally[BROKEN] and uniform(tally) < urgency:
        row = rows.broken[below(tally, tally[BROKEN])]
        rows.tried[row] = 1
        if rows.load[row] > rows.high[row]:
            piece = user_of(state, row)
            focus = row if piece >= 0 else -1
        elif graph.row_arcs[row, 0] >= 0:
            focus, via = row, arc_of(state, row)
            piece = downstream(state, via)
    if piece < 0:
        piece = _draw_piece(state)
        first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
        if via < 0 and uniform(tally) < _SHUN_A_ROW:
            focus = graph.row[state.arena[first + below(tally, stop - first)]]
    lift(state, piece, focus)
    return via


def _draw_piece(state: State) -> int:
    """Mostly one that is off its cheapest path, as the others have nothing to gain."""
    graph, tally, piece = state.map, state.tally, 0
    for _ in range(6):
        piece = graph.lottery[below(tally, len(graph.lottery))]
        first, stop, cost = state.now.span[piece, 0], state.now.span[piece, 1], 0.0
        for slot in range(first, stop):
            cost += graph.cost[state.arena[slot]]
        tally[WORK] += 1 + (stop - first) // 8
        if cost > graph.cheapest[piece] or uniform(tally) < _MOVE_THE_CONTENT:
            break
    return piece


def _push_off(state: State, index: int) -> None:
    """Lift others from the rows that the move's piece at this index has newly overfilled."""
    rows, move, tally = state.rows, state.move, state.tally
    piece, stamp = move.pieces[index], tally[STAMP]
    for slot in range(move.before.span[index, 0], move.before.span[index, 1]):
        rows.mark[state.map.row[state.arena[slot]]] = stamp
    for pushed in range(_MOST_PUSHED):
        worst, most = -1, 0.0
        for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
            row = state.map.row[state.arena[slot]]
            if rows.load[row] > rows.high[row] and rows.mark[row] != stamp:
                if pushed == 0:
                    rows.wanted[row, below(tally, WANTED)] = piece
                need = float(rows.load[row] - rows.high[row]) * rows.weight[row] * uniform(tally)
                if need > most:
                    worst, most = row, need
        other = user_of(state, worst) if worst >= 0 and tally[TOUCHED] < MOST_TOUCHED else -1
        if other < 0:
            return
        rows.wanted[worst, below(tally, WANTED)] = other
        lift(state, other, worst)


def _lift_waiting(state: State) -> None:
    """Lift a piece that wanted a row which this move has left, and that now has room for it."""
    rows, move, tally = state.rows, state.move, state.tally
    chosen, freed, most = -1, -1, 0.0
    for index in range(tally[TOUCHED]):
        first, stop = move.before.span[index, 0], move.before.span[index, 1]
        if first == state.now.span[move.pieces[index], 0]:
            continue
        tally[WORK] += (stop - first) // 3
        for slot in range(first, stop):
            row = state.map.row[state.arena[slot]]
            piece = rows.wanted[row, (slot + tally[MOVE]) % WANTED]
            if piece < 0 or is_lifted(state, piece):
                continue
            if rows.load[row] + state.now.amount[piece] <= rows.high[row]:
                gain = float(state.now.amount[piece]) * uniform(tally) * rows.least_weight[row]
                if gain > most and slot_on(state, piece, row) < 0:
                    chosen, freed, most = piece, row, gain
    if chosen >= 0:
        lift(state, chosen, freed)


def _lift_sibling(state: State, piece: int) -> int:
    """Now and then lift another piece of the same demand, to share their amounts out anew."""
    tally, siblings, amount = state.tally, state.map.siblings, state.now.amount
    sibling = piece - piece % siblings + below(tally, siblings)
    if is_lifted(state, sibling) or tally[TOUCHED] == MOST_TOUCHED:
        return -1
    lift(state, sibling, -1)
    if amount[piece] == 0:
        amount[piece] = amount[sibling] >> (1 + below(tally, 4))
        amount[sibling] -= amount[piece]
    return sibling


def _share_out(state: State, piece: int, sibling: int) -> None:
    """The piece takes all that its path has room for, and the sibling the rest."""
    rows, amount = state.rows, state.now.amount
    both = room = amount[piece] + amount[sibling]
    for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
        row = state.map.row[state.arena[slot]]
        room = min(room, max(rows.high[row] - rows.load[row], 0))
    amount[piece], amount[sibling] = room, both - room
