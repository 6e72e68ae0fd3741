"""f > x − D, the bound of Morell and Skutella.

Flow falls only on arcs into funnels, and those carry less than D once no terminal can move.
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


def round_lower(dag: Dag, clock: Clock) -> Paths:
    """One path for each terminal, with f > x − D on every arc."""
    return round_by_cycles(dag, _round, False, clock)


@kernel
def _round(
    live: Live, walk: Walk, search: Search, waiting: Waiting, homes: Array, page: Page, stop: Array
) -> bool:
    while move_terminals(live, walk, search, waiting, homes, page, stop):
        if not find_cycle(live, walk, search):
            return True
        shift(live, walk, search, -_least_backward(walk, search))
    return False


def _least_backward(walk: Walk, search: Search) -> Any:
    least = -1
    for place in range(search.counters[OFFER], search.counters[LAST_OFFER] + 1):
        step = walk.steps[place]
        if step & 1 and (least < 0 or search.flow[step >> 1] < least):
            least = search.flow[step >> 1]
    return least
