"""The spanning tree of the dual network simplex, and the steps that change it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.preorder import preorder, ranks
from unsplit._model.numbers import Array


class Basis(NamedTuple):
    """By node. `link` is the parent's slot, or −1 for a stand-in arc of no capacity."""

    parent: Array
    link: Array
    down: Array
    """Room from the parent to the node; negative where the link breaks a bound."""
    up: Array
    size: Array
    child: Array
    after: Array
    """The next of the parent's children."""
    before: Array


class Broken(NamedTuple):
    """A list of every node whose link breaks a bound, and of some whose link no longer does."""

    nodes: Array
    listed: Array
    length: Array


def new_basis(parent: Array, link: Array, dtype: Any) -> tuple[Basis, Array]:
    """The tree with no room on its links yet, and its nodes with each subtree in one run."""
    order, child, after, size = preorder(parent)
    down, up = np.zeros(len(parent), dtype), np.zeros(len(parent), dtype)
    before = np.full(len(parent), -1, np.int32)
    before[after[after >= 0]] = np.flatnonzero(after >= 0)
    return Basis(parent, link, down, up, size, child, after, before), order


def path_sums(basis: Basis, order: Array, values: Array) -> Array:
    """For each node, the sum of the values from the root down to it."""
    place = ranks(order)
    steps = np.append(values[order], values[:1])
    np.subtract.at(steps, place + basis.size, values)
    sums: Array = np.cumsum(steps)[place]
    return sums


def subtree_sums(basis: Basis, order: Array, values: Array) -> Array:
    place = ranks(order)
    running = np.cumsum(np.append(0 * values[:1], values[order]))
    sums: Array = running[place + basis.size] - running[place]
    return sums


def list_subtree(basis: Basis, top: int, nodes: Array) -> None:
    nodes[0] = top
    count = 1
    for done in range(basis.size[top]):
        child = basis.child[nodes[done]]
        while child >= 0:
            nodes[count] = child
            count += 1
            child = basis.after[child]


def circulate(basis: Basis, broken: Broken, start: int, end: int, amount: Any) -> int:
    """Send an amount through the tree; returns the node where its path turns."""
    while start != end:
        if basis.size[start] < basis.size[end]:
            node, lift, start = start, amount, basis.parent[start]
        else:
            node, lift, end = end, -amount, basis.parent[end]
        basis.up[node] -= lift
        basis.down[node] += lift
        note_if_broken(basis, broken, node)
    return start


def note_if_broken(basis: Basis, broken: Broken, node: int) -> None:
    if (basis.down[node] < 0 or basis.up[node] < 0) and not broken.listed[node]:
        broken.nodes[broken.length[0]], broken.listed[node] = node, True
        broken.length[0] += 1


def resize(basis: Basis, node: int, apex: int, change: int) -> None:
    while node != apex:
        basis.size[node] += change
        node = basis.parent[node]


def move(basis: Basis, node: int, parent: int) -> None:
    """Make a node the child of another."""
    before, after = basis.before[node], basis.after[node]
    if before >= 0:
        basis.after[before] = after
    else:
        basis.child[basis.parent[node]] = after
    if after >= 0:
        basis.before[after] = before
    first = basis.child[parent]
    basis.parent[node], basis.after[node], basis.before[node] = parent, first, -1
    basis.child[parent] = node
    if first >= 0:
        basis.before[first] = node
