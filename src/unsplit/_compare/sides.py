"""One plan of a comparison: what holds of it on this network, and what the checker confirms."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unsplit._compare.purchases import NAMED, purchases_today, sites_today
from unsplit._formats.readers import route_tables, routing_json
from unsplit._model.arguments import account_of
from unsplit._model.errors import InputError, VerificationError
from unsplit._model.network import Network, arrays_of, counted, paid_of
from unsplit._model.numbers import Array, short_text
from unsplit._model.routing import Routing
from unsplit._model.routing.given import given_design, given_routing, priced
from unsplit._model.routing.record import (
    ARCS,
    DEPOTS,
    HUBS,
    built_of,
    each_measure,
    open_sites_of,
    own_notes_of,
    routes_of,
)
from unsplit._model.routing.routes import GIVEN
from unsplit._model.wording import in_measure, listing
from unsplit._stages.replanning import bought, standing
from unsplit._stages.replanning.changes import routes_differ
from unsplit._verify import verify

_LOSSES = {
    standing.GONE: "no path any more for",
    standing.BREAKS_A_RULE: "a rule is broken by",
    standing.NO_BACKUP: "no backup that holds for",
    standing.LACKING: "it lacks",
}
_PRICED = (
    "it lists no purchases, so its figures count what its routes need today, not what was bought"
)


class Side(NamedTuple):
    name: str
    routing: Routing
    """On this network, with only the routes that hold."""
    states: Array
    """By demand, as in `Remains`."""
    sites: Array
    """The nodes that the plan opens."""
    is_checked: bool
    """The checker has confirmed `routing`."""
    verdict: str
    findings: list[str]
    """What does not hold."""
    old_paths: dict[int, str]
    """In words, for the demands whose routes do not hold."""


def side_of(network: Network, plan: Any, name: str) -> Side:
    if isinstance(plan, str | os.PathLike):
        earlier = _read_as_start(Path(plan), network)
    elif isinstance(plan, Routing):
        earlier = plan
    else:
        cause = f"expected a Routing or its file, not {type(plan).__name__}"
        raise InputError(cause, name.lower())
    is_table = not isinstance(plan, Routing) and route_tables.is_table(Path(plan))
    account_of(network, None if is_table else earlier.objective).enforce()
    earlier_plans, purchases = bought.earlier_plans_of(earlier), None
    try:
        remains = standing.remains_of(network, earlier)
        if built_of(earlier) is not None:
            purchases = bought.in_routing(network, earlier)
    except InputError as error:
        raise InputError(f"plan {name} cannot be matched as a start: {error}") from None
    paid = purchases is not None and bought.given_as(network, purchases) is not None
    findings = []
    # The checker lets given routes buy more than they need, and so buy what is there again.
    if not (paid and earlier.method == GIVEN):
        try:
            return _as_written(network, plan, remains, name)
        except (InputError, VerificationError) as error:
            findings.append(f"as written, it does not hold here: {error}")
    if purchases is not None and paid:
        findings.append("its purchases are given as bought, so they are there and not in its cost")
        purchases = purchases._replace(items=[], arcs=[], names=[])
    if earlier_plans > len(paid_of(network)):
        made = f"it was made on top of {counted(earlier_plans, 'earlier plan')}"
        findings.append(f"{made}, whose purchases are missing unless they are given as bought")
    return _matched(network, earlier, remains, purchases, name, findings)


def _read_as_start(path: Path, network: Network) -> Routing:
    with warnings.catch_warnings():
        # Nothing is mended here, and the findings name those routes.
        warnings.filterwarnings("ignore", ".*of the start will be mended")
        return routing_json.read(path, network, as_start=True)


def _as_written(
    network: Network, plan: Routing | str | os.PathLike[str], remains: standing.Remains, name: str
) -> Side:
    routing = plan if isinstance(plan, Routing) else routing_json.read(Path(plan), network)
    verify(network, routing)
    routing = replace(routing, network=network)
    # The checker goes by position, so it cannot see that two like arcs or demands have swapped.
    if (arrays_of(network).has_size & routes_differ(remains.routes, routes_of(routing))).any():
        raise VerificationError("its arcs or demands are in another order")
    states = np.where(routing.served, standing.HOLDS, standing.LEFT_OUT)
    findings = [*(own_notes_of(routing) if routing.method == GIVEN else ()), *_overloads(routing)]
    return Side(name, routing, states, open_sites_of(routing), True, "checked", findings, {})


def _matched(
    network: Network,
    earlier: Routing,
    remains: standing.Remains,
    purchases: bought.Found | None,
    name: str,
    causes: list[str],
) -> Side:
    routing = given_routing(network, remains.routes)
    findings = [*causes, *_losses(network, remains)]
    if purchases is not None:
        built, lost = purchases_today(network, purchases)
        routing = given_design(routing, built)
        sites, idle = sites_today(routing, purchases.sites)
        findings += lost + idle
    else:
        if earlier.method == GIVEN:  # a table of routes does not say what it buys
            routing = priced(routing)
            findings += own_notes_of(routing)
            if routing.built:
                findings.append(_PRICED)
        sites = open_sites_of(routing)
    findings += [*remains.notes, *_overloads(routing)]
    holding = int(routing.served.sum())
    verdict = f"matched as a start; its figures, of the {counted(holding, 'route')} left, are"
    try:
        verify(network, routing)
    except (InputError, VerificationError) as error:
        is_checked, verdict = False, f"{verdict} NOT checked"
        findings.append(f"the checker refuses what is left: {error}")
    else:
        is_checked, verdict = True, f"{verdict} worked out again and checked"
    old_paths = _old_paths(remains)
    return Side(name, routing, remains.states, sites, is_checked, verdict, findings, old_paths)


def _losses(network: Network, remains: standing.Remains) -> list[str]:
    lines = []
    for state, words in _LOSSES.items():
        if demands := np.flatnonzero(remains.states == state).tolist():
            names = listing([network.demand_name(own) for own in demands[:NAMED]], len(demands))
            lines.append(f"{words} {counted(len(demands), 'demand')}: {names}")
    if remains.dropped:
        lines.append(f"it has {counted(remains.dropped, 'demand')} that this input lacks")
    return lines


def _overloads(routing: Routing) -> list[str]:
    network, labels = routing.network, arrays_of(routing.network).labels
    places = {
        ARCS: network.arc_name,
        DEPOTS: lambda node: f"depot {labels.text(node)}",
        HUBS: lambda node: f"hub {labels.text(node)}",
    }
    overloads = [
        (excess.at(row), place, int(rows.owner[row]), measure)
        for kind, place in places.items()
        for measure, rows in enumerate(each_measure(routing, kind))
        for excess in [rows.overload]
        for row in np.flatnonzero(excess.ints).tolist()
    ]
    overloads.sort(key=lambda own: -own[0])
    worst = [
        f"{place(owner)} by {short_text(excess)}{in_measure(network, measure)}"
        for excess, place, owner, measure in overloads[:NAMED]
    ]
    lines = [f"it overloads {listing(worst, len(overloads))}"] if overloads else []
    if routing.max_shortfall:
        lines.append(f"it misses a lower bound by {short_text(routing.max_shortfall)}")
    return lines


def _old_paths(remains: standing.Remains) -> dict[int, str]:
    lost = ~np.isin(remains.states, (standing.HOLDS, standing.LEFT_OUT, standing.LACKING))
    texts: dict[int, list[str]] = {}
    for path in remains.old_paths(np.flatnonzero(lost).tolist()):
        if not path.is_backup:
            texts.setdefault(path.demand, []).append(" > ".join(path.nodes))
    return {demand: "; ".join(own) for demand, own in texts.items()}
