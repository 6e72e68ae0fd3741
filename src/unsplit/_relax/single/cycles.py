"""Cancelling a flow's cycles."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from unsplit._graph.shortest import Digraph, digraph
from unsplit._model.numbers import Array
from unsplit._model.problem import Problem
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel

_UNSEEN, _DONE = -1, -2


class _Search(NamedTuple):
    depth: Array
    """Each node's place on the search path, `_UNSEEN`, or `_DONE` once no cycle can pass it."""
    current: Array
    path: Array
    """The arc out of the node at each depth."""


def cancel_cycles(problem: Problem, flow: Array, clock: Clock | None = None) -> Array:
    """An acyclic flow, by arc, that meets the same demands and is nowhere larger."""
    acyclic = without_cycles(problem, flow, np.flatnonzero(flow > 0), clock or Clock())
    return acyclic.astype(problem.demands.dtype, copy=False)


def without_cycles(problem: Problem, flow: Array, arcs: Array, clock: Clock) -> Array:
    """The flow, less every cycle among these arcs."""
    flow = flow.copy()
    if len(arcs) > 1:
        ends = np.concatenate([problem.tail[arcs], problem.head[arcs]])
        used = np.zeros(problem.node_count, bool)
        used[ends] = True
        count = int(used.sum())
        graph = digraph(count, *np.split(np.cumsum(used, dtype=np.int32)[ends] - 1, 2))
        depth, path = np.full(count, _UNSEEN, np.int32), np.zeros(count, np.int32)
        amounts = flow[arcs]
        search = _Search(depth, graph.out.start[:-1].copy(), path)
        clock.run(functools.partial(_cancel.sized(8 * len(arcs)), graph, amounts, search))
        flow[arcs] = amounts
    return flow


@kernel
def _cancel(graph: Digraph, flow: Array, search: _Search, stop: Array) -> None:
    """Search depth first. Each cycle met empties an arc, and the search backs up to that arc."""
    depth, current, path = search
    for first in range(len(depth)):
        if depth[first] != _UNSEEN:
            continue
        node, top = first, 0
        depth[node] = 0
        while top >= 0 and not stop[0]:
            if current[node] == graph.out.start[node + 1]:
                depth[node] = _DONE
                top -= 1
                node = graph.tail[path[max(top, 0)]]
                continue
            arc = graph.out.items[current[node]]
            ahead = graph.head[arc]
            path[top] = arc
            if flow[arc] == 0 or depth[ahead] == _DONE:
                current[node] += 1
            elif depth[ahead] == _UNSEEN:
                node, top = ahead, top + 1
                depth[node] = top
            else:
                emptied = _empty_one(flow, path, depth[ahead], top)
                for place in range(emptied, top):
                    depth[graph.head[path[place]]] = _UNSEEN
                node, top = graph.tail[path[emptied]], emptied


def _empty_one(flow: Array, path: Array, first: int, last: int) -> int:
    """Take the most that can go off a cycle of the path; returns the first place emptied."""
    narrowest = first
    for place in range(first, last + 1):
        if flow[path[place]] < flow[path[narrowest]]:
            narrowest = place
    amount = flow[path[narrowest]]
    for place in range(first, last + 1):
        flow[path[place]] -= amount
    return narrowest
