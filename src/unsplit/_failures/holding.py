"""What a routing's paths hold of the arcs, the depots and the hubs."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from unsplit._failures.overloads import Overloads, Switch
from unsplit._model.network import NetworkArrays, arrays_of, sites, with_arrays
from unsplit._model.network.arrays import Limit, Sizes
from unsplit._model.network.headroom import usable
from unsplit._model.network.labels import label_text
from unsplit._model.numbers import Array, Rationals, compact
from unsplit._model.paths import Paths
from unsplit._model.problem.resources import Kind, Resources
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import capacity_with
from unsplit._model.routing.record import built_of


def as_built(routing: Routing) -> Resources:
    """The rows of the routing's network, with what may be used in a failure, and nothing to buy."""

    def in_force(own: NetworkArrays) -> Sizes:
        capacity, limited = capacity_with(own, built_of(routing))
        return own.sizes._replace(capacity=capacity, limited=limited, infinite=None, modules=None)

    data = sites.in_force(arrays_of(routing.network), buying=False).resized(in_force)
    data = replace(data, fixed_cost=None, handling_cost=None)
    data = replace(
        data, max_use=data.share_in_failure, max_use_in_failure=None, share_backups=False
    )
    return Resources.of(with_arrays(routing.network, usable(data)))


def rows_along(resources: Resources, arcs: Paths, nodes: Paths) -> Paths:
    """The rows that each path loads: its arcs, the hubs that it passes, and its depot."""
    inner = Paths(nodes.arcs, nodes.start + 1, np.maximum(nodes.stop - 1, nodes.start + 1))
    starts = Paths(nodes.arcs, nodes.start, nodes.start + 1)
    rows = arcs
    for kind, places in ((Kind.HUB, inner), (Kind.DEPOT, starts)):
        if kind in resources.kind:
            own = places._replace(arcs=resources.row_at(kind)[places.arcs])
            rows = rows.followed_by(own.without(own.arcs < 0))
    return rows


class Holding:
    """In one measure. Path `i` puts `amounts[i]` on each of its `rows`.

    Only the paths that are `held` do so with no failure.
    """

    def __init__(
        self, resources: Resources, measure: int, rows: Paths, amounts: Rationals, held: slice
    ) -> None:
        self._resources, self._rows, self._amounts = resources, rows, amounts
        self.data = arrays_of(resources.network).by_measure[measure]
        self.limit = _limit(resources, measure)
        self._load = self.load_of(held)
        name = partial(_place_name, resources, measure)
        self.overloads = Overloads(rows, amounts, self._load, self.limit, name)

    def load_of(self, paths: Array | slice) -> Rationals:
        load = self._rows.select(paths).loads(self._amounts.ints[paths], len(self.limit.limited))
        return Rationals(load, self._amounts.scale)

    def load_after(self, switch: Switch) -> Rationals:
        return self._load.minus(self.load_of(switch.freed).minus(self.load_of(switch.taken)))

    def left_for(self, demands: Array, switch: Switch) -> Sizes:
        """These demands, and the room that is left after the switch."""
        resources, room = self._resources, self._room_after(switch)
        sizes = self.data.sizes._replace(
            demands=self.data.demands.take(demands).reduced(),
            capacity=room.take(resources.rows(Kind.ARC)).reduced(),
            transit_capacity=None,
        )
        if Kind.DEPOT in resources.kind:
            sizes = sizes._replace(supply=room.take(resources.rows(Kind.DEPOT)).reduced())
        if Kind.HUB in resources.kind:
            row = resources.row_at(Kind.HUB)
            limited = (row >= 0) & self.limit.limited[row]
            by_node = Rationals(np.where(limited, room.ints[row], 0), room.scale).reduced()
            sizes = sizes._replace(transit_capacity=Limit(by_node, limited))
        return sizes

    def _room_after(self, switch: Switch) -> Rationals:
        """What is overloaded has none."""
        room = self.limit.values.minus(self.load_after(switch))
        spare = np.where(self.limit.limited, np.maximum(room.ints, 0), 0)
        return Rationals(compact(spare), room.scale)


def _limit(resources: Resources, measure: int) -> Limit:
    """By row."""
    parts, count = resources.capacities[measure], len(resources.kind)
    scale = math.lcm(*(part.scale for part in parts))
    capacity = Rationals(np.concatenate([part.over(scale) for part in parts]), scale)
    return Limit(capacity, resources.limited[measure * count : (measure + 1) * count])


def _place_name(resources: Resources, measure: int, row: int) -> str:
    data, owner = arrays_of(resources.network), int(resources.owner[row])
    if resources.kind[row] == Kind.ARC:
        place = data.arc_name(owner)
    else:
        place = f"{'hub' if resources.kind[row] == Kind.HUB else 'depot'} {data.labels.text(owner)}"
    return f"{place} in {label_text(data.measures[measure])}" if data.other_measures else place
