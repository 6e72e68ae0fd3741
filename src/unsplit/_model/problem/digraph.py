"""The directed graph of a problem: the network's open arcs, and arcs for its depots and hubs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import NetworkArrays
from unsplit._model.network.sites import gated_depots
from unsplit._model.numbers import Array, in_both
from unsplit._model.problem.resources import Kind, Resources


class Arcs(NamedTuple):
    tail: Array
    head: Array
    row: Array
    backward: Array

    def where(self, kept: Array) -> Arcs:
        return self if kept.all() else Arcs(*(column[kept] for column in self))

    def plus(self, tail: Array, head: Array, row: Array, backward: bool = False) -> Arcs:
        if not len(row):
            return self
        pairs = zip(self, (tail, head, row, np.full(len(row), backward)), strict=True)
        return Arcs(*(np.append(old, np.asarray(new, old.dtype)) for old, new in pairs))


def directed(data: NetworkArrays, resources: Resources) -> tuple[Arcs, Array, Array]:
    """The arcs, the network's node for each node, and the node at which each demand starts."""
    arcs, count, gated = _open_arcs(data), len(data.labels), gated_depots(data)
    _check_depots(data, gated)
    starts = data.depots[:1].repeat(len(data.terminals)) if data.origins is None else data.origins
    hub_row, depot_row = (resources.row_at(kind) for kind in (Kind.HUB, Kind.DEPOT))
    is_passed = (hub_row >= 0) & ~data.closed_nodes
    if len(data.depots) == 1:  # no route passes the node at which all start
        is_passed[data.depots] = False
    is_passed[gated] = True
    hubs = np.flatnonzero(is_passed)
    closed = np.unique(starts[data.closed_nodes[starts]]) if data.origins is not None else hubs[:0]
    node = np.concatenate([np.arange(count), closed, hubs], dtype=np.int32)
    leaving = np.arange(count, dtype=np.int32)
    if len(node) > count:
        leaving[node[count:]] = np.arange(count, len(node))
        arcs = arcs._replace(tail=leaving[arcs.tail])
    departure = leaving[starts]
    if data.supplies_matter:
        fed = np.where(np.isin(data.depots, gated), data.depots, leaving[data.depots])
        arcs = arcs.plus(np.full_like(fed, len(node)), fed, depot_row[data.depots])
        node, departure = np.append(node, np.int32(-1)), np.full_like(starts, len(node))
    arcs = arcs.plus(hubs, leaving[hubs], hub_row[hubs])
    return (
        arcs if data.shut_nodes is None else arcs.where(~resources.is_shut[arcs.row]),
        node,
        departure,
    )


def _check_depots(data: NetworkArrays, gated: Array) -> None:
    """A hub's row counts either what passes, or all that leaves. It cannot count both."""
    limited = in_both(data.depots, data.hubs)
    if len(data.depots) > 1 and len(both := in_both(limited, data.terminals)):
        cause = "is one of several depots and has a demand"
    elif len(both := in_both(limited, gated)):
        cause = "is a depot with a fixed or handling cost"
    else:
        return
    cause = f"node {data.labels.text(both[0])} {cause}, so it cannot have a transit capacity"
    raise InputError(cause, "transit_capacity")


def _open_arcs(data: NetworkArrays) -> Arcs:
    """Those of the network's arcs that a route may use."""
    rows, forward = np.arange(len(data.tail), dtype=np.int32), np.zeros_like(data.closed)
    arcs = Arcs(data.tail, data.head, rows, forward).where(~data.closed & (data.tail != data.head))
    if data.two_way:
        arcs = arcs.plus(arcs.head, arcs.tail, arcs.row, backward=True)
    if data.closed_nodes.any():
        sends = np.zeros_like(data.closed_nodes)
        sends[data.depots if data.origins is None else data.origins] = True
        barred = (data.closed_nodes & ~sends)[arcs.tail]
        if data.origins is None:
            barred |= (data.closed_nodes & sends)[arcs.head]
        arcs = arcs.where(~barred)
    return arcs
