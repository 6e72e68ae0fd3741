"""Grids with nodes down the side and along the top."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence
from typing import Any, NamedTuple

from unsplit._formats.ledger import is_ignored, unused, warn
from unsplit._formats.tables.grid import TITLE_ROWS, Grid, Row, indent, trimmed
from unsplit._formats.tables.table import Table
from unsplit._formats.tables.totals import is_total
from unsplit._formats.text.cells import Cells, Fault
from unsplit._formats.text.headings import split_unit
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError
from unsplit._model.network.words import DASHES

NOTHING = ("", *DASHES, "x", "×")


class Matrix(NamedTuple):
    grid: Grid
    corner: Any
    across: list[Any]
    down: list[Any]
    lines: list[int]
    cells: list[Sequence[Any]]
    titles: list[Row]

    @property
    def unit(self) -> str:
        """That of the inner cells, if the corner or a title states one."""
        headings = [self.corner, *(cells[indent(cells)] for _, cells in self.titles)]
        units = [split_unit(heading)[1] for heading in headings]
        stated = (own for own in units if own.is_known or own.per or own.multiple != 1)
        return str(next(stated, ""))

    def table(self, spots: list[tuple[int, int]], amount: str, **labels: Cells) -> Table:
        """The cells at these rows and columns, as the column `amount`."""

        def place(row: int) -> str:
            down, across = spots[row]
            where = f"{self.grid.unit} {self.lines[down]}, under {shown(self.across[across])}"
            return f"{self.grid.name}, {where}"

        columns = {**labels, amount: [self.cells[down][across] for down, across in spots]}
        return Table(self.grid.name, columns, place, decimal=self.grid.decimal)


def without_totals(
    matrix: Matrix, foot: Container[int] = (), side: Container[int] = ()
) -> tuple[list[int], list[int]]:
    """The rows and columns that stand for nodes. `foot` and `side` are those of the margins."""
    kept, unit = [], matrix.grid.unit
    empty = [
        line
        for line, label, cells in zip(matrix.lines, matrix.down, matrix.cells, strict=True)
        if not _filled(cells) or all(cell in NOTHING for cell in (label, *cells))
    ]
    for line in [line for line, _ in matrix.titles] + empty:
        unused(unit, f"{unit} {line}", matrix.grid.name, "it holds no amounts", matters=False)
    for labels, margin, what in ((matrix.down, foot, "row"), (matrix.across, side, "column")):
        inner = [index for index in range(len(labels)) if index not in margin]
        if what == "row":  # a footnote, or an origin that sends nothing
            inner = [index for index in inner if matrix.lines[index] not in empty]
        is_pivot = matrix.down[-1] == matrix.across[-1] == "All"  # the margins of pandas
        if len(inner) > 1 and (is_total(labels[inner[-1]]) or is_pivot):
            label = labels[inner.pop()]
            unused(what, f"{what} {label}", matrix.grid.name, "totals", matters=False)
            warn(f"{matrix.grid.name}: the {what} {shown(label)} is left out")
        for label, count in Counter(labels[index] for index in inner).items():
            if isinstance(label, Fault):
                raise InputError(f"{matrix.grid.name}: the label of a {what} {label.cause}")
            if count > 1 or label == "":
                cause = (
                    f"{count} {what}s for {shown(label)}"
                    if label != ""
                    else f"a {what} with no label"
                )
                raise InputError(f"{matrix.grid.name}: the matrix has {cause}")
        kept.append(inner)
    return kept[0], kept[1]


def without_ignored(
    matrix: Matrix, rows: list[int], columns: list[int]
) -> tuple[list[int], list[int]]:
    """Those that the user has not said to ignore, as a column of remarks."""
    kept = []
    for labels, inner, what in ((matrix.down, rows, "row"), (matrix.across, columns, "column")):
        for label in filter(is_ignored, labels):
            unused(what, label, matrix.grid.name)
        kept.append([index for index in inner if not is_ignored(labels[index])])
    return kept[0], kept[1]


def matrix_in(grid: Grid) -> Matrix | None:
    """The grid from its first row of full width on; the rows above that are titles."""
    rows: list[Row] = [(line, trimmed(cells)) for line, cells in grid.rows()]
    width = max((len(cells) for _, cells in rows), default=0)
    left = min((indent(cells) for _, cells in rows if _filled(cells) > 1), default=0)
    for index, (_, cells) in enumerate(rows[:-1][:TITLE_ROWS]):
        is_heading = (
            len(cells) > left + 2 and len(set(cells[left + 1 :])) == 1
        )  # over a pivot table
        if _filled(cells) >= max(width - left - 1, 1) and width - left > 1 and not is_heading:
            header, body = [""] * (width - len(cells)) + list(cells), rows[index + 1 :]
            padded = [[*own[left:], *[""] * (width - len(own))] for _, own in body]
            if len(cells) < width and any(len(own) < width for _, own in body):
                return None  # only R leaves out the corner, and it fills every row
            lines, down = [line for line, _ in body], [own[0] for own in padded]
            inner: list[Sequence[Any]] = [own[1:] for own in padded]
            return Matrix(grid, header[left], header[left + 1 :], down, lines, inner, rows[:index])
    return None


def _filled(cells: Sequence[Any]) -> int:
    return len(cells) - cells.count("")
