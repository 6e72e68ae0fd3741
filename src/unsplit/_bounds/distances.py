"""Each piece's shortest priced path, among the rows that are wide enough for it."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._graph.adjacency import Array, Groups
from unsplit._graph.heap import Heap, pop, push
from unsplit._graph.shortest import Digraph, Tree
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices


class Trips(NamedTuple):
    """A piece may use the arcs whose `opens` is at most its rank."""

    order: Array
    """The pieces by origin, and then by rank."""
    origin: Array
    terminal: Array
    rank: Array
    opens: Array
    late: Array
    """The arcs that are not open to all, in the order of their opening."""


class Lengths(NamedTuple):
    by_arc: Array
    row: Array
    first: Array
    """Piece `k` pays `surcharge[i]` on `surcharged_row[i]`, for i in `first[k]:first[k + 1]`."""
    surcharged_row: Array
    surcharge: Array
    far: int
    """Above every distance."""


class Scratch(NamedTuple):
    tree: Tree
    back: Tree
    seen_by: Array
    """By node: the last piece whose own search came there."""
    extra: Array
    """By row: the surcharge of the piece in hand."""
    heap: Heap


class Found(NamedTuple):
    """By piece: its distance, and its path as `arcs[start:stop]` if `arcs` has room for it."""

    distance: Array
    start: Array
    stop: Array
    arcs: Array


class Search(NamedTuple):
    graph: Digraph
    into: Groups
    trips: Trips
    lengths: Lengths
    scratch: Scratch
    found: Found


@kernel
def shortest_paths(whole: Search, most_visits: int) -> int:
    """Dijkstra's algorithm for each origin, resumed as more arcs open. Returns the nodes visited.

    It gives up after `most_visits`, which a negative cycle would pass.
    """
    no_negative_indices()
    search = by_reference(whole)
    trips, tree, found = search.trips, search.scratch.tree, search.found
    origin, opened, size, visits, used = -1, 0, 0, 0, 0
    for piece in trips.order:
        if trips.origin[piece] != origin:
            origin, opened = trips.origin[piece], 0
            for node in range(len(tree.parent)):
                tree.distance[node], tree.parent[node] = search.lengths.far, -1
            tree.distance[origin] = 0
            size = push(search.scratch.heap, 0, tree.distance[origin], origin)
        while opened < len(trips.late) and trips.opens[trips.late[opened]] <= trips.rank[piece]:
            if tree.distance[search.graph.tail[trips.late[opened]]] < search.lengths.far:
                size = _relax(search, trips.late[opened], size)
            opened += 1
        if size:
            size, visits = 0, visits + _settle(search, size, trips.rank[piece], most_visits)
        if visits > most_visits:
            break
        found.start[piece], node = used, trips.terminal[piece]
        found.distance[piece] = tree.distance[node]
        has_own = search.lengths.first[piece] < search.lengths.first[piece + 1]
        if has_own and tree.distance[node] < search.lengths.far:
            visits += _own_path(search, piece)
            way, toward, node, end = search.scratch.back.parent, search.graph.head, origin, node
        else:
            way, toward, end = tree.parent, search.graph.tail, origin
        while used < len(found.arcs) and node != end and way[node] >= 0:
            found.arcs[used], used = way[node], used + 1
            node = toward[way[node]]
        found.stop[piece] = used
    return visits


def _relax(search: Search, arc: int, size: int) -> int:
    tree, head = search.scratch.tree, search.graph.head[arc]
    reach = tree.distance[search.graph.tail[arc]] + search.lengths.by_arc[arc]
    if reach < tree.distance[head]:
        tree.distance[head], tree.parent[head] = reach, arc
        return push(search.scratch.heap, size, reach, head)
    return size


def _settle(search: Search, size: int, rank: int, most_visits: int) -> int:
    heap, out, opens = search.scratch.heap, search.graph.out, search.trips.opens
    head, length, (distance, parent) = search.graph.head, search.lengths.by_arc, search.scratch.tree
    visits = 0
    while size:
        reach, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if reach == distance[node]:
            visits += 1
            full = size + out.start[node + 1] - out.start[node] >= len(heap.items)
            if full or visits > most_visits or reach < -search.lengths.far:
                return most_visits + 1
            for slot in range(out.start[node], out.start[node + 1]):
                arc = out.items[slot]
                further = reach + length[arc]
                if further < distance[head[arc]] and opens[arc] <= rank:
                    distance[head[arc]], parent[head[arc]] = further, arc
                    size = push(heap, size, further, head[arc])
    return visits


def _own_path(search: Search, piece: int) -> int:
    """A* back from the terminal, guided by the distances with no surcharges."""
    lengths, trips, into, tails = search.lengths, search.trips, search.into, search.graph.tail
    (guide, _), (distance, onward), seen_by, extra, heap = search.scratch
    for slot in range(lengths.first[piece], lengths.first[piece + 1]):
        extra[lengths.surcharged_row[slot]] = lengths.surcharge[slot]
    end, visits = trips.terminal[piece], 0
    distance[end], seen_by[end] = 0, piece
    size = push(heap, 0, guide[end], end)
    while heap.items[0] != trips.origin[piece]:
        key, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if key == distance[node] + guide[node]:
            visits += 1
            for slot in range(into.start[node], into.start[node + 1]):
                arc = into.items[slot]
                tail = tails[arc]
                if trips.opens[arc] <= trips.rank[piece] and guide[tail] < lengths.far:
                    further = distance[node] + lengths.by_arc[arc] + extra[lengths.row[arc]]
                    if seen_by[tail] != piece or further < distance[tail]:
                        distance[tail], onward[tail], seen_by[tail] = further, arc, piece
                        size = push(heap, size, further + guide[tail], tail)
    search.found.distance[piece] = heap.keys[0]
    for slot in range(lengths.first[piece], lengths.first[piece + 1]):
        extra[lengths.surcharged_row[slot]] = 0
    return visits
