"""A routing as tables: its routes, what each arc, hub and site carries, and what it buys."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from unsplit._explain.obstacles import Obstacles
from unsplit._explain.summary import changed_demands, summary_rows
from unsplit._formats.text.json_values import column_texts
from unsplit._formats.writers.spreadsheet import Sheet, data_frame, decimal_text
from unsplit._model.arguments import account_of, check_shape
from unsplit._model.errors import InputError
from unsplit._model.network import arrays_of
from unsplit._model.network.arrays import Limit
from unsplit._model.network.modules import ArcNames
from unsplit._model.numbers import Array, Rationals, ratio, times
from unsplit._model.option_names import option
from unsplit._model.paths import Paths
from unsplit._model.routing.binding import Binding, binding, have_one_capacity, in_measures
from unsplit._model.routing.in_failures import failure_names
from unsplit._model.routing.limits import Filling
from unsplit._model.routing.record import (
    ARCS,
    HUBS,
    Record,
    binding_of,
    breakdown_of,
    built_of,
    each_measure,
    flow_of,
    handled_of,
    loads_of,
    may_leave_out,
    normal_loads_of,
    open_sites_of,
    peaks_of,
    penalties_of,
    prices_of,
    routes_of,
    sites_cost_of,
    sites_of,
)
from unsplit._model.routing.routes import nodes_along, path_nodes
from unsplit._model.routing.site_loads import site_fillings
from unsplit._model.routing.sites import counted_nodes, handled, last_sites

_MOST_OBSTACLES = 20
_LABELS = ("node", "source", "origin", "tail", "head", "site", "destination", "next_node")
_LABELS_OF_MOVES = ("fullest_tail", "fullest_head")
_TEXTS = (
    *("id", "arcs", "arc_ids", "nodes", "served", "blocked_by", "pinned", "what"),
    *("binding_measure", "worst_failure", "open", "forced", "arc_id"),
    *("changed", "arcs_before", "nodes_before", "backup_arcs", "backup_arc_ids", "backup_nodes"),
    *("backup_arcs_before", "backup_nodes_before"),
)
_RELEASED = "node demand amount source cost arcs nodes origin served value blocked_by changed"
_FIRST = (*_RELEASED.split(), "arcs_before", "id")
"""The order of the routes' first columns, which programs may read by position."""

Columns = dict[str, list[Any]]


def table_of(routing: Record, name: str) -> Sheet:
    if not isinstance(name, str) or name not in TABLES:
        raise InputError(f"{name!r:.40} is unknown; choose from {', '.join(TABLES)}", "table")
    labels = (*_LABELS, *_LABELS_OF_MOVES)
    return Sheet(TABLES[name](routing), labels, _TEXTS, ("use", "use_in_failure"), rounds=True)


def frame_of(routing: Record, name: str) -> Any:
    """`Routing.to_frame`."""
    check_shape(routing)
    return data_frame(table_of(routing, name))


def workbook_of(routing: Record) -> dict[str, Sheet]:
    """Each table that applies, and the summary."""
    applies = {"built": built_of(routing) is not None, "hubs": bool(routing.transit_load)}
    applies["load_plan"] = routing.network.in_tree
    applies["moves"] = routing.changes is not None and routing.changes.breaks is not None
    applies["sites"] = bool(len(sites_of(routing)))
    sheets = {name: table_of(routing, name) for name in TABLES if applies.get(name, True)}
    rows = dict.fromkeys(row for row in summary_rows(routing) if row[0] != "Not used")
    account = account_of(routing.network, routing.objective)
    rows |= dict.fromkeys([("Not used", account.line(200)), ("Options", account.flags())])
    items, texts = zip(*(row for row in rows if row[1]), strict=True)
    figures = {
        "Cost": routing.cost,
        "Served": routing.served_value,
        "Budget": routing.build_cost,
        "Sites": sites_cost_of(routing),
        "Built": routing.build_cost - sites_cost_of(routing),
    }
    values = [decimal_text(figures[item]) if item in figures else "" for item in items]
    columns = {"item": list(items), "result": list(texts), "value": values}
    summary = Sheet(columns, texts=("item", "result"), rounds=True, is_prose=True)
    return sheets | {"summary": summary}


def _routes(routing: Record) -> Columns:
    """A row for each path, and one for each demand that is left out."""
    data, routes, labels = arrays_of(routing.network), routes_of(routing), routing.network.nodes
    owner = np.repeat(np.arange(len(data.terminals)), np.diff(routes.first) + ~routing.served)
    routed = routing.served[owner]
    by_demand: Columns = {"node": labels[data.terminals].tolist(), "demand": _texts(data.demands)}
    if data.origins is not None:
        by_demand["origin"] = labels[data.origins].tolist()
    if data.demand_ids is not None:
        by_demand["id"] = data.demand_ids
    if may_leave_out(routing):
        by_demand |= _service(routing)
    if routing.changes:
        by_demand |= _changes(routing)
    by_path = _paths(routing, routes.paths, owner[routed], routes.amounts)
    if len(sites_of(routing)):
        sites = last_sites(routing.network, routes)
        pairs = zip(sites.tolist(), labels[sites].tolist(), strict=True)
        by_path["site"] = ["" if site < 0 else label for site, label in pairs]
    columns = {}
    for title, cells in ({"amount": _texts(routes.amounts)} | by_path).items():
        rest, own = "0" if title in ("amount", "cost") else "", iter(cells)
        columns[title] = [next(own) if is_routed else rest for is_routed in routed.tolist()]
        if limit := {"delay": data.max_delay, "hops": data.max_hops}.get(title):
            columns[f"max_{title}"] = _limits(limit.take(owner))
    if data.pinned is not None:
        by_demand["pinned"] = _flags(data.pinned.is_pinned)
    if data.protect is not None:
        by_demand |= _backups(routing)
    for name, alone in zip(data.measures, data.by_measure, strict=False):
        by_demand[f"demand:{name}"] = _texts(alone.demands)
    owners = owner.tolist()
    columns |= {title: [cells[i] for i in owners] for title, cells in by_demand.items()}
    return {title: columns[title] for title in (*_FIRST, *columns) if title in columns}


def _paths(routing: Record, paths: Paths, demands: Array, amounts: Rationals) -> Columns:
    data, names, paths = arrays_of(routing.network), _names(routing), paths.packed()
    nodes, each = nodes_along(routing.network, paths, data.terminals[demands]), range(len(demands))
    columns: Columns = {
        "source": routing.network.nodes[nodes.arcs[nodes.start]].tolist(),
        "cost": _texts(_product(_unit_costs(routing, paths, demands), amounts)),
        "arcs": [_spaced(paths.path(i).tolist()) for i in each],
        "nodes": [" > ".join(names[nodes.path(i)].tolist()) for i in each],
    }
    if data.arc_ids is not None:
        ids = np.array(list(map(ArcNames(data).name, range(len(data.tail)))), object)
        columns["arc_ids"] = [", ".join(ids[paths.path(i)].tolist()) for i in each]
    if data.delay is not None:
        columns["delay"] = _texts(Rationals(paths.sums(data.delay.ints), data.delay.scale))
    if data.delay is not None or data.has_route_rules:
        columns["hops"] = _texts(Rationals(paths.lengths))
    return columns


def _unit_costs(routing: Record, paths: Paths, demands: Array) -> Rationals:
    """By path: what each unit pays on its arcs, and for handling."""
    data = arrays_of(routing.network)
    on_arcs = Rationals(paths.sums(data.cost.ints), data.cost.scale)
    if data.handling_cost is None:
        return on_arcs
    nodes = counted_nodes(routing.network, paths, demands).packed()
    rates = data.handling_cost.values
    return on_arcs.minus(Rationals(-nodes.sums(rates.ints), rates.scale))


def _backups(routing: Record) -> Columns:
    data, backups = arrays_of(routing.network), routes_of(routing).backups
    backups = backups or Paths.empty(len(data.terminals))
    has = (backups.lengths > 0).tolist()
    paid = Rationals(np.zeros(len(has), np.int64)) if data.has_shared_backups else data.demands
    columns = {
        f"backup_{title}": [cell if own else "" for cell, own in zip(cells, has, strict=True)]
        for title, cells in _paths(routing, backups, np.arange(len(has)), paid).items()
        if title != "source"
    }
    if data.max_backup_delay is not None:
        in_force = _limits(data.backup_delay or data.max_backup_delay.limit)
        # A blank would mean the route's limit, as it does in the input.
        columns["max_backup_delay"] = [
            (cell or "inf") if own else "" for cell, own in zip(in_force, has, strict=True)
        ]
    return columns


def _service(routing: Record) -> Columns:
    obstacles, blocked_by = Obstacles.of(routing), [""] * len(routing.served)
    for i, demand in enumerate(obstacles.demands.tolist()):
        blocked_by[demand] = obstacles.words(i, _MOST_OBSTACLES)
        if obstacles.caveat and len(obstacles.rows.path(i)):
            blocked_by[demand] += f"; too full{obstacles.caveat}, though maybe not in others"
    columns: Columns = {
        "served": _flags(routing.served),
        "value": _texts(arrays_of(routing.network).worth),
        "blocked_by": blocked_by,
    }
    if penalty := penalties_of(routing):
        columns["penalty"] = _limits(penalty._replace(limited=penalty.limited & ~routing.served))
    return columns


def _changes(routing: Record) -> Columns:
    count, names = len(routing.served), _names(routing)
    changed, arcs_before, nodes_before = ["no"] * count, [""] * count, [""] * count
    for demand, kind, arcs in changed_demands(routing):
        changed[demand], arcs_before[demand] = kind, _spaced(arcs)
        old = _old_paths(routing, demand, np.array(arcs, np.int64))
        nodes_before[demand] = "; ".join(" > ".join(names[nodes].tolist()) for nodes in old)
    for demand, paths in _mended_paths(routing).items():
        nodes_before[demand] = "; ".join(paths)
    return {"changed": changed, "arcs_before": arcs_before, "nodes_before": nodes_before}


def _mended_paths(routing: Record) -> dict[int, list[str]]:
    changes, count = routing.changes, len(routing.served)
    assert changes is not None
    paths: dict[int, list[str]] = {demand: [] for demand in changes.mended if 0 <= demand < count}
    for path in changes.old_paths or ():
        if path.demand in paths and not path.is_backup:
            paths[path.demand].append(" > ".join(path.nodes))
    return paths


def _old_paths(routing: Record, demand: int, arcs: Array) -> list[Array]:
    """The nodes of a demand's paths, whose arcs lie end to end. A file may state any arcs."""
    data = arrays_of(routing.network)
    end = data.terminals[demand]
    if not ((arcs >= 0) & (arcs < len(data.tail))).all():
        return []
    stops = np.flatnonzero((data.head[arcs] == end) | (data.tail[arcs] == end)) + 1
    paths = (path_nodes(routing.network, own, end) for own in np.split(arcs, stops) if len(own))
    return [nodes for nodes in paths if nodes.max() < len(data.labels)]


def _arcs(routing: Record) -> Columns:
    data = arrays_of(routing.network)
    columns = _ends(routing, np.arange(len(data.tail))) | _loads(routing, ARCS)
    columns |= {"lower": _texts(data.lower), "cost": _texts(data.cost)}
    columns["flow"] = _texts(flow_of(routing))
    if prices := prices_of(routing):
        ints, scale = prices.by_arc.ints.tolist(), prices.by_arc.scale
        columns["dual_price"] = [_share(price, scale) if price else "0" for price in ints]
    if may_leave_out(routing):
        obstacles = Obstacles.of(routing)
        columns["blocks"] = _texts(Rationals(obstacles.counts[: len(data.tail)]))
        if obstacles.extent:
            columns["blocks_among"] = [str(obstacles.is_known.sum())] * len(data.tail)
    if data.arc_ids is not None:
        columns["id"] = data.arc_ids
    if data.delay is not None:
        columns["delay"] = _texts(data.delay)
    if built_of(routing) is not None:
        costs: list[Any] = [0] * len(data.tail)
        for own in routing.built:
            costs[own.arc] += own.cost
        columns["installed"] = _limits(data.installed)
        columns["build_cost"] = list(map(decimal_text, costs))
    return columns | _needs(routing, ARCS) | _by_measure(routing, ARCS)


def _built(routing: Record) -> Columns:
    """A row for each purchase, with how full its arc is once all are made."""
    data, built = arrays_of(routing.network), routing.built
    arcs = np.array([own.arc for own in built], np.int64)
    columns = _ends(routing, arcs)
    if data.arc_ids is not None:
        columns["id"] = [data.arc_ids[own.arc] for own in built]
    sizes = [] if data.modules is None else _texts(data.modules.capacity)
    columns |= {
        "what": ["fixed cost" if own.kind is None else "module" for own in built],
        "count": [str(own.count) for own in built],
        "module_capacity": ["" if own.kind is None else sizes[own.kind] for own in built],
        "added": [decimal_text(own.capacity) for own in built],
        "cost": [decimal_text(own.cost) for own in built],
    }
    loads = _loads(routing, ARCS)
    columns |= {key: [loads[key][arc] for arc in arcs] for key in ("load", "capacity", "use")}
    for title, cells in _needs(routing, ARCS).items():
        columns[title] = [cells[arc] for arc in arcs]
    if data.measures:
        names = _binding_measures(routing, binding_of(routing, ARCS))
        columns["binding_measure"] = [names[arc] for arc in arcs]
    each = each_measure(routing, ARCS, normal_loads_of)
    for name, rows in zip(data.measures, each, strict=False):
        columns[f"capacity:{name}"] = _limits(Limit(rows.capacity, rows.limited).take(arcs))
    return columns


def _hubs(routing: Record) -> Columns:
    nodes = routing.network.nodes[arrays_of(routing.network).hubs]
    columns = {"node": nodes.tolist()} | _loads(routing, HUBS)
    return columns | _needs(routing, HUBS) | _by_measure(routing, HUBS)


def _sites(routing: Record) -> Columns:
    """A row for each site, open or not, with what is paid there."""
    network, data, sites = routing.network, arrays_of(routing.network), sites_of(routing)
    normal, needs = site_fillings(routing, normal_loads_of), binding(site_fillings(routing))
    load, is_open = handled_of(routing).load.take(sites), np.isin(sites, open_sites_of(routing))
    fixed = _product(_at(data.site_cost, sites), Rationals(is_open.astype(np.int64)))
    handling = _product(_at(data.handling_cost, sites), load)
    columns: Columns = {
        "site": network.nodes[sites].tolist(),
        "open": _flags(is_open),
        "forced": _flags(np.zeros_like(is_open) if data.open is None else data.open[sites] != 0),
        "load": _texts(load),
        "capacity": _limits(Limit(normal[0].capacity, normal[0].limited)),
        "use": _uses(in_measures(normal, needs.measure)),
        "overload": _texts(needs.rows.overload),
        "fixed_cost": _texts(fixed),
        "handling_cost": _texts(handling),
        "customers": _texts(Rationals(_customers(routing)[sites])),
    }
    is_depot = np.isin(sites, data.depots)
    if (is_depot & (normal[0].load.minus(load).ints != 0)).any():
        columns["supplied"] = _limits(Limit(normal[0].load, is_depot))
    for title, cells in _needs(routing, HUBS).items():
        by_hub = dict(zip(data.hubs.tolist(), cells, strict=True))
        columns[title] = [by_hub.get(site, "") for site in sites.tolist()]
    if data.measures:
        columns["binding_measure"] = _binding_measures(routing, needs)
    for measure, name in enumerate(data.measures):
        by_node = handled(network, routes_of(routing), measure).load
        columns[f"load:{name}"] = _texts(by_node.take(sites))
    return columns | _capacities(routing, normal)


def _customers(routing: Record) -> Array:
    """By node: how many terminals have it as the site of a route."""
    data, routes = arrays_of(routing.network), routes_of(routing)
    sites, ends = last_sites(routing.network, routes), data.terminals.repeat(np.diff(routes.first))
    pairs = np.unique(np.stack([sites, ends])[:, sites >= 0], axis=1)
    return np.bincount(pairs[0], minlength=len(data.labels))


def _load_plan(routing: Record) -> Columns:
    """A row for each node and destination, with the arc that the routes take next.

    Demands of size 0 need not follow the tree, so they are not in it.
    """
    data, routes, labels = arrays_of(routing.network), routes_of(routing), routing.network.nodes
    if not data.in_tree:
        raise InputError(f"there is a load plan only for a network with {option('in_tree')}")
    owner = np.repeat(np.arange(len(data.terminals)), np.diff(routes.first))
    paths = routes.paths.only(data.has_size[owner]).packed()
    nodes = nodes_along(routing.network, paths, data.terminals[owner])
    path = np.arange(len(owner)).repeat(paths.lengths)
    place = nodes.start[path] + np.arange(len(path)) - paths.start[path]
    steps = [nodes.arcs[place], data.terminals[owner[path]], nodes.arcs[place + 1], paths.arcs]
    (node, destination, following, arc), row = np.unique(steps, axis=1, return_inverse=True)

    def freight(by_path: Rationals) -> list[str]:
        sums = np.zeros(len(arc), object)
        np.add.at(sums, row, by_path.ints[path].astype(object))
        return _texts(Rationals(sums, by_path.scale))

    columns: Columns = {
        "node": labels[node].tolist(),
        "destination": labels[destination].tolist(),
        "next_node": labels[following].tolist(),
        "arc": list(map(str, arc.tolist())),
        "load": freight(routes.amounts),
        "demands": _texts(Rationals(np.bincount(row, minlength=len(arc)))),
    }
    if data.arc_ids is not None:
        columns["arc_id"] = [data.arc_ids[own] for own in arc.tolist()]
    for measure, (name, alone) in enumerate(zip(data.measures, data.by_measure, strict=False)):
        columns[f"load:{name}"] = freight(alone.demands.take(owner) if measure else routes.amounts)
    return columns


def _moves(routing: Record) -> Columns:
    """A row for each change, in the order in which to make them."""
    from unsplit._model.routing.moves import moves_of, old_paths_of

    data, labels, routes = arrays_of(routing.network), routing.network.nodes, routes_of(routing)
    moves, old = moves_of(routing).moves, old_paths_of(routing)
    demands = [move.demand for move in moves]
    which, kinds = np.array(demands, np.int64), {i: kind for i, kind, _ in changed_demands(routing)}
    columns: Columns = {
        "step": [str(step) for step in range(1, len(moves) + 1)],
        "demand_index": list(map(str, demands)),
        "id": [data.demand_ids[i] if data.demand_ids else "" for i in demands],
        "changed": [kinds[i] for i in demands],
    }
    if data.origins is not None:
        columns["origin"] = labels[data.origins[which]].tolist()
    columns["node"] = labels[data.terminals[which]].tolist()
    routed = which[np.diff(routes.first)[which] > 0]
    legs = {"": (routed, routes.paths.select(routes.first[routed]))}
    if data.protect is not None:
        backups = routes.backups or Paths.empty(len(data.terminals))
        protected = which[backups.lengths[which] > 0]
        legs["backup_"] = protected, backups.select(protected)
    for prefix, (owners, paths) in legs.items():
        before = [old.get((i, bool(prefix))) for i in demands]
        after = _paths(routing, paths, owners, data.demands.take(owners))
        nodes, arcs = (dict(zip(owners.tolist(), after[k], strict=True)) for k in ("nodes", "arcs"))
        columns[f"{prefix}nodes_before"] = [" > ".join(own.nodes) if own else "" for own in before]
        columns[f"{prefix}nodes"] = [nodes.get(i, "") for i in demands]
        columns[f"{prefix}arcs_before"] = [_spaced(own.arcs) if own else "" for own in before]
        columns[f"{prefix}arcs"] = [arcs.get(i, "") for i in demands]
    columns["break_at_step"] = [str(move.break_at or "") for move in moves]
    fullest = [move.fullest_arc for move in moves]
    ends = _ends(routing, np.array([arc or 0 for arc in fullest], np.int64))
    ends = {f"fullest_{title}": cells for title, cells in ends.items()}
    for title, cells in (ends | {"use": [f"{move.use:.15g}" for move in moves]}).items():
        columns[title] = ["" if arc is None else c for arc, c in zip(fullest, cells, strict=True)]
    return columns


TABLES: dict[str, Callable[[Record], Columns]] = {
    "routes": _routes,
    "arcs": _arcs,
    "built": _built,
    "hubs": _hubs,
    "sites": _sites,
    "load_plan": _load_plan,
    "moves": _moves,
}


def _ends(routing: Record, arcs: Array) -> Columns:
    data, labels = arrays_of(routing.network), routing.network.nodes
    return {
        "arc": list(map(str, arcs.tolist())),
        "tail": labels[data.tail[arcs]].tolist(),
        "head": labels[data.head[arcs]].tolist(),
    }


def _loads(routing: Record, kind: int) -> Columns:
    """The load and capacity in the first measure; the use and overload in the one that binds."""
    first, fullest = normal_loads_of(routing)[kind], binding_of(routing, kind)
    return {
        "load": _texts(first.load),
        "capacity": _limits(Limit(first.capacity, first.limited)),
        "use": _uses(breakdown_of(routing, kind, fullest.measure).normal),
        "overload": _texts(fullest.rows.overload),
    }


def _needs(routing: Record, kind: int) -> Columns:
    """Under headroom and shared backups. The measures are as in `_loads`."""
    data, first, columns = arrays_of(routing.network), loads_of(routing)[kind], {}
    if data.max_use != 1:
        columns["usable_capacity"] = _limits(Limit(first.capacity, first.limited))
    if data.has_shared_backups:
        _, in_failure, failures = breakdown_of(routing, kind, binding_of(routing, kind).measure)
        columns["need"] = _texts(first.load)
        columns["worst_failure"] = failure_names(data, failures)
        columns["load_in_failure"] = _texts(peaks_of(routing, kind).load)
        columns["use_in_failure"] = _uses(in_failure)
    return columns


def _uses(rows: Filling) -> list[str]:
    carried = times(rows.load.ints, rows.capacity.scale)
    room = times(rows.capacity.ints, rows.load.scale)
    limits = zip(carried.tolist(), room.tolist(), rows.limited.tolist(), strict=True)
    return [_share(used, most) if limited and most else "" for used, most, limited in limits]


def _by_measure(routing: Record, kind: int) -> Columns:
    """They come last, as there may be thousands."""
    if not (names := routing.network.measures):
        return {}
    each = dict(zip(names, each_measure(routing, kind, normal_loads_of), strict=True))
    columns = {"binding_measure": _binding_measures(routing, binding_of(routing, kind))}
    columns |= {f"load:{name}": _texts(rows.load) for name, rows in each.items()}
    if arrays_of(routing.network).has_shared_backups:
        for name, rows in zip(names, each_measure(routing, kind), strict=True):
            columns[f"need:{name}"] = _texts(rows.load)
    return columns | _capacities(routing, list(each.values()))


def _capacities(routing: Record, each: list[Filling]) -> Columns:
    """In each measure, if they differ."""
    if have_one_capacity(each):
        return {}
    pairs = zip(routing.network.measures, each, strict=True)
    return {f"capacity:{name}": _limits(Limit(own.capacity, own.limited)) for name, own in pairs}


def _binding_measures(routing: Record, fullest: Binding) -> list[str]:
    names = np.array(routing.network.measures, object)
    return list(np.where(fullest.binds, names[fullest.measure], "").tolist())


def _at(charge: Limit | None, nodes: Array) -> Rationals:
    return charge.values.take(nodes) if charge else Rationals(np.zeros(len(nodes), np.int64))


def _product(one: Rationals, other: Rationals) -> Rationals:
    return Rationals(one.ints.astype(object) * other.ints.astype(object), one.scale * other.scale)


def _flags(flags: Array) -> list[str]:
    return list(np.where(flags, "true", "false").tolist())


def _names(routing: Record) -> Array:
    return np.array(list(map(str, routing.network.nodes.tolist())), object)


def _texts(column: Rationals) -> list[str]:
    return column_texts(column, decimal_text)


def _limits(limit: Limit) -> list[str]:
    return list(np.where(limit.limited, np.array(_texts(limit.values), object), "").tolist())


def _spaced(arcs: Iterable[int]) -> str:
    return " ".join(map(str, arcs))


def _share(part: int, whole: int) -> str:
    try:
        return f"{part / whole:.15g}"
    except OverflowError:
        return decimal_text(ratio(part, whole))
