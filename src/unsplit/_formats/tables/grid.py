"""Rows of cells as people lay them out: a title, a header, blank rows and ragged ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from unsplit._formats.tables.fields import OPTIONS
from unsplit._formats.tables.names import Schema
from unsplit._formats.tables.table import MAX_COLUMNS, DecimalMark, Place, Table, at_lines
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.messages import listed, nearest, shown
from unsplit._model.errors import InputError, warn

TITLE_ROWS = 50

Row = tuple[int, Sequence[Any]]
"""A line number, and cells that are stripped of space and "" where blank."""


class Grid(NamedTuple):
    """A CSV file or a worksheet.

    Attributes:
        unit: `line` or `row`.
        regular_body: The columns under the header on this line, with no loop over rows; or None
            if some row needs a closer look.
    """

    name: str
    unit: str
    decimal: DecimalMark
    rows: Callable[[], Iterator[Row]]
    regular_body: Callable[[int, list[Any]], tuple[list[Cells], Place] | None]

    def has_header(self, schema: Schema) -> bool:
        return any(is_header(cells, schema) for _, cells in islice(self.rows(), TITLE_ROWS))

    def table(self, schema: Schema) -> Table:
        rows = self.rows()
        line, header = _find_header(self.name, rows, schema, self.unit)
        columns, place = self.regular_body(line, list(header)) or _body(
            self.name, header, rows, self.unit
        )
        return Table(self.name, _by_name(self.name, header, columns), place, decimal=self.decimal)


def trimmed(cells: Sequence[Any]) -> list[Any]:
    """Without the blanks at its end."""
    return list(cells[: len(cells) - indent(cells[::-1])])


def indent(cells: Sequence[Any]) -> int:
    return next((index for index, cell in enumerate(cells) if cell != ""), 0)


def is_header(cells: Sequence[Any], schema: Schema) -> bool:
    meanings = {schema.meaning(cell) for cell in cells[:MAX_COLUMNS]}
    if schema.kind == "nodes":  # whose column of ids can be told by its content
        return "id" in meanings or meanings >= {"x", "y"}
    return meanings | ({"demand"} if "value" in meanings else set()) >= set(schema.required)


def _find_header(name: str, rows: Iterator[Row], schema: Schema, unit: str) -> Row:
    """Take rows up to the header."""
    titles: list[Row] = []
    for line, cells in islice(rows, TITLE_ROWS):
        if is_header(cells, schema):
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"{name}, {unit} {line}: has more than {MAX_COLUMNS:,} columns")
            _warn_of_data_above(name, titles, cells, unit)
            return line, cells
        titles.append((line, cells))
    needed = [schema.chosen.get(key, key) for key in schema.required]
    wanted = f"a header with the columns {' and '.join(map(repr, needed))}"
    if not titles:
        raise InputError(f"{name}: is empty; expected {wanted}")
    line, cells = max(titles, key=lambda row: sum(bool(schema.meaning(c)) for c in row[1][:50]))
    found = [cell for cell in cells[:MAX_COLUMNS] if cell != ""]
    hints = [
        f"; is {shown(cell)} meant to be {meant!r}?"
        for cell in found[:50]
        if not schema.meaning(cell)
        and (meant := nearest(cell, {own: own for own in schema.required}))
    ]
    hint = hints[0] if hints else f"; see {' and '.join(OPTIONS[key] for key in schema.required)}"
    raise InputError(f"{name}, {unit} {line}: expected {wanted}, but found {listed(found)}{hint}")


def _warn_of_data_above(name: str, titles: list[Row], header: Sequence[Any], unit: str) -> None:
    width = len(header) - header.count("")
    for line, cells in titles:
        if len(cells) - cells.count("") >= max(width, 2):
            warn(f"{name}, {unit} {line}: lies above the header, and is ignored as a title")
            return


def _body(
    name: str, header: Sequence[Any], rows: Iterator[Row], unit: str
) -> tuple[list[Cells], Place]:
    """The columns below the header."""
    width = len(header)
    named = max(index for index, cell in enumerate(header) if cell != "") + 1
    lines, short = [], []
    flat: list[Any] = []
    for line, cells in rows:
        if len(cells) != width or named < width:
            extra = [cell for cell in cells[width:] if cell != ""]
            if extra:
                cause = f"{shown(extra[0])} lies beyond the header's {width} columns"
                cause += "; a number with a comma in it needs quotes" * (unit == "line")
                raise InputError(f"{name}, {unit} {line}: {cause}")
            if len(cells) < named:
                short.append(line)
            cells = [*cells[:width], *[""] * (width - len(cells))]
        if cells == header:
            warn(f"{name}, {unit} {line}: repeats the header, and is ignored")
            continue
        lines.append(line)
        flat.extend(cells)
    if short and unit == "line":
        others = f" (as do {len(short) - 1:,} more)" if len(short) > 1 else ""
        cause = f"has fewer cells than the header{others}; the last ones are read as blank"
        warn(f"{name}, line {short[0]}: {cause}")
    return [flat[index::width] for index in range(width)], at_lines(name, lines, unit)


def _by_name(name: str, header: Sequence[Any], columns: list[Cells]) -> dict[Any, Cells]:
    """Columns with no name are dropped if they are blank, and else named by their position."""
    named = [
        (str(cell) if cell != "" else f"column {index + 1}", cells)
        for index, (cell, cells) in enumerate(zip(header, columns, strict=True))
        if cell != "" or any(value != "" for value in picked(cells))
    ]
    for title, count in Counter(title for title, _ in named).items():
        if count > 1:
            raise InputError(f"{name}: has {count} columns named {shown(title)}: keep one")
    return dict(named)
