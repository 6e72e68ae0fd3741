"""Re-splitting between a piece's way and a bypass that a search finds round one of its arcs."""

from __future__ import annotations

import math

from unsplit._search.chance import below, uniform
from unsplit._search.exchange import exchange
from unsplit._search.rerouting import Request
from unsplit._search.state import State
from unsplit._search.ways import draw_place, ways_by_search


def bypass(state: State) -> None:
    piece, at = draw_place(state)
    if at >= 0:
        row, amount = state.graph.row[state.arena[at]], state.now.amount[piece]
        excess = state.rows.load[row] - state.rows.high[row]
        # The bypass needs room only for the net amount that will move.
        net = excess if 0 < excess < amount else amount // (1 + below(state, 8)) + 1
        request = Request(piece, net, math.exp(-state.tune[8] * uniform(state)), row)
        exchange(state, ways_by_search(state, request, at))
