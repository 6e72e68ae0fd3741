"""Each origin's flow, and all of them side by side as one flow from one source."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._graph.dag import Dag, support_dag
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.relaxation import OriginFlows
from unsplit._relax.origins.pairs import Pairs
from unsplit._relax.origins.pool import Pool
from unsplit._relax.single.cycles import without_cycles
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel


class Layers(NamedTuple):
    """Each origin's support on nodes of its own. Arc `i` is entry `i` of the origins' flows.

    Node 0 is the source, and feeds node `k + 1`, which stands for origin `k`, by a further arc.
    """

    node_count: int
    tail: Array
    head: Array
    flow: Array
    terminals: Array
    """By piece."""

    def dag(self, demands: Array) -> Dag | None:
        """None if a layer has a cycle."""
        ends = self.tail, self.head
        return support_dag(self.node_count, 0, ends, self.flow, self.terminals, demands)


def origin_flows(problem: Problem, pairs: Pairs, pool: Pool, amounts: Array) -> OriginFlows:
    """The sum of each origin's paths, less its cycles."""
    used = np.flatnonzero(amounts)
    used = used[np.argsort(pool.pair[used], kind="stable")]
    paths, count = pool.paths.select(used), len(pairs.origins)
    steps = int(paths.lengths.sum())
    room = min(steps, count * len(problem.row))
    first, arcs = np.zeros(count + 1, np.int64), np.empty(room, np.int32)
    flows = OriginFlows(pairs.origins, first, arcs, np.zeros(room, amounts.dtype))
    entry = np.full(len(problem.row), -1, np.int64)
    first_path = np.searchsorted(pool.pair[used], pairs.first)
    _sum_paths.sized(steps)(paths, amounts[used], first_path, entry, flows)
    arcs, flow = arcs[: first[-1]], flows.flow[: first[-1]]
    layers = layers_of(problem, OriginFlows(pairs.origins, first, arcs, flow), slice(0))
    graph = replace(problem, node=np.arange(layers.node_count), tail=layers.tail, head=layers.head)
    flow = without_cycles(graph, flow, np.arange(len(flow)), Clock())
    kept = np.flatnonzero(flow)
    return OriginFlows(pairs.origins, np.searchsorted(kept, first), arcs[kept], flow[kept])


def layers_of(problem: Problem, flows: OriginFlows, pieces: slice = slice(None)) -> Layers:
    """The flows must reach the terminals of these pieces."""
    count, size = len(flows.origins), len(flows.arcs)
    origin = np.searchsorted(flows.origins, problem.origins[pieces])
    order = np.argsort(origin, kind="stable")
    first_piece = np.searchsorted(origin[order], np.arange(count + 1))
    feeds = np.arange(1, count + 1, dtype=np.int32)
    tail = np.append(problem.tail[flows.arcs], 0 * feeds)
    head = np.append(problem.head[flows.arcs], feeds)
    ends, number = problem.terminals[pieces][order], np.zeros(problem.node_count, np.int32)
    node_count = _renumber.sized(size)(flows, (tail, head), (first_piece, ends), number)
    terminals, sent = np.empty_like(ends), np.zeros(count, flows.flow.dtype)
    terminals[order] = ends
    np.add.at(sent, origin, problem.demands[pieces])
    return Layers(int(node_count), tail, head, np.append(flows.flow, sent), terminals)


@kernel
def _sum_paths(
    paths: Paths, amounts: Array, first_path: Array, entry: Array, flows: OriginFlows
) -> None:
    count = 0
    for origin in range(len(flows.origins)):
        for path in range(first_path[origin], first_path[origin + 1]):
            for arc in paths.arcs[paths.start[path] : paths.stop[path]]:
                if entry[arc] < flows.first[origin]:
                    entry[arc], flows.arcs[count] = count, arc
                    count += 1
                flows.flow[entry[arc]] += amounts[path]
        flows.first[origin + 1] = count


@kernel
def _renumber(
    flows: OriginFlows, arcs: tuple[Array, Array], pieces: tuple[Array, Array], number: Array
) -> int:
    """Turn the problem's nodes into the layers', in place; returns how many there are."""
    (tail, head), (first_piece, ends) = arcs, pieces
    count = len(flows.origins) + 1
    for origin in range(len(flows.origins)):
        fresh, source = count, flows.origins[origin]
        number[source] = origin + 1
        for i in range(flows.first[origin], flows.first[origin + 1]):
            if number[head[i]] < fresh and head[i] != source:
                number[head[i]] = count
                count += 1
        for i in range(flows.first[origin], flows.first[origin + 1]):
            tail[i], head[i] = number[tail[i]], number[head[i]]
        for i in range(first_piece[origin], first_piece[origin + 1]):
            ends[i] = number[ends[i]]
    return count
