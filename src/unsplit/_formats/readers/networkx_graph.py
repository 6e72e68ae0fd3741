"""NetworkX graphs. Only their methods are used, so nothing is imported."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.attributes import graph_draft
from unsplit._formats.tables.table import Table, columns_of
from unsplit._formats.tables.to_network import to_network
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError, warn
from unsplit._model.network import Network

_NAME = "the graph"


def from_networkx(
    graph: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    *,
    source: Hashable = None,
    lower: Hashable = "lower",
    flow: Hashable = "flow",
    two_way: bool = False,
) -> Network:
    """The network of a graph that `networkx.min_cost_flow` would take.

    Arcs follow `graph.edges`, and terminals are the nodes of positive demand in the order of
    `graph.nodes`. An undirected graph is two-way. Positions come from `pos`, or `x` and `y`.
    A node's `value` is what serving it is worth, and no route passes through one that is `closed`.

    Args:
        demand: The nodes' attribute; a negative value marks a depot and gives its supply.
        capacity, weight, lower, flow: The edges' attributes. A missing capacity is unlimited,
            and the others are 0.
        source: The source, if no node has a negative demand.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([("s", "t", {"capacity": 4, "weight": 2})])
    >>> nx.set_node_attributes(graph, {"s": -3, "t": 3}, "demand")
    >>> from_networkx(graph)
    <Network: 2 nodes, 1 arc, 1 terminal>
    """
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    multi = graph.is_multigraph()
    rows = list(graph.edges(keys=True, data=True) if multi else graph.edges(data=True))
    parts = ("tail", "head", "key") if multi else ("tail", "head")
    ends: dict[str, Cells] = {name: [row[i] for row in rows] for i, name in enumerate(parts)}
    edges = Table(
        _NAME,
        columns_of(_NAME, [row[-1] for row in rows]),
        lambda row: f"edge {shown(rows[row][:-1])}",
        typed=True,
        aliases={"capacity": capacity, "cost": weight, "lower": lower, "flow": flow},
    )
    for usual, name in (("capacity", capacity), ("weight", weight)):
        if name not in (usual, None) and name not in edges.columns:
            warn(f"{_NAME}: no edge has the attribute {shown(name)}")
    ids = list(graph.nodes)
    columns = columns_of(_NAME, [data for _, data in graph.nodes(data=True)])
    nodes = Table(_NAME, columns, lambda row: f"node {shown(ids[row])}", typed=True)
    nodes.aliases["demand"] = demand
    draft = graph_draft(edges, ends, nodes, ids, [not graph.is_directed()])
    if demand not in columns:
        raise InputError(f"{_NAME}: {draft.no_demands}")
    try:
        return to_network(draft, ReadOptions(source=source, two_way=two_way))
    except InputError as error:
        raise InputError(str(error).replace("--source NODE", "source=")) from None
