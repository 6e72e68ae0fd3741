"""A network as the algorithms see it: directed, with every amount an integer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.numbers import (
    Array,
    Number,
    Rationals,
    magnitude,
    ratio,
    simplest,
    sized_for,
    total,
)

HEADROOM = 8
"""Amounts are int64 only if this many times their sum fits a word."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Arcs carry routes; *rows* hold the limits on them.

    Rows are the network's arcs, in order, and then one row for each depot whose supply matters;
    a root node, the last, then feeds each depot by one arc. A two-way edge is one row and two
    arcs. Closed arcs and loops have a row and no arc. No arc leads on from a closed node; if it is
    one of several origins, its routes start at a copy of it, which no arc enters.

    *Pieces* are what is routed: each positive demand, cut into `max_paths` equal and adjacent
    parts, but for those that end where they start. Amounts are multiples of `1 / scale`, all int64
    or all Python integers. Costs are multiples of `1 / cost_scale`; they are int64 unless one
    alone passes a word, so a sum of them may still overflow.
    """

    network: Network
    node_count: int
    departure: Array
    """By the network's demand: the node at which its routes start."""
    tail: Array
    head: Array
    row: Array
    backward: Array
    """True for the arcs that run from an edge's head to its tail."""
    cost: Array
    capacity: Array
    """By row, and cut down to all demands plus all lower bounds, which no flow needs to pass."""
    limited: Array
    lower: Array
    terminals: Array
    demands: Array
    owner: Array
    """The position of each piece's demand in the network."""
    scale: int
    cost_scale: int
    max_paths: int

    @classmethod
    def of(cls, network: Network, *, scale: int = 1, max_paths: int = 1) -> Problem:
        """The problem over a multiple of `scale`."""
        data = arrays_of(network)
        columns = [data.demands, data.capacity, data.lower]
        columns += [data.supply] * data.supplies_matter
        scale = math.lcm(scale, max_paths * data.demands.scale, *(c.scale for c in columns))
        capacity, limited, lower = data.capacity.over(scale), data.limited, data.lower.over(scale)
        tail, head, cost, row, backward = _open_arcs(data)
        node_count = len(data.labels)
        if data.origins is None:
            starts = departure = data.depots[:1].repeat(len(data.terminals))
        else:
            starts, leaving = data.origins, _leaving(data, data.origins)
            tail, departure, node_count = leaving[tail], leaving[starts], int(leaving.max()) + 1
            node_count = max(node_count, len(data.labels))
        if data.supplies_matter:
            node_count, root, count = node_count + 1, node_count, len(data.depots)
            starts = departure = np.full_like(departure, root)
            tail = np.append(tail, np.full(count, root, np.int32))
            backward = np.append(backward, np.zeros(count, bool))
            head = np.append(head, data.depots)
            cost = np.append(cost, np.zeros(count, cost.dtype))
            row = np.append(row, np.arange(count, dtype=np.int32) + len(data.tail))
            capacity = np.append(capacity, data.supply.over(scale))
            limited = np.append(limited, data.supply_limited)
            lower = np.append(lower, np.zeros(count, lower.dtype))

        routed = np.flatnonzero((data.demands.ints > 0) & (data.terminals != starts))
        owner = np.repeat(routed, max_paths)
        demands = data.demands.over(scale // max_paths)[owner]
        most = total(demands) + total(lower)
        reach = HEADROOM * most
        capacity = np.minimum(sized_for(capacity, max(reach, magnitude(capacity))), most)
        capacity = sized_for(capacity, reach)
        capacity[~limited] = most
        return cls(
            network=network,
            node_count=node_count,
            departure=departure,
            tail=tail,
            head=head,
            row=row,
            backward=backward,
            cost=cost,
            capacity=capacity,
            limited=limited,
            lower=sized_for(lower, reach),
            terminals=data.terminals[owner],
            demands=sized_for(demands, reach),
            owner=owner,
            scale=scale,
            cost_scale=data.cost.scale,
            max_paths=max_paths,
        )

    @property
    def has_one_source(self) -> bool:
        return arrays_of(self.network).origins is None

    @cached_property
    def source(self) -> int:
        """Where all routes start. There must be one such node."""
        data = arrays_of(self.network)
        return self.node_count - 1 if data.supplies_matter else int(data.depots[0])

    @cached_property
    def origins(self) -> Array:
        """By piece: the node at which it starts."""
        origins: Array = self.departure[self.owner]
        return origins

    @cached_property
    def values(self) -> Rationals:
        """By piece: what serving its demand is worth."""
        return arrays_of(self.network).worth.take(self.owner)

    @cached_property
    def total_demand(self) -> int:
        return total(self.demands)

    @cached_property
    def true_capacity(self) -> Array:
        """By row and not cut down, so perhaps Python integers; 0 where `limited` is False."""
        data = arrays_of(self.network)
        columns = [data.capacity, *[data.supply] * data.supplies_matter]
        return np.concatenate([column.over(self.scale) for column in columns])

    @cached_property
    def need(self) -> Array:
        """The demand at each node."""
        need = np.zeros(self.node_count, self.demands.dtype)
        np.add.at(need, self.terminals, self.demands)
        return need

    @property
    def arcs_are_rows(self) -> bool:
        """Arc `a` is row `a`."""
        return len(self.row) == len(self.capacity) and not self.network.two_way

    def by_row(self, by_arc: Array) -> Array:
        """Amounts on arcs, summed over each row."""
        if self.arcs_are_rows:
            return by_arc
        by_row = np.zeros(len(self.capacity), by_arc.dtype)
        np.add.at(by_row, self.row, by_arc)
        return by_row

    def amount(self, ints: int) -> Number:
        """An amount in the network's own units."""
        return ratio(ints, self.scale)

    def price(self, ints: int) -> Number:
        """A sum of amounts times costs, in the network's own units."""
        return ratio(ints, self.scale * self.cost_scale)

    def overload(self, load: Array) -> int:
        """The most by which a row's load exceeds its capacity."""
        return int((load - self.capacity).max(initial=0))

    def total_overload(self, load: Array) -> int:
        return total(np.maximum(load - self.capacity, 0))

    def shortfall(self, load: Array) -> int:
        return int((self.lower - load).max(initial=0))

    def congestion(self, load: Array) -> Number:
        """The largest load/capacity. No load may lie on a capacity of 0."""
        capacity, rows = self.true_capacity, np.flatnonzero(self.limited & (load > 0))
        if len(rows) and object not in (load.dtype, capacity.dtype):  # floats find the candidates
            use = load[rows] / capacity[rows]
            rows = rows[use >= use.max() * (1 - 1e-9)]
        pairs = set(zip(load[rows].tolist(), capacity[rows].tolist(), strict=True))
        return simplest(max((Fraction(*pair) for pair in pairs), default=Fraction(0)))

    @cached_property
    def grain(self) -> int:
        """Every load is a multiple of this."""
        return int(np.gcd.reduce(self.demands, initial=0)) or 1 if self.max_paths == 1 else 1

    @cached_property
    def cost_grain(self) -> int:
        """While pieces keep their amounts, every routing's cost is a multiple of this."""
        return int(np.gcd.reduce(self.demands)) * int(np.gcd.reduce(self.cost)) or 1

    @cached_property
    def row_cost(self) -> Array:
        cost = arrays_of(self.network).cost.ints
        depots = len(self.capacity) - len(cost)
        return np.append(cost, np.zeros(depots, cost.dtype)) if depots else cost

    def row_name(self, row: int) -> str:
        data = arrays_of(self.network)
        if row < len(data.tail):
            return self.network.arc_name(row)
        return f"the supply of depot {data.labels.text(data.depots[row - len(data.tail)])}"


def _open_arcs(data: NetworkArrays) -> tuple[Array, Array, Array, Array, Array]:
    """The tail, head, cost, row and direction of each arc that a route may use."""
    columns = [data.tail, data.head, data.cost.ints, np.arange(len(data.tail), dtype=np.int32)]
    columns = _where(
        ~data.closed & (data.tail != data.head), [*columns, np.zeros_like(data.closed)]
    )
    if data.two_way:
        tail, head, cost, row, forward = columns
        turned = zip(columns, (head, tail, cost, row, ~forward), strict=True)
        columns = [np.concatenate(pair) for pair in turned]
    if data.closed_nodes.any():
        sends = np.zeros_like(data.closed_nodes)
        sends[data.depots if data.origins is None else data.origins] = True
        barred = (data.closed_nodes & ~sends)[columns[0]]
        if data.origins is None:
            barred |= (data.closed_nodes & sends)[columns[1]]
        columns = _where(~barred, columns)
    tail, head, cost, row, backward = columns
    return tail, head, cost, row, backward


def _where(kept: Array, columns: list[Array]) -> list[Array]:
    return columns if kept.all() else [column[kept] for column in columns]


def _leaving(data: NetworkArrays, origins: Array) -> Array:
    """By node: the node that its arcs out leave from, which is a copy for a closed origin."""
    leaving = np.arange(len(data.labels), dtype=np.int32)
    copied = np.unique(origins[data.closed_nodes[origins]])
    leaving[copied] = len(leaving) + np.arange(len(copied))
    return leaving
