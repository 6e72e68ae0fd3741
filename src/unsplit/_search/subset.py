"""A set of small integers, to which kernels add, and from which they remove and draw, at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array


class Subset(NamedTuple):
    items: Array
    """The members are in the first `size[0]` places."""
    place: Array
    """Where a member is in `items`, or −1."""
    size: Array


def new_subset(universe: int) -> Subset:
    size = np.zeros(17, np.int64)[8:9]  # shares no cache line with another thread's
    return Subset(np.zeros(universe, np.int32), np.full(universe, -1, np.int32), size)


def reset(subset: Subset, members: Array) -> None:
    """Outside kernels: hold just those for which `members` is True."""
    items = np.flatnonzero(members)
    subset.place[:] = -1
    subset.items[: len(items)], subset.place[items] = items, np.arange(len(items))
    subset.size[0] = len(items)


def include(subset: Subset, item: int, is_member: bool) -> None:
    items, place, size = subset
    if is_member and place[item] < 0:
        items[size[0]], place[item] = item, size[0]
        size[0] += 1
    elif not is_member and place[item] >= 0:
        size[0] -= 1
        last = items[size[0]]
        items[place[item]], place[last] = last, place[item]
        place[item] = -1
