"""Graphs whose nodes and edges carry attributes, as in NetworkX and GraphML."""

from __future__ import annotations

from typing import Any

from unsplit._formats.tables.names import ARCS, NODES
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.messages import warn_unknown

_STRUCTURE = ("tail", "head", "key", "id")


def graph_draft(
    edges: Table, ends: dict[str, Cells], nodes: Table, ids: list[Any], demand: Any, two_way: bool
) -> Draft:
    """`edges` and `nodes` hold attributes. `ends` and `ids` join them, whatever those are named."""
    demands = None
    if demand in nodes.columns:
        columns = {"node": ids, "demand": nodes.columns.pop(demand)}
        demands = Table(nodes.name, columns, nodes.place, typed=nodes.typed, sparse=True)
    known = {"x": "x", "y": "y", str(demand).casefold(): str(demand)}
    ignored = [name for name in nodes.columns if NODES.meaning(name) not in ("x", "y")]
    warn_unknown(nodes.name, "node attribute", ignored, known)
    nodes.columns = {key: cells for key, cells in nodes.columns.items() if key not in ignored}
    nodes.columns["id"] = ids
    for name in list(edges.columns):
        if ARCS.meaning(name) in _STRUCTURE and name not in edges.aliases.values():
            edges.columns[f"data {name}"] = edges.columns.pop(name)
    edges.columns = {**ends, **edges.columns}
    edges.noun = "edge attribute"
    no_demands = f"has no node with the attribute {demand!r}"
    return Draft(edges, demands, nodes, two_way=two_way, no_demands=no_demands)
