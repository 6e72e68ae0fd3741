"""A proof's potentials, and what the demands offer the rows under them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._verify.certificates.detours import Detours
from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.ways import Ways
from unsplit._verify.rows import Rows

_MOST_PAIRS = 10_000_000


class Rises(NamedTuple):
    """Each is of one demand's potential, along one row in one direction."""

    demand: Array
    row: Array
    is_backward: Array
    rise: Array

    def where(self, kept: Array) -> Rises:
        return Rises(*(part[kept] for part in self))


class Potentials:
    """Those that are not listed are 0, and none is less."""

    def __init__(self, fields: Fields, rows: Rows, ways: Ways) -> None:
        self._fields, self._rows, self._ways, self._nodes = fields, rows, ways, ways.count
        self.demands = demands = np.flatnonzero(rows.loading)
        self._keys, self._values = self._read()
        """A key is a place in `demands` times the nodes, plus a node. They ascend."""
        self._starts, self._ends = ways.starts[demands], ways.ends[demands]

    def from_start_to_end(self) -> Array:
        """By place in `demands`."""
        each = np.arange(len(self.demands))
        rise = self._at(each, self._ends) - self._at(each, self._starts)
        return rise.astype(object)

    def rises(self) -> Rises:
        """All above 0, along the ways that a path of the demand might take."""
        ways = self._ways
        tail, head, row, is_backward = ways.tail, ways.head, ways.row, ways.is_backward
        order = np.argsort(head, kind="stable")
        first = np.searchsorted(head[order], np.arange(self._nodes + 1))
        place, node = np.divmod(self._keys, self._nodes)
        count = first[node + 1] - first[node]
        if count.sum() > _MOST_PAIRS:
            raise Unproved("its potentials are too long to check")
        entry = np.repeat(np.arange(len(node)), count)
        way = order[(first[node] - count.cumsum() + count)[entry] + np.arange(len(entry))]
        place = place[entry]
        rise = self._values[entry] - self._at(place, tail[way])
        place, way, rise = place[rise > 0], way[rise > 0], rise[rise > 0]
        kept = self._may_take(place, tail[way], head[way], row[way])
        return Rises(self.demands[place], row[way], is_backward[way], rise).where(kept)

    def _read(self) -> tuple[Array, Array]:
        fields, count, nodes = self._fields, len(self.demands), self._nodes
        given = fields.integers("potentials", count * nodes)
        values = np.array(given, np.int64 if max(map(abs, given), default=0) < 1 << 60 else object)
        if "potential_counts" not in fields:
            if len(given) != count * nodes:
                raise Unproved("it lacks a potential for some demand and node")
            by_demand = values.reshape(count, nodes)  # only differences count
            values = (by_demand - by_demand.min(axis=1, keepdims=True)).ravel()
            return np.flatnonzero(values), values[values != 0]
        counts = fields.positions("potential_counts", nodes + 1, count)
        listed = fields.positions("potential_nodes", nodes, len(given))
        if len(counts) != count or not sum(counts) == len(listed) == len(given):
            raise Unproved("the lists of its potentials differ in length")
        keys = np.repeat(np.arange(count), counts) * nodes + np.array(listed, np.int64)
        if (np.diff(keys) <= 0).any() or (values <= 0).any():
            raise Unproved("a demand's nodes do not ascend, or a potential is not positive")
        return keys, values

    def _at(self, places: Array, nodes: Array) -> Array:
        keys = places * self._nodes + nodes
        found = np.searchsorted(self._keys, keys)
        is_listed = np.append(self._keys, -1)[found] == keys
        return np.where(is_listed, np.append(self._values, 0)[found], 0)

    def _may_take(self, place: Array, tail: Array, head: Array, row: Array) -> Array:
        rows, data, start = self._rows, self._rows.data, self._starts[place]
        is_shut = np.append(data.closed_nodes, False)
        is_shut[data.depots] = False
        node = self._ways.node
        may = (head != start) & (tail != self._ends[place])
        may &= ~is_shut[node[tail]] | (tail == start)
        if "within_limits" in self._fields:
            self._fields.flag("within_limits")
            for limit in Detours.of(data, self.demands):
                may &= limit.allow(place, row, node[tail], node[head])
        on_arcs = np.flatnonzero(row < rows.arc_count)
        may[on_arcs] &= self._keep_rules(self.demands[place[on_arcs]], row[on_arcs])
        return np.asarray(may)

    def _keep_rules(self, demand: Array, arc: Array) -> Array:
        """The arc is not avoided, nor off the pin of a demand that has no backup."""
        data, may = self._rows.data, np.ones(len(arc), bool)
        if data.avoid is not None and data.tags is not None:
            kinds = data.avoid.which[demand].astype(np.int64) << 32 | data.tags.which[arc]
            kinds, which = np.unique(kinds, return_inverse=True)
            pairs = (divmod(kind, 1 << 32) for kind in kinds.tolist())
            are_apart = [
                data.avoid.sets[own].isdisjoint(data.tags.sets[tags]) for own, tags in pairs
            ]
            may &= np.array(are_apart, bool)[which]
        if data.pinned is not None:
            pins = data.pinned.paths.packed()
            pinned = np.repeat(np.arange(len(pins.lengths)), pins.lengths) << 32 | pins.arcs
            is_fixed = data.pinned.is_pinned[demand] & (self._rows.protect[demand] == 0)
            may &= ~is_fixed | np.isin(demand.astype(np.int64) << 32 | arc, pinned)
        return may
