"""Which writer a file's name asks for."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.output import replacing
from unsplit._model.routing import Routing
from unsplit._model.routing.record import flow_of, routes_of

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_TABLES = ("routes", "arcs")
ONLY_READ = (".graphml", ".xml", ".min", ".dimacs", ".tntp")
OTHER_PROGRAMS = (".xls", ".xlsm", ".ods", ".html", ".pdf", ".png", ".svg", ".gz", ".zip")


def write(
    value: Network | Routing, path: str | os.PathLike[str], *, table: str | None = None
) -> None:
    """Save a network or a routing, whole or not at all.

    JSON loads again, equal. A routing also goes to `.xlsx`, with the sheets `routes` and `arcs`,
    and to `.csv` or `.tsv`, which hold its routes or, with `table="arcs"`, each arc's load.
    """
    suffix = Path(path).suffix.lower()
    is_table = suffix in (*_DELIMITERS, ".xlsx")
    if not isinstance(value, Network | Routing):
        raise InputError(f"expected a Network or a Routing to write, not {type(value).__name__}")
    if suffix in (*ONLY_READ, *OTHER_PROGRAMS) or (is_table and isinstance(value, Network)):
        kinds = "a network is written as .json"
        if isinstance(value, Routing):
            kinds = "a routing is written as .json, .csv, .tsv or .xlsx"
        raise InputError(f"{path}: {kinds}")
    if table is not None and not (is_table and table in _TABLES):
        raise InputError(f"{path}: `table` is 'routes' or 'arcs', in a .csv, .tsv or .xlsx file")
    if isinstance(value, Network):
        from unsplit._formats.writers import network_json

        return _write_text(network_json.pieces(value), path)
    _check_shape(value)
    if not is_table:
        from unsplit._formats.writers import routing_json as routing_writer

        return _write_text(routing_writer.pieces(value), path)
    from unsplit._formats.writers.results import TABLES
    from unsplit._formats.writers.spreadsheet import write_delimited, write_workbook

    with replacing(path) as draft:
        if suffix == ".xlsx":
            names = [table] if table else _TABLES
            return write_workbook({name: TABLES[name](value) for name in names}, draft)
        return write_delimited(TABLES[table or "routes"](value), draft, _DELIMITERS[suffix])


def _write_text(pieces: Iterable[str], path: str | os.PathLike[str]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(pieces)


def _check_shape(routing: Routing) -> None:
    """A routing that was read from a file need not even have its network's shape."""
    routes, data = routes_of(routing), arrays_of(routing.network)
    if routes.stated is None:
        return
    arcs, count = routes.paths.arcs, len(data.tail)
    inside = arcs.min(initial=0) >= 0 and arcs.max(initial=-1) < count
    if not inside or len(routes.first) != len(data.terminals) + 1 or len(flow_of(routing)) != count:
        raise InputError("the routing does not belong to its network: `verify` says why")
