"""Routes that need no flow: the cheapest paths, and the cheapest with room."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, magnitude
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._oracle import Barring, Oracle, tied
from unsplit._relax.values import unit_values
from unsplit._runtime.clock import Clock, OutOfTime
from unsplit._runtime.jit import kernel

_FILLING_STEPS, _STEPS_TO_START = 10_000_000, 100_000
"""Arcs times the searches for a path with room. The search proper goes on from there."""
_MOST_ROUTED = 1 << 26


class _Trees(NamedTuple):
    """By node: its arc toward a root, and that by which it is reached from there."""

    tail: Array
    head: Array
    toward: Array
    reached_by: Array
    mark: Array


def unit_costs(problem: Problem) -> Array:
    """By row, as floats up to 1."""
    return Rationals(problem.row_cost.per_unit, magnitude(problem.row_cost.per_unit) or 1).floats()


def cheapest_paths(problem: Problem, demands: Array, closed: Array) -> Paths:
    """For these demands, off the closed rows; empty where no allowed path leads."""
    return Oracle(problem, demands).cheapest(tied(unit_costs(problem), closed)).paths


def idle_paths(problem: Problem, clock: Clock | None = None) -> tuple[Array, Paths]:
    """The demands of zero and those that end where they start, and a path for each.

    It is the cheapest, if the clock allows.
    """
    ends, closed = arrays_of(problem.network).terminals, np.zeros(len(problem.capacity), bool)
    idle = np.flatnonzero(np.bincount(problem.owner, minlength=len(ends)) == 0)
    apart = np.flatnonzero(problem.node[problem.departure[idle]] != ends[idle])
    if not len(apart):
        return idle, Paths.empty(len(idle))
    try:
        oracle = Oracle(problem, idle[apart])
        found = (clock or Clock()).supervise(
            [lambda: oracle.cheapest(problem.row_cost.per_unit).paths]
        )[0]
    except OutOfTime:
        found = hasty_paths(problem, idle[apart], closed)
    return idle, Paths.empty(len(idle)).replaced(apart, found)


def hasty_paths(problem: Problem, demands: Array, closed: Array) -> Paths:
    """From two trees in all: toward one node, until the way from there is met."""
    rules = problem.commodities
    trips = rules.origin[demands], rules.terminal[demands]
    arcs = np.flatnonzero(~closed[problem.row]).astype(np.int32)
    ends, root = (problem.tail[arcs], problem.head[arcs]), int(np.median(trips[0]))
    length = tied(unit_costs(problem), closed)[problem.row[arcs]]
    graphs = (digraph(problem.node_count, *pair) for pair in (ends[::-1], ends))
    toward, reached_by = (shortest_tree(graph, root, length).parent for graph in graphs)
    trees = _Trees(*ends, toward, reached_by, np.full(problem.node_count, -1))
    room = min(2 * len(demands) * problem.node_count, _MOST_ROUTED)
    found = Paths.empty(len(demands))._replace(arcs=np.empty(room, np.int32))
    _join.sized(100 * len(demands))(trees, trips, found)
    found = found._replace(arcs=arcs[found.arcs[: found.stop.max(initial=0)]])
    others = np.flatnonzero(~rules.allows(demands, found))
    return found.replaced(others, cheapest_paths(problem, demands[others], closed))


@kernel
def _join(trees: _Trees, trips: tuple[Array, Array], found: Paths) -> None:
    (tail, head, toward, reached_by, mark), used = trees, 0
    for trip in range(len(found.start)):
        if used + 2 * len(mark) > len(found.arcs):
            return
        node, steps, stop = trips[1][trip], 0, used
        mark[node] = trip * len(mark)  # and, added to that, the arcs still to go
        while reached_by[node] >= 0:
            node, steps = tail[reached_by[node]], steps + 1
            mark[node] = trip * len(mark) + steps
        node = trips[0][trip]
        while mark[node] < trip * len(mark) and toward[node] >= 0:
            found.arcs[stop], node, stop = toward[node], head[toward[node]], stop + 1
        last, node = stop + mark[node] - trip * len(mark), trips[1][trip]
        for slot in range(last - 1, stop - 1, -1):
            found.arcs[slot], node = reached_by[node], tail[reached_by[node]]
        if last >= stop:
            found.start[trip], found.stop[trip], used = used, last, last


def trimmed_and_filled(problem: Problem, hint: Paths, clock: Clock) -> Paths:
    """The hint's paths while they fit, and then the cheapest with room; empty where none has."""
    order = by_value(problem)
    waiting = order[((problem.values.ints > 0) | problem.is_pinned)[order]]
    room, paths, steps = problem.capacity.copy(), Paths.empty(len(order)), _FILLING_STEPS
    pieces, offered = waiting, hint.select(waiting)
    while len(pieces):
        kept = kept_while_they_fit(problem, offered, problem.demands[pieces], room)
        paths = paths.replaced(pieces[kept], offered.select(kept).packed())
        is_hopeless = (offered.lengths == 0) & (pieces is not waiting)
        waiting = np.append(pieces[~kept & ~is_hopeless], waiting[len(pieces) :])
        pieces = waiting[: max(steps, 0) // (len(problem.row) + 1) * (clock.remaining() > 0)]
        offered = with_room(problem, pieces, problem.demands[pieces], room) if len(pieces) else hint
        steps -= len(pieces) * len(problem.row) // 4 + _STEPS_TO_START
    is_whole = (paths.lengths > 0).reshape(-1, problem.max_paths).all(axis=1)
    return paths.only(is_whole.repeat(problem.max_paths))


def by_value(problem: Problem) -> Array:
    """The pinned pieces, and then the others by their value for each unit and by their size."""
    sizes = Rationals(problem.demands, problem.total_demand or 1).floats()
    return np.lexsort((-sizes, -unit_values(problem)[0].astype(np.float32), ~problem.is_pinned))


def kept_while_they_fit(problem: Problem, paths: Paths, amounts: Array, room: Array) -> Array:
    """By path, in their order. What is kept is taken out of `room`."""
    kept = np.zeros(len(amounts), bool)
    _keep_what_fits.sized(2 * int(paths.lengths.sum()))(paths, amounts, problem.row, room, kept)
    return kept


def with_room(problem: Problem, pieces: Array, amounts: Array, room: Array) -> Paths:
    """For each of these pieces alone, its cheapest allowed path on rows that hold its amount."""
    widths = np.unique(amounts)
    rank, opens = (len(widths) - np.searchsorted(widths, a, "right") for a in (amounts, room))
    oracle = Oracle(
        problem, problem.owner[pieces], Barring(*(a.astype(np.int32) for a in (rank, opens)))
    )
    return oracle.cheapest(tied(unit_costs(problem), opens == len(widths))).paths


@kernel
def _keep_what_fits(paths: Paths, sizes: Array, row: Array, room: Array, kept: Array) -> None:
    for piece in range(len(sizes)):
        arcs = paths.arcs[paths.start[piece] : paths.stop[piece]]
        kept[piece] = len(arcs) > 0
        for arc in arcs:
            room[row[arc]] -= sizes[piece]
            kept[piece] &= room[row[arc]] >= 0
        for arc in arcs[: 0 if kept[piece] else len(arcs)]:
            room[row[arc]] += sizes[piece]
