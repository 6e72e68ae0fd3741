"""Demands rounded down so that they divide one another, and the flow that this frees."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._rounding.general.core import Core
from unsplit._runtime.jit import kernel


def rounded_down(demands: Array) -> Array:
    """For each demand, the largest of least·2^i that is at most it."""
    if not len(demands):
        return demands
    least = int(demands.min())
    doublings = (int(demands.max()) // least).bit_length()
    ladder = np.array([least << i for i in range(doublings)], demands.dtype)
    return ladder[np.searchsorted(ladder, demands, side="right") - 1]


def at_nodes(core: Core, amounts: Array) -> Array:
    """The sum of the terminals' amounts on each node."""
    sums = np.zeros(core.node_count, amounts.dtype)
    np.add.at(sums, core.terminals, amounts)
    return sums


def part_of_flow(core: Core, amounts: Array, order: Array) -> Array:
    """A flow within the core's that brings each terminal its amount, at most its demand.

    `order` lists the arcs by descending head; among those into a node, the earlier are used first.
    """
    part = np.zeros_like(core.flow)
    _pull(core, order, at_nodes(core, amounts), part)
    return part


@kernel
def _pull(core: Core, order: Array, need: Array, part: Array) -> None:
    for arc in order:
        part[arc] = min(need[core.head[arc]], core.flow[arc])
        need[core.head[arc]] -= part[arc]
        need[core.tail[arc]] += part[arc]
