"""After any move: what it has left at odds with a rule between demands is brought into line."""

from __future__ import annotations

from unsplit._search.astar import Request
from unsplit._search.bundles import agrees, drag, rival_in_the_way
from unsplit._search.loads import is_bundled, is_changed, is_touched, lift
from unsplit._search.moves.chains import lay_or_leave_out
from unsplit._search.rerouting import reroute
from unsplit._search.state import State


def bring_into_line(state: State) -> None:
    """Each piece that has changed drags others along, and makes a rival look for another path."""
    tally, index = state.tally, 0
    tally["drags"] += 1
    while index < tally["touched"]:
        piece = state.touched.pieces[index]
        if is_bundled(state, piece) and is_changed(state, index) and not agrees(state, piece):
            drag(state, piece)
            rival = rival_in_the_way(state, piece)
            if rival >= 0 and not is_touched(state, rival):
                lift(state, rival, -1)
                reroute(state, Request(rival, state.now.amount[rival], 1.0, -1), -1, -1)
                lay_or_leave_out(state, rival)
                tally["drags"] += 1
        index += 1
