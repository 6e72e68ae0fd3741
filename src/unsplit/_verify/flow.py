"""The stated fractional flow is a flow, and is the one that the user gave."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.network.values import check_length, read_column
from unsplit._model.numbers import Array, Number, exact_text, short_text
from unsplit._model.routing import Routing
from unsplit._model.routing.flow_dicts import from_flow_dict
from unsplit._model.routing.record import flow_by_origin_of, flow_of
from unsplit._model.routing.routes import GIVEN
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Flow, level_criterion
from unsplit._verify.origins import check_origin_flows
from unsplit._verify.rows import Carried, Rows
from unsplit._verify.sites import is_optional

NOISE = Fraction(2, 10**6)
"""Of the total demand: twice what a user's flow may miss conservation by."""

ARC_NOISE = Fraction(1, 10**6)
"""Solvers' tolerances are absolute, so each arc may add this much at its ends."""


def is_of_paths(rows: Rows, routing: Routing) -> bool:
    """The flow is a sum over paths, which keeps neither their directions nor their origins."""
    is_solved = routing.objective is not None
    lacks_origins = rows.data.origins is not None and flow_by_origin_of(routing) is None
    is_plain = lacks_origins and routing.method in ("shortest-paths", "start")
    has_no_theorem = rows.has_measures or (is_solved and rows.data.has_route_rules)
    return routing.method in ("paths", GIVEN) or is_plain or has_no_theorem


def check_flow(rows: Rows, routing: Routing, load: Carried, found: Findings) -> Flow:
    """Check the flow, and return what it carries. It may deliver less of what may be left out."""
    data, flow = rows.data, Exact.of(flow_of(routing))
    partial = level_criterion(routing, data) == "unserved" or bool(is_optional(data).any())
    if len(flow) != len(data.tail):
        found.add(f"the flow has {len(flow):,} values for {counted(len(data.tail), 'arc')}")
        found.raise_any()
    if routing.method == GIVEN:
        _refuse(rows, flow, (flow - load.arcs).nonzero(), "not the given routes' load", found)
        return Flow(load)
    if is_of_paths(rows, routing):
        checked = _check_flow_of_paths(rows, flow, partial, found)
        return checked._replace(handling=_handling(rows, flow, routing.fractional_cost))
    if data.origins is not None:
        return check_origin_flows(rows.network, flow, flow_by_origin_of(routing), partial, found)
    return _check_single_flow(rows, flow, partial, found)


def _refuse(rows: Rows, flow: Exact, arcs: Array, why: str, found: Findings) -> None:
    found.add_each(
        arcs, lambda a: f"the flow is {exact_text(flow[a])} on {rows.name(a)}, which is {why}"
    )


def _check_flow_of_paths(rows: Rows, flow: Exact, partial: bool, found: Findings) -> Flow:
    """All that the sum shows: what must start and end at each node. Only arcs are carried."""
    data, count = rows.data, len(rows.data.labels)
    _refuse(rows, flow, (flow * -1).above(0), "below 0", found)
    _refuse(rows, flow, flow.nonzero() & data.closed, "closed", found)
    sizes = Exact.of(data.demands)
    has_backup = (rows.protect > 0) & (not data.has_shared_backups)
    sizes = sizes.where(rows.loading) + sizes.where(has_backup)
    origins = data.depots[:1].repeat(len(sizes)) if data.origins is None else data.origins
    starting, ending = sizes.sum_by(origins, count), sizes.sum_by(data.terminals, count)
    leaving, entering = flow.sum_by(data.tail, count), flow.sum_by(data.head, count)
    passing = leaving + entering - starting - ending
    leaks = passing.above(0) & data.closed_nodes
    if not partial:
        leaks |= (passing * -1).above(0)
    if not data.two_way:
        kept = entering - leaving
        leaks |= (kept - ending).above(0) | (kept * -1 - starting).above(0)
        leaks |= (kept - ending + starting).nonzero() & (not partial)
    leaks[rows.depots] = False
    found.add_each(leaks, lambda v: f"the flow is not conserved at node {data.labels.text(v)}")
    return Flow(Carried(flow, Exact.zeros(len(data.depots)), Exact.zeros(count)))


def _handling(rows: Rows, flow: Exact, stated_cost: Number) -> Fraction:
    """A sum over paths hides what passes a node, so the stated cost stands if it is possible."""
    data, handling = rows.data, rows.sites.handling
    if data.handling_cost is None:
        return Fraction(0)
    ends = (data.tail, data.head)[: 1 + data.two_way]
    most = sum((flow.priced(handling.take(end)) for end in ends), Fraction(0))
    on_arcs = flow.priced(rows.unit_cost.take(slice(rows.arc_count)))
    return min(max(stated_cost - on_arcs, Fraction(0)), most)


def _check_single_flow(rows: Rows, flow: Exact, partial: bool, found: Findings) -> Flow:
    network, data = rows.network, rows.data
    if not data.two_way:
        _refuse(rows, flow, (flow * -1).above(0), "one-way", found)
    _refuse(rows, flow, flow.nonzero() & data.closed, "closed", found)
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
    passing = Exact.zeros(len(made))
    if data.closed_nodes.any() or len(rows.hubs):
        entered = abs(flow).sum_by(np.where(flow.above(0), data.head, data.tail), len(made))
        passing = entered - demand + made.where(~np.isin(np.arange(len(made)), data.depots))
        found.add_each(
            passing.above(0) & data.closed_nodes,
            lambda node: f"the flow passes {data.labels.text(node)}, a closed node",
        )
        leaving = entered - demand + made
        passing = passing.where(~rows.sites.is_gated) + leaving.where(rows.sites.is_gated)
    sent = made.take(data.depots)
    found.add_each(
        (sent * -1).above(0),
        lambda i: f"the flow ends at depot {data.labels.text(data.depots[i])}, which only sends",
    )
    return Flow(Carried(abs(flow), sent, passing.where(passing.above(0))))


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
