"""What `upper` and `lower` share: terminals that climb to the source, and alternating cycles.

A funnel is a node with no arc out, or with just one, which leads to a funnel. A cycle is
alternating if it goes backward only over arcs into funnels. Invariant: the remaining flow meets
the demands where they now wait, and a node with a waiting terminal has two arcs in or more.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.dag import Dag
from unsplit._model.paths import Paths
from unsplit._rounding.general.climbs import Moves, Page, end_run, has_room
from unsplit._rounding.general.core import Contraction, Core
from unsplit._rounding.general.live import Live, Walk, advance, drop, live_graph, new_walk, shorten
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import Kernel


class Waiting(NamedTuple):
    """The terminals on each node, as linked lists that end in −1."""

    first: Array
    next: Array
    demand: Array


class Search(NamedTuple):
    """The state of the rounding, which outlasts a page of moves."""

    flow: Array
    funnel: Array
    """Marked as the walk finds them, and so never while terminals move."""
    singular: Array
    """Nodes whose arcs in are crossed only by a terminal that takes all their flow."""
    counters: Array


PLACED, LENGTH, OFFER, LAST_OFFER, LAST_SINK, CYCLES = range(6)
"""Counters: terminals started, the walk's length, the places in the walk of the steps yet to be
offered to waiting terminals, the last node that may still have an arc in, and the cycles found."""


def round_by_cycles(dag: Dag, method: Kernel[..., bool], singular: bool, clock: Clock) -> Paths:
    """Run the method's kernel on the core. `singular` makes the arcs into funnels so."""
    contraction = Contraction(dag)
    core = contraction.core
    count = core.node_count
    live, walk = live_graph(count, core.tail, core.head), new_walk(count)
    funnel = np.zeros(count, np.bool_)
    counters = np.array([0, 0, 0, -1, count - 1, 0], np.int64)
    search = Search(core.flow, funnel, funnel if singular else funnel.copy(), counters)
    waiting = Waiting(np.full(count, -1, np.int32), np.empty_like(core.terminals), core.demands)
    run = method.sized(steps_for(core))
    moves = Moves(count, len(core.terminals))
    moves.record(
        lambda page, stop: run(live, walk, search, waiting, core.terminals, page, stop), clock
    )
    return contraction.paths(moves, clock)


def steps_for(core: Core) -> float:
    return 60 * len(core.flow) + 4 * len(core.terminals) * core.node_count**0.5


def move_terminals(
    live: Live, walk: Walk, search: Search, waiting: Waiting, homes: Array, page: Page, stop: Array
) -> bool:
    """Move terminals until none can; False if the page is full first."""
    flow, _, singular, counters = search
    while has_room(page, len(singular)) and not stop[0]:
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
                if waiting.first[node] >= 0:
                    terminal = _take(waiting, node, flow[step >> 1], singular[node])
                place += terminal < 0
            counters[OFFER], slot = place, live.slot[step | 1]
        demand, used = waiting.demand[terminal], page.used[0]
        while node:
            end = live.end[2 * node + 1]
            slot = live.start[2 * node + 1] if slot < 0 else slot
            while slot < end and not _may_cross(
                demand, flow[live.steps[slot] >> 1], singular[node]
            ):
                slot += 1
            if slot == end:
                waiting.next[terminal], waiting.first[node] = waiting.first[node], terminal
                break
            step, tail = live.steps[slot], live.reach[slot]
            page.entries[used] = step >> 1
            used += 1
            flow[step >> 1] -= demand
            if flow[step >> 1] == 0:
                _kill(live, walk, counters, step, node, tail)
            node, slot = tail, -1
        end_run(page, used, terminal)
    return False


def _may_cross(demand: Any, flow: Any, singular: bool) -> bool:
    return flow == demand if singular else flow >= demand


def _take(waiting: Waiting, node: int, flow: Any, singular: bool) -> int:
    """Unlink a terminal that may cross an arc with this flow into its node; −1 if none may."""
    before, terminal = -1, waiting.first[node]
    while terminal >= 0 and not _may_cross(waiting.demand[terminal], flow, singular):
        before, terminal = terminal, waiting.next[terminal]
    if terminal >= 0 and before >= 0:
        waiting.next[before] = waiting.next[terminal]
    elif terminal >= 0:
        waiting.first[node] = waiting.next[terminal]
    return terminal


def _kill(live: Live, walk: Walk, counters: Array, step: int, origin: int, target: int) -> None:
    """Drop the empty arc of a step, and cut the walk short of it."""
    drop(live, step, origin, target)
    place = max(walk.place[origin], walk.place[target])
    if place > 1 and walk.steps[place] >> 1 == step >> 1:
        counters[LENGTH] = shorten(walk, counters[LENGTH], place - 1, counters[CYCLES])


def find_cycle(live: Live, walk: Walk, search: Search) -> bool:
    """Walk on to an alternating cycle, and line its steps up as offers; False if no arc is left."""
    funnel, counters = search.funnel, search.counters
    length = counters[LENGTH]
    if length <= 1:
        shorten(walk, length, 0, counters[CYCLES])
        node = counters[LAST_SINK]
        while node and live.start[2 * node + 1] == live.end[2 * node + 1]:
            node -= 1
        if node == 0:
            return False
        counters[LAST_SINK], walk.nodes[1], walk.place[node], length = node, node, 1, 1
    node = walk.nodes[length]
    while True:
        first, end = live.start[2 * node], live.end[2 * node]
        if end == first or (end == first + 1 and funnel[live.reach[first]]):
            funnel[node] = True
        node = advance(live, walk, length, 1 + funnel[node])
        if walk.place[node] > 0:
            break
        length += 1
        walk.place[node] = length
    counters[OFFER], counters[LAST_OFFER] = walk.place[node] + 1, length + 1
    counters[LENGTH] = length
    counters[CYCLES] += 1
    return True


def shift(live: Live, walk: Walk, search: Search, backward_gain: Any) -> None:
    """Add an amount to the cycle's backward arcs, and take it from its forward arcs."""
    flow, counters = search.flow, search.counters
    for place in range(counters[OFFER], counters[LAST_OFFER] + 1):
        step = walk.steps[place]
        flow[step >> 1] += backward_gain if step & 1 else -backward_gain
        if flow[step >> 1] == 0:
            _kill(live, walk, counters, step, walk.nodes[place - 1], walk.nodes[place])
