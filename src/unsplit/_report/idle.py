"""The arcs of a site study that carry nothing.

With a lane from each site to each customer, nearly all are idle. They would grey the map, and make
most of a large page.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.routing import Routing
from unsplit._model.routing.record import sites_of
from unsplit._report.amounts import Amounts

_MOST_HELD = 5_000
"""A page holds up to so many idle arcs, and shows them on request."""


def hidden_arcs(routing: Routing, amounts: Amounts) -> Array:
    """By arc: it is not drawn. Those are the idle ones of a site study, if they outnumber nodes."""
    is_idle: Array = amounts.load == 0
    if len(sites_of(routing)) and is_idle.sum() > len(routing.network.nodes):
        return is_idle
    return np.zeros_like(is_idle)


def drop_idle_arcs(members: dict[str, Any], is_hidden: Array) -> int:
    """Take the hidden arcs that nothing refers to out of a large payload. Returns their number."""
    if members["failures"] or "needs" in members:  # their tables are of all the arcs
        return 0
    arcs, lists = members["arcs"], _lists_of_arcs(members)
    is_idle = is_hidden & ~np.array(arcs["flow"], bool)
    is_idle[[arc for own in lists for arc in own]] = False
    is_idle[[own["arc"] for own in members["built"]["arcs"]]] = False
    if is_idle.sum() <= _MOST_HELD:
        return 0
    kept = np.flatnonzero(~is_idle).tolist()
    place = {arc: i for i, arc in enumerate(kept)}
    for own in lists:
        own[:] = [place[arc] for arc in own]
    for own in members["built"]["arcs"]:
        own["arc"] = place[own["arc"]]
    members["arcs"] = {name: _cells(own, kept) for name, own in arcs.items()} | {"position": kept}
    if "measures" in members:
        own = members["measures"]["arcs"]
        own["measure"], own["binds"] = _cells(own["measure"], kept), _cells(own["binds"], kept)
        own["capacities"] = [_cells(view, kept) for view in own["capacities"]]
    return int(is_idle.sum())


def _lists_of_arcs(members: dict[str, Any]) -> list[list[int]]:
    """Each list in the payload that names arcs."""
    lists = [members["paths"]["arcs"]]
    lists += [cut["arcs"] for cut in members["leftOut"].get("cuts", ())]
    lists += [flow["arcs"] for flow in members["originFlows"]]
    lists += [before for _, _, before in members["changes"]]
    if "measures" in members:
        lists.append(members["measures"]["arcs"]["loaded"])
    return lists


def _cells(column: Any, kept: list[int]) -> Any:
    """A column is a list, a text of digits, or None."""
    if column is None:
        return None
    cells = [column[arc] for arc in kept]
    return "".join(cells) if isinstance(column, str) else cells
