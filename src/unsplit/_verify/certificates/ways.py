"""The graph on which potentials and cut-sets are stated."""

from __future__ import annotations

import numpy as np

from unsplit._model.numbers import Array
from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.rows import Rows


class Ways:
    """A *way* is an open row in one direction.

    The nodes are the network's, then a root if depots have rows, and then with `through_hubs` an
    *exit* for each hub. The hub's row leads there, and its arcs leave from there.
    """

    def __init__(self, fields: Fields, rows: Rows) -> None:
        data, depots, hubs = rows.data, np.asarray(rows.depots, np.int64), rows.hubs[:0]
        if "through_hubs" in fields:
            fields.flag("through_hubs")
            hubs = rows.hubs
        is_gated = rows.sites.is_gated[depots]
        if (
            np.isin(np.intersect1d(depots[~is_gated], hubs), data.terminals).any()
            and len(depots) > 1
        ):
            raise Unproved("through_hubs cannot be used where a depot is a hub and has a demand")
        root, self._two_way = len(data.labels), data.two_way
        self.node = np.append(np.arange(root + bool(len(depots))), hubs)
        """By node: the network's own. The root is one more."""
        self.count, exit_of = len(self.node), np.arange(root + 1)
        exits = exit_of[hubs] = self.count - len(hubs) + np.arange(len(hubs))
        if len(data.depots) == 1 and not is_gated.any():  # nothing passes the node where all start
            exit_of[data.depots] = data.depots
        fed, is_open = np.where(is_gated, depots, exit_of[depots]), ~rows.sites.is_shut
        sending, passed = np.flatnonzero(is_open[depots]), np.flatnonzero(is_open[hubs])
        arcs = np.flatnonzero(~data.closed & (data.tail != data.head))
        back = arcs if data.two_way else arcs[:0]
        parts = (
            (exit_of[data.tail[arcs]], data.head[arcs], arcs),
            (np.full(len(sending), root), fed[sending], rows.arc_count + sending),
            (hubs[passed], exits[passed], rows.first_hub + passed),
            (exit_of[data.head[back]], data.tail[back], back),
        )
        self.tail, self.head, self.row = map(np.concatenate, zip(*parts, strict=True))
        self.is_backward = np.arange(len(self.row)) >= len(self.row) - len(back)
        origins = data.depots[:1] if data.origins is None else data.origins
        self.starts = np.broadcast_to(
            exit_of[root if len(depots) else origins], len(data.terminals)
        )
        self.ends = data.terminals
        """These two are by demand."""

    def rows_across(self, inside: Array) -> Array:
        """Those with a way into this set of nodes; or on two-way edges, into it or out."""
        return np.unique(self.row[self._cross(inside[self.tail], inside[self.head])])

    def demands_across(self, inside: Array) -> Array:
        """By demand: whether any path of it takes such a row."""
        return self._cross(inside[self.starts], inside[self.ends])

    def _cross(self, begins_inside: Array, ends_inside: Array) -> Array:
        return np.asarray(
            begins_inside != ends_inside if self._two_way else ends_inside & ~begins_inside
        )
