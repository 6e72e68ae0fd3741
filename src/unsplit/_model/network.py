"""The network: arcs, the demands, and where they start."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._model.columns import Reading, as_sequence, balance_supplies, check_length, read_column
from unsplit._model.errors import InputError
from unsplit._model.floats import column_of
from unsplit._model.labels import Labels, check_labels, label_text, number_nodes
from unsplit._model.numbers import Array, Column, Number, short_text, times


@dataclass(frozen=True, eq=False)
class NetworkArrays:
    """A checked network, with nodes as int32 numbers and values as exact columns."""

    labels: Labels
    tail: Array
    head: Array
    capacity: Column
    """0 where `limited` is False."""
    limited: Array
    lower: Column
    cost: Column
    closed: Array
    flow: Column | None
    keys: list[Hashable] | None
    depots: Array
    """One node for a plain source, and none where there are several origins."""
    supply: Column
    """0 where `supply_limited` is False."""
    supply_limited: Array
    terminals: Array
    demands: Column
    origins: Array | None
    """By demand; None unless at least two differ."""
    values: Column | None
    """By demand: what serving it is worth, where that is not its size."""
    closed_nodes: Array
    """By node: True where a route may start or end, but not pass."""
    positions: Array | None
    """Shape (nodes, 2), NaN where unknown."""
    two_way: bool

    @property
    def worth(self) -> Column:
        return self.demands if self.values is None else self.values

    @property
    def supplies_matter(self) -> bool:
        """False for one depot that covers the demand: that is a plain source."""
        if self.origins is not None:
            return False
        return len(self.depots) > 1 or (
            bool(self.supply_limited[0]) and self.supply.at(0) < self.demands.sum()
        )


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
        cost: The cost of one unit of load.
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
        if (source is None) == (origins is None):
            raise InputError("give either a source or each demand's origin (origins)", "source")
        if origins is not None:
            origins = as_sequence(origins, "origins")
        supplies = source if isinstance(source, Mapping) else None
        depots = [source] if supplies is None else list(supplies)
        if not depots:
            raise InputError("there is no depot", "source")
        ends = {"tail": as_sequence(tail, "tail"), "head": as_sequence(head, "head")}
        count = len(ends["tail"])
        check_length(len(ends["head"]), "head", count, "tail")
        senders = depots if origins is None else origins
        lone = as_sequence(nodes, "nodes") if nodes is not None else [] if count else senders
        labels, (tails, heads, _) = number_nodes({**ends, "nodes": lone})
        terminal_nodes = _known_nodes(labels, as_sequence(terminals, "terminals"), "terminals")
        if origins is None:
            starts, depot_nodes = None, _known_nodes(labels, depots, "source", supplies is not None)
        else:
            check_length(len(origins), "origins", len(terminal_nodes), "terminals")
            starts, depot_nodes = _origins_or_source(labels, origins)

        read = {
            "demands": read_column(demands, "demands"),
            "source": read_column(list(supplies.values() if supplies else [None]), "source",
                                  unlimited=True),
            "capacity": _arc_column(capacity, "capacity", count, unlimited=True),
            "lower": _arc_column(lower, "lower", count),
            "cost": _arc_column(cost, "cost", count),
        }  # fmt: skip
        if read["demands"].notes or read["source"].notes:
            read["source"] = _balanced(depots, read["source"], read["demands"].column)
        if flow is not None:
            read["flow"] = _arc_column(flow, "flow", count, signed=True)
        check_length(len(read["demands"].column), "demands", len(terminal_nodes), "terminals")
        if values is not None:
            read["values"] = read_column(values, "values")
            check_length(len(read["values"].column), "values", len(terminal_nodes), "terminals")
        if keys is not None:
            keys = list(as_sequence(keys, "keys"))
            check_length(len(keys), "keys", count, "tail")

        self.notes = tuple(note for reading in read.values() for note in reading.notes)
        """What was adjusted on the way in."""
        self._arrays = NetworkArrays(
            labels=labels,
            tail=tails,
            head=heads,
            capacity=read["capacity"].column,
            limited=~read["capacity"].missing,
            lower=read["lower"].column,
            cost=read["cost"].column,
            closed=_flags(closed, "closed", count),
            flow=None if flow is None else read["flow"].column,
            keys=keys,
            depots=depot_nodes,
            supply=read["source"].column.take(slice(len(depot_nodes))),
            supply_limited=~read["source"].missing[: len(depot_nodes)],
            terminals=terminal_nodes,
            demands=read["demands"].column,
            origins=starts,
            values=None if values is None else read["values"].column,
            closed_nodes=_node_flags(labels, closed_nodes, "closed_nodes"),
            positions=None if positions is None else _positions(labels, positions),
            two_way=bool(two_way),
        )
        _check_lower_bounds(self._arrays)
        _check_closed_depots(self._arrays)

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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _arc_column(values: Any, name: str, count: int, **allow: bool) -> Reading:
    if values is None:
        return Reading(Column(np.zeros(count, np.int64)), np.ones(count, bool), ())
    reading = read_column(values, name, optional=True, **allow)
    check_length(len(reading.column), name, count, "tail")
    return reading


def _balanced(depots: list[Any], supply: Reading, demands: Column) -> Reading:
    if supply.missing.any():
        return supply
    amounts = dict(zip(depots, supply.column.values().tolist(), strict=True))
    notes = balance_supplies(amounts, demands)
    return Reading(column_of(list(amounts.values())), supply.missing, supply.notes + notes)


def _flags(values: Any, name: str, count: int) -> Array:
    if values is None:
        return np.zeros(count, bool)
    flags = np.asarray(values)
    if flags.ndim != 1 or (len(flags) and flags.dtype.kind not in "biu"):
        raise InputError("expected True or False for each arc", name)
    check_length(len(flags), name, count, "tail")
    return flags.astype(bool)


def _known_nodes(labels: Labels, column: Array | list[Any], name: str, rows: bool = True) -> Array:
    check_labels(column, name)
    nodes = labels.find(column)
    if len(nodes) and nodes.min() < 0:
        row = int(nodes.argmin())
        cause = f"unknown node {label_text(column[row])}: no arc starts or ends there"
        raise InputError(cause, name, row if rows else None)
    return nodes


def _origins_or_source(labels: Labels, origins: Array | list[Any]) -> tuple[Array | None, Array]:
    """Each demand's origin and no depot; or, where all start at one node, that as the source."""
    starts = _known_nodes(labels, origins, "origins")
    if len(starts) and (starts != starts[0]).any():
        return starts, starts[:0]
    if not len(labels):
        raise InputError("there is no arc and no demand", "origins")
    return None, starts[:1] if len(starts) else np.zeros(1, np.int32)


def _node_flags(labels: Labels, nodes: Any, name: str) -> Array:
    flags = np.zeros(len(labels), bool)
    if nodes is not None:
        nodes = list(nodes) if isinstance(nodes, set | frozenset) else as_sequence(nodes, name)
        flags[_known_nodes(labels, nodes, name)] = True
    return flags


def _check_closed_depots(data: NetworkArrays) -> None:
    closed = data.depots[data.closed_nodes[data.depots]]
    both = np.intersect1d(closed, data.terminals) if len(data.depots) > 1 else closed[:0]
    if len(both):
        cause = "is one of several depots and has a demand, so it cannot be closed"
        raise InputError(f"node {data.labels.text(both[0])} {cause}", "closed_nodes")


def _positions(labels: Labels, positions: Any) -> Array | None:
    is_mapping = isinstance(positions, Mapping)
    try:
        points = np.array(list(positions.values()) if is_mapping else positions, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("expected two numbers, x and y, for each node", "positions") from None
    if not points.size:
        return None
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"expected shape (nodes, 2), not {points.shape}", "positions")
    nodes = labels.find(list(positions) if is_mapping else np.arange(len(points)))
    if not is_mapping and (nodes >= 0).sum() < len(labels):
        cause = f"an array places nodes 0…{len(points) - 1}; for other nodes give a mapping"
        raise InputError(cause, "positions")
    usable = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1]) & (nodes >= 0)
    if usable.all() and np.array_equal(nodes, np.arange(len(labels))):
        return np.ascontiguousarray(points)
    placed = np.full((len(labels), 2), np.nan)
    placed[nodes[usable]] = points[usable]
    return placed if usable.any() else None


def _check_lower_bounds(data: NetworkArrays) -> None:
    lower, capacity = data.lower, data.capacity
    if not lower.ints.any():
        return
    above = data.limited & (times(lower.ints, capacity.scale) > times(capacity.ints, lower.scale))
    if above.any():
        arc = int(above.argmax())
        least, most = short_text(lower.at(arc)), short_text(capacity.at(arc))
        raise InputError(f"{least} is above the arc's capacity of {most}", "lower", arc)
