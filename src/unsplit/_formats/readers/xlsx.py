"""Excel workbooks with the sheets `arcs`, `demands` and perhaps `nodes`, or with a matrix."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import has_margins
from unsplit._formats.tables.grid import Grid, Row, trimmed
from unsplit._formats.tables.grids_to_draft import by_kind, grids_to_draft
from unsplit._formats.tables.names import TABLE_NAMES, simplified
from unsplit._formats.tables.od_matrix import demand_table
from unsplit._formats.tables.table import Draft, Place, Table, at_lines
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.files import refusing_damage
from unsplit._formats.text.messages import listed, shown, warn_unknown
from unsplit._formats.text.xlsx_cells import CellBlock, cell_block
from unsplit._formats.text.xlsx_package import Package
from unsplit._model.errors import InputError

_KIND = "xlsx workbook"


def parse(path: Path, data: bytes, options: ReadOptions) -> Draft:
    book = _Book(path, data)
    titles = book.titles("arcs")
    unknown = [title for title in book.package.sheets if title not in titles.values()]
    warn_unknown(str(path), "sheet", unknown, TABLE_NAMES)
    if options.demands is not None:
        titles.pop("demands", None)
    grids = {kind: book.grid(title) for kind, title in titles.items()}
    return grids_to_draft(grids, options, "has no sheet 'demands'")


def demands(path: Path, data: bytes, options: ReadOptions) -> Table:
    book = _Book(path, data)
    return demand_table(book.grid(book.titles("demands")["demands"]), options.demand_schema)


class _Book:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.grid = functools.cache(self._grid)
        with refusing_damage(path, _KIND):
            self.package = Package(path, data)

    def titles(self, needed: str) -> dict[str, str]:
        """The sheet of each kind. A lone sheet is the `needed` one, whatever its name."""
        names = list(self.package.sheets)
        titles = by_kind(self.path, [(simplified(title), title) for title in names])
        if needed in titles:
            return titles
        others = [name for name in names if name not in titles.values()]
        others = [name for name in others if next(self.grid(name).rows(), None)]
        if needed == "arcs" and (titles or len(others) > 1):
            others = [name for name in others if has_margins(self.grid(name))]
        elif titles:
            others = []
        if len(others) != 1:
            raise InputError(f"{self.path}: has no sheet {needed!r}; found {listed(names)}")
        return titles | {needed: others[0]}

    def _grid(self, title: str) -> Grid:
        name = f"{self.path}, sheet {title if title.isprintable() else shown(title)}"
        with refusing_damage(self.path, _KIND):
            block = cell_block(name, self.package, self.package.sheets[title])
        rows, body = functools.partial(_rows, block), functools.partial(_regular_body, name, block)
        return Grid(name, "row", "usual", rows, body)


def _rows(block: CellBlock) -> Iterator[Row]:
    for number, cells in zip(block.numbers, block.cells, strict=True):
        yield int(number), trimmed(cells.tolist())


def _regular_body(
    name: str, block: CellBlock, header_row: int, header: list[Any]
) -> tuple[list[Cells], Place] | None:
    first = int(np.searchsorted(block.numbers, header_row + 1))
    cells, width = block.cells[first:], len(header)
    columns = [column.tolist() for column in cells.T[:width]]
    if (cells[:, width:] != "").any() or header[-1] in columns[-1]:
        return None
    return list(columns), at_lines(name, block.numbers[first:], "row")
