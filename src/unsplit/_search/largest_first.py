"""The classic greedy routing: the largest piece first, each on its emptiest path."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.shortest import SCANS, GrowingTree, new_tree, plant, settle
from unsplit._model.numbers import Array, Rationals
from unsplit._model.paths import Paths
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.terms import Solution
from unsplit._oracle import ORACLE, graph_of
from unsplit._oracle.single import Graph
from unsplit._runtime.clock import Slices
from unsplit._runtime.jit import INTERPRETED_STEPS, by_reference, kernel

_MOST_ROUTED = 1 << 22


class _Greedy(NamedTuple):
    graph: Graph
    origin: Array
    terminal: Array
    size: Array
    load: Array
    """By row, less the gauge's top. A row's fullness is that over its `unit`."""
    unit: Array
    length: Array
    tree: GrowingTree
    found: Paths


def largest_first(goal: Goal) -> Slices[list[Solution] | None]:
    """The routing, or none where it does not apply. None while its kernel is being compiled."""
    problem, graph = goal.problem, graph_of(goal.problem)
    is_plain = problem.flows_on_arcs and problem.max_paths == 1
    if not is_plain or goal.optional.any() or goal.usable is not None:
        return []
    order, (_, top, unit) = np.argsort(-problem.demands, kind="stable"), goal.gauge()
    load = np.where(problem.limited, -Rationals(top).floats(), -np.inf)
    load[goal.allowed.high == 0], unit = np.inf, np.where(np.isfinite(unit), unit, 1)
    room = min(len(order) * problem.node_count, _MOST_ROUTED)
    found = Paths(np.empty(room, np.int32), *np.full((2, len(order) + 1), room))
    ends = (graph.number[end[order]] for end in (problem.origins, problem.terminals))
    by_row = problem.demands[order].astype(float), load, unit, np.empty(len(graph.row))
    greedy = _Greedy(graph, next(ends), next(ends), *by_row, new_tree(graph.star, float), found)
    steps, done = len(order) * len(graph.row), 0
    if steps > INTERPRETED_STEPS and not _place.is_compiled_for(greedy, 0):
        return None
    while 0 <= done < len(order):
        done = _place.sized(steps)(greedy, done)
        yield 1
    paths = found.select(np.argsort(order) + 1)
    return [goal.solution(paths.packed(), problem.demands)] if done > 0 else []


@kernel
def _place(whole: _Greedy, first: int) -> int:
    """For a slice of work. Returns the next piece, or −1 if one has no path or no room for it."""
    greedy = by_reference(whole)
    (star, _, arc, row, _), tree, length, found = (
        greedy.graph,
        greedy.tree,
        greedy.length,
        greedy.found,
    )
    tree.counts[SCANS] = 0
    for piece in range(first, len(greedy.size)):
        origin, node, size = greedy.origin[piece], greedy.terminal[piece], greedy.size[piece]
        for slot in range(len(length)):
            length[slot] = max((greedy.load[row[slot]] + size) / greedy.unit[row[slot]], -1e300)
        plant(tree, origin, -np.inf, np.inf)
        settle(star, length, tree, node, 1 << 62, True)
        fullest, free = tree.distance[node], found.start[piece]
        if fullest == np.inf or free < len(tree.parent):
            return -1
        for slot in range(len(length)):  # of the emptiest paths, one with the fewest arcs
            length[slot] = 1.0 if length[slot] <= fullest else np.inf
        plant(tree, origin, 0.0, np.inf)
        settle(star, length, tree, node, 1 << 62, False)
        while node != origin:
            slot, free = tree.parent[node], free - 1
            greedy.load[row[slot]] += size
            found.arcs[free], node = arc[slot], star.tail[slot]
        found.start[piece + 1], found.stop[piece + 1] = free, found.start[piece]
        tree.counts[SCANS] += len(length)
        if tree.counts[SCANS] > ORACLE.slice:
            return piece + 1
    return len(greedy.size)
