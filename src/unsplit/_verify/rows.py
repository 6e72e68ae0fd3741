"""What can be loaded, and what can fail: the checker's own view of a network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of, with_arrays
from unsplit._model.numbers import Array
from unsplit._verify.exact import Exact
from unsplit._verify.findings import in_measure
from unsplit._verify.purchases import Catalogue
from unsplit._verify.sites import Sites, penalties, without_design

BY_NODE = 2
"""In `protect`: the backup shares no node with the route."""


class Carried(NamedTuple):
    """What is on each arc, what each depot sends, and what passes each node, in one measure."""

    arcs: Exact
    depots: Exact
    nodes: Exact

    def plus(self, other: Carried) -> Carried:
        return Carried(self.arcs + other.arcs, self.depots + other.depots, self.nodes + other.nodes)


class Loads(NamedTuple):
    """Each is by measure. They differ only where backups are shared."""

    normal: list[Carried]
    """What is carried with no failure, which pays the cost of each unit."""
    needs: list[Carried]
    """What the capacities must hold."""


class Rows:
    """The arcs, then the depots, then the hubs. A node that charges for what passes is a hub too.

    A *cell* is a row in one measure: row `r` in measure `m` is cell `m * count + r`. Capacities,
    lower bounds and loads are by cell. So with one measure, they are by row.

    One depot that covers the whole demand is a plain source, and has no row. When `buying`, an
    arc's capacity is the most that it can be given.
    """

    def __init__(self, network: Network, buying: bool = False) -> None:
        if not buying:
            network = with_arrays(network, without_design(arrays_of(network)))
        self.network, self.data = network, arrays_of(network)
        data, measures = self.data, self.data.by_measure
        self.sizes = [Exact.of(own.demands) for own in measures]
        """By measure, and then by demand."""
        has_depots = len(data.depots) > 1 or any(map(_is_no_plain_source, measures))
        self.depots = data.depots if has_depots else data.depots[:0]
        self.sites = Sites(data, has_depots)
        self.hubs = np.flatnonzero(_is_hub(data) | self.sites.has_hub_row)
        self.arc_count = len(data.tail)
        self.first_hub = self.arc_count + len(self.depots)
        self.count = self.first_hub + len(self.hubs)
        self.cell_count = self.count * len(measures)
        self.catalogues = [Catalogue(own) for own in measures] if buying else []
        self.catalogue = self.catalogues[0] if buying else None
        """The first measure's. The costs are the same in all."""
        capacities, limited = zip(*map(self._limits, range(len(measures))), strict=True)
        self.capacity, self.limited = self.of(capacities), np.concatenate(limited)
        self.lower = _padded(Exact.of(data.lower), self.cell_count)
        cost = Exact.of(data.cost)
        if self.catalogue:
            cost = cost.where(~self.catalogue.is_duplex)
        self.unit_cost = (
            cost.followed_by(self.of_nodes(self.sites.handling))
            if self.count > self.arc_count
            else cost
        )
        """By row. The first measure pays it."""

    @cached_property
    def charged_node(self) -> Array:
        """By row after the arcs: the node whose costs lie on it, or −1."""
        sites = self.sites
        on_depots = np.where((sites.charges & ~sites.has_hub_row)[self.depots], self.depots, -1)
        return np.append(on_depots, np.where(sites.has_hub_row[self.hubs], self.hubs, -1))

    def of_nodes(self, by_node: Exact) -> Exact:
        """A cost of the nodes, by row after the arcs."""
        return by_node.take(self.charged_node).where(self.charged_node >= 0)

    def used_nodes(self, load: Exact) -> Array:
        """By node, for those that charge: any of these loads, which are by cell, is on its row."""
        is_loaded = load.nonzero().reshape(len(self.sizes), -1)[:, self.arc_count :].any(axis=0)
        return np.isin(np.arange(len(self.data.labels)), self.charged_node[is_loaded])

    def _limits(self, measure: int) -> tuple[Carried, Array]:
        """The capacities in one measure, and by row whether there is one."""
        own = self.data.by_measure[measure]
        capacity, limited = Exact.of(own.capacity), own.limited
        if self.catalogues:
            capacity, limited = self.catalogues[measure].most_capacity()
        transit, is_hub_limited = Exact.zeros(len(own.labels)), np.zeros(len(self.hubs), bool)
        if own.transit_capacity is not None:
            transit = Exact.of(own.transit_capacity.values)
            is_hub_limited = (own.transit_capacity.limited & ~own.closed_nodes)[self.hubs]
        limited = np.concatenate([limited, own.supply_limited[: len(self.depots)], is_hub_limited])
        return Carried(capacity, Exact.of(own.supply), transit), limited

    @property
    def has_measures(self) -> bool:
        """Whether there are several."""
        return len(self.sizes) > 1

    def refused(self, max_paths: int = 1) -> list[str]:
        """Why no routing of this network means anything."""
        if (self.sites.is_gated & _is_hub(self.data)).any():
            return ["a depot with a fixed or handling cost cannot have a transit capacity"]
        if self.data.has_bundles and max_paths > 1:
            return ["max_paths above 1 cannot be combined with rules between demands"]
        if not self.has_measures:
            return []
        data, buying = self.data, self.catalogue is not None
        features = {
            "max_paths above 1": max_paths > 1,
            "lower bounds": data.lower.ints.any(),
            "one_module": buying and data.one_module is not None,
            "duplex_link": buying and data.duplex_link is not None,
        }
        return [
            f"{name} cannot be combined with several measures"
            for name, is_there in features.items()
            if is_there
        ]

    def of(self, by_measure: Sequence[Carried]) -> Exact:
        """The amounts by cell."""
        parts = []
        for carried in by_measure:
            parts.append(carried.arcs)
            if len(self.depots):
                parts.append(carried.depots)
            if len(self.hubs):
                parts.append(carried.nodes.take(self.hubs))
        return Exact.joined(parts)

    def name(self, cell: int) -> str:
        measure, row = divmod(cell, self.count)
        if row < self.arc_count:
            place = self.network.arc_name(row)
        elif row < self.first_hub:
            place = f"depot {self.data.labels.text(self.depots[row - self.arc_count])}"
        else:
            place = f"hub {self.data.labels.text(self.hubs[row - self.first_hub])}"
        return place + in_measure(self.data, measure)

    def cost(self, load: Exact) -> Fraction:
        return load.take(slice(self.count)).priced(self.unit_cost)

    def cost_step(self, grain: Fraction) -> Fraction:
        """What the total cost is a multiple of, if every load is a multiple of `grain`."""
        sites, forced = self.sites, self.sites.fixed.take(self.sites.is_forced).sum()
        steps = [grain * own.divisor() for own in (Exact.of(self.data.cost), sites.handling)]
        steps += [sites.fixed.take(~sites.is_forced).divisor()]
        steps += [penalties(self.data)[1].take(self.loading).divisor()]
        for catalogue, most_load in zip(self.catalogues, self.most_loads, strict=False):
            steps += [catalogue.cost_step(most_load), catalogue.sunk_cost + forced]
        common = math.lcm(*(step.denominator for step in steps))
        return Fraction(math.gcd(*(int(step * common) for step in steps)), common)

    @cached_property
    def most_loads(self) -> list[Fraction]:
        """By measure: the sum of the sizes, with the protected ones twice."""
        twice = self.protect > 0
        return [own.take(self.loading).sum() + own.take(twice).sum() for own in self.sizes]

    @cached_property
    def has_size(self) -> Array:
        """By demand: whether it is above 0 in any measure."""
        return np.asarray(np.any([own.above(0) for own in self.sizes], axis=0))

    @cached_property
    def loading(self) -> Array:
        """By demand: whether it loads any row."""
        if len(self.depots):
            return self.has_size
        data = self.data
        origins = data.depots[0] if data.origins is None else data.origins
        return np.asarray(self.has_size & (origins != data.terminals))

    @cached_property
    def protect(self) -> Array:
        """By demand: how its backup must be apart from its route; 0 if it needs none."""
        protect = self.data.protect
        return np.where(self.loading, 0 if protect is None else protect, 0)


def _is_no_plain_source(data: NetworkArrays) -> bool:
    """The first depot has a limited supply, for which it charges or which is not enough."""
    if not data.supply_limited.any():
        return False
    if any(own and own.limited[data.depots[0]] for own in (data.site_cost, data.handling_cost)):
        return True
    return Exact.of(data.supply)[0] < Exact.of(data.demands).sum()


def _is_hub(data: NetworkArrays) -> Array:
    """By node: it is open, and has a transit capacity in any measure."""
    is_hub = np.zeros(len(data.labels), bool)
    for own in data.by_measure:
        if own.transit_capacity is not None:
            is_hub |= own.transit_capacity.limited
    return np.asarray(is_hub & ~data.closed_nodes)


def _padded(by_arc: Exact, count: int) -> Exact:
    others = count - len(by_arc)
    return by_arc.followed_by(Exact.zeros(others)) if others else by_arc


class Failures:
    """The links, risks and nodes, numbered in one series. A route and its backup share none."""

    def __init__(self, network: Network) -> None:
        self._network, self._data = network, arrays_of(network)
        risks, arc_count = self._data.risks, len(self._data.tail)
        sets = (frozenset[str](),) if risks is None else risks.sets
        self._words = sorted(frozenset[str]().union(*sets))
        self.first_risk, self.first_node = arc_count, arc_count + len(self._words)
        self.count = self.first_node + len(self._data.labels)
        number = {word: arc_count + place for place, word in enumerate(self._words)}
        self._risks = np.array([number[word] for own in sets for word in sorted(own)], np.int64)
        self._sizes = np.array([len(own) for own in sets])
        self._set = np.zeros(arc_count, np.intp) if risks is None else risks.which

    def of_arcs(self, arcs: Array) -> tuple[Array, Array]:
        """Pairs of a place in `arcs`, and a link or risk with which the arc there fails."""
        places, sizes = np.arange(len(arcs)), self._sizes[self._set[arcs]]
        shift = np.repeat(self._sizes.cumsum()[self._set[arcs]] - sizes.cumsum(), sizes)
        risks = self._risks[np.arange(len(shift)) + shift]
        return np.append(places, places.repeat(sizes)), np.append(self._data.links[arcs], risks)

    def name(self, failure: int) -> str:
        if failure < self.first_risk:
            return f"the link of {self._network.arc_name(failure)}"
        if failure < self.first_node:
            return f"the risk {self._words[failure - self.first_risk]!r}"
        return f"node {self._data.labels.text(failure - self.first_node)}"
