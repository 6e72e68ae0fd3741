"""A move with no search: two pieces that meet at a node exchange their ways to it.

Loads change only by the difference of their amounts, which suits rows that are nearly full.
"""

from __future__ import annotations

from unsplit._search.loads import is_lifted, lift, shift
from unsplit._search.state import PIECES, STAMP, USED, WORK, State, below, copy_arcs
from unsplit._search.users import downstream, slot_on

_CANDIDATES = 6


def swap_starts(state: State) -> None:
    """Lay the one lifted piece, along the start of another's path if one will do."""
    span, piece = state.now.span, state.move.pieces[0]
    meet, entry = _junction(state, piece)
    other, other_meet, nearest = -1, -1, 0.0
    for _ in range(_CANDIDATES if entry >= 0 else 0):
        candidate = downstream(state, entry)
        if candidate < 0 or is_lifted(state, candidate):
            continue
        difference = float(abs(state.now.amount[candidate] - state.now.amount[piece]))
        if other < 0 or difference < nearest:
            slot = slot_on(state, candidate, state.map.row[entry])
            if slot >= 0 and state.arena[slot] == entry:
                other, other_meet, nearest = candidate, slot + 1, difference
    if other >= 0:
        first, other_first, used = span[piece, 0], span[other, 0], state.tally[USED]
        middle = _spliced(state, other_first, other_meet, meet, span[piece, 1], used)
        last = _spliced(state, first, meet, other_meet, span[other, 1], max(middle, used))
        if middle >= 0 and last >= 0:
            lift(state, other, -1)
            span[piece, 0], span[piece, 1] = used, middle
            span[other, 0], span[other, 1] = middle, last
            state.tally[USED] = last
            shift(state, other, 1)
    shift(state, piece, 1)


def _junction(state: State, piece: int) -> tuple[int, int]:
    """A slot of the path, after its focus, and an arc by which other traffic joins before it."""
    graph, span = state.map, state.now.span
    first = max(span[piece, 0], slot_on(state, piece, state.move.focus[0]))
    meet, entry, joins = -1, -1, 0
    for slot in range(first, span[piece, 1]):
        node = graph.head[state.arena[slot]]
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            if state.traffic[arc, PIECES] > 0 and arc != state.arena[slot]:
                joins += 1
                if below(state.tally, joins) == 0:
                    meet, entry = slot + 1, arc
    state.tally[WORK] += span[piece, 1] - first + joins
    return meet, entry


def _spliced(state: State, first: int, stop: int, rest: int, rest_stop: int, to: int) -> int:
    """Write a start and a rest as one path, and return its end; −1 if it repeats a node."""
    seen = state.frontier.seen
    stamp = state.tally[STAMP] = state.tally[STAMP] + 2
    for slot in range(first, stop):
        seen[state.map.tail[state.arena[slot]]] = stamp
    for slot in range(rest, rest_stop):
        if seen[state.map.head[state.arena[slot]]] == stamp:
            return -1
    return copy_arcs(state.arena, rest, rest_stop, copy_arcs(state.arena, first, stop, to))
