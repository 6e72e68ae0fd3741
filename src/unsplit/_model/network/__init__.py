"""The network: arcs, the demands, and where they start."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._model.network.arrays import NetworkArrays
from unsplit._model.network.checks import NetworkInput, checked_arrays
from unsplit._model.numbers import Array, Number, Rationals


class Network:
    """Arcs, and the demands to be routed over them from one source or from many origins.

    Columns are lists, NumPy arrays or pandas columns. Nodes are any hashable labels. Arcs are
    known by their position, so parallel arcs work. Numbers are kept exactly.

    Args:
        tail, head: Each arc's ends.
        source: A node, or a mapping from depot to supply (None: unlimited).
        origins: In place of `source`: where each demand starts. All share the capacities.
        terminals, demands: Where each demand goes, and its size.
        values: What serving each demand is worth to the `serve` objective; by default its size.
        capacity: None or infinity is unlimited.
        lower: The least load of each arc.
        cost: The cost of one unit of load. An infinite cost closes the arc.
        positions: A mapping from node to (x, y), or an (n, 2) array for nodes 0…n−1.
        two_way: Each row is an edge, and its two directions share its capacity.
        closed: True for arcs that no route may use.
        closed_nodes: Nodes at which a route may start or end, but which it may not pass.
        flow: A fractional flow to keep with the network, for `round_flow`.
        nodes: Further nodes, which need not lie on an arc.
        keys: Each arc's key in a NetworkX multigraph.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[3])
    >>> net
    <Network: 2 nodes, 2 arcs, 1 terminal>
    """

    def __init__(
        self,
        tail: Any,
        head: Any,
        *,
        source: Hashable | Mapping[Any, Any] = None,
        origins: Any = None,
        terminals: Any,
        demands: Any,
        capacity: Any = None,
        lower: Any = None,
        cost: Any = None,
        positions: Any = None,
        two_way: bool = False,
        closed: Any = None,
        flow: Any = None,
        nodes: Any = None,
        keys: Any = None,
        values: Any = None,
        closed_nodes: Any = None,
    ) -> None:
        given = NetworkInput(
            tail, head, source, origins, terminals, demands, values, capacity, lower, cost, flow,
            closed, keys, nodes, closed_nodes, positions, two_way,
        )  # fmt: skip
        self._arrays, notes = checked_arrays(given)
        self.notes = notes
        """What was adjusted on the way in."""

    @property
    def nodes(self) -> Array:
        return self._arrays.labels.values

    @cached_property
    def tail(self) -> Array:
        return self.nodes[self._arrays.tail]

    @cached_property
    def head(self) -> Array:
        return self.nodes[self._arrays.head]

    @cached_property
    def terminals(self) -> Array:
        return self.nodes[self._arrays.terminals]

    @cached_property
    def origins(self) -> Array | None:
        """Where each demand starts; None where any of several depots may serve it."""
        data = self._arrays
        if data.origins is not None:
            return self.nodes[data.origins]
        return (
            self.nodes[data.depots.repeat(len(data.terminals))] if len(data.depots) == 1 else None
        )

    @cached_property
    def values(self) -> Array:
        """What serving each demand is worth."""
        return self._arrays.worth.values()

    @cached_property
    def demands(self) -> Array:
        return self._arrays.demands.values()

    @cached_property
    def capacity(self) -> Array:
        """Each arc's capacity, None where it is unlimited."""
        values, limited = self._arrays.capacity.values(), self._arrays.limited
        return values if limited.all() else np.where(limited, values.astype(object), np.array(None))

    @cached_property
    def lower(self) -> Array:
        return self._arrays.lower.values()

    @cached_property
    def cost(self) -> Array:
        return self._arrays.cost.values()

    @cached_property
    def flow(self) -> Array | None:
        """The flow that came with the network, if one did."""
        return None if self._arrays.flow is None else self._arrays.flow.values()

    @property
    def closed(self) -> Array:
        return self._arrays.closed.copy()

    @property
    def closed_nodes(self) -> Array:
        return self.nodes[self._arrays.closed_nodes]

    @property
    def source(self) -> Hashable | dict[Hashable, Number | None]:
        """The source, or a mapping from depot to supply; None where there are several origins."""
        data = self._arrays
        if data.origins is not None:
            return None
        if len(data.depots) == 1 and not data.supply_limited[0]:
            return data.labels[data.depots[0]]
        return {
            data.labels[node]: data.supply.at(i) if data.supply_limited[i] else None
            for i, node in enumerate(data.depots)
        }

    @property
    def positions(self) -> dict[Hashable, tuple[float, float]] | None:
        if self._arrays.positions is None:
            return None
        rows = zip(self.nodes.tolist(), self._arrays.positions.tolist(), strict=True)
        return {label: (x, y) for label, (x, y) in rows if x == x}

    @property
    def two_way(self) -> bool:
        return self._arrays.two_way

    def arc_name(self, arc: int) -> str:
        """An arc for a message, such as `arc 4 (u -> v)`."""
        data = self._arrays
        tail, head = data.labels.text(data.tail[arc]), data.labels.text(data.head[arc])
        return f"edge {arc} ({tail} -- {head})" if data.two_way else f"arc {arc} ({tail} -> {head})"

    def __eq__(self, other: object) -> bool:
        """The same arcs, demands and positions. A supply that cannot matter is ignored."""
        if not isinstance(other, Network):
            return NotImplemented
        return bool(self._content() == other._content())

    def _content(self) -> list[Any]:
        data = self._arrays
        if data.origins is not None:
            source: Any = self.nodes[data.origins].tolist()
        else:
            source = self.source if data.supplies_matter else data.labels[data.depots[0]]
        arrays = (self.tail, self.head, self.terminals, data.limited, data.closed)
        columns = (data.capacity, data.lower, data.cost, data.flow, data.demands, data.worth)
        nodes = self.positions, set(self.closed_nodes.tolist())
        return [source, data.two_way, *nodes, *columns, *(a.tolist() for a in arrays)]

    def __repr__(self) -> str:
        data = self._arrays
        counts: tuple[str, ...] = (
            counted(len(data.labels), "node"),
            counted(len(data.tail), "edge" if data.two_way else "arc"),
            counted(len(data.terminals), "terminal"),
        )
        if data.origins is not None:
            counts = (*counts[:2], counted(len(np.unique(data.origins)), "origin"))
            counts += (counted(len(data.terminals), "demand"),)
        return f"<Network: {', '.join(counts)}>"


def arrays_of(network: Network) -> NetworkArrays:
    """The way in to a network's arrays, for the rest of the package."""
    return network._arrays


def placed_at(network: Network, positions: Array) -> Network:
    """The same network with these positions, by node."""
    placed = copy.copy(network)
    placed._arrays = replace(network._arrays, positions=positions)
    return placed


def of_origin(network: Network, origin: int) -> Network:
    """The network with only the demands that start at this node."""
    data = network._arrays
    rows = np.flatnonzero(data.origins == origin)
    alone = Network.__new__(Network)  # a copy would bring the cached columns along
    alone.notes = network.notes
    alone._arrays = replace(
        data,
        depots=np.array([origin], np.int32),
        supply=Rationals(np.zeros(1, np.int64)),
        supply_limited=np.zeros(1, bool),
        terminals=data.terminals[rows],
        demands=data.demands.take(rows).reduced(),
        origins=None,
        values=None if data.values is None else data.values.take(rows).reduced(),
    )
    return alone


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
