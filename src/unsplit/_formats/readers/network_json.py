"""The formats `unsplit-network/1` and `/2`."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.names import DEPOTS, NODES
from unsplit._formats.tables.records import read_labels, records_table
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.cells import picked
from unsplit._formats.text.json_stream import JsonStream, json_label
from unsplit._formats.text.messages import shown, warn_unknown
from unsplit._model.errors import InputError

FORMATS = ("unsplit-network/1", "unsplit-network/2")
_KEYS = {key: key for key in ("format", "source", "two_way", "arcs", "demands", "nodes", "depots")}
_LABELS = ("tail", "head", "key", "origin", "node", "id")


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    stream = JsonStream(path, io.StringIO(text))
    schemas = {own.kind: own for own in (options.arc_schema, options.demand_schema, NODES, DEPOTS)}
    tables: dict[str, Table] = {}
    values: dict[str, Any] = {}
    for key in stream.keys():  # noqa: SIM118
        if stream.is_null():
            continue
        if key in schemas:
            table = tables[key] = records_table(stream, key)
            read_labels(table, [n for n in table.columns if schemas[key].meaning(n) in _LABELS])
            continue
        line, values[key] = stream.line, stream.value()
        try:
            values[key] = _checked(key, values[key])
        except ValueError as error:
            raise stream.error(str(error), line) from None
    warn_unknown(str(path), "key", [key for key in values if key not in _KEYS], _KEYS)
    if "arcs" not in tables:
        raise InputError(f"{path}: has no 'arcs', so it is not a network in {FORMATS[0]}")
    for table in tables.values():
        table.explicit = "format" in values
    if "format" in values and "NaN" in text:
        _refuse_nan(tables["arcs"])
    demands, nodes, depots = (tables.get(kind) for kind in ("demands", "nodes", "depots"))
    source, two_way = values.get("source"), values.get("two_way", False)
    return Draft(tables["arcs"], demands, nodes, depots, source, two_way)


def _refuse_nan(table: Table) -> None:
    """This format leaves a value out on purpose and with no warning, which a NaN seldom means."""
    for name, cells in table.columns.items():
        for row, cell in enumerate(picked(cells) if name not in _LABELS else ()):
            if str(cell).lower() == "nan":
                raise InputError(f"{table.place(row)}, {name}: NaN is not a number; write null")


def _checked(key: str, value: Any) -> Any:
    if key == "format" and value not in FORMATS:
        if str(value).startswith("unsplit-routing/"):
            raise ValueError("this is a routing, where a network is expected")
        known = " and ".join(map(repr, FORMATS))
        raise ValueError(f"the format is {shown(value)}, and this version reads {known}")
    if key == "two_way" and not isinstance(value, bool):
        raise ValueError(f"two_way is true or false, not {shown(value)}")
    return json_label(value) if key == "source" else value
