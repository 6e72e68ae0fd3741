"""Where the nodes go and how the arcs between them bend, for the page and the plots."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Array
from unsplit._report.stress import Graph, lay_out, shelve

_SMOOTHING_SWEEPS = 60


class Drawing(NamedTuple):
    points: Array
    """`x + iy` for each node, in the network's own coordinates where it has them."""
    aspect: float = 1.0
    """How much longer a unit of y is than a unit of x."""
    note: str = ""
    """What a reader should know about the positions."""

    @property
    def square(self) -> Array:
        """The points with both axes on one scale."""
        return self.points.real + 1j * self.aspect * self.points.imag


class Fan(NamedTuple):
    """How arcs with the same ends keep apart."""

    bend: Array
    """How far an arc's middle lies to its right, over its length; a loop's rank, from 1."""
    opposed: Array
    """True for an arc that has another running the other way."""


def draw(
    network: Network, layout: Callable[[Graph], Array] = lay_out, is_hidden: Array | None = None
) -> Drawing:
    """`layout` places a network that has no positions, by the arcs that are not hidden."""
    data = arrays_of(network)
    shown = slice(None) if is_hidden is None else ~is_hidden
    tail, head = data.tail[shown], data.head[shown]
    count, given = len(data.labels), data.positions
    points = np.full(count, np.nan, complex) if given is None else given[:, 0] + 1j * given[:, 1]
    known = ~np.isnan(points)
    placed = points[known]
    if (placed == placed[:1]).all():
        note = "The network gives no positions, so this is a schematic layout."
        points = layout(Graph(count, tail, head))
        if len(data.depots) and points[data.depots].real.mean() > points.real.mean():
            points = -points.conj()  # routes then run from left to right
        return Drawing(points, note=note)
    aspect, notes = 1.0, []
    if _look_like_degrees(placed):
        aspect = float(1 / np.cos(np.radians((placed.imag.min() + placed.imag.max()) / 2)))
        notes.append("Positions are read as longitude and latitude.")
    if not known.all():
        graph = Graph(count, tail, head)
        filled = _fill_in(graph, Drawing(points, aspect).square, known)
        points = np.where(known, points, filled.real + 1j * filled.imag / aspect)
        notes.append(f"Positions were guessed for {counted(count - len(placed), 'node')}.")
    return Drawing(points, aspect, " ".join(notes))


def fan_out(network: Network) -> Fan:
    data = arrays_of(network)
    tail, head, count = data.tail.astype(np.int64), data.head.astype(np.int64), len(data.labels)
    flipped = (tail > head) & data.two_way
    pair = np.where(flipped, head * count + tail, tail * count + head)
    _, group, sizes = np.unique(pair, return_inverse=True, return_counts=True)
    rank = np.empty(len(pair))
    starts = np.repeat(np.cumsum(sizes) - sizes, sizes)
    rank[np.argsort(group, kind="stable")] = np.arange(len(pair)) - starts
    opposed = np.isin(head * count + tail, pair) & (tail != head) & (not data.two_way)
    size = sizes[group]
    bend = np.where(opposed, rank, rank - (size - 1) / 2) * np.minimum(0.16, 0.6 / size)
    return Fan(np.where(tail == head, rank + 1, np.where(flipped, -bend, bend)), opposed)


def node_names(network: Network) -> list[str]:
    """Each node's label as text; quoted only where it is unprintable or reads like another."""
    labels = arrays_of(network).labels
    names = [str(label) for label in labels.values.tolist()]
    clash = len(set(names)) < len(names)
    return [
        name if not clash and name.strip() and name.isprintable() else labels.text(node)
        for node, name in enumerate(names)
    ]


def _look_like_degrees(points: Array) -> bool:
    """In range, not all whole, and clear of the equator, which a sketch's origin seldom is."""
    x, y = np.abs(points.real), np.abs(points.imag)
    in_range = x.max() <= 180 and y.max() <= 85
    return bool(in_range and (points != points.round()).any() and y.min() > np.ptp(points.imag) / 2)


def _fill_in(graph: Graph, points: Array, known: Array) -> Array:
    """Lay the graph out, then pull the known nodes home and let the others follow."""
    layout = lay_out(graph)
    fits = [_aligned(shape, points, known) for shape in (layout, layout.conj())]
    layout = min(fits, key=lambda fit: np.abs(fit - points)[known].sum())
    pull = np.where(known, points - layout, 0)
    hops = graph.hops(np.flatnonzero(known).tolist())
    inward = np.flatnonzero(hops[graph.far] < hops[graph.near])
    for edge in inward[np.argsort(hops[graph.near[inward]])].tolist():
        pull[graph.near[edge]] = pull[graph.far[edge]]
    for _ in range(_SMOOTHING_SWEEPS):
        pull = np.where(known, pull, (pull + graph.sums(pull[graph.far])) / (graph.degree + 1))
    layout += pull
    adrift = hops < 0
    if adrift.any():
        unit = np.abs(layout[~adrift] - layout[~adrift].mean()).max() / 10
        anchored, loose = shelve([layout[~adrift] / unit, layout[adrift] / unit])
        layout[adrift] = (loose - anchored[0]) * unit + layout[~adrift][0]
    return layout


def _aligned(shape: Array, points: Array, known: Array) -> Array:
    """The shape moved, turned and scaled to lie over the known points."""
    shape, centre = shape - shape[known].mean(), points[known].mean()
    target = points[known] - centre
    size = np.abs(target).mean() / max(np.abs(shape[known]).mean(), 1e-3)
    turn = np.angle(np.vdot(shape[known], target / np.abs(target).max()))
    return shape * size * np.exp(1j * turn) + centre
