"""An earlier plan's purchases and sites, in the terms of this network."""

from __future__ import annotations

from collections import Counter

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.network.bought import kind_of
from unsplit._model.numbers import Array
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import FIXED, Built, built_from
from unsplit._model.routing.record import open_sites_of
from unsplit._model.wording import listing
from unsplit._stages.replanning.bought import Found

NAMED = 3


def purchases_today(network: Network, found: Found) -> tuple[Built, list[str]]:
    """Those that can still be made, and words for the others."""
    data, counts, lost = arrays_of(network), Counter[tuple[int, int]](), []
    for item, arc, name in zip(found.items, found.arcs, found.names, strict=True):
        if arc < 0:
            lost.append(f"{item.words()} on {name}, which is gone")
        elif not item.sizes:
            if data.fixed_cost is not None and data.fixed_cost.at(arc):
                counts[arc, FIXED] = item.count
        elif (kind := kind_of(data, arc, item, counts)) is None:
            lost.append(f"{item.words()} on {name}, which no longer offers that module")
        else:
            counts[arc, kind] += item.count
    for arc in data.sunk_arcs.tolist():
        if not counts[int(data.duplex_opposite[arc]), FIXED]:
            counts[arc, FIXED] = 1
    places = listing(lost[:NAMED], len(lost))
    words = [f"its figures leave out {counted(len(lost), 'purchase')}: {places}"] if lost else []
    return built_from([(*key, count) for key, count in counts.items() if count > 0]), words


def sites_today(today: Routing, opened: list[int]) -> tuple[Array, list[str]]:
    """The sites that the plan opens, and words for those that `today` does not pay for."""
    data, paid, nodes = arrays_of(today.network), open_sites_of(today), np.array(opened, np.int64)
    idle = np.setdiff1d(np.intersect1d(nodes, data.sites), paid)
    words = []
    if gone := int((~np.isin(nodes, data.sites)).sum()):
        words.append(f"it opens {counted(gone, 'site')} that this input lacks")
    if len(idle):
        names = listing([data.labels.text(node) for node in idle[:NAMED].tolist()], len(idle))
        words.append(f"its cost leaves out the sites that no route of it uses any more: {names}")
    return np.union1d(paid, idle), words
