"""A graph's edges as a depth-first search directs them: down the tree, or back to an ancestor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, sort_run
from unsplit._graph.embedding import Rotation
from unsplit._runtime.jit import kernel

# Columns of `PalmTree.edges`. LOW is the least height to which the edge or its subtree returns, and
# END the end where it starts. A tree edge leads to the edges FIRST:STOP; a back edge has 0 there.
LOW, END, FIRST, STOP = range(4)
# Columns of `_Search.path`, by height: the two least heights returned to, the end that led here,
# the slots yet to be tried, and where the node's edges begin among the pending ones.
_LOW, _LOW2, _END, _SLOT, _LAST_SLOT, _BASE = range(6)


class PalmTree(NamedTuple):
    """A node's edges lie together, by LOW, with those last that also return elsewhere.

    Row 0 stands for no edge. The rows from `first_root` on each lead to the root of a component.
    """

    edges: Array
    first_root: int


class _Search(NamedTuple):
    height: Array
    path: Array
    pending: Array
    """The END, FIRST and STOP of the edges that leave the path's nodes."""
    keys: Array
    """Their nesting depths, above their places in `pending`."""


def palm_tree(rotation: Rotation, node_at: Array, steps: float) -> PalmTree:
    """Search a graph with no loops, in a series of calls of about this many steps."""
    node_count, first_root = len(rotation.start) - 1, len(node_at) // 2 + 1
    edges = np.empty((first_root + node_count, 4), np.int32)
    edges[0] = -1
    search = _Search(
        np.full(node_count, -1, np.int32),
        np.empty((node_count, 6), np.int32),
        np.empty((first_root, 4), np.int32),
        np.empty(first_root, np.int64),
    )
    roots = _search.sized(steps)(rotation, node_at, search, edges)
    return PalmTree(edges[: first_root + roots], first_root)


def on_cycles(tree: PalmTree) -> Array:
    """By edge of the graph: False for a bridge."""
    edges = tree.edges[1 : tree.first_root]
    below = np.where(edges[:, FIRST] < edges[:, STOP], edges[:, FIRST], 0)
    # A bridge's LOW is the height that it starts from, and all below it return to greater ones.
    found = np.empty(len(edges), bool)
    found[edges[:, END] >> 1] = (edges[:, FIRST] == 0) | (tree.edges[below, LOW] == edges[:, LOW])
    return found


@kernel
def _search(rotation: Rotation, node_at: Array, search: _Search, edges: Array) -> int:
    """Returns the number of components."""
    start, ring = rotation
    height, path, pending, keys = search
    written, roots = 1, 0
    for root in range(len(height)):
        if height[root] >= 0:
            continue
        level, count, node, end = -1, 0, root, -2
        while True:
            if node >= 0:
                level += 1
                height[node] = path[level, _LOW] = path[level, _LOW2] = level
                path[level, _END], path[level, _BASE] = end, count
                path[level, _SLOT], path[level, _LAST_SLOT] = start[node], start[node + 1]
                node = -1
            slot = path[level, _SLOT]
            if slot < path[level, _LAST_SLOT]:
                path[level, _SLOT] = slot + 1
                end, low = ring[slot], height[node_at[ring[slot] ^ 1]]
                if low < 0:
                    node = node_at[end ^ 1]
                if low < 0 or low > level or end ^ 1 == path[level, _END]:
                    continue
                low2, first, stop = level, 0, 0
            else:
                first, stop = written, written + count - path[level, _BASE]
                _write_sorted(search, path[level, _BASE], count, edges, written)
                written, count, end = stop, path[level, _BASE], path[level, _END]
                if level == 0:
                    break
                level -= 1
                low, low2 = min(path[level + 1, _LOW], level), path[level + 1, _LOW2]
            pending[count, LOW], pending[count, END] = low, end
            pending[count, FIRST], pending[count, STOP] = first, stop
            keys[count] = (2 * np.int64(low) + (low2 < level)) << 32 | count
            count += 1
            least = path[level, _LOW]
            second = low2 if low == least else min(low2, max(low, least))
            path[level, _LOW], path[level, _LOW2] = min(low, least), min(second, path[level, _LOW2])
        row = len(keys) + roots
        edges[row, FIRST], edges[row, STOP] = first, stop
        roots += 1
    return roots


def _write_sorted(search: _Search, first: int, stop: int, edges: Array, row: int) -> None:
    sort_run(search.keys, first, stop)
    for place in range(first, stop):
        for column in range(4):
            edges[row, column] = search.pending[search.keys[place] & 0xFFFFFFFF, column]
        row += 1
