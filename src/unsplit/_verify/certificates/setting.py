"""A network as a proof sees it: rows with limits, a directed graph, and demands."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of, with_arrays
from unsplit._model.network.arrays import Limit
from unsplit._model.numbers import Array
from unsplit._verify.certificates.searches import NO_LIMIT, Graph, breadth_first
from unsplit._verify.certificates.states import States
from unsplit._verify.exact import Exact
from unsplit._verify.rows import BY_NODE, Failures, Rows

_CACHED_NODES, _FEWEST_TREES = 20_000, 3
"""From this size on, it pays to number the nodes anew."""


class Setting:
    """Amounts are Python integers over `scale`.

    The graph is made of *steps*. Those out of a closed node or a hub leave from a copy of it, at
    which its own routes start, and only a hub has a step to its copy. If a backup must share no
    node, every node has a copy, and the steps through those that are no hubs lie on the spare row
    `rows.count`. Depots with rows are fed by one more node.
    """

    def __init__(self, network: Network, buying: bool = False) -> None:
        self._network, self._buying = network, buying
        self.states = States(network) if arrays_of(network).has_shared_backups else None
        """Where backups are shared. All else here is then about the routes alone."""
        rows = self.rows = Rows(self.states.normal() if self.states else network, buying)
        data = self.data = rows.data
        amounts = *rows.sizes, rows.capacity, rows.lower
        self.scale = math.lcm(data.supply.scale, *(column.denominator for column in amounts))
        self.capacity, self.lower = rows.capacity.over(self.scale), rows.lower.over(self.scale)
        self.by_measure = [own.where(rows.loading).compact_over(self.scale) for own in rows.sizes]
        """The sizes in each measure, as int64 where that holds them."""
        self.sizes = self.by_measure[0].astype(object)
        self.grain = math.gcd(*(int(np.gcd.reduce(own, initial=0)) for own in self.by_measure))
        """Every load of whole demands is a multiple of this."""
        self.most_load = int(max(rows.most_loads) * self.scale)
        self._copied = data.closed_nodes | (rows.protect == BY_NODE).any()
        self._copied[rows.hubs] = True
        self._leaving = np.arange(len(data.labels))
        self._leaving[self._copied] = len(data.labels) + np.arange(self._copied.sum())
        self.node_count = len(data.labels) + int(self._copied.sum()) + 1
        count = len(data.terminals)
        if len(rows.depots):
            starts = np.full(count, self.node_count - 1)
        else:
            starts = self._leaving[
                data.depots.repeat(count) if data.origins is None else data.origins
            ]
        self.graph, self._node = self._graph(len(np.unique(starts)))
        number = np.argsort(self._node).astype(np.int32)
        self.starts, self.ends = number[starts], number[data.terminals]
        self.is_pinned = np.zeros_like(rows.loading)
        if data.pinned is not None:
            self.is_pinned = data.pinned.is_pinned

    def name(self, demand: int) -> str:
        return self.rows.network.demand_name(demand)

    def changed(self, change: Callable[[NetworkArrays], NetworkArrays]) -> Setting:
        return Setting(with_arrays(self._network, change(arrays_of(self._network))), self._buying)

    def with_only(self, measure: int) -> Setting:
        """That of the network with this measure alone, which has its own rows."""
        alone = with_arrays(self.rows.network, self.data.by_measure[measure])
        return Setting(alone, self.rows.catalogue is not None)

    def _graph(self, start_count: int) -> tuple[Graph, Array]:
        """The graph, and the node that each of its numbers stands for."""
        rows, data, leaving = self.rows, self.data, self._leaving
        arcs = np.flatnonzero(~data.closed & (data.tail != data.head))
        sites, sends = rows.sites, np.flatnonzero(~rows.sites.is_shut[rows.depots])
        passed = np.flatnonzero(
            self._copied & (~data.closed_nodes | sites.is_gated) & ~sites.is_shut
        )
        root, depots = np.full(len(sends), self.node_count - 1), rows.depots[sends]
        parts = [
            (leaving[data.tail[arcs]], data.head[arcs], arcs),
            (passed, leaving[passed], self._row_of_node[passed]),
            (root, depots, rows.arc_count + sends),
            (
                root,
                np.where(sites.is_gated[depots], depots, leaving[depots]),
                rows.arc_count + sends,
            ),
        ]
        if data.two_way:
            parts.append((leaving[data.head[arcs]], data.tail[arcs], arcs))
        graph = Graph.of(self.node_count, *map(np.concatenate, zip(*parts, strict=True)))
        if start_count < _FEWEST_TREES or self.node_count < _CACHED_NODES:
            return graph, np.arange(self.node_count)
        number, node = np.full((2, self.node_count), -1, np.int32)
        breadth_first(graph, number, node)
        return Graph.of(self.node_count, number[graph.tail], number[graph.head], graph.row), node

    def by_step(self, by_row: Array) -> Array:
        """The values of the steps' rows, of which the later ones may be left off for 0."""
        rest = np.zeros(self.rows.count + 1 - len(by_row), by_row.dtype)
        return np.append(by_row, rest)[self.graph.row]

    @cached_property
    def hops(self) -> Array:
        """By step."""
        return (self.graph.row < self.rows.arc_count).astype(np.int64)

    @cached_property
    def delay(self) -> Array:
        """By step, over the scale of the network's delays."""
        if self.data.delay is None or not self.data.limits_delay:
            return np.zeros_like(self.hops)
        return self.by_step(self.data.delay.ints)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """By demand: the most `delay` and `hops`, or `NO_LIMIT` where no path could pass it."""
        return self._limits(self.data.max_delay)

    @cached_property
    def backup_limits(self) -> tuple[Array, Array]:
        return self._limits(self.data.backup_delay)

    def _limits(self, max_delay: Limit | None) -> tuple[Array, Array]:
        data, limits = self.data, []
        for limit, used, scale in (
            (max_delay, self.delay, 1 if data.delay is None else data.delay.scale),
            (data.max_hops, self.hops, 1),
        ):
            most = np.full(len(self.ends), NO_LIMIT, object)
            if limit is not None:
                given = limit.values.ints.astype(object) * scale // limit.values.scale
                most = np.where(limit.limited & (given < int(Exact(used).sum())), given, most)
            limits.append(most)
        return limits[0], limits[1]

    def avoided(self, demand: int) -> Array:
        """By step: whether it has a tag that the demand avoids."""
        avoid, tags = self.data.avoid, self.data.tags
        if avoid is None or tags is None:
            return np.zeros(len(self.graph.row), bool)
        words = avoid.sets[avoid.which[demand]]
        return self.by_step(np.array([not words.isdisjoint(own) for own in tags.sets])[tags.which])

    def steps_along(self, arc: int, backward: bool) -> Array:
        """By step: whether it takes this arc of the network, from its head if `backward`."""
        if not 0 <= arc < self.rows.arc_count:
            return np.zeros(len(self.graph.row), bool)
        end = (self.data.tail if backward else self.data.head)[arc]
        return np.asarray((self.graph.row == arc) & (self._node[self.graph.head] == end))

    def pinned_rows(self, demand: int) -> list[int]:
        """The rows that the demand's pin loads."""
        arcs, nodes = self._pin(demand)
        passed = nodes[int(not self.rows.sites.is_gated[nodes[0]]) : -1]
        hubs = [row for row in self._row_of_node[passed].tolist() if row < self.rows.count]
        supply = self.rows.arc_count + np.flatnonzero(self.rows.depots == nodes[0])
        return [*arcs.tolist(), *hubs, *supply.tolist()]

    def beside_pin(self, demand: int) -> Array:
        """By step: whether it can fail together with the demand's pin."""
        (arcs, nodes), (step, failure) = self._pin(demand), self.hazards
        shared = self.failures.of_arcs(arcs)[1]
        if self.rows.protect[demand] == BY_NODE:
            shared = np.append(shared, self.failures.first_node + nodes[1:-1])
        return np.bincount(step[np.isin(failure, shared)], minlength=len(self.graph.row)) > 0

    @cached_property
    def failures(self) -> Failures:
        return Failures(self.rows.network)

    @cached_property
    def hazards(self) -> tuple[Array, Array]:
        """Pairs of a step, and a link, risk or node with which it fails."""
        on_arcs, through = np.flatnonzero(self.hops), np.flatnonzero(self.hops == 0)
        place, failure = self.failures.of_arcs(self.graph.row[on_arcs])
        nodes = self.failures.first_node + self._node[self.graph.tail[through]].astype(np.int64)
        return np.append(on_arcs[place], through), np.append(failure, nodes)

    @cached_property
    def _row_of_node(self) -> Array:
        row = np.full(len(self.data.labels), self.rows.count)
        row[self.rows.hubs] = np.arange(self.rows.first_hub, self.rows.count)
        return row

    def _pin(self, demand: int) -> tuple[Array, Array]:
        """Its arcs and nodes. XOR with both ends of an arc leads from either to the other."""
        assert self.data.pinned is not None
        arcs = self.data.pinned.paths.path(demand)
        ends = np.append(self.data.tail[arcs] ^ self.data.head[arcs], self.data.terminals[demand])
        return arcs, np.bitwise_xor.accumulate(ends[::-1])[::-1]
