"""CSV and TSV files, alone or as a folder."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables import grid
from unsplit._formats.tables.names import ARCS, DEMANDS, NODES, TABLE_NAMES, Schema
from unsplit._formats.tables.table import Draft, Place, Table, at_lines
from unsplit._formats.text.cells import Cells, Spans
from unsplit._formats.text.decoding import listing, read_text
from unsplit._formats.text.messages import listed, nearest, warn
from unsplit._model.errors import InputError

SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_DELIMITERS = ",;\t| "
_HEAD = 1 << 16


def folder_files(folder: Path) -> dict[str, Path]:
    """The folder's table of each kind."""
    files: dict[str, Path] = {}
    for path in _tables_in(folder):
        kind = TABLE_NAMES.get(path.stem.casefold())
        if kind in files:
            raise InputError(f"{folder}: has both {files[kind].name} and {path.name}: keep one")
        if kind:
            files[kind] = path
    return files


def _tables_in(folder: Path) -> list[Path]:
    return [path for path in listing(folder) if path.suffix.lower() in SUFFIXES]


def files_beside(path: Path) -> dict[str, Path]:
    """A file that is named as in a folder brings the folder's other tables."""
    if TABLE_NAMES.get(path.stem.casefold()) != "arcs" or path.suffix.lower() not in SUFFIXES:
        return {"arcs": path}
    return {**folder_files(path.parent), "arcs": path}


def parse_folder(folder: Path, options: ReadOptions) -> Draft:
    files = folder_files(folder)
    others = [path for path in _tables_in(folder) if path not in (*files.values(), options.demands)]
    if "arcs" not in files:
        found = f"; found {listed(path.name for path in others)}" if others else ""
        raise InputError(f"{folder}: is a folder with no arcs.csv{found}")
    for path in others:
        meant = nearest(path.stem, TABLE_NAMES, 0.8)
        if meant and meant not in files:
            warn(f"{path}: is ignored; did you mean {meant}{path.suffix}?")
    return _draft(files, read_text(files["arcs"], options.encoding), options)


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    return _draft(files_beside(path), text, options)


def _draft(files: dict[str, Path], arcs: str, options: ReadOptions) -> Draft:
    def beside(schema: Schema) -> Table | None:
        path = files.get(schema.kind)
        return None if path is None else table(path, read_text(path, options.encoding), schema)

    is_in_folder = files["arcs"].stem.casefold() in TABLE_NAMES
    return Draft(
        table(files["arcs"], arcs, ARCS),
        None if options.demands else beside(DEMANDS),
        beside(NODES),
        no_demands="has no demands.csv with it" if is_in_folder else "has no demands",
    )


def table(path: Path, text: str, schema: Schema) -> Table:
    name = str(path)
    delimiter = _delimiter(text, schema)
    rows = _rows(name, text[:_HEAD] + text[_HEAD:].partition("\n")[0], delimiter)
    line, header = grid.find_header(name, rows, schema, "line")
    found = _regular_body(name, text, line, list(header), delimiter)
    if found is None:
        below = (row for row in _rows(name, text, delimiter) if row[0] > line)
        found = grid.body(name, header, below, "line")
    columns = grid.by_name(name, header, found[0])
    return Table(name, columns, found[1], decimal="open" if delimiter == ";" else "usual")


def has_header(text: str, schema: Schema) -> bool:
    return _revealing_delimiter(text[:_HEAD], schema) is not None


def _delimiter(text: str, schema: Schema) -> str:
    head = text[:_HEAD]
    return _revealing_delimiter(head, schema) or max(_DELIMITERS[:-1], key=head.count)


def _revealing_delimiter(head: str, schema: Schema) -> str | None:
    """The delimiter under which a header shows the most known names."""
    known: dict[str, int] = {}
    for delimiter in [sign for sign in _DELIMITERS[:-1] if sign in head] or [" "]:
        with contextlib.suppress(InputError):
            for _, cells in islice(_rows("", head, delimiter), grid.TITLE_ROWS):
                if grid.is_header(cells, schema):
                    known[delimiter] = sum(bool(schema.meaning(cell)) for cell in cells)
                    break
    return max(known, key=known.__getitem__, default=None)


def _rows(name: str, text: str, delimiter: str) -> Iterator[grid.Row]:
    """The rows that are not blank, each with the line on which it ends."""
    if '" ' in text:  # a strict reader refuses padding after a closing quote
        text = re.sub(rf'("[^"]*+")(?: ++(?=[{re.escape(delimiter)}\n]|\Z))?', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for cells in reader:
            line, cells = reader.line_num, list(map(str.strip, cells))
            if any(cells):
                yield line, cells
    except csv.Error as error:
        cause = "a quote is not closed" if "end of data" in str(error) else error
        raise InputError(f"{name}, line {line + 1}: is not valid CSV: {cause}") from None


def _regular_body(
    name: str, text: str, header_line: int, header: list[str], delimiter: str
) -> tuple[list[Cells], Place] | None:
    """The columns, with no loop over rows, if each row is full and none needs a closer look."""
    body = "".join(text.split("\n", header_line)[header_line:]).rstrip("\n") + "\n"
    repeated = f"{header[0]}{delimiter}"
    if delimiter == " " or '"' in body or body.startswith(repeated) or f"\n{repeated}" in body:
        return None
    data, width = body.encode(errors="replace"), len(header)
    signs = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero((signs == ord(delimiter)) | (signs == ord("\n")))
    if len(ends) != width * data.count(b"\n"):
        return None
    start, stop = np.append(0, ends[:-1] + 1).reshape(-1, width), ends.reshape(-1, width)
    leads = signs[start[:, 0]]
    maybe_blank = (
        (leads <= ord(" ")) | (leads == ord(delimiter)) | np.isin(leads, (0xC2, 0xE2, 0xE3))
    )
    if (signs[stop[:, -1]] != ord("\n")).any() or maybe_blank.any():
        return None
    columns: list[Cells] = [Spans(data, start[:, i], stop[:, i]) for i in range(width)]
    return columns, at_lines(name, range(header_line + 1, header_line + 1 + len(start)))
