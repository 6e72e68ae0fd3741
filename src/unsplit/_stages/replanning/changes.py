"""A result beside its start."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.network.floats import column_of
from unsplit._model.numbers import Array, simplest
from unsplit._model.routing import Routing
from unsplit._model.routing.given import cheapest_design, given_routing
from unsplit._model.routing.limits import largest_use
from unsplit._model.routing.record import (
    all_loads_of,
    built_of,
    routes_of,
)
from unsplit._model.routing.routes import Routes
from unsplit._model.routing.start import Changes, Standing, Start


def with_changes(routing: Routing, start: Start, limit: int | None, least: int | None) -> Routing:
    before, standing = start.routes, start.standing
    intact = standing == Standing.INTACT
    idle = np.flatnonzero(intact & ~arrays_of(routing.network).has_size)
    routes = _with_backups_of(routes_of(routing), before, idle)
    moved = (
        intact & routes_differ(before, routes) | (standing == Standing.LEFT_OUT) & routing.served
    )
    mended, new = standing == Standing.BROKEN, standing == Standing.NEW
    ends = np.append(before.paths.start, len(before.paths.arcs))[before.first]
    matched = start.matched._replace(served=standing != Standing.LEFT_OUT)
    today = given_routing(routing.network, at_todays_sizes(routing.network, matched))
    changes = Changes(
        kept=int((~(moved | mended | new)).sum()),
        mended=_positions(mended),
        moved=_positions(moved),
        new=_positions(new),
        dropped=start.dropped,
        limit=limit,
        least=least,
        before=tuple(
            tuple(before.paths.arcs[ends[i] : ends[i + 1]].tolist()) for i in _positions(moved)
        ),
        old_paths=start.old_paths(_positions(moved | mended)),
        cost_before=today.cost if built_of(routing) is None else cheapest_design(today).cost,
        congestion_before=largest_use(all_loads_of(today)) if built_of(routing) is None else None,
    )
    return replace(routing, changes=changes, notes=(*routing.notes, *start.notes), _routes=routes)


def at_todays_sizes(network: Network, routes: Routes) -> Routes:
    """A demand with several paths keeps their shares."""
    sizes, counts = arrays_of(network).demands, np.diff(routes.first)
    owner = np.repeat(np.arange(len(counts)), counts)
    if counts.max(initial=0) <= 1:
        return routes._replace(amounts=sizes.take(owner))
    old, whole = routes.amounts.ints.astype(object), np.zeros(len(counts), object)
    np.add.at(whole, owner, old)
    # Rounded, as the exact shares of many demands have no common denominator of a useful size.
    amounts = [
        Fraction(round(Fraction(part * 10**9, whole[i] or 1) * int(sizes.ints[i])), 10**9)
        for part, i in zip(old.tolist(), owner.tolist(), strict=True)
    ]
    return routes._replace(amounts=column_of([simplest(own / sizes.scale) for own in amounts]))


def _positions(mask: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(mask).tolist())


def _with_backups_of(routes: Routes, before: Routes, demands: Array) -> Routes:
    """A demand of 0 gains nothing from another backup, so it keeps the one that it had."""
    if routes.backups is None or before.backups is None:
        return routes
    demands = demands[before.backups.lengths[demands] > 0]
    return routes._replace(backups=routes.backups.replaced(demands, before.backups.select(demands)))


def routes_differ(before: Routes, after: Routes) -> Array:
    """By demand: the two sets of paths are not the same."""
    counts = np.diff(before.first)
    differs: Array = counts != np.diff(after.first)
    single = np.flatnonzero(~differs & (counts == 1))
    old, new = (own.paths.select(own.first[single]) for own in (before, after))
    differs[single] = old.differ_from(new, np.ones(len(single), bool))
    for demand in np.flatnonzero(~differs & (counts > 1)).tolist():
        differs[demand] = _path_set(before, demand) != _path_set(after, demand)
    if before.backups is not None and after.backups is not None:
        differs |= before.backups.differ_from(after.backups, before.backups.lengths > 0)
    return differs


def _path_set(routes: Routes, demand: int) -> set[tuple[int, ...]]:
    paths = range(routes.first[demand], routes.first[demand + 1])
    return {tuple(routes.paths.path(path).tolist()) for path in paths}
