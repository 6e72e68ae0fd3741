"""LEMON's network simplex, through pylmcf. No other module imports that library."""

from __future__ import annotations

import numpy as np

from unsplit._relax.single.transport import Optimum, Transport

_LIMIT = 1 << 60
"""LEMON checks no overflow, and adds path costs to an artificial cost of 2^62."""


def lemon_takes(transport: Transport) -> bool:
    return transport.volume < _LIMIT and transport.path_bound < _LIMIT


def network_simplex(transport: Transport) -> Optimum | None:
    """The cheapest flow, or None if there is none. Holds the GIL until it is done.

    The library's supplies are inequalities; they hold with equality because they sum to 0. Its
    total cost may overflow, and is never read.
    """
    import pylmcf

    node_count = len(transport.excess)
    order = np.argsort(transport.tail.astype(np.int64) * node_count + transport.head, kind="stable")
    _, *columns = transport.on(order)
    tail, head, capacity, cost, excess = (np.asarray(column, np.int64) for column in columns)
    graph = pylmcf.Graph(node_count, edge_starts=tail, edge_ends=head)
    graph.set_node_supply(excess)
    graph.set_edge_capacities(capacity)
    graph.set_edge_costs(cost)
    graph.set_pivot_rule("block_search")
    try:
        graph.solve()
    except RuntimeError as error:
        if "INFEASIBLE" in str(error):
            return None
        raise
    flow = np.empty(len(order), np.int64)
    flow[order] = graph.result()
    return Optimum(flow, graph.potentials())
