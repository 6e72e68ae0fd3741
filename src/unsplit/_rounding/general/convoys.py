"""Terminals of one node that fit together on a path of the flow take it as a *convoy*.

That changes x and f alike, so every bound on the rest holds on the whole. No arc is emptied.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups, group_by
from unsplit._rounding.general.climbs import Climbs, Page, end_run, has_room
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel

_FEWEST = 3
"""A node with no more terminals than this is not worth the look for a path."""


class _Ways(NamedTuple):
    into: Groups
    tail: Array
    flow: Array


class _Waiting(NamedTuple):
    """By terminal. Those of a node are adjacent."""

    home: Array
    demand: Array
    leader: Array
    """The first of its convoy, or −1."""
    cursor: Array
    """The one terminal to go on from."""


def form_convoys(
    ends: tuple[Array, Array], flow: Array, homes: Array, demands: Array, clock: Clock
) -> tuple[Array, Climbs]:
    """Each terminal's leader, or −1, and the leaders' climbs. The convoys come off `flow`."""
    (tail, head), leader = ends, np.full(len(homes), -1, np.int32)
    node_count = int(head.max(initial=0)) + 1
    climbs = Climbs(len(homes), burst=node_count)
    if (homes[_FEWEST:] == homes[:-_FEWEST]).any():
        ways = _Ways(group_by(head, node_count), tail, flow)
        waiting = _Waiting(homes, demands, leader, np.zeros(1, np.int64))
        form = _form.sized(len(homes) * (4 + node_count**0.5 / _FEWEST))
        climbs.record(partial(form, ways, waiting), clock)
    return leader, climbs


@kernel
def _form(ways: _Ways, waiting: _Waiting, page: Page, stop: Array) -> bool:
    """A node is left once a convoy has fewer than two terminals. False if the page is full."""
    home, demand, leader, cursor = waiting
    while cursor[0] + _FEWEST < len(home):
        if not has_room(page) or stop[0]:
            return False
        first = last = cursor[0]
        if home[first + _FEWEST] == home[first]:
            end, room = _fullest_way(ways, home[first], demand[first], page)
            left = room
            while last < len(home) and home[last] == home[first] and demand[last] < left:
                leader[last], left, last = first, left - demand[last], last + 1
            if last > first:
                for arc in page.entries[page.used[0] : end]:
                    ways.flow[arc] -= room - left
                end_run(page, end, first)
        if last < first + 2:
            while last < len(home) and home[last] == home[first]:
                last += 1
        cursor[0] = last
    return True


def _fullest_way(ways: _Ways, node: int, least: int, page: Page) -> tuple[int, int]:
    """Write its arcs while they have more flow than `least`; returns their end, and its room."""
    (start, arcs), tail, flow = ways
    end, room = page.used[0], 0
    while node and (end == page.used[0] or room > least):
        fullest = arcs[start[node]]
        for arc in arcs[start[node] + 1 : start[node + 1]]:
            fullest = arc if flow[arc] > flow[fullest] else fullest
        room = flow[fullest] if end == page.used[0] else min(room, flow[fullest])
        page.entries[end], end, node = fullest, end + 1, tail[fullest]
    return end, room
