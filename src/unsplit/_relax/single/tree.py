"""The shortest-path tree: the cheapest flow if it fits, and else a good order of the nodes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.preorder import parents, ranks
from unsplit._graph.shortest import Tree, digraph, shortest_tree
from unsplit._model.numbers import Array, compact, total
from unsplit._relax.single.basis import new_basis, subtree_sums
from unsplit._relax.single.transport import Optimum, Transport


class TreeOrder(NamedTuple):
    """The nodes depth first, so that the subtrees that pivots walk lie together in memory."""

    tree: Tree
    order: Array
    below: Array
    """By node: what its subtree needs. Nodes out of reach count as children of the source."""

    def renumbered(self, transport: Transport) -> Transport:
        _, tail, head, capacity, cost, excess = transport
        rank = ranks(self.order)
        return Transport(0, rank[tail], rank[head], capacity, cost, excess[self.order])

    def restored(self, optimum: Optimum | None) -> Optimum | None:
        """The optimum of the renumbered problem, in the old numbers."""
        return optimum and Optimum(optimum.flow, optimum.potential[ranks(self.order)])

    def misses_a_deficit(self, transport: Transport) -> bool:
        """The nodes out of reach need more than they have, so no flow exists."""
        return bool(
            total(transport.excess[self.tree.parent < 0]) < transport.excess[transport.source]
        )

    def optimum(self, transport: Transport) -> Optimum | None:
        """The flow along the tree, if it is within bounds."""
        distance, last = self.tree
        reached = last >= 0
        flow = np.zeros_like(transport.capacity)
        flow[last[reached]] = self.below[reached]
        if self.below[~reached].any() or ((flow < 0) | (flow > transport.capacity)).any():
            return None
        potential = np.where(reached, distance, distance.max())
        potential[transport.source] = 0
        return Optimum(flow, compact(potential))


def tree_order(transport: Transport) -> TreeOrder:
    source, tail, head, _, cost, excess = transport
    tree = shortest_tree(digraph(len(excess), tail, head), source, cost)
    basis, order = new_basis(parents(tail, tree.parent, source), tree.parent, excess.dtype)
    return TreeOrder(tree, order, -subtree_sums(basis, order, excess))
