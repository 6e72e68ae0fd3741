"""The demands and depots that a table of signed amounts stands for."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from unsplit._formats.tables.names import DEMANDS, DEPOTS
from unsplit._formats.tables.table import Draft, Fields, Table
from unsplit._formats.text.cells import composed, text_label
from unsplit._formats.text.messages import shown, warn
from unsplit._model.columns import balance_supplies
from unsplit._model.errors import InputError
from unsplit._model.labels import LabelColumn, check_labels, label_text
from unsplit._model.numbers import Array, Column, Number, short_text


class KnownNodes:
    """The network's labels, for finding those that were given as text."""

    def __init__(self, columns: list[LabelColumn]) -> None:
        self.labels: set[Hashable] = set()
        for column in columns:
            self.labels.update(column if isinstance(column, list) else np.unique(column).tolist())
        self._by_text: dict[str, Hashable] = {}

    def match(self, label: Hashable) -> Hashable:
        """The node that has this label, or else its text; failing both, the label itself."""
        if label is None or label in self.labels:
            return label
        if not self._by_text:
            self._by_text = {_as_text(known): known for known in self.labels}
        text = composed(str(label).strip())
        squeezed = text.translate(_AS_TUPLE)
        return self._by_text.get(text, self._by_text.get(squeezed, label))


_AS_TUPLE = str.maketrans("[]", "()", " '\"")


def _as_text(label: Hashable) -> str:
    return str(label).translate(_AS_TUPLE) if isinstance(label, tuple) else composed(str(label))


class Demands(NamedTuple):
    fields: Fields
    rows: Array
    """Each terminal's row in the table."""
    terminals: list[Any]
    amounts: Column
    supplies: dict[Hashable, Number | None]
    depot_places: list[str]
    notes: tuple[str, ...]
    origins: list[Any] | None = None
    values: Column | None = None


def read_demands(
    draft: Draft, table: Table, given: Hashable, mark: str | None, nodes: list[LabelColumn]
) -> Demands:
    """`given` is the source that the user named, and `nodes` holds every label."""
    fields = Fields(table, DEMANDS)
    origins = None
    if "origin" in fields:
        origins = np.array(fields.labels("origin"), object).tolist()
        if given is not None:
            kept = [row for row, origin in enumerate(origins) if str(origin) == str(given)]
            fields.table = table = table.take(kept)
            origins = None
    with fields.located():
        column = fields.labels("node")
        check_labels(column, "node")
        numerals, mark = fields.numerals(["demand"], mark)
        amounts = Column(np.zeros(0, np.int64))
        notes: tuple[str, ...] = ()
        for cells in numerals:
            amounts, missing, notes = cells.exact(mark)
            if missing.any() and not table.sparse:
                raise InputError("the value is missing", "demand", int(missing.argmax()))
    labels = column if isinstance(column, list) else column.tolist()
    source = draft.source
    if draft.arcs.typed and (given is not None or not table.typed):
        known = KnownNodes(nodes)
        labels = labels if table.typed else list(map(known.match, labels))
        source = known.match(source) if given is None else _typed_source(given, known)
    elif given is not None:
        source = text_label(given.strip() if isinstance(given, str) else given)

    supplies, places = _listed_depots(draft.depots)
    for row in np.flatnonzero(amounts.ints < 0).tolist():
        node = labels[row]
        if node in supplies and supplies[node] is None:
            raise fields.error(f"{label_text(node)} has an unlimited supply already", None, row)
        supplies[node] = (supplies.get(node) or 0) - amounts.at(row)
        places.setdefault(node, table.place(row))
    if source is not None:
        _check_only_depot(source, places, supplies)
        supplies.setdefault(source, None)
        places[source] = f"{draft.arcs.name}, {'source' if given is None else '--source'}"
    if not supplies and origins is None:
        cause = "names no source: give --source NODE, or give the source a negative demand"
        raise InputError(f"{table.name}: {cause}")
    rows = np.flatnonzero(amounts.ints > 0 if table.sparse else amounts.ints >= 0)
    amounts = Column(amounts.ints[rows], amounts.scale).reduced()
    if notes and supplies:
        notes += balance_supplies(supplies, amounts)
    terminals = [labels[row] for row in rows.tolist()]
    origins = origins and [origins[row] for row in rows.tolist()]
    values = next(
        (c.exact(mark).column.take(rows) for c in fields.numerals(["value"], mark)[0]), None
    )
    where = list(places.values())
    return Demands(fields, rows, terminals, amounts, supplies, where, notes, origins, values)


def _typed_source(given: Hashable, known: KnownNodes) -> Hashable:
    source = known.match(given)
    twin = text_label(source)
    if twin != source and twin in known.labels:
        warn(f"--source: both {shown(source)} and {twin} are nodes; the text label is taken")
    return source


def _listed_depots(table: Table | None) -> tuple[dict[Hashable, Any], dict[Hashable, str]]:
    if table is None:
        return {}, {}
    fields = Fields(table, DEPOTS)
    supplies: dict[Hashable, Any] = {}
    with fields.located():
        nodes = fields.labels("node")
        check_labels(nodes, "node")
        readings = [c.exact(None, unlimited=True) for c in fields.numerals(["supply"], None)[0]]
        for row, node in enumerate(nodes):
            if node in supplies:
                raise InputError(f"{label_text(node)} is listed twice", "node", row)
            limited = readings and not readings[0].missing[row]
            supplies[node] = readings[0].column.at(row) if limited else None
    return supplies, {node: table.place(row) for row, node in enumerate(supplies)}


def _check_only_depot(
    source: Hashable, places: dict[Hashable, str], supplies: dict[Hashable, Any]
) -> None:
    for node, place in places.items():
        if node != source:
            supply = supplies[node]
            has = f"a negative demand (-{short_text(supply)})" if supply else "a supply"
            raise InputError(
                f"{place}: {label_text(node)} has {has}, which marks a depot, "
                f"but the source is {label_text(source)}"
            )
