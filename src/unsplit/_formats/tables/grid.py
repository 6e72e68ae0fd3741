"""Rows of cells as people lay them out: a title, a header, blank rows and ragged ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from unsplit._formats.tables.names import Schema
from unsplit._formats.tables.table import MAX_COLUMNS, Place, at_lines
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.messages import listed, nearest, shown, warn
from unsplit._model.errors import InputError

TITLE_ROWS = 50

Row = tuple[int, Sequence[Any]]
"""A line number, and cells that are stripped of space and "" where blank."""


def is_header(cells: Sequence[Any], schema: Schema) -> bool:
    return {schema.meaning(cell) for cell in cells[:MAX_COLUMNS]} >= set(schema.required)


def find_header(name: str, rows: Iterator[Row], schema: Schema, unit: str) -> Row:
    """Take rows up to the header."""
    titles: list[Row] = []
    for line, cells in islice(rows, TITLE_ROWS):
        if is_header(cells, schema):
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"{name}, {unit} {line}: has more than {MAX_COLUMNS:,} columns")
            _warn_of_data_above(name, titles, cells, unit)
            return line, cells
        titles.append((line, cells))
    wanted = f"a header with the columns {' and '.join(map(repr, schema.required))}"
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
    hint = hints[0] if hints else ""
    raise InputError(f"{name}, {unit} {line}: expected {wanted}, but found {listed(found)}{hint}")


def _warn_of_data_above(name: str, titles: list[Row], header: Sequence[Any], unit: str) -> None:
    width = len(header) - header.count("")
    for line, cells in titles:
        if len(cells) - cells.count("") >= max(width, 2):
            warn(f"{name}, {unit} {line}: lies above the header, and is ignored as a title")
            return


def body(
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


def by_name(name: str, header: Sequence[Any], columns: list[Cells]) -> dict[Any, Cells]:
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
