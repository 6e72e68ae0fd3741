"""A tree of shortest paths: the cheapest flow if it fits, and else where the simplex starts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.preorder import Preorder, parents, path_sums, preorder, ranks, subtree_sums
from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.numbers import Array, compact, sized_for, total
from unsplit._relax.single.transport import Optimum, Transport


class PathTree(NamedTuple):
    """Nodes out of reach count as children of the source."""

    last: Array
    """By node: its arc in, or −1."""
    walk: Preorder

    def renumbered(self, transport: Transport) -> Transport:
        """With the nodes depth first, so that the subtrees that pivots walk lie close in memory."""
        _, tail, head, capacity, cost, excess = transport
        rank = ranks(self.walk.order)
        return Transport(0, rank[tail], rank[head], capacity, cost, excess[self.walk.order])

    def restored(self, optimum: Optimum | None) -> Optimum | None:
        """The optimum of the renumbered problem, in the old numbers."""
        return optimum and Optimum(optimum.flow, optimum.potential[ranks(self.walk.order)])

    def misses_a_deficit(self, transport: Transport) -> bool:
        """The nodes out of reach need more than they have, so no flow exists."""
        return bool(total(transport.excess[self.last < 0]) < transport.excess[transport.source])

    def optimum(self, transport: Transport) -> Optimum | None:
        """The flow along the tree, if it is within bounds and no arc offers a shorter path."""
        source, tail, head, capacity, cost, excess = transport
        reached, links = self.last >= 0, self.last[self.last >= 0]
        below = -subtree_sums(self.walk, sized_for(excess, 2 * transport.volume))
        if below[~reached].any() or (below < 0).any() or (below[reached] > capacity[links]).any():
            return None
        steps = sized_for(np.zeros(len(excess), np.int64), 2 * transport.path_bound)
        steps[reached] = cost[links]
        distance = path_sums(self.walk, steps)
        potential = np.where(reached, distance, distance.max())
        potential[source] = 0
        if (potential[head] - potential[tail] > cost).any():
            return None
        flow = np.zeros_like(capacity)
        flow[links] = below[reached]
        return Optimum(flow, compact(potential))


def path_tree(transport: Transport) -> PathTree:
    source, tail, head, _, cost, excess = transport
    last = shortest_tree(digraph(len(excess), tail, head), source, cost).parent
    return PathTree(last, preorder(parents(tail, last, source)))
