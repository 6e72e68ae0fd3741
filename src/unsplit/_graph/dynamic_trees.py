"""Sleator and Tarjan's dynamic trees: flow along a path to the root in logarithmic time.

Each node but a root holds the room and cost of its step towards the root. Paths are splay trees
with the root's end on the left. Node 0 stands for none, so the graph's node `v` is `v + 1` here.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array

LEFT, RIGHT, PARENT, STEP = range(4)
ROOM, LEAST, MOST, PENDING = range(4)
COST, PRICE = range(2)


class Forest(NamedTuple):
    """A row for each node. LEAST, MOST and PRICE cover its splay subtree."""

    links: Array
    rooms: Array
    """PENDING is yet to be added to the rooms below the node."""
    costs: Array
    stack: Array


def new_forest(node_count: int, flow_type: Any, cost_type: Any = np.int64) -> Forest:
    links = np.zeros((node_count + 1, 4), np.int32)
    links[:, STEP] = -1
    rooms, costs = np.zeros(links.shape, flow_type), np.zeros((len(links), 2), cost_type)
    return Forest(links, rooms, costs, np.zeros(len(links), np.int32))


def add_room(rooms: Array, node: int, amount: Any) -> None:
    """Add to every room in the node's splay subtree."""
    for column in range(4):
        rooms[node, column] += amount


def _hand_down(links: Array, rooms: Array, node: int) -> None:
    if rooms[node, PENDING] != 0:
        for side in range(2):
            if links[node, side]:
                add_room(rooms, links[node, side], rooms[node, PENDING])
        rooms[node, PENDING] = 0


def _gather(links: Array, rooms: Array, costs: Array, node: int) -> None:
    least, most, price = rooms[node, ROOM], rooms[node, ROOM], costs[node, COST]
    for side in range(2):
        child = links[node, side]
        if child:
            least, most = min(least, rooms[child, LEAST]), max(most, rooms[child, MOST])
            price += costs[child, PRICE]
    rooms[node, LEAST], rooms[node, MOST], costs[node, PRICE] = least, most, price


def _side(links: Array, node: int) -> int:
    """Which child the node is in its splay tree; −1 at the top."""
    parent = links[node, PARENT]
    return LEFT if links[parent, LEFT] == node else RIGHT if links[parent, RIGHT] == node else -1


def _rotate(links: Array, node: int, side: int) -> int:
    """Lift a child over its parent, and return that."""
    parent = links[node, PARENT]
    above, inner = _side(links, parent), links[node, 1 - side]
    if above >= 0:
        links[links[parent, PARENT], above] = node
    links[inner, PARENT], links[node, PARENT] = parent, links[parent, PARENT]
    links[parent, side], links[node, 1 - side], links[parent, PARENT] = inner, parent, node
    return parent


def _splay(forest: Forest, node: int) -> None:
    links, rooms, costs, stack = forest
    stack[0], depth = node, 0
    while _side(links, stack[depth]) >= 0:
        stack[depth + 1] = links[stack[depth], PARENT]
        depth += 1
    for index in range(depth, -1, -1):
        _hand_down(links, rooms, stack[index])
    for index in range(1, depth + 1):
        side, parent = _side(links, node), stack[index]
        in_line = index & 1 and index < depth and _side(links, parent) == side
        _gather(links, rooms, costs, _rotate(links, parent if in_line else node, side))
    _gather(links, rooms, costs, node)


def expose(forest: Forest, node: int) -> int:
    """Return the node's root, whose right subtree is then the rest of the path to the node."""
    links, below = forest.links, 0
    while node:
        _splay(forest, node)
        links[node, RIGHT] = below
        _gather(links, forest.rooms, forest.costs, node)
        below, node = node, links[node, PARENT]
    while links[below, LEFT]:
        below = links[below, LEFT]
    _splay(forest, below)
    return below


def link(forest: Forest, root: int, target: int, step: int, room: Any, cost: Any) -> None:
    """Hang a root from a node of another tree."""
    _splay(forest, root)
    forest.links[root, PARENT], forest.links[root, STEP] = target, step
    forest.rooms[root, ROOM], forest.costs[root, COST] = room, cost
    _gather(forest.links, forest.rooms, forest.costs, root)


def cut(forest: Forest, node: int) -> Any:
    """Make a node a root, and return the room of the step that it had."""
    links = forest.links
    _splay(forest, node)
    links[links[node, LEFT], PARENT] = links[node, PARENT]
    links[node, LEFT], links[node, PARENT], links[node, STEP] = 0, 0, -1
    _gather(links, forest.rooms, forest.costs, node)
    return forest.rooms[node, ROOM]


def first_at_limit(forest: Forest, node: int, most: Any) -> int:
    """In a splay subtree, the node nearest the root whose room is 0 or `most`; 0 if none is."""
    links, rooms = forest.links, forest.rooms
    while _holds_limit(rooms, node, most):
        _hand_down(links, rooms, node)
        if _holds_limit(rooms, links[node, LEFT], most):
            node = links[node, LEFT]
        elif rooms[node, ROOM] == 0 or rooms[node, ROOM] == most:
            return node
        else:
            node = links[node, RIGHT]
    return 0


def _holds_limit(rooms: Array, node: int, most: Any) -> bool:
    return node > 0 and (rooms[node, LEAST] == 0 or rooms[node, MOST] == most)
