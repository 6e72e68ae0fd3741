"""Re-splitting between a piece's way and a bypass that a search finds round one of its arcs."""

from __future__ import annotations

from unsplit._search.exchange import exchange
from unsplit._search.state import State
from unsplit._search.ways import draw_place, ways_by_search


def bypass(state: State) -> None:
    piece, at = draw_place(state)
    if at >= 0:
        exchange(state, ways_by_search(state, piece, at))
