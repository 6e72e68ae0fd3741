"""A network as a proof sees it: rows with limits, directed steps, and demands."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array, Rationals


class Setting:
    """Rows are the arcs, then the depots if their supplies matter.

    Amounts are Python integers over `scale`. A closed node's steps out leave from a copy of it,
    at which only its own routes start. Depots with rows are fed by one more node.
    """

    def __init__(self, network: Network) -> None:
        data = self.data = arrays_of(network)
        self._depots = data.depots if data.supplies_matter else data.depots[:0]
        amounts = data.demands, data.capacity, data.lower, data.supply
        self.scale = math.lcm(*(column.scale for column in amounts))
        self.row_count = len(data.tail) + len(self._depots)
        self.limited = np.append(data.limited, data.supply_limited[: len(self._depots)])
        self._leaving = np.arange(len(data.labels))
        closed = np.flatnonzero(data.closed_nodes)
        self._leaving[closed] = len(data.labels) + np.arange(len(closed))
        self.node_count = len(data.labels) + len(closed) + 1
        self.ends: list[int] = data.terminals.tolist()
        self.sizes = self._over_scale(data.demands)
        if len(self._depots):
            starts = np.full(len(self.ends), self.node_count - 1)
        else:
            origins = data.depots.repeat(len(self.ends)) if data.origins is None else data.origins
            starts, self.sizes[origins == data.terminals] = self._leaving[origins], 0
        self.starts: list[int] = starts.tolist()
        self.grain: int = math.gcd(*self.sizes.tolist())
        """Every load of whole demands is a multiple of this."""

    @cached_property
    def by_start(self) -> dict[int, list[int]]:
        """The demands that load anything, by the node at which they start."""
        by_start: dict[int, list[int]] = {}
        for demand in np.flatnonzero(self.sizes).tolist():
            by_start.setdefault(self.starts[demand], []).append(demand)
        return by_start

    @cached_property
    def capacity(self) -> Array:
        supply = self._over_scale(self.data.supply)[: len(self._depots)]
        return np.append(self._over_scale(self.data.capacity), supply)

    @cached_property
    def lower(self) -> Array:
        return np.append(self._over_scale(self.data.lower), np.zeros(len(self._depots), object))

    @cached_property
    def cost(self) -> Array:
        """By row, over the scale of the network's costs."""
        return np.append(self.data.cost.ints.astype(object), np.zeros(len(self._depots), object))

    @cached_property
    def steps(self) -> tuple[Array, Array, Array]:
        """The tail, head and row of each way to go from one node to the next."""
        data, depots = self.data, self._depots
        row = np.flatnonzero(~data.closed & (data.tail != data.head))
        tail, head = data.tail[row], data.head[row]
        if data.two_way:
            tail, head, row = np.append(tail, head), np.append(head, tail), np.append(row, row)
        supplies = np.tile(np.arange(len(data.tail), self.row_count), 2)
        return (
            np.append(self._leaving[tail], np.full(len(supplies), self.node_count - 1)),
            np.concatenate([head, depots, self._leaving[depots]]),
            np.append(row, supplies),
        )

    @cached_property
    def onward(self) -> Sequence[Sequence[tuple[int, int]]]:
        """By node: the head and the row of each step out."""
        return self._grouped(*self.steps)

    @cached_property
    def back(self) -> Sequence[Sequence[tuple[int, int]]]:
        """By node: the tail and the row of each step in."""
        tail, head, row = self.steps
        return self._grouped(head, tail, row)

    def reached(self, start: int, is_open: Sequence[bool]) -> set[int]:
        """The nodes to which the open rows lead."""
        reached, waiting, onward = {start}, [start], self.onward
        for node in waiting:
            for head, row in onward[node]:
                if is_open[row] and head not in reached:
                    reached.add(head)
                    waiting.append(head)
        return reached

    def _over_scale(self, column: Rationals) -> Array:
        ints = column.ints.astype(object)
        return ints if column.scale == self.scale else ints * (self.scale // column.scale)

    def _grouped(self, node: Array, other: Array, row: Array) -> list[list[tuple[int, int]]]:
        order = np.argsort(node, kind="stable")
        pairs = list(zip(other[order].tolist(), row[order].tolist(), strict=True))
        first = np.searchsorted(node[order], np.arange(self.node_count + 1)).tolist()
        return [pairs[start:stop] for start, stop in zip(first, first[1:], strict=False)]
