"""The widest paths of many trips, from a tree for each start."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array, each_group
from unsplit._graph.locality import renumbered
from unsplit._graph.shortest import widest_tree


def widest_between(
    node_count: int, ends: tuple[Array, Array], width: Array, trips: tuple[Array, Array], most: int
) -> Array:
    """By trip, from a node to another: its widest path's width, up to `most`; −1 with no path."""
    graph, number, arcs = renumbered(node_count, *ends, trips[0])
    (starts, stops), width = (number[nodes] for nodes in trips), width[arcs]
    widest = np.zeros(len(starts), width.dtype)
    for start, own in each_group(starts, node_count):
        tree = widest_tree(graph, start, width, most)
        widest[own] = np.where(tree.parent[stops[own]] < 0, -1, tree.distance[stops[own]])
    return widest
