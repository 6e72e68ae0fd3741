"""Numbers for the nodes under which neighbours share cache lines."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.preorder import parents, preorder, ranks
from unsplit._graph.shortest import Digraph, digraph, shortest_tree

_CACHED_NODES = 20_000


def tree_numbers(graph: Digraph, root: int, length: Array) -> Array:
    """Depth first along the tree of shortest paths."""
    last = shortest_tree(graph, root, length).parent
    return ranks(preorder(parents(graph.tail, last, root)).order)


def nearby_numbers(
    node_count: int, ends: tuple[Array, Array], roots: Array, length: Array
) -> Array:
    """The same from the first root, unless the graph is so small that its own numbers do."""
    if node_count <= _CACHED_NODES or not len(roots):
        return np.arange(node_count, dtype=np.int32)
    return tree_numbers(digraph(node_count, *ends), int(roots[0]), length)
