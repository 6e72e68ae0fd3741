"""The cheapest of the flows with the least total overload, or with the least value left out.

Both are min-cost flows with *slack* arcs: one beside each arc for its overload, or one from the
source to each terminal for what it goes without. A first flow pays only for those. Its potentials
fix some arcs as empty or full, and a second flow is the cheapest on the rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array, Rationals, compact, dot, times
from unsplit._model.problem import Problem
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.single.cycles import cancel_cycles
from unsplit._relax.single.solver import solve_transport
from unsplit._relax.single.transport import Transport, net_inflow, transport_of
from unsplit._relax.values import exact_prices, unit_values
from unsplit._runtime.clock import Clock


class _Optimum(NamedTuple):
    """By arc of the transport. A gain is the head's potential less the tail's."""

    flow: Array
    level_potential: Array
    gain: Array
    """For the cost plus the least multiple of the level at which the flow is the cheapest."""


def least_total_overload(problem: Problem, clock: Clock) -> Relaxation | None:
    """None if a terminal is unreachable."""
    plain = _plain(problem)
    arcs = np.flatnonzero(plain.capacity < plain.volume)
    ample = np.full(len(arcs), plain.volume + 1, plain.capacity.dtype)
    transport = _with_arcs(plain, plain.tail[arcs], plain.head[arcs], ample, plain.cost[arcs])
    optimum = _level_then_cost(transport, np.ones(len(arcs), np.int64), clock)
    if optimum is None:
        return None
    flow, overload = np.split(optimum.flow, [len(plain.tail)])
    flow[arcs] += overload
    rise = optimum.level_potential[plain.head] - optimum.level_potential[plain.tail]
    level_price = Rationals(_row_prices(problem, rise)) if overload.any() else None
    return _relaxation(problem, flow, optimum, level_price, clock)


def least_unserved(problem: Problem, wanted: Array, clock: Clock) -> Relaxation:
    """Only the pieces that are `wanted` may be served.

    What one source can deliver is a polymatroid, so only the order of the values for each unit
    matters. Their ranks stand in for them, which keeps the costs small and whole.
    """
    values, value_unit = unit_values(problem)
    values, rank = np.unique(np.append(0, values), return_inverse=True)
    pieces, rank = np.flatnonzero(wanted), rank[1:][wanted]
    ends, sizes = problem.terminals[pieces], problem.demands[pieces]
    plain = _plain(problem)
    excess = np.zeros_like(plain.excess)
    np.subtract.at(excess, ends, sizes)
    excess[plain.source] -= excess.sum()
    starts = np.full_like(ends, plain.source)
    transport = _with_arcs(plain._replace(excess=excess), starts, ends, sizes, 0 * rank)
    optimum = _level_then_cost(transport, rank, clock)
    assert optimum is not None
    flow, missing = np.split(optimum.flow, [len(plain.tail)])
    served = np.zeros_like(problem.demands)
    served[pieces] = sizes - missing
    level_price = None
    if missing[rank > 0].any():
        above = optimum.level_potential - optimum.level_potential[plain.source]
        worth = values[np.clip(above, 0, len(values) - 1).astype(np.int64)]
        potential = exact_prices(worth, value_unit)
        rise = potential.ints[plain.head] - potential.ints[plain.tail]
        level_price = Rationals(_row_prices(problem, rise), potential.scale)
    return _relaxation(problem, flow, optimum, level_price, clock)._replace(served=served)


def _plain(problem: Problem) -> Transport:
    return transport_of(problem, problem.capacity[problem.row], np.zeros(len(problem.row), int))


def _with_arcs(plain: Transport, *columns: Array) -> Transport:
    old = plain.tail, plain.head, plain.capacity, plain.cost
    tail, head, capacity, cost = map(np.append, old, columns)
    return Transport(plain.source, tail, head, capacity, cost, plain.excess)


def _level_then_cost(transport: Transport, weights: Array, clock: Clock) -> _Optimum | None:
    """The last arcs add to the level, each by its weight."""
    tail, head = transport.tail, transport.head
    weight = np.append(np.zeros(len(tail) - len(weights), np.int64), weights)
    first = solve_transport(transport._replace(cost=weight), clock)
    if first is None:
        return None
    slack = weight - compact(first.potential[head] - first.potential[tail])
    full = np.where(slack < 0, first.flow, 0)
    excess = transport.excess + net_inflow(len(transport.excess), tail, head, full)
    free = np.where(slack == 0, transport.capacity, 0)
    second = solve_transport(transport._replace(capacity=free, excess=excess), clock)
    assert second is not None
    gain = compact(second.potential[head] - second.potential[tail])
    fixed = (slack != 0) & (transport.capacity > 0)
    wrong = (gain - transport.cost)[fixed] * np.sign(slack[fixed])
    multiple = int((-(-wrong // np.abs(slack[fixed]))).max(initial=0))
    return _Optimum(full + second.flow, first.potential, gain + times(weight - slack, multiple))


def _row_prices(problem: Problem, gain: Array) -> Array:
    price = problem.by_row(np.maximum(compact(gain), 0))
    return compact(np.where(problem.limited, price, 0))


def _relaxation(
    problem: Problem, flow: Array, optimum: _Optimum, level_price: Rationals | None, clock: Clock
) -> Relaxation:
    flow = cancel_cycles(problem, flow, clock)
    price = Rationals(_row_prices(problem, optimum.gain[: len(flow)] - problem.cost))
    return Relaxation(problem, flow, price, dot(flow, problem.cost), level_price=level_price)
