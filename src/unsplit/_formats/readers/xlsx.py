"""Excel workbooks with the sheets `arcs`, `demands` and perhaps `nodes`."""

from __future__ import annotations

import contextlib
import functools
import io
import warnings
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables import grid
from unsplit._formats.tables.names import ARCS, DEMANDS, NODES, TABLE_NAMES, Schema, simplified
from unsplit._formats.tables.table import MAX_COLUMNS, Draft, Table
from unsplit._formats.text import xlsx_package
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, shown, warn_unknown
from unsplit._model.errors import InputError, UnsplitError, UnsplitWarning, import_extra

MAX_ROWS = 1 << 20


class _Fault(NamedTuple):
    """A cell that is an error only if its column is used."""

    cause: str


def parse(path: Path, data: bytes, options: ReadOptions) -> Draft:
    with _guarded(path):
        book = _Book(path, data)
        titles = book.titles("arcs")
        unknown = [title for title in book.formulas.sheetnames if title not in titles.values()]
        warn_unknown(str(path), "sheet", unknown, TABLE_NAMES)
        if options.demands is not None:
            titles.pop("demands", None)
        schemas = [schema for schema in (ARCS, DEMANDS, NODES) if schema.kind in titles]
        tables = {schema.kind: book.table(titles[schema.kind], schema) for schema in schemas}
    demands, nodes = tables.get("demands"), tables.get("nodes")
    return Draft(tables["arcs"], demands, nodes, no_demands="has no sheet 'demands'")


def demand_table(path: Path, data: bytes) -> Table:
    with _guarded(path):
        book = _Book(path, data)
        return book.table(book.titles("demands")["demands"], DEMANDS)


@contextlib.contextmanager
def _guarded(path: Path) -> Iterator[None]:
    """A damaged workbook makes the libraries raise errors of every kind."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (UnsplitError, UnsplitWarning, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"{path}: is not a valid xlsx workbook: {cause}") from None


class _Book:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self._data = data
        self._merged = xlsx_package.inspect(path, data)
        self._openpyxl = import_extra("openpyxl", "excel", "reading xlsx")
        self.formulas = self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._data)
        return self._openpyxl.load_workbook(
            stream, read_only=True, data_only=data_only, keep_links=False
        )

    @functools.cached_property
    def _results(self) -> Any:
        return self._load(data_only=True)

    def titles(self, needed: str) -> dict[str, str]:
        """The sheet of each kind. A lone sheet is the `needed` one, whatever its name."""
        titles: dict[str, str] = {}
        names = [sheet.title for sheet in self.formulas.worksheets]
        for title in names:
            kind = TABLE_NAMES.get(simplified(title))
            if kind in titles:
                both = listed([titles[kind], title])
                raise InputError(f"{self.path}: the sheets {both} both mean {kind}: keep one")
            if kind:
                titles[kind] = title
        if len(names) == 1 and not titles:
            return {needed: names[0]}
        if needed not in titles:
            raise InputError(f"{self.path}: has no sheet {needed!r}; found {listed(names)}")
        return titles

    def table(self, title: str, schema: Schema) -> Table:
        name = f"{self.path}, sheet {title if title.isprintable() else shown(title)}"
        rows = self._rows(name, title)
        _, header = grid.find_header(name, rows, schema, "row")
        cells, place = grid.body(name, header, rows, "row")
        table = Table(name, grid.by_name(name, header, cells), place, decimal="usual")
        for column, values in table.columns.items():
            kinds = list(map(type, picked(values)))
            if _Fault in kinds:
                row = kinds.index(_Fault)
                table.faults[column] = row, picked(values)[row].cause
        return table

    def _rows(self, name: str, title: str) -> Iterator[grid.Row]:
        merged = self._merged_down(title)
        carried: dict[int, tuple[int, Any]] = {}
        results: Iterator[tuple[int, Any]] | None = None
        for number, row in _numbered(self.formulas[title]):
            if number > MAX_ROWS:
                raise InputError(f"{name}: has more than {MAX_ROWS:,} rows")
            cells = [_value(cell) for cell in row[: MAX_COLUMNS + 1]]
            if None in cells:
                results = results or _numbered(self._results[title])
                saved = next(row for at, row in results if at == number)
                cells = [_result(saved[i]) if c is None else c for i, c in enumerate(cells)]
            for column, last in merged.get(number, ()):
                carried[column] = last, cells[column] if column < len(cells) else ""
            while cells and cells[-1] == "":
                cells.pop()
            if not cells:
                continue
            for column, (last, value) in carried.items():
                if number <= last and value != "":
                    cells.extend(repeat("", column + 1 - len(cells)))
                    cells[column] = value
            yield number, cells

    def _merged_down(self, title: str) -> dict[int, list[tuple[int, int]]]:
        """By first row, the column and last row of cells that show one value on several rows."""
        starts: dict[int, list[tuple[int, int]]] = {}
        member = getattr(self.formulas[title], "_worksheet_path", "")
        for reference in self._merged.get(member, ()):
            column, first, _, last = self._openpyxl.utils.range_boundaries(reference)
            if last > first and column <= MAX_COLUMNS:
                starts.setdefault(first, []).append((column - 1, last))
        return starts


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the declared size may be wrong either way
    return enumerate(sheet.iter_rows(), 1)


def _value(cell: Any) -> Any:
    """A number, stripped text, a fault, or None for a formula."""
    value, kind = cell.value, cell.data_type
    if value is None:
        return ""
    if kind == "n":
        return int(value) if abs(value) < 2**53 and value == int(value) else value
    if kind == "f":
        return None
    if kind == "d":
        return _Fault(f"holds the date or time {value}: format it as text or as a number")
    return _Fault(f"holds the error {shown(value)}") if kind == "e" else str(value).strip()


def _result(cell: Any) -> Any:
    if cell.value is None and cell.data_type == "n":
        return _Fault("is a formula with no saved result: open the workbook and save it")
    return _value(cell)
