"""The grids of a folder or a workbook, made into a draft."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Hashable, Iterable, Mapping

from unsplit._formats.ledger import is_ignored, left_out, note, unused
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.accounting import settle
from unsplit._formats.tables.cost_matrix import bare_matrix, cost_matrix
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.names import (
    TABLE_NAMES,
    USUAL_TABLE_NAMES,
    Schema,
    field_key,
    is_called,
    role_and_measure,
    role_of,
)
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.od_matrix import demand_table
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, shown
from unsplit._model.errors import InputError
from unsplit._model.network.values import INFINITE, Reading
from unsplit._model.numbers import Number

_APART = ("cost", "capacity")
"""The fields of the arcs that may lie in a table of their own."""


def by_kind(place: object, names: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The file or sheet of each kind of table, from their simplified names and their own."""
    found: dict[str, list[tuple[bool, str]]] = {}
    for simple, name in names:
        kind = TABLE_NAMES.get(simple)
        if kind and (kind in ("arcs", "demands") or not (is_ignored(name) or is_ignored(simple))):
            found.setdefault(kind, []).append((simple in USUAL_TABLE_NAMES, name))
    chosen = {}
    for kind, rivals in found.items():
        usual = [name for is_usual, name in rivals if is_usual]
        if len(usual) > 1:
            raise InputError(f"{place}: {listed(usual)} all mean {kind}: keep one")
        if usual or len(rivals) == 1:
            chosen[kind] = usual[0] if usual else rivals[0][1]
    return chosen


def grids_to_draft(grids: Mapping[str, Grid], options: ReadOptions, no_demands: str) -> Draft:
    for grid in grids.values():
        grid.note_hidden_rows()
    draft = _arcs(grids["arcs"], options.arc_schema)
    draft.no_demands = no_demands
    if "demands" in grids and draft.demands is None:
        draft.demands = demand_table(grids["demands"], options.demand_schema)
    elif "demands" in grids:
        _leave_out(grids["demands"], "the matrix of costs has demands")
    if "nodes" in grids and draft.nodes is not None and len(draft.nodes.columns) > 1:
        _leave_out(grids["nodes"], "the matrix of costs describes the sites")
    elif "nodes" in grids:
        draft.nodes = _nodes(grids["nodes"], options.schema("nodes"))
    modules = options.schema("modules")
    if "modules" in grids and (modules.chosen or grids["modules"].has_header(modules)):
        draft.modules = grids["modules"].table(modules)
    elif "modules" in grids:
        _leave_out(grids["modules"], "it has no header with 'capacity' and 'cost'")
    for key in [key for key in _APART if key in grids]:
        try:
            _join(draft.arcs, grids[key], key, options)
        except InputError as error:
            _leave_out(grids[key], f"it cannot be joined to the arcs: {error}")
    return draft


def _leave_out(grid: Grid, why: str) -> None:
    left_out("table", grid.name, "", f"{grid.name}: is ignored, since {why}", why)


def _nodes(grid: Grid, schema: Schema) -> Table | None:
    """The column of ids needs no known name, since its cells can tell."""
    if grid.has_header(schema):
        return grid.table(schema)
    with contextlib.suppress(InputError):
        if (line := grid.line_of_words()) is not None:
            return grid.table(schema, line)
    _leave_out(grid, "it has no header with 'id', or 'x' and 'y'")
    return None


def _arcs(grid: Grid, schema: Schema) -> Draft:
    if not grid.has_header(schema) and (draft := cost_matrix(grid)) is not None:
        return draft
    try:
        return Draft(grid.table(schema))
    except InputError as error:
        own = grid.name.replace("\\", "/").rpartition("/")[2].casefold()
        amount = "capacity" if "capacit" in own else "cost"
        is_list = schema.chosen or grid.has_header(schema)
        if is_list or (table := bare_matrix(grid, amount)) is None:
            raise
        return Draft(table, bare_matrix=error)


def _join(arcs: Table, grid: Grid, key: str, options: ReadOptions) -> None:
    """Give the arcs a column from a list or a matrix that has a number for each pair of ends."""
    schema = options.arc_schema
    fields = Fields(
        arcs, schema, {own: None for own in _APART if getattr(options, own) is not None}
    )
    if key in fields.overridden:
        unused("table", grid.name, "", f"the {key} is given otherwise", matters=False)
        return
    if key in fields:
        _leave_out(grid, f"the arcs have {shown(fields.names[key])}")
        return
    ends = {end: name for end, name in schema.chosen.items() if end in ("tail", "head")}
    schema = schema._replace(chosen=ends)
    table = bare_matrix(grid, key) if not grid.has_header(schema) else None
    other = Fields(table or grid.table(schema), schema)
    for name in list(other.unused):
        if (found := role_and_measure(name, "arcs")) and found[0] == key:
            other.assign(field_key(*found), name)
    if not any(own.startswith(key) for own in other.names) and len(other.unused) == 1:
        other.assign(key, other.unused[0])
    if not (keys := [own for own in other.names if own.partition(":")[0] == key]):
        raise other.error(f"has no column {key!r}")
    for name in [other.names[own] for own in keys]:
        if name in arcs.columns and name != other.names.get(key):
            raise other.error(f"the arcs have {shown(name)} too")
        for said, unit in options.units.items():
            if is_called(name, said) or role_of(said) == ("arcs", key):
                other.table.given_units[name] = unit
    readings = other.readings(keys, options.mark, keys)
    rows = _rows_for(fields, other, key)
    for own, reading in readings.items():
        name = other.names[own]
        arcs.columns[name] = [_cell(reading, row) for row in rows]
        arcs.units[name] = str(other.unit(own))
    if key in other:
        arcs.aliases[key] = other.names[key]
    note(f"{grid.name}: gives each arc its {key}", warns=False)
    other.names = {own: other.names[own] for own in ("tail", "head", *keys)}
    settle(other)


def _rows_for(arcs: Fields, other: Fields, key: str) -> list[int]:
    """Each arc's row in the other table."""
    rows: dict[tuple[Hashable, ...], int] = {}
    for row, pair in enumerate(_pairs(other)):
        if rows.setdefault(pair, row) != row:
            raise other.error(f"has {pair[0]} to {pair[1]} again", None, row)
    pairs = _pairs(arcs)
    for row, pair in enumerate(pairs):
        if pair not in rows:
            raise arcs.error(f"there is no {key} for {pair[0]} to {pair[1]}", None, row)
    return [rows[pair] for pair in pairs]


def _cell(reading: Reading, row: int) -> Number | float | None:
    if reading.gaps[row]:
        return math.inf if reading.gaps[row] == INFINITE else None
    return reading.column.at(row)


def _pairs(fields: Fields) -> list[tuple[Hashable, ...]]:
    ends = (map(plain_label, picked(fields.cells(end))) for end in ("tail", "head"))
    return list(zip(*ends, strict=True))
