"""Re-splitting between two arcs that cross the same cut, wherever their pieces go on to."""

from __future__ import annotations

import math

from unsplit._search.chance import below, uniform
from unsplit._search.exchange import best_exchange
from unsplit._search.loads import energy, is_touched, lift, shift
from unsplit._search.rerouting import Request, reroute
from unsplit._search.state import State
from unsplit._search.ways import Ways, draw_place, ways_by_search


def crossing(state: State) -> None:
    piece, at = draw_place(state)
    if at < 0:
        return
    arc, used = state.arena[at], state.tally["arena_used"]
    other = (
        _neighbour(state, arc) if uniform(state) < state.tune[6] else _on_a_bypass(state, piece, at)
    )
    if other < 0 or state.graph.row[other] == state.graph.row[arc]:
        return
    state.arena[used], state.arena[used + 1], state.tally["arena_used"] = arc, other, used + 2
    most, before = 1 + below(state, int(state.tune[7])), energy(state)
    count = _draw_near(state, arc, other, 0, most, 1)
    count = _draw_near(state, other, arc, count, count + most, -1)
    mask = best_exchange(state, Ways(used, used + 1, used + 1, used + 2), count, -1e-9)
    for item in range(count):
        piece = state.subsets.pieces[item]
        if mask >> item & 1 and not is_touched(state, piece):
            lift(state, piece, state.graph.row[arc if state.subsets.amounts[item] > 0 else other])
    for index in range(state.tally["touched"]):
        piece, row = state.touched.pieces[index], state.touched.focus[index]
        via = other if row == state.graph.row[arc] else arc
        if energy(state) <= before + state.tally["tolerance"]:  # else it is lost already
            reroute(state, Request(piece, state.now.amount[piece], 1.0, row), row, via)
        shift(state, piece, 1)


def _draw_near(state: State, arc: int, other: int, count: int, most: int, sign: int) -> int:
    """Add the arc's users whose way would grow least over the other, up to `most` in all."""
    users, costs, chosen, first = state.users, state.costs, state.subsets, count
    listed = users.pool[users.start[arc] : users.start[arc] + users.length[arc]]
    here, there = costs.landmark[state.graph.head[arc]], costs.landmark[state.graph.head[other]]
    offset = below(state, len(listed))
    for place in range(min(len(listed), 4 * (most - first))):
        piece = listed[(offset + place) % len(listed)]
        amount, end, growth = state.now.amount[piece], state.pieces.terminal[piece], 0.0
        if min(here, there) >= 0:
            growth = costs.distance[there, 0, end] - costs.distance[here, 0, end]
        weight = float(amount) * (growth + costs.cost[arc] * state.tune[11] * uniform(state))
        slot, count = count, min(count + 1, most)
        while slot > first and chosen.weights[slot - 1] > weight:
            if slot < most:
                chosen.pieces[slot], chosen.amounts[slot] = (
                    chosen.pieces[slot - 1],
                    chosen.amounts[slot - 1],
                )
                chosen.weights[slot] = chosen.weights[slot - 1]
            slot -= 1
        if slot < most:
            chosen.pieces[slot], chosen.amounts[slot], chosen.weights[slot] = (
                piece,
                amount * sign,
                weight,
            )
        state.tally["work"] += 1
    return count


def _neighbour(state: State, arc: int) -> int:
    """Of a few arcs with the same tail or the same head, that with the most room."""
    graph, rows, chosen, most = state.graph, state.rows, -1, 0.0
    tail, head, shares_tail = graph.tail[arc], graph.head[arc], below(state, 2)
    for _ in range(1 << below(state, int(state.tune[4]))):
        other = graph.in_start[head] + below(state, graph.in_start[head + 1] - graph.in_start[head])
        if shares_tail:
            first = graph.out.start[tail]
            other = graph.out.items[first + below(state, graph.out.start[tail + 1] - first)]
        room = float(rows.high[graph.row[other]] - rows.load[graph.row[other]])
        if other != arc and (chosen < 0 or room > most):
            chosen, most = other, room
    return chosen


def _on_a_bypass(state: State, piece: int, at: int) -> int:
    """The arc with the least room on another way round this slot."""
    rows, row = state.rows, state.graph.row[state.arena[at]]
    excess, amount = rows.load[row] - rows.high[row], state.now.amount[piece]
    net = excess if 0 < excess < amount else amount // (1 + below(state, 8)) + 1
    ways = ways_by_search(
        state, Request(piece, net, math.exp(-state.tune[8] * uniform(state)), row), at
    )
    chosen, least = -1, 0.0
    for slot in range(ways.other, ways.other_stop):
        row = state.graph.row[state.arena[slot]]
        room = float(rows.high[row] - rows.load[row])
        if chosen < 0 or room < least:
            chosen, least = state.arena[slot], room
    return chosen
