"""Shortest and widest paths from one source."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups, group_by
from unsplit._graph.heap import Heap, new_heap, pop, push
from unsplit._runtime.jit import kernel, no_negative_indices


class Digraph(NamedTuple):
    tail: Array
    head: Array
    out: Groups


class Tree(NamedTuple):
    """Each node's distance and last arc; the arc is −1 at the source and where none leads."""

    distance: Array
    parent: Array


def digraph(node_count: int, tail: Array, head: Array) -> Digraph:
    return Digraph(tail, head, group_by(tail, node_count))


def shortest_tree(graph: Digraph, source: int, length: Array) -> Tree:
    """Dijkstra's tree. Integer lengths give exact distances, however large."""
    if length.dtype == np.int64 and float(length.sum(dtype=np.float64)) > 2.0**61:
        length = length.astype(object)
    return _tree(graph, source, length, 0, False)


def widest_tree(graph: Digraph, source: int, width: Array, most: int) -> Tree:
    """The paths whose narrowest arc is widest; `distance` is that width, at most `most`."""
    distance, parent = _tree(graph, source, -width, -most, True)
    return Tree(-distance, parent)


def tree_paths(graph: Digraph, tree: Tree, ends: Array) -> tuple[Array, Array]:
    """The tree's path to each end: their arcs, end to end, and their lengths."""
    lengths = np.zeros(len(ends), np.int64)
    walk = _walk_up.sized(len(ends) * len(tree.parent) ** 0.5)
    walk(graph.tail, tree.parent, ends, lengths, np.empty(0, np.int32))
    arcs = np.empty(lengths.sum(), np.int32)
    walk(graph.tail, tree.parent, ends, lengths, arcs)
    return arcs, lengths


def _tree(graph: Digraph, source: int, length: Array, start: Any, bottleneck: bool) -> Tree:
    node_count = len(graph.out.start) - 1
    tree = Tree(np.zeros(node_count, length.dtype), np.full(node_count, -1, np.int32))
    tree.distance[source] = start
    _dijkstra(graph, source, length, bottleneck, tree, new_heap(len(length) + 1, length.dtype))
    return tree


@kernel
def _dijkstra(
    graph: Digraph, source: int, length: Array, bottleneck: bool, tree: Tree, heap: Heap
) -> None:
    no_negative_indices()
    distance, parent = tree
    size = push(heap, 0, distance[source], source)
    while size:
        reach, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if reach > distance[node]:
            continue
        for slot in range(graph.out.start[node], graph.out.start[node + 1]):
            arc = graph.out.items[slot]
            head = graph.head[arc]
            further = max(reach, length[arc]) if bottleneck else reach + length[arc]
            if head != source and (parent[head] < 0 or further < distance[head]):
                distance[head], parent[head] = further, arc
                size = push(heap, size, further, head)


@kernel
def _walk_up(tail: Array, parent: Array, ends: Array, lengths: Array, arcs: Array) -> None:
    """With no room for arcs, count each path's; else write them."""
    stop = 0
    for i in range(len(ends)):
        stop += lengths[i]
        node, steps = ends[i], 0
        while parent[node] >= 0:
            steps += 1
            if len(arcs):
                arcs[stop - steps] = parent[node]
            node = tail[parent[node]]
        lengths[i] = steps
