"""The lanes of a small planar flow, side by side on their arcs."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from unsplit._model.network import Network, arrays_of, counted, placed_at
from unsplit._model.numbers import short_text
from unsplit._report.drawing import draw, fan_out, node_names
from unsplit._report.palette import INK, SHADES, UNUSED
from unsplit._report.stress import Graph
from unsplit._stages.lanes import lanes as find_lanes
from unsplit.plot import _axes
from unsplit.plot._ribbons import Ribbons, Track
from unsplit.plot._untangle import plane_layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours and three of Paul Tol's, all made for colour-blind readers.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442",
            "#332288", "#999933", "#882255")  # fmt: skip
_MOST_NAMES = 60


def lanes(network: Network, flow: Any = None, ax: Axes | None = None) -> Axes:
    """Draw a planar flow as lanes that do not cross, coloured by terminal.

    Each lane is a ribbon as wide as its amount; `flow` is read as `unsplit.lanes` reads it. With
    no positions, a flow through up to 80 nodes is laid out without crossings, and the lanes are
    those of that layout. Ribbons cross only where the drawn arcs do.

    Raises:
        NotPlanarError: The arcs that carry flow do not form a planar graph.
    """
    _axes.matplotlib("patches")  # a missing extra is named before any work is done
    found = find_lanes(network, flow)
    if arrays_of(network).positions is None:
        network = _laid_out(network, [arc for lane in found for arc in lane.arcs])
        found = find_lanes(network, flow)
    ax = _axes.axes_or_new(ax, (9, 7))
    data, points, bend = arrays_of(network), draw(network).square, fan_out(network).bend
    total, tracks, roads = sum(lane.width for lane in found), [], []
    for lane in found:
        nodes, arcs = data.labels.find(lane.nodes), np.array(lane.arcs, int)
        bends = np.where(data.tail[arcs] == nodes[:-1], bend[arcs], -bend[arcs])
        for start, end, bow in zip(points[nodes], points[nodes[1:]], bends, strict=False):
            roads.append(_axes.pairs(_axes.bowed(start, end, bow)))
        share = float(Fraction(lane.width) / total)
        tracks.append(Track(share, lane.arcs, nodes.tolist(), bends.tolist()))
    ribbons = Ribbons(tracks, points)
    style = {"color": SHADES[UNUSED].colour, "linewidth": 0.8, "zorder": 0}
    ax.add_collection(_axes.matplotlib("collections").LineCollection(roads, **style))

    terminals = list(dict.fromkeys(lane.terminal for lane in found))
    if len(terminals) <= len(_COLOURS):  # else their order round the source keeps neighbours apart
        terminals.sort()
    colours = {terminal: _COLOURS[i % len(_COLOURS)] for i, terminal in enumerate(terminals)}
    handles = {}
    for i, lane in enumerate(found):
        if lane.arcs:
            style = {"color": colours[lane.terminal], "linewidth": 0.5}
            ribbon = _axes.matplotlib("patches").Polygon(_axes.pairs(ribbons.outline(i)), **style)
            handles[lane.terminal] = ax.add_patch(ribbon)
    names = [_axes.shortened(name) for name in node_names(network)]
    _draw_nodes(ax, network, ribbons, names, {data.terminals[t]: c for t, c in colours.items()})
    _axes.set_title(ax, f"{counted(len(found), 'lane')} to {counted(len(terminals), 'terminal')}")
    listed = sorted(handles) if len(terminals) <= len(_COLOURS) else []
    labels = [f"{names[data.terminals[t]]}: {short_text(data.demands.at(t))}" for t in listed]
    entries = [(label, handles[t]) for label, t in zip(labels, listed, strict=True)]
    _axes.frame_map(ax, 1, _axes.add_legend(ax, entries, "Demand"))
    return ax


def _draw_nodes(
    ax: Axes, network: Network, ribbons: Ribbons, names: list[str], rims: dict[int, str]
) -> None:
    depots = set(arrays_of(network).depots.tolist())
    nodes = sorted(depots | set(ribbons.radius))
    for node in nodes:
        spot = ribbons.points[node].real, ribbons.points[node].imag
        is_depot, is_end = node in depots, node in depots or node in rims
        if is_end:
            radius = ribbons.radius.get(node, ribbons.least_radius)
            disc = _axes.matplotlib("patches").Circle(spot, radius, linewidth=2, zorder=3)
            disc.set(facecolor=INK if is_depot else "white", edgecolor=rims.get(node, INK))
            ax.add_patch(disc)
        if len(nodes) <= _MOST_NAMES:
            text = ax.text(*spot, names[node], ha="center", va="center", **_axes.LITERAL)
            fill, ink = (INK, "white") if is_depot else ("white", INK)
            halo = _axes.matplotlib("patheffects").withStroke(linewidth=3, foreground=fill)
            text.set(
                color=ink,
                path_effects=[halo],
                zorder=4,
                fontsize=11 if is_end and len(nodes) <= 15 else 9,
            )
            text.set(fontweight="bold" if is_end else "normal")


def _laid_out(network: Network, arcs: list[int]) -> Network:
    """The network, placed so that these arcs do not cross."""
    data = arrays_of(network)
    points = plane_layout(Graph(len(data.labels), data.tail[arcs], data.head[arcs]))
    # Centred, so that the layout is never taken for longitude and latitude.
    return placed_at(network, _axes.pairs(points - points.mean()))
