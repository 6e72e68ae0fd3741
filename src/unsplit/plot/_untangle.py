"""A straight-line layout of a small planar graph in which no edges cross.

The graph is filled up to a triangulation, which Tutte's springs draw without crossings. That
drawing is cramped, so nodes then move to lower its stress, but never to where edges would cross.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from unsplit._graph.planarity import is_planar
from unsplit._model.numbers import Array
from unsplit._report.stress import Graph, lay_out

MOST_NODES = 80
_SWEEPS = 60
_CANDIDATES = 24
_CLEARANCE = 0.45
"""How near a node may come to another's edge without a penalty; an edge is about 1 long."""


def plane_layout(graph: Graph) -> Array:
    """A point for each node. A part keeps its crossings if it is large or not planar."""
    return lay_out(graph, _connected)


def _connected(graph: Graph) -> Array:
    points, once = lay_out(graph), graph.near < graph.far
    edges = np.stack([graph.near[once], graph.far[once]])
    if graph.count > MOST_NODES or not is_planar(graph.count, edges[0], edges[1]):
        return points
    start, end = points[edges]
    if _crosses(start[:, None], end[:, None], start, end).any():
        points = _springs(_triangulated(edges, points), points)
    return _spread(graph, edges, points)


def _crosses(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Whether the segments ab and cd cross; sharing an end is no crossing."""

    def parts(start: Array, end: Array, p: Array, q: Array) -> Array:
        across = (end - start).conj()
        return np.asarray(((p - start) * across).imag * ((q - start) * across).imag < 0)

    return parts(a, b, c, d) & parts(c, d, a, b) & (a != c) & (a != d) & (b != c) & (b != d)


def _triangulated(edges: Array, points: Array) -> Graph:
    """The edges and, shortest first, every other that keeps them planar."""
    count, kept = len(points), [(a, b) for a, b in edges.T.tolist()]
    others = sorted(set(combinations(range(count), 2)) - set(kept))
    for edge in sorted(others, key=lambda ends: abs(points[ends[0]] - points[ends[1]])):
        tail, head = np.array([*kept, edge]).T
        if len(kept) < 3 * count - 6 and is_planar(count, tail, head, calls=len(others)):
            kept.append(edge)
    return Graph(count, *np.array(kept).T)


def _springs(graph: Graph, points: Array) -> Array:
    """Pin the face that is widest in `points`, and put each other node amid its neighbours."""
    joined = np.zeros((graph.count, graph.count), bool)
    joined[graph.near, graph.far] = True

    def is_face(corners: list[int]) -> bool:
        """Without a face's corners, and only then, the rest stays in one part."""
        rest = ~np.isin(graph.near, corners) & ~np.isin(graph.far, corners)
        return len(Graph(graph.count, graph.near[rest], graph.far[rest]).parts()) == 4

    triangles = [
        [a, b, c]
        for a, b in zip(graph.near.tolist(), graph.far.tolist(), strict=True)
        for c in np.flatnonzero(joined[a] & joined[b]).tolist()
        if a < b < c
    ]
    triangles.sort(key=lambda corners: -points[corners].std())
    outer = next(filter(is_face, triangles))
    springs, pins = np.diag(graph.degree) - joined, np.zeros(graph.count, complex)
    springs[outer] = np.eye(graph.count)[outer]
    pins[outer] = graph.count**0.5 * np.exp(2j * np.pi * np.arange(3) / 3)
    return np.linalg.solve(springs, pins)


def _spread(graph: Graph, edges: Array, points: Array) -> Array:
    random = np.random.default_rng(0)
    hops = np.array([graph.hops([node]) for node in range(graph.count)])
    for reach in np.geomspace(1.2, 0.05, _SWEEPS):
        for node in range(graph.count):
            steps = reach * random.random(_CANDIDATES) ** 2
            spots = points[node] + steps * np.exp(2j * np.pi * random.random(_CANDIDATES))
            spots[0] = points[node]
            others = np.arange(graph.count) != node
            stretch = np.abs(spots[:, None] - points[others]) / hops[node, others] - 1
            ends = points[graph.far[graph.near == node], None]
            start, end = points[edges[:, (edges != node).all(axis=0)]]
            spokes = spots[:, None, None]
            strangers = np.where(points[others] == ends, np.inf, _gap(points[others], spokes, ends))
            energy = (stretch**2).sum(axis=1) + _crowding(_gap(spots[:, None], start, end))
            energy += _crowding(strangers.reshape(_CANDIDATES, -1))
            energy[1:][_crosses(spokes[1:], ends, start, end).any(axis=(1, 2))] = np.inf
            points[node] = spots[energy.argmin()]
    return points


def _gap(point: Array, start: Array, end: Array) -> Array:
    """The distance from a point to a segment."""
    along = (point - start) / (end - start)
    return np.asarray(np.abs((along - along.real.clip(0, 1)) * (end - start)))


def _crowding(gaps: Array) -> Array:
    return np.asarray((np.maximum(_CLEARANCE / (gaps + 1e-12) - 1, 0) ** 2).sum(axis=1))
