"""Exact shortest paths for each origin, and what they say of prices."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unsplit._graph.adjacency import each_group
from unsplit._graph.shortest import Tree, digraph, shortest_tree
from unsplit._model.numbers import Array, Rationals, compact, dot, sized_for, total
from unsplit._model.problem import Problem


def priced_demand(problem: Problem, price: Array) -> int:
    """The sum of each piece times the least price, by row, of a path for it."""
    trees = _trees(problem, price)
    return sum(dot(problem.demands[own], tree.distance[ends]) for own, ends, tree in trees)


def with_empty_rows(problem: Problem, price: Rationals, cost: Array) -> Rationals:
    """Price each row of no capacity just so high that it shortens no path. `cost` is by row."""
    arcs = np.flatnonzero(problem.capacity[problem.row] == 0)
    if not len(arcs):
        return price
    cost = cost.astype(object) * price.scale
    length = compact(cost + price.ints)
    gain = sized_for(np.zeros(len(arcs), np.int64), 2 * total(length))
    for own, ends, tree in _trees(problem, length):
        farthest = tree.distance[ends].max()
        reach = np.where(tree.parent < 0, farthest, np.minimum(tree.distance, farthest))
        reach[problem.origins[own[0]]] = 0
        gain = np.maximum(gain, reach[problem.head[arcs]] - reach[problem.tail[arcs]])
    ints, rows = price.ints.astype(object), problem.row[arcs]
    np.maximum.at(ints, rows, gain - cost[rows])
    return Rationals(compact(ints), price.scale)


def _trees(problem: Problem, length: Array) -> Iterator[tuple[Array, Array, Tree]]:
    """Each origin's pieces, their terminals, and its tree over the arcs with any capacity."""
    usable = problem.capacity[problem.row] > 0
    graph = digraph(problem.node_count, problem.tail[usable], problem.head[usable])
    length = length[problem.row[usable]]
    for origin, own in each_group(problem.origins, problem.node_count):
        yield own, problem.terminals[own], shortest_tree(graph, origin, length)
