"""The classic greedy routing: the largest piece first, each on its emptiest path."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.heap import Heap, new_heap, pop, push
from unsplit._graph.shortest import Digraph, digraph
from unsplit._model.numbers import Array, Rationals
from unsplit._model.paths import Paths
from unsplit._model.problem.goal import Goal, Solution
from unsplit._runtime.jit import INTERPRETED_STEPS, kernel

_MOST_STEPS = 50_000_000
"""About a fifth of a second: enough for 10,000 pieces over 2,000 parallel ways."""
_MOST_ROUTED = 1 << 22


class _Rows(NamedTuple):
    """A row's fullness is `load` over `unit`. `load` starts below 0 where overload is measured."""

    of_arc: Array
    load: Array
    unit: Array


class _Trips(NamedTuple):
    origin: Array
    terminal: Array
    size: Array


class _Widest(NamedTuple):
    fullness: Array
    parent: Array
    seen: Array
    queue: Array


def largest_first(goal: Goal) -> Solution | None:
    """None where it would take too long."""
    problem = goal.problem
    arcs = np.flatnonzero(goal.allowed.high[problem.row] > 0).astype(np.int32)
    nodes, order = problem.node_count, np.argsort(-problem.demands, kind="stable")
    if len(order) * len(arcs) > 2 * _MOST_STEPS:
        return None
    capacity = np.where(problem.limited, Rationals(problem.true_capacity).floats(), np.inf)
    rows = _Rows(problem.row[arcs], -capacity, np.ones(len(capacity)))
    if goal.measure == "congestion":
        rows = rows._replace(load=np.zeros(len(capacity)), unit=capacity)
    trips = _Trips(
        problem.origins[order], problem.terminals[order], problem.demands[order].astype(float)
    )
    widest = _Widest(np.zeros(nodes), *np.full((3, nodes), -1, np.int32))
    found = Paths(
        np.empty(min(len(order) * nodes, _MOST_ROUTED), np.int32),
        *np.zeros((2, len(order)), np.int64),
    )
    graph, heap = (
        digraph(nodes, problem.tail[arcs], problem.head[arcs]),
        new_heap(len(arcs) + 1, float),
    )
    steps, arguments = len(order) * len(arcs), (graph, rows, trips, widest, heap, found)
    would_crawl = steps > INTERPRETED_STEPS and not _place_all.is_compiled_for(*arguments)
    if would_crawl or not _place_all.sized(steps)(*arguments):
        return None
    packed = found.select(np.argsort(order)).packed()
    return goal.solution(packed._replace(arcs=arcs[packed.arcs]), problem.demands)


@kernel
def _place_all(
    graph: Digraph, rows: _Rows, trips: _Trips, widest: _Widest, heap: Heap, found: Paths
) -> bool:
    steps, free, count = 0, len(found.arcs), len(trips.size)
    for trip in range(count):
        steps += _emptiest_path(graph, rows, trips, trip, widest, heap)
        node, found.stop[trip] = trips.terminal[trip], free
        too_slow = steps > _MOST_STEPS * ((trip + 1) / count + 0.05)
        if too_slow or widest.seen[node] != trip or free < len(widest.seen):
            return False
        while node != trips.origin[trip]:
            arc, free = widest.parent[node], free - 1
            rows.load[rows.of_arc[arc]] += trips.size[trip]
            found.arcs[free], node = arc, graph.tail[arc]
        found.start[trip] = free
    return True


def _emptiest_path(
    graph: Digraph, rows: _Rows, trips: _Trips, trip: int, widest: _Widest, heap: Heap
) -> int:
    """Dijkstra's algorithm for the bottleneck, with ties breadth first. Returns its steps."""
    fullness, parent, seen, queue = widest
    origin, terminal = trips.origin[trip], trips.terminal[trip]
    fullness[origin], seen[origin] = -np.inf, trip
    size, steps = push(heap, 0, -np.inf, origin), 0
    while size and not (seen[terminal] == trip and fullness[terminal] <= heap.keys[0]):
        level, queue[0] = heap.keys[0], heap.items[0]
        size, done, waiting = pop(heap, size), 0, int(level == fullness[queue[0]])
        while done < waiting:
            node, done = queue[done], done + 1
            steps += 10 + graph.out.start[node + 1] - graph.out.start[node]
            for slot in range(graph.out.start[node], graph.out.start[node + 1]):
                arc = graph.out.items[slot]
                head, row = graph.head[arc], rows.of_arc[arc]
                through = max(level, (rows.load[row] + trips.size[trip]) / rows.unit[row])
                if seen[head] != trip or through < fullness[head]:
                    fullness[head], parent[head], seen[head] = through, arc, trip
                    if through == level:
                        queue[waiting], waiting = head, waiting + 1
                    else:
                        size = push(heap, size, through, head)
    return steps
