"""A piece goes back to the path that it had in the start."""

from __future__ import annotations

from unsplit._search.loads import common_ends, is_touched, set_route, touch
from unsplit._search.state import MOST_TOUCHED, State
from unsplit._search.users import member


def homing(state: State) -> None:
    if state.homes.away.size[0] and state.tally["touched"] < MOST_TOUCHED:
        piece = member(state, state.homes.away)
        if not is_touched(state, piece):
            touch(state, piece, -1)
            home = state.homes.span[piece]
            set_route(state, piece, home[0], home[1], state.now.amount[piece])


def is_away(state: State, piece: int) -> bool:
    home, now = state.homes.span[piece], state.now.span[piece]
    if home[0] < 0:
        return False
    lead, _ = common_ends(state, home[0], home[1], now[0], now[1])
    return bool(lead != home[1] - home[0] or lead != now[1] - now[0])


def more_away(state: State) -> int:
    """How many more pieces are away from home than before this move."""
    more = 0
    for index in range(state.tally["touched"]):
        piece = state.touched.pieces[index]
        more += int(is_away(state, piece)) - int(state.homes.away.place[piece] >= 0)
    return more
