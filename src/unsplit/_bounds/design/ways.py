"""The graph on which a proof by potentials is stated, and the ways in it that each demand may take.

It is not the problem's graph. It has all of the network's arcs. Its nodes are the network's own, a
root if supplies matter, and an *exit* for each hub. A way that is shut here must be shut for the
checker too, or the proof fails.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.network import arrays_of
from unsplit._model.network.sites import gated_depots
from unsplit._model.numbers import Array, total
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import commodities_of
from unsplit._model.problem.resources import Kind
from unsplit._runtime.supervisor import checkpoint

_MOST_STEPS_FOR_LIMITS = 50_000_000
_MOST_LAYERS = 4


class _Limit(NamedTuple):
    usage: Array
    """By way."""
    most: Array
    binds: Array
    """These two are by demand."""
    before: Array
    after: Array
    """The least that is used up from each distinct start to each node, and on to each end."""
    start: Array
    end: Array
    """By demand: its places in those."""


class Ways:
    """A *way* is a row in one direction. A hub's leads to its exit, from which its arcs leave."""

    def __init__(self, problem: Problem, demands: Array) -> None:
        self._problem, self._demands, resources = problem, demands, problem.resources
        self._data = data = arrays_of(problem.network)
        depots, hubs = (resources.owner[resources.rows(kind)] for kind in (Kind.DEPOT, Kind.HUB))
        root = len(data.labels)
        self.node = np.append(np.arange(root + bool(len(depots))), hubs)
        """By node: the network's own. The root is one more."""
        self.node_count, self.has_hubs = len(self.node), bool(len(hubs))
        leaving = np.arange(root + 1)
        exits = leaving[hubs] = np.arange(self.node_count - len(hubs), self.node_count)
        if len(data.depots) == 1 and not len(gated_depots(data)):  # no route passes it
            leaving[data.depots] = data.depots
        self.tail = np.concatenate([leaving[data.tail], np.full_like(depots, root), hubs])
        fed = np.where(np.isin(depots, gated_depots(data)), depots, leaving[depots])
        self.head = np.concatenate([data.head, fed, exits])
        """These two are by row."""
        self.is_hub = resources.kind == Kind.HUB

        backward = np.arange(len(data.tail) if data.two_way else 0)
        self.row = np.append(np.arange(len(self.tail)), backward)
        """This and the next two are by way. The backward ones come last."""
        self.leaves = np.append(self.tail, leaving[data.head[backward]]).astype(np.int32)
        self.enters = np.append(self.head, data.tail[backward]).astype(np.int32)

        origin = leaving[problem.node[problem.departure]]
        position = np.where(self.row < len(data.tail), self.row, -1)
        ends, no_pins = (self.leaves, self.enters), Paths.empty(len(origin))
        self._rules = commodities_of(data, origin, ends, position, no_pins)
        self.starts, self.ends = origin[demands], self._rules.terminal[demands]
        self.into = group_by(self.enters, self.node_count)
        passable = np.append(~data.closed_nodes, True)
        passable[data.depots] = True
        self.passable = passable[self.node]
        is_closed = resources.from_arcs(data.closed | (data.tail == data.head)) | resources.is_shut
        self.is_open = ~is_closed[self.row]
        """By way, for any demand."""

    def crossing(self, inside: Array) -> Array:
        """By set of nodes and row: it leads in; or on two-way edges, in or out."""
        leaves, enters, rows = inside[:, self.leaves], inside[:, self.enters], len(self.tail)
        crosses = (leaves != enters if self._data.two_way else enters & ~leaves) & self.is_open
        crosses[:, : len(self.row) - rows] |= crosses[:, rows:]
        return np.asarray(crosses[:, :rows])

    def layers(self, is_counted: Array) -> Array:
        """Sets of nodes: those that no start reaches without 1, 2 and so on of these rows."""
        starts, top = np.unique(self.starts), self.node_count
        tail = np.append(self.leaves[self.is_open], np.full_like(starts, top))
        graph = digraph(top + 1, tail, np.append(self.enters[self.is_open], starts))
        length = np.append(is_counted[self.row[self.is_open]], 0 * starts).astype(np.int64)
        depth, last = (by_node[:top] for by_node in shortest_tree(graph, top, length))
        deepest = min(int(depth[self.ends].max()), _MOST_LAYERS)
        return np.asarray((depth > np.arange(deepest)[:, None]) | (last < 0))

    def entering(self, nodes: Array) -> tuple[Array, Array]:
        """Pairs of a place in `nodes`, and a way into that node."""
        ways = Paths(self.into.items, self.into.start[nodes], self.into.start[nodes + 1]).packed()
        return np.repeat(np.arange(len(nodes)), ways.lengths), ways.arcs

    def allow(self, way: Array, demand: Array) -> Array:
        """For these pairs, whatever the demand's size. A demand is a place in `demands`."""
        allowed = self._lead_on(way, demand) & self._not_avoided(way, demand)
        allowed &= self._on_pins(way, demand)
        for limit in self._limits:
            leaves, enters = self.node[self.leaves[way]], self.node[self.enters[way]]
            walk = limit.before[limit.start[demand], leaves] + limit.usage[way]
            walk = walk + limit.after[limit.end[demand], enters]
            allowed &= ~limit.binds[demand] | (walk <= limit.most[demand])
        return np.asarray(allowed)

    @property
    def sees_limits(self) -> bool:
        return bool(self._limits)

    @cached_property
    def _limits(self) -> list[_Limit]:
        """Those on delay and hops that bind, if their distances are few enough to keep."""
        limits = list[_Limit]()
        (starts, start), (ends, end) = (
            np.unique(own, return_inverse=True) for own in (self.node[self.starts], self.ends)
        )
        leaves, enters = self.node[self.leaves], self.node[self.enters]
        if (len(starts) + len(ends)) * len(self.row) > _MOST_STEPS_FOR_LIMITS:
            return limits
        for usage, limit in zip(*self._rules.loosest_limits, strict=True):
            most = limit[self._demands] if len(limit) else limit
            # A limit is cut down to what all ways use up. A walk may pass that, and yet keep it.
            binds = (most >= 0) & (most < total(usage))
            if binds.any():
                before = self._distances(leaves, enters, usage, starts)
                after = self._distances(enters, leaves, usage, ends)
                limits.append(_Limit(usage, most, binds, before, after, start, end))
        return limits

    def _lead_on(self, way: Array, demand: Array) -> Array:
        """It is open, leaves no closed node, and turns back from neither end."""
        leaves, start = self.leaves[way], self.starts[demand]
        may_leave = (self.passable[leaves] | (leaves == start)) & (leaves != self.ends[demand])
        lead_on: Array = may_leave & (self.enters[way] != start) & self.is_open[way]
        return lead_on

    def _not_avoided(self, way: Array, demand: Array) -> Array | bool:
        rules = self._rules
        if not len(rules.arc_class):
            return True
        return np.asarray(~rules.barred[rules.arc_set[self._demands[demand]], rules.arc_class[way]])

    def _on_pins(self, way: Array, demand: Array) -> Array | bool:
        """A pin holds in either direction, at any depot, and for no backup."""
        problem, rules = self._problem, self._problem.commodities
        pins = rules.pins.select(self._demands).packed()
        is_held = (pins.lengths > 0) & (rules.protect[self._demands] == 0)
        if not is_held.any():
            return True
        pinned = np.repeat(np.arange(len(is_held)), pins.lengths) << 32 | problem.row[pins.arcs]
        row = self.row[way]
        is_on_pin = np.isin(demand.astype(np.int64) << 32 | row, pinned)
        return np.asarray(~is_held[demand] | is_on_pin | (row >= len(self._data.tail)))

    def _distances(self, tail: Array, head: Array, length: Array, roots: Array) -> Array:
        """By root and node: the distance, or 0 if no path leads there."""
        graph = digraph(self.node_count, tail, head)
        trees = []
        for root in roots.tolist():
            checkpoint()
            trees.append(shortest_tree(graph, root, length).distance)
        return np.array(trees, length.dtype)
