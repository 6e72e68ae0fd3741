"""The rows of a problem: what holds load, and which arc or node of the network each stands for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.arrays import Limit
from unsplit._model.network.labels import label_text
from unsplit._model.network.sites import gated_depots, passed_nodes
from unsplit._model.numbers import Array, Rationals
from unsplit._model.problem.row_cost import most_capacity


class Kind(IntEnum):
    """In the order of the rows, which certificates rely on."""

    ARC = 0
    DEPOT = 1
    HUB = 2


@dataclass(frozen=True, eq=False)
class Resources:
    """A row for each arc, each depot whose supply matters, and each hub.

    A *hub* here is also a node that charges for what passes, with or without a limit on that.
    """

    network: Network
    kind: Array
    owner: Array
    """An arc's position, or a depot's or a hub's node."""
    capacities: tuple[tuple[Rationals, ...], ...]
    """By measure, and by kind for those that occur; 0 where `limited` is False."""
    limited: Array
    """By cell."""
    buying: bool
    """An arc's capacity is the most that it can be given."""

    @classmethod
    def of(cls, network: Network, buying: bool = False) -> Resources:
        data = arrays_of(network)
        owners = {Kind.ARC: np.arange(len(data.tail))}
        if data.supplies_matter:
            owners[Kind.DEPOT] = data.depots
        if len(hubs := passed_nodes(data)):
            owners[Kind.HUB] = hubs

        def limits(own: NetworkArrays) -> list[tuple[Rationals, Array]]:
            by_kind = {
                Kind.ARC: most_capacity(own) if buying else (own.capacity, own.limited),
                Kind.DEPOT: (own.supply, own.supply_limited),
                Kind.HUB: own.transit_limit(hubs),
            }
            return [by_kind[kind] for kind in owners]

        by_measure = list(map(limits, data.by_measure))
        capacities = tuple(tuple(values for values, _ in own) for own in by_measure)
        limited = np.concatenate([is_limited for own in by_measure for _, is_limited in own])
        kind = np.repeat(np.array(list(owners), np.int8), list(map(len, owners.values())))
        owner = np.concatenate(list(owners.values()), dtype=np.int32)
        return cls(network, kind, owner, capacities, limited, buying)

    @property
    def are_all_arcs(self) -> bool:
        return len(self.capacities[0]) == 1

    def rows(self, kind: Kind) -> slice:
        return slice(*np.searchsorted(self.kind, np.array([kind, kind + 1], np.int8)).tolist())

    def row_at(self, kind: Kind) -> Array:
        """By node: its row as a depot or a hub, or −1."""
        rows, at = self.rows(kind), np.full(len(arrays_of(self.network).labels), -1, np.int32)
        at[self.owner[rows]] = np.arange(rows.start, rows.stop)
        return at

    def owners(self, kind: Kind, rows: Array) -> list[int]:
        """Of those among these rows that are of this kind."""
        owners: list[int] = self.owner[rows[self.kind[rows] == kind]].tolist()
        return owners

    def capacity(self, scale: int) -> Array:
        """By cell."""
        return np.concatenate([part.over(scale) for own in self.capacities for part in own])

    def from_arcs(self, by_arc: Array) -> Array:
        """A column of the network's arcs by row, with 0 for the other kinds."""
        others = len(self.kind) - len(by_arc)
        return np.append(by_arc, np.zeros(others, by_arc.dtype)) if others else by_arc

    @cached_property
    def charging_row(self) -> Array:
        """By node: the row on which its fixed and handling costs lie, or −1."""
        data, row = arrays_of(self.network), self.row_at(Kind.HUB)
        if data.supplies_matter:
            plain = np.setdiff1d(data.depots, gated_depots(data))
            row[plain] = self.row_at(Kind.DEPOT)[plain]
        return np.where(data.is_charged, row, -1)

    def with_charges(self, by_arc: Array, column: Limit | None, scale: int) -> Array:
        """A column of the arcs by row, and a cost of the nodes, over this scale, on their rows."""
        by_row = self.from_arcs(by_arc)
        if column is None:
            return by_row
        charges = column.values.over(scale)[column.limited]
        by_row = by_row.astype(np.result_type(by_row, charges))
        by_row[self.charging_row[column.limited]] = charges
        return by_row

    @cached_property
    def is_shut(self) -> Array:
        """By row: it is a depot's or a hub's, and that site is shut."""
        is_shut, data = np.zeros(len(self.kind), bool), arrays_of(self.network)
        if data.shut_nodes is not None:
            is_shut[len(data.tail) :] = data.shut_nodes[self.owner[len(data.tail) :]]
        return is_shut

    def name(self, cell: int) -> str:
        """With its measure, if there are several."""
        data, (measure, row) = arrays_of(self.network), divmod(int(cell), len(self.kind))
        name = self.row_name(row)
        return f"{name} in {label_text(data.measures[measure])}" if data.other_measures else name

    def row_name(self, row: int) -> str:
        owner = int(self.owner[row])
        if self.kind[row] == Kind.ARC:
            return self.network.arc_name(owner)
        noun = "the supply of depot" if self.kind[row] == Kind.DEPOT else "the transit through"
        return f"{noun} {arrays_of(self.network).labels.text(owner)}"
