"""The moves that bring in demands that are left out."""

from __future__ import annotations

from unsplit._search.astar import Request
from unsplit._search.exchange import draw_users, nearest_subset, sort_sums
from unsplit._search.loads import is_touched, leave_out, lift, set_route, shift, touch, worth_of
from unsplit._search.moves.chains import lay_all, lay_or_leave_out
from unsplit._search.parameters import ODDS
from unsplit._search.rerouting import reroute
from unsplit._search.rules import is_protected
from unsplit._search.state import State
from unsplit._search.users import (
    any_piece,
    below,
    few,
    member,
    slot_on,
    uniform,
    urgent_row,
    user_of_row,
)
from unsplit._search.ways import Ways, fullest_slot, room_at


def insertion(state: State) -> None:
    """A demand that is left out takes a path, and may push others off it or out."""
    if state.left_out.size[0] and state.pieces.siblings > 1:
        _insert_in_parts(state, member(state, state.left_out))
    elif state.left_out.size[0]:
        lift(state, member(state, state.left_out), -1)
        lay_all(state, 0, -1, -1)


def leave_out_whole(state: State) -> None:
    """After a move: a demand that has lost one of its pieces loses all."""
    now, count = state.now, state.pieces.siblings
    for index in range(state.tally["touched"]):
        first, is_whole = state.touched.pieces[index] // count * count, True
        for piece in range(first, first + count):
            is_whole &= now.span[piece, 0] < now.span[piece, 1]
        for piece in range(first, first if is_whole else first + count):
            if not is_touched(state, piece):
                touch(state, piece, -1)
            set_route(state, piece, now.span[piece, 0], now.span[piece, 0], now.amount[piece])


def _insert_in_parts(state: State, sibling: int) -> None:
    """Each piece takes what a path has room for, and the last the rest, for which it may push."""
    now, rows, count = state.now, state.rows, state.pieces.siblings
    first, rest = sibling // count * count, state.pieces.size[sibling] * count
    for piece in range(first, first + count):
        lift(state, piece, -1)
        now.amount[piece] = rest
        if rest == 0:
            now.span[piece, 0], now.span[piece, 1] = now.span[first, 0], now.span[first, 1]
        elif piece == first + count - 1:
            lay_all(state, count - 1, -1, -1)
            return
        elif is_protected(state, piece):  # it stays whole
            reroute(state, Request(piece, rest, 1.0, -1), -1, -1)
        else:
            wanted = rest if below(state, 2) else max(rest // (first + count - piece), 1)
            reroute(state, Request(piece, wanted, 1.0, -1), -1, -1)
            for slot in range(now.span[piece, 0], now.span[piece, 1]):
                row = state.graph.row[state.arena[slot]]
                now.amount[piece] = min(now.amount[piece], max(rows.high[row] - rows.need[row], 0))
        rest -= now.amount[piece]
        shift(state, piece, 1)


def refill(state: State) -> None:
    """Re-splitting between the pieces on a full arc and some that are left out."""
    piece, at = _place_to_fill(state)
    if at < 0 or state.left_out.size[0] == 0:
        return
    arc, chosen, most = state.arena[at], state.subsets, 1 + below(state, ODDS.refilled)
    row = state.graph.row[arc]
    users = draw_users(state, Ways(at, at + 1, 0, 0), 0, most, -1)
    count = _draw_left_out(state, state.pieces.origin[piece], users, users + most)
    sort_sums(state, count)
    mask = nearest_subset(state, count, state.rows.high[row] - state.rows.need[row], -1)
    gain = 0.0
    for item in range(count):
        if mask >> item & 1:
            gain += worth_of(state, chosen.pieces[item]) * (1 if item >= users else -1)
    if gain < -state.tally["tolerance"]:
        return
    for item in range(count - 1, -1, -1):
        if mask >> item & 1:
            lift(state, chosen.pieces[item], row if item < users else -1)
    laid, lifted = 0, state.tally["touched"]
    while laid < lifted and state.touched.focus[laid] < 0:
        piece = state.touched.pieces[laid]
        reroute(state, Request(piece, state.now.amount[piece], 1.0, -1), -1, arc)
        lay_or_leave_out(state, piece)
        laid += 1
    if uniform(state) < ODDS.reroute:
        lay_all(state, laid, -1, -1)
        return
    for index in range(laid, lifted):
        leave_out(state, state.touched.pieces[index])


def _place_to_fill(state: State) -> tuple[int, int]:
    """A piece on a violated row; or, of a few, the one whose fullest row has the most room."""
    row = urgent_row(state)
    piece = user_of_row(state, row)
    if piece >= 0:
        return piece, slot_on(state, piece, row)
    at, most = -1, 0.0
    for _ in range(few(state, 8)):
        other = any_piece(state)
        fullest = fullest_slot(state, state.now.span[other, 0], state.now.span[other, 1])
        if fullest >= 0 and (at < 0 or room_at(state, fullest) > most):
            piece, at, most = other, fullest, room_at(state, fullest)
    return piece, at


def _draw_left_out(state: State, origin: int, first: int, most: int) -> int:
    """Add pieces from this origin that are left out, up to `most` in all; returns how many."""
    chosen, count = state.subsets, first
    for draw in range(min(ODDS.left_out_draws, 2 * state.left_out.size[0])):
        piece = member(state, state.left_out)
        is_new = state.pieces.origin[piece] == origin
        for item in range(first, count if is_new else first):
            is_new &= chosen.pieces[item] != piece
        state.tally["work"] += draw % 4 == 0
        if is_new:
            chosen.pieces[count], chosen.amounts[count] = piece, state.now.amount[piece]
            chosen.weights[count], count = 0.0, count + 1
            if count == most:
                break
    return count
