"""A subdivided K5 or K3,3 in a graph that is not planar, found by deleting what it can spare.

Halving finds the few edges that are needed outside a spanning tree, in a few dozen tests of a graph
that shrinks. For them to be few, the tree must hold the obstruction's long paths. In a thin graph
those are the borders of the long faces, so the tree prefers these, in a part that is just planar.
"""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.embedding import Rotation, any_rotation
from unsplit._graph.palm_tree import on_cycles, palm_tree
from unsplit._graph.planarity import STEPS_PER_EDGE, is_planar, planar_rotation
from unsplit._graph.shortest import digraph, shortest_tree

_TESTS = 30


def kuratowski_edges(node_count: int, tail: Array, head: Array) -> Array:
    """Edges that are not planar together, but are without any one of them."""
    ends, length = np.stack([tail, head]), np.ones(len(tail), np.int64)
    edges = np.argsort(_outside_tree(node_count, ends, length), kind="stable")

    def is_too_many(count: int) -> bool:
        return not is_planar(node_count, tail[edges[:count]], head[edges[:count]], _TESTS)

    edges = edges[: bisect_left(range(len(edges)), True, key=is_too_many)]
    ends = ends[:, edges]
    rotation = planar_rotation(*any_rotation(node_count, ends[0, :-1], ends[1, :-1]))
    assert rotation is not None
    length = np.append(2 * len(edges) // _longer_face(rotation), len(edges))
    edges, ends = _thinned(edges, ends, _outside_tree(node_count, ends, length))
    # Deleting one edge of a chain deletes them all, so only the edges at forks need a test.
    return _thinned(edges, ends, (np.bincount(ends.ravel()) > 2)[ends].any(axis=0))[0]


def _outside_tree(node_count: int, ends: Array, length: Array) -> Array:
    """By edge: whether the shortest paths from an end of the last edge do without it."""
    both_ways = digraph(node_count, ends.flatten(), ends[::-1].flatten())
    last = shortest_tree(both_ways, int(ends[0, -1]), np.tile(length, 2)).parent
    outside = np.ones(len(length), bool)
    outside[last[last >= 0] % len(length)] = False
    return outside


def _longer_face(rotation: Rotation) -> Array:
    """By edge: the length of the longer of the faces on its two sides."""
    start, ring = rotation
    following, used = np.arange(1, len(ring) + 1), start[:-1] < start[1:]
    following[start[1:][used] - 1] = start[:-1][used]
    onward, face = np.empty_like(ring), np.arange(len(ring), dtype=np.int32)
    onward[ring ^ 1] = ring[following]
    while (face[onward] < face).any():  # doubling the stride names each face by its least end
        face, onward = np.minimum(face, face[onward]), onward[onward]
    longer: Array = np.bincount(face)[face].reshape(-1, 2).max(axis=1)
    return longer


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
