"""Re-splitting between a piece's way and another that carries traffic between the same nodes."""

from __future__ import annotations

from unsplit._search.exchange import exchange
from unsplit._search.state import State
from unsplit._search.ways import draw_place, ways_by_traffic


def resplit(state: State) -> None:
    piece, at = draw_place(state)
    if at >= 0:
        exchange(state, ways_by_traffic(state, piece, at))
