"""Alternating cycles from dynamic trees, at a cost that does not grow with their length.

A step in the forest has the room that is left until its arc is empty or at its ceiling, and the
arc's `flow` holds that limit meanwhile. A node's arcs in leave the forest whenever one of them
reaches its limit or a terminal arrives, so terminals only ever see true flows.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.dynamic_trees import (
    LEAST,
    RIGHT,
    STEP,
    Forest,
    add_room,
    cut,
    expose,
    first_at_limit,
    link,
)
from unsplit._rounding.general.alternating.remainder import (
    Remainder,
    ceiling,
    last_sink,
    lists_at,
    rises,
    take,
    wait,
)
from unsplit._rounding.general.climbs import Page, end_run, has_room
from unsplit._rounding.general.live import Live, drop, slot_from_root
from unsplit._runtime.jit import kernel

COUNT, LAST_SINK = range(2)


class Unsettled(NamedTuple):
    """A stack of the nodes where an arc in may be empty, or a terminal may be able to climb."""

    nodes: Array
    counters: Array


def new_unsettled(node_count: int) -> Unsettled:
    return Unsettled(np.empty(2 * node_count, np.int32), np.array([0, node_count - 1], np.int64))


@kernel
def finish_in_trees(
    live: Live, rest: Remainder, forest: Forest, unsettled: Unsettled, page: Page, stop: Array
) -> bool:
    """True once no arc is left; False if the page is full first."""
    counters = unsettled.counters
    while has_room(page, 2) and not stop[0]:
        if counters[COUNT]:
            _settle(live, rest, forest, unsettled, page)
            continue
        counters[LAST_SINK] = last_sink(live, counters[LAST_SINK])
        if counters[LAST_SINK] == 0:
            return True
        _shift_once(live, rest, forest, unsettled, expose(forest, counters[LAST_SINK] + 1))
    return False


def _shift_once(
    live: Live, rest: Remainder, forest: Forest, unsettled: Unsettled, root: int
) -> None:
    """The root takes steps until one closes a cycle; it turns a child's round if it must."""
    links, back = forest.links, -1
    while True:
        slot = slot_from_root(live, links, root, back, lists_at(live, rest.funnel, root - 1))
        step, target, back = live.steps[slot], live.reach[slot] + 1, -1
        if links[target, STEP] == step ^ 1:
            _restore(rest, step ^ 1, cut(forest, target))
            back = step ^ 1
        head, flow = (root if step & 1 else target) - 1, rest.flow[step >> 1]
        rest.flow[step >> 1] = ceiling(rest, head, flow) if rises(rest, step) else 0
        room, other = abs(rest.flow[step >> 1] - flow), expose(forest, target)
        if other == root:
            break
        link(forest, root, target, step, room, 0)
        root = other
    path = links[root, RIGHT]
    amount = min(room, forest.rooms[path, LEAST])
    add_room(forest.rooms, path, -amount)
    _restore(rest, step, room - amount)
    if amount == room:
        _unsettle(unsettled, head)
    node = first_at_limit(forest, path, rest.ample)
    while node:
        step = links[node, STEP]
        _unsettle(unsettled, live.reach[live.slot[step & ~1]])
        _restore(rest, step, cut(forest, node))
        node = first_at_limit(forest, links[node, RIGHT], rest.ample)


def _restore(rest: Remainder, step: int, room: Any) -> None:
    rest.flow[step >> 1] += -room if rises(rest, step) else room


def _unsettle(unsettled: Unsettled, node: int) -> None:
    unsettled.nodes[unsettled.counters[COUNT]] = node
    unsettled.counters[COUNT] += 1


def _settle(live: Live, rest: Remainder, forest: Forest, unsettled: Unsettled, page: Page) -> None:
    """At the topmost node, drop an empty arc or let a terminal cross one; else it is settled."""
    node = unsettled.nodes[unsettled.counters[COUNT] - 1]
    for slot in range(live.start[2 * node + 1], live.end[2 * node + 1]):
        step, tail = live.steps[slot], live.reach[slot]
        if forest.links[node + 1, STEP] == step:
            _restore(rest, step, cut(forest, node + 1))
        elif forest.links[tail + 1, STEP] == step ^ 1:
            _restore(rest, step ^ 1, cut(forest, tail + 1))
    for slot in range(live.start[2 * node + 1], live.end[2 * node + 1]):
        step, tail = live.steps[slot], live.reach[slot]
        if rest.flow[step >> 1] == 0:
            drop(live, step, node, tail)
            return
        terminal = take(rest, node, rest.flow[step >> 1])
        if terminal >= 0:
            rest.flow[step >> 1] -= rest.demand[terminal]
            page.entries[page.used[0]] = step >> 1
            end_run(page, page.used[0] + 1, terminal)
            if tail:
                wait(rest, tail, terminal)
                _unsettle(unsettled, tail)
            return
    unsettled.counters[COUNT] -= 1
