"""What a routing holds: its routes, its flow and its claims."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeVar

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.guarantee import Guarantee
from unsplit._model.network import Network, arrays_of, with_arrays
from unsplit._model.network.arrays import Limit
from unsplit._model.numbers import Array, Number, Rationals, scaled, simplest
from unsplit._model.problem.goal import Criterion
from unsplit._model.routing.binding import Binding, binding, in_measures
from unsplit._model.routing.in_failures import InFailures, Peaks, in_failures
from unsplit._model.routing.limits import Filling, transit_loads
from unsplit._model.routing.purchases import Built, Purchase, capacity_with, purchases
from unsplit._model.routing.routes import (
    FlowByOrigin,
    Prices,
    Routes,
    arc_loads,
    depot_loads,
    path_nodes,
)
from unsplit._model.routing.sites import Handled, handled, handling_cost, open_sites, sites_cost
from unsplit._model.routing.start import Changes

Status = Literal["optimal", "fits", "overloaded", "cannot-fit"]


class Route(NamedTuple):
    """One path of a demand, and the amount that takes it."""

    amount: Number
    arcs: list[int]
    nodes: list[Hashable]


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """The fields of `Routing`, which documents them."""

    network: Network
    method: str
    objective: str | None
    max_paths: int
    fits: bool
    max_overload: Number
    max_shortfall: Number
    cost: Number
    fractional_cost: Number
    guarantee: Guarantee
    status: Status
    bound_on: Criterion
    lower_bound: Number
    gap: float
    cost_bound: Number
    notes: tuple[str, ...]
    _routes: Routes
    _flow: Rationals
    proved_bound: Number | None = None
    certificate: Mapping[str, Any] | None = None
    changes: Changes | None = None
    _by_origin: FlowByOrigin | None = None
    _prices: Prices | None = None
    _built: Built | None = None
    _time_limit: float = float("inf")
    """That of its solve, which sets how long it may take to say what blocks a demand."""
    _hubs: Array | None = None
    """For one of `by_measure`: the hubs of all measures, so that each has the same rows."""
    _peaks: InFailures | None = None
    """Likewise, where backups are shared: its part of what is worked out for all measures."""

    @cached_property
    def served(self) -> Array:
        """For each demand, whether it is routed. `serve` and `design` may leave some out."""
        served = self._routes.served
        return np.ones(len(self._routes.first) - 1, bool) if served is None else served.copy()

    @cached_property
    def served_value(self) -> Number:
        """What the served demands are worth."""
        return arrays_of(self.network).worth.take(self.served).sum()

    @property
    def upper_bound(self) -> Number | None:
        """Under `serve` or a budget, no routing that fits serves more value."""
        if self.bound_on != "unserved":
            return None
        return simplest(arrays_of(self.network).worth.sum() - self.lower_bound)

    @cached_property
    def total_overload(self) -> Number:
        """The sum of the loads above a capacity, supply or transit capacity, in all measures."""
        return simplest(sum(own.overload.sum() for own in all_loads_of(self)))

    @cached_property
    def built(self) -> list[Purchase]:
        """What `design` buys: each arc's fixed cost, and its modules by kind."""
        return [] if self._built is None else purchases(arrays_of(self.network), self._built)

    @cached_property
    def build_cost(self) -> Number:
        """The part of `cost` that pays for `built` and for `open_sites`."""
        on_arcs = sum(purchase.cost for purchase in self.built)
        return simplest(on_arcs + sites_cost(self.network, self._open_sites))

    @cached_property
    def penalty_cost(self) -> Number:
        """The part of `cost` that is the penalties of the demands that `design` leaves out."""
        penalty = penalties_of(self)
        return 0 if penalty is None else penalty.values.take(~self.served).sum()

    @property
    def open_sites(self) -> list[Hashable]:
        """The sites that `design` pays for."""
        labels: list[Hashable] = self.network.nodes[self._open_sites].tolist()
        return labels

    @property
    def routing_cost(self) -> Number:
        """The part of `cost` that is paid by the unit of load, on the arcs and for handling."""
        return simplest(self.cost - self.build_cost - self.penalty_cost)

    @cached_property
    def prices(self) -> Array | None:
        """Each arc's dual price: what one more unit of capacity is worth to the fractional flow."""
        return None if self._prices is None else self._prices.by_arc.floats()

    @cached_property
    def load(self) -> Array:
        """What the routes and backups put on each arc; on an edge, both directions together.

        Where backups are shared, it is what the routes put there with no failure.
        """
        return self._load.values()

    @cached_property
    def need(self) -> Array:
        """What each arc's usable capacity must hold: `load`, unless backups are shared.

        Then it is the larger of that and its worst load in a failure, which counts
        `max_use / max_use_in_failure` times.
        """
        return self._needs[ARCS].load.values()

    @cached_property
    def needs(self) -> dict[str, Array]:
        """`need` in each of the network's measures, by its name."""
        return dict(
            zip(self.network.measures, (own.need for own in self._by_measure), strict=False)
        )

    @cached_property
    def loads(self) -> dict[str, Array]:
        """`load` in each of the network's measures, by its name."""
        return dict(
            zip(self.network.measures, (own.load for own in self._by_measure), strict=False)
        )

    @cached_property
    def flow(self) -> Array:
        """The fractional flow of the guarantee; on an edge, negative from head to tail.

        With several origins it is the sum of their flows, in both directions together.
        """
        return self._flow.values()

    @cached_property
    def depot_load(self) -> dict[Hashable, Number]:
        """What each depot sends."""
        labels, depots = arrays_of(self.network).labels, arrays_of(self.network).depots
        return {labels[node]: self._depot_load.at(i) for i, node in enumerate(depots)}

    @cached_property
    def transit_load(self) -> dict[Hashable, Number]:
        """What passes through each hub: each open node that has a transit capacity."""
        labels = arrays_of(self.network).labels
        return {labels[node]: self._transit_load.at(i) for i, node in enumerate(self._hub_nodes)}

    def arcs(self, terminal: int) -> list[int]:
        """The arcs to the terminal at this position, in order; none if it is left out."""
        if not self.served[terminal]:
            return []
        arcs: list[int] = self._routes.paths.path(self._only_path(terminal)).tolist()
        return arcs

    def nodes(self, terminal: int) -> list[Hashable]:
        """The nodes on the way to the terminal at this position, in travel order."""
        if not self.served[terminal]:
            return []
        return self._route(terminal, self._only_path(terminal)).nodes

    def paths(self, terminal: int) -> list[Route]:
        """Every path of this terminal, with its amount: one unless `max_paths` is above 1."""
        return [self._route(terminal, path) for path in self._path_range(terminal)]

    def backup(self, terminal: int) -> Route | None:
        """The path that a protected demand takes when its route fails; None if it has none."""
        data, backups = arrays_of(self.network), self._routes.backups
        terminal = range(len(data.terminals))[terminal]
        if backups is None or not len(arcs := backups.path(terminal)):
            return None
        return self._along(terminal, arcs, data.demands.at(terminal))

    def paths_by_node(self) -> dict[Hashable, list[Route]]:
        """The paths that end at each terminal node, by its label, from whichever origin."""
        by_node: dict[Hashable, list[Route]] = {}
        for terminal, label in enumerate(self.network.terminals.tolist()):
            by_node.setdefault(label, []).extend(self.paths(terminal))
        return by_node

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return bool(self._content() == other._content())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _NOT_PICKLED}

    def _content(self) -> list[Any]:
        routes, packed = self._routes, self._routes.paths.packed()
        claims = [getattr(self, field.name) for field in fields(self) if field.name not in _APART]
        arrays = [routes.first, packed.stop, packed.arcs, self.served]
        if (flows := self._by_origin) is not None:
            arrays += [self.network.nodes[flows.origins], flows.first, flows.arcs]
            claims.append(flows.flow)
        if routes.backups is not None and routes.backups.lengths.any():
            arrays += [routes.backups.lengths, routes.backups.packed().arcs]
        return [*claims, self.built, routes.amounts, *(array.tolist() for array in arrays)]

    @cached_property
    def _by_measure(self) -> list[Self]:
        data, routes = arrays_of(self.network), self._routes
        if not data.other_measures:
            return [self]
        owner = np.repeat(np.arange(len(data.terminals)), np.diff(routes.first))
        return [
            replace(
                self,
                network=with_arrays(self.network, own),
                _routes=routes._replace(amounts=own.demands.take(owner), load=None),
                _hubs=data.hubs,
                _peaks=self._in_failures[measure] if data.has_shared_backups else None,
            )
            for measure, own in enumerate(data.by_measure)
        ]

    @cached_property
    def _in_failures(self) -> list[InFailures]:
        return in_failures(self.network, self._routes) if self._peaks is None else [self._peaks]

    @cached_property
    def _needs(self) -> list[Filling]:
        data, kinds = arrays_of(self.network), normal_loads_of(self)
        for kind in (ARCS, HUBS):
            rows = kinds[kind]
            if data.has_shared_backups:
                rows = rows._replace(load=peaks_of(self, kind).need(rows.load, data.failure_factor))
            if data.max_use != 1:
                rows = rows._replace(capacity=scaled(rows.capacity, data.max_use))
            kinds[kind] = rows
        return kinds

    @cached_property
    def _bindings(self) -> list[Binding]:
        return [binding(each_measure(self, kind)) for kind in (ARCS, DEPOTS, HUBS)]

    @cached_property
    def _load(self) -> Rationals:
        load = self._routes.load
        return arc_loads(self.network, self._routes) if load is None else load

    @cached_property
    def _capacity(self) -> tuple[Rationals, Array]:
        return capacity_with(arrays_of(self.network), self._built)

    @cached_property
    def _depot_load(self) -> Rationals:
        return depot_loads(self.network, self._routes)

    @cached_property
    def _handled(self) -> Handled:
        return handled(self.network, self._routes)

    @cached_property
    def _open_sites(self) -> Array:
        sites = arrays_of(self.network).sites
        if self._built is None or not len(sites):
            return sites[:0]
        return open_sites(self.network, self._handled.is_used)

    @property
    def _hub_nodes(self) -> Array:
        return arrays_of(self.network).hubs if self._hubs is None else self._hubs

    @cached_property
    def _transit_load(self) -> Rationals:
        return transit_loads(self.network, self._routes, self._hub_nodes)

    def _path_range(self, terminal: int) -> range:
        first = self._routes.first
        terminal = range(len(first) - 1)[terminal]
        return range(first[terminal], first[terminal + 1])

    def _only_path(self, terminal: int) -> int:
        paths = self._path_range(terminal)
        if len(paths) != 1:
            raise InputError(f"terminal {terminal} has {len(paths)} paths: use paths({terminal})")
        return paths[0]

    def _route(self, terminal: int, path: int) -> Route:
        return self._along(terminal, self._routes.paths.path(path), self._routes.amounts.at(path))

    def _along(self, terminal: int, arcs: Array, amount: Number) -> Route:
        data = arrays_of(self.network)
        nodes = path_nodes(self.network, arcs, data.terminals[terminal])
        return Route(amount, arcs.tolist(), data.labels.values[nodes].tolist())


_APART = ("_routes", "_by_origin", "_built", "_time_limit", "_hubs", "_peaks")
_NOT_PICKLED = ("_obstacles", "_by_measure", "_bindings", "_needs")
ARCS, DEPOTS, HUBS = range(3)
"""The kinds of row, in the order of `loads_of`."""
R = TypeVar("R", bound=Record)


# The way in to a routing's exact arrays, for the rest of the package.
def routes_of(routing: Record) -> Routes:
    return routing._routes


def flow_of(routing: Record) -> Rationals:
    return routing._flow


def flow_by_origin_of(routing: Record) -> FlowByOrigin | None:
    return routing._by_origin


def prices_of(routing: Record) -> Prices | None:
    return routing._prices


def built_of(routing: Record) -> Built | None:
    return routing._built


def handled_of(routing: Record) -> Handled:
    return routing._handled


def open_sites_of(routing: Record) -> Array:
    return routing._open_sites


def sites_of(routing: Record) -> Array:
    """The nodes that are sites, open or not. Only a design has any."""
    sites = arrays_of(routing.network).sites
    return sites[:0] if routing._built is None else sites


def sites_cost_of(routing: Record) -> Number:
    """The part of `build_cost` that pays for the open sites."""
    return sites_cost(routing.network, routing._open_sites)


def handling_cost_of(routing: Record) -> Number:
    """The part of `routing_cost` that is paid at the nodes."""
    if arrays_of(routing.network).handling_cost is None:
        return 0
    return handling_cost(routing.network, routing._handled.load)


def penalties_of(routing: Record) -> Limit | None:
    """By demand. Only a design pays any."""
    return None if routing._built is None else arrays_of(routing.network).penalty


def own_notes_of(routing: Record) -> list[str]:
    """Without those of its network."""
    return [note for note in routing.notes if note not in routing.network.notes]


def may_leave_out(routing: Record) -> bool:
    """Its problem lets demands be left out, so its file and its tables say which are served."""
    return routing.bound_on == "unserved" or penalties_of(routing) is not None


def load_of(routing: Record) -> Rationals:
    return routing._load


def loads_of(routing: Record) -> list[Filling]:
    """The arcs, the depots and the hubs in the first measure: needs against usable capacities.

    These decide whether the routes fit.
    """
    return list(routing._needs)


def peaks_of(routing: Record, kind: int) -> Peaks:
    """Of the arcs or the hubs, in the first measure. Only where backups are shared."""
    first = routing._in_failures[0]
    return first.arcs if kind == ARCS else first.hubs


def _failure_loads_of(routing: Record) -> list[Filling]:
    """As `normal_loads_of`, with the worst load in a failure. Only where backups are shared."""
    kinds = normal_loads_of(routing)
    for kind in (ARCS, HUBS):
        kinds[kind] = kinds[kind]._replace(load=peaks_of(routing, kind).load)
    return kinds


def normal_loads_of(routing: Record) -> list[Filling]:
    """As `loads_of`, but the loads with no failure against the whole capacities in force."""
    data, hubs = arrays_of(routing.network), routing._hub_nodes
    return [
        Filling(np.arange(len(data.tail)), routing._load, *routing._capacity),
        Filling(data.depots, routing._depot_load, data.supply, data.supply_limited),
        Filling(hubs, routing._transit_load, *data.transit_limit(hubs)),
    ]


def by_measure(routing: R) -> list[R]:
    """The same routes on the network with each measure alone, for their loads and capacities.

    What they claim, such as `fits` and `cost`, is still that of the whole.
    """
    return routing._by_measure


def each_measure(
    routing: Record, kind: int, view: Callable[[Record], list[Filling]] = loads_of
) -> list[Filling]:
    """The rows of one kind, in each measure."""
    return [view(own)[kind] for own in routing._by_measure]


class Breakdown(NamedTuple):
    """What lies behind the needs of some rows. Capacities are whole, and not the usable share."""

    normal: Filling
    in_failure: Filling
    """With the worst load in a failure; the same as `normal` unless backups are shared."""
    failure: Array
    """As in `Peaks`."""


def breakdown_of(routing: Record, kind: int, measure: Array) -> Breakdown:
    """Of the arcs or the hubs, each in the measure that is given for it."""
    normal = in_measures(each_measure(routing, kind, normal_loads_of), measure)
    if not arrays_of(routing.network).has_shared_backups:
        return Breakdown(normal, normal, np.full(len(measure), -1))
    in_failure = in_measures(each_measure(routing, kind, _failure_loads_of), measure)
    failures = np.stack([peaks_of(own, kind).failure for own in routing._by_measure])
    return Breakdown(normal, in_failure, failures[measure, np.arange(len(measure))])


def binding_of(routing: Record, kind: int) -> Binding:
    """The rows of one kind, each in the measure in which it is fullest."""
    return routing._bindings[kind]


def all_loads_of(routing: Record) -> list[Filling]:
    """`loads_of` in every measure."""
    return [rows for own in routing._by_measure for rows in loads_of(own)]
