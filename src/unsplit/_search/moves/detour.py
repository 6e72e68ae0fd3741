"""A piece is led over a row that is short of load."""

from __future__ import annotations

from unsplit._search.chance import any_piece, below, uniform, urgent_row
from unsplit._search.loads import lift
from unsplit._search.moves.ejection_chain import lay_all
from unsplit._search.state import State
from unsplit._search.users import any_user, arc_of

_LONGEST_WALK = 200


def detour(state: State) -> None:
    rows, row = state.rows, urgent_row(state)
    if row >= 0 and rows.load[row] < rows.low[row] and state.graph.row_arcs[row, 0] >= 0:
        via = arc_of(state, row)
        lift(state, _piece_beyond(state, via), row)
        lay_all(state, 0, -1, via)


def _piece_beyond(state: State, arc: int) -> int:
    """A piece that reaches the arc's head, or a node after it, by another way."""
    graph, node = state.graph, state.graph.head[arc]
    for _ in range(_LONGEST_WALK):
        state.tally["work"] += 1
        entry, entries = -1, 0
        for other in range(graph.in_start[node], graph.in_start[node + 1]):
            if other != arc and state.users.length[other]:
                entries += state.users.length[other]
                entry = other if below(state, entries) < state.users.length[other] else entry
        first, stop = graph.out.start[node], graph.out.start[node + 1]
        if entry >= 0 and (first == stop or uniform(state) < 0.7):
            return any_user(state, entry)
        if first == stop:
            break
        arc = graph.out.items[first + below(state, stop - first)]
        node = graph.head[arc]
    return any_piece(state)
