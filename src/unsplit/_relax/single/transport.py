"""The plain problem that the solvers take: excesses at nodes, and no lower bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import WORD, Array, compact, magnitude, sized_for, times, total
from unsplit._model.problem import HEADROOM, Problem
from unsplit._runtime.jit import kernel


class Transport(NamedTuple):
    """Send `excess[v]` out of each node, net, within the capacities. Excesses sum to 0."""

    source: int
    tail: Array
    head: Array
    capacity: Array
    cost: Array
    excess: Array

    @property
    def volume(self) -> int:
        return total(self.excess[self.excess > 0])

    @property
    def path_bound(self) -> int:
        """No simple path costs more."""
        return min(total(self.cost), magnitude(self.cost) * len(self.excess))

    def on(self, arcs: Array) -> Transport:
        """With these arcs only."""
        columns = (self.tail, self.head, self.capacity, self.cost)
        tail, head, capacity, cost = (column[arcs] for column in columns)
        return Transport(self.source, tail, head, capacity, cost, self.excess)


class Optimum(NamedTuple):
    """`cost + potential[tail] − potential[head]` is ≥ 0 below capacity and ≤ 0 above zero flow."""

    flow: Array
    potential: Array


def net_inflow(node_count: int, tail: Array, head: Array, flow: Array) -> Array:
    """What enters each node less what leaves it, however large the sums."""
    if flow.dtype != object and magnitude(flow) * len(flow) >= WORD:
        high = times(net_inflow(node_count, tail, head, flow >> 31), 1 << 31)
        return compact(high + net_inflow(node_count, tail, head, flow & 0x7FFFFFFF))
    inflow = np.zeros(node_count, flow.dtype)
    _add_up.sized(len(flow))(tail, head, flow, inflow)
    return inflow


@kernel
def _add_up(tail: Array, head: Array, flow: Array, inflow: Array) -> None:
    for arc in range(len(flow)):
        inflow[head[arc]] += flow[arc]
        inflow[tail[arc]] -= flow[arc]


def lower_by_arc(problem: Problem, lower: Array) -> Array:
    """The lower bounds that the relaxation keeps: none on two-way edges, loops or closed arcs."""
    return (
        np.zeros(len(problem.row), lower.dtype) if problem.network.two_way else lower[problem.row]
    )


def transport_of(problem: Problem, capacity: Array, lower: Array, factor: int = 1) -> Transport:
    """What is left to send once each arc carries `lower`, with it and the demands times `factor`.

    Both columns are by arc. A capacity that cannot bind is set just above the volume, so that it
    never gets a price.
    """
    most = factor * (problem.total_demand + total(lower))
    reach = HEADROOM * (most + factor)
    lower = sized_for(lower, reach) * factor
    excess = -sized_for(problem.need, reach) * factor
    excess[problem.source] += problem.total_demand * factor
    if lower.any():
        excess += net_inflow(problem.node_count, problem.tail, problem.head, lower)
    volume = total(excess[excess > 0])
    room = sized_for(capacity, max(reach, magnitude(capacity))) - lower
    if (room < 0).any():
        raise ValueError("a lower bound is above its capacity")
    room[(room >= volume) | (room + lower >= most)] = volume + 1
    room = sized_for(room, reach)
    return Transport(problem.source, problem.tail, problem.head, room, problem.cost, excess)
