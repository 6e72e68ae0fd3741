"""Purchases as columns: a binary that opens a row, and a count for each kind of module on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._exact.programme import Builder, Terms
from unsplit._model.numbers import Array
from unsplit._model.problem.row_cost import Offers, RowCost, Stairs


class Carried(NamedTuple):
    """By cell."""

    loads: Terms
    paying: Terms
    """The part of them that pays a link's rate."""
    uses: Terms
    """Columns up to 1, of which one is above 0 wherever the load is."""
    high: Array
    """The greatest load."""


class Bought(NamedTuple):
    """Each is one row."""

    spent: Terms
    rated: Terms
    """What the duplex links pay by the unit."""
    open_sites: Terms


def purchases(
    model: Builder, costs: RowCost, carried: Carried, budget: int | None, exactly: bool
) -> Bought:
    """Make the links buy what their loads need, but no more modules than the budget could.

    `exactly` is for whole demands, as in `Builder.at_most`.
    A link's columns belong to its first row, and hold the load of each of its rows in each state.
    """
    stairs, offers, (loads, paying, uses, high) = costs.stairs, costs.offers, carried
    assert stairs is not None
    count = len(stairs.menu)
    high = np.minimum(high.astype(object), model.reach(loads, len(high)))
    high = high.reshape(-1, count)
    is_first = stairs.first_row == np.arange(count)
    high = np.where(is_first, np.maximum(high, high[:, stairs.opposite]), 0)
    rated = _cost_of_needs(model, stairs, paying, high[0], exactly)
    installed, most = offers.installed.astype(object), np.minimum(offers.most.astype(object), high)
    grows = np.asarray((installed < most).any(axis=0))
    rows = np.flatnonzero(grows | (high > 0).any(axis=0) & ((stairs.fixed > 0) | stairs.is_site))
    is_open = np.full(count, -1)
    is_open[rows] = is_open[stairs.opposite[rows]] = model.columns(len(rows), True)
    # Each use opens its row. That is implied for whole columns, but tightens the relaxation.
    loads, uses = (own.where(is_open[own.rows % count] >= 0) for own in (loads, uses))
    tied = np.sort(np.unique(uses.columns * count + uses.rows % count, return_index=True)[1])
    each, opened = np.arange(len(tied)), is_open[uses.rows[tied] % count]
    ties = Terms.of(each, uses.columns[tied], 1).plus(Terms.of(each, opened, -1))
    model.at_most(ties, np.zeros(len(tied), int), exactly)

    need, nothing = np.maximum(most - installed, 0), np.zeros(count, int)
    counts, capacity, cost = _modules(model, stairs, offers, need, budget)
    for state in range(len(high)):
        there = Terms.of(rows, is_open[rows], np.minimum(installed[state], high[state])[rows])
        held, beyond = counts.times(capacity[state]).plus(there), high[state] - most[state]
        own = loads.where(loads.rows // count == state)
        # A row may be overloaded only once it has bought all that it can.
        over = rows[beyond[rows] > 0]
        is_over = model.columns(len(over), True)
        allowed = _on_each_row(stairs, held.plus(Terms.of(over, is_over, beyond[over])))
        model.at_most(own._replace(rows=own.rows % count).plus(allowed.times(-1)), nothing, exactly)
        model.at_most(Terms.of(over, is_over, most[state, over]).plus(held.times(-1)), nothing)
    empty = rows[(installed[:, rows] == 0).all(axis=0) & grows[rows]]
    model.at_most(Terms.of(empty, is_open[empty], 1).plus(counts.times(-1)), nothing)
    choosing = rows[stairs.one_module[rows]]
    chosen = counts.where(stairs.one_module[counts.rows])
    model.at_most(chosen.plus(Terms.of(choosing, is_open[choosing], -1)), nothing)
    fixed = Terms.of(0, is_open[rows], stairs.fixed[rows])
    sunk = Terms.of(0, model.columns(int(costs.sunk_cost > 0), True, low=1), costs.sunk_cost)
    spent = fixed.plus(Terms.of(0, counts.columns, counts.values * cost), sunk)
    return Bought(spent, rated, Terms.of(0, is_open[rows[stairs.is_site[rows]]], 1))


def _on_each_row(stairs: Stairs, terms: Terms) -> Terms:
    """The terms of the links' first rows, repeated on their other rows."""
    duplex = terms.where(stairs.opposite[terms.rows] != terms.rows)
    return terms.plus(duplex._replace(rows=stairs.opposite[duplex.rows]))


def _cost_of_needs(
    model: Builder, stairs: Stairs, loads: Terms, high: Array, exactly: bool
) -> Terms:
    """A link with a rate gets columns for its need, which no load on it may pass."""
    rows = np.flatnonzero((stairs.rate > 0) & (high > 0))
    loads = loads.where(np.isin(loads.rows, np.union1d(rows, stairs.opposite[rows])))
    if exactly:
        grain = int(np.gcd.reduce(loads.values, initial=0)) or 1
        needs = model.numbers(len(rows), high[rows] // grain).times(grain)
    else:
        needs = Terms.of(np.arange(len(rows)), model.columns(len(rows), False), high[rows])
    needs = needs._replace(rows=rows[needs.rows])
    excess = loads.plus(_on_each_row(stairs, needs).times(-1))
    model.at_most(excess, np.zeros(len(high), int), exactly)
    return Terms.of(0, needs.columns, needs.values * stairs.rate[needs.rows].astype(object))


def _modules(
    model: Builder, stairs: Stairs, offers: Offers, need: Array, budget: int | None
) -> tuple[Terms, Array, Array]:
    """By row, terms that count its modules; and for each term, the module's capacities and cost.

    `need` and the capacities are by state.
    """
    kinds, rows = stairs.kinds, np.flatnonzero((need > 0).any(axis=0))
    first, sizes = kinds.first[stairs.menu[rows]], np.diff(kinds.first)[stairs.menu[rows]]
    row = rows.repeat(sizes)
    kind = np.arange(len(row)) + (first - (sizes.cumsum() - sizes)).repeat(sizes)
    cost, most = kinds.cost[kind].astype(object), offers.counts[kind].astype(object)
    capacity = np.minimum(offers.capacity[:, kind].astype(object), need[:, row])
    most = np.minimum(most, (-(-need[:, row] // np.maximum(capacity, 1))).max(axis=0))
    if budget is not None:
        most = np.where(cost > 0, np.minimum(most, budget // np.maximum(cost, 1)), most)
    counts = model.numbers(len(row), most)
    model.at_most(counts, most)
    return counts._replace(rows=row[counts.rows]), capacity[:, counts.rows], cost[counts.rows]
