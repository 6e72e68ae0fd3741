"""The format `unsplit-network/1`."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.names import ARCS, DEMANDS, DEPOTS, NODES, Schema
from unsplit._formats.tables.table import Draft, Table, columns_of
from unsplit._formats.text.json_stream import JsonStream, json_label
from unsplit._formats.text.json_values import column_texts, label_json, number_json
from unsplit._formats.text.messages import shown, warn_unknown
from unsplit._formats.text.numerals import FLOAT_DIGITS, significant_digits
from unsplit._model.errors import InputError
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.numbers import Number

FORMAT = "unsplit-network/1"
_TABLES = {schema.kind: schema for schema in (ARCS, DEMANDS, NODES, DEPOTS)}
_KEYS = {key: key for key in ("format", "source", "two_way", *_TABLES)}
_LABELS = ("tail", "head", "key", "node", "id")


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    stream = JsonStream(path, io.StringIO(text))
    tables: dict[str, Table] = {}
    values: dict[str, Any] = {}
    for key in stream.keys():  # noqa: SIM118
        if stream.is_null():
            continue
        if key in _TABLES:
            tables[key] = _table(stream, _TABLES[key])
            continue
        line, values[key] = stream.line, stream.value()
        try:
            values[key] = _checked(key, values[key])
        except ValueError as error:
            raise stream.error(str(error), line) from None
    warn_unknown(str(path), "key", [key for key in values if key not in _KEYS], _KEYS)
    if "arcs" not in tables:
        raise InputError(f"{path}: has no 'arcs', so it is not a network in {FORMAT}")
    demands, nodes, depots = (tables.get(kind) for kind in ("demands", "nodes", "depots"))
    source, two_way = values.get("source"), values.get("two_way", False)
    return Draft(tables["arcs"], demands, nodes, depots, source, two_way)


def _checked(key: str, value: Any) -> Any:
    if key == "format" and value != FORMAT:
        if str(value).startswith("unsplit-routing/"):
            raise ValueError("this is a routing, where a network is expected")
        raise ValueError(f"the format is {shown(value)}, and this version reads {FORMAT!r}")
    if key == "two_way" and not isinstance(value, bool):
        raise ValueError(f"two_way is true or false, not {shown(value)}")
    return json_label(value) if key == "source" else value


def _table(stream: JsonStream, schema: Schema) -> Table:
    lines, records = [], []
    for line, record in stream.records(schema.kind):
        lines.append(line)
        records.append(record)

    def place(row: int) -> str:
        return f"{stream.path}, line {lines[row]}, {schema.kind}[{row}]"

    columns = columns_of(f"{stream.path}, {schema.kind}", records)
    for name, cells in columns.items():
        if schema.meaning(name) in _LABELS and not set(map(type, cells)) <= {int, str}:
            for row, cell in enumerate(cells):
                try:
                    cells[row] = json_label(cell)
                except ValueError as error:
                    raise InputError(f"{place(row)}: {error}") from None
    return Table(str(stream.path), dict(columns), place, noun="key", typed=True)


def pieces(network: Network) -> Iterator[str]:
    """The network's file."""
    data = arrays_of(network)
    names = np.array([label_json(label) for label in network.nodes.tolist()], object)
    demands = _records(node=names[data.terminals], demand=column_texts(data.demands, _number))
    yield f'{{\n  "format": "{FORMAT}"'
    if data.two_way:
        yield ',\n  "two_way": true'
    if len(data.depots) == 1 and not data.supply_limited[0]:
        yield f',\n  "source": {names[data.depots[0]]}'
    elif (data.supply.ints > 0).all():
        sent = [_number(-data.supply.at(depot)) for depot in range(len(data.depots))]
        demands = [*_records(node=names[data.depots], demand=sent), *demands]
    else:
        supplies = np.where(data.supply_limited, column_texts(data.supply, _number), "null")
        yield from _list("depots", _records(node=names[data.depots], supply=supplies))
    yield from _list("arcs", _records(tail=names[data.tail], head=names[data.head], **_arcs(data)))
    yield from _list("demands", demands)
    nodes = _nodes(data, names)
    if nodes:
        yield from _list("nodes", nodes)
    yield "\n}\n"


def _number(number: Number) -> str:
    text = number_json(number)
    looks_like_a_float = "." in text and significant_digits(text) in FLOAT_DIGITS
    return f'"{number}"' if looks_like_a_float else text


def _arcs(data: NetworkArrays) -> dict[str, Iterable[str]]:
    columns: dict[str, Iterable[str]] = {}
    if data.keys is not None:
        columns["key"] = [label_json(key) for key in data.keys]
    if data.limited.any():
        capacity = np.array(column_texts(data.capacity, _number), object)
        columns["capacity"] = np.where(data.limited, capacity, "")
    for name, column in (("lower", data.lower), ("cost", data.cost), ("flow", data.flow)):
        if column is not None and (name == "flow" or column.ints.any()):
            columns[name] = column_texts(column, _number)
    if data.closed.any():
        columns["closed"] = np.where(data.closed, "true", "").tolist()
    return columns


def _nodes(data: NetworkArrays, names: Any) -> list[str]:
    """The nodes that have a position or no arc."""
    wanted = np.ones(len(names), bool)
    wanted[data.tail] = wanted[data.head] = False
    if data.positions is None:
        return list(_records(id=names[wanted]))
    wanted |= np.isfinite(data.positions[:, 0])
    x, y = (
        ["" if math.isnan(value) else repr(value) for value in axis]
        for axis in data.positions[wanted].T.tolist()
    )
    return list(_records(id=names[wanted], x=x, y=y))


def _records(**columns: Iterable[str]) -> Iterable[str]:
    """One object for each row, without its empty cells."""
    keys = [f'"{key}": ' for key in columns]
    for row in zip(*columns.values(), strict=True):
        yield f"{{{', '.join([k + cell for k, cell in zip(keys, row, strict=True) if cell])}}}"


def _list(key: str, records: Iterable[str]) -> Iterator[str]:
    yield f',\n  "{key}": ['
    for index, record in enumerate(records):
        yield f"{',' if index else ''}\n    {record}"
    yield "\n  ]"
