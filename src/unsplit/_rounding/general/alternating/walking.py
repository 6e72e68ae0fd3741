"""Alternating cycles from a walk, for as long as they are short."""

from __future__ import annotations

from unsplit._graph.adjacency import Array
from unsplit._rounding.general.alternating.remainder import (
    COUNT,
    Remainder,
    last_sink,
    limit,
    lists_at,
    next_unsettled,
    rises,
    settle,
    unsettle,
)
from unsplit._rounding.general.climbs import Page, has_room
from unsplit._rounding.general.live import Live, Walk, advance, count_cycle, drop, shorten
from unsplit._runtime.jit import kernel, no_negative_indices


@kernel
def round_by_walking(
    live: Live, rest: Remainder, walk: Walk, rooms: Array, page: Page, stop: Array
) -> bool:
    """True once no arc is left or the cycles have grown long; False if the page is full first."""
    no_negative_indices()
    length = 0
    while has_room(page) and not stop[0]:
        if rest.counters[COUNT]:
            node = next_unsettled(rest)
            settle(live, rest, node, page)
            for slot in range(live.end[2 * node + 1] - 1, live.start[2 * node + 1] - 1, -1):
                if rest.flow[live.steps[slot] >> 1] == 0:
                    length = _drop(live, walk, length, live.steps[slot], node, live.reach[slot])
            continue
        if length <= 1:
            shorten(walk, length, 0)
            node = last_sink(live, rest)
            if node == 0:
                return True
            walk.nodes[1], walk.place[node], length = node, 1, 1
        lists = lists_at(live, rest, walk.nodes[length])
        if lists == 0:
            continue
        node = advance(live, walk, length, lists)
        if walk.place[node] <= 0:
            length += 1
            walk.place[node] = length
        elif count_cycle(walk, length - walk.place[node]):
            length = _shift(live, rest, walk, rooms, walk.place[node] + 1, length)
        else:
            return True
    shorten(walk, length, 0)
    return False


def _drop(live: Live, walk: Walk, length: int, step: int, origin: int, target: int) -> int:
    """Drop the arc of a step, and cut the walk short of it; returns the walk's length."""
    drop(live, step, origin, target)
    place = max(walk.place[origin], walk.place[target])
    if place > 1 and walk.steps[place] >> 1 == step >> 1:
        return shorten(walk, length, place - 1)
    return length


def _shift(live: Live, rest: Remainder, walk: Walk, rooms: Array, first: int, length: int) -> int:
    """Shift flow round the steps from `first` on until one is at its limit; returns the length."""
    flow, amount, end = rest.flow, rest.ample, length + 2
    for place in range(first, end):
        step = walk.steps[place]
        rooms[place] = abs(limit(rest, step, walk.nodes[place - (step & 1)]) - flow[step >> 1])
        amount = min(amount, rooms[place])
    for place in range(first, end):
        step = walk.steps[place]
        flow[step >> 1] += amount if rises(rest, step) else -amount
        if rooms[place] == amount:
            if rest.mark[walk.nodes[place - (step & 1)]]:
                unsettle(rest, walk.nodes[place - (step & 1)])
            if flow[step >> 1] == 0:
                length = _drop(live, walk, length, step, walk.nodes[place - 1], walk.nodes[place])
    return length
