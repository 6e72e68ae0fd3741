"""The simplex's tree cut into small connected clusters, so that a pivot need not visit every node.

A subtree is a set of clusters once the one at its top is split. Its cut is then among their
borders, which on a map are short, and its potentials change by one offset for each of them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._model.numbers import Array
from unsplit._relax.single.dual.basis import IN_TREE, Arcs, Basis
from unsplit._runtime.jit import kernel

COUNT, USED = range(2)


class Clusters(NamedTuple):
    """Cluster `c` is left by the slots `border[first[c]:stop[c]]`."""

    of: Array
    """By node."""
    offset: Array
    """What is yet to be added to the potentials of a cluster's nodes."""
    first: Array
    stop: Array
    border: Array
    counts: Array
    """The COUNT of clusters, and how much of `border` is USED."""


def new_clusters(arcs: Arcs, basis: Basis, spare: int) -> Clusters:
    """Fresh clusters, with room for splits that write `spare` slots, and for one split more."""
    nodes, slots = len(basis.parent), len(arcs.to)
    of, found = np.empty(nodes, np.int32), np.empty((2, slots), np.int32)
    upward, weight = group_by(basis.size, nodes + 1).items, np.diff(arcs.start)
    joins = np.where(basis.link >= 0, basis.parent, -1)
    # Splitting a cluster takes time for its size, and finding a subtree for their number.
    count = _gather(joins, upward, weight, 3 * math.isqrt(slots), of)
    length = _find_borders(arcs.start, arcs.to, of, found)
    start, order = group_by(found[0, :length], count)
    first, stop = np.empty((2, nodes), np.int64)
    first[:count], stop[:count] = start[:-1], start[1:]
    border = np.empty(length + spare + 2 * slots, np.int32)
    border[:length] = found[1, order]
    offset = np.zeros(nodes, arcs.potential.dtype)
    return Clusters(of, offset, first, stop, border, np.array([count, length], np.int64))


@kernel
def _gather(parent: Array, upward: Array, weight: Array, most: int, of: Array) -> int:
    """Join each node to its parent's cluster while that stays light; returns their number."""
    count = 0
    for node in upward:
        if parent[node] >= 0 and weight[parent[node]] + weight[node] <= most:
            weight[parent[node]] += weight[node]
            of[node] = -1
        else:
            of[node], count = count, count + 1
    for place in range(len(upward) - 1, -1, -1):
        if of[upward[place]] < 0:
            of[upward[place]] = of[parent[upward[place]]]
    return count


@kernel
def _find_borders(start: Array, to: Array, of: Array, found: Array) -> int:
    length = 0
    for node in range(len(of)):
        for slot in range(start[node], start[node + 1]):
            if of[to[slot]] != of[node]:
                found[0, length], found[1, length] = of[node], slot
                length += 1
    return length


def split(arcs: Arcs, clusters: Clusters, top: int, queue: Array) -> None:
    """Make a cluster of the nodes below `top` in its own, now that its link has left the tree."""
    of, offset, first, stop, border, counts = clusters
    old, new, used = of[top], counts[COUNT], counts[USED]
    queue[0], of[top], done, size = top, new, 0, 1
    while done < size:
        for slot in range(arcs.start[queue[done]], arcs.start[queue[done] + 1]):
            if arcs.state[slot] == IN_TREE and of[arcs.to[slot]] == old:
                queue[size], of[arcs.to[slot]] = arcs.to[slot], new
                size += 1
        done += 1
    first[new], offset[new] = used, offset[old]
    for place in range(size):
        for slot in range(arcs.start[queue[place]], arcs.start[queue[place] + 1]):
            if of[arcs.to[slot]] != new:
                border[used], used = slot, used + 1
    stop[new] = used
    for place in range(first[old], stop[old]):
        if of[arcs.to[arcs.twin[border[place]]]] == old:
            border[used], used = border[place], used + 1
    for place in range(first[new], stop[new]):
        if of[arcs.to[border[place]]] == old:
            border[used], used = arcs.twin[border[place]], used + 1
    first[old], stop[old] = stop[new], used
    counts[COUNT], counts[USED] = new + 1, used
