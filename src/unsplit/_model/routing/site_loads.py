"""Each site's load against its capacity: a depot's supply, or a hub's transit capacity."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from unsplit._model.numbers import Array, Rationals, compact
from unsplit._model.routing.limits import Filling
from unsplit._model.routing.record import DEPOTS, HUBS, Record, by_measure, loads_of, sites_of


def site_fillings(
    routing: Record, view: Callable[[Record], list[Filling]] = loads_of
) -> list[Filling]:
    """By measure, with a row for each site. One that is neither a depot nor a hub has no load."""
    return [_at_nodes(view(own), sites_of(routing)) for own in by_measure(routing)]


def _at_nodes(kinds: list[Filling], sites: Array) -> Filling:
    """No route passes a depot that has both kinds of limit, so its supply is the one."""
    in_turn = kinds[HUBS], kinds[DEPOTS]
    scale = math.lcm(*(own.scale for rows in in_turn for own in (rows.load, rows.capacity)))
    load, capacity = np.zeros((2, len(sites)), object)
    limited = np.zeros(len(sites), bool)
    for rows in in_turn:
        _, places, own = np.intersect1d(sites, rows.owner, return_indices=True)
        load[places] = rows.load.take(own).over(scale)
        capacity[places] = rows.capacity.take(own).over(scale)
        limited[places] = rows.limited[own]
    return Filling(
        sites, Rationals(compact(load), scale), Rationals(compact(capacity), scale), limited
    )
