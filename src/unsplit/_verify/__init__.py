"""The checker. It shares no code with the algorithms, and trusts nothing that a routing says."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from unsplit._model.network import Network
from unsplit._model.numbers import Number
from unsplit._model.record import flow_of, routes_of
from unsplit._model.routing import Routing
from unsplit._verify.claims import check_figures, check_kinds, check_loads
from unsplit._verify.exact import Exact, plain
from unsplit._verify.findings import Findings
from unsplit._verify.flow import check_descent, check_flow, read_given
from unsplit._verify.ledger import Ledger
from unsplit._verify.promises import check_labels, check_promises
from unsplit._verify.routes import check_routes


@dataclass(frozen=True)
class Verification:
    """The figures of a sound routing, as the checker recomputed them. It is always truthy."""

    fits: bool
    max_overload: Number
    max_shortfall: Number
    cost: Number


def verify(net: Network, routing: Routing, flow: Any = None) -> Verification:
    """Check a routing against a network, in exact arithmetic.

    The paths, loads, cost, overload and `fits` are recomputed. The routing's fractional flow must
    be a flow, and the loads must keep both the stated guarantee and whatever the routing's method
    or objective promises. Lower bounds and optimality are the solver's claims: they must agree
    with the routes, but are not proved again.

    Args:
        net: The network to check against; `routing.network` is not consulted.
        flow: The flow that was rounded. The routing's own must then be this one, up to repaired
            noise and cancelled cycles.

    Raises:
        VerificationError: Its `problems` name the routes, arcs and nodes at fault.
    """
    given = None if flow is None else read_given(net, flow)
    found = Findings()
    check_kinds(routing, found)
    check_labels(routing, found)
    found.raise_any()

    stated_flow = Exact.of(flow_of(routing))
    by_routes = check_routes(net, routes_of(routing), routing.max_paths, found)
    by_flow = check_flow(net, stated_flow, found)
    found.raise_any()  # figures from broken routes or a broken flow would only mislead

    ledger = Ledger(net, by_routes, by_flow)
    if given is not None:
        check_descent(net, stated_flow, given, found)
    check_loads(routing, by_routes.arcs, ledger, found)
    check_figures(routing, ledger, found)
    check_promises(routing, ledger, found)
    found.raise_any()
    overload, shortfall = plain(ledger.overload.peak()), plain(ledger.shortfall.peak())
    return Verification(not (overload or shortfall), overload, shortfall, plain(ledger.cost))
