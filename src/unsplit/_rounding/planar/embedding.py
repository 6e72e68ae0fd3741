"""A planar rotation with no help from positions, by Boyer's edge-addition library."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.dag import Dag
from unsplit._runtime.jit import kernel

_BATCH = 1 << 16  # between batches, Python can take Ctrl-C


class Obstruction(NamedTuple):
    """Arcs, in the caller's numbering, that form a subdivided K5 or K3,3."""

    arcs: Array


def embed(dag: Dag, start: Array, ring: Array) -> Obstruction | None:
    """Write a planar rotation into `ring`, unless there is none."""
    import planarity

    # The library takes simple graphs, so one arc stands for each bundle of parallel ones.
    parallel, leads = np.full(len(dag.tail), -1, np.int32), np.ones(len(dag.tail), bool)
    _bundle(dag.out_start, dag.head, np.full(dag.node_count, -1, np.int32), parallel, leads)
    edges = np.flatnonzero(leads).astype(np.int32)

    graph = planarity.Graph()
    graph.gp_EnsureVertexCapacity(dag.node_count)
    graph.gp_EnsureEdgeCapacity(len(edges))
    node_base, base = graph.gp_LowerBoundVertices(), graph.gp_LowerBoundEdges()
    for first in range(0, len(edges), _BATCH):
        batch = edges[first : first + _BATCH]
        heads, tails = ((ends[batch] + node_base).tolist() for ends in (dag.head, dag.tail))
        # An edge's first record goes in the list of the second node given, so tails get the even.
        deque(map(graph.gp_AddEdge, heads, repeat(0), tails, repeat(0)), 0)
    records = range(base, base + 2 * len(edges))
    if graph.gp_Embed(planarity.EMBEDFLAGS_PLANAR) != planarity.OK:
        kept = _ask(graph.gp_EdgeInUse, records[::2])
        return Obstruction(dag.arc[edges[kept > 0]])
    following = _ask(graph.gp_GetNextEdge, records) - base
    opens = np.ones(len(following), bool)
    opens[following[following >= 0]] = False
    firsts = np.flatnonzero(opens)
    arcs = edges[firsts >> 1]
    slots = start[np.where(firsts & 1, dag.head[arcs], dag.tail[arcs])]
    _unbundle((firsts, slots), following, edges, parallel, ring)
    return None


def _ask(question: Callable[[int], int], records: range) -> Array:
    batches = (records[first : first + _BATCH] for first in range(0, len(records), _BATCH))
    return np.concatenate([np.fromiter(map(question, b), np.int32, len(b)) for b in batches])


@kernel
def _bundle(out_start: Array, head: Array, latest: Array, parallel: Array, leads: Array) -> None:
    """Chain each arc to its next parallel one; the first of a chain leads it."""
    for node in range(len(out_start) - 1):
        for arc in range(out_start[node], out_start[node + 1]):
            if latest[head[arc]] >= out_start[node]:
                parallel[latest[head[arc]]], leads[arc] = arc, False
            latest[head[arc]] = arc


@kernel
def _unbundle(
    lists: tuple[Array, Array], following: Array, edges: Array, parallel: Array, ring: Array
) -> None:
    """Copy each linked list to its slots, with a bundle's arcs reversed at their head."""
    firsts, slots = lists
    for i in range(len(firsts)):
        record, slot = firsts[i], slots[i]
        while record >= 0:
            low, arc = slot, edges[record >> 1]
            while arc >= 0:
                ring[slot] = 2 * arc + (record & 1)
                slot, arc = slot + 1, parallel[arc]
            high = slot - 1
            while record & 1 and low < high:
                ring[low], ring[high] = ring[high], ring[low]
                low, high = low + 1, high - 1
            record = following[record]
