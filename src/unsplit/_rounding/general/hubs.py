"""Bound the number of arcs into a node, so that scanning them is cheap."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array, group_by

MOST_ARCS_IN = 16
_ARCS_TO_A_JOINT = 8


def split_hubs(tail: Array, head: Array, flow: Array) -> tuple[Array, Array, Array, Array]:
    """Gather the arcs into each hub through a tree of new nodes, whose arcs go last.

    Returns the tails, heads and flow, and each old node's new number. The order stays topological.
    """
    number = np.arange(head.max(initial=0) + 1, dtype=np.int32)
    while (degree := np.bincount(head)).max(initial=0) > MOST_ARCS_IN:
        joints = np.where(degree > MOST_ARCS_IN, -(-degree // _ARCS_TO_A_JOINT), 0)
        moved = (np.arange(len(degree)) + np.cumsum(joints)).astype(np.int32)
        start, arcs = group_by(head, len(degree))
        joint = np.empty_like(head)
        joint[arcs] = 1 + (np.arange(len(arcs)) - start[head[arcs]]) // _ARCS_TO_A_JOINT
        head = moved[head] - joint * (joints[head] > 0)
        inflow = np.zeros(moved[-1] + 1, flow.dtype)
        np.add.at(inflow, head, flow)
        new = np.delete(np.arange(len(inflow), dtype=np.int32), moved)
        tail = np.concatenate([moved[tail], new])
        head = np.concatenate([head, np.repeat(moved, joints)])
        flow, number = np.concatenate([flow, inflow[new]]), moved[number]
    return tail, head, flow, number
