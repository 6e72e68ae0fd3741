"""The search's own numbers for nodes, arcs and rows, so that neighbours share cache lines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._graph.locality import tree_numbers
from unsplit._graph.preorder import ranks
from unsplit._graph.shortest import digraph
from unsplit._model.numbers import Array
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Window


class Numbering(NamedTuple):
    """Nodes go depth first along a tree of shortest paths, arcs by head, and rows by first arc."""

    node_number: Array
    """By the problem's node."""
    arc_number: Array
    """By the problem's arc; −1 if it is left out."""
    row_number: Array
    arcs: Array
    """The problem's arcs, in the search's order."""
    rows: Array
    in_start: Array
    """Where each node's arcs in begin."""

    def window(self, window: Window) -> Window:
        return Window(window.low[self.rows], window.high[self.rows])


def numbering_of(problem: Problem, usable: Array, length: Array) -> Numbering:
    """`length` is by arc, and should make the paths that routes take the shortest."""
    arcs, count = np.flatnonzero(usable).astype(np.int32), problem.node_count
    graph = digraph(count, problem.tail[arcs], problem.head[arcs])
    node_number = tree_numbers(graph, int(problem.origins[0]), length[arcs])
    by_head = group_by(node_number[graph.head], count)
    arcs = arcs[by_head.items]
    arc_number = np.full(len(problem.tail), -1, np.int32)
    arc_number[arcs] = np.arange(len(arcs))
    first_arc = np.full(len(problem.capacity), len(arcs), np.int32)
    first_arc[problem.row[arcs[::-1]]] = arc_number[arcs[::-1]]
    rows = group_by(first_arc, len(arcs) + 1).items.astype(np.int32)
    return Numbering(node_number, arc_number, ranks(rows), arcs, rows, by_head.start)
