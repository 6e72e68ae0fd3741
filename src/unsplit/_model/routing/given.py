"""Routes that come from elsewhere, as a routing that claims nothing but its own figures."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.guarantee import Guarantee
from unsplit._model.network import Network, arrays_of, counted, with_arrays
from unsplit._model.numbers import Number, Rationals, dot, ratio, simplest
from unsplit._model.objectives.refusals import check_combination
from unsplit._model.problem.row_cost import cost_of_load
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import Built, cheapest_built, cost_by_the_unit
from unsplit._model.routing.record import (
    ARCS,
    all_loads_of,
    each_measure,
    handling_cost_of,
    load_of,
)
from unsplit._model.routing.routes import GIVEN, Routes
from unsplit._model.wording import listing

_NAMED = 3


def given_routing(network: Network, routes: Routes) -> Routing:
    """The routes with their figures, where nothing is bought. The flow is their own load."""
    data, routing = arrays_of(network), unclaimed(network, routes)
    load, serves = load_of(routing), routes.served is not None
    cost = simplest(_cost_of(load, data.cost) + handling_cost_of(routing))
    most = int(np.diff(routes.first).max(initial=1))
    routing = replace(
        routing,
        objective="serve" if serves else "fit",
        max_paths=most,
        max_shortfall=data.lower.minus(load).max(),
        fractional_cost=cost,
        guarantee=Guarantee(Rationals(data.demands.ints, data.demands.scale * most).max()),
        _routes=routes._replace(load=load),
        _flow=load,
    )
    return _with_standing(routing, cost, serves)


def given_design(routing: Routing, built: Built) -> Routing:
    """Given routes with these purchases, at the cost that `design` counts."""
    data, load, handling = arrays_of(routing.network), load_of(routing), handling_cost_of(routing)
    linear = simplest(_cost_of(load, cost_of_load(data, buying=True)) + handling)
    design = replace(routing, objective="design", fractional_cost=linear, _built=built)
    cost = cost_by_the_unit(data, load) + handling + design.build_cost + design.penalty_cost
    is_settled = routing.served if data.penalty is None else routing.served | data.penalty.limited
    return _with_standing(design, simplest(cost), data.budget is not None or not is_settled.all())


def cheapest_design(routing: Routing) -> Routing:
    """Given routes with the cheapest purchases that hold them."""
    network, needs = routing.network, [own.load for own in each_measure(routing, ARCS)]
    built, unproved = cheapest_built(network, needs)
    if unproved:
        names = listing([network.arc_name(arc) for arc in unproved[:_NAMED]], len(unproved))
        where = counted(len(unproved), "edge" if network.two_way else "arc")
        note = f"the mix of modules is not proved to be the cheapest on {where}: {names}"
        routing = replace(routing, notes=(*routing.notes, note))
    return given_design(routing, built)


def priced(routing: Routing) -> Routing:
    """Given routes as their `cheapest_design`, if the network has anything to buy."""
    data = arrays_of(routing.network)
    if all(own is None for own in (data.fixed_cost, data.modules, data.site_cost, data.penalty)):
        return routing
    try:
        _check_purchases_can_be_priced(routing.network)
    except InputError as error:
        note = f"the cost is without purchases, as the objective design is refused: {error}"
        return replace(routing, notes=(*routing.notes, note))
    return cheapest_design(routing)


def _check_purchases_can_be_priced(network: Network) -> None:
    """Lower bounds only hinder a search, and it is for the checker to name a site at fault."""
    data = arrays_of(network)
    if network.account is not None:
        network.account.check_objective("design")
    data = replace(data, lower=Rationals(np.zeros(len(data.tail), np.int64)), open=None)
    check_combination(with_arrays(network, data), "design", 1)


def _with_standing(routing: Routing, cost: Number, by_value: bool) -> Routing:
    """With its fit, and its gap to a bound of 0: on the value left out, or else as under `fit`."""
    overload = max(own.overload.max() for own in all_loads_of(routing))
    fits = not (overload or routing.max_shortfall)
    gap = float(bool(cost) or not fits)
    if by_value:
        whole = arrays_of(routing.network).worth.sum()
        gap = float(Fraction(whole - routing.served_value, whole or 1))
    return replace(
        routing,
        fits=fits,
        max_overload=overload,
        cost=cost,
        status="fits" if fits else "overloaded",
        bound_on="unserved" if by_value else "cost" if fits else "overload",
        gap=gap,
    )


def _cost_of(load: Rationals, per_unit: Rationals) -> Number:
    return ratio(dot(load.ints, per_unit.ints), load.scale * per_unit.scale)


def unclaimed(network: Network, routes: Routes) -> Routing:
    """The routes with no figures at all, which is enough for a start."""
    return Routing(
        network=network,
        method=GIVEN,
        objective="fit",
        max_paths=1,
        fits=False,
        max_overload=0,
        max_shortfall=0,
        cost=0,
        fractional_cost=0,
        guarantee=Guarantee(0),
        status="overloaded",
        bound_on="overload",
        lower_bound=0,
        gap=0.0,
        cost_bound=0,
        notes=network.notes,
        _routes=routes,
        _flow=Rationals(np.zeros(0, np.int64)),
    )
