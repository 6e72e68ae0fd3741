"""The rates of a site study, from a list or from a matrix, as a table of arcs."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import islice
from typing import Any, NamedTuple

from unsplit._formats.ledger import current, is_ignored, note
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import NO_LANE, lanes_of
from unsplit._formats.tables.fields import Fields, option_for, word_of
from unsplit._formats.tables.grid import TITLE_ROWS, Grid
from unsplit._formats.tables.matrices import matrix_in, without_ignored, without_totals
from unsplit._formats.tables.names import ARCS, Schema, without_unit, words
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.study_names import (
    CUSTOMER_COLUMNS,
    RATE_COLUMNS,
    SITE_COLUMNS,
    with_names,
)
from unsplit._formats.tables.table import Table
from unsplit._formats.tables.totals import drop_totals
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed
from unsplit._formats.text.numerals import is_number
from unsplit._model.errors import InputError
from unsplit._model.network.labels import check_labels, label_text

_WIDEST_LIST = 50
_ENDS = ("tail", "head")


class Rates(NamedTuple):
    """The `table` has the aliases `tail` and `head`, whose cells are labels.

    Attributes:
        tails, heads: All that are named on each side, even if they have no rate.
        sites_first: Whether the headings say that the tails are the sites; None if they do not say.
    """

    table: Table
    tails: set[Hashable]
    heads: set[Hashable]
    sites_first: bool | None


def read_rates(grid: Grid, options: ReadOptions) -> Rates:
    schema = with_names(options.arc_schema, tail=SITE_COLUMNS, head=CUSTOMER_COLUMNS)
    for line, cells in islice(grid.rows(), TITLE_ROWS):
        if len(cells) <= _WIDEST_LIST and _is_header_of_a_list(cells, schema, options):
            return _list(grid.table(schema, line), schema, options)
    return _matrix(grid)


def _is_header_of_a_list(cells: Any, schema: Schema, options: ReadOptions) -> bool:
    """It names the rate or both ends. A matrix may have a corner `From` and a customer `Target`."""
    names = [cell for cell in cells if cell != ""]
    if len(names) < 3 or any(map(is_number, names)):
        return False
    has_rate = any(without_unit(name) in RATE_COLUMNS for name in names[1:])
    roles = [schema.meaning(name) for name in names if without_unit(name) != "target"]
    return has_rate or set(roles) >= set(_ENDS) or options.cost is not None


def _list(table: Table, schema: Schema, options: ReadOptions) -> Rates:
    fields = Fields(table, schema)
    fields.require()
    drop_totals(fields, _ENDS)
    table = fields.table
    table.aliases = {end: fields.names[end] for end in _ENDS if end in fields}
    if not len(table):
        raise InputError(f"{table.name}: has no rates")
    for end, name in table.aliases.items():
        labels = table.columns[name] = list(map(plain_label, picked(fields.cells(end))))
        with fields.located():
            check_labels(labels, end)
    tails, heads = (picked(table.columns[table.aliases[end]]) for end in _ENDS)
    _check_pairs(table, list(zip(tails, heads, strict=True)))
    if (rate := _rate_column(table, options)) is not None:
        table.aliases["cost"] = rate
        table = _with_rates(table, rate)
    return Rates(table, set(tails), set(heads), True)


def _rate_column(table: Table, options: ReadOptions) -> Any:
    """None where an option gives one number for all."""
    if (chosen := options.cost or options.arc_schema.chosen.get("cost")) is not None:
        return table.named(chosen)
    names = [own for own in table.columns if without_unit(own) in RATE_COLUMNS]
    names = [own for own in names if not is_ignored(own)]
    if len(names) == 1 or options.cost is not None:
        return names[0] if options.cost is None else None
    cause = f"each of {listed(names)} may be the rate"
    if not names:
        cause = f"has no column 'rate'; found {listed(table.columns)}"
    raise InputError(f"{table.name}: {cause}: name it with {option_for('cost')}")


def _check_pairs(table: Table, pairs: list[tuple[Hashable, Hashable]]) -> None:
    """Of two rates, such as one for each product, every demand would take the lower."""
    first: dict[tuple[Hashable, Hashable], int] = {}
    for row, pair in enumerate(pairs):
        if first.setdefault(pair, row) != row:
            earlier = table.place(first[pair]).removeprefix(f"{table.name}, ")
            cause = f"{' to '.join(map(label_text, pair))} has a rate already, in {earlier}"
            advice = "keep one, or give each product a customer of its own"
            raise InputError(f"{table.place(row)}: {cause}: {advice}")


def _with_rates(table: Table, rate: Any) -> Table:
    said = list(map(word_of, picked(table.columns[rate])))
    if blanks := said.count(""):
        cause = f"{blanks:,} of {len(said):,} rates are blank, the first here, and give no lane"
        note(f"{table.place(said.index(''))}, {rate}: {cause}")
    rows = [row for row, word in enumerate(said) if word not in NO_LANE]
    return table if len(rows) == len(said) else table.take(rows)


def _matrix(grid: Grid) -> Rates:
    if (matrix := matrix_in(grid)) is None:
        wanted = "a matrix of sites and customers, or the columns 'site', 'customer' and 'rate'"
        raise InputError(f"{grid.name}: expected {wanted}")
    rows, columns = without_ignored(matrix, *without_totals(matrix))
    for line, cells in matrix.titles:
        current().titles[f"{grid.name}, {grid.unit} {line}"] = " ".join(map(str, cells[:50]))
    down, across = (list(map(plain_label, side)) for side in (matrix.down, matrix.across))
    lanes = lanes_of(matrix, [(i, j) for i in rows for j in columns])
    tails, heads = [down[i] for i, _ in lanes], [across[j] for _, j in lanes]
    table = matrix.table(lanes, "cost", tail=tails, head=heads)
    table.units["cost"] = matrix.unit
    table.aliases = {end: end for end in _ENDS}
    named = {down[i] for i in rows}, {across[j] for j in columns}
    for labels, count in zip(named, (len(rows), len(columns)), strict=True):
        if len(labels) < count:
            raise InputError(
                f"{grid.name}: the matrix has one name in two spellings, such as 3 and 3.0"
            )
    return Rates(table, *named, _sites_first(matrix.corner))


def _sites_first(corner: Any) -> bool | None:
    """The corner's first word names the rows, as in `Site` or `Customer \\ Site`."""
    word = next(iter(words(corner)), "").removesuffix("s")
    end = with_names(ARCS, tail=SITE_COLUMNS, head=CUSTOMER_COLUMNS).meaning(word)
    return end == "tail" if end in _ENDS else None
