"""A routing as tables for a spreadsheet: its routes, and what each arc carries."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from unsplit._formats.text.json_values import column_texts
from unsplit._formats.writers.spreadsheet import Sheet, decimal_text
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, ratio, times
from unsplit._model.routing import Routing
from unsplit._model.routing.obstacles import Obstacles
from unsplit._model.routing.record import flow_of, load_of, prices_of, routes_of
from unsplit._model.routing.routes import nodes_along
from unsplit._model.routing.summary import changed_demands

_MOST_OBSTACLES = 20


def routes_table(routing: Routing) -> Sheet:
    """A row for each path, and one for each demand that is left out."""
    data, names = arrays_of(routing.network), _names(routing)
    owner = np.repeat(
        np.arange(len(data.terminals)), np.diff(routes_of(routing).first) + ~routing.served
    )
    routed = routing.served[owner]
    columns = {
        "node": names[data.terminals[owner]].tolist(),
        "demand": _texts(data.demands.take(owner)),
    }
    for title, cells in _paths(routing, data.terminals[owner[routed]], names).items():
        column = np.full(len(owner), "0" if title in ("amount", "cost") else "", object)
        column[routed] = np.array(cells, object)
        columns[title] = column.tolist()
    if data.origins is not None:
        columns["origin"] = names[data.origins[owner]].tolist()
    by_demand = _service(routing) if routing.upper_bound is not None else {}
    if routing.changes:
        by_demand |= _changes(routing)
    columns |= {title: cells[owner].tolist() for title, cells in by_demand.items()}
    texts = ("arcs", "nodes", "served", "blocked_by", "changed", "arcs_before")
    return Sheet(columns, ("node", "source", "origin"), texts)


def arcs_table(routing: Routing) -> Sheet:
    data, load, names = arrays_of(routing.network), load_of(routing), _names(routing)
    scale = load.scale * data.capacity.scale
    carried = times(load.ints, data.capacity.scale)
    room = times(data.capacity.ints, load.scale)
    limits = zip(carried.tolist(), room.tolist(), data.limited.tolist(), strict=True)
    overload = Rationals(np.where(data.limited, np.maximum(carried - room, 0), 0), scale)
    columns = {
        "arc": list(map(str, range(len(load)))),
        "tail": names[data.tail].tolist(),
        "head": names[data.head].tolist(),
        "load": _texts(load),
        "capacity": np.where(data.limited, np.array(_texts(data.capacity), object), "").tolist(),
        "use": [_share(used, most) if limited and most else "" for used, most, limited in limits],
        "overload": _texts(overload),
        "lower": _texts(data.lower),
        "cost": _texts(data.cost),
        "flow": _texts(flow_of(routing)),
    }
    if prices := prices_of(routing):
        ints, scale = prices.by_arc.ints.tolist(), prices.by_arc.scale
        columns["dual_price"] = [_share(price, scale) if price else "0" for price in ints]
    if routing.upper_bound is not None:
        columns["blocks"] = _texts(Rationals(Obstacles.of(routing).counts[: len(load)]))
    return Sheet(columns, ("tail", "head"))


TABLES = {"routes": routes_table, "arcs": arcs_table}


def _paths(routing: Routing, ends: Array, names: Array) -> dict[str, list[str]]:
    routes, cost = routes_of(routing), arrays_of(routing.network).cost
    paths, amounts = routes.paths.packed(), routes.amounts
    nodes = nodes_along(routing.network, paths, ends)
    costs = paths.sums(cost.ints).astype(object) * amounts.ints.astype(object)
    return {
        "amount": _texts(amounts),
        "source": names[nodes.arcs[nodes.start]].tolist(),
        "cost": _texts(Rationals(costs, cost.scale * amounts.scale)),
        "arcs": [_spaced(paths.path(i).tolist()) for i in range(len(ends))],
        "nodes": [" > ".join(names[nodes.path(i)].tolist()) for i in range(len(ends))],
    }


def _service(routing: Routing) -> dict[str, Array]:
    obstacles = Obstacles.of(routing)
    blocked_by = np.full(len(routing.served), "", object)
    for i, demand in enumerate(obstacles.demands.tolist()):
        blocked_by[demand] = obstacles.words(i, _MOST_OBSTACLES)
    return {
        "served": np.where(routing.served, "true", "false"),
        "value": np.array(_texts(arrays_of(routing.network).worth), object),
        "blocked_by": blocked_by,
    }


def _changes(routing: Routing) -> dict[str, Array]:
    count = len(routing.served)
    changed, before = np.full(count, "no", object), np.full(count, "", object)
    for demand, kind, arcs in changed_demands(routing):
        changed[demand], before[demand] = kind, _spaced(arcs)
    return {"changed": changed, "arcs_before": before}


def _names(routing: Routing) -> Array:
    return np.array(list(map(str, routing.network.nodes.tolist())), object)


def _texts(column: Rationals) -> list[str]:
    return column_texts(column, decimal_text)


def _spaced(arcs: Iterable[int]) -> str:
    return " ".join(map(str, arcs))


def _share(part: int, whole: int) -> str:
    try:
        return f"{part / whole:.15g}"
    except OverflowError:
        return decimal_text(ratio(part, whole))
