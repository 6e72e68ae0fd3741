"""A draft and the user's options, made into a network."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.arcs import Arcs, read_arcs
from unsplit._formats.tables.demand_columns import demand_fields
from unsplit._formats.tables.demands import Demands, busiest, read_demands, rows_from
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.matching import distinct, renamed
from unsplit._formats.tables.nodes import Nodes, demands_of_nodes, read_nodes
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.tables.trips import Trips, trips_of
from unsplit._formats.tables.zones import through_zones
from unsplit._formats.text.cells import as_list, picked
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError, warn
from unsplit._model.network import Network

_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--", "\u200b\xad")


def to_network(draft: Draft, options: ReadOptions) -> Network:
    arcs, nodes, trips = _tables(draft, options)
    terminals, origins, source = trips.terminals, trips.origins, trips.source
    if origins is not None and source is not None and options.source is not None:
        rows = rows_from(trips.fields, origins, source.label, options.mark)
        trips.fields.keep(rows)
        terminals, origins = [terminals[row] for row in rows], [source.label] * len(rows)
    elif origins is not None:
        source = None
    demands = read_demands(trips.fields, terminals, origins, source, draft.depots, options.mark)
    ends = [renamed(column, trips.renaming) for column in arcs.ends]
    ids = [] if nodes is None else renamed(nodes.ids, trips.renaming)
    closed = arcs.closed
    closed_nodes = [] if nodes is None else picked(as_list(ids), np.flatnonzero(nodes.closed))
    if draft.first_thru_node is not None:
        depots = list(demands.supplies)
        barred, zones = through_zones(
            arcs.fields, ends, draft.first_thru_node, depots, arcs.two_way
        )
        closed, closed_nodes = closed | barred, closed_nodes + zones
    try:
        network = Network(
            *ends,
            source=demands.supplies or None,
            origins=demands.origins,
            terminals=demands.terminals,
            demands=demands.amounts,
            values=demands.values,
            positions=None if nodes is None else nodes.positions(ids),
            two_way=arcs.two_way,
            closed=closed,
            closed_nodes=closed_nodes,
            nodes=ids if len(ids) else None,
            keys=arcs.fields.labels("key") if "key" in arcs.fields else None,
            **arcs.readings,
        )
    except InputError as error:
        raise _located(error, arcs.fields, demands) from None
    if draft.arcs.is_handmade and network.nodes.dtype == object:
        _warn_of_look_alikes(draft.arcs.name, network.nodes.tolist())
    return network


def origins_of(draft: Draft, options: ReadOptions) -> list[Hashable]:
    """The origins that send anything, busiest first; none if the demands name no origins."""
    schema = options.demand_schema
    if draft.demands is None or "origin" not in map(schema.meaning, draft.demands.columns):
        return []
    trips = _tables(draft, options)[2]
    return [] if trips.origins is None else list(busiest(trips.fields, trips.origins, options.mark))


def _tables(draft: Draft, options: ReadOptions) -> tuple[Arcs, Nodes | None, Trips]:
    arcs = read_arcs(draft, options)
    labels = distinct(arcs.ends)
    of_nodes = demands_of_nodes(draft.nodes, options)
    nodes = read_nodes(draft.nodes, labels, options.mark)
    if nodes is not None:
        labels |= distinct([nodes.ids])
    table = draft.demands
    if of_nodes is not None and nodes is not None and draft.nodes is not None:
        if table is None:
            table = of_nodes
            table.columns = {"node": draft.nodes.columns[nodes.fields.names["id"]], **table.columns}
        elif options.demands is None:
            warn(f"{of_nodes.name}: the nodes' demands are ignored, since there is {table.name}")
    table = _no_demands(draft, options) if table is None else table
    fields = demand_fields(table, options.demand_schema, labels, nodes)
    return arcs, nodes, trips_of(draft, options, fields, labels, nodes, is_own=table is of_nodes)


def _no_demands(draft: Draft, options: ReadOptions) -> Table:
    name = draft.arcs.name
    if options.source is None and draft.source is None:
        hint = "give --demands FILE, or --source NODE alone to read it with none"
        raise InputError(f"{name}: {draft.no_demands}: {hint}")
    warn(f"{name}: {draft.no_demands}, so there is nothing to route; see --demands")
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
                warn(f"{name}: {shown(twin)} and {shown(label)} look alike, but are two nodes")
                return


def _located(error: InputError, arcs: Fields, demands: Demands) -> InputError:
    if error.column == "source":
        return InputError(f"{demands.depot_places[error.row or 0]}: {error.cause}")
    keys = {"terminals": "node", "demands": "demand", "origins": "origin", "values": "value"}
    if error.column in keys:
        row = None if error.row is None else int(demands.rows[error.row])
        return demands.fields.error(error.cause, keys[error.column], row)
    return error if error.column is None else arcs.error(error.cause, error.column, error.row)
