"""Items grouped by a small integer key: the arcs at each node, the terminals on it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unsplit._runtime.jit import kernel, no_negative_indices

Array: TypeAlias = NDArray[Any]


class Groups(NamedTuple):
    """The items with key `v` are `items[start[v]:start[v + 1]]`, in ascending order."""

    start: Array
    items: Array


def group_by(keys: Array, key_count: int) -> Groups:
    """Group positions by their int32 keys: `group_by(tail, n)` lists each node's arcs out."""
    groups = Groups(np.zeros(key_count + 2, np.int32), np.empty(len(keys), np.int32))
    _counting_sort(keys, groups)
    return Groups(groups.start[:-1], groups.items)


def each_group(keys: Array, key_count: int) -> Iterator[tuple[int, Array]]:
    """Each key that occurs, and its positions."""
    start, items = group_by(keys, key_count)
    for key in np.flatnonzero(np.diff(start)).tolist():
        yield key, items[start[key] : start[key + 1]]


@kernel
def _counting_sort(keys: Array, groups: Groups) -> None:
    no_negative_indices()
    start, items = groups
    for item in range(len(keys)):
        start[keys[item] + 2] += 1
    for key in range(2, len(start)):
        start[key] += start[key - 1]
    for item in range(len(keys)):
        items[start[keys[item] + 1]] = item
        start[keys[item] + 1] += 1


def sort_run(keys: Array, first: int, stop: int) -> None:
    """In a kernel: Shell's sort, which is insertion at most nodes and not quadratic at a hub."""
    gap = 1
    while 9 * gap < stop - first:
        gap = 3 * gap + 1
    while gap:
        for place in range(first + gap, stop):
            key = keys[place]
            while place - gap >= first and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3
