"""A graph that loses arcs, and a walk on it that looks for short cycles.

Step `2a` goes forward over arc `a`, and step `2a + 1` backward. List `2v` holds the forward steps
from node `v`, and list `2v + 1` the backward ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, group_by
from unsplit._graph.dynamic_trees import STEP

LOOKAHEAD = 8
"""The walk chooses among this many steps of a list."""
_LONG_CYCLE = 40
_SPARE_STEPS = 2_000_000
"""How far a run of cycles may exceed that length in all, before the walk gives up."""

CYCLES, SPARE, MOST_SPARE = range(3)


class Live(NamedTuple):
    """List `k` is `steps[start[k]:end[k]]`, and leads to the nodes `reach[start[k]:end[k]]`."""

    start: Array
    end: Array
    steps: Array
    reach: Array
    slot: Array
    """Where each step is in `steps`."""


class Walk(NamedTuple):
    """A simple path. Its nodes have places from 1 on; `steps[i]` leads to `nodes[i]`."""

    nodes: Array
    steps: Array
    place: Array
    """By node. Off the path it is at most 0: minus the time at which the node was left."""
    counters: Array
    """The CYCLES found, which is that time, and the steps that long ones have to SPARE."""


def live_graph(node_count: int, tail: Array, head: Array) -> Live:
    owners = np.stack([2 * tail, 2 * head + 1], axis=1).ravel()
    start, steps = group_by(owners, 2 * node_count)
    slot = np.empty_like(steps)
    slot[steps] = np.arange(len(steps), dtype=np.int32)
    return Live(start, start[1:].copy(), steps, owners[steps ^ 1] >> 1, slot)


def new_walk(node_count: int) -> Walk:
    nodes, steps = np.zeros(node_count + 2, np.int32), np.full(node_count + 2, -1, np.int32)
    counters = np.array([0, _SPARE_STEPS, _SPARE_STEPS], np.int64)
    return Walk(nodes, steps, np.zeros(node_count, np.int32), counters)


def drop(live: Live, step: int, origin: int, target: int) -> None:
    """Remove the arc of a step between these nodes."""
    for _ in range(2):
        owner, slot = 2 * origin + (step & 1), live.slot[step]
        last = live.end[owner] - 1
        live.end[owner] = last
        live.steps[slot], live.reach[slot] = live.steps[last], live.reach[last]
        live.slot[live.steps[last]] = slot
        step, origin = step ^ 1, target


def advance(live: Live, walk: Walk, length: int, lists: int) -> int:
    """Write the next step after the walk's end, from the first one or two of its node's lists.

    The step closes the shortest cycle in sight. Failing that it leads to the node left longest
    ago, which spreads the losses and so keeps cycles short. Returns that node; −1 at a dead end.
    """
    node, back = walk.nodes[length], walk.steps[length] ^ 1
    best, highest = -1, -(1 << 31)
    for owner in range(2 * node, 2 * node + lists):
        for slot in range(live.start[owner], min(live.end[owner], live.start[owner] + LOOKAHEAD)):
            if live.steps[slot] != back and walk.place[live.reach[slot]] > highest:
                best, highest = slot, walk.place[live.reach[slot]]
    if best < 0:
        return -1
    walk.steps[length + 1], walk.nodes[length + 1] = live.steps[best], live.reach[best]
    return live.reach[best]


def shorten(walk: Walk, length: int, keep: int) -> int:
    """Keep at most the first `keep` nodes; returns the new length."""
    for place in range(keep + 1, length + 1):
        walk.place[walk.nodes[place]] = -walk.counters[CYCLES]
    return min(length, keep)


def count_cycle(walk: Walk, length: int) -> bool:
    """False once long cycles have used up the spare steps: dynamic trees are then quicker."""
    counters = walk.counters
    counters[CYCLES] += 1
    counters[SPARE] = min(counters[SPARE] + _LONG_CYCLE - length, counters[MOST_SPARE])
    return bool(counters[SPARE] >= 0)


def slot_from_root(live: Live, links: Array, root: int, back: int, lists: int) -> int:
    """In a forest of steps: a free step from a root, or else one to a child; −1 if it has none."""
    choice = -1
    for owner in range(2 * root - 2, 2 * root - 2 + lists):
        for slot in range(live.start[owner], min(live.end[owner], live.start[owner] + LOOKAHEAD)):
            if links[live.reach[slot] + 1, STEP] != live.steps[slot] ^ 1:
                return slot
            if live.steps[slot] != back:
                choice = slot
    return choice
