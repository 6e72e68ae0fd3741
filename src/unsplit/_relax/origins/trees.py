"""One tree of shortest paths for each origin, in floats and on two cores."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from unsplit._graph.heap import Heap, new_heap, pop, push
from unsplit._model.numbers import Array
from unsplit._relax.origins.pairs import Graph, PathProblem
from unsplit._runtime.clock import side_by_side

T = TypeVar("T")

_WORTH_A_THREAD = 300_000
_STEPS_A_CALL = 4_000_000
_TIE = 1e-13
"""Added to every length, relatively, so that of equal paths that of fewer arcs is taken."""


class Tree(NamedTuple):
    distance: Array
    slot: Array
    """By node: the slot of its last arc."""
    wanted: Array
    heap: Heap


def new_tree(model: PathProblem) -> Tree:
    nodes, heap = model.problem.node_count, new_heap(len(model.graph.arc) + 1, np.float64)
    return Tree(np.empty(nodes), np.empty(nodes, np.int32), np.zeros(nodes, bool), heap)


def slot_lengths(model: PathProblem, by_row: Array) -> Array:
    by_slot: Array = by_row[model.graph.row]
    by_slot += _TIE * (by_slot.mean() if by_slot.any() else 1e-100)
    return by_slot


def pricing_steps(model: PathProblem) -> int:
    return len(model.pairs.origins) * len(model.graph.arc) + len(model.demand)


def origins_a_call(model: PathProblem) -> int:
    """So few that Ctrl-C is soon taken."""
    return 1 + _STEPS_A_CALL // (len(model.graph.arc) + 1)


def by_halves(model: PathProblem, work: Callable[[int, int], list[T]]) -> list[T]:
    """What `work` gives for ranges of the origins, in their order."""
    count = len(model.pairs.origins)
    if pricing_steps(model) < _WORTH_A_THREAD:
        return work(0, count)
    halves = side_by_side([partial(work, 0, count // 2), partial(work, count // 2, count)])
    return halves[0] + halves[1]


def grow_tree(graph: Graph, length: Array, source: int, missing: int, tree: Tree) -> None:
    """In a kernel: Dijkstra's tree, until it has that many of the wanted nodes."""
    distance, last_slot, wanted, heap = tree
    for node in range(len(distance)):
        distance[node] = np.inf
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
