"""Selection with no costs: every prefix stays within D/2."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._runtime.jit import kernel


class Line(NamedTuple):
    """Elements in order, each with its set and a positive width. No two sets interleave."""

    owner: Array
    width: Array
    demands: Array
    """Each set's total width."""


def select_points(line: Line) -> tuple[Array, Array]:
    """For each set, its chosen element and the offset of the chosen unit within it."""
    element, offset = np.full(len(line.demands), -1), np.zeros_like(line.demands)
    _select(line, line.demands.copy(), element, offset)
    return element, offset


@kernel
def _select(line: Line, left: Array, element: Array, offset: Array) -> None:
    """Take the unit where the gap reaches d/2, or else the set's last: −D/2 ≤ gap < D/2."""
    gap = 0
    for i in range(len(line.owner)):
        owner, width = line.owner[i], line.width[i]
        left[owner] -= width
        if element[owner] < 0:
            units = max((line.demands[owner] + 1) // 2 - gap, 1)
            if units <= width or left[owner] == 0:
                element[owner], offset[owner] = i, min(units, width) - 1
                gap -= line.demands[owner]
        gap += width
