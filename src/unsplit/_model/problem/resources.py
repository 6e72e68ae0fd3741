"""The rows of a problem: what holds load, and which arc or node of the network each stands for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array, Rationals
from unsplit._model.problem.row_cost import most_capacity


class Kind(IntEnum):
    """In the order of the rows, which certificates rely on."""

    ARC = 0
    DEPOT = 1
    HUB = 2


@dataclass(frozen=True, eq=False)
class Resources:
    """A row for each arc, each depot whose supply matters, and each node with a transit limit."""

    network: Network
    kind: Array
    owner: Array
    """An arc's position, or a depot's or a hub's node."""
    capacities: tuple[Rationals, ...]
    """By kind, for those that occur; 0 where `limited` is False."""
    limited: Array
    buying: bool
    """An arc's capacity is the most that it can be given."""

    @classmethod
    def of(cls, network: Network, buying: bool = False) -> Resources:
        data = arrays_of(network)
        of_arcs = most_capacity(data) if buying else (data.capacity, data.limited)
        parts = {Kind.ARC: (np.arange(len(data.tail)), *of_arcs)}
        if data.supplies_matter:
            parts[Kind.DEPOT] = data.depots, data.supply, data.supply_limited
        if (transit := data.transit_capacity) is not None:
            nodes = np.flatnonzero(transit.limited & ~data.closed_nodes)
            parts[Kind.HUB] = nodes, transit.values.take(nodes), transit.limited[nodes]
        owners, capacities, limited = zip(*parts.values(), strict=True)
        kind = np.repeat(np.array(list(parts), np.int8), list(map(len, owners)))
        owner = np.concatenate(owners, dtype=np.int32)
        return cls(network, kind, owner, capacities, np.concatenate(limited), buying)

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
        return np.concatenate([part.over(scale) for part in self.capacities])

    def from_arcs(self, by_arc: Array) -> Array:
        """A column of the network's arcs by row, with 0 for the other kinds."""
        others = len(self.kind) - len(by_arc)
        return np.append(by_arc, np.zeros(others, by_arc.dtype)) if others else by_arc

    def name(self, row: int) -> str:
        owner = int(self.owner[row])
        if self.kind[row] == Kind.ARC:
            return self.network.arc_name(owner)
        noun = "the supply of depot" if self.kind[row] == Kind.DEPOT else "the transit through"
        return f"{noun} {arrays_of(self.network).labels.text(owner)}"
