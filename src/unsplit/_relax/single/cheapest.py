"""The cheapest flow of a problem, with its dual prices, or the cut that shows there is none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.maxflow import Residual, max_flow, reached_from, slots_of, starved
from unsplit._model.numbers import Array, compact, dot
from unsplit._model.problem import Problem
from unsplit._relax.single.cycles import without_cycles
from unsplit._relax.single.solver import solve_transport
from unsplit._relax.single.transport import Transport, lower_by_arc, transport_of
from unsplit._runtime.clock import Clock


class CheapestFlow(NamedTuple):
    flow: Array
    """By arc. It has a cycle only where a lower bound forces one."""
    price: Array
    """By row: what one more unit of capacity would save, at most."""
    cost: int
    floor_price: Array
    """By row: what one unit less of a lower bound would save, at most."""


class Cut(NamedTuple):
    """The nodes `behind` must take in more than the arcs into them can carry.

    No cut falls shorter. The source is among them only if lower bounds push out too much.
    """

    behind: Array


def cheapest_flow(
    problem: Problem, capacity: Array, lower: Array, clock: Clock
) -> CheapestFlow | Cut:
    """The cheapest flow within `lower` and `capacity`, both by row and in that order of size."""
    lower = lower_by_arc(problem, lower)
    transport = transport_of(problem, capacity[problem.row], lower)
    optimum = solve_transport(transport, clock)
    if optimum is None:
        return _telling_cut(transport, clock)
    tail, head, cost = problem.tail, problem.head, problem.cost
    # In a cheapest flow, a cycle above the lower bounds costs nothing.
    free = np.flatnonzero((optimum.flow > 0) & (cost == 0))
    flow = without_cycles(problem, optimum.flow, free, clock) + lower
    gain = compact(optimum.potential[head] - optimum.potential[tail]) - cost
    price = compact(problem.by_row(np.maximum(gain, 0)))
    floor_price = compact(problem.by_row(np.where(lower > 0, np.maximum(-gain, 0), 0)))
    dtype = object if problem.demands.dtype == object else compact(flow).dtype
    return CheapestFlow(flow.astype(dtype, copy=False), price, dot(flow, cost), floor_price)


def _telling_cut(transport: Transport, clock: Clock) -> Cut:
    """Of the minimum cuts nearest the demands and nearest the source, that of fewer arcs."""
    _, tail, head, capacity, _, excess = transport
    slots = slots_of(len(excess), tail, head)
    left = max_flow(slots, Residual(slots.spread(capacity, 0 * capacity), excess), clock)
    sides = starved(slots, left), ~reached_from(slots, left.room > 0, left.excess > 0)
    return Cut(
        min(sides, key=lambda side: (side[transport.source], (side[head] > side[tail]).sum()))
    )
