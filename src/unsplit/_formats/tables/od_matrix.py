"""Demands as an origin-destination matrix."""

from __future__ import annotations

import re
from typing import Any

from unsplit._formats.ledger import note
from unsplit._formats.tables.fields import word_of
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.matrices import NOTHING, Matrix, matrix_in, without_totals
from unsplit._formats.tables.names import DEMANDS, Schema, simplified, words
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.table import Table
from unsplit._formats.text.messages import shown

_FROM = ("from", "origin", "origins", "o", "source", "src", "orig")
_TO = ("to", "destination", "destinations", "dest", "d", "target", "dst")
_BLANK_CORNERS = (*NOTHING, "Unnamed: 0")
_CORNERS = ("od", "zone", "taz", "zoneid", "zones", "tazid", "rowlabels")
_NUMBER = re.compile(r"[-+−]?[\d.,]")


def _matrix_of_demands(grid: Grid, schema: Schema) -> Matrix | None:
    matrix = None if schema.chosen or grid.has_header(schema) else matrix_in(grid)
    return matrix if matrix is not None and _is_of_demands(matrix) else None


def is_od_matrix(grid: Grid, schema: Schema) -> bool:
    return _matrix_of_demands(grid, schema) is not None


def demand_table(grid: Grid, schema: Schema) -> Table:
    """A list of demands, or an origin-destination matrix."""
    if (matrix := _matrix_of_demands(grid, schema)) is None:
        return grid.table(schema)
    rows, columns = without_totals(matrix)
    spots = [(i, j) for i in rows for j in columns if word_of(matrix.cells[i][j]) not in NOTHING]
    origins, nodes = [matrix.down[i] for i, _ in spots], [matrix.across[j] for _, j in spots]
    if (heading := _heading_of_destinations_down(matrix)) is not None:
        note(f"{grid.name}: by {shown(heading)}, the origins are read along the top")
        origins, nodes = nodes, origins
    said = words(f"{matrix.corner} {matrix.down[0]}")
    kind = " zone" if {"zone", "zones", "taz"} & set(said) else " node" * ("node" in said)
    names = {"origin": f"origin{kind}", "node": f"destination{kind}"}
    table = matrix.table(spots, "demand", **{names["origin"]: origins, names["node"]: nodes})
    table.aliases = names
    table.units["demand"] = matrix.unit
    table.sparse = True
    return table


def _heading_of_destinations_down(matrix: Matrix) -> Any:
    """A pivot table has the columns' name in the corner, and the rows' name on a line below it."""
    heading = matrix.down[0] if _has_name_of_rows(matrix) else matrix.corner
    said = words(heading)
    is_of_ends = bool(said) and said[0] in _TO and (said[-1] in _FROM or DEMANDS.meaning(heading))
    return heading if is_of_ends or (len(said) == 1 and said[0] in _TO) else None


def _has_name_of_rows(matrix: Matrix) -> bool:
    said = words(matrix.down[0]) or [""]
    is_alone = all(cell == "" for cell in matrix.cells[0]) and matrix.down[0] not in matrix.across
    return is_alone and said[0] in (*_FROM, *_TO)


def _is_of_demands(matrix: Matrix) -> bool:
    across, down = (set(map(plain_label, side)) for side in (matrix.across, matrix.down))
    if matrix.corner not in _BLANK_CORNERS and _is_amount(matrix.corner):
        return False  # a list with no header
    if "demand" in map(DEMANDS.meaning, across - down):
        return False  # a list whose nodes have no heading
    corner = words(matrix.corner) or [""]
    says_so = matrix.corner in _BLANK_CORNERS or simplified(matrix.corner) in _CORNERS
    says_so |= len(corner) > 1 and {corner[0], corner[-1]} <= {*_FROM, *_TO}
    says_so |= _has_name_of_rows(matrix)
    has_numbers = all(map(_is_amount, matrix.cells[0]))
    if 2 * len(across & down) > min(len(across), len(down)):
        return says_so or has_numbers
    has_some = any(_is_amount(cell) for cell in matrix.cells[0] if cell != "")
    return (has_numbers and corner[0] in _FROM) or (says_so and (has_numbers or has_some))


def _is_amount(cell: Any) -> bool:
    return not isinstance(cell, str) or word_of(cell) in NOTHING or bool(_NUMBER.match(cell))
