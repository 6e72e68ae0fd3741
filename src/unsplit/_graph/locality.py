"""Numbers for the nodes under which neighbours share cache lines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, group_by
from unsplit._graph.preorder import parents, preorder, ranks
from unsplit._graph.shortest import Digraph, digraph, shortest_tree

_CACHED_NODES, _FEWEST_TREES = 20_000, 3


class Renumbered(NamedTuple):
    graph: Digraph
    number: Array
    """By the given node."""
    arcs: Array
    """The given arcs, in the graph's order."""


def tree_numbers(graph: Digraph, root: int, length: Array) -> Array:
    """Depth first along the tree of shortest paths."""
    last = shortest_tree(graph, root, length).parent
    return ranks(preorder(parents(graph.tail, last, root)).order)


def renumbered(node_count: int, tail: Array, head: Array, roots: Array) -> Renumbered:
    """For a tree from each of these nodes. The numbers stay if new ones would not repay."""
    graph = digraph(node_count, tail, head)
    if node_count <= _CACHED_NODES or len(np.unique(roots)) < _FEWEST_TREES:
        nodes, arcs = (np.arange(count, dtype=np.int32) for count in (node_count, len(tail)))
        return Renumbered(graph, nodes, arcs)
    number = tree_numbers(graph, int(roots[0]), np.ones(len(tail)))
    arcs = group_by(number[tail], node_count).items
    return Renumbered(digraph(node_count, number[tail[arcs]], number[head[arcs]]), number, arcs)
