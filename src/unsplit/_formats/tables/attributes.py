"""Graphs whose nodes and edges carry attributes, as in NetworkX, GraphML and GML."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from unsplit._formats.ledger import left_out, note, unused
from unsplit._formats.tables.names import ARCS, DEMANDS, NODES, words
from unsplit._formats.tables.table import BOTH, FORWARD, Directions, Draft, Table, columns_of
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError

_STRUCTURE = ("tail", "head", "key")
_TELLING = {"demand", "demands", "supply", "capacity", "cost", "trips", "traffic"}
_NESTS = ("data", "attributes", "attrs", "properties")


def graph_draft(
    edges: Table, ends: dict[str, Cells], nodes: Table, ids: list[Any], undirected: list[bool]
) -> Draft:
    """`edges` and `nodes` hold attributes. `ends` and `ids` join them, whatever those are named.

    `undirected` has a flag for each edge, or one for all.
    """
    _check_ends(edges, ends, nodes, ids)
    for table in (edges, nodes):
        _unpack_nests(table)
    _unpack_positions(nodes)
    if "id" in nodes.columns:
        nodes.columns["data id"] = nodes.columns.pop("id")
    nodes.columns["id"], nodes.aliases["id"], nodes.noun = ids, "id", "node attribute"
    for name in list(edges.columns):
        if ARCS.meaning(name) in _STRUCTURE and name not in edges.aliases.values():
            edges.columns[f"data {name}"] = edges.columns.pop(name)
    if "weight" in edges.columns:
        edges.aliases.setdefault("cost", "weight")
    edges.columns, edges.noun = {**ends, **edges.columns}, "edge attribute"
    no_demands = f"has no node with the attribute {nodes.aliases.get('demand', 'demand')!r}"
    draft = Draft(edges, nodes=nodes, two_way=set(undirected) == {True}, no_demands=no_demands)
    is_osmnx = "key" in ends or "osmid" in edges.columns
    draft.lists_each_direction = is_osmnx and not any(undirected)
    if len(set(undirected)) > 1:
        draft.directions = Directions(np.where(undirected, BOTH, FORWARD), True, "their own marks")
    return draft


def take_graph_attributes(draft: Draft, attributes: Mapping[Any, Any]) -> None:
    """The graph's own attributes. TopoHub keeps the demands there, by origin and then by target."""
    name = draft.arcs.name
    for key, value in attributes.items():
        if key == "demands" and (table := _demands(name, value)) is not None:
            draft.demands = table
        elif not _TELLING.isdisjoint(words(key)):
            warning = f"{name}: the graph's attribute {shown(key)} is ignored"
            left_out("graph attribute", key, name, f"{warning}, but may change the problem")
        else:
            unused("graph attribute", key, name, matters=False)


def _demands(name: str, value: Any) -> Table | None:
    if isinstance(value, Mapping) and all(isinstance(row, Mapping) for row in value.values()):
        trips = [(start, end, size) for start, row in value.items() for end, size in row.items()]
        value = [dict(zip(("origin", "node", "demand"), trip, strict=True)) for trip in trips]
    if not (isinstance(value, list) and value and all(isinstance(own, Mapping) for own in value)):
        return None
    columns = columns_of(name, value)
    ends = [own for own in columns if DEMANDS.meaning(own) in ("origin", "node")]
    is_text = all(isinstance(cell, str) for own in ends for cell in picked(columns[own]))
    return Table(
        name, columns, lambda row: f"{name}, demands[{row}]", "key", not is_text, sparse=True
    )


def _unpack_nests(table: Table) -> None:
    """rustworkx and graphology keep all attributes under one key."""
    for name in [name for name in _NESTS if name in table.columns]:
        cells = picked(table.columns[name])
        if all(cell is None or isinstance(cell, Mapping) for cell in cells):
            del table.columns[name]
            inner = columns_of(table.name, [cell or {} for cell in cells])
            for key, column in inner.items():
                table.columns[f"{name} {key}" if key in table.columns else key] = column


def _check_ends(edges: Table, ends: dict[str, Cells], nodes: Table, ids: list[Any]) -> None:
    first: dict[Hashable, int] = {}
    for row, node in enumerate(ids):
        if first.setdefault(node, row) != row:
            raise InputError(f"{nodes.place(row)}: a second node {shown(node)}")
    for side in ("tail", "head") if first else ():
        for row, end in enumerate(picked(ends[side])):
            if end not in first:
                raise InputError(f"{edges.place(row)}: no node has the id {shown(end)}")


def _pair(pos: Any) -> Any:
    """Graphviz writes a position as the text `1,2` or `1,2!`."""
    return map(float, pos.strip("()[]!").split(",")) if isinstance(pos, str) else pos


def _unpack_positions(nodes: Table) -> None:
    if "pos" not in nodes.columns:
        return
    points = []
    for pos in picked(nodes.columns.pop("pos")):
        try:
            x, y = (None, None) if pos is None else _pair(pos)
        except (TypeError, ValueError):
            note(f"{nodes.name}: a 'pos' that is not a pair (x, y) is ignored")
            x = y = None
        points.append((x, y))
    if any(x is not None for x, _ in points):
        for name in [name for name in nodes.columns if NODES.meaning(name) in ("x", "y")]:
            del nodes.columns[name]
        nodes.columns["x"], nodes.columns["y"] = [x for x, _ in points], [y for _, y in points]
