"""Tables of sites, customers and rates, made into a draft."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from unsplit._formats.ledger import caution, is_ignored, note, used
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import share_decimal_mark
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.names import NODES, Schema, simplified
from unsplit._formats.tables.nodes import plain_label
from unsplit._formats.tables.rates import Rates, read_rates
from unsplit._formats.tables.site_table import depots_of, nodes_of, with_a_supply
from unsplit._formats.tables.study_names import (
    CUSTOMER_COLUMNS,
    SITE_COLUMNS,
    may_be_capacity,
    site_role,
    with_names,
)
from unsplit._formats.tables.study_tables import size_header
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.tables.totals import drop_totals
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, nearest, shown
from unsplit._model.errors import InputError
from unsplit._model.network.labels import check_labels

SITES = with_names(NODES, id=SITE_COLUMNS)
"""By which to find the header of the sites."""


class _Side(NamedTuple):
    """The sites or the customers. `key` is their names' field, and `names` may hold those."""

    noun: str
    table: Table
    key: str
    names: dict[Any, set[Hashable]]

    def column_for(self, labels: set[Hashable]) -> Any:
        return max(self.names, key=lambda name: len(labels & self.names[name]))

    def lacks(self, labels: set[Hashable]) -> set[Hashable]:
        return labels - self.names[self.column_for(labels)]


def study_draft(grids: Mapping[str, Grid], options: ReadOptions) -> Draft:
    """`grids` are the `sites`, the `customers` and the `rates`."""
    for grid in grids.values():
        grid.note_hidden_rows()
    schema = with_names(options.demand_schema, node=CUSTOMER_COLUMNS)
    header = size_header(grids["customers"], schema)
    of_sites = with_names(options.schema("nodes"), id=SITE_COLUMNS)
    sides = (
        _side("site", _table(grids["sites"], SITES, None), of_sites, "id"),
        _side("customer", _table(grids["customers"], schema, header and header[0]), schema, "node"),
    )
    rates = _from_sites(read_rates(grids["rates"], options), *sides)
    sites, customers = _named(sides[0], rates, "tail"), _named(sides[1], rates, "head")
    _keep_apart(sites, customers, rates.table)
    _note_repeats(customers, options)
    _make_all_sites(sites, options)
    amounts = [own for own in sites.columns if site_role(own) or may_be_capacity(own)]
    share_decimal_mark([sites], [sites.columns[own] for own in amounts])
    depots = depots_of(sites)
    fixed_cost = options.schema("nodes").chosen.get("fixed_cost")
    nodes = nodes_of(sites, _as_nodes(customers, sites), fixed_cost)
    return Draft(rates.table, customers, nodes, depots, finish=with_a_supply)


def _table(grid: Grid, schema: Schema, line: int | None) -> Table:
    """The column of names needs no known heading, since the rates can tell which it is."""
    if line is None and not grid.has_header(schema):
        line = grid.line_of_words()
    table = grid.table(schema, line)
    if not len(table):
        raise InputError(f"{table.name}: has no rows")
    return table


def _side(noun: str, table: Table, schema: Schema, key: str) -> _Side:
    """The columns that may hold the names, the likeliest first."""
    roles = {own: schema.roles_in([own]) - {None} for own in table.columns if not is_ignored(own)}
    names = [own for own in roles if roles[own] == {key}]
    names.sort(key=lambda own: simplified(own) not in SITE_COLUMNS | CUSTOMER_COLUMNS)
    if key not in schema.chosen:
        names += [
            own for own in roles if not (roles[own] or site_role(own) or may_be_capacity(own))
        ]
    if not names:
        raise InputError(f"{table.name}: has no column {noun!r}; found {listed(table.columns)}")
    labels = {own: set(map(plain_label, picked(table.columns[own]))) for own in names}
    return _Side(noun, table, key, labels)


def _from_sites(rates: Rates, sites: _Side, customers: _Side) -> Rates:
    """The rates with the sites as their tails. The names decide, or else the headings."""
    table, tails, heads, sites_first = rates
    ahead = len(sites.lacks(tails)) + len(customers.lacks(heads))
    back = len(sites.lacks(heads)) + len(customers.lacks(tails))
    if ahead != back:
        sites_first = ahead < back
    elif sites_first is None and not ahead:
        cause = "either side of the matrix may be the sites, since the customers have their names"
        advice = "write 'Site' or 'Customer' in the corner, for what the rows are"
        raise InputError(f"{table.name}: {cause}: {advice}")
    if sites_first is not False:
        return rates
    first, second = table.aliases["tail"], table.aliases["head"]
    table.columns[first], table.columns[second] = table.columns[second], table.columns[first]
    note(f"{table.name}: names the customer first, and then the site", warns=False)
    return Rates(table, heads, tails, True)


def _named(side: _Side, rates: Rates, end: str) -> Table:
    """The table with labels in the column by which the rates name its rows."""
    labels = rates.tails if end == "tail" else rates.heads
    name, cells = side.column_for(labels), picked(rates.table.columns[rates.table.aliases[end]])
    if unknown := side.lacks(labels):
        row = next((row for row, cell in enumerate(cells) if cell in unknown), None)
        label = min(unknown, key=str) if row is None else cells[row]
        meant = nearest(label, {str(own).casefold(): str(own) for own in side.names[name] - labels})
        cause = f"{shown(label)} is no {side.noun} in {side.table.name}"
        cause += f"; did you mean {shown(meant)}?" if meant else ""
        raise InputError(f"{rates.table.name if row is None else rates.table.place(row)}: {cause}")
    table = replace(side.table, aliases={side.key: name})
    fields = Fields(table, NODES._replace(spellings={}))
    drop_totals(fields, [side.key], labels)
    table = fields.table
    own = table.columns[name] = list(map(plain_label, picked(fields.cells(side.key))))
    with fields.located():
        check_labels(own, side.key)
    with_lanes = set(cells)
    if idle := [row for row, label in enumerate(own) if label not in with_lanes]:
        names = listed(dict.fromkeys(picked(own, idle)))
        caution(f"{table.place(idle[0])}: there is no rate for the {side.noun} {names}")
    return table


def _labels(table: Table, key: str) -> list[Hashable]:
    return picked(table.columns[table.aliases[key]])


def _keep_apart(sites: Table, customers: Table, rates: Table) -> None:
    """As one node, a site would serve the customer of its name for nothing, and stay shut."""
    names, others = _labels(sites, "id"), set(_labels(customers, "node"))
    taken, renaming = others.union(names), {}
    for label in [own for own in dict.fromkeys(names) if own in others]:
        renaming[label] = f"{label} (site)"
        if renaming[label] in taken:
            cause = f"{shown(label)} is a customer too, and {shown(renaming[label])} is taken"
            raise InputError(f"{sites.place(names.index(label))}: {cause}: rename one")
    if not renaming:
        return
    for table, key in ((sites, "id"), (rates, "tail")):
        table.columns[table.aliases[key]] = [renaming.get(own, own) for own in _labels(table, key)]
    cause = f"sites that have a customer's name are called {listed(renaming.values())}"
    note(f"{sites.name}: {cause}", warns=False)


def _note_repeats(customers: Table, options: ReadOptions) -> None:
    label, count = Counter(_labels(customers, "node")).most_common(1)[0]
    if count > 1 and options.measure_column is None:
        cause = (
            f"{shown(label)} has {count:,} rows, which are demands that may go by different sites"
        )
        note(f"{customers.name}: {cause}")


def _make_all_sites(sites: Table, options: ReadOptions) -> None:
    """With no fixed costs, sites can still be counted, opened and shut."""
    roles = {site_role(own) for own in sites.columns if not is_ignored(own)}
    roles |= options.schema("nodes").chosen.keys()
    if "fixed_cost" not in roles and ("open" in roles or options.most_sites is not None):
        name = sites.aliases["fixed_cost"] = "0 for every site"
        sites.columns[name] = ["0"] * len(sites)


def _as_nodes(customers: Table, sites: Table) -> Table:
    """Their names, and their positions, which leave the table of demands."""
    name = customers.aliases["node"]
    nodes = replace(customers, columns={name: customers.columns[name]}, aliases={"id": name})
    of_sites, of_customers = (Fields(own, NODES, {"id": None}).names for own in (sites, customers))
    if of_customers.keys() >= {"x", "y"}:
        for axis in ("x", "y"):
            own = nodes.aliases[axis] = of_customers[axis]
            nodes.columns[own] = customers.columns.pop(own)
            used("demands", axis, own, customers.name)
            if axis in of_sites:
                sites.aliases[axis] = of_sites[axis]
    return nodes
