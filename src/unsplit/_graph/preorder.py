"""A tree's nodes depth first, which puts each subtree and much of each path together in memory."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._runtime.jit import kernel


class Preorder(NamedTuple):
    order: Array
    size: Array
    """By node: how many nodes its subtree has."""


def parents(tail: Array, last: Array, root: int) -> Array:
    """Each node's parent, from its last arc on a path. Nodes with none hang from the root."""
    parent = np.full(len(last), root, np.int32)
    parent[last >= 0] = tail[last[last >= 0]]
    parent[root] = -1
    return parent


def preorder(parent: Array) -> Preorder:
    order, child, after = (np.full(len(parent), -1, np.int32) for _ in range(3))
    tree = Preorder(order, np.ones(len(parent), np.int32))
    _walk(parent, child, after, tree)
    return tree


def ranks(order: Array) -> Array:
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order), dtype=order.dtype)
    return rank


def path_sums(tree: Preorder, values: Array) -> Array:
    """For each node, the sum of the values from the root down to it."""
    place = ranks(tree.order)
    steps = np.append(values[tree.order], values[:1])
    np.subtract.at(steps, place + tree.size, values)
    sums: Array = np.cumsum(steps)[place]
    return sums


def subtree_sums(tree: Preorder, values: Array) -> Array:
    place = ranks(tree.order)
    running = np.cumsum(np.append(0 * values[:1], values[tree.order]))
    sums: Array = running[place + tree.size] - running[place]
    return sums


@kernel
def _walk(parent: Array, child: Array, after: Array, tree: Preorder) -> None:
    """`child` takes each node's first child, and `after` the next of its parent's."""
    order, size = tree
    for node in range(len(parent)):
        if parent[node] >= 0:
            after[node], child[parent[node]] = child[parent[node]], node
        else:
            order[0] = node
    for place in range(1, len(order)):
        last = order[place - 1]
        if child[last] >= 0:
            order[place] = child[last]
            continue
        while after[last] < 0:
            last = parent[last]
        order[place] = after[last]
    for place in range(len(order) - 1, 0, -1):
        size[parent[order[place]]] += size[order[place]]
