"""The part of a flow where there is something to choose, and the way back from it.

A terminal on a node with one arc in has to take that arc. Once all such moves are made, chains of
nodes with one arc in and one out become single arcs. A flow that is a tree but for k arcs leaves
fewer than 3k. Every bound on the core holds on the whole, as forced moves change x and f alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups, group_by
from unsplit._graph.dag import Dag
from unsplit._graph.preorder import preorder, ranks
from unsplit._model.numbers import sized_for, total
from unsplit._model.paths import Paths
from unsplit._rounding.general.climbs import Climbs
from unsplit._rounding.general.convoys import form_convoys
from unsplit._rounding.general.hubs import split_hubs
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel, no_negative_indices


class Core(NamedTuple):
    """A flow on arcs with `tail[a] < head[a]`, few of them into any node. Node 0 is the source."""

    node_count: int
    tail: Array
    head: Array
    flow: Array
    terminals: Array
    """Those of a node come together, and neighbours too, which then share the cache."""
    demands: Array


class _Forced(NamedTuple):
    """The forest of arcs that are the only way into their heads, by node."""

    arc: Array
    """−1 at a root."""
    root: Array
    depth: Array


class Contraction:
    """A flow's core, with what it takes to turn the core's paths into the caller's."""

    def __init__(self, dag: Dag, clock: Clock) -> None:
        self._dag = dag
        self._forced, flow = _forced_moves(dag)
        kept, (start, arcs) = _chains(dag, flow, self._forced.arc < 0)
        first, last = arcs[start[:-1]], arcs[start[1:] - 1]
        rank = np.cumsum(kept, dtype=np.int32) - 1
        tail, head, flow, number = split_hubs(
            rank[dag.tail[first]], rank[dag.head[last]], flow[first]
        )
        self._chains = Groups(np.pad(start, (0, len(tail) - len(first)), "edge"), arcs)

        count = int(number[-1]) + 1
        homes = number[rank[self._forced.root[dag.terminals]]]
        places = _places_in_a_tree(count, tail, head)[homes]
        self._order = group_by(places, count).items
        free = self._order[np.count_nonzero(homes == 0) :]
        homes, demands = homes[free], dag.demands[free]
        self._leader, self._convoys = form_convoys((tail, head), flow, homes, demands, clock)
        alone = self._leader < 0
        self.core = Core(count, tail, head, flow, homes[alone], demands[alone])

    def cost(self, cost: Array) -> Array:
        """The cost of each arc of the core, in a type that holds the sum of them all."""
        start, arcs = self._chains
        along = cost[arcs]
        sums = np.cumsum(np.concatenate([[0], sized_for(along, 2 * total(along))]))
        return np.diff(sums[start])

    def paths(self, climbs: Climbs, clock: Clock) -> Paths:
        """Each terminal's climbs on the core, or its leader's, and then its forced arcs."""
        dag, climbed = self._dag, self._climbed(climbs, clock)
        ends = dag.terminals[self._order]
        lengths = climbed.lengths + self._forced.depth[ends]
        # In this order what a path copies was written just before it, and is still in the cache.
        paths = Paths.from_lengths(np.empty(lengths.sum(), np.int32), lengths)
        write, written = _write.sized(len(paths.arcs)), np.zeros(dag.node_count, np.int64)
        write((dag.tail, dag.arc, ends), climbed, self._forced, written, paths)
        return paths.select(ranks(self._order))

    def _climbed(self, climbs: Climbs, clock: Clock) -> Paths:
        """The paths as far as they are on the core. A convoy shares one."""
        chains = Groups(self._chains.start, self._dag.arc[self._chains.items])
        chain_lengths, alone = np.diff(chains.start).astype(np.int64), self._leader < 0
        lengths = self._convoys.sums(chain_lengths)
        lengths[alone] = climbs.sums(chain_lengths)
        paths = Paths.from_lengths(np.empty(lengths.sum(), np.int32), lengths)
        self._convoys.unfold(chains, paths.start.copy(), paths.arcs, clock)
        climbs.unfold(chains, paths.start[alone], paths.arcs, clock)
        arcs, start, stop = paths.select(np.where(alone, np.arange(len(alone)), self._leader))
        at_source = len(self._order) - len(alone), 0
        return Paths(arcs, np.pad(start, at_source), np.pad(stop, at_source))


def _forced_moves(dag: Dag) -> tuple[_Forced, Array]:
    """The forced arcs, and the flow that is left once the terminals have crossed them."""
    only_arc = np.full(dag.node_count, -1, np.int32)
    only_arc[dag.head] = np.arange(len(dag.head), dtype=np.int32)
    only_arc[np.bincount(dag.head) > 1] = -1
    forced = _Forced(only_arc, np.arange(dag.node_count, dtype=np.int32), np.zeros_like(only_arc))
    flow, behind = dag.flow.copy(), np.zeros(dag.node_count, dag.flow.dtype)
    np.add.at(behind, dag.terminals, dag.demands)
    _cross_forced.sized(2 * dag.node_count)(dag.tail, forced, behind, flow)
    return forced, flow


def _chains(dag: Dag, flow: Array, roots: Array) -> tuple[Array, Groups]:
    """Which nodes are roots or forks of the flow, and the chains of arcs between those."""
    live = np.flatnonzero(flow > 0).astype(np.int32)
    tails = dag.tail[live]
    kept = roots | (np.bincount(tails, minlength=dag.node_count) > 1)
    chain, into = np.empty_like(live), np.empty(dag.node_count, np.int32)
    count = _number_chains.sized(2 * len(live))((tails, dag.head[live]), kept, into, chain)
    start, items = group_by(chain, count)
    return kept, Groups(start, live[items])


def _places_in_a_tree(node_count: int, tail: Array, head: Array) -> Array:
    """Each node's place in a depth-first order of some spanning tree."""
    parent = np.full(node_count, -1, np.int32)
    np.maximum.at(parent, head, tail)
    parent[1:] = np.maximum(parent[1:], 0)
    return ranks(preorder(parent).order)


@kernel
def _cross_forced(tail: Array, forced: _Forced, behind: Array, flow: Array) -> None:
    for node in range(len(behind) - 1, 0, -1):
        arc = forced.arc[node]
        if arc >= 0:
            flow[arc] -= behind[node]
            behind[tail[arc]] += behind[node]
    for node in range(len(behind)):
        arc = forced.arc[node]
        if arc >= 0:
            forced.root[node] = forced.root[tail[arc]]
            forced.depth[node] = forced.depth[tail[arc]] + 1


@kernel
def _number_chains(ends: tuple[Array, Array], kept: Array, into: Array, chain: Array) -> int:
    """By arc, in topological order; `into` takes each node's last. Returns how many there are."""
    (tail, head), count = ends, 0
    for arc in range(len(chain)):
        chain[arc] = into[head[arc]] = count if kept[tail[arc]] else into[tail[arc]]
        count += int(kept[tail[arc]])
    return count


@kernel
def _write(
    dag: tuple[Array, Array, Array], climbed: Paths, forced: _Forced, written: Array, paths: Paths
) -> None:
    """Walk up only as far as an earlier terminal did, and copy the rest from its path."""
    no_negative_indices()
    (tail, name, ends), arcs = dag, paths.arcs
    for terminal in range(len(ends)):
        node, place, first = ends[terminal], paths.stop[terminal], climbed.start[terminal]
        _copy(climbed.arcs[first:], arcs[paths.start[terminal] :], climbed.stop[terminal] - first)
        while forced.arc[node] >= 0 and written[node] == 0:
            written[node] = place
            place -= 1
            arcs[place] = name[forced.arc[node]]
            node = tail[forced.arc[node]]
        count = forced.depth[node]
        _copy(arcs[written[node] - count :], arcs[place - count :], count)


def _copy(origin: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = origin[i]
