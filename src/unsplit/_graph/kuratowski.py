"""A subdivided K5 or K3,3 in a graph that is not planar, found by deleting what it can spare.

With a breadth-first tree kept, few other edges are needed as a rule, and halving finds them in a
few dozen tests of a graph that shrinks. A long, thin, twisted band needs a test for each edge.
"""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.embedding import any_rotation
from unsplit._graph.palm_tree import on_cycles, palm_tree
from unsplit._graph.planarity import STEPS_PER_EDGE, is_planar
from unsplit._graph.shortest import digraph, shortest_tree

_TESTS = 30


def kuratowski_edges(node_count: int, tail: Array, head: Array) -> Array:
    """Edges that are not planar together, but are without any one of them."""
    both_ways = digraph(node_count, np.append(tail, head), np.append(head, tail))
    last = shortest_tree(both_ways, int(tail[0]), np.ones(2 * len(tail), np.int64)).parent
    edges, ends = np.arange(len(tail)), np.stack([tail, head])
    outside_tree = np.ones(len(tail), bool)
    outside_tree[last[last >= 0] % len(tail)] = False
    edges, ends = _thinned(edges, ends, outside_tree)
    # Deleting one edge of a chain deletes them all, so only the edges at forks need a test.
    return _thinned(edges, ends, (np.bincount(ends.ravel()) > 2)[ends].any(axis=0))[0]


def _thinned(edges: Array, ends: Array, doubtful: Array) -> tuple[Array, Array]:
    """Delete runs of doubtful edges, ever shorter ones, while the rest is not planar."""
    runs = [edges[doubtful]]
    while runs:
        run = runs.pop(0)
        kept = ~np.isin(edges, run, kind="table")
        run = edges[~kept]
        if not len(run):
            continue
        rest = _renumbered(ends[:, kept])
        count = int(rest.max(initial=0)) + 1
        if not is_planar(count, rest[0], rest[1], _TESTS):
            steps = _TESTS * STEPS_PER_EDGE * rest.shape[1]
            cyclic = on_cycles(palm_tree(*any_rotation(count, *rest), steps))
            edges, ends = edges[kept][cyclic], rest[:, cyclic]
        elif len(run) > 1:
            runs += np.array_split(run, 2)[::-1]
    return edges, ends


def _renumbered(ends: Array) -> Array:
    """The same edges, on as many nodes as they touch."""
    touched = np.bincount(ends.ravel()) > 0
    numbers: Array = (np.cumsum(touched, dtype=np.int32) - 1)[ends]
    return numbers
