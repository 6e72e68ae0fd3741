"""Large planar flows of our own."""

from typing import NamedTuple

import numba
import numpy as np
from scipy.spatial import Delaunay


class PlanarFlow(NamedTuple):
    """NumPy columns, as a user would hold them."""

    tail: np.ndarray
    head: np.ndarray
    source: int
    terminals: np.ndarray
    demands: np.ndarray
    cost: np.ndarray
    positions: np.ndarray
    flow: np.ndarray


def delaunay_edges(points):
    """Each edge of the triangulation once, as two columns."""
    start, neighbours = Delaunay(points).vertex_neighbor_vertices
    nodes = np.repeat(np.arange(len(points)), np.diff(start))
    once = nodes < neighbours
    return nodes[once], neighbours[once].astype(np.int64)


def mesh(node_count, seed=0):
    """Random points, numbered at random; a tenth are terminals, fed from the centre."""
    rng = np.random.default_rng(seed)
    points = rng.random((node_count, 2))
    source = int(np.hypot(*(points - 0.5).T).argmin())
    others = np.delete(np.arange(node_count), source)
    return _spread(points, source, rng.choice(others, node_count // 10, replace=False), rng)


def strip(node_count, seed=0):
    """The same, 8 nodes wide, with 20 terminals at the far end."""
    rng = np.random.default_rng(seed)
    points = rng.random((node_count, 2)) * (node_count / 8, 8)
    along = np.argsort(points[:, 0])
    return _spread(points, int(along[0]), along[-20:], rng, longest=12)


def _spread(points, source, terminals, rng, longest=np.inf):
    """Direct the edges away from the source, and spread each node's flow over its arcs in."""
    one, other = delaunay_edges(points)
    # The hull's long edges would be shortcuts past the whole strip.
    short = np.hypot(*(points[one] - points[other]).T) < longest
    shuffled = rng.permutation(np.flatnonzero(short))
    one, other = one[shuffled], other[shuffled]
    rank = np.argsort(np.argsort(np.hypot(*(points - points[source]).T)))
    outward = rank[one] < rank[other]
    tail, head = np.where(outward, one, other), np.where(outward, other, one)
    demands = rng.integers(10**5, 10**6, len(terminals), endpoint=True)
    need = np.zeros(len(points), np.int64)
    need[terminals] = demands
    flow = spread_over_arcs_in(
        tail, head, np.argsort(-rank[head]), rng.uniform(0.2, 1, len(tail)), need
    )
    cost = rng.integers(1, 1000, len(tail))
    return PlanarFlow(tail, head, source, terminals, demands, cost, points, flow)


@numba.njit
def spread_over_arcs_in(tail, head, farthest_first, weight, need):
    """The flow that brings each node its `need`, in shares by the arcs' weights."""
    weight_left, arcs_left = np.zeros(len(need)), np.zeros(len(need), np.int64)
    for arc in range(len(tail)):
        weight_left[head[arc]] += weight[arc]
        arcs_left[head[arc]] += 1
    flow = np.zeros(len(tail), np.int64)
    for arc in farthest_first:
        node = head[arc]
        share = int(need[node] * weight[arc] / weight_left[node])
        flow[arc] = need[node] if arcs_left[node] == 1 else share
        weight_left[node] -= weight[arc]
        arcs_left[node] -= 1
        need[node] -= flow[arc]
        need[tail[arc]] += flow[arc]
    return flow
