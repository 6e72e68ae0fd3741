"""A draft and the user's options, made into a network."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from unsplit._formats.ledger import caution, note, used
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.route_rules import with_rules, with_settings
from unsplit._formats.tables import rules
from unsplit._formats.tables.accounting import say_if_hollow, settle
from unsplit._formats.tables.arcs import Arcs, read_arcs
from unsplit._formats.tables.bundles import BUNDLE_COLUMNS, other_row
from unsplit._formats.tables.conversion import convert_delays, convert_loads, convert_money
from unsplit._formats.tables.deadlines import note_deadline
from unsplit._formats.tables.demand_columns import demand_fields
from unsplit._formats.tables.demands import Demands, busiest, read_demands, rows_from
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.given import apply_given, check_units_used
from unsplit._formats.tables.matching import distinct, renamed
from unsplit._formats.tables.measure_columns import find_measures
from unsplit._formats.tables.nodes import Nodes, demands_of_nodes, read_nodes
from unsplit._formats.tables.sites import account_for_sites, possible_settings
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.tables.trips import Trips, trips_of
from unsplit._formats.tables.unit_columns import claim_unit_columns, warn_of_units_apart
from unsplit._formats.tables.zones import join_zones, through_zones
from unsplit._formats.text.cells import as_list, composed, picked
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.network.columns import COLUMNS
from unsplit._model.option_names import option

_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--", "\u200b\xad")
_BY_NAME = {(str(column.table), column.name): column for column in COLUMNS}
_BY_ARGUMENT = {
    f"modules.{own.name}" if own.table == "modules" else own.argument: own for own in COLUMNS
}


def to_network(draft: Draft, options: ReadOptions) -> Network:
    """The one way from tables to a network. It enters all their columns in the account."""
    given_units = apply_given(draft, options)
    arcs, nodes, trips = _tables(draft, options)
    ends = [renamed(column, trips.renaming) for column in arcs.ends]
    demands = _demands(draft, options, trips, ends)
    needs = rules.needs_of(demands.fields, options)
    rules.set_aside_backup_limits(demands.fields, needs)
    tables = {"arcs": arcs.fields, "demands": demands.fields}
    columns = {
        "arcs": _arc_columns(arcs, needs, options.mark),
        "demands": _demand_columns(demands, trips, needs, options.mark),
    }
    if nodes is not None and len(nodes.ids):
        tables["nodes"] = nodes.fields
        if "fixed_cost" in nodes.fields or "handling_cost" in nodes.fields:
            claim_unit_columns(nodes.fields)
        columns["nodes"] = rules.read_optional(nodes.fields, needs, options.mark)
    if draft.modules is not None and len(draft.modules):
        from unsplit._formats.tables.rate_card import module_fields, offer_by_ends, read_modules

        offer = module_fields(draft.modules, options.schema("modules"))
        try:
            offer.require()
            offer_by_ends(offer, arcs, trips.renaming)
        except InputError as error:
            rules.give_up_modules(draft.modules, error)
        else:
            tables["modules"] = offer
            columns["modules"] = read_modules(offer, arcs.opposites(), options.mark)
    paying = next(iter(demands.loads.values()))
    convert_loads(tables, columns, demands.loads)
    budget = convert_money(tables, columns, paying, options.budget)
    warn_of_units_apart(list(tables.values()), paying.unit)
    max_delay = convert_delays(tables, columns, options.max_delay)
    arguments = _structure(draft, arcs, nodes, trips, demands, ends)
    arguments["modules"] = columns.pop("modules", None)
    for kind, own in columns.items():
        arguments |= {_BY_NAME[kind, key].argument: cells for key, cells in own.items()}
    if trips.joined:
        join_zones(demands.fields, arguments, trips.joined, options)
    settings = draft.settings | replace(options, budget=budget).settings
    arguments["max_use"] = settings.get("max_use")  # a lower bound above it has a place in the file
    arguments["symmetric"] = settings.get("symmetric", False)  # and so has a clash with `apart`
    network = _with_options(_built(arguments, tables, demands, needs), options, max_delay)
    network = with_settings(network, possible_settings(network, settings))
    note_deadline(demands.fields)
    _note_splits(network, tables, columns, demands)
    if options.two_way and not draft.two_way:
        _warn_of_doubling(network, arcs.fields)
    for remark in network.notes:
        note(remark, warns=False)
    say_if_hollow(network, arcs.fields)
    for fields in tables.values():
        settle(fields)
    check_units_used(given_units)
    if draft.arcs.is_handmade and network.nodes.dtype == object:
        _warn_of_look_alikes(draft.arcs.name, network.nodes.tolist())
    if draft.finish is not None:
        network = draft.finish(network)
    account_for_sites(network, (draft.nodes or draft.arcs).name)
    return network


def _demands(draft: Draft, options: ReadOptions, trips: Trips, ends: list[Any]) -> Demands:
    terminals, origins, source = trips.terminals, trips.origins, trips.source
    if origins is not None and source is not None and options.source is not None:
        rows = rows_from(trips.fields, origins, source.label, options.mark)
        trips.fields.keep(rows)
        terminals, origins = [terminals[row] for row in rows], [source.label] * len(rows)
    elif origins is not None:
        source = None
    return read_demands(trips.fields, terminals, origins, source, draft.depots, options.mark, ends)


def _arc_columns(arcs: Arcs, needs: set[str], mark: str | None) -> dict[str, Any]:
    rules.claim_rules_of_arcs(arcs.fields, needs)
    claim_unit_columns(arcs.fields)
    for key, column in arcs.fields.schema.optional.items():
        if column.is_numeric:
            for own in arcs.fields.keys_of(key):
                arcs.turning.turn(arcs.fields, own)
    return arcs.readings | rules.read_optional(arcs.fields, needs, mark)


def _demand_columns(
    demands: Demands, trips: Trips, needs: set[str], mark: str | None
) -> dict[str, Any]:
    optional = rules.read_optional(demands.fields, needs, mark)
    columns = {key: rules.rows_of(cells, demands.rows) for key, cells in optional.items()}
    if "pinned" in columns:
        pins = columns["pinned"]
        if not demands.fields.table.typed:  # as the nodes' labels are
            pins = [composed(pin) if isinstance(pin, str) else pin for pin in pins]
        columns["pinned"] = rules.renamed_pins(pins, trips.renaming)
    return columns | {"demand": demands.amounts, "value": demands.values}


def _note_splits(
    network: Network, tables: dict[str, Fields], columns: dict[str, Any], demands: Demands
) -> None:
    for column in COLUMNS:
        words = getattr(arrays_of(network), column.argument) if column.kind == "words" else None
        if words is not None:
            cells = columns[column.table][column.name]
            rows = demands.rows if column.table == "demands" else np.arange(len(cells))
            rules.note_splits(tables[column.table], column.name, cells, words, rows)


def _warn_of_doubling(network: Network, arcs: Fields) -> None:
    """With `--two-way`, a link that has a row for each direction is there twice."""
    data = arrays_of(network)
    is_link = data.tail != data.head
    if not is_link.any():
        return
    tail, head = data.tail[is_link].astype(np.int64), data.head[is_link].astype(np.int64)
    ahead, back = np.sort(tail * len(data.labels) + head), np.sort(head * len(data.labels) + tail)
    count = int((ahead.take(np.searchsorted(ahead, back), mode="clip") == back).sum())
    if count and (any(own.limited.any() for own in data.by_measure) or data.modules is not None):
        rows = "every link is" if count == len(tail) else f"{count:,} of {len(tail):,} rows are"
        cause = (
            f"{rows} listed in both directions, so {option('two_way')} doubles the capacity there"
        )
        caution(f"{arcs.table.name}: {cause}")


def _structure(
    draft: Draft, arcs: Arcs, nodes: Nodes | None, trips: Trips, demands: Demands, ends: list[Any]
) -> dict[str, Any]:
    """The arguments of `Network` that say what is joined to what, and what is closed."""
    ids = [] if nodes is None else renamed(nodes.ids, trips.renaming)
    closed = arcs.closed
    closed_nodes = [] if nodes is None else picked(as_list(ids), np.flatnonzero(nodes.closed))
    if draft.first_thru_node is not None:
        depots = list(demands.supplies)
        barred, zones = through_zones(
            arcs.fields, ends, draft.first_thru_node, depots, arcs.two_way
        )
        closed, closed_nodes = closed | barred, closed_nodes + zones
    return {
        "tail": ends[0],
        "head": ends[1],
        "keys": arcs.fields.labels("key") if "key" in arcs.fields else None,
        "two_way": arcs.two_way,
        "closed": closed,
        "source": demands.supplies or None,
        "origins": demands.origins,
        "terminals": demands.terminals,
        "nodes": ids if len(ids) else None,
        "positions": None if nodes is None else nodes.positions(ids, trips.merged),
        "closed_nodes": closed_nodes,
    }


def _built(
    arguments: dict[str, Any], tables: dict[str, Fields], demands: Demands, needs: set[str]
) -> Network:
    """An error gets its place in the file. A column that nothing needs goes if it is at fault."""
    try:
        return Network(**arguments)
    except InputError as error:
        argument, _, measure = (error.column or "").partition(":")
        if argument == "source":
            raise InputError(f"{demands.depot_places[error.row or 0]}: {error.cause}") from None
        column, row = _BY_ARGUMENT.get(argument), error.row
        if column is None or column.table not in tables:
            raise
        fields = tables[column.table]
        lacks_delay = column.unit == "delay" and "delay" not in arguments
        hint = f"; see {option('delay')}" if lacks_delay else ""
        if column.table == "demands" and row is not None:
            if column.name in BUNDLE_COLUMNS:
                hint = other_row(fields, column.name, arguments, demands.rows, row)
            row = int(demands.rows[row])
        located = fields.error(
            error.cause + hint, fields.key_for(column.name, measure or None), row
        )
    if column.name not in fields.schema.optional:
        raise located
    held = set(fields.names)
    rules.give_up(fields, column.name, needs, located)
    roles = {key.partition(":")[0] for key in held - set(fields.names)} - {"ready"}
    gone = {fields.schema.optional[role].argument for role in roles}
    if not gone:
        raise located
    return _built({k: v for k, v in arguments.items() if k not in gone}, tables, demands, needs)


def _with_options(network: Network, options: ReadOptions, max_delay: Any) -> Network:
    """Fold in the rules that options give for every demand. `max_delay` is in the delays' unit."""
    names = ("max_delay", "max_hops", "max_stretch", "protect")
    given = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    for name, value in given.items():
        used("demands", f"{name} for all", value)
    return with_rules(network, **given | {"max_delay": max_delay})


def origins_of(draft: Draft, options: ReadOptions) -> list[Hashable]:
    """The origins that send anything, busiest first; none if the demands name no origins."""
    schema = options.demand_schema
    if draft.demands is None or "origin" not in map(schema.meaning, draft.demands.columns):
        return []
    apply_given(draft, options)
    trips = _tables(draft, options)[2]
    return [] if trips.origins is None else list(busiest(trips.fields, trips.origins, options.mark))


def _tables(draft: Draft, options: ReadOptions) -> tuple[Arcs, Nodes | None, Trips]:
    find_measures(draft, options)
    if draft.bare_matrix is not None:
        from unsplit._formats.tables.cost_matrix import confirm_matrix

        confirm_matrix(draft, options.demand_schema)
    arcs = read_arcs(draft, options)
    labels = distinct(arcs.ends)
    table, of_nodes = draft.demands, None
    if table is None and draft.nodes is not None:
        of_nodes = demands_of_nodes(draft.nodes, options)
    nodes = read_nodes(draft.nodes, labels, options)
    if nodes is not None:
        labels |= distinct([nodes.ids])
        own = nodes.fields.table.aliases.get("demand") or nodes.fields.table.named("demand")
        if table is not None and own in nodes.fields.table.columns:
            why = f"there is {table.name}"
            nodes.fields.names.pop("demand", None)
            nodes.fields.set_aside(
                own, why, f"is ignored, since {why}", matters=not options.demands
            )
    if of_nodes is not None and nodes is not None and draft.nodes is not None:
        table, name = of_nodes, nodes.fields.names["id"]
        table.columns = {name: draft.nodes.columns[name], **table.columns}
        table.aliases["node"] = name
    table = _no_demands(draft, options) if table is None else table
    fields = demand_fields(table, options.demand_schema, labels, nodes, arcs.fields)
    return arcs, nodes, trips_of(draft, options, fields, labels, nodes, is_own=table is of_nodes)


def _no_demands(draft: Draft, options: ReadOptions) -> Table:
    name = draft.arcs.name
    if options.source is None and draft.source is None:
        file, node = option("demands", like="FILE"), option("source", like="NODE")
        hint = f"give {file}, or {node} alone to read it with none"
        raise InputError(f"{name}: {draft.no_demands}: {hint}")
    note(f"{name}: {draft.no_demands}, so there is nothing to route; see {option('demands')}")
    return Table(name, {}, str, typed=True, explicit=True)


def _warn_of_look_alikes(name: str, labels: list[Any]) -> None:
    first: dict[str, Any] = {}
    for label in labels:
        if isinstance(label, str) and len(label) > 2:  # `u` and `U` are often meant to differ
            plain = label
            if not label.isascii():
                plain = unicodedata.normalize("NFKC", label).translate(_TYPOGRAPHY)
            twin = first.setdefault(" ".join(plain.casefold().rstrip(".").split()), label)
            if twin != label:
                note(f"{name}: {shown(twin)} and {shown(label)} look alike, but are two nodes")
                return
