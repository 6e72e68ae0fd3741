"""What moves must fit in, and what one demand holds of it.

The rows are the arcs, the depots and the hubs. A *cell* here is a row in one measure and in one
case: no failure, or, where backups are shared, one of the failures. Loads are whole numbers over
the denominator of their measure's sizes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, scaled, sized_for, total
from unsplit._model.paths import Paths
from unsplit._model.problem.commodities import network_failure_groups
from unsplit._model.problem.sharing import check_size, failure_groups
from unsplit._model.routing.record import Record, by_measure, loads_of, normal_loads_of, routes_of
from unsplit._model.routing.routes import nodes_along
from unsplit._model.routing.start import OldPath


class Footprint(NamedTuple):
    """The cells that a demand loads, each once, and by how much."""

    cells: Array
    amounts: Array


class _Leg(NamedTuple):
    """A route or a backup. An arc or a node that is gone is −1."""

    arcs: Sequence[int] = ()
    nodes: Sequence[int] = ()


class Cells:
    """Cell `(measure * row_count + row) * case_count + case`, with the plan's purchases made."""

    def __init__(self, routing: Record) -> None:
        self._routing = routing
        self._data = data = arrays_of(routing.network)
        first_hub = len(data.tail) + len(data.depots)
        self._depot_row = {node: len(data.tail) + i for i, node in enumerate(data.depots.tolist())}
        self._hub_row = {node: first_hub + i for i, node in enumerate(data.hubs.tolist())}
        self._row_count, self._case_count = first_hub + len(data.hubs), 1
        if data.has_shared_backups:
            self._groups = network_failure_groups(data)
            self._failures = failure_groups(data, self._groups.first_node)
            self._case_count += len(self._failures)
            check_size(len(self._failures), self._row_count * len(data.by_measure))

        sizes = [own.demands for own in data.by_measure]
        self._most = 4 * max(total(own.ints) for own in sizes)
        """No load is greater, even with two routes and two backups for each demand."""
        self._sizes = np.stack([sized_for(own.ints, 4 * self._most) for own in sizes], axis=1)
        limits, loads, capacities = [], [], []
        for own, size in zip(by_measure(routing), sizes, strict=True):
            for usable, whole in zip(loads_of(own), normal_loads_of(own), strict=True):
                limits.append(self._limits(usable.capacity, usable.limited, size.scale))
                loads.append(self._rounded_down(whole.load, size.scale))
                capacities.append(np.where(whole.limited, whole.capacity.floats(), 0))
        self._capacity, self._scales = np.concatenate(capacities), [own.scale for own in sizes]
        self.final_load: Array = np.concatenate(loads)
        if data.has_shared_backups:
            self.final_load = np.zeros(len(self._capacity) * self._case_count, self._sizes.dtype)
            for demand in range(len(data.terminals)):
                cells, amounts = self.after([demand])[0]
                self.final_load[cells] += amounts
        self.limit: Array = np.maximum(np.concatenate(limits), self.final_load)
        """The usable capacity, or the plan's own load where that is more."""

    def _rounded_down(self, amounts: Rationals, scale: int) -> Array:
        ints = amounts.ints.astype(object) * scale // amounts.scale
        rounded: Array = np.minimum(ints, np.array(self._most, object)).astype(self._sizes.dtype)
        return rounded

    def _limits(self, usable: Rationals, limited: Array, scale: int) -> Array:
        limits = np.empty((len(limited), self._case_count), self._sizes.dtype)
        limits[:, 0] = self._rounded_down(usable, scale)
        if self._case_count > 1:
            in_failure = scaled(usable, 1 / Fraction(self._data.failure_factor))
            limits[:, 1:] = self._rounded_down(in_failure, scale)[:, None]
        limits[~limited] = self._most
        return limits.ravel()

    def before(self, demand: int, route: OldPath | None, backup: OldPath | None) -> Footprint:
        legs = (_Leg(own.arcs, own.node_positions) if own else _Leg() for own in (route, backup))
        return self._footprint(demand, *legs)

    def after(self, demands: Sequence[int]) -> list[Footprint]:
        routes, which = routes_of(self._routing), np.array(demands, np.int64)
        is_routed = routes.first[which + 1] > routes.first[which]
        which = which[is_routed]
        paths = self._legs(which, routes.paths.select(routes.first[which]))
        backups = {} if routes.backups is None else self._legs(which, routes.backups.select(which))
        backups = {demand: leg for demand, leg in backups.items() if leg.arcs}
        return [self._footprint(i, paths.get(i, _Leg()), backups.get(i, _Leg())) for i in demands]

    def _legs(self, demands: Array, paths: Paths) -> dict[int, _Leg]:
        paths = paths.packed()
        nodes = nodes_along(self._routing.network, paths, self._data.terminals[demands])
        return {
            demand: _Leg(paths.path(i).tolist(), nodes.path(i).tolist())
            for i, demand in enumerate(demands.tolist())
        }

    def _footprint(self, demand: int, route: _Leg, backup: _Leg) -> Footprint:
        on_route, on_backup = self._rows(route), self._rows(backup)
        if route.nodes and route.nodes[0] in self._depot_row:
            on_route.append(self._depot_row[route.nodes[0]])
        if self._case_count == 1:
            visits = Counter(on_route + on_backup)
            cells = np.array(list(visits), np.int64)
            counts = np.array(list(visits.values()), np.int64)
        else:
            is_hit = self._cases_hitting(route)
            carrying = (on_route, ~is_hit), (on_backup, is_hit & ~self._cases_hitting(backup))
            parts = [
                np.add.outer(np.array(rows, np.int64) * self._case_count, np.flatnonzero(cases))
                for rows, cases in carrying
            ]
            cells, counts = np.unique(np.concatenate(parts, axis=None), return_counts=True)
        sizes = self._sizes[demand]
        if len(sizes) == 1:
            return Footprint(cells, counts.astype(sizes.dtype) * sizes)
        firsts = np.arange(len(sizes)) * self._row_count * self._case_count
        return Footprint(np.add.outer(firsts, cells).ravel(), np.outer(sizes, counts).ravel())

    def _rows(self, leg: _Leg) -> list[int]:
        hubs = [self._hub_row[node] for node in leg.nodes[1:-1] if node in self._hub_row]
        return [arc for arc in leg.arcs if arc >= 0] + hubs

    def _cases_hitting(self, leg: _Leg) -> Array:
        arcs, nodes = (np.array([i for i in own if i >= 0], np.int64) for own in leg)
        of_arcs, first_node = (
            self._groups.of_arc.select(arcs).packed().arcs,
            self._groups.first_node,
        )
        groups = np.append(of_arcs[of_arcs < first_node], first_node + nodes)
        return np.append(False, np.isin(self._failures, groups))

    def fullest_arc(self, cells: Array, load: Array) -> tuple[int | None, float]:
        """Among these cells, which carry these loads, with its load over its whole capacity."""
        rows = cells // self._case_count
        counts = (rows % self._row_count < len(self._data.tail)) & (self._capacity[rows] > 0)
        if not counts.any():
            return None, 0.0
        rows, carried = rows[counts], load[counts]
        if any(scale > 1 for scale in self._scales):
            carried = (
                carried.astype(object) / np.array(self._scales, object)[rows // self._row_count]
            )
        use = carried / self._capacity[rows]
        return int(rows[use.argmax()] % self._row_count), float(use.max())

    def on_arcs(self, loads: list[tuple[int, int]]) -> list[tuple[int, int, int]]:
        """From cells and loads: each measure and arc among them, with its largest load."""
        largest: dict[tuple[int, int], int] = {}
        for cell, load in loads:
            place = divmod(cell // self._case_count, self._row_count)
            largest[place] = max(load, largest.get(place, 0))
        return [
            (*place, load) for place, load in largest.items() if place[1] < len(self._data.tail)
        ]
