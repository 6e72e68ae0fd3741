"""Origin-destination matrices, of which a network takes one origin's row."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import picked, text_label
from unsplit._model.errors import InputError
from unsplit._model.labels import label_text

_MOST_LISTED = 5


class Matrix(NamedTuple):
    """`rows[origin]()` gives that origin's table of demands."""

    name: str
    rows: dict[Hashable, Callable[[], Table]]

    def totals(self) -> dict[Hashable, float]:
        """What each origin sends, busiest first. Those that send nothing are left out."""
        totals = {origin: _total(row()) for origin, row in self.rows.items()}
        busiest = sorted(totals, key=totals.__getitem__, reverse=True)
        return {origin: totals[origin] for origin in busiest if totals[origin] > 0}

    def whole(self) -> Table:
        parts = [(origin, row()) for origin, row in self.rows.items()]
        places = [(part, row) for _, part in parts for row in range(len(part))]
        columns = {"origin": [str(origin) for origin, part in parts for _ in range(len(part))]}
        for name in ("node", "demand"):
            columns[name] = [cell for _, part in parts for cell in picked(part.columns[name])]
        return Table(
            self.name, dict(columns), lambda i: places[i][0].place(places[i][1]), sparse=True
        )

    def row_of(self, source: Hashable) -> tuple[Hashable, Table]:
        """The origin and its demands. Where there is only one, `source` may be None."""
        origin = text_label(source.strip() if isinstance(source, str) else source)
        if origin in self.rows:
            return origin, self.rows[origin]()
        totals = self.totals()
        if not totals:
            raise InputError(f"{self.name}: has no demand above 0")
        if source is None and len(totals) == 1:
            return self.row_of(*totals)
        if source is None:
            return None, self.whole()
        busiest = ", ".join(
            f"{label_text(label)} (sends {total:,.10g})"
            for label, total in list(totals.items())[:_MOST_LISTED]
        )
        cause = (
            f"has {len(totals):,} origins: pick one with --source"
            if source is None
            else f"--source {label_text(origin)} is not one of its origins"
        )
        raise InputError(f"{self.name}: {cause}; the busiest are {busiest}")


def _total(table: Table) -> float:
    total = 0.0
    for row, cell in enumerate(picked(table.columns["demand"])):
        try:
            amount = float(cell)
        except ValueError:
            amount = math.nan
        if math.isnan(amount):
            raise InputError(f"{table.place(row)}: {cell[:40]!r} is not a number")
        total += amount
    return total


def refuse_negative(table: Table) -> Table:
    """In a matrix, a minus sign does not mark a depot."""
    for row, cell in enumerate(picked(table.columns["demand"])):
        if cell.startswith("-") and cell.strip("-0."):
            raise InputError(f"{table.place(row)}: the demand {cell[:40]} is negative")
    return table
