"""Where backups are shared: the loads in each single failure, and the needs that follow.

In a failure, a route that is hit gives up what it carries, and takes its backup if that is whole.
A *place* is an arc, or a node numbered after the arcs.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._model.numbers import Array
from unsplit._verify.exact import Exact
from unsplit._verify.rows import BY_NODE, Carried, Failures, Rows
from unsplit._verify.walk import Walk

_NONE = np.zeros(0, np.int64)


class _Legs:
    """The routes, or the backups. A demand has at most one."""

    def __init__(self, rows: Rows, walk: Walk | None, failures: Failures) -> None:
        demand_count = len(rows.data.terminals)
        loading, hit, places = [_NONE], [_NONE], [_NONE]
        for steps in walk.steps() if walk else ():
            assert walk is not None
            owners = walk.route[steps.paths].astype(np.int64)
            demand, (step, failure) = owners[steps.owner], failures.of_arcs(steps.arcs)
            nodes = np.append(steps.before[steps.first], steps.after).astype(np.int64)
            hit.append(failure.astype(np.int64) * demand_count + demand[step])
            hit.append((failures.first_node + nodes) * demand_count + np.append(owners, demand))
            at_hub = steps.inner & np.isin(steps.after, rows.hubs)
            loading += [demand, demand[at_hub]]
            places += [steps.arcs, rows.arc_count + steps.after[at_hub]]
        failure, self._hit = np.divmod(np.unique(np.concatenate(hit)), max(demand_count, 1))
        self._first_hit = np.searchsorted(failure, np.arange(failures.count + 1))
        demand = np.concatenate(loading)
        self._places = np.concatenate(places)[np.argsort(demand, kind="stable")]
        self._counts = np.bincount(demand, minlength=demand_count)
        self._stops = self._counts.cumsum()

    def hit_by(self, failure: int) -> Array:
        """The demands, each once."""
        return self._hit[self._first_hit[failure] : self._first_hit[failure + 1]]

    def add_to(self, load: Array, demands: Array, sizes: Array) -> None:
        """`load` is by measure and place, and `sizes` by measure and for each of `demands`."""
        counts = self._counts[demands]
        shift = np.repeat(self._stops[demands] - counts.cumsum(), counts)
        places = self._places[np.arange(len(shift)) + shift]
        for own, size in zip(load, sizes, strict=True):
            np.add.at(own, places, size.repeat(counts))


def needs(routes: Walk, backups: Walk | None, normal: list[Carried]) -> list[Carried]:
    """By measure: the larger of the normal load and the worst in a failure, as that counts."""
    rows, data = routes.rows, routes.data
    factor = Fraction(data.max_use) / (data.max_use_in_failure or data.max_use)
    return [
        Carried(
            _larger(own.arcs, worst.take(slice(rows.arc_count)) * factor),
            own.depots,
            _larger(own.nodes, worst.take(slice(rows.arc_count, None)) * factor),
        )
        for own, worst in zip(normal, _worst_loads(routes, backups), strict=True)
    ]


def _worst_loads(route_walk: Walk, backup_walk: Walk | None) -> list[Exact]:
    """By measure, and then by place."""
    rows, failures = route_walk.rows, Failures(route_walk.network)
    routes, backups = _Legs(rows, route_walk, failures), _Legs(rows, backup_walk, failures)
    every_size = Exact.joined(rows.sizes)
    sizes = every_size.summable().reshape(len(rows.sizes), -1)
    normal = np.zeros((len(sizes), rows.arc_count + len(rows.data.labels)), sizes.dtype)
    routes.add_to(normal, np.arange(sizes.shape[1]), sizes)
    worst = np.zeros_like(normal)
    for failure in planned_failures(rows, failures):
        load, hit = normal.copy(), routes.hit_by(failure)
        moved = np.setdiff1d(hit, backups.hit_by(failure), assume_unique=True)
        routes.add_to(load, hit, -sizes[:, hit])
        backups.add_to(load, moved, sizes[:, moved])
        worst = np.maximum(worst, load)
    return [Exact(own, every_size.denominator) for own in worst]


def planned_failures(rows: Rows, failures: Failures) -> list[int]:
    """Each link and each risk, and each node if any demand is protected by node."""
    protect = rows.data.protect
    by_node = protect is not None and bool((protect == BY_NODE).any())
    last = failures.count if by_node else failures.first_node
    return [*sorted(set(rows.data.links.tolist())), *range(failures.first_risk, last)]


def _larger(one: Exact, other: Exact) -> Exact:
    excess = other - one
    return one + excess.where(excess.above(0))
