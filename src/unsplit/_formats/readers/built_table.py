"""Reads the table `built`: what a plan bought on the arcs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from unsplit._formats.readers.route_tables import unguarded
from unsplit._formats.readers.xlsx import sheet_grid
from unsplit._formats.tables.delimited import delimited_rows
from unsplit._formats.text.decoding import ZIP, decoded
from unsplit._formats.text.files import read_bytes
from unsplit._formats.text.messages import listed, shown
from unsplit._model.errors import InputError
from unsplit._model.network import Network
from unsplit._model.network.bought import Item, Listed
from unsplit._model.network.optional import text_of
from unsplit._model.numbers import Number, parse_number, simplest

_NEEDED = ("tail", "head", "what", "count", "module_capacity")


def read_built(path: Path, network: Network) -> list[Listed]:
    """An arc with no position in the table has −1."""
    rows = [(place, cells) for place, cells in _rows(path) if any(cells)]
    titles = _titles(rows[0][1]) if rows else []
    if absent := [name for name in _NEEDED if name not in titles]:
        cause = f"is not a table of purchases, as --built writes: it has no {listed(absent)}"
        raise InputError(f"{path}: {cause}")
    first = next((title for title in titles if title.startswith("capacity:")), None)
    if first and network.measures and first != f"capacity:{network.measures[0]}".casefold():
        cause = f"its modules are sized in {shown(first.partition(':')[2])}"
        raise InputError(f"{path}: {cause}, which is not the network's first measure")
    purchases = []
    for place, cells in rows[1:]:
        if any(cells[len(titles) :]):
            raise InputError(f"{place}: has more cells than the header")
        row = dict.fromkeys(("id", *titles), "") | dict(zip(titles, cells, strict=False))
        try:
            purchases.append(Listed(_item(row), row["tail"], row["head"], row["id"]))
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
    return purchases


def _titles(cells: Sequence[Any]) -> list[str]:
    return [text_of(cell).casefold() for cell in cells]


def _rows(path: Path) -> list[tuple[str, list[str]]]:
    if (data := read_bytes(path)).startswith(ZIP):
        grid = sheet_grid(path, data, "built")
        return [(f"{grid.name}, row {row}", list(map(text_of, own))) for row, own in grid.rows()]
    lines = delimited_rows(path, decoded(path, data), lambda cells: "what" in _titles(cells))
    return [
        (f"{path}, line {line}", [unguarded(cell).strip() for cell in own]) for line, own in lines
    ]


def _item(row: dict[str, str]) -> Item:
    arc = int(_number(row, "arc", whole=True)) if row.get("arc") else -1
    count, what = int(_number(row, "count", whole=True)), row["what"].casefold()
    if what == "fixed cost":
        return Item(arc, count)
    if what != "module":
        raise ValueError(f"what: expected 'module' or 'fixed cost', not {shown(row['what'])}")
    price = simplest(Fraction(_number(row, "cost"), count)) if row.get("cost") and count else None
    return Item(arc, count, (_number(row, "module_capacity"),), price)


def _number(row: dict[str, str], column: str, whole: bool = False) -> Number:
    try:
        number = parse_number(row[column])
    except ValueError as error:
        raise ValueError(f"{column}: {error}") from None
    if number < 0 or (whole and number.denominator != 1):
        wanted = "a whole number" if whole else "a number"
        raise ValueError(f"{column}: expected {wanted} of 0 or more, not {shown(row[column])}")
    return number
