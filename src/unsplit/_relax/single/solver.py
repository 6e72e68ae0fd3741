"""The choice of solver for a transport problem."""

from __future__ import annotations

import numpy as np

from unsplit._model.numbers import Array, compact, times
from unsplit._relax.single.dual.simplex import WideCuts, dual_simplex, sketch_of
from unsplit._relax.single.lemon import lemon_takes, network_simplex
from unsplit._relax.single.path_tree import path_tree
from unsplit._relax.single.transport import Optimum, Transport
from unsplit._runtime.clock import Clock
from unsplit._runtime.isolated import Isolated

SMALL = 500_000_000
"""Nodes times arcs. Up to here LEMON usually ends before a compiler or a child could start."""

_WORST_SECONDS = 1e-8
"""For each node times arc: LEMON's time on the worst shape found, a chain of parallel arcs."""


def solve_transport(transport: Transport, clock: Clock) -> Optimum | None:
    """The cheapest flow, or None if there is none."""
    clock.check()
    flow = np.zeros_like(transport.capacity)
    if not transport.volume:
        return Optimum(flow, np.zeros(len(transport.excess), np.int64))
    arcs = np.flatnonzero(transport.capacity > 0)
    if not len(arcs):
        return None
    least, unit, cost_unit = _in_lowest_terms(transport.on(arcs))
    if not least.cost.any():  # any flow is cheapest, so take that of the shortest routes
        least, cost_unit = least._replace(cost=least.cost + 1), 0
    optimum = _solve(least, clock)
    if optimum is None:
        return None
    flow[arcs] = times(optimum.flow, unit)
    return Optimum(flow, times(optimum.potential, cost_unit))


def _solve(transport: Transport, clock: Clock) -> Optimum | None:
    size, in_a_word = len(transport.excess) * len(transport.tail), lemon_takes(transport)
    if in_a_word and size <= SMALL:
        in_time = size * _WORST_SECONDS < clock.remaining() + 1
        return network_simplex(transport) if in_time else _in_a_child(transport, clock)
    sketch = sketch_of(transport)
    tree = path_tree(sketch)
    if tree.misses_a_deficit(transport):
        return None
    try:
        return tree.optimum(transport) or dual_simplex(transport, sketch, tree, clock, in_a_word)
    except WideCuts:
        return tree.restored(_in_a_child(tree.renumbered(transport), clock))


def _in_a_child(transport: Transport, clock: Clock) -> Optimum | None:
    """LEMON holds the GIL, so only killing its process can stop it."""
    with Isolated(network_simplex, transport) as call:
        optimum: Optimum | None = call.result(clock)
    return optimum


def _in_lowest_terms(transport: Transport) -> tuple[Transport, int, int]:
    """The problem with amounts and costs divided by their common factors, and those factors."""
    volume = transport.volume
    binds = transport.capacity < volume
    unit = _common_factor(np.concatenate([transport.excess, transport.capacity[binds]]))
    capacity = transport.capacity // unit
    capacity[~binds] = volume // unit + 1
    cost_unit = _common_factor(transport.cost)
    capacity, excess = compact(capacity), compact(transport.excess // unit)
    cost = compact(transport.cost // cost_unit)
    return transport._replace(capacity=capacity, cost=cost, excess=excess), unit, cost_unit


def _common_factor(ints: Array) -> int:
    return int(np.gcd.reduce(ints, initial=0)) or 1
