"""Honest routings made by hand, with figures from plain Python arithmetic."""

import dataclasses
from fractions import Fraction

import numpy as np
import pytest

from unsplit import Guarantee, Routing, VerificationError, verify
from unsplit._model.network.values import read_column
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import FlowByOrigin, Routes


def column(values):
    return read_column(list(values), "values", signed=True).column


def refused(net, routing, named, **options):
    with pytest.raises(VerificationError) as caught:
        verify(net, routing, **options)
    assert named in "\n".join(caught.value.problems)


def by_origin(net, flows):
    """`flows[origin][arc]` is an amount."""
    origins = np.array([net.nodes.tolist().index(origin) for origin in flows])
    arcs = np.array([arc for flow in flows.values() for arc in flow])
    amounts = column(amount for flow in flows.values() for amount in flow.values())
    return FlowByOrigin(origins, np.cumsum([0, *map(len, flows.values())]), arcs, amounts)


def routes_of(shares):
    """`shares[i]` lists terminal i's `(amount, arcs)`."""
    flat = [share for route in shares for share in route]
    first = np.cumsum([0, *map(len, shares)])
    return Routes(first, Paths.from_lists([a for _, a in flat]), column(n for n, _ in flat))


def claimed(net, paths, flow, *, shares=None, backups=None, sent=(), guarantee=None, **changes):
    """A routing with true figures. `sent` pairs each depot's or hub's load with its limit."""
    demands, price = net.demands.tolist(), net.cost.tolist()
    shares = shares or [[(d, path)] for d, path in zip(demands, paths, strict=True)]
    load = [0] * len(price)
    spare = zip(demands, backups, strict=True) if backups else ()
    for amount, arcs in [*(share for route in shares for share in route), *spare]:
        for arc in arcs:
            load[arc] += amount
    flow = load if flow is None else flow
    limits = [*zip(load, net.capacity.tolist(), strict=True), *sent]
    overload = max([0, *(f - c for f, c in limits if c is not None)])
    shortfall = max([0, *(low - f for f, low in zip(load, net.lower.tolist(), strict=True))])
    cost, fits = sum(f * c for f, c in zip(load, price, strict=True)), not (overload or shortfall)
    largest = Fraction(max(demands, default=0), changes.get("max_paths", 1))
    routing = Routing(
        network=net,
        method="planar",
        objective=None,
        max_paths=1,
        fits=fits,
        max_overload=overload,
        max_shortfall=shortfall,
        cost=cost,
        fractional_cost=sum(abs(x) * c for x, c in zip(flow, price, strict=True)),
        guarantee=Guarantee(largest, **(guarantee or {})),
        status="fits" if fits else "overloaded",
        bound_on="cost",
        lower_bound=0,
        gap=1.0 if cost else 0.0,
        cost_bound=0,
        notes=(),
        _routes=routes_of(shares)._replace(backups=backups and Paths.from_lists(backups)),
        _flow=column(flow),
    )
    return dataclasses.replace(routing, **changes)
