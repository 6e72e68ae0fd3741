"""What the page's script reads: plain lists, with every amount exact."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, magnitude, times
from unsplit._model.routing import Routing
from unsplit._model.routing.obstacles import Obstacles
from unsplit._model.routing.record import depot_load_of, flow_by_origin_of, prices_of, routes_of
from unsplit._model.routing.summary import changed_demands, price_words
from unsplit._report import palette
from unsplit._report.amounts import Amounts
from unsplit._report.drawing import Drawing, fan_out, node_names

_SAFE_IN_JAVASCRIPT = 1 << 53
_GRID = 999_999
_MOST_ORIGIN_FLOWS = 200_000


def payload(routing: Routing, drawing: Drawing) -> dict[str, Any]:
    network, data, amounts = routing.network, arrays_of(routing.network), Amounts(routing)
    fan, scale = fan_out(network), amounts.scale
    x, y = _on_grid(drawing.square)
    prices, meaning = prices_of(routing), price_words(routing)
    obstacles = None if routing.served.all() else Obstacles.of(routing)
    return {
        "twoWay": data.two_way,
        "scale": str(scale),
        "costScale": str(data.cost.scale),
        "valueScale": str(data.worth.scale),
        "priceMeaning": f"A dual price is {meaning}. Prices are the solver’s, and not checked.",
        "exponent": amounts.exponent,
        "unit": amounts.unit,
        "shades": [shade._asdict() for shade in palette.SHADES],
        "comparisons": [dataclasses.asdict(comparison) for comparison in amounts.comparisons()],
        "nodes": {"name": node_names(network), "x": x, "y": y},
        "arcs": {
            "tail": data.tail.tolist(),
            "head": data.head.tolist(),
            "load": _exact(amounts.load),
            "flow": _exact(amounts.flow),
            "capacity": _exact(amounts.capacity),
            "lower": _exact(amounts.lower) if amounts.lower.any() else None,
            "cost": _exact(data.cost.ints),
            "price": _rough(prices.by_arc) if prices and meaning else None,
            "blocks": obstacles and obstacles.counts[: len(data.tail)].tolist(),
            "bend": fan.bend.round(4).tolist() if fan.bend.any() else None,
            "loadShade": _digits(amounts.shades(amounts.load)),
            "flowShade": _digits(amounts.shades(amounts.flow)),
            "limited": _digits(data.limited),
            "closed": _digits(data.closed),
            "opposed": _digits(fan.opposed),
            "backward": _digits(amounts.backward),
        },
        "depots": {
            "node": data.depots.tolist(),
            "supply": _exact(data.supply.over(scale)),
            "limited": _digits(data.supply_limited),
            "sent": _exact(depot_load_of(routing).over(scale)),
            "matter": data.supplies_matter,
        },
        "leftOut": _left_out(obstacles, len(data.tail)),
        "originFlows": _origin_flows(routing),
        "changes": changed_demands(routing),
        **_routes(routing, scale),
    }


def _left_out(obstacles: Obstacles | None, arc_count: int) -> dict[str, Any]:
    """Many demands have the same obstacles, so each set is given once."""
    if obstacles is None:
        return {"demand": [], "withRoom": []}
    cuts: dict[tuple[int, ...], int] = {}
    rows = (tuple(obstacles.rows.path(i).tolist()) for i in range(len(obstacles.demands)))
    return {
        "demand": obstacles.demands.tolist(),
        "withRoom": obstacles.demands[obstacles.has_room].tolist(),
        "cut": [cuts.setdefault(cut, len(cuts)) for cut in rows],
        "cuts": [
            {
                "arcs": [row for row in cut if row < arc_count],
                "depots": [row - arc_count for row in cut if row >= arc_count],
            }
            for cut in cuts
        ],
    }


def _origin_flows(routing: Routing) -> list[dict[str, Any]]:
    """Only for widths on the map, so in thousandths of each origin's largest."""
    flows = flow_by_origin_of(routing)
    if flows is None or len(flows.arcs) > _MOST_ORIGIN_FLOWS:
        return []
    found = []
    for node, start, stop in zip(flows.origins, flows.first, flows.first[1:], strict=False):
        amounts = np.abs(flows.flow.ints[start:stop])
        shares = times(amounts, 1000) // (magnitude(amounts) or 1)
        arcs = flows.arcs[start:stop].tolist()
        found.append({"node": int(node), "arcs": arcs, "amounts": shares.tolist()})
    return found


def _rough(column: Rationals) -> list[float]:
    return [float(f"{value:.6g}") or 0 for value in column.floats().clip(max=1e300).tolist()]


def _routes(routing: Routing, scale: int) -> dict[str, Any]:
    data, routes = arrays_of(routing.network), routes_of(routing)
    paths, amount = routes.paths.packed(), routes.amounts.over(scale)
    path_cost = paths.sums(data.cost.ints).astype(object) * amount.astype(object)
    cost = np.diff(np.append(0, np.cumsum(path_cost))[routes.first])
    return {
        "terminals": {
            "node": data.terminals.tolist(),
            "origin": None if data.origins is None else data.origins.tolist(),
            "demand": _exact(data.demands.over(scale)),
            "value": None if data.values is None else _exact(data.values.ints),
            "cost": _exact(cost),
            "first": routes.first.tolist(),
        },
        "paths": {
            "first": [0, *paths.stop.tolist()],
            "arcs": paths.arcs.tolist(),
            "amount": _exact(amount),
        },
    }


def _exact(ints: Array) -> list[int | str]:
    """Integers, as text where a JavaScript number would round them."""
    if magnitude(ints) < _SAFE_IN_JAVASCRIPT:
        return list(ints.tolist())
    return [n if abs(n) < _SAFE_IN_JAVASCRIPT else str(n) for n in ints.tolist()]


def _digits(small: Array) -> str:
    """One character for each value of 0 to 9."""
    return (small.astype(np.uint8) + ord("0")).tobytes().decode()


def _on_grid(points: Array) -> tuple[list[int], list[int]]:
    """Whole coordinates, with y running down as on a screen."""
    points = points / 4  # the span of two finite floats need not be finite
    x, y = points.real - points.real.min(), points.imag.max() - points.imag
    span = max(x.max(), y.max()) or 1
    across, down = (np.rint(axis / span * _GRID).astype(int).tolist() for axis in (x, y))
    return across, down
