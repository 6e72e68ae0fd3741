"""What tells a routing's arcs from those parallel to them, in a later version of the network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.numbers import Array, Rationals, sized_for

TRAITS = ("capacity", "cost", "lower")


class ArcMarks(NamedTuple):
    """Each field has an entry for each of `arcs`, which ascend."""

    arcs: Array
    parallel_to: Array
    """The first of `arcs` that has the same ends."""
    traits: dict[str, Rationals]
    """An unlimited capacity is −1."""
    keys: list[str] | None


def ends_of(data: NetworkArrays, tail: Array, head: Array) -> Array:
    """One number for each pair of nodes: the same for parallel arcs."""
    if data.two_way:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    ends: Array = tail.astype(np.int64) * len(data.labels) + head
    return ends


def marks_of(network: Network, arcs: Array) -> ArcMarks:
    """The marks of these arcs, which ascend."""
    data = arrays_of(network)
    ends = ends_of(data, data.tail[arcs], data.head[arcs])
    _, first, bundle = np.unique(ends, return_index=True, return_inverse=True)
    capacity, scale = data.capacity.ints[arcs], data.capacity.scale
    capacity = capacity.copy() if capacity.dtype == object else sized_for(capacity, scale)
    capacity[~data.limited[arcs]] = -scale
    columns = Rationals(capacity, scale), data.cost.take(arcs), data.lower.take(arcs)
    keys = None if data.keys is None else [str(data.keys[arc]) for arc in arcs.tolist()]
    return ArcMarks(arcs, arcs[first][bundle], dict(zip(TRAITS, columns, strict=True)), keys)


def marks_around(network: Network, used: Array) -> ArcMarks:
    """The marks of the arcs that `used` picks, and of the open arcs parallel to them."""
    data = arrays_of(network)
    ends, wanted = ends_of(data, data.tail, data.head), np.zeros(len(data.tail), bool)
    wanted[used] = True
    return marks_of(network, np.flatnonzero(wanted | np.isin(ends, ends[wanted]) & ~data.closed))
