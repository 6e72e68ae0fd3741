"""What the plots share: Matplotlib on demand, literal text, and the shapes of arcs."""

from __future__ import annotations

import textwrap
from collections.abc import Collection
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from unsplit._model.errors import import_extra
from unsplit._model.numbers import Array
from unsplit._report.palette import FAULT, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Text properties under which a `$` in a label is a dollar sign."""

_LONGEST_NAME = 26
_LEGEND_SIZE, _LEGEND_SHARE = 9, 0.25
_SMALLEST_TITLE = 7
_MARGIN_POINTS = 16
"""Round a map, for names."""
_CURVE = np.linspace(0, 1, 17)


def matplotlib(module: str) -> ModuleType:
    return import_extra(f"matplotlib.{module}", "plot", "plotting")


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is None:
        _, ax = matplotlib("pyplot").subplots(figsize=size, layout="constrained")
    return ax


def set_title(ax: Axes, title: str) -> None:
    """Smaller, and then in several lines, where it would run into the next subplot."""
    text = ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, **LITERAL)
    size = 11 * _box(ax).width / text.get_window_extent().width
    text.set(fontsize=np.clip(size, _SMALLEST_TITLE, 11))
    if size < _SMALLEST_TITLE:
        text.set(text=textwrap.fill(title, max(int(len(title) * size / _SMALLEST_TITLE), 12)))


def add_legend(ax: Axes, entries: Collection[tuple[str, Any]], title: str = "") -> float:
    """Put it along the foot of the axes, inside them. Returns the share of their height taken."""
    if not entries:
        return 0.0
    labels, handles = zip(*entries, strict=True)

    def placed(size: float, columns: int) -> Any:
        style = {"fontsize": size, "title_fontsize": size, "columnspacing": 1, "borderaxespad": 0.2}
        legend = ax.legend(
            handles, labels, loc="lower center", ncols=columns, frameon=False, title=title, **style
        )
        for text in legend.get_texts():
            text.set(**LITERAL)
        return legend.get_window_extent()

    box, column = _box(ax), placed(_LEGEND_SIZE, 1)
    # Type shrinks until the columns that fit side by side are short enough.
    for shrink in 0.9 ** np.arange(20):
        columns = int(min(0.95 * box.width / (shrink * column.width), len(labels)))
        if columns and shrink * column.height / columns <= _LEGEND_SHARE * box.height:
            break
    return float(placed(shrink * _LEGEND_SIZE, max(columns, 1)).height / box.height) + 0.02


def frame_map(ax: Axes, aspect: float, legend_share: float) -> None:
    """Show all that is drawn above the legend, with limits that keep the axes' own shape."""
    ax.set_axis_off()
    ax.autoscale_view()
    box, data = _box(ax), ax.dataLim
    above = max(1 - legend_share, 0.3) * box.height
    margin = _MARGIN_POINTS * ax.figure.dpi / 72
    across, up = (max(side - 2 * margin, side / 2) for side in (box.width, above))
    pixel = max(data.width / across, aspect * data.height / up) or 1 / across
    x, y = data.get_points().mean(axis=0)
    ax.set_xlim(x - pixel * box.width / 2, x + pixel * box.width / 2, auto=None)
    top = y + pixel / aspect * above / 2
    ax.set_ylim(top - pixel / aspect * box.height, top, auto=None)
    ax.set_aspect(aspect)


def _box(ax: Axes) -> Any:
    """The room that the axes were given, in pixels."""
    return ax.get_position(original=True).transformed(ax.figure.transSubfigure)


def mark_faults(ax: Axes, points: Array, marker: str, size: float) -> Any:
    """Triangles: `^` for an overload, `v` for a shortfall."""
    style = {"marker": marker, "facecolor": FAULT, "edgecolor": INK, "linewidth": 0.6}
    return ax.scatter(points.real, points.imag, size, zorder=6, **style)  # type: ignore[arg-type]


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def pairs(points: Array) -> Array:
    """Complex points as rows of x and y."""
    return np.stack([points.real, points.imag], axis=-1)


def bowed(start: complex, end: complex, bend: float, t: Array = _CURVE) -> Array:
    """Points along an arc whose middle lies `bend` times its length to the right."""
    return start + (end - start) * (t - 4j * bend * t * (1 - t))


def loop(node: complex, radius: float) -> Array:
    return node + 1j * radius * (1 - np.exp(2j * np.pi * _CURVE))
