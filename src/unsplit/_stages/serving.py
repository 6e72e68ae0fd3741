"""The first routing of `serve`: whole demands near the fractional flow, that overload nothing."""

from __future__ import annotations

import numpy as np

from unsplit._graph.dag import support_dag
from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._graph.widest import widest_between
from unsplit._model.numbers import Array, Rationals, magnitude
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.values import unit_values
from unsplit._rounding import general
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel

_FILLING_STEPS = 10_000_000
"""Arcs times the searches for a path with room. The search proper goes on from there."""
_STEPS_TO_START = 2_000


def fits_alone(problem: Problem, room: Array) -> Array:
    """By piece: some path has room for it. `room` is by row."""
    ends, trips = (problem.tail, problem.head), (problem.origins, problem.terminals)
    widest = widest_between(
        problem.node_count, ends, room[problem.row], trips, problem.total_demand
    )
    fits: Array = widest >= problem.demands
    return fits


def paths_of_served(relaxed: Relaxation, clock: Clock) -> Paths:
    """By piece, for one source: the rounding of what is delivered; empty if that is under half."""
    problem, served = relaxed.problem, relaxed.served
    assert served is not None
    pieces, (start, stop) = np.flatnonzero(served), np.zeros((2, len(served)), np.int64)
    if not len(pieces):
        return Paths(np.zeros(0, np.int32), start, stop)
    ends, delivered = (problem.tail, problem.head), (problem.terminals[pieces], served[pieces])
    dag = support_dag(problem.node_count, problem.source, ends, relaxed.flow, *delivered)
    assert dag is not None
    arcs, start[pieces], stop[pieces] = general.round_upper(dag, clock)
    return Paths(arcs, start, np.where(2 * served >= problem.demands, stop, start))


def trimmed_and_filled(problem: Problem, hint: Paths, clock: Clock) -> Paths:
    """The hint's paths while they fit, and then the cheapest with room; empty where none has.

    Pieces come by their value for each unit, and then by their size.
    """
    sizes = Rationals(problem.demands, problem.total_demand or 1).floats()
    order = np.lexsort((-sizes, -unit_values(problem)[0].astype(np.float32)))
    order = order[problem.values.ints[order] > 0]
    room, kept = problem.capacity.copy(), np.zeros(len(order), bool)
    keep = _keep_what_fits.sized(2 * int(hint.lengths.sum()))
    keep(hint.select(order), problem.demands[order], problem.row, room, kept)
    start, stop = hint.start.copy(), hint.start.copy()
    stop[order[kept]] = hint.stop[order[kept]]
    waiting, parts, used = order[~kept], [hint.arcs], len(hint.arcs)
    if len(waiting):
        waiting = waiting[fits_alone(problem, room)[waiting]]
    graph = digraph(problem.node_count, problem.tail, problem.head)
    cost = Rationals(problem.cost, magnitude(problem.cost) or 1).floats() + 1e-9
    for piece in waiting[: _FILLING_STEPS // (len(cost) + _STEPS_TO_START)].tolist():
        if clock.remaining() <= 0:
            break
        size, end = problem.demands[piece], problem.terminals[piece : piece + 1]
        length = np.where(room[problem.row] >= size, cost, np.inf)
        tree = shortest_tree(graph, int(problem.origins[piece]), length)
        if np.isfinite(tree.distance[end[0]]):
            parts.append(tree_paths(graph, tree, end)[0])
            room[problem.row[parts[-1]]] -= size
            start[piece], stop[piece] = used, (used := used + len(parts[-1]))
    return Paths(np.concatenate(parts), start, stop)


@kernel
def _keep_what_fits(paths: Paths, sizes: Array, row: Array, room: Array, kept: Array) -> None:
    for piece in range(len(sizes)):
        arcs = paths.arcs[paths.start[piece] : paths.stop[piece]]
        kept[piece] = len(arcs) > 0
        for arc in arcs:
            kept[piece] &= room[row[arc]] >= sizes[piece]
        if kept[piece]:
            for arc in arcs:
                room[row[arc]] -= sizes[piece]
