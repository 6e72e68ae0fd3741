"""An earlier plan's purchases and sites, in the terms of this network."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of, counted
from unsplit._model.numbers import Array, Number
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import FIXED, Built, built_from
from unsplit._model.routing.record import built_of, open_sites_of, routes_of
from unsplit._model.wording import listing

_NAMED = 3
Module = tuple[Number, Number]
"""The capacity and the cost of one."""


def purchases_today(
    network: Network, earlier: Routing, arcs: dict[int, int]
) -> tuple[Built, list[str]]:
    """Those that can still be made, and words for the others. `arcs` gives today's positions."""
    data, sunk = arrays_of(network), arrays_of(network).sunk_arcs.tolist()
    link = np.minimum(np.arange(len(data.tail)), data.duplex_opposite)
    rows = {(link[arc], FIXED): (arc, FIXED, 1) for arc in sunk}
    lost = []
    for old_arc, old_kind, count, module in _stated_purchases(earlier):
        arc = arcs.get(old_arc, -1)
        if old_kind == FIXED and old_arc not in arcs and old_arc in sunk:
            continue
        if arc < 0:
            lost.append(f"its arc {old_arc}, which is gone or which none of its routes names")
        elif old_kind == FIXED:
            if data.fixed_cost is not None and data.fixed_cost.at(arc):
                rows[link[arc], FIXED] = (arc, FIXED, 1)
        elif (kind := _kind_today(data, arc, old_kind, module)) is None:
            lost.append(f"{network.arc_name(arc)}, which no longer offers that module")
        else:
            _, _, earlier_count = rows.get((link[arc], kind), (arc, kind, 0))
            rows[link[arc], kind] = (arc, kind, earlier_count + count)
    places = listing([f"on {place}" for place in lost[:_NAMED]], len(lost))
    words = [f"its figures leave out {counted(len(lost), 'purchase')}: {places}"] if lost else []
    return built_from(list(rows.values())), words


def _stated_purchases(earlier: Routing) -> list[tuple[int, int, int, Module | None]]:
    """The arc, the kind and the count of each, and its module if the plan says what that is."""
    built, stated = built_of(earlier) or built_from([]), routes_of(earlier).stated
    totals: list[Module | None] = [None] * len(built.arc)
    if stated is None:
        totals = [(own.capacity, own.cost) for own in earlier.built]
    elif stated.purchases:
        totals = list(zip(*(own.values().tolist() for own in stated.purchases), strict=True))
    return [
        (arc, kind, count, total and (Fraction(total[0], count), Fraction(total[1], count)))
        for arc, kind, count, total in zip(*(own.tolist() for own in built), totals, strict=True)
        if count > 0
    ]


def _kind_today(data: NetworkArrays, arc: int, kind: int, module: Module | None) -> int | None:
    """The module of that size on this arc: at the same price, and in the same row, if several."""
    if (modules := data.modules) is None:
        return None
    offered = np.flatnonzero(np.isin(modules.arc, (-1, arc, data.duplex_opposite[arc]))).tolist()
    if module is None:
        return kind if kind in offered else None
    size, price = module
    alike = [own for own in offered if modules.capacity.at(own) == size]
    return min(alike, key=lambda own: (modules.cost.at(own) != price, own != kind), default=None)


def sites_today(today: Routing, earlier: Routing) -> tuple[Array, list[str]]:
    """The sites that the plan opens, and words for those that `today` does not pay for."""
    data, stated = arrays_of(today.network), routes_of(earlier).stated
    opened = open_sites_of(earlier) if stated is None else stated.open_sites
    paid = open_sites_of(today)
    if opened is None or not len(opened):
        return paid, []
    nodes = np.append(data.labels.find(earlier.network.nodes), -1)[np.maximum(opened, -1)]
    idle = np.setdiff1d(np.intersect1d(nodes, data.sites), paid)
    words = []
    if gone := int((~np.isin(nodes, data.sites)).sum()):
        words.append(f"it opens {counted(gone, 'site')} that this input lacks")
    if len(idle):
        names = listing([data.labels.text(node) for node in idle[:_NAMED].tolist()], len(idle))
        words.append(f"its cost leaves out the sites that no route of it uses any more: {names}")
    return np.union1d(paid, idle), words
