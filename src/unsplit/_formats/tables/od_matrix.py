"""Demands as an origin-destination matrix."""

from __future__ import annotations

import re
from typing import Any

from unsplit._formats.tables.fields import word_of
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.matrices import NOTHING, Matrix, matrix_in, without_totals
from unsplit._formats.tables.names import DEMANDS, Schema, simplified, words
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.table import Table
from unsplit._formats.text.messages import shown
from unsplit._model.errors import warn

_FROM = ("from", "origin", "origins", "o", "source")
_TO = ("to", "destination", "destinations", "dest", "d", "target")
_BLANK_CORNERS = (*NOTHING, "Unnamed: 0")
_CORNERS = ("od", "zone", "taz")
_NUMBER = re.compile(r"[-+−]?[0-9.,]")


def demand_table(grid: Grid, schema: Schema) -> Table:
    """A list of demands, or an origin-destination matrix."""
    matrix = None if schema.chosen or grid.has_header(schema) else matrix_in(grid)
    if matrix is None or not _is_of_demands(matrix):
        return grid.table(schema)
    rows, columns = without_totals(matrix)
    spots = [(i, j) for i in rows for j in columns if word_of(matrix.cells[i][j]) not in NOTHING]
    origins, nodes = [matrix.down[i] for i, _ in spots], [matrix.across[j] for _, j in spots]
    corner = words(matrix.corner)
    if corner and corner[0] in _TO and (len(corner) == 1 or corner[-1] in _FROM):
        warn(f"{grid.name}: by {shown(matrix.corner)}, the origins are read along the top")
        origins, nodes = nodes, origins
    table = matrix.table(spots, "demand", origin=origins, node=nodes)
    table.sparse = True
    return table


def _is_of_demands(matrix: Matrix) -> bool:
    across, down = (set(map(plain_label, side)) for side in (matrix.across, matrix.down))
    if matrix.corner not in _BLANK_CORNERS and _is_amount(matrix.corner):
        return False  # a list with no header
    if "demand" in map(DEMANDS.meaning, across - down):
        return False  # a list whose nodes have no heading
    corner = words(matrix.corner) or [""]
    says_so = matrix.corner in _BLANK_CORNERS or simplified(matrix.corner) in _CORNERS
    says_so |= len(corner) > 1 and {corner[0], corner[-1]} <= {*_FROM, *_TO}
    has_numbers = all(map(_is_amount, matrix.cells[0]))
    if 2 * len(across & down) > min(len(across), len(down)):
        return says_so or has_numbers
    return has_numbers and (says_so or corner[0] in _FROM)


def _is_amount(cell: Any) -> bool:
    return not isinstance(cell, str) or word_of(cell) in NOTHING or bool(_NUMBER.match(cell))
