"""Cancel fractional cycles in dynamic trees, at a cost that does not grow with their length."""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._graph.adjacency import Array
from unsplit._graph.dynamic_trees import (
    LEAST,
    MOST,
    PRICE,
    RIGHT,
    STEP,
    Forest,
    add_room,
    cut,
    expose,
    first_at_limit,
    link,
)
from unsplit._rounding.general.live import Live, drop, slot_from_root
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
            slot = slot_from_root(live, forest.links, root, back, 2)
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
            whole = first_at_limit(forest, path, unit)
            while whole:
                step = forest.links[whole, STEP]
                _settle(live, arcs, step, cut(forest, whole), unit)
                whole = first_at_limit(forest, forest.links[whole, RIGHT], unit)


def _set_room(rest: Array, step: int, room: Any, unit: Any) -> None:
    rest[step >> 1] = room if step & 1 else unit - room


def _settle(live: Live, arcs: Fractions, step: int, room: Any, unit: Any) -> None:
    _set_room(arcs.rest, step, room, unit)
    if room == 0 or room == unit:
        drop(live, step & ~1, arcs.tail[step >> 1], arcs.head[step >> 1])
