"""A table's columns by what they mean."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from unsplit._formats.ledger import is_ignored, note, unused, warn
from unsplit._formats.tables.names import Schema, simplified, squeezed, without_unit
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import Cells, Fault, picked, text_labels
from unsplit._formats.text.messages import listed, nearest, shown
from unsplit._formats.text.numerals import Numerals, decimal_mark, is_number
from unsplit._formats.text.units import parse_unit, ratio_of, split_unit
from unsplit._model.errors import InputError
from unsplit._model.network.floats import column_of
from unsplit._model.network.labels import LabelColumn
from unsplit._model.network.values import Reading, is_blank
from unsplit._model.numbers import Array, Number, Rationals, compact

FLAGS = {
    **dict.fromkeys(("true", "yes", "1", "1.0", "t", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "0", "0.0", "f", "n", "falsch", "faux"), False),
}
OPTIONS = {"capacity": "--capacity", "cost": "--cost", "delay": "--delay"} | {
    field: f"--{field}-column" for field in ("tail", "head", "origin", "node", "demand")
}
_SAMPLE = 200


def word_of(cell: Any) -> str:
    """A cell as a keyword: "" for any blank."""
    return "" if is_blank(text := str(cell).strip().lower()) else text


def product(left: Reading, right: Reading) -> Reading:
    """Row by row. A blank on the right counts as 1."""
    factors = np.where(right.missing, right.column.scale, right.column.ints.astype(object))
    ints = compact(left.column.ints.astype(object) * factors)
    return left._replace(column=Rationals(ints, left.column.scale * right.column.scale).reduced())


def holds_numbers(cells: Cells) -> bool:
    """Judged by a sample of the cells."""
    rows = range(0, len(cells), len(cells) // _SAMPLE + 1)
    filled = [cell for cell in picked(cells, list(rows)) if word_of(cell) not in ("", "inf")]
    return bool(filled) and 10 * sum(map(is_number, filled)) >= 9 * len(filled)


class Fields:
    """`chosen` overrides names, and None there drops a field. `preferred` decides among rivals.

    Attributes:
        names: The column of each field.
        fixed: Those that the format or the user has named.
        unused: The columns that are still free to be claimed.
        turned: The rows whose cells come from the reverse columns.
    """

    def __init__(
        self,
        table: Table,
        schema: Schema,
        chosen: Mapping[str, Any] | None = None,
        preferred: Any = None,
    ) -> None:
        self.table, self.schema = table, schema
        self.overridden = set(chosen or ())
        named = {key: self._named(key, name) for key, name in schema.chosen.items()}
        aliases = {key: name for key, name in table.aliases.items() if not is_ignored(name)}
        self.fixed = fixed = {**aliases, **named, **(chosen or {})}
        self.names = {key: name for key, name in fixed.items() if name in table.columns}
        self.unused: list[Any] = []
        self.turned: Sequence[int | None] = ()
        self._labels: dict[str, tuple[Cells, LabelColumn]] = {}
        rivals: dict[str, list[Any]] = {}
        for name in table.columns:
            meaning = schema.meaning(name)
            if name in fixed.values() or name in table.spare or meaning in self.overridden:
                continue
            if is_ignored(name):
                continue
            if meaning is None or meaning in fixed:
                self.unused.append(name)
            else:
                rivals.setdefault(meaning, []).append(name)
        for meaning, names in rivals.items():
            ranks = {name: -1 if name == preferred else schema.rank(name) for name in names}
            self.names[meaning] = self._one_of(meaning, ranks)
            self.unused += [name for name in names if name != self.names[meaning]]

    def _named(self, key: str, name: str) -> Any:
        found = self.table.named(name)
        if found is None and len(self.table):
            cause = f"has no {self.table.noun} {shown(name)}; found {listed(self.table.columns)}"
            raise InputError(f"{self.table.name}: {OPTIONS[key]}: {cause}")
        return found

    def _one_of(self, meaning: str, ranks: dict[Any, int]) -> Any:
        best = [name for name in ranks if ranks[name] == min(ranks.values())]
        if len(best) > 1:
            advice = f", or choose with {OPTIONS.get(meaning, '--ignore')}"
            cause = f"the {self.table.noun}s {listed(best)} all mean {meaning}: keep one{advice}"
            raise InputError(f"{self.table.name}: {cause}")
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

    def claim_optional(self, key: str, *, is_called_for: bool, is_needed: bool) -> bool:
        """Take the column of a rule, a purchase or an id. The column of costs may serve twice.

        The less usual names count only if it `is_called_for`, and rivals are an error only if it
        `is_needed`.
        """
        if key in self or key in self.overridden:
            return key in self
        spellings = self.schema.optional[key].spellings
        free = self.unused + ([self.names["cost"]] if "cost" in self else [])
        ranks = {
            name: spellings.get(simplified(name), spellings.get(without_unit(name)))
            for name in free
        }
        found = {
            name: rank
            for name, rank in ranks.items()
            if rank is not None and rank < 2 + is_called_for and not is_ignored(name)
        }
        if found and (is_needed or list(found.values()).count(min(found.values())) == 1):
            self.assign(key, name := self._one_of(key, found))
            if found[name] > 1 and key != "id":
                note(f"{self.table.name}: the {self.table.noun} {shown(name)} is taken as {key}")
        return key in self

    def assign(self, key: str, name: Any) -> None:
        self.unused = [
            own for own in (*self.unused, self.names.get(key)) if own not in (name, None)
        ]
        self.names[key] = name

    def set_aside(self, name: Any, why: str, warning: str = "", *, matters: bool = True) -> None:
        """List a column as not used, for a reason of its own."""
        table = self.table
        self.unused = [own for own in self.unused if own != name]
        if unused(table.noun, name, table.name, why, matters=matters) and warning:
            warn(f"{table.name}: the {table.noun} {shown(name)} {warning}")

    def is_filled(self, name: Any) -> bool:
        cells = self.table.columns[name]
        return any(map(word_of, picked(cells, [0] * bool(len(cells))))) or any(
            map(word_of, picked(cells))
        )

    def unit(self, key: str) -> str:
        """As the cells, a row of units or the header give it; "" if none does."""
        name = self.names.get(key)
        return "" if name is None else self.table.units.get(name) or split_unit(name)[1]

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
            return {
                own.name: self._in_one_unit(own, own.exact(mark, unlimited=own.name in unlimited))
                for own in columns
            }

    def _in_one_unit(self, column: Numerals, reading: Reading) -> Reading:
        """Where cells carry units, as `10 Gbps` above `100 Mbps`, the first holds for all."""
        if not column.units:
            return reading
        (first, _), *others = column.units.items()
        heading = split_unit(self.names[column.name])[1]
        has_bare = sum(map(len, column.units.values())) < reading.column.ints.astype(bool).sum()
        if has_bare and (others or ratio_of(heading, first) != 1):
            cause = "some numbers have a unit and others have none"
            raise self.error(cause, column.name, column.units[first][0])
        self.table.units[self.names[column.name]] = first
        factors: list[Number] = [1] * len(reading.gaps)
        for unit, rows in others:
            factor, kind = ratio_of(unit, first), parse_unit(unit)
            if factor is None or (kind and kind.kind == "money"):
                cause = f"this is in {unit}, but the first in its column is in {first}"
                raise self.error(cause, column.name, rows[0])
            for row in rows:
                factors[row] = factor
            note(f"{self.place(column.name, rows[0])}: {unit} is converted to {first}")
        return product(reading, Reading.of(column_of(factors))) if others else reading

    def place(self, key: str | None = None, row: int | None = None) -> str:
        place = self.table.name if row is None else self.table.place(row)
        if key is None:
            return place
        key = f"reverse {key}" if f"reverse {key}" in self and row in self.turned else key
        name = str(self.names.get(key, key))
        return f"{place}, {name if name.isprintable() else shown(name)}"

    def warn_of_blanks(self, key: str, blank: Array, meaning: str) -> None:
        if count := int(blank.sum()):
            are = "is blank," if count == 1 else "are blank, the first here,"
            cause = f"{count:,} of {len(blank):,} values {are} and read as {meaning}"
            note(f"{self.place(key, int(blank.argmax()))}: {cause}")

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
