"""A table's columns by what they mean."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from unsplit._formats.tables.names import Schema, simplified, squeezed
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import Cells, Fault, picked, text_labels
from unsplit._formats.text.messages import listed, nearest, shown, warn_unknown
from unsplit._formats.text.numerals import Numerals, decimal_mark
from unsplit._model.errors import InputError, warn, warn_of_blanks
from unsplit._model.network.labels import LabelColumn
from unsplit._model.network.values import Reading, is_blank
from unsplit._model.numbers import Array, Rationals, compact

FLAGS = {
    **dict.fromkeys(("true", "yes", "1", "1.0", "t", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "0", "0.0", "f", "n", "falsch", "faux"), False),
}
OPTIONS = {"capacity": "--capacity", "cost": "--cost"} | {
    field: f"--{field}-column" for field in ("tail", "head", "origin", "node", "demand")
}


def word_of(cell: Any) -> str:
    """A cell as a keyword: "" for any blank."""
    return "" if is_blank(text := str(cell).strip().lower()) else text


def product(left: Reading, right: Reading) -> Reading:
    """Row by row. A blank on the right counts as 1."""
    factors = np.where(right.missing, right.column.scale, right.column.ints.astype(object))
    ints = compact(left.column.ints.astype(object) * factors)
    return left._replace(column=Rationals(ints, left.column.scale * right.column.scale).reduced())


class Fields:
    """`chosen` overrides names; None there drops a field.

    Attributes:
        names: The column of each field.
        unused: The other columns. Whoever uses one removes it, before `warn_of_unused`.
    """

    def __init__(
        self, table: Table, schema: Schema, chosen: Mapping[str, Any] | None = None
    ) -> None:
        self.table, self.schema = table, schema
        self.overridden = set(chosen or ())
        named = {key: self._named(key, name) for key, name in schema.chosen.items()}
        self._fixed = fixed = {**table.aliases, **named, **(chosen or {})}
        self.names = {key: name for key, name in fixed.items() if name in table.columns}
        self.unused: list[Any] = []
        self._labels: dict[str, tuple[Cells, LabelColumn]] = {}
        rivals: dict[str, list[Any]] = {}
        for name in table.columns:
            meaning = schema.meaning(name)
            if name in fixed.values() or name in table.spare or meaning in self.overridden:
                continue
            if meaning is None or meaning in fixed:
                self.unused.append(name)
            else:
                rivals.setdefault(meaning, []).append(name)
        for meaning, names in rivals.items():
            self.names[meaning] = self._one_of(meaning, names)

    def _named(self, key: str, name: str) -> Any:
        found = self.table.named(name)
        if found is None and len(self.table):
            cause = f"has no {self.table.noun} {shown(name)}; found {listed(self.table.columns)}"
            raise InputError(f"{self.table.name}: {OPTIONS[key]}: {cause}")
        return found

    def _one_of(self, meaning: str, names: list[Any]) -> Any:
        rank = {name: self.schema.ranks[simplified(name)] for name in names}
        best = [name for name in names if rank[name] == min(rank.values())]
        if len(best) > 1:
            advice = f", or choose with {OPTIONS[meaning]}" if meaning in OPTIONS else ""
            cause = f"the {self.table.noun}s {listed(best)} all mean {meaning}: keep one{advice}"
            raise InputError(f"{self.table.name}: {cause}")
        self.unused += [name for name in names if name != best[0]]
        return best[0]

    def require(self) -> None:
        table, spellings = self.table, self.schema.spellings
        for key in self.schema.required:
            if key not in self.names and len(table):
                alike = [name for name in self.unused if nearest(name, spellings) == key]
                hint = f"is {shown(alike[0])} meant?" if alike else f"found {listed(table.columns)}"
                hint += f"; see {OPTIONS[key]}" if key in OPTIONS and not alike else ""
                raise InputError(f"{table.name}: has no {table.noun} {key!r}; {hint}")

    def claim(self, key: str, *spellings: str) -> bool:
        """Take the first unused column with one of these squeezed names as this field."""
        for spelling in spellings:
            for name in self.unused:
                if spelling in (squeezed(name), simplified(name)):
                    self.assign(key, name)
                    return True
        return False

    def assign(self, key: str, name: Any) -> None:
        self.unused = [
            own for own in (*self.unused, self.names.get(key)) if own not in (name, None)
        ]
        self.names[key] = name

    def warn_of_unused(self) -> None:
        """Columns that may change the problem get a warning apart from the harmless ones."""
        table, schema = self.table, self.schema
        known = {
            spelling: str(self._fixed.get(own) or own)
            for spelling, own in schema.spellings.items()
            if own not in schema.required and schema.ranks[spelling] < 2
        } or schema.spellings
        telling, harmless = [], []
        for name in self.unused:
            meaning = schema.meaning(name)
            if meaning in self.names and meaning not in self._fixed and meaning != "id":
                cause = f"is ignored, since there is {shown(self.names[meaning])}"
                warn(f"{table.name}: the {table.noun} {shown(name)} {cause}")
            elif schema.may_matter(name) and not meaning and self._is_filled(name):
                telling.append(name)
            else:
                harmless.append(name)
        for name in telling[:12]:
            meant = nearest(name, known)
            hint = f"; did you mean {meant!r}?" if meant and meant not in table.columns else ""
            cause = f"{shown(name)} is ignored, but may change the problem{hint}"
            warn(f"{table.name}: the {table.noun} {cause}")
        warn_unknown(table.name, table.noun, telling[12:] + harmless, known)

    def _is_filled(self, name: Any) -> bool:
        return any(map(word_of, picked(self.table.columns[name])))

    def __contains__(self, key: str) -> bool:
        return key in self.names

    def keep(self, rows: Array | list[int]) -> None:
        if len(rows) < len(self.table):
            self.table = self.table.take(rows)

    def cells(self, key: str) -> Cells:
        if key not in self:
            return [None] * len(self.table)
        cells = self.table.columns[self.names[key]]
        if isinstance(cells, list) and Fault in set(map(type, cells)):
            row = list(map(type, cells)).index(Fault)
            raise self.error(cells[row].cause, key, row)
        return cells

    def labels(self, key: str) -> LabelColumn:
        cells = self.cells(key)
        if key not in self._labels or self._labels[key][0] is not cells:
            self._labels[key] = cells, picked(cells) if self.table.typed else text_labels(cells)
        return self._labels[key][1]

    def flags(self, key: str) -> Array:
        """A blank is false."""
        cells = picked(self.cells(key))
        flags = [FLAGS.get(word_of(cell) or "no") for cell in cells]
        if None in flags:
            row = flags.index(None)
            raise self.error(f"{shown(cells[row])} is neither true nor false", key, row)
        return np.array(flags, bool)

    def numerals(self, keys: Sequence[str], mark: str | None) -> tuple[list[Numerals], str | None]:
        """Those of these fields that the table has, and its decimal mark."""
        columns = [Numerals(key, self.cells(key)) for key in keys if key in self]
        if self.table.decimal == "fixed":
            return columns, None
        return columns, mark or self.table.mark or decimal_mark(
            columns, self.table.decimal == "usual"
        )

    def readings(
        self, keys: Sequence[str], mark: str | None, unlimited: Sequence[str] = ()
    ) -> dict[str, Reading]:
        with self.located():
            columns, mark = self.numerals(keys, mark)
            return {c.name: c.exact(mark, unlimited=c.name in unlimited) for c in columns}

    def place(self, key: str | None = None, row: int | None = None) -> str:
        place = self.table.name if row is None else self.table.place(row)
        if key is None:
            return place
        name = str(self.names.get(key, key))
        return f"{place}, {name if name.isprintable() else shown(name)}"

    def warn_of_blanks(self, key: str, blank: Array, meaning: str) -> None:
        warn_of_blanks(blank, lambda row: self.place(key, row), meaning)

    def error(self, cause: str, key: str | None = None, row: int | None = None) -> InputError:
        return InputError(f"{self.place(key, row)}: {cause.replace('missing (None)', 'missing')}")

    @contextlib.contextmanager
    def located(self) -> Iterator[None]:
        """Turn an error's column and row into a place in the file."""
        try:
            yield
        except InputError as error:
            if error.column is None:
                raise
            raise self.error(error.cause, error.column, error.row) from None
