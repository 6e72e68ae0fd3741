"""Cuts that whole demands may be too much for, as arrays of rows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unsplit._bounds.limits import Limits
from unsplit._graph.maxflow import Residual, Slots, max_flow, reached_from, starved
from unsplit._model.numbers import Array, Rationals
from unsplit._model.problem import Problem
from unsplit._runtime.clock import Clock

_STARS = 3


def tight_cuts(limits: Limits, slots: Slots) -> Iterator[Array]:
    problem = limits.problem
    for ends, side in ((problem.origins, problem.tail), (problem.terminals, problem.head)):
        yield from _stars(limits, ends, side)
    if not problem.has_one_source:
        return
    high, sizes = limits.high[problem.row], np.sort(problem.demands)
    shrunk = np.where(limits.binding[problem.row], high - high // 4, high)
    yield from _least_cuts(problem, slots, shrunk, problem.demands)
    for least in dict.fromkeys(sizes[[0, len(sizes) // 2, 9 * len(sizes) // 10]].tolist()):
        holds = np.searchsorted(np.cumsum(sizes[sizes >= least]), high, side="right")
        yield from _least_cuts(problem, slots, holds, (problem.demands >= least).astype(np.int64))


def crossing(problem: Problem, slots: Slots, cut: Array) -> Array:
    """The pieces that have no path round the cut."""
    is_open = ~np.isin(problem.row, cut)
    is_open, crosses = slots.spread(is_open, is_open & False), np.zeros(len(problem.demands), bool)
    for origin in np.unique(problem.origins):
        reached = reached_from(slots, is_open, np.arange(problem.node_count) == origin)
        crosses |= (problem.origins == origin) & ~reached[problem.terminals]
    return np.flatnonzero(crosses)


def _stars(limits: Limits, ends: Array, side: Array) -> Iterator[Array]:
    """The arcs at the nodes whose own demands would fill them most, if each wasted the largest."""
    problem, count = limits.problem, limits.problem.node_count
    size, room = (
        Rationals(a, problem.total_demand).floats() for a in (problem.demands, limits.high)
    )
    largest = np.zeros(count)
    np.maximum.at(largest, ends, size)
    wanted = np.bincount(ends, size, count) + largest * np.bincount(side, minlength=count)
    use = wanted / (np.bincount(side, room[problem.row], count) + 1e-300)
    use[np.bincount(ends, minlength=count) < 2] = 0
    for node in np.argsort(-use, kind="stable")[:_STARS]:
        if use[node] > 1:
            yield np.unique(problem.row[side == node])


def _least_cuts(problem: Problem, slots: Slots, room: Array, amounts: Array) -> Iterator[Array]:
    """If these amounts do not fit this room: the minimum cuts nearest to either end."""
    excess = np.zeros(problem.node_count, amounts.dtype)
    np.subtract.at(excess, problem.terminals, amounts)
    excess[problem.source] = amounts.sum()
    left = max_flow(slots, Residual(slots.spread(room, 0 * room), excess), Clock())
    if left.excess.any():
        for behind in (starved(slots, left), ~reached_from(slots, left.room > 0, left.excess > 0)):
            yield np.unique(problem.row[behind[problem.head] > behind[problem.tail]])
