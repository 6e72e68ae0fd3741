"""A routing as tables for a spreadsheet: its routes, and what each arc carries."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from decimal import Context, Decimal
from pathlib import Path
from typing import Any

import numpy as np

from unsplit._formats.text.json_values import column_texts
from unsplit._model.errors import InputError, import_extra
from unsplit._model.network import arrays_of
from unsplit._model.numbers import (
    Column,
    Number,
    decimal_places,
    dot,
    exact_text,
    ratio,
    times,
)
from unsplit._model.record import flow_of, load_of, routes_of
from unsplit._model.routes import path_nodes
from unsplit._model.routing import Routing

_TEXT_COLUMNS = ("node", "source", "tail", "head", "arcs", "nodes")
_LONGEST_CELL = 32_767
_MOST_ROWS = 1 << 20
_CELL_DIGITS = 15
FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")


def decimal_text(number: Number) -> str:
    """Exact, or to 15 digits where the decimals never end: a spreadsheet takes 1/3 for a date."""
    places = decimal_places(number.denominator)
    if places is not None and places <= 1000:
        return exact_text(number)
    return str(Context(_CELL_DIGITS).divide(Decimal(number.numerator), number.denominator))


def _names(routing: Routing) -> Any:
    return np.array(list(map(str, routing.network.nodes.tolist())), object)


def _routes(routing: Routing) -> Iterator[list[str]]:
    network, routes, names = routing.network, routes_of(routing), _names(routing)
    data = arrays_of(network)
    yield ["node", "demand", "amount", "source", "cost", "arcs", "nodes"]
    amounts, demands = (
        column_texts(routes.amounts, decimal_text),
        column_texts(data.demands, decimal_text),
    )
    for terminal, end in enumerate(data.terminals.tolist()):
        for path in range(routes.first[terminal], routes.first[terminal + 1]):
            arcs = routes.paths.path(path)
            nodes = names[path_nodes(network, arcs, end)].tolist()
            length = ratio(dot(data.cost.ints[arcs], np.ones(len(arcs), int)), data.cost.scale)
            cost = decimal_text(length * routes.amounts.at(path))
            way = " ".join(map(str, arcs.tolist())), " > ".join(nodes)
            yield [names[end], demands[terminal], amounts[path], nodes[0], cost, *way]


def _arcs(routing: Routing) -> Iterator[list[str]]:
    data, load, names = arrays_of(routing.network), load_of(routing), _names(routing)
    scale = load.scale * data.capacity.scale
    carried = times(load.ints, data.capacity.scale)
    room = times(data.capacity.ints, load.scale)
    limits = zip(carried.tolist(), room.tolist(), data.limited.tolist(), strict=True)
    capacity = np.array(column_texts(data.capacity, decimal_text), object)
    overload = Column(np.where(data.limited, np.maximum(carried - room, 0), 0), scale)
    columns = {
        "arc": map(str, range(len(load))),
        "tail": names[data.tail],
        "head": names[data.head],
        "load": column_texts(load, decimal_text),
        "capacity": np.where(data.limited, capacity, ""),
        "use": [_use(used, most) if limited and most else "" for used, most, limited in limits],
        "overload": column_texts(overload, decimal_text),
        "lower": column_texts(data.lower, decimal_text),
        "cost": column_texts(data.cost, decimal_text),
        "flow": column_texts(flow_of(routing), decimal_text),
    }
    yield list(columns)
    yield from map(list, zip(*columns.values(), strict=True))


def _use(load: int, capacity: int) -> str:
    try:
        return f"{load / capacity:.15g}"
    except OverflowError:
        return decimal_text(ratio(load, capacity))


TABLES = {"routes": _routes, "arcs": _arcs}


def write_delimited(routing: Routing, path: Path, table: str, delimiter: str) -> None:
    # Excel needs the byte-order mark to see UTF-8, and some programs choke on it.
    encoding = "utf-8" if all(map(str.isascii, _names(routing))) else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter)
        rows = TABLES[table](routing)
        header = next(rows)
        writer.writerow(header)
        texts = [index for index, name in enumerate(header) if name in _TEXT_COLUMNS]
        for row in rows:
            for index in texts:
                if FORMULA.match(row[index]):
                    row[index] = "'" + row[index]
            writer.writerow(row)


def write_workbook(routing: Routing, path: Path, tables: list[str]) -> None:
    openpyxl = import_extra("openpyxl", "excel", "writing xlsx")
    sheets = {table: _fitting(table, TABLES[table](routing)) for table in tables}
    with path.open("wb") as stream:
        book = openpyxl.Workbook(write_only=True)
        for table, (header, *rows) in sheets.items():
            sheet = book.create_sheet(table)
            sheet.freeze_panes = "A2"
            sheet.append(header)
            for row in rows:
                cells = zip(header, row, strict=True)
                sheet.append([_cell(openpyxl, sheet, name, text) for name, text in cells])
        book.save(stream)


def _fitting(table: str, rows: Iterator[list[str]]) -> list[list[str]]:
    kept = []
    for row in rows:
        kept.append([_NOT_IN_XML.sub(lambda sign: ascii(sign[0])[1:-1], text) for text in row])
        if len(kept) > _MOST_ROWS or max(map(len, kept[-1])) > _LONGEST_CELL:
            limits = f"{_MOST_ROWS:,} rows and {_LONGEST_CELL:,} characters a cell"
            raise InputError(f"the {table} pass a workbook's limits of {limits}: write CSV")
    return kept


def _cell(openpyxl: Any, sheet: Any, column: str, text: str) -> Any:
    """A number where a cell holds it with nothing lost, and else text that is never a formula."""
    if not text:
        return None
    if column not in _TEXT_COLUMNS:
        digits = text.lower().partition("e")[0].replace(".", "").strip("-0")
        if len(digits) <= _CELL_DIGITS and (not digits or 1e-300 < abs(float(text)) < 1e300):
            return float(text)
    elif column not in ("arcs", "nodes") and _PLAIN_INTEGER.fullmatch(text):
        return int(text)
    cell = openpyxl.cell.WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if FORMULA.match(text):
        cell.quotePrefix = True
    return cell
