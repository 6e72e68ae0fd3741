"""The stated fractional flow is a flow, and is the one that the user gave."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.network.values import check_length, read_column
from unsplit._model.numbers import exact_text, short_text
from unsplit._model.routing import Routing
from unsplit._model.routing.flow_dicts import from_flow_dict
from unsplit._model.routing.record import flow_by_origin_of, flow_of
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Carried
from unsplit._verify.origins import check_origin_flows

NOISE = Fraction(2, 10**6)
"""Of the total demand: twice what a user's flow may miss conservation by."""

ARC_NOISE = Fraction(1, 10**6)
"""Solvers' tolerances are absolute, so each arc may add this much at its ends."""


def check_flow(network: Network, routing: Routing, found: Findings) -> Carried:
    """Check the flow, and return what it carries. Under `serve` it may deliver less."""
    data, flow = arrays_of(network), Exact.of(flow_of(routing))
    partial = routing.objective == "serve"
    if len(flow) != len(data.tail):
        found.add(f"the flow has {len(flow):,} values for {counted(len(data.tail), 'arc')}")
        found.raise_any()
    if data.origins is not None:
        return check_origin_flows(network, flow, flow_by_origin_of(routing), partial, found)

    def on(arc: int) -> str:
        return f"the flow is {exact_text(flow[arc])} on {network.arc_name(arc)}"

    if not data.two_way:
        found.add_each((flow * -1).above(0), lambda arc: f"{on(arc)}, which is one-way")
    found.add_each(flow.nonzero() & data.closed, lambda arc: f"{on(arc)}, which is closed")

    made = _made(network, flow)
    demand = Exact.of(data.demands).sum_by(data.terminals, len(made))
    leaks = (made * -1).above(0) | (made - demand if partial else made).above(0)
    leaks[data.depots] = False
    found.add_each(
        leaks,
        lambda node: (
            f"the flow is not conserved at node {data.labels.text(node)}: "
            f"it is {exact_text(abs(made[node]))} {'short' if made[node] > 0 else 'over'}"
        ),
    )
    if data.closed_nodes.any():
        entered = abs(flow).sum_by(np.where(flow.above(0), data.head, data.tail), len(made))
        delivered = demand - made.where(~np.isin(np.arange(len(made)), data.depots))
        found.add_each(
            (entered - delivered).above(0) & data.closed_nodes,
            lambda node: f"the flow passes {data.labels.text(node)}, a closed node",
        )
    sent = made.take(data.depots)
    found.add_each(
        (sent * -1).above(0),
        lambda i: f"the flow ends at depot {data.labels.text(data.depots[i])}, which only sends",
    )
    return Carried(abs(flow), sent)


def _made(network: Network, flow: Exact) -> Exact:
    """At each node, the outflow and the demand less the inflow."""
    data, count = arrays_of(network), len(arrays_of(network).labels)
    demand = Exact.of(data.demands).sum_by(data.terminals, count)
    return flow.sum_by(data.tail, count) + demand - flow.sum_by(data.head, count)


def read_given(network: Network, flow: Any) -> Exact:
    if isinstance(flow, Mapping):
        return Exact.of(from_flow_dict(network, flow).column)
    column = read_column(flow, "flow", optional=True, signed=True).column
    check_length(len(column), "flow", len(arrays_of(network).tail), "tail")
    return Exact.of(column)


def check_descent(network: Network, flow: Exact, given: Exact, found: Findings) -> None:
    """`flow` is `given` less some cycles, up to noise.

    That is so when both put the same into each node, and no arc gained any flow: what was taken
    away is then a circulation along the given flow.
    """
    data = arrays_of(network)
    noise = NOISE * Exact.of(data.demands).sum()
    moved = abs(_made(network, given) - _made(network, flow))
    is_depot = np.zeros(len(data.labels), bool)
    is_depot[data.depots] = True
    degree = Exact(np.bincount(np.concatenate([data.tail, data.head]), minlength=len(is_depot)))
    leaks = (moved - degree * min(noise, ARC_NOISE)).above(noise) & ~is_depot
    found.add_each(leaks, lambda v: f"the input's flow leaks at node {data.labels.text(v)}")
    if leaks.any():
        return
    # A repair can gather on one arc the leaks of many nodes, and the specks on many arcs.
    specks = abs(given).where(~abs(given).above(noise))
    noise += moved.where(~is_depot).sum() + specks.sum()
    found.add_each(
        moved.above(noise),
        lambda v: f"depot {data.labels.text(v)} does not send what it sends in the input's flow",
    )
    forward = given.where(given.above(0))
    backward = given - forward
    found.add_each(
        (flow - forward).above(noise) | (backward - flow).above(noise),
        lambda arc: (
            f"the stated flow is not the input's: {network.arc_name(arc)} has "
            f"{short_text(flow[arc])}, and {short_text(given[arc])} in the input"
        ),
    )
