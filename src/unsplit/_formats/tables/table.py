"""What every reader gives: tables of cells that know where they came from."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Literal

from unsplit._formats.tables.names import Schema, simplified
from unsplit._formats.text.cells import Cells, picked, text_labels
from unsplit._formats.text.messages import listed, nearest, shown, warn, warn_unknown
from unsplit._formats.text.numerals import Numerals, decimal_mark
from unsplit._model.errors import InputError
from unsplit._model.numbers import Array

MAX_COLUMNS = 1000
MAX_DEPTH = 100
MAX_DECLARED = 2**31 - 1

Place = Callable[[int], str]


def at_lines(name: Any, lines: Sequence[int] | Array, unit: str = "line") -> Place:
    return lambda row: f"{name}, {unit} {lines[row]}"


@dataclass
class Table:
    """Columns by the names that the file gives them.

    Attributes:
        place: Where a row is, for a message.
        typed: Labels have types of their own, and are not text to be read.
        decimal: `fixed` where the format prescribes a point; `usual` where the numbers tell, and
            `1.234` has a decimal point if they do not; `open` where it is then an error.
        sparse: Blank and zero demands are no terminals.
        spare: Columns of the format's own, which are ignored with no warning.
        aliases: The format's own name for a field.
        faults: The row and cause of a bad cell, for columns that are an error only if used.
    """

    name: str
    columns: dict[Any, Cells]
    place: Place
    noun: str = "column"
    typed: bool = False
    decimal: Literal["fixed", "usual", "open"] = "fixed"
    sparse: bool = False
    spare: frozenset[str] = frozenset()
    aliases: dict[str, Any] = field(default_factory=dict)
    faults: dict[Any, tuple[int, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def take(self, rows: Array | list[int]) -> Table:
        """These rows, which keep their places."""
        columns: dict[Any, Cells] = {name: picked(c, rows) for name, c in self.columns.items()}
        return replace(self, columns=columns, place=lambda row: self.place(int(rows[row])))

    def named(self, name: Any) -> Any:
        """The column that a user means by this name, or None."""
        if name in self.columns:
            return name
        alike = [own for own in self.columns if simplified(own) == simplified(name)]
        return alike[0] if len(alike) == 1 else None


@dataclass
class Draft:
    """A network as a file has it, before the options apply."""

    arcs: Table
    demands: Table | None = None
    nodes: Table | None = None
    depots: Table | None = None
    source: Hashable = None
    two_way: bool = False
    first_thru_node: int | None = None
    """Nodes with a lower number are zones, which no route passes through."""
    no_demands: str = "has no demands"
    """What to say if `demands` is None."""


class Fields:
    """A table's columns by what they mean. `chosen` overrides names; None there drops a field."""

    def __init__(
        self, table: Table, schema: Schema, chosen: Mapping[str, Any] | None = None
    ) -> None:
        self.table = table
        fixed = {**table.aliases, **(chosen or {})}
        self.names = {key: name for key, name in fixed.items() if name in table.columns}
        rivals: dict[str, list[Any]] = {}
        unknown = []
        for name in table.columns:
            meaning = schema.meaning(name)
            if name in fixed.values() or name in table.spare or meaning in (chosen or ()):
                continue
            if meaning is None or meaning in fixed:
                unknown.append(name)
            else:
                rivals.setdefault(meaning, []).append(name)
        for meaning, names in rivals.items():
            self.names[meaning] = self._one_of(meaning, names)
        for required in schema.required:
            if required not in self.names and len(table):
                alike = [name for name in unknown if nearest(name, schema.spellings) == required]
                hint = f"is {shown(alike[0])} meant?" if alike else f"found {listed(table.columns)}"
                raise InputError(f"{table.name}: has no {table.noun} {required!r}; {hint}")
        known = {
            spelling: str(fixed.get(own) or own)
            for spelling, own in schema.spellings.items()
            if own not in schema.required  # these were found, so they were not meant
        }
        known = known or schema.spellings
        warn_unknown(table.name, table.noun, unknown, known)

    def _one_of(self, meaning: str, names: list[Any]) -> Any:
        table = self.table
        proper = [name for name in names if simplified(name) == meaning] or names
        if len(proper) > 1:
            cause = f"the {table.noun}s {listed(proper)} all mean {meaning}: keep one"
            raise InputError(f"{table.name}: {cause}")
        for name in names:
            if name != proper[0]:
                cause = f"the {table.noun} {shown(name)} is ignored, since there is {proper[0]!r}"
                warn(f"{table.name}: {cause}")
        return proper[0]

    def __contains__(self, key: str) -> bool:
        return key in self.names

    def cells(self, key: str) -> Cells:
        if fault := self.table.faults.get(self.names.get(key)):
            raise self.error(fault[1], key, fault[0])
        return self.table.columns[self.names[key]] if key in self else [None] * len(self.table)

    def labels(self, key: str) -> Array | list[Any]:
        cells = self.cells(key)
        return picked(cells) if self.table.typed else text_labels(cells)

    def numerals(self, keys: Sequence[str], mark: str | None) -> tuple[list[Numerals], str | None]:
        """Those of these fields that the table has, and its decimal mark."""
        columns = [Numerals(key, self.cells(key)) for key in keys if key in self]
        if self.table.decimal == "fixed":
            return columns, None
        return columns, mark or decimal_mark(columns, self.table.decimal == "usual")

    def error(self, cause: str, key: str | None = None, row: int | None = None) -> InputError:
        place = self.table.name if row is None else self.table.place(row)
        if key is not None:
            name = str(self.names.get(key, key))
            place += f", {name if name.isprintable() else shown(name)}"
        return InputError(f"{place}: {cause.replace('missing (None)', 'missing')}")

    @contextlib.contextmanager
    def located(self) -> Iterator[None]:
        """Turn an error's column and row into a place in the file."""
        try:
            yield
        except InputError as error:
            if error.column is None:
                raise
            raise self.error(error.cause, error.column, error.row) from None


def declared_count(place: str, what: str, text: str) -> int:
    """A size from a header. It is checked, and never used to size anything."""
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"{place}: {what} is a whole number, not {shown(text)}")
    if len(text) > 30 or int(text) > MAX_DECLARED:
        raise InputError(f"{place}: {what}, {text[:30]}, is past the limit of {MAX_DECLARED:,}")
    return int(text)


def columns_of(name: str, records: Sequence[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """Records as columns, with None where a record lacks a key."""
    keys = dict.fromkeys(chain.from_iterable(records))
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"{name}: has more than {MAX_COLUMNS:,} different keys")
    return {key: [record.get(key) for record in records] for key in keys}
