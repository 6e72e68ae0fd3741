"""With several paths for a demand, two of its pieces share their amounts out anew."""

from __future__ import annotations

from unsplit._search.chance import any_piece, below, urgent_row
from unsplit._search.loads import lift, shift
from unsplit._search.moves.ejection_chain import lay_all
from unsplit._search.rerouting import Request, reroute
from unsplit._search.state import State
from unsplit._search.users import user_to_move


def reshare(state: State) -> None:
    """One piece takes all that a new path has room for, and its sibling the rest."""
    rows, amount, siblings = state.rows, state.now.amount, state.pieces.siblings
    focus = urgent_row(state)
    sibling = user_to_move(state, focus) if focus >= 0 else -1
    if sibling < 0:
        sibling, focus = any_piece(state), -1
    piece = sibling - sibling % siblings + (sibling + 1 + below(state, siblings - 1)) % siblings
    if below(state, 2):
        piece, sibling = sibling, piece
    lift(state, piece, focus)
    lift(state, sibling, -1)
    both = room = amount[piece] + amount[sibling]
    wanted = amount[piece] if amount[piece] else both >> (1 + below(state, 4))
    reroute(state, Request(piece, wanted, 1.0, -1), focus, -1)
    for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
        row = state.graph.row[state.arena[slot]]
        room = min(room, max(rows.high[row] - rows.load[row], 0))
    amount[piece], amount[sibling] = room, both - room
    shift(state, piece, 1)
    lay_all(state, 1, -1, -1)
