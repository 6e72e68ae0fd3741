"""Alternating cycles from a walk, for as long as they are short."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._rounding.general.alternating.remainder import (
    Remainder,
    ceiling,
    last_sink,
    lists_at,
    may_cross,
    rises,
    take,
    wait,
)
from unsplit._rounding.general.climbs import Page, end_run, has_room
from unsplit._rounding.general.live import (
    Live,
    Walk,
    advance,
    count_cycle,
    drop,
    new_walk,
    shorten,
)
from unsplit._runtime.jit import kernel

PLACED, LENGTH, OFFER, LAST_OFFER, LAST_SINK = range(5)
"""Counters: terminals started, the walk's length, the places in the walk of the steps yet to be
offered to waiting terminals, and the last node that may still have an arc in."""


class Walker(NamedTuple):
    """What outlasts a page of climbs."""

    walk: Walk
    homes: Array
    counters: Array


def new_walker(node_count: int, homes: Array) -> Walker:
    return Walker(new_walk(node_count), homes, np.array([0, 0, 0, -1, node_count - 1], np.int64))


@kernel
def round_by_walking(live: Live, rest: Remainder, walker: Walker, page: Page, stop: Array) -> bool:
    """True once no arc is left or the cycles have grown long; False if the page is full first."""
    walk, _, counters = walker
    while _climb(live, rest, walker, page, stop):
        if not _find_cycle(live, rest.funnel, walk, counters):
            return True
        if not count_cycle(walk, counters[LAST_OFFER] - counters[OFFER]):
            return True
        _shift(live, rest, walk, counters)
    return False


def _climb(live: Live, rest: Remainder, walker: Walker, page: Page, stop: Array) -> bool:
    """Let terminals climb until none can; False if the page is full first."""
    flow, (walk, homes, counters) = rest.flow, walker
    while has_room(page, len(rest.first)) and not stop[0]:
        slot = -1
        if counters[PLACED] < len(homes):
            terminal = counters[PLACED]
            node = homes[terminal]
            counters[PLACED] += 1
        else:
            terminal, place = -1, counters[OFFER]
            while terminal < 0:
                if place > counters[LAST_OFFER]:
                    return True
                step = walk.steps[place]
                node = walk.nodes[place - (step & 1)]
                terminal = take(rest, node, flow[step >> 1])
                place += terminal < 0
            counters[OFFER], slot = place, live.slot[step | 1]
        demand, used = rest.demand[terminal], page.used[0]
        while node:
            end = live.end[2 * node + 1]
            slot = live.start[2 * node + 1] if slot < 0 else slot
            while slot < end and not may_cross(rest, node, flow[live.steps[slot] >> 1], demand):
                slot += 1
            if slot == end:
                wait(rest, node, terminal)
                break
            step, tail = live.steps[slot], live.reach[slot]
            page.entries[used] = step >> 1
            used += 1
            flow[step >> 1] -= demand
            if flow[step >> 1] == 0:
                _drop_empty(live, walk, counters, step, node, tail)
            node, slot = tail, -1
        end_run(page, used, terminal)
    return False


def _drop_empty(
    live: Live, walk: Walk, counters: Array, step: int, origin: int, target: int
) -> None:
    """Drop the arc of a step, and cut the walk short of it."""
    drop(live, step, origin, target)
    place = max(walk.place[origin], walk.place[target])
    if place > 1 and walk.steps[place] >> 1 == step >> 1:
        counters[LENGTH] = shorten(walk, counters[LENGTH], place - 1)


def _find_cycle(live: Live, funnel: Array, walk: Walk, counters: Array) -> bool:
    """Walk on to an alternating cycle, and line its steps up as offers; False if no arc is left."""
    length = counters[LENGTH]
    if length <= 1:
        shorten(walk, length, 0)
        node = last_sink(live, counters[LAST_SINK])
        if node == 0:
            return False
        counters[LAST_SINK], walk.nodes[1], walk.place[node], length = node, node, 1, 1
    node = walk.nodes[length]
    while True:
        node = advance(live, walk, length, lists_at(live, funnel, node))
        if walk.place[node] > 0:
            break
        length += 1
        walk.place[node] = length
    counters[OFFER], counters[LAST_OFFER] = walk.place[node] + 1, length + 1
    counters[LENGTH] = length
    return True


def _shift(live: Live, rest: Remainder, walk: Walk, counters: Array) -> None:
    """Shift flow round the cycle until an arc is empty or at its ceiling."""
    flow, amount = rest.flow, rest.ample
    for place in range(counters[OFFER], counters[LAST_OFFER] + 1):
        step = walk.steps[place]
        room = flow[step >> 1]
        if rises(rest, step):
            room = ceiling(rest, walk.nodes[place - (step & 1)], room) - room
        amount = min(amount, room)
    for place in range(counters[OFFER], counters[LAST_OFFER] + 1):
        step = walk.steps[place]
        flow[step >> 1] += amount if rises(rest, step) else -amount
        if flow[step >> 1] == 0:
            _drop_empty(live, walk, counters, step, walk.nodes[place - 1], walk.nodes[place])
