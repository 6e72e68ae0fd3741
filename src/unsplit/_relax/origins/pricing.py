"""Each pair's shortest path, from one Dijkstra an origin."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._graph.heap import Heap, new_heap, pop, push
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import Graph, Pairs, PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._runtime.clock import side_by_side
from unsplit._runtime.jit import kernel

_WORTH_A_THREAD = 300_000
_STEPS_A_CALL = 4_000_000
_TIE = 1e-13
"""Added to every length, relatively, so that of equal paths that of fewer arcs is taken."""


class Priced(NamedTuple):
    distance: Array
    """By pair; infinite where no path leads."""
    found: Pool
    """The shortest paths that beat what was asked, with no flow."""


class _Tree(NamedTuple):
    distance: Array
    slot: Array
    """By node: the slot of its last arc."""
    wanted: Array
    heap: Heap


class _Output(NamedTuple):
    distance: Array
    lengths: Array
    """By pair: how many arcs were written."""
    arcs: Array
    cursor: Array
    """The next pair, and the arcs written so far."""


def shortest_paths(model: PathProblem, length: Array, to_beat: Array) -> Priced:
    """`length` is by row, and `to_beat` by pair."""
    by_slot = length[model.problem.row[model.graph.arc]]
    by_slot += _TIE * (by_slot.mean() if by_slot.any() else 1e-100)
    count = len(model.pairs.origins)
    distance, lengths = np.empty(len(to_beat)), np.zeros(len(to_beat), np.int64)
    work = partial(_price_origins, model, by_slot, to_beat, distance, lengths)
    if pricing_steps(model) < _WORTH_A_THREAD:
        pages = work(0, count)
    else:
        halves = side_by_side([partial(work, 0, count // 2), partial(work, count // 2, count)])
        pages = halves[0] + halves[1]
    found = np.flatnonzero(lengths).astype(np.int32)
    paths = Paths.from_lengths(np.concatenate([np.zeros(0, np.int32), *pages]), lengths[found])
    return Priced(distance, Pool(paths, found, np.zeros(len(found))))


def pricing_steps(model: PathProblem) -> int:
    return len(model.pairs.origins) * len(model.graph.arc) + len(model.demand)


def _price_origins(
    model: PathProblem,
    length: Array,
    to_beat: Array,
    distance: Array,
    lengths: Array,
    first: int,
    last: int,
) -> list[Array]:
    """The arcs of the paths found, in pages."""
    graph, pairs, nodes = model.graph, model.pairs, model.problem.node_count
    heap = new_heap(len(length) + 1, np.float64)
    tree = _Tree(np.empty(nodes), np.empty(nodes, np.int32), np.zeros(nodes, bool), heap)
    page = np.empty(2 * nodes + min(64 * len(to_beat), 1 << 21), np.int32)
    output = _Output(distance, lengths, page, np.array([pairs.first[first], 0]))
    price, pages = _price.sized(20 * pricing_steps(model)), []
    while first < last:
        until = min(first + 1 + _STEPS_A_CALL // (len(length) + 1), last)
        first = int(price(graph, pairs, length, to_beat, (first, until), tree, output))
        pages.append(page[: output.cursor[1]].copy())
        output.cursor[1] = 0
    return pages


@kernel
def _price(
    graph: Graph,
    pairs: Pairs,
    length: Array,
    to_beat: Array,
    origins: tuple[int, int],
    tree: _Tree,
    output: _Output,
) -> int:
    """Returns the first origin that is not done, as the page may fill."""
    for origin in range(origins[0], origins[1]):
        source, last = pairs.origins[origin], pairs.first[origin + 1]
        _grow(graph, length, source, pairs.terminals[output.cursor[0] : last], tree)
        for pair in range(output.cursor[0], last):
            node, used = pairs.terminals[pair], output.cursor[1]
            output.distance[pair] = tree.distance[node]
            if tree.distance[node] < to_beat[pair]:
                if used + len(tree.slot) > len(output.arcs):
                    return origin
                stop = used
                while node != source:
                    output.arcs[stop] = graph.arc[tree.slot[node]]
                    node, stop = graph.tail[tree.slot[node]], stop + 1
                for step in range((stop - used) // 2):
                    one, other = used + step, stop - 1 - step
                    output.arcs[one], output.arcs[other] = output.arcs[other], output.arcs[one]
                output.lengths[pair], output.cursor[1] = stop - used, stop
            output.cursor[0] = pair + 1
    return origins[1]


def _grow(graph: Graph, length: Array, source: int, terminals: Array, tree: _Tree) -> None:
    """Dijkstra's tree, as far as the farthest terminal."""
    distance, last_slot, wanted, heap = tree
    for node in range(len(distance)):
        distance[node], wanted[node] = np.inf, False
    missing = 0
    for node in terminals:
        missing += not wanted[node]
        wanted[node] = True
    distance[source] = 0.0
    size = push(heap, 0, 0.0, source)
    while size and missing:
        reach, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if reach > distance[node]:
            continue
        missing -= int(wanted[node])
        for slot in range(graph.start[node], graph.start[node + 1]):
            head, further = graph.head[slot], reach + length[slot]
            if further < distance[head]:
                distance[head], last_slot[head] = further, slot
                size = push(heap, size, further, head)
