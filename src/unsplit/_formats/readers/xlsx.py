"""Excel workbooks with the sheets `arcs`, `demands` and perhaps `nodes`, or with a matrix."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unsplit._formats.ledger import note, unused, used
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import has_margins
from unsplit._formats.tables.grid import Grid, Row, trimmed
from unsplit._formats.tables.grids_to_draft import by_kind, grids_to_draft
from unsplit._formats.tables.names import TABLE_NAMES, USUAL_TABLE_NAMES, simplified
from unsplit._formats.tables.od_matrix import demand_table
from unsplit._formats.tables.site_study import study_draft
from unsplit._formats.tables.study_tables import PARTS, study_in
from unsplit._formats.tables.table import Draft, Place, Table, at_lines
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.files import refusing_damage
from unsplit._formats.text.messages import listed, shown, warn_unknown
from unsplit._formats.text.xlsx_cells import CellBlock, cell_block
from unsplit._formats.text.xlsx_package import Package
from unsplit._model.errors import InputError
from unsplit._model.option_names import option, option_name

_KIND = "xlsx workbook"


def parse(path: Path, data: bytes, options: ReadOptions) -> Draft:
    book = _Book(path, data)
    sheets = {title: title for title in book.package.sheets}
    if study := study_in(path, sheets, book.grid, options):
        titles = {kind: study[part] for kind, part in PARTS.items()}
        grids = book.take(titles)
        return study_draft({part: grids[kind] for kind, part in PARTS.items()}, options)
    named = options.sheets
    if options.demands is not None:
        named.pop("demands", None)
    titles = book.titles(named)
    if "arcs" not in titles:
        titles["arcs"] = book.arcs(titles, options)
    if options.demands is not None and "demands" in titles:
        why = "the demands are given otherwise"
        unused("sheet", title := titles.pop("demands"), path, why, matters=False)
        book.passed.add(title)
    elif options.demands is None and "demands" not in titles:
        titles |= book.demands_by_header(titles, options)
    grids = book.take(titles)
    return grids_to_draft(grids, options, f"has no sheet 'demands' (see {option('demands_sheet')})")


def demands(path: Path, data: bytes, options: ReadOptions) -> Table:
    book = _Book(path, data)
    titles = book.titles({kind: own for kind, own in options.sheets.items() if kind == "demands"})
    if "demands" not in titles:
        rest = book.rest(titles)
        is_alone = len(rest) == 1 and not titles
        titles |= {"demands": rest[0]} if is_alone else book.demands_by_header(titles, options)
    if "demands" not in titles:
        raise book.lack("demands")
    grid = book.take({"demands": titles["demands"]})["demands"]
    grid.note_hidden_rows()
    return demand_table(grid, options.demand_schema)


def sheet_grid(path: Path, data: bytes, title: str) -> Grid:
    """The sheet of this title or the only one, for a table that is no part of a network."""
    book = _Book(path, data)
    sheets = list(book.package.sheets)
    found = [own for own in sheets if simplified(own) == title] or book.rest({})
    if len(found) != 1:
        raise InputError(f"{path}: has no sheet {title!r}; found {listed(sheets)}")
    return book.grid(found[0])


class _Book:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.grid = functools.cache(self._grid)
        self.passed: set[str] = set()
        with refusing_damage(path, _KIND):
            self.package = Package(path, data)

    def titles(self, named: dict[str, str]) -> dict[str, str]:
        """The sheet of each kind: as the user has `named` it, or else by its title."""
        sheets, titles = list(self.package.sheets), {}
        for kind, wanted in named.items():
            alike = [own for own in sheets if own.strip().casefold() == wanted.strip().casefold()]
            if not alike:
                cause = f"has no sheet {shown(wanted)}; found {listed(sheets)}"
                raise InputError(f"{self.path}: {option_name(f'{kind}_sheet')}: {cause}")
            titles[kind] = alike[0]
        free = [(simplified(own), own) for own in sheets if own not in titles.values()]
        return (
            by_kind(self.path, [own for own in free if TABLE_NAMES.get(own[0]) not in titles])
            | titles
        )

    def rest(self, titles: dict[str, str]) -> list[str]:
        """The other sheets that are not empty."""
        others = [own for own in self.package.sheets if own not in titles.values()]
        return [own for own in others if next(self.grid(own).rows(), None)]

    def arcs(self, titles: dict[str, str], options: ReadOptions) -> str:
        """A lone sheet, or the only one with a header of arcs, or the only one with margins.

        Else a sheet of costs leaves `titles`, to be the arcs itself.
        """
        rest = self.rest(titles)
        if len(rest) == 1 and not titles:
            return rest[0]
        headed = [own for own in rest if self.grid(own).has_header(options.arc_schema)]
        if "demands" not in titles and options.demands is None:
            headed = [own for own in headed if not self.grid(own).has_header(options.demand_schema)]
        found = headed or [own for own in rest if has_margins(self.grid(own))]
        own = [kind for kind in ("cost", "capacity", "modules") if kind in titles]
        if own and not found:
            return titles.pop(own[0])
        if len(found) != 1:
            raise self.lack("arcs")
        note(f"{self.path}: the sheet {shown(found[0])} is taken as the arcs", warns=bool(headed))
        return found[0]

    def demands_by_header(self, titles: dict[str, str], options: ReadOptions) -> dict[str, str]:
        """The only other sheet with a header of demands, unless the arcs' sheet has margins."""
        if "arcs" in titles and not self.grid(titles["arcs"]).has_header(options.arc_schema):
            return {}
        found = [
            own for own in self.rest(titles) if self.grid(own).has_header(options.demand_schema)
        ]
        if len(found) != 1 or ("nodes" in titles and self._has_demands(titles["nodes"], options)):
            return {}
        note(f"{self.path}: the sheet {shown(found[0])} is taken as the demands")
        return {"demands": found[0]}

    def _has_demands(self, title: str, options: ReadOptions) -> bool:
        return self.grid(title).has_header(options.demand_schema)

    def lack(self, kind: str) -> InputError:
        found = f"found {listed(self.package.sheets)}"
        return InputError(
            f"{self.path}: has no sheet {kind!r}; {found}: name one with {option(f'{kind}_sheet')}"
        )

    def take(self, titles: dict[str, str]) -> dict[str, Grid]:
        """These sheets. The others are listed as not used."""
        for kind, title in titles.items():
            used("sheets", kind, title, self.path)
        rest = [own for own in self.package.sheets if own not in {*titles.values(), *self.passed}]
        warn_unknown(
            str(self.path), "sheet", rest, {own: TABLE_NAMES[own] for own in USUAL_TABLE_NAMES}
        )
        return {kind: self.grid(title) for kind, title in titles.items()}

    def _grid(self, title: str) -> Grid:
        name = f"{self.path}, sheet {title if title.isprintable() else shown(title)}"
        with refusing_damage(self.path, _KIND):
            block = cell_block(name, self.package, self.package.sheets[title])
        rows, body = functools.partial(_rows, block), functools.partial(_regular_body, name, block)
        return Grid(name, "row", "usual", rows, body, block.hidden)


def _rows(block: CellBlock) -> Iterator[Row]:
    for number, cells in zip(block.numbers, block.cells, strict=True):
        yield int(number), trimmed(cells.tolist())


def _regular_body(
    name: str, block: CellBlock, header_row: int, header: list[Any]
) -> tuple[list[Cells], Place] | None:
    first = int(np.searchsorted(block.numbers, header_row + 1))
    cells, width = block.cells[first:], len(header)
    columns = [column.tolist() for column in cells.T[:width]]
    has_gaps = len(cells) and block.numbers[-1] - block.numbers[first] >= len(cells)
    if has_gaps or (cells[:, width:] != "").any() or header[-1] in columns[-1]:
        return None
    return list(columns), at_lines(name, block.numbers[first:], "row")
