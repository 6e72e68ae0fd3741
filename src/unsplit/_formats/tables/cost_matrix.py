"""A matrix of costs, with supplies and demands in its margins or in a table apart."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from unsplit._formats.ledger import note
from unsplit._formats.tables.fields import Fields, holds_numbers, word_of
from unsplit._formats.tables.grid import TITLE_ROWS, Grid
from unsplit._formats.tables.matrices import (
    NOTHING,
    Matrix,
    matrix_in,
    without_ignored,
    without_totals,
)
from unsplit._formats.tables.names import DEMANDS, Schema, simplified, without_unit, words
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.site_table import nodes_of, with_a_supply
from unsplit._formats.tables.study_names import site_role
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.headings import split_unit
from unsplit._formats.text.messages import shown
from unsplit._formats.text.numerals import Numerals, decimal_mark, is_negative, is_number
from unsplit._model.errors import InputError

_SUPPLY = ("supply", "supplies", "capacity", "stock", "available", "availability")
_DEMAND = ("demand", "demands", "requirement", "requirements", "required", "need")
_MARGINS = dict.fromkeys(_SUPPLY, "supply") | dict.fromkeys(_DEMAND, "demand")
_AMOUNTS = ("supply", "demand")
NO_LANE = frozenset((*NOTHING, "m"))


def has_margins(grid: Grid) -> bool:
    return _with_margins(grid) is not None


def _with_margins(grid: Grid) -> Matrix | None:
    is_likely = any(any(_margins(cells)) for _, cells in islice(grid.rows(), TITLE_ROWS))
    if not is_likely or (matrix := matrix_in(grid)) is None:
        return None
    across, down = _margins(matrix.across), _margins(matrix.down)
    return matrix if _sends(across, down) or _sends(down, across) else None


def _sends(own: list[str | None], other: list[str | None]) -> bool:
    """Whether the first margins are those of depots, and the others those of customers."""
    return ("supply" in own or "fixed_cost" in own) and "demand" in other


def cost_matrix(grid: Grid) -> Draft | None:
    """The transportation problem or the site study in a grid with margins, if it has them."""
    if (matrix := _with_margins(grid)) is None:
        return None
    across, down = _margins(matrix.across), _margins(matrix.down)
    by_row = _sends(across, down)
    of_depots, of_customers = (across, down) if by_row else (down, across)
    supply = [of_depots.index("supply")] if "supply" in of_depots else []
    demand = [of_customers.index("demand")]
    of_sites = [index for index, kind in enumerate(of_depots) if kind not in (None, *_AMOUNTS)]
    margins = (demand, supply + of_sites) if by_row else (supply + of_sites, demand)
    rows, columns = without_totals(matrix, *margins)
    if of_sites:
        rows, columns = without_ignored(matrix, rows, columns)
        _check_sites(grid, picked(matrix.down, rows) if by_row else picked(matrix.across, columns))
    down_names, across_names = _apart(matrix, rows, columns, by_row)
    spots = lanes_of(matrix, [(i, j) for i in rows for j in columns])
    ends: list[Cells] = [[down_names[i] for i, _ in spots], [across_names[j] for _, j in spots]]
    senders, receivers = (down_names, across_names) if by_row else (across_names, down_names)
    tails, heads = ends if by_row else ends[::-1]
    arcs = matrix.table(spots, "cost", tail=tails, head=heads)
    arcs.units["cost"] = matrix.unit
    demands = _margin(matrix, receivers, demand[0], "demand", is_column=not by_row)
    depots = Table(grid.name, {"node": list(senders.values())}, lambda _: grid.name)
    if supply:
        depots = _margin(matrix, senders, supply[0], "supply", is_column=by_row)
    site_columns = [_margin(matrix, senders, own, None, is_column=by_row) for own in of_sites]
    parts = [arcs, demands, *[depots] * len(supply), *site_columns]
    share_decimal_mark(parts, [list(own.columns.values())[-1] for own in parts])
    if not site_columns:
        nodes = Table(grid.name, {"id": [*down_names.values(), *across_names.values()]}, str)
        return Draft(arcs, demands, nodes, depots)
    customers = replace(demands, aliases={"id": "node"})
    nodes = nodes_of(_sites(site_columns, is_column=by_row), customers)
    return Draft(arcs, demands, nodes, depots, finish=with_a_supply)


def _check_sites(grid: Grid, labels: list[Any]) -> None:
    """A margin of penalties would pass for a site with no fixed cost and no limit."""
    of_customers = {"value", "penalties", *DEMANDS.optional["penalty"].spellings}
    for label in labels:
        if site_role(label) or without_unit(label) in of_customers:
            cause = f"{shown(label)} stands among the sites, but may describe the customers"
            raise InputError(f"{grid.name}: {cause}: give them a table of their own")


def _margin(
    matrix: Matrix, names: dict[int, Any], index: int, role: str | None, *, is_column: bool
) -> Table:
    """These nodes and their cells in a margin, which goes by its `role` or else by its heading."""
    heading = (matrix.across if is_column else matrix.down)[index]
    spots = [(own, index) if is_column else (index, own) for own in names]
    table = matrix.table(spots, role or heading, node=list(names.values()))
    if role:
        table.units[role] = str(split_unit(heading)[1])
    return table


def _sites(margins: list[Table], *, is_column: bool) -> Table:
    """The margins as one table. A site's place is its row, or else its column."""
    first = margins[0]
    columns = {name: cells for own in margins for name, cells in own.columns.items()}
    if len(columns) <= len(margins):
        raise InputError(f"{first.name}: two margins of the sites have the same heading: keep one")

    def place(row: int) -> str:
        line, _, heading = first.place(row).rpartition(", under ")
        return line if is_column else f"{first.name}, under {heading}"

    return replace(first, columns=columns, place=place, aliases={"id": "node"})


def lanes_of(matrix: Matrix, spots: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Those of these cells that give an arc."""
    cells = (matrix.cells[i][j] for i, j in spots)
    said = ["a number" if isinstance(own, int | float) else word_of(own) for own in cells]
    if gaps := [spot for spot, word in zip(spots, said, strict=True) if not word]:
        cause = f"{len(gaps):,} of {len(spots):,} costs are blank, the first here, and give no arc"
        note(f"{matrix.table(gaps[:1], 'cost').place(0)}: {cause}")
    return [spot for spot, word in zip(spots, said, strict=True) if word not in NO_LANE]


def bare_matrix(grid: Grid, amount: str) -> Table | None:
    """The arcs from each row to each column of a grid of numbers that has no margins."""
    matrix = matrix_in(grid)
    if matrix is None or matrix.corner in matrix.down or is_number(matrix.corner):
        return None
    is_heading = matrix.corner in NOTHING or len(words(matrix.corner)) > 1
    if any(map(is_number, matrix.across)) and not (is_heading or DEMANDS.meaning(matrix.corner)):
        return None  # more likely a list of arcs with no header
    inner = [cell for row in matrix.cells for cell in row if word_of(cell) not in NO_LANE]
    if not holds_numbers(inner) or any(
        len(set(own)) < len(own) for own in (matrix.down, matrix.across)
    ):
        return None
    rows, columns = without_totals(matrix)
    spots = [(i, j) for i in rows for j in columns]
    apart = [
        (i, j) for i, j in spots if plain_label(matrix.down[i]) != plain_label(matrix.across[j])
    ]
    lanes = lanes_of(matrix, apart)
    tails, heads = [matrix.down[i] for i, _ in lanes], [matrix.across[j] for _, j in lanes]
    table = matrix.table(lanes, amount, tail=tails, head=heads)
    table.units[amount] = matrix.unit
    return table


def confirm_matrix(draft: Draft, schema: Schema) -> None:
    """A grid is a matrix if the demands name its nodes. They also say which side sends."""
    arcs, demands = draft.arcs, draft.demands
    tails, heads = (set(map(plain_label, picked(arcs.columns[end]))) for end in ("tail", "head"))
    fields = Fields(demands or Table("", {}, str), schema)
    nodes, origins = (
        list(map(plain_label, picked(fields.cells(key)))) for key in ("node", "origin")
    )
    is_square = 2 * len(tails & heads) > len(heads)
    if draft.bare_matrix and (not nodes or not (is_square or heads & {*nodes, *origins})):
        raise draft.bare_matrix
    costs = picked(arcs.columns.get("cost", []))
    zeros = [row for row, cost in enumerate(costs) if not word_of(cost).strip("0.,")]
    if is_square and zeros:
        cause = "a 0 may mean a free arc or none: leave the cell blank for none, or list the arcs"
        raise InputError(f"{arcs.place(zeros[0])}: {cause}")
    sizes = zip(nodes, picked(fields.cells("demand")), strict=True)
    receivers = {node for node, size in sizes if not is_negative(size)}
    if not is_square and receivers <= tails and receivers.isdisjoint(heads):
        note(f"{arcs.name}: the customers are down the side, so arcs run from the top to them")
        arcs.columns["tail"], arcs.columns["head"] = arcs.columns["head"], arcs.columns["tail"]


def share_decimal_mark(tables: list[Table], numbers: list[Cells]) -> None:
    """The parts of one grid have one decimal mark, which a number of any part can settle."""
    cells = [cell for column in numbers for cell in picked(column)]
    with contextlib.suppress(InputError):  # then each part says where it is in doubt
        mark = decimal_mark([Numerals("", cells)], tables[0].decimal == "usual")
        for table in tables:
            table.mark = mark


def _margins(labels: Sequence[Any]) -> list[str | None]:
    """What each heading stands over. The last may be wordy, as `Plant capacity` is.

    `Open` may be a customer's name, unless there are fixed costs.
    """
    headings = {index: own for index, own in enumerate(labels) if not is_number(own)}
    of_sites = {index: role for index, own in headings.items() if (role := site_role(own))}
    if "fixed_cost" not in of_sites.values():
        of_sites = {index: role for index, role in of_sites.items() if role != "open"}
    rest = {index: own for index, own in headings.items() if index not in of_sites}
    kinds = {at: _MARGINS.get(simplified(own).removeprefix("total")) for at, own in rest.items()}
    if not any(kinds.values()):
        last = max(set(range(len(labels))) - of_sites.keys(), default=None)
        wordy = {
            at: _MARGINS[word] for at in rest for word in words(rest[at])[::-1] if word in _MARGINS
        }
        kinds = dict(wordy) if list(wordy) == [last] else {}
    return [of_sites.get(index) or kinds.get(index) for index in range(len(labels))]


def _apart(
    matrix: Matrix, rows: list[int], columns: list[int], by_row: bool
) -> tuple[dict[int, Any], dict[int, Any]]:
    """The labels of both sides. Depot 1 and customer 1 are two nodes."""
    down, across = {i: matrix.down[i] for i in rows}, {j: matrix.across[j] for j in columns}
    if set(map(plain_label, down.values())).isdisjoint(map(plain_label, across.values())):
        return down, across
    cause = "depots and customers share labels, so they are called 'from ...' and 'to ...'"
    note(f"{matrix.grid.name}: {cause}")
    side, top = ("from", "to") if by_row else ("to", "from")
    return {i: f"{side} {n}" for i, n in down.items()}, {j: f"{top} {n}" for j, n in across.items()}
