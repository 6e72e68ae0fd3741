"""The network: arcs, the demands, and where they start."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network.account import Account
from unsplit._model.network.arrays import OPTIONAL, Limit, NetworkArrays, Sizes, Words
from unsplit._model.network.bought import Paid
from unsplit._model.network.checks import NetworkInput, checked_arrays
from unsplit._model.network.columns import PROTECTIONS
from unsplit._model.network.measures import ByMeasure, warn_of_one_column
from unsplit._model.network.modules import module_columns, module_rows
from unsplit._model.network.optional import comparable, rows_of, warn_of_slips
from unsplit._model.network.pins import pin_steps
from unsplit._model.network.settings import SETTINGS, settings_of
from unsplit._model.network.values import BLANK, INFINITE, Reading
from unsplit._model.numbers import Array, Number, Rationals

_INFINITY = np.array(math.inf, object)
_KEPT_AS_THEY_ARE = (
    "values",
    "lower",
    "cost",
    "flow",
    "closed",
    "keys",
    "two_way",
    *SETTINGS,
    *OPTIONAL,
)


class Network:
    """Arcs, and the demands to be routed over them from one source or from many origins.

    Columns are lists, NumPy arrays or pandas columns. Nodes are any hashable labels. Arcs are
    known by their position, so parallel arcs work. Numbers are kept exactly. One value in place
    of a column of the arcs, or of a rule, holds for every row.

    Demands may have a size in several measures, such as weight and volume. Then `demands` is a
    mapping from measure to column, and `capacity`, `module_capacity`, `transit_capacity`, a
    depot's supply and a module's capacity may be too. A plain one holds for every measure.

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
        arc_ids, demand_ids: Your own names for them, which are kept as text.
        delay: Each arc's latency, transit time or length.
        max_delay, max_hops: Limits on each demand's path; None is none.
        tags, avoid: Each arc's words, as text or a set, and those that a demand avoids.
        pinned: Each demand's path, as `"a > b > c"` or a list of nodes; None leaves it free.
        transit_capacity: A mapping from node to the most that may pass through it.
        protect: `"link"` or `"node"` gives a demand a backup that shares none with its route.
        max_backup_delay: The backup's own limit. None is the route's, and infinity is none.
        risks: Each arc's words. Arcs that share one fail together.
        fixed_cost: What the `design` objective pays once for an arc that carries anything.
        module_capacity, module_cost: One kind of module that `design` may buy for each arc.
        modules: Several kinds, as a table of `arc`, `capacity`, `cost` and perhaps `most`.
        one_module: True for arcs that may be given at most one module, of whichever kind.
        sunk: True for arcs whose fixed cost is paid even if they carry nothing.
        duplex_link: A name that two opposite arcs share. `design` buys once for both, and pays
            `cost` on the larger of their loads.
        site_cost: A mapping from node to its fixed cost, which makes it a site. `design` pays that
            once if a route passes the site, or leaves it as a depot.
        open: A mapping from site to True if it is open in any case, or False if it is shut.
        handling_cost: A mapping from node to the cost of each unit that passes it, or leaves it as
            a depot.
        penalty: The price at which `design` may leave each demand out; None if it must be served.
        most_sites: `design` opens at most so many.
        budget: `design` buys for at most this, and serves the most value that it then can.
        together: A word for each demand. Those with the same one use the same links.
        apart: Each demand's words. The routes of those that share one share no link or risk.
        in_tree: All demands for one terminal leave a node by the same arc.
        symmetric: All demands between two nodes are together, in both directions.
        share_backups: Backups hold no capacity of their own. The routes must fit with no failure,
            and in each single failure.
        max_use: No arc or hub is filled beyond this share of what it has or buys: 0.8, or "80%".
        max_use_in_failure: The same in a failure. By default it is `max_use`.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[3])
    >>> net
    <Network: 2 nodes, 2 arcs, 1 terminal>
    """

    account: Account | None = None
    """What reading used and did not use; None for a network that was built in Python."""
    _paid: tuple[Paid, ...] = ()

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
        arc_ids: Any = None,
        demand_ids: Any = None,
        delay: Any = None,
        max_delay: Any = None,
        max_hops: Any = None,
        tags: Any = None,
        avoid: Any = None,
        pinned: Any = None,
        transit_capacity: Any = None,
        protect: Any = None,
        risks: Any = None,
        fixed_cost: Any = None,
        module_capacity: Any = None,
        module_cost: Any = None,
        modules: Any = None,
        one_module: Any = None,
        sunk: Any = None,
        duplex_link: Any = None,
        max_backup_delay: Any = None,
        share_backups: bool = False,
        max_use: Any = None,
        max_use_in_failure: Any = None,
        site_cost: Any = None,
        open: Any = None,
        handling_cost: Any = None,
        penalty: Any = None,
        most_sites: int | None = None,
        budget: Any = None,
        together: Any = None,
        apart: Any = None,
        in_tree: bool = False,
        symmetric: bool = False,
    ) -> None:
        self._arrays, notes = checked_arrays(NetworkInput(**locals()))
        warn_of_slips(self._arrays, {*OPTIONAL, *SETTINGS})
        self.notes = notes
        """What was adjusted on the way in."""

    def replace(self, **columns: Any) -> Network:
        """A copy with these arguments of `Network` changed. None removes a column.

        >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[3])
        >>> net.replace(delay=[4, 9], max_delay=5).max_delay.tolist()
        [5]
        """
        kept = _arguments(self, set(columns))
        if unknown := columns.keys() - kept.keys():
            raise InputError(
                f"a network has no such column; it has {', '.join(kept)}", min(unknown)
            )
        arrays, notes = checked_arrays(NetworkInput(**kept | columns))
        warn_of_slips(arrays, columns)
        if arrays.other_measures and isinstance(kept["capacity"], ByMeasure):
            warn_of_one_column(columns.get("capacity"), arrays.measures)
        edited = with_arrays(self, arrays)
        if not columns.keys().isdisjoint(("tail", "head")):  # its arcs may be others now
            edited._paid = ()
        edited.notes = tuple(dict.fromkeys(self.notes + notes))
        if self.account is not None:  # new columns take the place of those that reading refused
            lifted = {True: "modules" in columns, False: "capacity" in columns}
            refusals = {key: why for key, why in self.account.refusals.items() if not lifted[key]}
            edited.account = replace(self.account, refusals=refusals)
        return edited

    def with_bought(self, plan: Any) -> Network:
        """A copy in which what an earlier design bought is there, and paid for.

        Args:
            plan: A `Routing` of this network or of an earlier version, its file, or the file of
                its table `built`.

        >>> net = Network(["s"], ["t"], source="s", terminals=["t"], demands=[25],
        ...               module_capacity=10, module_cost=7)
        >>> net.with_bought(unsplit.solve(net, "design")).capacity.tolist()
        [30]
        """
        from unsplit._api import with_bought

        return with_bought(self, plan)

    @property
    def measures(self) -> tuple[str, ...]:
        """Their names. `demands`, `capacity` and their like are those of the first."""
        return self._arrays.measures

    def in_measure(self, name: str) -> Network:
        """The same network with this measure alone.

        >>> sizes = {"weight": [3], "volume": [8]}
        >>> net = Network(["s"], ["t"], source="s", terminals=["t"], demands=sizes)
        >>> net.in_measure("volume").demands.tolist()
        [8]
        """
        name = str(name)  # as `Network` names the hour 9
        if name not in self.measures:
            known = ", ".join(self.measures) or "none with a name"
            raise InputError(f"there is no measure {name!r:.40}; the network has {known:.200}")
        return with_arrays(self, self._arrays.by_measure[self.measures.index(name)])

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
        data = self._arrays
        values = _with_gaps(Limit(data.capacity, data.limited))
        if data.modules is not None and data.infinite is not None:  # there, None means blank
            values = np.where(data.has_modules & ~data.installed.limited, _INFINITY, values)
        return values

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

    @property
    def share_backups(self) -> bool:
        return self._arrays.share_backups

    @property
    def max_use(self) -> Number:
        """The share of each capacity that may be used; 1 if none is held back."""
        return self._arrays.max_use

    @property
    def max_use_in_failure(self) -> Number:
        """The same in a failure. While the two are equal, it follows a change of `max_use`."""
        return self._arrays.max_use_in_failure or self.max_use

    @cached_property
    def arc_ids(self) -> list[str] | None:
        return copy.copy(self._arrays.arc_ids)

    @cached_property
    def demand_ids(self) -> list[str] | None:
        return copy.copy(self._arrays.demand_ids)

    @cached_property
    def delay(self) -> Array | None:
        return None if self._arrays.delay is None else self._arrays.delay.values()

    @cached_property
    def fixed_cost(self) -> Array | None:
        return None if self._arrays.fixed_cost is None else self._arrays.fixed_cost.values()

    @property
    def one_module(self) -> Array | None:
        return copy.copy(self._arrays.one_module)

    @property
    def sunk(self) -> Array | None:
        return copy.copy(self._arrays.sunk)

    @cached_property
    def duplex_link(self) -> list[str] | None:
        return copy.copy(self._arrays.duplex_link)

    @cached_property
    def max_delay(self) -> Array | None:
        return None if self._arrays.max_delay is None else _with_gaps(self._arrays.max_delay)

    @cached_property
    def max_backup_delay(self) -> Array | None:
        """None where the route's limit holds, and infinity where none does."""
        if self._arrays.max_backup_delay is None:
            return None
        limit, is_given = self._arrays.max_backup_delay
        is_infinite = is_given & ~limit.limited
        values = _with_gaps(limit)
        return np.where(is_infinite, _INFINITY, values) if is_infinite.any() else values

    @cached_property
    def max_hops(self) -> Array | None:
        return None if self._arrays.max_hops is None else _with_gaps(self._arrays.max_hops)

    @cached_property
    def tags(self) -> list[frozenset[str]] | None:
        return _sets(self._arrays.tags)

    @cached_property
    def avoid(self) -> list[frozenset[str]] | None:
        return _sets(self._arrays.avoid)

    @cached_property
    def risks(self) -> list[frozenset[str]] | None:
        return _sets(self._arrays.risks)

    @cached_property
    def pinned(self) -> list[list[Hashable] | None] | None:
        """Each demand's pinned path as nodes, None where it is free."""
        return pin_steps(self._arrays)

    @cached_property
    def protect(self) -> list[str | None] | None:
        codes = self._arrays.protect
        return None if codes is None else [PROTECTIONS[c] if c else None for c in codes.tolist()]

    @property
    def transit_capacity(self) -> dict[Hashable, Number | None] | None:
        """The nodes that have one."""
        return self._by_node(self._arrays.transit_capacity)

    @property
    def site_cost(self) -> dict[Hashable, Number | None] | None:
        """Each site's fixed cost."""
        return self._by_node(self._arrays.site_cost)

    @property
    def handling_cost(self) -> dict[Hashable, Number | None] | None:
        """The nodes that have one."""
        return self._by_node(self._arrays.handling_cost)

    @property
    def open(self) -> dict[Hashable, bool] | None:
        """The sites that are not the solver's to choose."""
        choice, labels = self._arrays.open, self._arrays.labels
        if choice is None:
            return None
        return {labels[node]: bool(choice[node] > 0) for node in np.flatnonzero(choice).tolist()}

    @cached_property
    def penalty(self) -> Array | None:
        """None for a demand that must be served."""
        return None if self._arrays.penalty is None else _with_gaps(self._arrays.penalty)

    @cached_property
    def together(self) -> list[str] | None:
        return copy.copy(self._arrays.together)

    @cached_property
    def apart(self) -> list[frozenset[str]] | None:
        return _sets(self._arrays.apart)

    @property
    def in_tree(self) -> bool:
        return self._arrays.in_tree

    @property
    def symmetric(self) -> bool:
        return self._arrays.symmetric

    @property
    def most_sites(self) -> int | None:
        return self._arrays.most_sites

    @property
    def budget(self) -> Number | None:
        return self._arrays.budget

    def _by_node(self, column: Limit | None) -> dict[Hashable, Number | None] | None:
        if column is None:
            return None
        nodes = np.flatnonzero(column.limited).tolist()
        return {self._arrays.labels[node]: column.at(node) for node in nodes}

    @property
    def modules(self) -> list[dict[str, Any]] | None:
        """A row for each kind of module, those of `module_capacity` too."""
        return module_rows(self._arrays)

    def arc_name(self, arc: int) -> str:
        """An arc for a message, by its id or position, such as `arc 4 (u -> v)`."""
        return self._arrays.arc_name(arc)

    def demand_name(self, demand: int) -> str:
        """A demand for a message, by its id or position, such as `demand S19 (u -> v)`."""
        return self._arrays.demand_name(demand)

    def __eq__(self, other: object) -> bool:
        """The same columns, but for ids, keys and a supply that cannot matter."""
        if not isinstance(other, Network):
            return NotImplemented
        return bool(self._content() == other._content())

    def _content(self) -> list[Any]:
        data = self._arrays
        if data.other_measures:
            return [data.measures, *(self.in_measure(name)._content() for name in data.measures)]
        if data.origins is not None:
            source: Any = self.nodes[data.origins].tolist()
        else:
            source = self.source if data.supplies_matter else data.labels[data.depots[0]]
        flags = data.limited, data.installed.limited, data.closed
        arrays = (self.tail, self.head, self.terminals, *flags)
        columns = (data.capacity, data.lower, data.cost, data.flow, data.demands, data.worth)
        charges = self.site_cost, self.open, self.handling_cost
        nodes = self.positions, set(self.closed_nodes.tolist()), self.transit_capacity, *charges
        optional = [
            comparable(getattr(data, name))
            for name, column in OPTIONAL.items()
            if column.table != "nodes" and column.needed_by != "nothing"
        ]
        whole = source, data.two_way, settings_of(data)
        return [*whole, *nodes, *columns, *optional, *(a.tolist() for a in arrays)]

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


def with_arrays(network: Network, arrays: NetworkArrays) -> Network:
    """A network of these checked arrays, with the notes and the account of another."""
    other = Network.__new__(Network)  # a copy would bring the cached columns along
    other._arrays, other.notes, other.account = arrays, network.notes, network.account
    other._paid = network._paid
    return other


def paid_of(network: Network) -> tuple[Paid, ...]:
    """The plans that `with_bought` added, in order."""
    return network._paid


def with_paid(network: Network, arrays: NetworkArrays, paid: Paid) -> Network:
    """A network of these arrays, which hold the purchases of one more plan."""
    other = with_arrays(network, arrays)
    other._paid = (*network._paid, paid)
    return other


def placed_at(network: Network, positions: Array) -> Network:
    """The same network with these positions, by node."""
    return with_arrays(network, replace(network._arrays, positions=positions))


def of_origin(network: Network, origin: int) -> Network:
    """The network with only the demands that start at this node."""
    data = network._arrays
    rows = np.flatnonzero(data.origins == origin)
    by_demand = [name for name, column in OPTIONAL.items() if column.table == "demands"]

    def of_rows(own: NetworkArrays) -> Sizes:
        return own.sizes._replace(
            demands=own.demands.take(rows).reduced(),
            supply=Rationals(np.zeros(1, np.int64)),
            supply_limited=np.zeros(1, bool),
        )

    alone = replace(
        data.resized(of_rows),
        depots=np.array([origin], np.int32),
        terminals=data.terminals[rows],
        origins=None,
        values=None if data.values is None else data.values.take(rows).reduced(),
        **{name: rows_of(getattr(data, name), rows) for name in by_demand},
    )
    return with_arrays(network, alone)


def _arguments(network: Network, changed: set[str]) -> dict[str, Any]:
    """The arguments that build this network again, as far as they go with those that change."""
    data = network._arrays
    arguments = {
        "tail": network.tail,
        "head": network.head,
        "origins": None if data.origins is None else network.origins,
        "terminals": network.terminals,
        **{name: getattr(data, name) for name in _KEPT_AS_THEY_ARE},
        "nodes": network.nodes,
        "positions": network.positions,
        "closed_nodes": network.closed_nodes,
        **{name: getattr(network, name) for name in ("site_cost", "open", "handling_cost")},
        **_sized_arguments(network, changed),
    }
    if data.other_measures:
        arguments |= _sized_by_measure(network, changed)
    elif data.measures:
        arguments["demands"] = {data.measures[0]: data.demands}
    if not changed.isdisjoint(("source", "origins")):
        arguments |= {"source": None, "origins": None}
    return arguments


def _sized_arguments(network: Network, changed: set[str]) -> dict[str, Any]:
    """Those that hold sizes and capacities, in the first measure."""
    data = network._arrays
    gaps = np.where(data.limited, 0, BLANK).astype(np.int8)
    if data.infinite is not None:
        gaps[data.infinite] = INFINITE
    return {
        "demands": data.demands,
        "source": network.source,
        "capacity": Reading(data.capacity, gaps),
        "transit_capacity": network.transit_capacity,
        **module_columns(data, changed),
    }


def _sized_by_measure(network: Network, changed: set[str]) -> dict[str, Any]:
    """The same in every measure. What all have alike stays plain, and so suits new measures."""
    data = network._arrays
    each = {name: _sized_arguments(network.in_measure(name), changed) for name in data.measures}

    def differs(*fields: str) -> bool:
        first = [comparable(getattr(data, field)) for field in fields]
        return any(
            getattr(sizes, field) is not getattr(data, field)
            and comparable(getattr(sizes, field)) != plain
            for sizes in data.other_measures
            for field, plain in zip(fields, first, strict=True)
        )

    names = ["demands"]
    names += ["capacity"] * differs("capacity", "limited", "infinite")
    names += ["transit_capacity"] * differs("transit_capacity")
    names += ["modules", "module_capacity"] * differs("modules")
    arguments: dict[str, Any] = {
        argument: ByMeasure({name: own[argument] for name, own in each.items()})
        for argument in names
    }
    if differs("supply", "supply_limited"):
        supplies = [Limit(own.supply, own.supply_limited) for own in data.by_measure]
        arguments["source"] = {
            data.labels[node]: {n: own.at(i) for n, own in zip(each, supplies, strict=True)}
            for i, node in enumerate(data.depots)
        }
    return arguments


def _with_gaps(limit: Limit) -> Array:
    values, limited = limit.values.values(), limit.limited
    return values if limited.all() else np.where(limited, values.astype(object), np.array(None))


def _sets(words: Words | None) -> list[frozenset[str]] | None:
    return None if words is None else [words.sets[index] for index in words.which.tolist()]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
