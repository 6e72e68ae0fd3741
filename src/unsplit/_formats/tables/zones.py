"""Zones, between which traffic models give their demands."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from unsplit._formats.tables.fields import Fields, word_of
from unsplit._formats.tables.matching import Renaming
from unsplit._formats.tables.names import squeezed
from unsplit._formats.tables.nodes import Nodes, plain_label
from unsplit._formats.text.cells import as_list, picked
from unsplit._model.errors import InputError, warn
from unsplit._model.network.labels import LabelColumn, label_text
from unsplit._model.numbers import Array


def is_between_zones(demands: Fields) -> bool:
    return "demand" in demands and "zone" in squeezed(demands.names.get("node"))


def nodes_of_zones(demands: Fields, nodes: Nodes | None) -> dict[Hashable, list[Hashable]] | None:
    """In GMNS, the nodes of each zone, or only its centroid. None where no node has a zone."""
    table = None if nodes is None else nodes.fields.table
    zones: dict[Hashable, list[Hashable]] = {}
    centroids: dict[Hashable, list[Hashable]] = {}
    if nodes is not None and table is not None and table.named("zone_id") is not None:
        ids = as_list(nodes.ids)
        zone_ids, kinds = (
            picked(table.columns.get(table.named(name), [None] * len(ids)))
            for name in ("zone_id", "node_type")
        )
        for node, zone, kind in zip(ids, zone_ids, kinds, strict=True):
            if word_of(zone):
                zones.setdefault(plain_label(zone), []).append(node)
                if word_of(kind) == "centroid":
                    centroids.setdefault(plain_label(zone), []).append(node)
    if not zones:
        warn(f"{demands.table.name}: no node has a zone_id, so each zone is the node of its number")
    return zones | centroids or None


def node_of_each(
    zones: dict[Hashable, list[Hashable]], demands: Fields, key: str, labels: list[Hashable]
) -> list[Hashable]:
    found: Renaming = {}
    for row, label in enumerate(labels):
        if label not in found:
            members = zones.get(plain_label(label), [])
            if len(members) != 1:
                cause = "no node has that zone_id"
                if members:
                    cause = f"{len(members):,} nodes have it: give one the node_type centroid"
                raise demands.error(
                    f"the zone {label_text(label)} needs a node, but {cause}", key, row
                )
            found[label] = members[0]
    return [found[label] for label in labels]


def through_zones(
    arcs: Fields, ends: list[LabelColumn], first_thru_node: int, depots: list[Any], two_way: bool
) -> tuple[Array, list[int]]:
    """The arcs and nodes to close, so that no route of a TNTP network passes through a zone.

    With depots these are arcs. With several origins, and so no depot, they are nodes.
    """
    for column in ends:
        for row, label in enumerate(column if isinstance(column, list) else ()):
            if not _is_node_number(label):
                raise InputError(f"{arcs.place(None, row)}: a link's ends are whole numbers")
    tail, head = (np.asarray(column, np.int64) for column in ends)
    leaves_zone, enters_zone = tail < first_thru_node, head < first_thru_node
    if two_way and (leaves_zone.any() or enters_zone.any()):
        cause = "its links are one-way, and with --two-way a route could pass through a zone"
        raise InputError(f"{arcs.table.name}: {cause}")
    if not depots:
        return np.zeros(len(tail), bool), np.union1d(tail[leaves_zone], head[enters_zone]).tolist()
    numbers = list(filter(_is_node_number, depots))
    barred: Array = leaves_zone & ~np.isin(tail, numbers)
    return barred | (enters_zone & np.isin(head, numbers)) if len(depots) > 1 else barred, []


def _is_node_number(label: Any) -> bool:
    return isinstance(label, int | np.integer) and -(10**17) < int(label) < 10**18
