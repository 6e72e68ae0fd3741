"""Which reader a file needs, by its content and then its name."""

from __future__ import annotations

import importlib
import re
from pathlib import Path
from typing import Any

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.matrices import Matrix
from unsplit._formats.tables.names import ARCS, DEMANDS
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.decoding import ZIP, decoded, is_folder, read_bytes, read_text
from unsplit._model.errors import InputError

_HEAD = 1 << 16
_SIGNATURES = {
    "network_json": r'\{\s*+["}]',
    "sndlib": r"(?:#.*+\s*+)*+\?SNDlib",
    "tntp": r"(?:~.*+\s*+)*+(?:<(?:NUMBER OF|FIRST THRU|END OF META|TOTAL OD)|Origin[ \t]+\d+\s)",
    "graphml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)",
    "dimacs": r"(?:c.*+\s*+)*+p[ \t]+\w+[ \t]+\d",
}
_SUFFIXES = {
    ".json": "network_json",
    ".tntp": "tntp",
    ".graphml": "graphml",
    ".xml": "graphml",
    ".min": "dimacs",
    ".dimacs": "dimacs",
    ".csv": "delimited",
    ".tsv": "delimited",
}
_MATRICES = ("tntp", "sndlib")
_KNOWN = "JSON, CSV, TSV, xlsx, GraphML, DIMACS, TNTP and SNDlib native"


def _reader(name: str) -> Any:
    """Readers load on use, so that one format pays nothing for the others."""
    room = "tables" if name == "delimited" else "readers"
    return importlib.import_module(f"unsplit._formats.{room}.{name}")


def _format_of(path: Path, text: str) -> str | None:
    head = text[:_HEAD].lstrip()
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE):
            return name
    return _SUFFIXES.get(path.suffix.lower())


def draft_of(path: Path, options: ReadOptions) -> Draft:
    draft = _network(path, options)
    if options.demands is not None:
        table = _demands(options.demands, options)
        draft.depots = None
        if isinstance(table, Matrix):
            origin, draft.demands = table.row_of(options.source)
            draft.source = draft.source if options.source is not None else origin
        else:
            draft.demands = table
    return draft


def _network(path: Path, options: ReadOptions) -> Draft:
    draft: Draft
    if is_folder(path):
        draft = _reader("delimited").parse_folder(path, options)
    elif (data := read_bytes(path)).startswith(ZIP):
        draft = _reader("xlsx").parse(path, data, options)
    else:
        text = decoded(path, data, options.encoding)
        del data
        if not text.strip():
            raise InputError(f"{path}: is empty")
        name = _format_of(path, text)
        if name is None and not _reader("delimited").has_header(text, ARCS):
            raise InputError(f"{path}: is not a network in a known format; those are {_KNOWN}")
        draft = _reader(name or "delimited").parse(path, text, options)
    return draft


def _demands(path: Path, options: ReadOptions) -> Table | Matrix:
    table: Table | Matrix
    if (data := read_bytes(path)).startswith(ZIP):
        table = _reader("xlsx").demand_table(path, data)
    elif (name := _format_of(path, text := decoded(path, data, options.encoding))) in _MATRICES:
        table = _reader(str(name)).matrix(path, text)
    elif name not in (None, "delimited"):
        raise InputError(f"{path}: --demands takes CSV, TSV, xlsx, TNTP trips or SNDlib")
    else:
        table = _reader("delimited").table(path, text, DEMANDS)
    return table


def files_of(path: Path) -> dict[str, Path]:
    """The files that make up the network, by the table that each holds."""
    files: dict[str, Path]
    if is_folder(path):
        files = _reader("delimited").folder_files(path)
    else:
        name = "tntp" if path.suffix.lower() == ".tntp" else "delimited"
        files = _reader(name).files_beside(path)
    return files


def matrix_of(path: Path) -> Matrix:
    if not is_folder(path) and not (data := read_bytes(path)).startswith(ZIP):
        text = decoded(path, data)
        name = _format_of(path, text)
        if name == "tntp":
            trips = _reader(name).files_beside(path).get("demands")
            if trips is None:
                raise InputError(f"{path}: has no *_trips.tntp file beside it")
            path, text = trips, read_text(trips)
        if name in _MATRICES:
            matrix: Matrix = _reader(name).matrix(path, text)
            return matrix
    raise InputError(f"{path}: has no origins to choose from, as TNTP and SNDlib files do")
