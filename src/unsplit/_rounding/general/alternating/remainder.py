"""The flow that is left and the terminals that wait for it, and the rules of both methods.

The flow always meets the demands where they now wait. Terminals gather on a node until it becomes a
funnel, and then climb on together, so the work stays where the cache is warm. A funnel is *settled*
if no terminal can leave it; if one waits there, it then has two arcs in or more.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._model.numbers import total
from unsplit._rounding.general.climbs import Page, end_run
from unsplit._rounding.general.core import Core
from unsplit._rounding.general.live import Live

PLAIN, FUNNEL, UNSETTLED = 0, 1, 2
"""Bits of a node's mark. It becomes a FUNNEL when it is first settled."""
COUNT, LAST_SINK = range(2)


class Remainder(NamedTuple):
    flow: Array
    mark: Array
    first: Array
    """By node: a linked list of the terminals that wait there, which ends in −1."""
    next: Array
    demand: Array
    unsettled: Array
    counters: Array
    """The COUNT of unsettled nodes, and the last node that may still have an arc in."""
    ample: Any
    """More than any arc can carry."""
    is_upper: bool


def remainder_of(core: Core, is_upper: bool) -> Remainder:
    """It shares the core's flow. The core lists the terminals of a node one after the other."""
    count, homes = core.node_count, core.terminals
    first, last_here = np.full(count, -1, np.int32), np.diff(homes, append=-1) != 0
    starts = np.flatnonzero(np.diff(homes, prepend=-1))
    first[homes[starts]] = starts
    links = np.where(last_here, -1, np.arange(1, len(homes) + 1, dtype=np.int32))
    scratch = np.empty(count, np.int32), np.array([0, count - 1], np.int64)
    mark, ample = np.zeros(count, np.int8), total(core.demands) + 1
    return Remainder(core.flow, mark, first, links, core.demands, *scratch, ample, is_upper)


def lists_at(live: Live, rest: Remainder, node: int) -> int:
    """A cycle leaves a node by its first list, or a funnel by either. 0 for a new funnel, which
    must be settled first."""
    if rest.mark[node]:
        return 2
    first, end = live.start[2 * node], live.end[2 * node]
    if end == first or (end == first + 1 and rest.mark[live.reach[first]]):
        unsettle(rest, node)
        return 0
    return 1


def last_sink(live: Live, rest: Remainder) -> int:
    """The last node that still has an arc in; 0 if there is none."""
    node = rest.counters[LAST_SINK]
    while node and live.start[2 * node + 1] == live.end[2 * node + 1]:
        node -= 1
    rest.counters[LAST_SINK] = node
    return int(node)


def rises(rest: Remainder, step: int) -> bool:
    """Whether a shift adds to the flow on this step's arc: backward in `upper`, else forward."""
    return (step & 1) == rest.is_upper


def limit(rest: Remainder, step: int, head: int) -> Any:
    """Where a shift must stop: at no flow, or at a demand that waits at a funnel."""
    if not rises(rest, step):
        return 0
    least, terminal = rest.ample, rest.first[head] if rest.mark[head] else -1
    while terminal >= 0:
        if rest.flow[step >> 1] < rest.demand[terminal] < least:
            least = rest.demand[terminal]
        terminal = rest.next[terminal]
    return least


def unsettle(rest: Remainder, node: int) -> None:
    if not rest.mark[node] & UNSETTLED:
        rest.unsettled[rest.counters[COUNT]] = node
        rest.counters[COUNT] += 1
        rest.mark[node] |= UNSETTLED


def next_unsettled(rest: Remainder) -> int:
    rest.counters[COUNT] -= 1
    return int(rest.unsettled[rest.counters[COUNT]])


def settle(live: Live, rest: Remainder, node: int, page: Page) -> None:
    """Let each terminal cross an arc in if it can. The caller drops those that are left empty.

    In `upper`, a terminal leaves a funnel only by taking all of an arc's flow.
    """
    flow, first, end = rest.flow, live.start[2 * node + 1], live.end[2 * node + 1]
    takes_all, terminal = rest.is_upper and rest.mark[node] & FUNNEL != 0, rest.first[node]
    rest.first[node], rest.mark[node] = -1, FUNNEL
    while terminal >= 0:
        demand, following, place = rest.demand[terminal], rest.next[terminal], node
        for slot in range(first, end):
            arc = live.steps[slot] >> 1
            if flow[arc] == demand if takes_all else flow[arc] >= demand:
                flow[arc] -= demand
                page.entries[page.used[0]], place = arc, live.reach[slot]
                end_run(page, page.used[0] + 1, terminal)
                if rest.mark[place]:
                    unsettle(rest, place)
                break
        rest.next[terminal], rest.first[place] = rest.first[place], terminal
        terminal = following
