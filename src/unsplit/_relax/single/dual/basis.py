"""The spanning tree of the dual network simplex, and the steps that change it."""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._model.numbers import Array

OUT, IN, IN_TREE = 1, -1, 0
"""The way in which a slot's arc can take more flow, seen from the slot's node."""


class Arcs(NamedTuple):
    """By slot, but for the potentials. A cost is that of sending away from the slot's node."""

    start: Array
    to: Array
    twin: Array
    cost: Array
    width: Array
    state: Array
    potential: Array


class Basis(NamedTuple):
    """By node. `link` is the parent's slot, or −1 for a stand-in arc of no capacity."""

    parent: Array
    link: Array
    down: Array
    """Room from the parent to the node; negative where the link breaks a bound."""
    up: Array
    size: Array


class Broken(NamedTuple):
    """A list of every node whose link breaks a bound, and of some whose link no longer does."""

    nodes: Array
    listed: Array
    length: Array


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


def rehang(arcs: Arcs, basis: Basis, broken: Broken, top: int, slot: int, down: Any) -> None:
    """Hang the subtree from the entering slot, turning round the links from there to its top."""
    parent, link = arcs.to[slot], arcs.twin[slot]
    node, count, turned = arcs.to[link], basis.size[top], 0
    while parent != top:
        old_parent, old_link = basis.parent[node], basis.link[node]
        old_up, old_size = basis.up[node], basis.size[node]
        basis.parent[node], basis.link[node], basis.size[node] = parent, link, count - turned
        basis.down[node], basis.up[node] = down, arcs.width[link] - down
        note_if_broken(basis, broken, node)
        parent, node, link, down, turned = node, old_parent, arcs.twin[old_link], old_up, old_size
