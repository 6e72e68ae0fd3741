"""Pricing for bushes: each drops its empty arcs, and gains a shortest path to each of its nodes.

To keep a bush acyclic, nodes get a *rank*: their distance, raised where need be so that every arc
with flow leads upward. Where a shortest path would lead downward, it runs over *shadows*: second
places of its nodes, which have their distances as ranks. The next growth merges them again.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes.shape import Bushes
from unsplit._relax.origins.bushes.support import FED, Support, Walk, gather, new_support, untangle
from unsplit._relax.origins.pairs import Graph, Pairs, PathProblem
from unsplit._relax.origins.trees import (
    Tree,
    by_halves,
    grow_tree,
    new_tree,
    origins_a_call,
    pricing_steps,
    slot_lengths,
)
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices

_PAGE = 1 << 20


class _Marks(NamedTuple):
    """By node, and then by shadow, for the origin in hand."""

    rank: Array
    place: Array
    """In the new bush, or −1."""
    order: Array
    """The nodes on shortest paths to wanted nodes, each after its parent."""


class _Page(NamedTuple):
    """As in `Bushes`, for some origins."""

    node: Array
    in_start: Array
    tail: Array
    slot: Array
    flow: Array


class _Found(NamedTuple):
    """For all origins. `first` and `end` are as in `Bushes`, but count from their page's start."""

    first: Array
    end: Array
    distance: Array


class _Growth(NamedTuple):
    graph: Graph
    pairs: Pairs
    length: Array
    tree: Tree
    marks: _Marks
    support: Support
    walk: Walk
    old: Bushes
    new: _Page
    found: _Found


def regrown(model: PathProblem, old: Bushes, length: Array) -> tuple[Bushes, Array]:
    """The same flow on new bushes, and each pair's distance. `length` is by row.

    What the old bushes did not deliver takes the shortest paths, which must exist.
    """
    count = len(model.demand)
    first, end, distance = found = _Found(0 * old.first, np.empty(count, np.int32), np.empty(count))
    pages = by_halves(model, partial(_grow_origins, model, slot_lengths(model, length), old, found))
    places = entries = origin = 0
    for stop, page in pages:
        first[origin + 1 : stop + 1] += places
        end[model.pairs.first[origin] : model.pairs.first[stop]] += places
        page.in_start[:] += entries
        page.tail[:] += places
        origin, places, entries = stop, places + len(page.node), entries + len(page.tail)
    node, in_stop, tail, slot, flow = map(np.concatenate, zip(*(p for _, p in pages), strict=True))
    bushes = Bushes(first, node, np.append(first[:1], in_stop), tail, slot, flow, end, old.served)
    return bushes.conserved(), distance


def _grow_origins(
    model: PathProblem, length: Array, old: Bushes, found: _Found, first: int, last: int
) -> list[tuple[int, _Page]]:
    """Pages, each with the origin after its last. Their `in_start` lacks the leading 0."""
    graph, nodes = model.graph, model.problem.node_count
    most = 2 * nodes + len(length)
    room = min((last - first) * most, most + _PAGE) + 1
    node, in_start, tail, slot = np.zeros((4, room), np.int32)
    place, stack, in_hand = np.empty((3, 2 * nodes), np.int32)
    marks = _Marks(np.empty(2 * nodes), place, np.empty(nodes, np.int32))
    scratch = new_tree(model), marks, new_support(graph), Walk(stack, in_hand)
    page = _Page(node, in_start, tail, slot, np.empty(room))
    growth = _Growth(graph, model.pairs, length, *scratch, old, page, found)
    grow, pages = _grow.sized(20 * pricing_steps(model)), []
    while first < last:
        first = int(grow(growth, first, min(first + origins_a_call(model), last)))
        places = found.first[first]
        by_place = node[:places], in_start[1 : places + 1]
        by_entry = (part[: in_start[places]] for part in page[2:])
        pages.append((first, _Page(*(part.copy() for part in (*by_place, *by_entry)))))
    return pages


@kernel
def _grow(whole: _Growth, first: int, last: int) -> int:
    """Returns the first origin that is not done, as the page may fill."""
    no_negative_indices()
    growth = by_reference(whole)
    graph, pairs, old, new, found = growth.graph, growth.pairs, growth.old, growth.new, growth.found
    used = 0
    for origin in range(first, last):
        if max(used, new.in_start[used]) + 2 * len(graph.number) + len(graph.arc) >= len(new.node):
            return origin
        source = graph.number[pairs.origins[origin]]
        nodes = old.node[old.first[origin] : old.first[origin + 1]]
        gather(old, origin, growth.support)
        fed = untangle(graph.tail, nodes, source, growth.support, growth.walk)
        grow_tree(graph, growth.length, source, _want(growth, origin, fed), growth.tree)
        _rank(growth, source, fed)
        new.node[used], new.in_start[used + 1] = source, new.in_start[used]
        growth.marks.place[source], used = used, used + 1
        for pair in range(pairs.first[origin], pairs.first[origin + 1]):
            terminal = graph.number[pairs.terminals[pair]]
            used = _place_up_to(growth, terminal, used)
            found.end[pair] = growth.marks.place[terminal]
            found.distance[pair] = growth.tree.distance[terminal]
        found.first[origin + 1] = used
    return last


def _want(growth: _Growth, origin: int, fed: int) -> int:
    """The terminals and the nodes with flow; returns how many those are."""
    wanted, count = growth.tree.wanted, fed
    for node in range(len(wanted)):
        wanted[node] = False
    for node in growth.support.order[:fed]:
        wanted[node] = True
    for pair in range(growth.pairs.first[origin], growth.pairs.first[origin + 1]):
        terminal = growth.graph.number[growth.pairs.terminals[pair]]
        count += not wanted[terminal]
        wanted[terminal] = True
    return count


def _rank(growth: _Growth, source: int, fed: int) -> None:
    """First the shadows, then the nodes with flow, and then the others, above their parents."""
    (rank, place, order), tree, support = growth.marks, growth.tree, growth.support
    tail, stack, shadow, count = growth.graph.tail, growth.walk.stack, len(order), 0
    for node in range(shadow):
        rank[shadow + node] = -1.0
    rank[source] = rank[shadow + source] = 0.0
    for wanted in range(shadow):
        node, depth = wanted, 0
        while tree.wanted[wanted] and rank[shadow + node] < 0:
            stack[depth], node, depth = node, tail[tree.slot[node]], depth + 1
        for step in range(depth - 1, -1, -1):
            parent, node = node, stack[step]
            rank[shadow + node] = max(tree.distance[node], _just_above(rank[shadow + parent]))
            order[count], place[node], place[shadow + node] = node, -1, -1
            count += 1
    for node in support.order[:fed]:
        rank[node], slot = rank[shadow + node], support.first_in[node]
        while slot >= 0:
            if support.flow[slot] > 0:
                rank[node] = max(rank[node], _just_above(rank[tail[slot]]))
            slot = support.next_in[slot]
    for node in order[:count]:
        if support.state[node] != FED:
            rank[node] = max(rank[shadow + node], _just_above(rank[tail[tree.slot[node]]]))


def _just_above(rank: float) -> float:
    return rank * (1 + 5e-16) + 1e-300


def _place_up_to(growth: _Growth, terminal: int, used: int) -> int:
    """Give places to this node and to all that lead to it, depth first. Returns the next place."""
    (rank, place, order), (stack, in_hand), support = growth.marks, growth.walk, growth.support
    tail, shadow, depth = growth.graph.tail, len(order), int(place[terminal] < 0)
    stack[0], in_hand[terminal] = terminal, support.first_in[terminal]
    while depth:
        item = stack[depth - 1]
        node, slot = item - shadow * (item >= shadow), in_hand[item]
        while slot >= 0 and (support.flow[slot] == 0 or place[tail[slot]] >= 0):
            slot = support.next_in[slot]
        parent = tail[growth.tree.slot[node]]
        parent += shadow * (rank[parent] >= rank[item])
        before, in_hand[item] = tail[slot] if slot >= 0 else parent, slot
        if place[before] < 0:
            stack[depth], depth = before, depth + 1
            in_hand[before] = support.first_in[before] if before < shadow else -1
        else:
            _add_place(growth, item, parent, used)
            used, depth = used + 1, depth - 1
    return used


def _add_place(growth: _Growth, item: int, parent: int, used: int) -> None:
    """With its arcs that have flow, and that of its shortest path, which comes from `parent`."""
    new, support, place, shadow = (
        growth.new,
        growth.support,
        growth.marks.place,
        len(growth.tree.slot),
    )
    node, slot = (item, support.first_in[item]) if item < shadow else (item - shadow, -1)
    shortest, count, is_new = growth.tree.slot[node], new.in_start[used], True
    while slot >= 0:
        if support.flow[slot] > 0:
            new.tail[count], new.slot[count] = place[growth.graph.tail[slot]], slot
            new.flow[count], count = support.flow[slot], count + 1
            is_new &= slot != shortest
        slot = support.next_in[slot]
    new.tail[count], new.slot[count], new.flow[count] = place[parent], shortest, 0.0
    new.node[used], new.in_start[used + 1], place[item] = node, count + is_new, used
