"""The demands that a failure hits, routed by the solver into the room that is left.

This is all that a worker runs. It keeps to one thread, since the other cores have other failures.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._api import solve
from unsplit._model.network import Network, arrays_of, with_arrays
from unsplit._model.numbers import Array, Number, Rationals
from unsplit._model.paths import Paths
from unsplit._model.routing import Routing
from unsplit._model.routing.record import routes_of
from unsplit._verify import verify

_SMALL = 2_000
"""Demands to re-route, times arcs."""
_SECONDS_IF_SMALL, _SECONDS_IF_LARGE = 10.0, 1.0


class Rerouting(NamedTuple):
    """Path `i` takes `amounts[i]` of the demand `owner[i]`."""

    owner: Array
    paths: Paths
    amounts: Rationals
    lost: Number
    lost_bound: Number

    @classmethod
    def of(cls, routing: Routing) -> Rerouting:
        verify(routing.network, routing)
        routes, whole = routes_of(routing), arrays_of(routing.network).worth.sum()
        owner = np.repeat(np.arange(len(routing.served)), np.diff(routes.first))
        lost = whole - routing.served_value
        return cls(owner, routes.paths.packed(), routes.amounts, lost, routing.lower_bound)

    @classmethod
    def of_nothing(cls) -> Rerouting:
        none = np.zeros(0, np.int64)
        return cls(none, Paths.from_lists([]), Rationals(none), 0, 0)


def is_small(demand_count: int, arc_count: int) -> bool:
    """Whether the least loss is to be proved."""
    return demand_count * arc_count <= _SMALL


def first_rerouting(residual: Network, max_paths: int, seconds: float) -> Rerouting:
    """With no search. It is proved best if all fits, or if the rest has no room at all."""
    return Rerouting.of(
        solve(residual, "serve", seconds, improve=False, max_paths=max_paths, threads=1)
    )


def search_again(residual: Network, max_paths: int, seconds: float, first: Rerouting) -> Rerouting:
    """The better paths and the better bound, of the first and of a search."""
    data = arrays_of(residual)
    exact = is_small(len(data.terminals), len(data.tail))
    if seconds == math.inf:
        seconds = _SECONDS_IF_SMALL if exact else _SECONDS_IF_LARGE
    # With no costs, the solver stops as soon as the value is proved.
    free = with_arrays(residual, replace(data, cost=Rationals(np.zeros(len(data.tail), np.int64))))
    second = Rerouting.of(
        solve(free, "serve", seconds, exact=exact, max_paths=max_paths, threads=1)
    )
    best = second if second.lost < first.lost else first
    return best._replace(lost_bound=max(first.lost_bound, second.lost_bound))
