"""Whether a folder or a workbook is a site study, and which of its tables make that up."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from itertools import islice

from unsplit._formats.ledger import caution, is_ignored
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import has_margins
from unsplit._formats.tables.grid import TITLE_ROWS, Grid, Row
from unsplit._formats.tables.names import TABLE_NAMES, Schema, simplified, without_unit
from unsplit._formats.tables.od_matrix import is_od_matrix
from unsplit._formats.tables.study_names import STUDY_TABLES
from unsplit._formats.tables.table import MAX_COLUMNS
from unsplit._formats.text.messages import listed, shown
from unsplit._formats.text.numerals import is_negative, is_number
from unsplit._model.errors import InputError
from unsplit._model.option_names import option

PARTS = {"nodes": "sites", "demands": "customers", "arcs": "rates"}
"""What each table of a network is called in a study."""


def named_tables(stems: Mapping[str, str]) -> dict[str, list[str]]:
    """By kind, the tables that have a study's names; none where there is a table of arcs or nodes.

    `stems` has what each file or sheet is called, with no suffix.
    """
    found: dict[str, list[str]] = {}
    for name, stem in stems.items():
        if is_ignored(name) or is_ignored(stem):
            continue
        if TABLE_NAMES.get(simplified(stem)) in ("arcs", "nodes"):
            return {}
        if kind := STUDY_TABLES.get(simplified(stem)):
            found.setdefault(kind, []).append(name)
    return found if "sites" in found else {}


def study_in(
    place: object, stems: Mapping[str, str], grid_of: Callable[[str], Grid], options: ReadOptions
) -> dict[str, str] | None:
    """The tables of sites, customers and rates; or None if the input is some other network."""
    if not (found := named_tables(stems)):
        return None
    for kind, title in options.sheets.items():
        alike = [own for own in stems if own.strip().casefold() == title.strip().casefold()]
        found = {key: [own for own in names if own not in alike] for key, names in found.items()}
        found[PARTS[kind]] = alike
    if not all(found.values()) or len(found) == 1:
        return None
    with contextlib.suppress(InputError):  # which matters only if this turns out to be a study
        if any(has_margins(grid_of(name)) for name in found["sites"]):
            return None
    others = [name for name in stems if name not in found["sites"] and not is_ignored(name)]
    if why := _own_source({name: grid_of(name) for name in others}, options):
        caution(f"{place}: {shown(found['sites'][0])} is not read as the sites, since {why}")
        return None
    schema = options.demand_schema
    if sized := [own for own in found.get("customers", ()) if size_header(grid_of(own), schema)]:
        found["customers"] = sized
    return {kind: _only(place, kind, found.get(kind, []), stems) for kind in PARTS.values()}


def _only(place: object, kind: str, names: list[str], stems: Mapping[str, str]) -> str:
    if not names:
        cause = f"has sites, but no table called {kind!r}; found {listed(stems)}"
        raise InputError(f"{place}: {cause}: rename one")
    if len(names) > 1:
        advice = f"keep one, or leave the others out with {option('ignore')}"
        if kind == "sites":
            advice += "; sites that supply each other need tables of arcs, nodes and demands"
        raise InputError(f"{place}: each of {listed(names)} may be the {kind}: {advice}")
    return names[0]


def size_header(grid: Grid, schema: Schema) -> Row | None:
    """The first row that names a column of sizes, and another beside it."""
    for line, cells in islice(grid.rows(), TITLE_ROWS):
        names = [cell for cell in cells[:MAX_COLUMNS] if cell != "" and not is_number(cell)]
        if len(names) > 1 and "demand" in schema.roles_in(names):
            return line, cells
    return None


def _own_source(grids: Mapping[str, Grid], options: ReadOptions) -> str:
    """Why the demands need no sites to start from, or "" if they do."""
    for name in ("source", "demands"):
        if getattr(options, name) is not None:
            return f"{option(name)} is given"
    schema = options.demand_schema
    for name, grid in grids.items():
        if has_margins(grid):
            return f"{shown(name)} has supplies and demands in its margins"
        is_of_demands = TABLE_NAMES.get(simplified(name.partition(".")[0])) == "demands"
        if (is_of_demands or name == options.demands_sheet) and is_od_matrix(grid, schema):
            return f"{shown(name)} has origins"
        if why := _source_in(grid, schema):
            return f"{shown(name)} has {why}"
    return ""


def _source_in(grid: Grid, schema: Schema) -> str:
    headers = (
        row for row in islice(grid.rows(), TITLE_ROWS) if "value" in map(_plain, row[1][:50])
    )
    line, header = size_header(grid, schema) or next(headers, (0, []))
    roles = [set() if is_ignored(name) else schema.roles_in([name]) for name in header]
    for name, own in zip(header, roles, strict=True):
        if own & {"origin", "supply"} or (own and _plain(name) == "supply"):
            return f"the column {shown(name)}"
    sizes = [index for index, own in enumerate(roles) if own & {"demand", "value"}]
    for number, cells in grid.rows() if sizes else ():
        if number > line and any(is_negative(cells[at]) for at in sizes if at < len(cells)):
            return f"a negative demand in {grid.unit} {number}"
    return ""


def _plain(cell: object) -> str:
    return "" if is_number(cell) else without_unit(cell)
