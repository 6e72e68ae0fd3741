"""A network as the tables that a planner edits."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from unsplit._formats.readers.csv_tables import prefix_of
from unsplit._formats.tables.names import measure_name
from unsplit._formats.text.json_values import column_texts
from unsplit._formats.writers.network_cells import Spellings, id_first, optional_cells, sized_cells
from unsplit._formats.writers.spreadsheet import (
    Sheet,
    write_delimited,
)
from unsplit._formats.writers.workbook import write_workbook
from unsplit._model.errors import InputError, warn
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.columns import Table, columns_of
from unsplit._model.network.pins import SEPARATOR
from unsplit._model.network.settings import as_options, settings_of
from unsplit._model.network.words import has_phrases, list_text, words_text
from unsplit._model.numbers import Array, Rationals, exact_text
from unsplit._model.output import replacing

SUFFIXES = (".csv", ".tsv", ".xlsx")
_BESIDE = ("demands", "nodes", "modules")


def table_files(path: Path) -> dict[str, Path]:
    """The file of each table: in the folder `path`, or beside the CSV file `path` of the arcs."""
    arcs = path if path.suffix.lower() in SUFFIXES else path / "arcs.csv"
    names = {kind: f"{prefix_of(arcs)}{kind}{arcs.suffix}" for kind in _BESIDE}
    return {"arcs": arcs} | {kind: arcs.with_name(name) for kind, name in names.items()}


def write_tables(network: Network, path: Path) -> None:
    """Write a workbook or CSV files. Labels lose their types."""
    data = arrays_of(network)
    if unfit := [own for own in data.measures if measure_name(own.strip()) != own]:
        measure = unfit[0]
        raise InputError(f"a heading cannot hold the measure {measure!r:.40} as it is: write JSON")
    if settings := settings_of(data):
        warn(f"{path}: tables cannot hold {as_options(settings)}: say so again when you read them")
    names = np.array(list(map(str, network.nodes.tolist())), object)
    plain: dict[Table, Sheet] = {"arcs": _arcs(data, names), "demands": _demands(data, names)}
    has_hubs = any(own.transit_capacity for own in data.by_measure)
    if data.positions is not None or data.closed_nodes.any() or has_hubs or data.is_charged.any():
        plain["nodes"] = _nodes(data, names)
    plain["modules"] = Sheet({})
    whole = {kind: _with_optional(sheet, network, kind) for kind, sheet in plain.items()}
    sheets: dict[str, Sheet] = {kind: sheet for kind, sheet in whole.items() if sheet.columns}
    if path.suffix.lower() == ".xlsx":
        with replacing(path) as draft:
            write_workbook(sheets, draft)
        return
    if path.suffix.lower() not in SUFFIXES:
        try:
            path.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be written as a folder: {error.strerror}") from None
    for kind, file in table_files(path).items():
        if kind in sheets:
            with replacing(file) as draft:
                write_delimited(sheets[kind], draft, "\t" if file.suffix.lower() == ".tsv" else ",")


def _with_optional(sheet: Sheet, network: Network, table: Table) -> Sheet:
    spell: Spellings = {
        "number": exact_text,
        "id": str,
        "protection": str,
        "flag": lambda _: "yes",
        "choice": lambda says_yes: "yes" if says_yes else "no",
        "words": list_text if has_phrases(arrays_of(network)) else words_text,
        "path": lambda steps: SEPARATOR.join(map(str, steps)),
    }
    rows = max(map(len, sheet.columns.values()), default=0)
    more = {  # the depots' rows come first
        name: [""] * (rows - len(cells)) + cells
        for name, cells in optional_cells(network, table, spell).items()
    }
    declared = columns_of(table)
    texts = [
        name
        for name, cells in more.items()
        if not declared[name.partition(":")[0]].is_numeric or _is_odd(cells)
    ]
    return Sheet(id_first({**sheet.columns, **more}), sheet.labels, [*sheet.texts, *texts])


def _is_odd(numbers: list[str]) -> bool:
    """Numbers that no spreadsheet holds, such as `1/3`, go as text."""
    return any("/" in cell or cell == "inf" for cell in numbers)


def _sheet(labels: dict[str, Array], numbers: dict[str, list[str]], **flags: Array) -> Sheet:
    columns = {name: cells.tolist() for name, cells in labels.items()} | numbers
    for name, flag in flags.items():
        if flag.any():
            columns[name] = np.where(flag, "yes", "no").tolist()
    odd = [name for name, cells in numbers.items() if _is_odd(cells)]
    return Sheet(columns, [*labels, *odd], list(flags))


def _texts(column: Rationals) -> list[str]:
    return column_texts(column, exact_text)


def _is_blank(data: NetworkArrays) -> Array:
    """By arc: it has no capacity beside its modules, which is not `inf`."""
    is_blank: Array = data.installed.limited & ~data.limited
    return is_blank


def _capacities(data: NetworkArrays) -> list[str]:
    others = np.where(_is_blank(data), "", "inf")
    return list(np.where(data.limited, _texts(data.capacity), others).tolist())


def _arcs(data: NetworkArrays, names: Array) -> Sheet:
    numbers: dict[str, list[str]] = {}
    if any((own.limited | (own.has_modules & ~_is_blank(own))).any() for own in data.by_measure):
        numbers |= sized_cells(data, "capacity", _capacities)
    numbers["cost"] = _texts(data.cost)
    if data.lower.ints.any():
        numbers["lower"] = _texts(data.lower)
    if data.flow is not None:
        numbers["flow"] = _texts(data.flow)
    ends = {"tail": names[data.tail], "head": names[data.head]}
    return _sheet(ends, numbers, closed=data.closed, two_way=np.full(len(data.tail), data.two_way))


def _demands(data: NetworkArrays, names: Array) -> Sheet:
    """A plain source is every row's origin, so that no supply has to be kept in step."""
    labels = {"node": names[data.terminals]}
    numbers = sized_cells(data, "demand", lambda own: _texts(own.demands))
    if data.values is not None:
        numbers["value"] = _texts(data.values)
    if data.origins is not None or not data.supplies_matter:
        origins = data.depots.repeat(len(data.terminals)) if data.origins is None else data.origins
        return _sheet({"origin": names[origins]} | labels, numbers)
    labels["node"] = np.append(names[data.depots], labels["node"])
    if not all((own.supply.ints > 0).all() for own in data.by_measure):
        return _sheet(labels, _with_supplies(data, numbers))
    sent = {
        **sized_cells(data, "demand", lambda own: [f"-{text}" for text in _texts(own.supply)]),
        "value": [""] * len(data.depots),
    }
    return _sheet(labels, {name: sent[name] + cells for name, cells in numbers.items()})


def _with_supplies(data: NetworkArrays, numbers: dict[str, list[str]]) -> dict[str, list[str]]:
    """A column of supplies can say `inf`. Beside it, a row with only zeros is not read."""
    sends = [(own.supply.ints > 0) | ~own.supply_limited for own in data.by_measure]
    if not (np.any(sends, axis=0).all() and data.has_size.all()):
        raise InputError("a supply of 0, or a demand of 0 beside an unlimited supply, needs JSON")

    def supplies(own: NetworkArrays) -> list[str]:
        cells = np.where(own.supply_limited, _texts(own.supply), "inf").tolist()
        return [*cells, *["0"] * len(data.terminals)]

    columns = {name: ["0"] * len(data.depots) + cells for name, cells in numbers.items()}
    return columns | sized_cells(data, "supply", supplies)


def _nodes(data: NetworkArrays, names: Array) -> Sheet:
    axes = [] if data.positions is None else data.positions.T.tolist()
    numbers = {
        name: ["" if math.isnan(value) else repr(value) for value in axis]
        for name, axis in zip("xy", axes, strict=False)
    }
    return _sheet({"id": names}, numbers, closed=data.closed_nodes)
