"""Every demand that is served has its paths, and they add up to it."""

from __future__ import annotations

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Array, exact_text
from unsplit._model.paths import Paths
from unsplit._model.routing import Routing
from unsplit._model.routing.record import routes_of
from unsplit._model.routing.routes import Routes, Stated
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Carried
from unsplit._verify.walk import Walk, route_name


def check_routes(network: Network, routing: Routing, found: Findings) -> Carried:
    """Walk the routes, and return what they carry."""
    routes = routes_of(routing)
    _check_shape(network, routes, found)
    found.raise_any()
    walk = Walk(network, routes, found)
    served = np.ones(len(routes.first) - 1, bool) if routes.served is None else routes.served
    if routing.objective != "serve":
        found.add_each(
            ~served,
            lambda i: f"{route_name(network, i)} is left out, which only `serve` allows",
        )
    _check_amounts(walk, served, routing.max_paths)
    if routes.stated is not None:
        _check_stated(walk, routes.stated)
    return walk.carried()


def _check_shape(network: Network, routes: Routes, found: Findings) -> None:
    data, first, paths = arrays_of(network), routes.first, routes.paths
    stated, count = routes.stated, len(first) - 1
    if count != len(data.terminals):
        problem = f"there are {count:,} routes for {counted(len(data.terminals), 'demand')}"
        place = min(count, len(data.terminals))
        if stated is not None:
            differs = np.flatnonzero(stated.terminals[:place] != data.terminals[:place])
            place = int(differs[0]) if len(differs) else place
        if 0 <= place <= count < len(data.terminals):
            problem += f": {route_name(network, place)} is missing"
        found.add(problem)
        return
    sound = first[0] == 0 and (np.diff(first) >= 0).all() and len(routes.amounts) == first[-1]
    if routes.served is not None:
        sound = sound and routes.served.dtype == bool and len(routes.served) == count
    if stated is not None:
        sound = sound and len(stated.terminals) == len(stated.demands) == count
        sound = sound and _well_formed(stated.nodes, first[-1])
    if not (sound and _well_formed(paths, first[-1])):
        found.add("the table of routes is malformed")


def _well_formed(lists: Paths, count: int) -> bool:
    return len(lists.start) == len(lists.stop) == count and bool(
        ((lists.start >= 0) & (lists.start <= lists.stop) & (lists.stop <= len(lists.arcs))).all()
    )


def _check_amounts(walk: Walk, served: Array, max_paths: int) -> None:
    network, found, amounts = walk.network, walk.found, walk.amounts
    demands, counts = Exact.of(walk.data.demands), np.diff(walk.routes.first)
    found.add_each(
        counts > max_paths,
        lambda i: f"{route_name(network, i)} has {counts[i]} paths, but max_paths is {max_paths}",
    )
    found.add_each(
        (counts > 0) & ~served, lambda i: f"{route_name(network, i)} is left out, but has a path"
    )
    found.add_each(
        ~amounts.above(0) & (demands.above(0)[walk.route] | amounts.nonzero()),
        lambda p: f"{walk.name(p)} carries {exact_text(amounts[p])}, which is not above 0",
    )
    carried = amounts.sum_by(walk.route, len(demands))
    _compare(walk, carried.where(served), "carries", demands.where(served), "demand")


def _check_stated(walk: Walk, stated: Stated) -> None:
    network, data, found = walk.network, walk.data, walk.found
    found.add_each(
        stated.terminals != data.terminals,
        lambda i: f"{route_name(network, i)} names another node as its terminal",
    )
    _compare(walk, Exact.of(stated.demands), "states", Exact.of(data.demands), "demand")
    if stated.values is not None:
        _compare(walk, Exact.of(stated.values), "is worth", Exact.of(data.worth), "value")
    listed = stated.nodes.stop - stated.nodes.start
    found.add_each(
        (listed != walk.lengths + 1) & ~(walk.idle & (listed == 0)),
        lambda p: (
            f"{walk.name(p)} lists {counted(listed[p], 'node')} "
            f"for {counted(walk.lengths[p], 'arc')}"
        ),
    )


def _compare(walk: Walk, stated: Exact, verb: str, true: Exact, noun: str) -> None:
    walk.found.add_each(
        (stated - true).nonzero(),
        lambda i: (
            f"{route_name(walk.network, i)} {verb} {exact_text(stated[i])}, "
            f"but its {noun} is {exact_text(true[i])}"
        ),
    )
