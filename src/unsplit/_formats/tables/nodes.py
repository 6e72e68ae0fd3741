"""The table of nodes: their positions, their names, and which are closed."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unsplit._formats.ledger import is_ignored, left_out, note
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.deadlines import DUE, READY
from unsplit._formats.tables.fields import Fields, word_of
from unsplit._formats.tables.names import DEMANDS, NODES, SIZED, simplified, without_unit
from unsplit._formats.tables.sites import claim_site_columns
from unsplit._formats.tables.table import Table
from unsplit._formats.tables.totals import drop_totals
from unsplit._formats.text.cells import Cells, Fault, as_list, picked, text_label
from unsplit._formats.text.messages import listed
from unsplit._formats.text.numerals import is_negative
from unsplit._model.network.labels import LabelColumn, check_labels, label_text, whole_number_in
from unsplit._model.network.values import FLAGS
from unsplit._model.numbers import Array

NAME_RANK = 3
_NAMES = ("name", "label", "nodename")
_BALANCES = ("net_demand", "supply_demand", "demand_supply", "net_supply", "supply")


class Nodes(NamedTuple):
    fields: Fields
    ids: LabelColumn
    points: Array | None
    closed: Array

    def names(self) -> list[list[Hashable]]:
        """The other columns by which a demand may name a node."""
        columns = [self.fields.table.columns[name] for name in _name_columns(self.fields)]
        return [list(map(plain_label, picked(cells))) for cells in columns]

    def centroids(self) -> Array:
        """By row: GMNS's `node_type`, or AequilibraE's `is_centroid`."""
        cells = map(word_of, picked(self.fields.cells("centroid")))
        if simplified(self.fields.names.get("centroid")) == "nodetype":
            return np.array(["centroid" in word for word in cells], bool)
        return np.array([FLAGS.get(word, False) for word in cells], bool)

    def positions(
        self, ids: LabelColumn, merged: set[Hashable]
    ) -> dict[Hashable, tuple[float, float]] | None:
        """`ids` are these nodes' labels in the network, which they share only if `merged`."""
        if self.points is None:
            return None
        labels, points = as_list(ids), list(map(tuple, self.points.tolist()))
        positions = dict(zip(labels, points, strict=True))
        for row, label in enumerate(labels if len(positions) < len(labels) else ()):
            if label not in merged and not np.array_equal(
                positions[label], points[row], equal_nan=True
            ):
                cause = f"{label_text(label)} is listed again with another position"
                raise self.fields.error(cause, "id", row)
        return positions


def _name_columns(fields: Fields) -> list[Any]:
    names = [name for name in fields.table.columns if simplified(name) in _NAMES]
    return [name for name in names if name != fields.names["id"] and not is_ignored(name)]


def plain_label(cell: Any) -> Hashable:
    """A cell as a label that is compared by its text, with `3.0` as 3. None if it can be none."""
    if cell is None or isinstance(cell, Fault | list | dict):
        return None
    label = text_label(str(cell).strip())
    number = whole_number_in(label)
    return label if number is None else number


def demands_of_nodes(table: Table, options: ReadOptions) -> Table | None:
    """Move the nodes' `demand`, and what goes with it, to a table whose ids are still to come."""
    chosen = options.demand_schema.chosen
    roles = {key: str(key).partition(":")[0] for key in table.aliases}
    own = [
        key
        for key, role in roles.items()
        if role == "measure" or (role in SIZED["demands"] and role != key)
    ]
    aliases = {key: table.aliases.pop(key) for key in own}
    if not any(roles[key] == "demand" for key in aliases):
        if (name := _demand_column(table, chosen)) not in table.columns or is_ignored(name):
            return None
        aliases["demand"] = name
    along = {"value", "supply", *DUE, *READY}.union(
        *(own.spellings for key, own in DEMANDS.optional.items() if key != "id")
    )
    named = {*aliases.values(), *map(table.named, chosen.values())}
    moved = [own for own in table.columns if own in named or without_unit(own) in along]
    columns: dict[Any, Cells] = {own: table.columns.pop(own) for own in moved}
    return replace(table, columns=columns, sparse=True, aliases=aliases)


def _demand_column(table: Table, chosen: dict[str, str]) -> Any:
    name = table.aliases.get("demand")
    if name is None:
        name = table.named(chosen.get("demand", "demand"))
    if name is None and "demand" not in chosen:
        alike = [own for own in table.columns if without_unit(own) == "demand"]
        name = alike[0] if len(alike) == 1 and DEMANDS.meaning(alike[0]) else None
    if name is None and "demand" not in chosen:
        signed = [own for own in map(table.named, _BALANCES) if own is not None]
        name = next(
            (own for own in signed if any(map(is_negative, picked(table.columns[own])))), None
        )
    return name


def read_nodes(table: Table | None, ends: set[Hashable], options: ReadOptions) -> Nodes | None:
    """`ends` are the arcs' labels, which tell the column of ids from a row number."""
    if table is None:
        return None
    schema, mark = options.schema("nodes"), options.mark
    name = table.named(schema.chosen["id"]) if "id" in schema.chosen else None
    name = name or table.aliases.get("id") or _id_column(table, ends)
    if name is None:
        if len(table):
            why = f"none of {listed(table.columns)} holds the nodes"
            left_out("table", table.name, "", f"{table.name}: is ignored, since {why}", why)
        return None
    fields = Fields(table, schema, {"id": name})
    for count, own in enumerate(_name_columns(fields)):
        fields.assign("other " * count + "name", own)
    fields.claim_optional("transit_capacity", is_called_for=True, is_needed=True)
    claim_site_columns(fields)
    fields.claim("centroid", "iscentroid", "centroid", "nodetype")
    drop_totals(fields, ["id"], ends)
    with fields.located():
        ids = fields.labels("id")
        check_labels(ids, "id")
        return _with_centroids_closed(
            Nodes(fields, ids, _points(fields, mark), fields.flags("closed"))
        )


def _with_centroids_closed(nodes: Nodes) -> Nodes:
    """Trips start and end at a centroid, and none drives through it."""
    fields, table = nodes.fields, nodes.fields.table
    if "centroid" not in fields:
        return nodes
    centroids = nodes.centroids()
    if not centroids.any():
        fields.set_aside(fields.names.pop("centroid"), "no node is a centroid")
    elif centroids.all():
        note(f"{table.name}: every node is a centroid, so routes may pass through them")
    else:
        unsaid = np.array([not word_of(cell) for cell in picked(fields.cells("closed"))])
        cause = f"no route passes through a centroid ({(centroids & unsaid).sum():,} in all)"
        note(f"{table.name}: {cause}", warns=False)
        return nodes._replace(closed=nodes.closed | (centroids & unsaid))
    return nodes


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
        fields.set_aside(fields.names.pop(numerals[0].name), "", "is half a position, and ignored")
    if len(numerals) < 2:
        return None
    x, y = (cells.floats(mark) for cells in numerals)
    halves = np.isfinite(x) != np.isfinite(y)
    if halves.any():
        note(f"{fields.place(None, int(halves.argmax()))}: half a position is ignored")
    return np.column_stack([x, y])
