"""Turning a flow with solver noise into an exact one close by."""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from unsplit._graph.maxflow import Residual, max_flow, slots_of
from unsplit._graph.preorder import parents, preorder, subtree_sums
from unsplit._graph.shortest import digraph, widest_tree
from unsplit._model.errors import InputError
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, magnitude, short_text, sized_for, total
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind
from unsplit._relax.single.transport import net_inflow
from unsplit._runtime.clock import Clock

_MANY_ARCS = 100_000
"""Past this, shortest paths for every error take too long, and one tree takes the far ones."""
_NEAR_PHASES = 8


class Noise(NamedTuple):
    """What counts as noise, in a problem's units."""

    tolerance: int
    per_arc: int


def imbalance(problem: Problem, flow: Array) -> Array:
    """What is left over at each node; negative where flow is missing."""
    error: Array = net_inflow(problem.node_count, problem.tail, problem.head, flow) - problem.need
    error[problem.source] += problem.total_demand
    return error


def repaired(problem: Problem, flow: Array, error: Array, noise: Noise) -> Array:
    """Empty the arcs that carry only noise, then send each node's error along the others.

    Emptied arcs come back only if that fails, and arcs that never had flow only after them.
    """
    positive = flow > 0
    solid = flow > _noise_level(problem, flow, error, noise)
    flow = np.where(solid, flow, 0)
    near = min(noise.tolerance, 4 * max(magnitude(error), noise.per_arc))
    if (rounded := _on_grid(problem, flow, near)) is not None:
        return rounded
    if solid.sum() > _MANY_ARCS:
        arcs = np.flatnonzero(solid)
        flow = _along_widest_tree(problem, _rebalanced(problem, flow, arcs, _NEAR_PHASES)[0], arcs)
    for usable in (solid, positive, np.ones_like(solid)):
        flow, error = _rebalanced(problem, flow, np.flatnonzero(usable))
        if not error.any():
            return flow
    node = int(np.flatnonzero(error < 0)[0])
    name = arrays_of(problem.network).labels.text(node)
    amount = short_text(problem.amount(-error[node]))
    raise InputError(f"node {name} lacks {amount}, and no path leads there to make it up", "flow")


def _on_grid(problem: Problem, flow: Array, near: int) -> Array | None:
    """The flow rounded to the network's own grid, if that is near and valid.

    A solver's optimum is a vertex, which lies on that grid, so this often finds it exactly.
    """
    step = problem.scale // Problem.of(problem.network).scale
    flow = sized_for(flow, magnitude(flow) + step)
    rounded: Array = (flow + step // 2) // step * step
    change = (rounded - flow)[problem.resources.kind[problem.row] == Kind.ARC]
    return None if magnitude(change) > near or imbalance(problem, rounded).any() else rounded


def _noise_level(problem: Problem, flow: Array, error: Array, noise: Noise) -> Array:
    """By arc, the most that is noise: the size of the errors at its ends, or of those all over."""
    size = np.minimum(
        abs(sized_for(error, max(magnitude(error), 16 * noise.tolerance))), noise.tolerance
    )
    size[problem.source] = 0
    touched = np.zeros(len(size), bool)
    touched[problem.head[flow != 0]] = True
    usual = int(np.sort(size[touched])[(touched.sum() - 1) // 2]) if touched.any() else 0
    level = max(8 * usual, 4 * noise.per_arc, -2 * int(flow.min(initial=0)))
    at_ends = 2 * np.maximum(size[problem.tail], size[problem.head])
    bounded: Array = np.clip(at_ends, min(level, noise.tolerance), noise.tolerance)
    return bounded


def _along_widest_tree(problem: Problem, flow: Array, arcs: Array) -> Array:
    """Send each node's error to the source over the fullest arcs, as far as they stay positive."""
    error = imbalance(problem, flow)
    flow, error = (sized_for(a, magnitude(flow) + total(abs(error))) for a in (flow, error))
    graph = digraph(problem.node_count, problem.tail[arcs], problem.head[arcs])
    last = widest_tree(graph, problem.source, flow[arcs], magnitude(flow)).parent
    tree = preorder(parents(graph.tail, last, problem.source))
    links = arcs[last[last >= 0]]
    flow[links] = np.maximum(flow[links] - subtree_sums(tree, error)[last >= 0], 0)
    return flow


def _rebalanced(
    problem: Problem, flow: Array, arcs: Array, phases: int = sys.maxsize
) -> tuple[Array, Array]:
    """The flow with as much of its error as these arcs can carry sent away, and the error left."""
    error = imbalance(problem, flow)
    volume = total(error[error > 0])
    flow, error = (sized_for(a, 2 * (magnitude(flow) + volume)) for a in (flow, error))
    slots = slots_of(problem.node_count, problem.tail[arcs], problem.head[arcs])
    room = slots.spread(np.full(len(arcs), volume, flow.dtype), flow[arcs])
    left = max_flow(slots, Residual(room, error), Clock(), phases)
    flow[arcs] = left.room[slots.twin[slots.forward]]
    return flow, left.excess
