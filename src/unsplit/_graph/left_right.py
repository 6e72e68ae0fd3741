"""The left-right planarity test: put each back edge on one side of the tree, with none crossing.

The criterion is de Fraysseix and Rosenstiehl's, and the steps are those of U. Brandes, *The
Left-Right Planarity Test* (2009). Parallel edges need no care: each is a back edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.palm_tree import FIRST, LOW, STOP, PalmTree
from unsplit._runtime.jit import kernel

# Columns of `_Stacks.pairs`: the LOWEST and HIGHEST back edge of the LEFT and RIGHT interval.
LEFT, RIGHT, LOWEST, HIGHEST = 0, 2, 0, 1
# Columns of `_Stacks.path`: the tree edge that led here, the number of pairs before it, and its
# back edge that returns lowest.
_EDGE, _BOTTOM, _DEEPEST = range(3)


class Sides(NamedTuple):
    """By row of the palm tree. An edge is on the side of its `ref`, unless it is `flipped`."""

    ref: Array
    """In an interval, the next lower back edge. Row 0 is on the right."""
    flipped: Array


class _Stacks(NamedTuple):
    pairs: Array
    """Conflict pairs: the edges of an interval share a side, and the two intervals do not."""
    path: Array


def find_sides(tree: PalmTree, node_count: int, steps: float) -> Sides | None:
    """None if the graph is not planar."""
    rows = len(tree.edges)
    sides = Sides(np.zeros(rows, np.int32), np.zeros(rows, np.bool_))
    stacks = _Stacks(np.zeros((rows + 1, 4), np.int32), np.zeros((node_count, 3), np.int32))
    return sides if _test.sized(steps)(tree, sides, stacks) else None


@kernel
def _test(tree: PalmTree, sides: Sides, stacks: _Stacks) -> bool:
    """The pairs are `pairs[1:top + 1]`, above an empty one."""
    edges, (pairs, path) = tree.edges, stacks
    for root in range(tree.first_root, len(edges)):
        level, top, edge = 0, 0, edges[root, FIRST]
        path[0, _EDGE] = root
        while True:
            if edge == edges[path[level, _EDGE], STOP]:
                if level == 0:
                    break
                edge, bottom = path[level, _EDGE], path[level, _BOTTOM]
                deepest = path[level, _DEEPEST]
                level -= 1
                top = _trim(edges, sides, pairs, top, level)
                if edges[edge, LOW] < level:
                    left, right = pairs[top, LEFT + HIGHEST], pairs[top, RIGHT + HIGHEST]
                    sides.ref[edge] = left if edges[left, LOW] > edges[right, LOW] else right
            elif edges[edge, FIRST]:
                level += 1
                path[level, _EDGE], path[level, _BOTTOM] = edge, top
                edge = edges[edge, FIRST]
                continue
            else:
                bottom, deepest, top = top, edge, top + 1
                pairs[top, LEFT + LOWEST] = pairs[top, LEFT + HIGHEST] = 0
                pairs[top, RIGHT + LOWEST] = pairs[top, RIGHT + HIGHEST] = edge
            if edge == edges[path[level, _EDGE], FIRST]:
                path[level, _DEEPEST] = deepest
            elif edges[edge, LOW] < level:
                top = _constrain(edges, sides.ref, pairs, top, bottom, edge, path[level, _DEEPEST])
                if top < 0:
                    return False
            edge += 1
    return True


def _constrain(
    edges: Array, ref: Array, pairs: Array, top: int, bottom: int, edge: int, deepest: int
) -> int:
    """Merge an edge's pairs into a right interval, against those of its elder siblings that return
    higher. Returns the new top, or −1 if the sides cannot be chosen."""
    left_low, left_high, right_low, right_high = 0, 0, 0, 0
    while top > bottom:
        if pairs[top, LEFT + LOWEST] and pairs[top, RIGHT + LOWEST]:
            return -1
        side = LEFT if pairs[top, LEFT + LOWEST] else RIGHT
        low, high = pairs[top, side + LOWEST], pairs[top, side + HIGHEST]
        if edges[low, LOW] > edges[deepest, LOW]:
            ref[right_low] = high
            right_low, right_high = low, right_high or high
        else:
            ref[low] = deepest
        top -= 1
    while True:
        on_left = edges[pairs[top, LEFT + HIGHEST], LOW] > edges[edge, LOW]
        on_right = edges[pairs[top, RIGHT + HIGHEST], LOW] > edges[edge, LOW]
        if on_left and on_right:
            return -1
        if not on_left and not on_right:
            break
        side, other = (LEFT, RIGHT) if on_left else (RIGHT, LEFT)
        ref[right_low] = pairs[top, other + HIGHEST]
        right_low = pairs[top, other + LOWEST] or right_low
        ref[left_low] = pairs[top, side + HIGHEST]
        left_low, left_high = pairs[top, side + LOWEST], left_high or pairs[top, side + HIGHEST]
        top -= 1
    if left_low or right_low:
        top += 1
        pairs[top, LEFT + LOWEST], pairs[top, LEFT + HIGHEST] = left_low, left_high
        pairs[top, RIGHT + LOWEST], pairs[top, RIGHT + HIGHEST] = right_low, right_high
    return top


def _trim(edges: Array, sides: Sides, pairs: Array, top: int, level: int) -> int:
    """Drop the back edges that end at this height, and return the new top."""
    ref, flipped = sides
    while top:
        left, right = pairs[top, LEFT + LOWEST], pairs[top, RIGHT + LOWEST]
        if (left and edges[left, LOW] < level) or (right and edges[right, LOW] < level):
            break
        flipped[left] = True
        top -= 1
    for side in range(LEFT, RIGHT + 1, RIGHT):
        low, high = pairs[top, side + LOWEST], pairs[top, side + HIGHEST]
        while edges[high, LOW] == level:
            high = ref[high]
        pairs[top, side + HIGHEST] = high
        if low and not high:
            ref[low], flipped[low] = pairs[top, RIGHT - side + LOWEST], True
            pairs[top, side + LOWEST] = 0
    return top
