"""The sites of a design, for the page and the plots."""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._model.network import arrays_of
from unsplit._model.network.sites import SHUT, forced_sites
from unsplit._model.numbers import Array
from unsplit._model.routing import Routing
from unsplit._model.routing.record import handled_of, open_sites_of, sites_of
from unsplit._report.numerals import digits, exact

STATES = ("open", "open in any case", "not opened", "shut")
OPENED, FORCED, UNOPENED, BARRED = range(len(STATES))


def states_of(routing: Routing) -> Array:
    """For each of `sites_of`, its place in `STATES`."""
    data = arrays_of(routing.network)
    states = np.full(len(data.labels), UNOPENED)
    states[open_sites_of(routing)] = OPENED
    states[forced_sites(data)] = FORCED
    if data.open is not None:
        states[data.open == SHUT] = BARRED
    return np.asarray(states[sites_of(routing)])


def sites_payload(routing: Routing, scale: int) -> dict[str, Any]:
    costs, sites = arrays_of(routing.network).site_cost, sites_of(routing)
    members = {"node": sites.tolist(), "states": STATES}
    if costs is None or not len(sites):
        return members
    return members | {
        "state": digits(states_of(routing)),
        "handled": exact(handled_of(routing).load.take(sites).over(scale)),
        "fixedCost": exact(costs.values.ints[sites]),
        "costScale": str(costs.values.scale),
    }
