"""What differs between two plans on one network."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unsplit._compare.sides import Side
from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Number
from unsplit._model.routing import Routing
from unsplit._model.routing.limits import largest_use
from unsplit._model.routing.record import (
    ARCS,
    all_loads_of,
    built_of,
    each_measure,
    loads_of,
    normal_loads_of,
    routes_of,
)
from unsplit._model.wording import in_measure
from unsplit._report.measures import module_words
from unsplit._stages.replanning.changes import routes_differ
from unsplit._stages.replanning.standing import HOLDS

USE = "Highest use"
_FIGURES: dict[str, Callable[[Routing], Number]] = {
    "Cost": lambda routing: routing.cost,
    "Routed demands": lambda routing: int(routing.served.sum()),
    "Routed value": lambda routing: routing.served_value,
    "Largest overload": lambda routing: routing.max_overload,
    "Total overload": lambda routing: routing.total_overload,
    USE: lambda routing: largest_use(all_loads_of(routing)),
}
_PARTS_OF_A_DESIGN: dict[str, Callable[[Routing], Number]] = {
    "Routing cost": lambda routing: routing.routing_cost,
    "Build cost": lambda routing: routing.build_cost,
    "Penalties": lambda routing: routing.penalty_cost,
}


class Difference(NamedTuple):
    """A load or a count of purchases, on an arc or else at a site."""

    arc: int | None
    node: int | None
    what: str
    a: Number
    b: Number


class Differences(NamedTuple):
    sides: tuple[Side, Side]
    figures: dict[str, tuple[Number, Number]]
    demands: tuple[int, ...]
    loads: list[Difference]
    purchases: list[Difference]

    @property
    def network(self) -> Network:
        return self.sides[0].routing.network


def differences_of(a: Side, b: Side) -> Differences:
    return Differences((a, b), _figures(a, b), _demands(a, b), _loads(a, b), _purchases(a, b))


def _figures(a: Side, b: Side) -> dict[str, tuple[Number, Number]]:
    buys = any(built_of(side.routing) is not None for side in (a, b))
    figures = _FIGURES | _PARTS_OF_A_DESIGN if buys else _FIGURES
    return {name: (figure(a.routing), figure(b.routing)) for name, figure in figures.items()}


def _demands(a: Side, b: Side) -> tuple[int, ...]:
    """As for a start, a demand with the same paths is the same, whatever their amounts."""
    differs = (a.states != b.states) | routes_differ(routes_of(a.routing), routes_of(b.routing))
    for demand in a.old_paths.keys() & b.old_paths.keys():
        differs[demand] |= a.old_paths[demand] != b.old_paths[demand]
    return tuple(np.flatnonzero(differs).tolist())


def change_of(a: Side, b: Side, demand: int) -> str:
    states = [f"{own.name}: {own.states[demand]}" for own in (a, b) if own.states[demand] != HOLDS]
    return "; ".join(states) or "moved"


def _loads(a: Side, b: Side) -> list[Difference]:
    """In each measure, the largest change first."""
    network, views, rows = a.routing.network, {"load": normal_loads_of}, []
    if arrays_of(network).has_shared_backups:
        views["need"] = loads_of
    for name, view in views.items():
        pairs = zip(*(each_measure(side.routing, ARCS, view) for side in (a, b)), strict=True)
        for measure, (one, other) in enumerate(pairs):
            change, what = other.load.minus(one.load).ints, name + in_measure(network, measure)
            arcs = np.flatnonzero(change)
            for arc in arcs[np.argsort(-abs(change[arcs]), kind="stable")].tolist():
                rows.append(Difference(arc, None, what, one.load.at(arc), other.load.at(arc)))
    return rows


def _purchases(a: Side, b: Side) -> list[Difference]:
    network, one, other = a.routing.network, _counts(a.routing), _counts(b.routing)
    rows = []
    for key in sorted(one.keys() | other.keys(), key=lambda key: (key[0], key[1] is not None, key)):
        if one.get(key) != other.get(key):
            arc, kind = key
            what = "fixed cost" if kind is None else f"module of {module_words(network, kind)}"
            rows.append(Difference(arc, None, what, one.get(key, 0), other.get(key, 0)))
    for node in np.setxor1d(a.sites, b.sites).tolist():
        rows.append(Difference(None, node, "site", int(node in a.sites), int(node in b.sites)))
    return rows


def _counts(routing: Routing) -> dict[tuple[int, int | None], int]:
    """By arc and kind. A duplex link goes by its first arc, whichever direction is the busier."""
    opposite = arrays_of(routing.network).duplex_opposite
    counts: dict[tuple[int, int | None], int] = {}
    for own in routing.built:
        key = min(own.arc, int(opposite[own.arc])), own.kind
        counts[key] = counts.get(key, 0) + own.count
    return counts
