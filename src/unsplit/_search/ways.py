"""Two ways between the same two nodes, one of them part of a piece's path."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._search.chance import any_piece, below, uniform, urgent_row
from unsplit._search.rerouting import Request, find_path, new_stamp
from unsplit._search.state import State
from unsplit._search.users import any_user, arc_of, slot_on

_TRIES = 4


class Ways(NamedTuple):
    """As slots of the arena. All are 0 where none were found."""

    first: int
    stop: int
    other: int
    other_stop: int


def draw_place(state: State) -> tuple[int, int]:
    """A piece and a slot of its path, often on a violated row. The slot is −1 if it has none."""
    row = urgent_row(state)
    if row >= 0 and state.graph.row_arcs[row, 0] >= 0:
        piece = any_user(state, arc_of(state, row))
        if piece >= 0:
            return piece, slot_on(state, piece, row)
    piece = any_piece(state)
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    return piece, first + below(state, stop - first) if stop > first else -1


def ways_by_traffic(state: State, piece: int, at: int) -> Ways:
    """The other way is that of a piece which joins this one's path after slot `at`."""
    graph, rows, arena = state.graph, state.rows, state.arena
    stop = state.now.span[piece, 1]
    _mark_path(state, piece)
    for _ in range(_TRIES):
        meet = at
        while meet + 1 < stop:
            node = graph.head[arena[meet]]
            if (
                graph.in_start[node + 1] - graph.in_start[node] > 1
                and uniform(state) < state.tune[3]
            ):
                break
            meet += 1
        node, entry, most = graph.head[arena[meet]], -1, 0.0
        for _ in range(1 << below(state, int(state.tune[4]))):
            arc = graph.in_start[node] + below(
                state, graph.in_start[node + 1] - graph.in_start[node]
            )
            room = float(rows.high[graph.row[arc]] - rows.load[graph.row[arc]])
            if arc != arena[meet] and state.users.length[arc] and (entry < 0 or room > most):
                entry, most = arc, room
        state.tally["work"] += 2
        if entry >= 0:
            other = any_user(state, entry)
            joins = slot_on(state, other, graph.row[entry])
            ways = _back_from(state, state.now.span[other, 0], joins, at)
            if ways.stop:
                return ways
    return Ways(0, 0, 0, 0)


def ways_by_search(state: State, request: Request, at: int) -> Ways:
    """The other way is where a new path for the piece goes round slot `at`."""
    graph, arena, used = state.graph, state.arena, state.tally["arena_used"]
    last = find_path(state, request, request.shun, -1)
    _mark_path(state, request.piece)
    for slot in range(used, last):
        node = graph.head[arena[slot]]
        if state.frontier.seen[node] == state.tally["stamp"] and state.frontier.onward[node] > at:
            if arena[slot] == arena[at]:
                break
            state.tally["arena_used"] = last
            return _back_from(state, used, slot, at)
    return Ways(0, 0, 0, 0)


def _mark_path(state: State, piece: int) -> None:
    """Stamp the path's nodes, each with the slot of the arc that leaves it."""
    _, _, slot_at, seen = state.frontier
    first, stop, stamp = state.now.span[piece, 0], state.now.span[piece, 1], new_stamp(state)
    for slot in range(first, stop):
        node = state.graph.tail[state.arena[slot]]
        seen[node], slot_at[node] = stamp, slot
    node = state.pieces.terminal[piece]
    seen[node], slot_at[node] = stamp, stop
    state.tally["work"] += (stop - first) // 8


def _back_from(state: State, first: int, joins: int, at: int) -> Ways:
    """Follow a path back from slot `joins` to where it left the marked one, before `at`."""
    graph, arena = state.graph, state.arena
    _, _, slot_at, seen = state.frontier
    for slot in range(joins, first - 1, -1):
        node = graph.tail[arena[slot]]
        if seen[node] == state.tally["stamp"]:
            if slot_at[node] > at:
                break
            return Ways(slot_at[node], slot_at[graph.head[arena[joins]]], slot, joins + 1)
    state.tally["work"] += (joins - first) // 8
    return Ways(0, 0, 0, 0)
