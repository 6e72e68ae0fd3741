"""Who is on a row. Random walks with the traffic stand in for a list of each row's users."""

from __future__ import annotations

from unsplit._search.loads import is_lifted
from unsplit._search.state import AMOUNT, PIECES, WORK, State, below, uniform

_LONGEST_WALK = 5000
_BY_AMOUNT = 0.6


def slot_on(state: State, piece: int, row: int) -> int:
    """Where the piece's path uses the row, or −1."""
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    state.tally[WORK] += 1 + (stop - first) // 8
    for slot in range(first, stop):
        if state.map.row[state.arena[slot]] == row:
            return slot
    return -1


def arc_of(state: State, row: int) -> int:
    """One of the row's arcs, the busier more often."""
    one, other = state.map.row_arcs[row, 0], state.map.row_arcs[row, 1]
    users, others = state.traffic[one, PIECES] + 0.01, state.traffic[other, PIECES] + 0.01
    arc: int = one if uniform(state.tally) * (users + others) < users else other
    return arc


def downstream(state: State, arc: int) -> int:
    """A piece whose path likely passes the arc's head, or −1; often by its amount."""
    graph, tally = state.map, state.tally
    by = AMOUNT if uniform(tally) < _BY_AMOUNT else PIECES
    for _ in range(_LONGEST_WALK):
        tally[WORK] += 1
        node = graph.head[arc]
        slot, stop = graph.out.start[node], graph.out.start[node + 1]
        total = here = graph.ending[node, by]
        for way in range(slot, stop):
            total += state.traffic[graph.out.items[way], by]
        draw = uniform(tally) * total - here
        if draw < 0 and here > 0:
            first, last = graph.pieces_at.start[node], graph.pieces_at.start[node + 1]
            piece: int = graph.pieces_at.items[first + below(tally, last - first)]
            return piece
        if slot == stop:
            break
        if total <= 0:
            slot += below(tally, stop - slot)
        while total > 0 and slot < stop - 1 and draw >= state.traffic[graph.out.items[slot], by]:
            draw -= state.traffic[graph.out.items[slot], by]
            slot += 1
        arc = graph.out.items[slot]
    return -1


def user_of(state: State, row: int) -> int:
    """A piece to take off an overfull row, or −1: of one or two, the nearer in size."""
    excess = state.rows.load[row] - state.rows.high[row]
    chosen, least, wanted = -1, 0.0, 1 + below(state.tally, 2)
    for _ in range(2 * wanted + 2):
        piece = downstream(state, arc_of(state, row))
        if piece < 0 or is_lifted(state, piece) or state.now.amount[piece] == 0:
            continue
        if slot_on(state, piece, row) >= 0:
            spare = float(state.now.amount[piece] - excess)
            waste = max(spare, -3 * spare)
            if chosen < 0 or waste < least:
                chosen, least = piece, waste
            wanted -= 1
            if wanted == 0:
                break
    return chosen
