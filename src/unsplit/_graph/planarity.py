"""Whether a graph is planar, and then a rotation that shows it. Both take linear time.

The graphs may have parallel edges and several components, but no loops.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.embedding import Rotation, any_rotation
from unsplit._graph.left_right import Sides, find_sides
from unsplit._graph.palm_tree import END, FIRST, LOW, STOP, PalmTree, palm_tree
from unsplit._runtime.jit import kernel

STEPS_PER_EDGE = 12

# Columns of `_Layout.path`, by height: the last back edge to arrive on the right and on the left,
# the tree edge that led here, the next turn among the node's edges, and its next slot in the ring.
_EDGE, _TURN, _SLOT = 2, 3, 4


class _Layout(NamedTuple):
    node_at: Array
    """By end."""
    path: Array


def is_planar(node_count: int, tail: Array, head: Array, calls: int = 1) -> bool:
    """`calls` says about how many such tests are coming, which may repay compiling."""
    steps = calls * STEPS_PER_EDGE * len(tail)
    tree = palm_tree(*any_rotation(node_count, tail, head), steps)
    return find_sides(tree, node_count, steps) is not None


def planar_rotation(rotation: Rotation, node_at: Array) -> Rotation | None:
    """The ends of `any_rotation` in an order with no crossings; None if there is none."""
    node_count, steps = len(rotation.start) - 1, STEPS_PER_EDGE * len(node_at) // 2
    tree = palm_tree(rotation, node_at, steps)
    sides = find_sides(tree, node_count, steps)
    if sides is None:
        return None
    planar = Rotation(rotation.start, np.empty_like(rotation.ring))
    _embed.sized(steps)(tree, sides, _Layout(node_at, np.zeros((node_count, 5), np.int32)), planar)
    return planar


@kernel
def _embed(tree: PalmTree, sides: Sides, layout: _Layout, rotation: Rotation) -> None:
    """Leave each node by its left edges, innermost first, and then by its right ones.

    A tree edge gets the back edges from its subtree on its two sides, the latest to arrive first.
    """
    edges, (node_at, path), (start, ring) = tree.edges, layout, rotation
    _resolve(sides)
    earlier, is_left = sides  # the references are spent, and now link the edges that arrived
    for root in range(tree.first_root, len(edges)):
        if edges[root, FIRST] == edges[root, STOP]:
            continue
        level = 0
        path[0, _EDGE], path[0, _TURN] = root, edges[root, FIRST] - edges[root, STOP]
        path[0, _SLOT] = start[node_at[edges[edges[root, FIRST], END]]]
        while True:
            above, turn = path[level, _EDGE], path[level, _TURN]
            edge = edges[above, FIRST] + (turn if turn >= 0 else ~turn)
            if edge == edges[above, STOP]:
                if level == 0:
                    break
                level -= 1
                slot = _write_arrived(edges, earlier, path[level, 1], ring, path[level, _SLOT])
                ring[slot] = edges[above, END]
                path[level, _SLOT] = _write_arrived(edges, earlier, path[level, 0], ring, slot + 1)
                path[level, 0] = path[level, 1] = 0
                continue
            path[level, _TURN] = turn + 1
            if is_left[edge] != (turn < 0):
                continue
            end, low, side = edges[edge, END], edges[edge, LOW], int(turn < 0)
            if edges[edge, FIRST]:
                level += 1
                path[level, _EDGE], path[level, _SLOT] = edge, start[node_at[end ^ 1]]
                path[level, _TURN] = edges[edge, FIRST] - edges[edge, STOP]
                end ^= 1
            else:
                earlier[edge], path[low, side] = path[low, side], edge
            ring[path[level, _SLOT]] = end
            path[level, _SLOT] += 1


def _resolve(sides: Sides) -> None:
    """Make every side absolute, by turning each chain of references round and following it back."""
    ref, flipped = sides
    ref[0] = 0
    for first in range(1, len(ref)):
        edge, before = first, 0
        while ref[edge]:
            ref[edge], before, edge = before, edge, ref[edge]
        while before:
            flipped[before] ^= flipped[edge]
            edge, before = before, ref[before]
            ref[edge] = 0


def _write_arrived(edges: Array, earlier: Array, edge: int, ring: Array, slot: int) -> int:
    while edge:
        ring[slot] = edges[edge, END] ^ 1
        edge, slot = earlier[edge], slot + 1
    return slot
