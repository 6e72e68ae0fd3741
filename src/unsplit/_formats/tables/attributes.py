"""Graphs whose nodes and edges carry attributes, as in NetworkX, GraphML and GML."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from unsplit._formats.tables.names import ARCS, NODES
from unsplit._formats.tables.table import BOTH, FORWARD, Directions, Draft, Table
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError, warn

_STRUCTURE = ("tail", "head", "key")


def graph_draft(
    edges: Table, ends: dict[str, Cells], nodes: Table, ids: list[Any], undirected: list[bool]
) -> Draft:
    """`edges` and `nodes` hold attributes. `ends` and `ids` join them, whatever those are named.

    `undirected` has a flag for each edge, or one for all.
    """
    _check_ends(edges, ends, nodes, ids)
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
    if len(set(undirected)) > 1:
        draft.directions = Directions(np.where(undirected, BOTH, FORWARD), True, "their own marks")
    return draft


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
            warn(f"{nodes.name}: a 'pos' that is not a pair (x, y) is ignored")
            x = y = None
        points.append((x, y))
    if any(x is not None for x, _ in points):
        for name in [name for name in nodes.columns if NODES.meaning(name) in ("x", "y")]:
            del nodes.columns[name]
        nodes.columns["x"], nodes.columns["y"] = [x for x, _ in points], [y for _, y in points]
