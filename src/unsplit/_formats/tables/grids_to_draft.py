"""The grids of a folder or a workbook, made into a draft."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import cost_matrix
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.names import NODES, TABLE_NAMES, USUAL_TABLE_NAMES
from unsplit._formats.tables.od_matrix import demand_table
from unsplit._formats.tables.table import Draft
from unsplit._formats.text.messages import listed
from unsplit._model.errors import InputError, warn


def by_kind(place: object, names: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The file or sheet of each kind of table, from their simplified names and their own."""
    found: dict[str, list[tuple[bool, str]]] = {}
    for simple, name in names:
        if simple in TABLE_NAMES:
            found.setdefault(TABLE_NAMES[simple], []).append((simple in USUAL_TABLE_NAMES, name))
    chosen = {}
    for kind, rivals in found.items():
        usual = [name for is_usual, name in rivals if is_usual]
        if len(usual) > 1:
            raise InputError(f"{place}: {listed(usual)} all mean {kind}: keep one")
        if usual or len(rivals) == 1:
            chosen[kind] = usual[0] if usual else rivals[0][1]
    return chosen


def grids_to_draft(grids: Mapping[str, Grid], options: ReadOptions, no_demands: str) -> Draft:
    arcs, schema = grids["arcs"], options.arc_schema
    draft = None if arcs.has_header(schema) else cost_matrix(arcs)
    if draft is None:
        draft = Draft(arcs.table(schema), no_demands=no_demands)
        if "demands" in grids:
            draft.demands = demand_table(grids["demands"], options.demand_schema)
    elif "demands" in grids:
        warn(f"{grids['demands'].name}: is ignored, since the matrix of costs has demands")
    if "nodes" in grids and grids["nodes"].has_header(NODES):
        draft.nodes = grids["nodes"].table(NODES)
    elif "nodes" in grids:
        warn(f"{grids['nodes'].name}: is ignored, since it has no header with 'id', or 'x' and 'y'")
    return draft
