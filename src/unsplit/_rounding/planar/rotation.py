"""The order of the arcs round each node."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, group_by
from unsplit._graph.dag import Dag
from unsplit._rounding.planar.embedding import Obstruction, embed
from unsplit._runtime.clock import on_both_cores
from unsplit._runtime.jit import kernel


class Rotation(NamedTuple):
    """Node `v` has the arc ends `ring[start[v]:start[v + 1]]`, counter-clockwise.

    Arc `a` leaves its tail at end `2a` and reaches its head at end `2a + 1`.
    """

    start: Array
    ring: Array


def find_rotation(dag: Dag, positions: Array | None) -> Rotation | Obstruction:
    """A planar rotation: the positions' own (by dag node) if that is one, else a computed one."""
    node_at = np.empty(2 * len(dag.tail), np.int32)
    node_at[0::2], node_at[1::2] = dag.tail, dag.head
    rotation = Rotation(*group_by(node_at, dag.node_count))
    if len(dag.tail) < dag.node_count:  # any rotation of a tree is planar
        return rotation
    if positions is not None and not np.isnan(positions).any():
        widest = int(np.diff(rotation.start).max())
        on_both_cores(
            lambda first, last: _sort_by_angle(
                rotation, node_at, positions, (first, last), np.empty(widest)
            ),
            dag.node_count,
        )
        faces = _count_faces(rotation, np.empty_like(node_at))
        if dag.node_count - len(dag.tail) + faces == 2:
            return rotation
    obstruction = embed(dag, rotation.start, rotation.ring)
    return rotation if obstruction is None else obstruction


def with_pendants(dag: Dag, rotation: Rotation, places: Array | int = 0) -> Rotation:
    """Give terminal `t` the arc `len(dag.tail) + t`, at a place in its node's ring."""
    ends = 2 * (len(dag.tail) + np.arange(len(dag.terminals), dtype=np.int32))
    ring = np.insert(rotation.ring, np.add(rotation.start[dag.terminals], places), ends)
    added = np.bincount(dag.terminals + 1, minlength=len(rotation.start))
    return Rotation(rotation.start + np.cumsum(added, dtype=np.int32), ring)


@kernel
def _sort_by_angle(
    rotation: Rotation, node_at: Array, positions: Array, nodes: tuple[int, int], angles: Array
) -> None:
    start, ring = rotation
    for node in range(nodes[0], nodes[1]):
        first, degree = start[node], start[node + 1] - start[node]
        for i in range(degree):
            other = node_at[ring[first + i] ^ 1]
            dx = positions[other, 0] - positions[node, 0]
            angles[i] = _pseudo_angle(dx, positions[other, 1] - positions[node, 1])
        # Shell sort: insertion sort at the usual degrees, and not quadratic at a hub.
        gap = 1
        while gap < degree // 9:
            gap = 3 * gap + 1
        while gap:
            for i in range(gap, degree):
                angle, end, slot = angles[i], ring[first + i], i
                while slot >= gap and angles[slot - gap] >= angle:
                    before = ring[first + slot - gap]
                    if angles[slot - gap] == angle and _ties_first(node_at, before, end):
                        break
                    angles[slot], ring[first + slot] = angles[slot - gap], before
                    slot -= gap
                angles[slot], ring[first + slot] = angle, end
            gap //= 3


def _pseudo_angle(dx: float, dy: float) -> float:
    """Grows with the angle, from 0 to 4."""
    size = abs(dx) + abs(dy)
    cosine = dx / size if size > 0 else 1.0
    return 1 - cosine if dy >= 0 else 3 + cosine


def _ties_first(node_at: Array, end: int, other: int) -> bool:
    """Parallel arcs are neighbours, in opposite orders at their two ends."""
    if node_at[end ^ 1] != node_at[other ^ 1]:
        return bool(node_at[end ^ 1] < node_at[other ^ 1])
    return end > other if end & 1 else end < other


@kernel
def _count_faces(rotation: Rotation, onward: Array) -> int:
    start, ring = rotation
    for node in range(len(start) - 1):
        before = ring[start[node + 1] - 1]
        for slot in range(start[node], start[node + 1]):
            onward[before ^ 1], before = ring[slot], ring[slot]
    faces = 0
    for first in range(len(onward)):
        end = first
        faces += onward[end] >= 0
        while onward[end] >= 0:
            onward[end], end = -1, onward[end]
    return faces
