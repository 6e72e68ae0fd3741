"""Which columns of a table of demands hold the nodes, the origins and the sizes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from unsplit._formats.tables.fields import Fields, word_of
from unsplit._formats.tables.names import NODES, Schema, simplified
from unsplit._formats.tables.nodes import Nodes, plain_label
from unsplit._formats.tables.table import Table
from unsplit._formats.tables.totals import drop_totals
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import shown
from unsplit._model.notices import warn


def demand_fields(
    table: Table, schema: Schema, labels: set[Hashable], nodes: Nodes | None
) -> Fields:
    """`labels` are the network's nodes."""
    fields = Fields(table, schema)
    if "demand" not in fields and "value" in fields:
        fields.names["demand"] = fields.names.pop("value")
        warn(f"{table.name}: has no demand, so {shown(fields.names['demand'])} is taken as that")
    fields.require()
    for key in ("origin", "value"):
        cells = picked(table.columns[fields.names[key]]) if key in fields else ["absent"]
        if all(cell in (None, "") or (key == "value" and not word_of(cell)) for cell in cells):
            del fields.names[key]
    known = labels.union(*(nodes.names() if nodes else ()))
    drop_totals(fields, ("node", "origin"), known)
    if "node" not in schema.chosen and simplified(fields.names.get("node")) == "id":
        _check_id(fields, set(map(plain_label, known)))
    fields.warn_of_unused()
    return fields


def _check_id(fields: Fields, known: set[Hashable]) -> None:
    """A column `id` may hold nodes, or only number the rows."""

    def labels(name: Any) -> list[Hashable]:
        return list(map(plain_label, picked(fields.table.columns[name])))

    own = fields.names["node"]
    ids = labels(own)
    others = [name for name in fields.unused if NODES.meaning(name) not in ("x", "y")]
    rivals = [name for name in others if ids and known.issuperset(labels(name))]
    rivals = [name for name in rivals if labels(name) != ids]
    counts_rows = ids in (list(range(len(ids))), list(range(1, len(ids) + 1)))
    if not rivals:
        if counts_rows and others and ids:
            cause = f"{shown(own)} is taken as the node, though it may only number the rows"
            warn(f"{fields.table.name}: {cause}; see --node-column")
        return
    has_names = any(isinstance(label, str) for label in labels(rivals[0]))
    if len(rivals) == 1 and (not known.issuperset(ids) or (counts_rows and has_names)):
        warn(f"{fields.table.name}: {shown(rivals[0])} is taken as the node, and not {shown(own)}")
        fields.assign("node", rivals[0])
        fields.unused.remove(own)
        return
    cause = f"either {shown(own)} or {shown(rivals[0])} may hold the nodes"
    if counts_rows or not known.issuperset(ids):
        raise fields.error(f"{cause}: choose with --node-column")
    warn(f"{fields.table.name}: {cause}, and {shown(own)} is taken; see --node-column")
