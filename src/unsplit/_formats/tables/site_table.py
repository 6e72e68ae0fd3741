"""A study's table of sites, as the nodes and the depots of a draft.

A site is a depot whose supply is its capacity. So that is shared by all that it sends, and its
fixed cost is paid once.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from unsplit._formats.ledger import is_ignored, note
from unsplit._formats.tables.fields import Fields, holds_numbers, word_of
from unsplit._formats.tables.names import NODES
from unsplit._formats.tables.study_names import (
    may_be_capacity,
    names_a_quantity,
    names_a_state,
    site_role,
)
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import Cells, picked
from unsplit._model.network import Network, arrays_of


def depots_of(sites: Table) -> Table:
    """Move the capacities to a table of their own. The sites have the alias `id`."""
    ids = sites.aliases["id"]
    names = [own for own in sites.columns if may_be_capacity(own) and own != ids]
    columns = {"node": sites.columns[ids], **{own: sites.columns.pop(own) for own in names}}
    return replace(sites, columns=columns, aliases={}, doubtful=frozenset(names), given_units={})


def nodes_of(sites: Table, customers: Table, fixed_cost: Any = None) -> Table:
    """The sites, and then the customers. Both have the alias `id`, and perhaps `x` and `y`.

    `fixed_cost` is the column that the user has named for those.
    """
    _refuse_closed(sites)
    aliases = _roles(sites) | sites.aliases
    columns = {name: picked(cells) for name, cells in sites.columns.items()}
    if (fixed := sites.named(fixed_cost or aliases.get("fixed_cost", ""))) is not None:
        columns[fixed] = _with_zeros(sites, fixed)
    every: dict[Any, Cells] = {
        own: [*cells, *[""] * len(customers)] for own, cells in columns.items()
    }
    for key, name in customers.aliases.items():
        own = aliases.setdefault(key, name)
        every[own] = [*columns.get(own, [""] * len(sites)), *picked(customers.columns[name])]

    def place(row: int) -> str:
        return sites.place(row) if row < len(sites) else customers.place(row - len(sites))

    doubtful = frozenset(
        name
        for name, cells in sites.columns.items()
        if names_a_state(name) or (names_a_quantity(name) and holds_numbers(cells))
    )
    return replace(sites, columns=every, place=place, aliases=aliases, doubtful=doubtful)


def _roles(sites: Table) -> dict[str, Any]:
    """The column of each role that has only one."""
    names = [own for own in sites.columns if site_role(own) and not is_ignored(own)]
    roles = [str(site_role(own)) for own in names]
    return {role: own for role, own in zip(roles, names, strict=True) if roles.count(role) == 1}


def _with_zeros(sites: Table, name: Any) -> list[Any]:
    """A site with a blank fixed cost must still count as a site."""
    cells = picked(sites.columns[name])
    if blanks := [row for row, cell in enumerate(cells) if not word_of(cell)]:
        cause = f"{len(blanks):,} of {len(cells):,} are blank, the first here, and read as 0"
        note(f"{sites.place(blanks[0])}, {name}: {cause}")
    return [cell if word_of(cell) else "0" for cell in cells]


def _refuse_closed(sites: Table) -> None:
    """A closed node only bars the routes that pass it, and none passes a site of a study."""
    fields = Fields(sites, NODES)
    if (closed := fields.flags("closed")).any():
        advice = "to shut a site, write no in a column 'open', and remove this column"
        raise fields.error(
            f"a closed node may still send: {advice}", "closed", int(closed.argmax())
        )


def with_a_supply(network: Network) -> Network:
    """A lone site with no capacity would be a plain source, which is not charged."""
    data = arrays_of(network)
    if data.supplies_matter or len(data.depots) != 1 or not data.is_charged.any():
        return network
    totals = [own.demands.sum() for own in data.by_measure]
    supply = dict(zip(data.measures, totals, strict=True)) if data.measures else totals[0]
    site = data.labels[data.depots[0]]
    note("the only site has no capacity, so its supply is the whole demand", warns=False)
    return network.replace(source={site: supply})
