"""The arcs that lie too far off a demand's way for its limit on delay or on hops."""

from __future__ import annotations

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.arrays import Limit
from unsplit._model.numbers import Array
from unsplit._verify.certificates.fields import Unproved
from unsplit._verify.certificates.lengths import distances
from unsplit._verify.certificates.searches import Graph
from unsplit._verify.exact import Exact

_MOST_STEPS = 100_000_000


class Detours:
    """For one limit. The least sums are over all the arcs, whatever else bars them."""

    def __init__(self, data: NetworkArrays, demands: Array, usage: Exact, limit: Limit) -> None:
        """`usage` is by arc, and `limit` is by the network's demand."""
        root, arcs = len(data.labels), np.arange(len(data.tail))
        steps = [(data.tail, data.head, arcs)]
        if data.two_way:
            steps.append((data.head, data.tail, arcs))
        # One more node leads to every depot, by steps that use nothing.
        depots = len(data.depots)
        steps.append((np.full(depots, root), data.depots, np.full(depots, len(arcs))))
        tail, head, arc = map(np.concatenate, zip(*steps, strict=True))
        self._usage = np.append(usage.ints, 0)
        far = 3 * int(Exact(usage.ints).sum()) + 1
        starts = np.full(len(demands), root) if data.origins is None else data.origins[demands]
        starts, self._start = np.unique(starts, return_inverse=True)
        ends, self._end = np.unique(data.terminals[demands], return_inverse=True)
        if (len(starts) + len(ends)) * len(tail) > _MOST_STEPS:
            raise Unproved("its limits take too long to check")
        forth, back = Graph.of(root + 1, tail, head, arc), Graph.of(root + 1, head, tail, arc)
        self._before = distances(forth, self._usage[forth.row], starts, far)
        self._after = distances(back, self._usage[back.row], ends, far)
        most = limit.values.ints[demands].astype(object) * usage.denominator // limit.values.scale
        self._most = np.minimum(most, far - 1).astype(self._before.dtype)
        self._limited = limit.limited[demands]

    @classmethod
    def of(cls, data: NetworkArrays, demands: Array) -> list[Detours]:
        """One for each kind of limit that the network has."""
        arcs = len(data.tail)
        delay = Exact.zeros(arcs) if data.delay is None else Exact.of(data.delay)
        kinds = (delay, data.loosest_delay), (Exact(np.ones(arcs, np.int64)), data.max_hops)
        return [cls(data, demands, usage, limit) for usage, limit in kinds if limit is not None]

    def allow(self, place: Array, row: Array, tail: Array, head: Array) -> Array:
        """Whether a path of each of these demands, within its limit, might take its row so.

        A row after the arcs is a depot's or a hub's, and uses nothing.
        """
        used = self._usage[np.minimum(row, len(self._usage) - 1)].astype(self._before.dtype)
        least = self._before[tail, self._start[place]] + used + self._after[head, self._end[place]]
        return np.asarray(~self._limited[place] | (least <= self._most[place]), bool)
