"""The DIMACS format for minimum-cost flow."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from unsplit._formats.ledger import note
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.names import ARCS
from unsplit._formats.tables.table import Draft, Table, at_lines, declared_count
from unsplit._formats.text.cells import Cells, picked, scan
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError
from unsplit._model.numbers import times

_FIELDS = {"n": ("id", "supply"), "a": ("tail", "head", "low", "cap", "cost")}


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    sizes = None
    flat: dict[str, list[str]] = {kind: [] for kind in _FIELDS}
    lines: dict[str, list[int]] = {kind: [] for kind in _FIELDS}
    for number, fields in enumerate(map(str.split, text.split("\n")), 1):
        kind = fields[0].lower() if fields else "c"
        if sizes and kind in _FIELDS and len(fields) == len(_FIELDS[kind]) + 1:
            flat[kind] += fields
            lines[kind].append(number)
        elif kind == "p" and sizes is None:
            sizes = _problem(f"{path}, line {number}", fields)
        elif not kind.startswith("c"):
            raise InputError(f"{path}, line {number}: {_fault(kind, sizes is not None)}")
    if sizes is None:
        raise InputError(f"{path}: has no problem line, 'p min NODES ARCS'")
    nodes, arcs = (_table(path, _FIELDS[kind], flat[kind], lines[kind]) for kind in "na")
    if len(arcs) != sizes[1]:
        raise InputError(f"{path}: declares {sizes[1]:,} arcs, but has {len(arcs):,}")
    for table, name in ((nodes, "id"), (arcs, "tail"), (arcs, "head")):
        _number_nodes(table, name, sizes[0])
    _lift_capacities(arcs)
    ids = picked(nodes.columns["id"])
    first: dict[str, int] = {}
    for row, node in enumerate(ids):
        if first.setdefault(node, row) != row:
            raise InputError(f"{nodes.place(row)}: node {node} is described twice")
    columns: dict[str, Cells] = {"node": ids, "supply": nodes.columns["supply"]}
    demands = Table(nodes.name, columns, nodes.place, sparse=True, positive_sends=True)
    demands.aliases["demand"] = "supply"
    return Draft(
        arcs,
        demands if ids else None,
        Table(nodes.name, {"id": ids}, nodes.place),
    )


def _problem(place: str, fields: list[str]) -> tuple[int, int]:
    if len(fields) != 4 or fields[1].lower() != "min":
        raise InputError(f"{place}: expected 'p min NODES ARCS', not {shown(' '.join(fields))}")
    return (
        declared_count(place, "the number of nodes", fields[2]),
        declared_count(place, "the number of arcs", fields[3]),
    )


def _fault(kind: str, has_problem: bool) -> str:
    if kind == "p":
        return "has a second problem line"
    if kind not in _FIELDS:
        return f"a line starts with c, p, n or a, not {shown(kind)}"
    if not has_problem:
        return "comes before the problem line, 'p min NODES ARCS'"
    return f"expected '{kind} {' '.join(_FIELDS[kind])}'"


def _table(path: Path, names: tuple[str, ...], flat: list[str], lines: list[int]) -> Table:
    step = len(names) + 1
    columns: dict[str, Cells] = {name: flat[i::step] for i, name in enumerate(names, 1)}
    return Table(str(path), columns, at_lines(path, lines))


def _number_nodes(table: Table, name: str, count: int) -> None:
    """Nodes are the numbers 1…count, so `007` is 7 here."""
    cells = picked(table.columns[name])
    found = scan(cells)
    good = found.plain & (found.mark == 0) & (found.digits >= 1) & (found.digits <= count)
    if not good.all():
        row = int(good.argmin())
        raise InputError(f"{table.place(row)}: {shown(cells[row])} is not a node from 1 to {count}")
    for row in np.flatnonzero(found.zero_led).tolist():
        cells[row] = cells[row].lstrip("0")


def _lift_capacities(arcs: Table) -> None:
    """LEMON writes an unlimited capacity as one below the lower bound."""
    low, cap = Fields(arcs, ARCS).readings(["lower", "capacity"], None, ["capacity"]).values()
    below = times(cap.column.ints, low.column.scale) < times(low.column.ints, cap.column.scale)
    rows = np.flatnonzero(below & ~cap.missing).tolist()
    cells = picked(arcs.columns["cap"])
    for row in rows:
        cells[row] = "inf"
    if rows:
        others = f" (here and on {len(rows) - 1:,} more arcs)" if len(rows) > 1 else ""
        note(f"{arcs.place(rows[0])}: cap is below low{others}, which is read as unlimited")
