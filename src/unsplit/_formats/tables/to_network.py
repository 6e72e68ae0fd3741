"""A draft and the user's options, made into a network."""

from __future__ import annotations

import unicodedata
from typing import Any

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.demands import Demands, read_demands
from unsplit._formats.tables.names import ARCS, NODES
from unsplit._formats.tables.table import Draft, Fields, Table
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, nearest, shown, warn
from unsplit._formats.text.numerals import file_number
from unsplit._model.columns import Reading, read_column
from unsplit._model.errors import InputError
from unsplit._model.labels import LabelColumn, check_labels, label_text
from unsplit._model.network import Network
from unsplit._model.numbers import Array, Column, magnitude

_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--", "\u200b\xad")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": False}


def to_network(draft: Draft, options: ReadOptions) -> Network:
    chosen, readings = _choices(draft.arcs, options)
    arcs = Fields(draft.arcs, ARCS, chosen)
    with arcs.located():
        ends = {end: arcs.labels(end) for end in ("tail", "head")}
        numerals, mark = arcs.numerals(["capacity", "lower", "cost", "flow"], options.mark)
        for cells in numerals:
            readings[cells.name] = cells.exact(mark, unlimited=cells.name == "capacity")
        closed = _flags(picked(arcs.cells("closed"))) if "closed" in arcs else None
    if "flow" in readings and len(draft.arcs) and readings["flow"].missing.all():
        del readings["flow"]
    nodes, positions = _nodes(draft.nodes, options.mark)
    demands = read_demands(
        draft, _demand_table(draft, options), options.source, options.mark, [*ends.values(), nodes]
    )
    two_way = draft.two_way or options.two_way
    zones = None
    if draft.first_thru_node is not None and demands.origins:
        zones = [node for node in np.union1d(*ends.values()) if node < draft.first_thru_node]
    elif draft.first_thru_node is not None:
        barred = _through_zones(draft, ends, list(demands.supplies), two_way)
        closed = barred if closed is None else barred | closed
    try:
        network = Network(
            *ends.values(),
            source=None if demands.origins else demands.supplies,
            origins=demands.origins or None,
            values=demands.values,
            closed_nodes=zones,
            terminals=demands.terminals,
            demands=demands.amounts,
            positions=positions,
            two_way=two_way,
            closed=closed,
            nodes=nodes if len(nodes) else None,
            keys=arcs.labels("key") if "key" in arcs else None,
            **{name: _argument(name, reading) for name, reading in readings.items()},
        )
    except InputError as error:
        raise _located(error, arcs, demands) from None
    network.notes += demands.notes + tuple(n for r in readings.values() for n in r.notes)
    if draft.arcs.decimal != "fixed" and network.nodes.dtype == object:  # a table typed by hand
        _warn_of_twins(draft.arcs.name, network.nodes.tolist())
    return network


def _warn_of_twins(name: str, labels: list[Any]) -> None:
    first: dict[str, Any] = {f"{label}.0": label for label in labels if isinstance(label, int)}
    for label in labels:
        if isinstance(label, str) and len(label) > 2:  # `u` and `U` are often meant to differ
            plain = label
            if not label.isascii():
                plain = unicodedata.normalize("NFKC", label).translate(_TYPOGRAPHY)
            twin = first.setdefault(" ".join(plain.casefold().split()), label)
            if twin != label:
                warn(f"{name}: {shown(twin)} and {shown(label)} look alike, but are two nodes")
                return


def _choices(table: Table, options: ReadOptions) -> tuple[dict[str, Any], dict[str, Reading]]:
    """The columns that `--capacity` and `--cost` name, and the constants that they give."""
    chosen, constants = {}, {}
    for field, choice in (("capacity", options.capacity), ("cost", options.cost)):
        if choice is None:
            continue
        chosen[field] = table.named(choice) if isinstance(choice, str) else None
        if chosen[field] is not None:
            continue
        try:
            number = file_number(choice.strip()) if isinstance(choice, str) else choice
        except ValueError:
            meant = nearest(choice, {str(name).casefold(): name for name in table.columns})
            hint = f"did you mean {shown(meant)}?" if meant else f"found {listed(table.columns)}"
            cause = f"--{field} {shown(choice)} is neither a number nor one of its {table.noun}s"
            raise InputError(f"{table.name}: {cause}; {hint}") from None
        try:
            one, missing, notes = read_column([number], field, unlimited=field == "capacity")
        except InputError as error:
            raise InputError(f"--{field}: {error.cause}") from None
        column = Column(one.ints.repeat(len(table)), one.scale)
        constants[field] = Reading(column, missing.repeat(len(table)), notes)
    return chosen, constants


def _argument(name: str, reading: Reading) -> Any:
    """A ready column cannot mark an unlimited capacity, so such a one goes as plain values."""
    column, missing, _ = reading
    if name != "capacity" or not missing.any():
        return column
    if 10**6 % column.scale == 0 and magnitude(column.ints) < 10**9 * column.scale:
        return np.where(missing, np.inf, column.floats())  # at most 15 digits, so exact
    return np.where(missing, np.array(None), column.values().astype(object))


def _flags(cells: list[Any]) -> Array:
    flags = [_FLAGS.get("" if cell is None else str(cell).strip().lower()) for cell in cells]
    if None in flags:
        row = flags.index(None)
        raise InputError(f"{shown(cells[row])} is neither true nor false", "closed", row)
    return np.array(flags, bool)


def _through_zones(
    draft: Draft, ends: dict[str, LabelColumn], depots: list[Any], two_way: bool
) -> Array:
    """The arcs to close so that no route passes through a zone."""
    tail, head = ends.values()
    if isinstance(tail, list) or isinstance(head, list):
        rows = enumerate(zip(tail, head, strict=True))
        row = next(row for row, pair in rows if not all(map(_is_node_number, pair)))
        raise InputError(f"{draft.arcs.place(row)}: a link's ends are whole numbers")
    numbers = list(filter(_is_node_number, depots))
    leaves_zone, enters_zone = (end < draft.first_thru_node for end in (tail, head))
    if two_way and (leaves_zone.any() or enters_zone.any()):
        cause = "its links are one-way, and with --two-way a route could pass through a zone"
        raise InputError(f"{draft.arcs.name}: {cause}")
    barred: Array = leaves_zone & ~np.isin(tail, numbers)
    return barred | (enters_zone & np.isin(head, numbers)) if len(depots) > 1 else barred


def _is_node_number(label: Any) -> bool:
    return isinstance(label, int | np.integer) and -(10**17) < int(label) < 10**18


def _nodes(table: Table | None, mark: str | None) -> tuple[LabelColumn, Any]:
    """The listed nodes and their positions."""
    if table is None:
        return [], None
    fields = Fields(table, NODES)
    with fields.located():
        nodes = fields.labels("id")
        check_labels(nodes, "id")
        numerals, mark = fields.numerals(["x", "y"], mark)
        if len(numerals) == 1:
            warn(f"{table.name}: has {numerals[0].name} alone, so the positions are ignored")
        if len(numerals) < 2:
            return nodes, None
        x, y = (cells.floats(mark) for cells in numerals)
        halves = np.isfinite(x) != np.isfinite(y)
        if halves.any():
            warn(f"{table.place(int(halves.argmax()))}: half a position is ignored")
        labels = nodes if isinstance(nodes, list) else nodes.tolist()
        points = list(zip(x.tolist(), y.tolist(), strict=True))
        positions = dict(zip(labels, points, strict=True))
        if len(positions) < len(labels):
            for row, label in enumerate(labels):
                if not np.array_equal(positions[label], points[row], equal_nan=True):
                    cause = f"{label_text(label)} is listed again with another position"
                    raise InputError(cause, "id", row)
    return nodes, positions


def _demand_table(draft: Draft, options: ReadOptions) -> Table:
    if draft.demands is not None:
        return draft.demands
    name = draft.arcs.name
    if options.source is None and draft.source is None:
        hint = "give --demands FILE, or --source NODE alone to read it with none"
        raise InputError(f"{name}: {draft.no_demands}: {hint}")
    warn(f"{name}: {draft.no_demands}, so there is nothing to route; see --demands")
    return Table(name, {}, str, typed=True)


def _located(error: InputError, arcs: Fields, demands: Demands) -> InputError:
    if error.column == "source":
        return InputError(f"{demands.depot_places[error.row or 0]}: {error.cause}")
    if error.column in ("terminals", "demands"):
        row = None if error.row is None else int(demands.rows[error.row])
        key = "node" if error.column == "terminals" else "demand"
        return demands.fields.error(error.cause, key, row)
    return arcs.error(error.cause, error.column, error.row)
