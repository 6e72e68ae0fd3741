"""Cancel fractional cycles in dynamic trees, at a cost that does not grow with their length."""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._graph.adjacency import Array
from unsplit._graph.dynamic_trees import (
    LEAST,
    LEFT,
    MOST,
    PRICE,
    RIGHT,
    ROOM,
    STEP,
    Forest,
    add_room,
    cut,
    expose,
    hand_down,
    link,
)
from unsplit._rounding.general.live import LOOKAHEAD, Live, drop
from unsplit._runtime.jit import kernel


class Fractions(NamedTuple):
    """The fractional arcs. An arc's rest is out of date while it is in the forest."""

    tail: Array
    head: Array
    rest: Array
    """The flow above a multiple of the unit."""
    cost: Array


@kernel
def cancel_in_trees(live: Live, forest: Forest, arcs: Fractions, unit: Any, stop: Array) -> None:
    """A root takes a free arc, which joins two trees or closes a cycle; or it turns one round."""
    start, end = live.start, live.end
    for node in range(len(forest.links) - 1):
        root, back = expose(forest, node + 1), -1
        while start[2 * node] < end[2 * node] or start[2 * node + 1] < end[2 * node + 1]:
            if stop[0]:
                return
            slot = _choose(live, forest.links, root, back)
            if slot < 0:
                root = expose(forest, node + 1)
                continue
            step, target = live.steps[slot], live.reach[slot] + 1
            arc, back = step >> 1, -1
            if forest.links[target, STEP] == step ^ 1:
                _set_room(arcs.rest, step ^ 1, cut(forest, target), unit)
                back = step ^ 1
            room = arcs.rest[arc] if step & 1 else unit - arcs.rest[arc]
            cost = -arcs.cost[arc] if step & 1 else arcs.cost[arc]
            other = expose(forest, target)
            if other != root:
                link(forest, root, target, step, room, cost)
                root = other
                continue
            path = forest.links[root, RIGHT]
            if cost + forest.costs[path, PRICE] <= 0:
                amount = min(room, forest.rooms[path, LEAST])
            else:
                amount = max(room, forest.rooms[path, MOST]) - unit
            add_room(forest.rooms, path, -amount)
            _settle(live, arcs, step, room - amount, unit)
            _cut_whole_arcs(live, forest, arcs, path, unit)


def _choose(live: Live, links: Array, root: int, back: int) -> int:
    """The slot of a free step from the root, or else of one to a child; −1 if it has no arc."""
    choice = -1
    for owner in range(2 * root - 2, 2 * root):
        for slot in range(live.start[owner], min(live.end[owner], live.start[owner] + LOOKAHEAD)):
            if links[live.reach[slot] + 1, STEP] != live.steps[slot] ^ 1:
                return slot
            if live.steps[slot] != back:
                choice = slot
    return choice


def _set_room(rest: Array, step: int, room: Any, unit: Any) -> None:
    rest[step >> 1] = room if step & 1 else unit - room


def _settle(live: Live, arcs: Fractions, step: int, room: Any, unit: Any) -> None:
    _set_room(arcs.rest, step, room, unit)
    if room == 0 or room == unit:
        drop(live, step & ~1, arcs.tail[step >> 1], arcs.head[step >> 1])


def _cut_whole_arcs(live: Live, forest: Forest, arcs: Fractions, node: int, unit: Any) -> None:
    """Cut them from the splay subtree of a path, from the root's end on."""
    links, rooms = forest.links, forest.rooms
    while _holds_whole(rooms, node, unit):
        hand_down(links, rooms, node)
        if _holds_whole(rooms, links[node, LEFT], unit):
            node = links[node, LEFT]
            continue
        if rooms[node, ROOM] == 0 or rooms[node, ROOM] == unit:
            step = links[node, STEP]
            _settle(live, arcs, step, cut(forest, node), unit)
        node = links[node, RIGHT]


def _holds_whole(rooms: Array, node: int, unit: Any) -> bool:
    return node > 0 and (rooms[node, LEAST] == 0 or rooms[node, MOST] == unit)
