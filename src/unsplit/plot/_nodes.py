"""The terminals, depots and origins on a map, and their names."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array
from unsplit._model.routing import Routing
from unsplit._model.routing.record import open_sites_of, sites_of
from unsplit._report.amounts import Amounts
from unsplit._report.drawing import node_names
from unsplit._report.palette import ACCENT, FAULT, INK
from unsplit._report.sites import BARRED, FORCED, UNOPENED, states_of
from unsplit.plot import _axes
from unsplit.plot._chosen import Chosen

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 40


def draw_nodes(
    ax: Axes, routing: Routing, chosen: Chosen, amounts: Amounts, points: Array
) -> dict[str, Any]:
    data, legend = arrays_of(routing.network), {}
    ax.update_datalim(_axes.pairs(points))
    sizes, ends = amounts.floats(data.demands.over(amounts.scale)), data.terminals[chosen.demands]
    demand, terminals = np.bincount(ends, sizes[chosen.demands]), np.unique(ends)
    if len(terminals):
        largest = np.clip(3500 / len(terminals) - 0.02 * len(points), 7, 130)
        area = largest * (0.25 + 0.75 * demand[terminals] / (demand.max() or 1))
        x, y = points[terminals].real, points[terminals].imag
        rim = float(np.clip(largest / 80, 0.3, 1))
        legend["terminal"] = ax.scatter(x, y, area, "white", edgecolor=INK, linewidth=rim, zorder=4)
    senders, name = data.depots, "depot" if len(data.depots) > 1 else "source"
    if data.origins is not None:
        senders, name = np.unique(data.origins[chosen.demands]), "origin"
    sites, opened = sites_of(routing), open_sites_of(routing)
    if data.supplies_matter:
        senders = np.setdiff1d(senders, sites)
    at, size = points[senders], np.clip(900 / (len(senders) + 1), 9, 110)
    if len(senders) or not len(sites):
        legend[name] = ax.scatter(
            at.real,
            at.imag,
            size,
            INK,
            marker="s",
            edgecolor="white",
            linewidth=size / 110,
            zorder=5,
        )
    legend |= _draw_sites(ax, points[sites], states_of(routing))
    if len(missed := points[np.unique(ends[~routing.served[chosen.demands]])]):
        legend["left out"] = ax.scatter(missed.real, missed.imag, 45, FAULT, marker="x", zorder=6)
    overdrawn = amounts.depots.overload.ints > 0
    if overdrawn.any():
        legend["over its supply"] = _axes.mark_faults(ax, points[data.depots[overdrawn]], "^", 50)

    leading = np.union1d(senders, opened)
    choices = (
        np.arange(len(points)),
        np.union1d(leading, terminals),
        np.union1d(senders, sites),
        leading,
        opened,
    )
    named = next((nodes for nodes in choices if len(nodes) <= _MOST_NAMES), senders[:0])
    names = node_names(routing.network)
    halo = [_axes.matplotlib("patheffects").withStroke(linewidth=2.5, foreground="white")]
    drawn = (amounts.load > 0) | (len(points) <= _MOST_NAMES)
    tail, head = data.tail[drawn], data.head[drawn]
    for node in named.tolist():
        neighbours = np.append(head[tail == node], tail[head == node])
        side = _clearest(points[neighbours] - points[node])
        offset, align = (6 * side.real, 9 * side.imag), "left" if side.real > 0 else "right"
        name, spot = _axes.shortened(names[node]), (points[node].real, points[node].imag)
        text = ax.annotate(name, spot, offset, textcoords="offset points", **_axes.LITERAL)
        text.set(fontsize=9, color=INK, path_effects=halo, zorder=7, ha=align, va="center")
        if node in opened:
            text.set(color=ACCENT, fontweight="bold", zorder=8)
    return legend


def _draw_sites(ax: Axes, points: Array, states: Array) -> dict[str, Any]:
    kinds = [
        ("open site", states <= FORCED, "s", 110, ACCENT),
        ("site, not opened", states == UNOPENED, "s", 40, "white"),
        ("site, shut", states == BARRED, "X", 50, "lightgrey"),
    ]
    return {
        label: ax.scatter(
            points[members].real,
            points[members].imag,
            size,
            colour,
            marker=marker,
            edgecolor=INK,
            zorder=5,
        )
        for label, members, marker, size, colour in kinds
        if members.any()
    }


def _clearest(spokes: Array) -> complex:
    """The corner that is furthest from the arcs that leave a node in these directions."""
    corners = (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)
    return max(corners, key=lambda corner: np.abs(np.angle(spokes / corner)).min(initial=0.8))
