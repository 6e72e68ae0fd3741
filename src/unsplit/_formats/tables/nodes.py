"""The table of nodes: their positions, their names, and which are closed."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.names import NODES, simplified
from unsplit._formats.tables.table import Table
from unsplit._formats.tables.totals import drop_totals
from unsplit._formats.text.cells import Cells, Fault, as_list, picked, text_label
from unsplit._formats.text.messages import listed
from unsplit._model.errors import warn
from unsplit._model.network.labels import LabelColumn, check_labels, label_text, whole_number_in
from unsplit._model.numbers import Array

NAME_RANK = 3
_NAMES = ("name", "label", "nodename")


class Nodes(NamedTuple):
    fields: Fields
    ids: LabelColumn
    points: Array | None
    closed: Array

    def names(self) -> list[list[Hashable]]:
        """The other columns by which a demand may name a node."""
        table = self.fields.table
        columns = [
            picked(cells)
            for name, cells in table.columns.items()
            if simplified(name) in _NAMES and name != self.fields.names["id"]
        ]
        return [[plain_label(cell) for cell in cells] for cells in columns]

    def positions(self, ids: LabelColumn) -> dict[Hashable, tuple[float, float]] | None:
        """`ids` are these nodes' labels in the network."""
        if self.points is None:
            return None
        labels, points = as_list(ids), list(map(tuple, self.points.tolist()))
        positions = dict(zip(labels, points, strict=True))
        for row, label in enumerate(labels if len(positions) < len(labels) else ()):
            if not np.array_equal(positions[label], points[row], equal_nan=True):
                cause = f"{label_text(label)} is listed again with another position"
                raise self.fields.error(cause, "id", row)
        return positions


def plain_label(cell: Any) -> Hashable:
    """A cell as a label that is compared by its text, with `3.0` as 3. None if it can be none."""
    if cell is None or isinstance(cell, Fault | list | dict):
        return None
    label = text_label(str(cell).strip())
    number = whole_number_in(label)
    return label if number is None else number


def demands_of_nodes(table: Table | None, options: ReadOptions) -> Table | None:
    """Move the nodes' `demand` and `value` to a table of demands, with the ids still to come."""
    if table is None:
        return None
    name = table.aliases.pop("demand", None)
    if name is None:
        name = table.named(options.demand_column or "demand")
    if name not in table.columns:
        return None
    columns: dict[Any, Cells] = {name: table.columns.pop(name)}
    if (value := table.named("value")) is not None:
        columns[value] = table.columns.pop(value)
    return replace(table, columns=columns, sparse=True, aliases={"demand": name})


def read_nodes(table: Table | None, ends: set[Hashable], mark: str | None) -> Nodes | None:
    """`ends` are the arcs' labels, which tell the column of ids from a row number."""
    if table is None:
        return None
    name = table.aliases.get("id") or _id_column(table, ends)
    if name is None:
        if len(table):
            warn(f"{table.name}: is ignored, since none of {listed(table.columns)} holds the nodes")
        return None
    fields = Fields(table, NODES, {"id": name})
    fields.unused = [own for own in fields.unused if simplified(own) not in ("zoneid", "nodetype")]
    fields.warn_of_unused()
    drop_totals(fields, ["id"], ends)
    with fields.located():
        ids = fields.labels("id")
        check_labels(ids, "id")
        return Nodes(fields, ids, _points(fields, mark), fields.flags("closed"))


def id_rank(name: Any) -> float:
    """Lower for a likelier column of ids. `id` is often a row number, so it only beats a name."""
    return NODES.ranks.get(simplified(name), NAME_RANK + 1) or NAME_RANK - 0.5


def _id_column(table: Table, ends: set[Hashable]) -> Any:
    """The column that holds most of the arcs' ends."""
    known = [name for name in table.columns if NODES.meaning(name) == "id"]
    if len(known) == 1 and all(map(NODES.meaning, table.columns)):
        return known[0]
    wanted = set(map(plain_label, ends))

    def merit(name: Any) -> tuple[int, float]:
        found = wanted.intersection(map(plain_label, picked(table.columns[name])))
        return len(found), -id_rank(name)

    merits = {name: merit(name) for name in known}
    if not any(count for count, _ in merits.values()):
        merits |= {name: merit(name) for name in table.columns if not NODES.meaning(name)}
    best = max(merits, key=merits.__getitem__, default=None)
    if best in known or (best is not None and 2 * merits[best][0] > min(len(wanted), len(table))):
        return best
    return known[0] if known else None


def _points(fields: Fields, mark: str | None) -> Array | None:
    numerals, mark = fields.numerals(["x", "y"], mark)
    if len(numerals) == 1:
        warn(f"{fields.table.name}: has {numerals[0].name} alone, so the positions are ignored")
    if len(numerals) < 2:
        return None
    x, y = (cells.floats(mark) for cells in numerals)
    halves = np.isfinite(x) != np.isfinite(y)
    if halves.any():
        warn(f"{fields.place(None, int(halves.argmax()))}: half a position is ignored")
    return np.column_stack([x, y])
