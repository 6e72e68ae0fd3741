"""The demands, origins and depots that a table of amounts stands for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unsplit._formats.ledger import caution, note
from unsplit._formats.tables.accounting import settle
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.names import DEPOTS, without_unit, words
from unsplit._formats.tables.plain_capacity import check_plain_capacity
from unsplit._formats.tables.quantities import Loads, Quantity, times_factor
from unsplit._formats.tables.sizes import Measure, SizeReadings, read_sizes, readings_of
from unsplit._formats.tables.study_names import CAPACITY_COLUMNS
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import as_list, picked
from unsplit._formats.text.messages import listed
from unsplit._formats.text.numerals import is_negative
from unsplit._model.errors import InputError
from unsplit._model.network.floats import merged
from unsplit._model.network.labels import LabelColumn, check_labels, label_text
from unsplit._model.network.measures import ByMeasure
from unsplit._model.network.values import Reading, balance_supplies
from unsplit._model.numbers import Array, Number, Rationals, short_text
from unsplit._model.option_names import option, option_name

_MOST_LISTED = 5


class Source(NamedTuple):
    label: Hashable
    place: str


class Demands(NamedTuple):
    fields: Fields
    rows: Array
    """Each terminal's row in the table; of several periods, that of the first."""
    terminals: list[Any]
    amounts: Reading | ByMeasure
    values: Reading | None
    origins: list[Any] | None
    """None where there are supplies."""
    supplies: dict[Hashable, Any]
    """As `Network` takes them."""
    depot_places: list[str]
    loads: dict[Measure, Loads]
    """By measure, the unit of the demands, which the supplies have taken."""


class _Depot(NamedTuple):
    supplies: dict[Measure, Number | None]
    place: str


def busiest(fields: Fields, origins: list[Hashable], mark: str | None) -> dict[Hashable, float]:
    """What each origin sends in all measures, the most first. Those that send none are left out."""
    totals: Counter[Hashable] = Counter()
    sizes = np.sum([own.column.floats() for own in readings_of(fields, mark)[0].values()], axis=0)
    for origin, size in zip(origins, sizes.tolist(), strict=True):
        totals[origin] += size
    return {origin: total for origin, total in totals.most_common() if total != 0}


def rows_from(
    fields: Fields, origins: list[Hashable], source: Hashable, mark: str | None
) -> list[int]:
    """The rows of the origin that `--source` names."""
    rows = [row for row, origin in enumerate(origins) if origin == source]
    if rows:
        return rows
    totals = list(busiest(fields, origins, mark).items())[:_MOST_LISTED]
    if not totals:
        raise fields.error("has no demand above 0")
    listed = ", ".join(f"{label_text(label)} (sends {total:,.10g})" for label, total in totals)
    cause = f"{label_text(source)} is not one of its origins; the busiest are {listed}"
    raise fields.error(f"{option_name('source')}: {cause}")


def read_demands(
    fields: Fields,
    labels: list[Hashable],
    origins: list[Hashable] | None,
    source: Source | None,
    depots: Table | None,
    mark: str | None,
    ends: list[LabelColumn],
) -> Demands:
    """`labels` and `origins` are the table's nodes by row, as the network knows them.

    `ends` are the arcs' tails and heads.
    """
    table = fields.table
    if origins is None and source is None and depots is None:
        depots = _depots_beside(fields, labels, mark)
    if depots is None and (keys := fields.keys_of("supply")):
        raise fields.error("cannot go with origins, a source or negative demands", keys[0])
    sizes, values = read_sizes(fields, [labels, *filter(None, [origins])], mark)
    nodes = labels if "measure" not in fields else picked(labels, sizes.rows)
    if origins is None and _positive_sends(fields, sizes.signs, nodes, ends):
        sizes = sizes.negated()
    loads = _loads(fields)
    found = _listed_depots(depots, mark, loads, fields)
    _add_senders(fields, sizes, labels, set(origins or ()), found)
    least = 1 if table.sparse or fields.keys_of("supply") else 0
    kept = np.flatnonzero(sizes.signs >= least)
    rows = sizes.rows[kept]
    starts = None if origins is None else [origins[row] for row in rows.tolist()]
    if starts and len(set(starts)) == 1:
        source, starts = source or Source(starts[0], fields.place("origin", int(rows[0]))), None
    if starts and found:
        raise InputError(
            f"{next(iter(found.values())).place}: depots cannot go with several origins"
        )
    if source is not None and not starts:
        _check_only_depot(source.label, found)
        supplies = found[source.label].supplies if found else dict.fromkeys(loads)
        found[source.label] = _Depot(supplies, source.place)
    if not found and not starts:
        advice = f"give {option('source', like='NODE')}, or give the source a negative demand"
        cause = f"names no source: {advice}"
        raise fields.error(cause if origins is None and len(table) else "has no demand above 0")
    if not len(rows) and not table.explicit:
        what = "has no demand above 0" if len(table) else "has no rows"
        note(f"{table.name}: {what}, so there is nothing to route")
    amounts = {own: _balanced(own, reading, kept, found) for own, reading in sizes.readings.items()}
    first = next(iter(amounts.values()))
    return Demands(
        fields,
        rows,
        [labels[row] for row in rows.tolist()],
        ByMeasure(amounts) if table.measures.names else first,
        None if values is None else _values(fields, values, rows, first.column),
        starts or None,
        {node: own.supplies.get(None, own.supplies) for node, own in found.items()},
        [own.place for own in found.values()],
        loads,
    )


def _loads(fields: Fields) -> dict[Measure, Loads]:
    """Measures in one unit share a standard, unless they have capacities of their own."""
    shared: dict[Hashable, Loads] = {}
    loads, measures = {}, fields.table.measures
    for measure in measures.each:
        own = Quantity.of(fields, fields.key_for("demand", measure))
        group = measure if measure in measures.apart else own.unit
        if group not in shared:
            shared[group] = Loads() if measure is None else Loads(chooser="")
            shared[group].meet(own)
        loads[measure] = shared[group]
    return loads


def _add_senders(
    fields: Fields,
    sizes: SizeReadings,
    labels: list[Hashable],
    origins: set[Hashable],
    depots: dict[Hashable, _Depot],
) -> None:
    """A negative demand marks a depot, and gives its supply."""
    table = fields.table
    for index in np.flatnonzero(sizes.signs < 0).tolist():
        row = int(sizes.rows[index])
        node, sent = labels[row], {own: -r.column.at(index) for own, r in sizes.readings.items()}
        if origins and (table.sparse or origins != {node}):
            cause = f"the demand {short_text(-max(sent.values()))} is negative"
            cause += ", but where demands have origins there are no depots"
            raise fields.error(cause, None, row)
        depot = depots.setdefault(node, _Depot(dict.fromkeys(sent, 0), table.place(row)))
        for measure, supply in depot.supplies.items():
            if supply is None:
                raise fields.error(f"{label_text(node)} has an unlimited supply already", None, row)
            depot.supplies[measure] = supply + sent[measure]


def _balanced(
    measure: Measure, sizes: Reading, kept: Array, depots: dict[Hashable, _Depot]
) -> Reading:
    """The sizes that are kept. If they were snapped to a grid, the supplies still cover them."""
    amounts, notes = sizes.column.take(kept).reduced(), sizes.notes
    if notes and depots:
        supplies = {node: own.supplies[measure] for node, own in depots.items()}
        notes += balance_supplies(supplies, amounts)
        for node, supply in supplies.items():
            depots[node].supplies[measure] = supply
    return Reading.of(amounts)._replace(notes=notes)


def _positive_sends(
    fields: Fields, signs: Array, labels: list[Hashable], ends: list[LabelColumn]
) -> bool:
    """In a column named for supply, a positive number sends, unless the arcs tell otherwise."""
    if fields.table.positive_sends:
        return True
    name = fields.names.get("demand")
    said = [word for word in words(name) if word in ("supply", "supplies", "demand")]
    if set(said) <= {"demand"} or not (signs < 0).any():
        return False
    tails, heads = (set(as_list(column)) for column in ends)
    signed = zip(signs.tolist(), labels, strict=True)
    votes = sum(sign * ((node in tails) - (node in heads)) for sign, node in signed)
    sends = bool(votes > 0 if votes and "demand" in said else said[0] != "demand")
    meaning = "sends, and a negative one receives" if sends else "is a demand"
    note(f"{fields.place('demand')}: a positive number {meaning}")
    return sends


def _depots_beside(fields: Fields, labels: list[Hashable], mark: str | None) -> Table | None:
    """The depots of a table that has a column of supplies beside its demands."""
    if not (fields.keys_of("supply") or "supply" in map(without_unit, fields.unused)):
        return None
    if any(any(map(is_negative, picked(fields.cells(key)))) for key in fields.keys_of("demand")):
        return None
    if "supply" not in fields.by_measure:
        fields.claim("supply", "supply")
    names = {key: fields.names[key] for key in fields.keys_of("supply")}
    if "measure" in fields:
        cause = f"cannot go with {option('measure_column')}: write a supply as a negative demand"
        raise fields.error(cause, next(iter(names)))
    readings = fields.readings(list(names), mark, names).values()
    sends = [(own.column.ints != 0) | own.infinite for own in readings]
    rows = np.flatnonzero(np.any(sends, axis=0))
    table = fields.table.take(rows)
    columns: dict[Any, Any] = {name: table.columns[name] for name in names.values()}
    return replace(
        table, columns={"node": picked(labels, rows), **columns}, typed=True, aliases=names
    )


def _values(fields: Fields, values: Reading, rows: Array, amounts: Rationals) -> Reading:
    """A blank value is the demand's size."""
    counted = np.zeros(len(values.column), bool)
    counted[rows] = True
    fields.warn_of_blanks("value", values.blank & counted, "the demand's size")
    blank = np.flatnonzero(values.blank[rows])
    parts = [(np.arange(len(rows)), values.column.take(rows)), (blank, amounts.take(blank))]
    return Reading.of(merged(len(rows), parts).reduced())._replace(notes=values.notes)


def _listed_depots(
    table: Table | None, mark: str | None, loads: dict[Measure, Loads], demands: Fields
) -> dict[Hashable, _Depot]:
    if table is None:
        return {}
    fields = Fields(table, DEPOTS)
    fields.require()
    if table.doubtful:
        _claim_capacity(fields, demands)
    keys = fields.keys_of("supply")
    readings = fields.readings(keys, mark, unlimited=set(keys))
    for key, reading in readings.items():
        if (is_below := reading.column.ints < 0).any():
            row = int(is_below.argmax())
            raise fields.error(f"{short_text(reading.column.at(row))} is negative", key, row)
    settle(fields)
    supplies = {}
    for measure, standard in loads.items():
        if (key := fields.key_for("supply", measure)) in readings:
            factor = standard.meet(Quantity.of(fields, key))
            supplies[measure] = times_factor(readings[key], factor)
    for key in () if table.explicit else keys:
        fields.warn_of_blanks(key, readings[key].blank, "unlimited")
    with fields.located():
        nodes = as_list(fields.labels("node"))
        check_labels(nodes, "node")
    depots: dict[Hashable, _Depot] = {}
    for row, node in enumerate(nodes):
        if node in depots:
            raise fields.error(f"{label_text(node)} is listed twice", "node", row)
        limited = {own: r.column.at(row) for own, r in supplies.items() if not r.gaps[row]}
        depots[node] = _Depot({own: limited.get(own) for own in loads}, table.place(row))
    return depots


def _claim_capacity(sites: Fields, demands: Fields) -> None:
    """In a study, a site's capacity is its supply."""
    if "supply" not in sites and "supply" not in sites.by_measure:
        sites.claim("supply", *CAPACITY_COLUMNS)
    if not sites.keys_of("supply"):
        return
    check_plain_capacity(sites, "supply", demands, "supply" in sites)
    sharing = [
        own for own in sites.table.measures.names if sites.key_for("supply", own) == "supply"
    ]
    if "supply" in sites and len(sharing) > 1 and "measure" not in demands:
        cause = f"holds for each of {listed(sharing)} alone, and only the first measure pays rates"
        advice = "for products that share it, give each a row among the customers"
        caution(f"{sites.place('supply')}: {cause}; {advice}")


def _check_only_depot(source: Hashable, depots: dict[Hashable, _Depot]) -> None:
    for node, (supplies, place) in depots.items():
        if node != source:
            supply = next(iter(supplies.values()))
            has = f"a negative demand (-{short_text(supply)})" if supply else "a supply"
            raise InputError(
                f"{place}: {label_text(node)} has {has}, which marks a depot, "
                f"but the source is {label_text(source)}"
            )
