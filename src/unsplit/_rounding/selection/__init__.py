"""The paper's selection problem on integer arrays; `unsplit.discrepancy` is its public face."""

from unsplit._rounding.selection.bitwise import draw_selections, select_cheaply
from unsplit._rounding.selection.greedy import Line, select_points

__all__ = ["Line", "draw_selections", "select_cheaply", "select_points"]
