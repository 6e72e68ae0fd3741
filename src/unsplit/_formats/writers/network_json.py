"""A network as JSON, in the first version of `unsplit-network` whose readers get it right."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from unsplit._formats.readers.network_json import FORMATS
from unsplit._formats.text.json_values import column_texts, label_json, number_json
from unsplit._formats.text.numerals import FLOAT_DIGITS, significant_digits
from unsplit._formats.writers.network_cells import Spellings, id_first, optional_cells, sized_cells
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.arrays import OPTIONAL
from unsplit._model.network.columns import Table
from unsplit._model.network.settings import settings_of
from unsplit._model.network.words import has_phrases
from unsplit._model.numbers import Number


def pieces(network: Network) -> Iterator[str]:
    """The network's file."""
    data = arrays_of(network)
    names = np.array([label_json(label) for label in network.nodes.tolist()], object)
    columns: dict[str, Iterable[str]] = (
        {} if data.origins is None else {"origin": names[data.origins]}
    )
    columns["node"] = names[data.terminals]
    columns |= sized_cells(data, "demand", lambda own: column_texts(own.demands, _number))
    if data.worth != data.demands:
        columns["value"] = column_texts(data.worth, _number)
    demands = _records(**id_first(columns | _optional(network, "demands")))
    version = 2 if len(columns) > 2 or data.closed_nodes.any() else 1
    version = max([version, *(OPTIONAL[name].since for name in data.problem_columns("design"))])
    settings = settings_of(data)
    version = max(version, 4) if has_phrases(data) or data.measures or settings else version
    yield f'{{\n  "format": "{FORMATS[version - 1]}"'
    if data.measures:
        yield f',\n  "measures": [{", ".join(map(label_json, data.measures))}]'
    if data.two_way:
        yield ',\n  "two_way": true'
    for name, value in settings.items():
        yield f',\n  "{name}": {"true" if value is True else _number(value)}'
    if len(data.depots) == 1 and not any(own.supply_limited[0] for own in data.by_measure):
        yield f',\n  "source": {names[data.depots[0]]}'
    elif all((own.supply.ints > 0).all() for own in data.by_measure):
        sent = sized_cells(data, "demand", _sent)
        demands = [*_records(node=names[data.depots], **sent), *demands]
    else:
        supplies = sized_cells(data, "supply", _supplies)
        yield from _list("depots", _records(node=names[data.depots], **supplies))
    arcs = {"tail": names[data.tail], "head": names[data.head], **_arcs(data)}
    yield from _list("arcs", _records(**id_first(arcs | _optional(network, "arcs"))))
    yield from _list("demands", demands)
    nodes = _nodes(data, names, _optional(network, "nodes"))
    if nodes:
        yield from _list("nodes", nodes)
    if modules := _optional(network, "modules"):
        yield from _list("modules", _records(**modules))
    yield "\n}\n"


def _sent(data: NetworkArrays) -> list[str]:
    return [_number(-data.supply.at(depot)) for depot in range(len(data.depots))]


def _supplies(data: NetworkArrays) -> list[str]:
    return list(np.where(data.supply_limited, column_texts(data.supply, _number), "null").tolist())


def _capacities(data: NetworkArrays) -> list[str]:
    is_said = data.has_modules & ~data.installed.limited  # there, a blank would be 0
    capacity = np.array(column_texts(data.capacity, _number), object)
    return list(np.where(data.limited, capacity, np.where(is_said, '"inf"', "")).tolist())


def _optional(network: Network, table: Table) -> dict[str, list[str]]:
    spell: Spellings = {
        "number": _number,
        "id": label_json,
        "protection": label_json,
        "flag": lambda _: "true",
        "choice": lambda says_yes: "true" if says_yes else "false",
        "words": lambda words: label_json(tuple(sorted(words))),
        "path": lambda steps: f"[{', '.join(map(label_json, steps))}]",
    }
    return optional_cells(network, table, spell)


def _number(number: Number) -> str:
    text = number_json(number)
    looks_like_a_float = "." in text and significant_digits(text) in FLOAT_DIGITS
    return f'"{number}"' if looks_like_a_float else text


def _arcs(data: NetworkArrays) -> dict[str, Iterable[str]]:
    columns: dict[str, Iterable[str]] = {}
    if data.keys is not None:
        columns["key"] = [label_json(key) for key in data.keys]
    columns |= sized_cells(data, "capacity", _capacities)
    for name, column in (("lower", data.lower), ("cost", data.cost), ("flow", data.flow)):
        if column is not None and (name == "flow" or column.ints.any()):
            columns[name] = column_texts(column, _number)
    if data.closed.any():
        columns["closed"] = np.where(data.closed, "true", "").tolist()
    return columns


def _nodes(data: NetworkArrays, names: Any, optional: dict[str, list[str]]) -> list[str]:
    """The nodes that have no arc, or anything to say."""
    wanted = np.ones(len(names), bool)
    wanted[data.tail] = wanted[data.head] = False
    wanted |= data.closed_nodes
    columns = {"id": names, "closed": np.where(data.closed_nodes, "true", "")}
    if data.positions is not None:
        wanted |= np.isfinite(data.positions[:, 0])
        for name, axis in zip("xy", data.positions.T.tolist(), strict=True):
            columns[name] = np.array(["" if math.isnan(v) else repr(v) for v in axis], object)
    for name, texts in optional.items():
        columns[name] = np.array(texts, object)
        wanted |= columns[name] != ""
    return list(_records(**{name: cells[wanted].tolist() for name, cells in columns.items()}))


def _records(**columns: Iterable[str]) -> Iterable[str]:
    """One object for each row, without its empty cells."""
    keys = [f"{label_json(key)}: " for key in columns]
    for row in zip(*columns.values(), strict=True):
        yield f"{{{', '.join([k + cell for k, cell in zip(keys, row, strict=True) if cell])}}}"


def _list(key: str, records: Iterable[str]) -> Iterator[str]:
    yield f',\n  "{key}": ['
    for index, record in enumerate(records):
        yield f"{',' if index else ''}\n    {record}"
    yield "\n  ]"
