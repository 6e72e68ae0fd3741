"""Alternating cycles from dynamic trees, at a cost that does not grow with their length.

A step in the forest has the room that is left until its arc is at its limit, and the arc's `flow`
holds that limit meanwhile. A node's arcs in leave the forest before it is settled, so terminals
only ever see true flows.
"""

from __future__ import annotations

from typing import Any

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
from unsplit._rounding.general.live import Live, drop, slot_from_root
from unsplit._runtime.jit import kernel, no_negative_indices


@kernel
def finish_in_trees(live: Live, rest: Remainder, forest: Forest, page: Page, stop: Array) -> bool:
    """True once no arc is left; False if the page is full first."""
    no_negative_indices()
    while has_room(page) and not stop[0]:
        if rest.counters[COUNT]:
            node = next_unsettled(rest)
            _release(live, rest, forest, node)
            settle(live, rest, node, page)
            for slot in range(live.end[2 * node + 1] - 1, live.start[2 * node + 1] - 1, -1):
                if rest.flow[live.steps[slot] >> 1] == 0:
                    drop(live, live.steps[slot], node, live.reach[slot])
            continue
        node = last_sink(live, rest)
        if node == 0:
            return True
        _shift_once(live, rest, forest, expose(forest, node + 1))
    return False


def _shift_once(live: Live, rest: Remainder, forest: Forest, root: int) -> None:
    """The root takes steps until one closes a cycle; it turns a child's round if it must."""
    links, back = forest.links, -1
    while True:
        lists = lists_at(live, rest, root - 1)
        if lists == 0:
            return
        slot = slot_from_root(live, links, root, back, lists)
        step, target, back = live.steps[slot], live.reach[slot] + 1, -1
        if links[target, STEP] == step ^ 1:
            _restore(rest, step ^ 1, cut(forest, target))
            back = step ^ 1
        bound = limit(rest, step, (root if step & 1 else target) - 1)
        room, other = abs(bound - rest.flow[step >> 1]), expose(forest, target)
        rest.flow[step >> 1] = bound
        if other == root:
            break
        link(forest, root, target, step, room, 0)
        root = other
    path = links[root, RIGHT]
    amount = min(room, forest.rooms[path, LEAST])
    add_room(forest.rooms, path, -amount)
    _restore(rest, step, room - amount)
    if amount == room:
        _at_limit(live, rest, step)
    node = first_at_limit(forest, path, rest.ample)
    while node:
        _at_limit(live, rest, links[node, STEP])
        cut(forest, node)
        node = first_at_limit(forest, links[node, RIGHT], rest.ample)


def _at_limit(live: Live, rest: Remainder, step: int) -> None:
    head, tail = live.reach[live.slot[step & ~1]], live.reach[live.slot[step | 1]]
    if rest.mark[head]:
        unsettle(rest, head)
    if rest.flow[step >> 1] == 0:
        drop(live, step | 1, head, tail)


def _restore(rest: Remainder, step: int, room: Any) -> None:
    rest.flow[step >> 1] += -room if rises(rest, step) else room


def _release(live: Live, rest: Remainder, forest: Forest, node: int) -> None:
    """Take the node's arcs in out of the forest."""
    for slot in range(live.start[2 * node + 1], live.end[2 * node + 1]):
        step, tail = live.steps[slot], live.reach[slot]
        if forest.links[node + 1, STEP] == step:
            _restore(rest, step, cut(forest, node + 1))
        elif forest.links[tail + 1, STEP] == step ^ 1:
            _restore(rest, step ^ 1, cut(forest, tail + 1))
