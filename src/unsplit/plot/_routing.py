"""The routes on a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array, short_text
from unsplit._model.record import depot_load_of
from unsplit._model.routing import Routing
from unsplit._report.amounts import Amounts
from unsplit._report.drawing import Drawing, draw, fan_out, node_names
from unsplit._report.headline import with_commas
from unsplit._report.palette import INK, OVERLOADED, SHADES, UNUSED
from unsplit.plot import _axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 40
_MOST_ARROWS = 80


def routing(routing: Routing, ax: Axes | None = None) -> Axes:
    """Draw the network, with each arc as wide as its load and coloured by its use of capacity.

    Triangles mark overloads (▲) and missed lower bounds (▼). Positions keep their coordinates,
    so other layers can be added; a network with none is laid out.
    """
    ax = _axes.axes_or_new(ax, (9, 7))
    amounts, drawing = Amounts(routing), draw(routing.network)
    legend = _draw_arcs(ax, routing.network, amounts, drawing)
    legend |= _draw_nodes(ax, routing, amounts, drawing.points)
    ax.set_aspect(drawing.aspect)
    ax.margins(x=0.1)  # room for names
    ax.autoscale_view()
    ax.set_axis_off()
    verdict = "The routes fit" if routing.fits else "The routes do not fit"
    _axes.set_title(ax, f"{verdict}; cost {with_commas(short_text(routing.cost))}")
    handles, labels = list(legend.values()), list(legend)
    _axes.add_legend(ax, handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _shapes(network: Network, drawing: Drawing, used: Array) -> list[Array]:
    """Each arc's points in the network's coordinates."""
    data, points, fan = arrays_of(network), drawing.square, fan_out(network)
    start, end = points[data.tail], points[data.head]
    lengths = np.abs(end - start)
    typical = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    count = len(points)
    in_use = (data.tail.astype(np.int64) * count + data.head)[used]
    meets_traffic = fan.opposed & np.isin(data.head.astype(np.int64) * count + data.tail, in_use)
    bend = fan.bend + 0.08 * (meets_traffic & used)
    shapes = list(np.stack([drawing.points[data.tail], drawing.points[data.head]], axis=1))
    for arc in np.flatnonzero(bend).tolist():
        if data.tail[arc] == data.head[arc]:
            shape = _axes.loop(start[arc], typical * (0.04 + 0.03 * bend[arc]))
        else:
            shape = _axes.bowed(start[arc], end[arc], bend[arc])
        shapes[arc] = shape.real + 1j * shape.imag / drawing.aspect
    return shapes


def _draw_arcs(ax: Axes, network: Network, amounts: Amounts, drawing: Drawing) -> dict[str, Any]:
    shades, load = amounts.shades(amounts.load), amounts.floats(amounts.load)
    used, closed = shades != UNUSED, arrays_of(network).closed
    shapes = _shapes(network, drawing, used)
    fine = float(np.clip(25 / np.sqrt(len(shapes) + 1), 0.3, 1))
    widths = np.where(used, 1.3 + 6 * np.sqrt(load / (load.max(initial=0) or 1)), 0.8)
    widths *= np.where(used, max(fine, 0.7), fine)
    groups = [
        (label, colour, (shades == i) & ~closed, "-") for i, (label, colour) in enumerate(SHADES)
    ]
    legend = {}
    for label, colour, members, dashes in [("closed", "grey", closed, ":"), *groups]:
        arcs = np.flatnonzero(members)
        if len(arcs):
            lines = [shapes[arc].view(float).reshape(-1, 2) for arc in arcs.tolist()]
            style = {"color": colour, "linestyle": dashes, "label": label}
            collection = _axes.matplotlib("collections").LineCollection
            ax.add_collection(collection(lines, linewidths=widths[arcs], capstyle="round", **style))
            line = _axes.matplotlib("lines").Line2D
            legend[label] = line([], [], linewidth=4 if used[arcs[0]] else 1, **style)
    if not network.two_way and used.sum() <= _MOST_ARROWS:
        for arc in np.flatnonzero(used).tolist():
            _draw_arrow(ax, shapes[arc], SHADES[shades[arc]].colour, widths[arc], drawing.aspect)
    faults = [
        (SHADES[OVERLOADED].label, shades == OVERLOADED, "^"),
        ("under its lower bound", amounts.load < amounts.lower, "v"),
    ]
    for label, members, marker in faults:
        if members.any():
            middles = np.array([_along(shapes[arc], 0.42) for arc in np.flatnonzero(members)])
            legend[label] = _axes.mark_faults(ax, middles, marker, 70 * max(fine, 0.4))
    return legend


def _along(shape: Array, share: float) -> complex:
    return complex(np.interp(share, np.linspace(0, 1, len(shape)), shape))


def _draw_arrow(ax: Axes, shape: Array, colour: str, width: float, aspect: float) -> None:
    at = _along(shape, 0.66)
    step = _along(shape, 0.67) - at
    turn = np.degrees(np.arctan2(step.imag * aspect, step.real)) - 90
    ax.plot(at.real, at.imag, marker=(3, 0, turn), markersize=6 + 1.6 * width, color=colour, mew=0)


def _draw_nodes(ax: Axes, routing: Routing, amounts: Amounts, points: Array) -> dict[str, Any]:
    data, legend = arrays_of(routing.network), {}
    ax.update_datalim(_axes.pairs(points))
    demand = np.bincount(data.terminals, amounts.floats(data.demands.over(amounts.scale)))
    terminals = np.unique(data.terminals)
    if len(terminals):
        largest = np.clip(3500 / len(terminals) - 0.02 * len(points), 7, 130)
        area = largest * (0.25 + 0.75 * demand[terminals] / (demand.max() or 1))
        x, y = points[terminals].real, points[terminals].imag
        rim = float(np.clip(largest / 80, 0.3, 1))
        legend["terminal"] = ax.scatter(x, y, area, "white", edgecolor=INK, linewidth=rim, zorder=4)
    depots = points[data.depots]
    legend["depot" if len(depots) > 1 else "source"] = ax.scatter(
        depots.real, depots.imag, 110, INK, marker="s", edgecolor="white", zorder=5
    )
    sent, supply = depot_load_of(routing).over(amounts.scale), data.supply.over(amounts.scale)
    overdrawn = data.supply_limited & (sent > supply)
    if overdrawn.any():
        legend["over its supply"] = _axes.mark_faults(ax, depots[overdrawn], "^", 50)

    choices = (np.arange(len(points)), np.union1d(data.depots, terminals), data.depots)
    named = next((nodes for nodes in choices if len(nodes) <= _MOST_NAMES), data.depots[:0])
    names = node_names(routing.network)
    halo = [_axes.matplotlib("patheffects").withStroke(linewidth=2.5, foreground="white")]
    tail, head = data.tail[amounts.load > 0], data.head[amounts.load > 0]
    for node in named.tolist():
        neighbours = np.append(head[tail == node], tail[head == node])
        side = _clearest(points[neighbours] - points[node])
        offset, align = (7 * side.real, 11 * side.imag), "left" if side.real > 0 else "right"
        name, spot = _axes.shortened(names[node]), (points[node].real, points[node].imag)
        text = ax.annotate(name, spot, offset, textcoords="offset points", **_axes.LITERAL)
        text.set(fontsize=9, color=INK, path_effects=halo, zorder=7, ha=align, va="center")
    return legend


def _clearest(spokes: Array) -> complex:
    """The corner that is furthest from the arcs that leave a node in these directions."""
    corners = (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)
    return max(corners, key=lambda corner: np.abs(np.angle(spokes / corner)).min(initial=0.8))
