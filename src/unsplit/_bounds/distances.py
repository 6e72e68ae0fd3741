"""Each piece's cheapest priced path, among the rows that are wide enough for it."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._graph.adjacency import Array, Groups
from unsplit._graph.heap import Heap, pop, push
from unsplit._graph.shortest import Digraph, Tree
from unsplit._runtime.jit import kernel

FAR = 1 << 61


class Classes(NamedTuple):
    """Pieces in classes of falling demand, and the arcs that each class is the first to fit."""

    pieces: Groups
    arcs: Groups
    opens: Array
    """By arc: that first class."""
    of_piece: Array
    terminal: Array
    amount: Array


class Found(NamedTuple):
    distance: Array
    """By piece."""
    usage: Array
    """By arc: the sum of `Classes.amount` over the paths."""


class OwnPrices(NamedTuple):
    """The large pieces; by large piece and row, its surcharge and whether its path is there."""

    pieces: Array
    surcharge: Array
    taken: Array
    row: Array
    """By arc."""
    into: Groups


@kernel
def shared_distances(
    graph: Digraph, length: Array, classes: Classes, tree: Tree, heap: Heap, found: Found
) -> None:
    """Dijkstra's algorithm, resumed as each class opens more arcs: distances only fall."""
    distance, parent = tree
    for size_class in range(len(classes.pieces.start) - 1):
        size = 0
        for slot in range(classes.arcs.start[size_class], classes.arcs.start[size_class + 1]):
            size = _relax(graph, length, classes.arcs.items[slot], tree, heap, size)
        while size:
            reach, node = heap.keys[0], heap.items[0]
            size = pop(heap, size)
            if reach == distance[node]:
                for slot in range(graph.out.start[node], graph.out.start[node + 1]):
                    if classes.opens[graph.out.items[slot]] <= size_class:
                        size = _relax(graph, length, graph.out.items[slot], tree, heap, size)
        for slot in range(classes.pieces.start[size_class], classes.pieces.start[size_class + 1]):
            piece = classes.pieces.items[slot]
            node = classes.terminal[piece]
            found.distance[piece] = distance[node]
            while parent[node] >= 0:
                found.usage[parent[node]] += classes.amount[piece]
                node = graph.tail[parent[node]]


def _relax(graph: Digraph, length: Array, arc: int, tree: Tree, heap: Heap, size: int) -> int:
    reach, head = tree.distance[graph.tail[arc]] + length[arc], graph.head[arc]
    if reach < tree.distance[head]:
        tree.distance[head], tree.parent[head] = reach, arc
        return push(heap, size, reach, head)
    return size


@kernel
def own_distances(
    graph: Digraph,
    length: Array,
    classes: Classes,
    own: OwnPrices,
    trees: tuple[Tree, Tree],
    heap: Heap,
    found: Array,
) -> None:
    """A* from each large piece's terminal, guided by the shared distances, which are no longer."""
    (guide, reached_by), (distance, onward) = trees
    for index in range(len(own.pieces)):
        piece = own.pieces[index]
        node = end = classes.terminal[piece]
        for other in range(len(distance)):
            distance[other] = FAR
        distance[end] = 0
        size = push(heap, 0, guide[end], end)
        while size and reached_by[heap.items[0]] >= 0:
            key, node = heap.keys[0], heap.items[0]
            size = pop(heap, size)
            stop = own.into.start[node + 1] if key == distance[node] + guide[node] else 0
            for slot in range(own.into.start[node], stop):
                arc = own.into.items[slot]
                tail = graph.tail[arc]
                further = distance[node] + length[arc] + own.surcharge[index, own.row[arc]]
                fits = classes.opens[arc] <= classes.of_piece[piece]
                if fits and further < distance[tail] and guide[tail] < FAR:
                    distance[tail], onward[tail] = further, arc
                    size = push(heap, size, further + guide[tail], tail)
        found[piece], node = (heap.keys[0], heap.items[0]) if size else (FAR, end)
        while node != end:
            own.taken[index, own.row[onward[node]]] = 1
            node = graph.head[onward[node]]
