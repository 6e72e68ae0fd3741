"""Re-splitting between the pieces on a full arc and some that are left out, to fill it better."""

from __future__ import annotations

from unsplit._search.chance import any_piece, below, few, member, uniform, urgent_row
from unsplit._search.exchange import draw_users
from unsplit._search.loads import leave_out, lift
from unsplit._search.moves.ejection_chain import lay_all, lay_or_leave_out
from unsplit._search.rerouting import Request, reroute
from unsplit._search.state import State
from unsplit._search.subset_sums import nearest_subset, sort_sums
from unsplit._search.users import any_user, arc_of, slot_on
from unsplit._search.ways import fullest_slot, room_at

_MOST_OF_EACH = 5
_MOST_DRAWS = 100
_REROUTE_ODDS = 0.1
"""How often the pieces that give way look for other paths."""


def refill(state: State) -> None:
    piece, at = _place_to_fill(state)
    if at < 0 or state.left_out.size[0] == 0:
        return
    arc, chosen, most = state.arena[at], state.subsets, 1 + below(state, _MOST_OF_EACH)
    row = state.graph.row[arc]
    users = draw_users(state, at, at + 1, 0, most, -1)
    count = _draw_left_out(state, state.pieces.origin[piece], users, users + most)
    sort_sums(state, count)
    mask = nearest_subset(state, count, state.rows.high[row] - state.rows.load[row], -1)
    gain = 0.0
    for item in range(count):
        gain += (
            (mask >> item & 1)
            * state.pieces.value[chosen.pieces[item]]
            * (1 if item >= users else -1)
        )
    if gain < -state.tally["tolerance"]:
        return
    for item in range(count - 1, -1, -1):
        if mask >> item & 1:
            lift(state, chosen.pieces[item], row if item < users else -1)
    laid = 0
    while laid < state.tally["touched"] and state.touched.focus[laid] < 0:
        piece = state.touched.pieces[laid]
        reroute(state, Request(piece, state.now.amount[piece], 1.0, -1), -1, arc)
        lay_or_leave_out(state, piece)
        laid += 1
    if uniform(state) < _REROUTE_ODDS:
        lay_all(state, laid, -1, -1)
        return
    for index in range(laid, state.tally["touched"]):
        leave_out(state, state.touched.pieces[index])


def _place_to_fill(state: State) -> tuple[int, int]:
    """A piece on a violated row; or, of a few, the one whose fullest row has the most room."""
    row = urgent_row(state)
    piece = any_user(state, arc_of(state, row)) if row >= 0 else -1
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
    for draw in range(min(_MOST_DRAWS, 2 * state.left_out.size[0])):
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
