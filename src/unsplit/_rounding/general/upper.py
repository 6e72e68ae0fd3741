"""f < x + B, after Dinitz, Garg and Goemans.

Flow rises only on arcs into funnels, and just one terminal crosses such an arc once its head is
marked. All that crossed it before took less than x.
"""

from __future__ import annotations

from typing import Any

from unsplit._graph.adjacency import Array
from unsplit._graph.dag import Dag
from unsplit._model.paths import Paths
from unsplit._rounding.general.alternating.walking import (
    LAST_OFFER,
    OFFER,
    Search,
    Waiting,
    find_cycle,
    move_terminals,
    round_by_cycles,
    shift,
)
from unsplit._rounding.general.climbs import Page
from unsplit._rounding.general.live import Live, Walk
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel


def round_upper(dag: Dag, clock: Clock) -> Paths:
    """One path for each terminal, with f < x + B on every arc."""
    return round_by_cycles(dag, _round, True, clock)


@kernel
def _round(
    live: Live, walk: Walk, search: Search, waiting: Waiting, homes: Array, page: Page, stop: Array
) -> bool:
    while move_terminals(live, walk, search, waiting, homes, page, stop):
        if not find_cycle(live, walk, search):
            return True
        shift(live, walk, search, _room(walk, search, waiting))
    return False


def _room(walk: Walk, search: Search, waiting: Waiting) -> Any:
    """The shift that empties a forward arc, or fills a backward one to a waiting demand."""
    room = -1
    for place in range(search.counters[OFFER], search.counters[LAST_OFFER] + 1):
        step = walk.steps[place]
        flow = search.flow[step >> 1]
        if step & 1:
            terminal = waiting.first[walk.nodes[place - 1]]
            while terminal >= 0:
                gap = waiting.demand[terminal] - flow
                if gap > 0 and (room < 0 or gap < room):
                    room = gap
                terminal = waiting.next[terminal]
        elif room < 0 or flow < room:
            room = flow
    return room
