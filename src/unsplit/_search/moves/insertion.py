"""A piece that is left out takes a path, and may push others off it or out."""

from __future__ import annotations

from unsplit._search.chance import member
from unsplit._search.loads import lift
from unsplit._search.moves.ejection_chain import lay_all
from unsplit._search.state import State


def insertion(state: State) -> None:
    if state.left_out.size[0]:
        lift(state, member(state, state.left_out), -1)
        lay_all(state, 0, -1, -1)
