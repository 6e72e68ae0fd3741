"""The figures that a routing states, against those recomputed."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.numbers import Number, exact_text
from unsplit._model.routing import Routing
from unsplit._model.routing.record import built_of, routes_of
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Ledger, level_criterion

_FIGURES = ("cost", "fractional_cost", "max_overload", "max_shortfall", "lower_bound", "cost_bound")
_STATUS_FITS = {"optimal": True, "fits": True, "overloaded": False, "cannot-fit": False}
_MEASURES = ("cost", "overload", "congestion", "deviation", "total-overload", "unserved")
_GAP_ROUNDING = 1e-9


def check_kinds(routing: Routing, data: NetworkArrays, found: Findings) -> None:
    """Each claim is the kind of value that can be compared exactly."""
    guarantee = routing.guarantee
    numbers = {name: getattr(routing, name) for name in _FIGURES}
    numbers["the guarantee's largest_demand"] = guarantee.largest_demand
    for name in ("shortfall", "total_overload"):
        if (number := getattr(guarantee, name)) is not None:
            numbers[f"the guarantee's {name}"] = number
    for name in ("upper", "lower", "capacity"):
        if (band := getattr(guarantee, name)) is not None:
            numbers[f"the guarantee's {name} factor"] = band.factor
            numbers[f"the guarantee's {name} slack"] = band.slack
    for name, number in numbers.items():
        if not isinstance(number, int | Fraction):
            found.add(f"{name} is {number!r:.60}, which is not an exact number")
    if not isinstance(routing.max_paths, int) or routing.max_paths < 1:
        found.add(f"max_paths is {routing.max_paths!r:.60}, not a whole number from 1 up")
    if (built := built_of(routing)) and len(built.arc) and routing.objective != "design":
        found.add(f"the routing buys capacity, but its objective is {routing.objective}")
    if routing.status not in tuple(_STATUS_FITS):
        found.add(f"the status {routing.status!r:.60} is unknown")
    if routing.bound_on not in _MEASURES:
        found.add(f"bound_on {routing.bound_on!r:.60} is unknown")
    elif (routing.bound_on == "unserved") != (level_criterion(routing, data) == "unserved"):
        found.add(f"bound_on is {routing.bound_on}, but the objective is {routing.objective}")


def check_figures(routing: Routing, ledger: Ledger, found: Findings) -> None:
    def compare(name: str, stated: Number, true: Fraction, by_row: Exact | None = None) -> None:
        if stated != true:
            place = f", at {ledger.name(int(by_row.ints.argmax()))}" if by_row and true else ""
            found.add(f"{name} is stated as {exact_text(stated)}, but is {exact_text(true)}{place}")

    overload, shortfall = ledger.overload.peak(), ledger.shortfall.peak()
    compare("cost", routing.cost, ledger.cost)
    compare("fractional_cost", routing.fractional_cost, ledger.fractional_cost)
    compare("max_overload", routing.max_overload, overload, ledger.overload)
    compare("max_shortfall", routing.max_shortfall, shortfall, ledger.shortfall)
    stated = routes_of(routing).stated
    derived = {
        "total_overload": ledger.overload.sum_above_zero(),
        "served_value": ledger.served_value,
        "routing_cost": ledger.cost - ledger.build_cost - ledger.penalty_cost,
        "penalty_cost": ledger.penalty_cost,
        "build_cost": ledger.build_cost,
        "upper_bound": ledger.whole_value - routing.lower_bound,
    }
    for name, figure in stated.figures.items() if stated else ():
        compare(name, figure, derived[name])
    fits = not overload and not shortfall
    truth = "the routes fit" if fits else "the routes do not fit"
    if routing.fits != fits:
        found.add(f"fits is stated as {str(routing.fits).lower()}, but {truth}")
    if _STATUS_FITS[routing.status] != fits:
        found.add(f"the status is {routing.status}, but {truth}")
    _check_bounds(routing, ledger, found)


def check_loads(routing: Routing, load: Exact, ledger: Ledger, found: Findings) -> None:
    if (column := routes_of(routing).load) is None:
        return
    stated = Exact.of(column)
    if len(stated) != len(load):
        found.add(f"{len(stated):,} loads are stated for {len(load):,} arcs")
        return
    found.add_each(
        (stated - load).nonzero(),
        lambda arc: (
            f"the load of {ledger.name(arc)} is stated as {exact_text(stated[arc])}, "
            f"but is {exact_text(load[arc])}"
        ),
    )


def _check_bounds(routing: Routing, ledger: Ledger, found: Findings) -> None:
    """The bounds agree with the routes, and with one another."""
    measure, bound = routing.bound_on, routing.lower_bound
    if routing.cost_bound > ledger.cost:
        stated, cost = exact_text(routing.cost_bound), exact_text(ledger.cost)
        found.add(f"cost_bound is {stated}, above the routes' own cost of {cost}")
    value = ledger.measured(measure)
    if value is None:  # a load on a capacity of 0: the congestion is infinite
        return
    if not 0 <= bound <= value:
        found.add(
            f"lower_bound is {exact_text(bound)}, not between 0 and "
            f"the routes' own {measure} of {exact_text(value)}"
        )
        return
    base = ledger.whole_value - bound if measure == "unserved" else value
    gap = float((value - bound) / base) if base else 0.0
    if not math.isclose(routing.gap, gap, abs_tol=_GAP_ROUNDING):
        found.add(f"gap is stated as {routing.gap}, but lower_bound and the {measure} give {gap}")
    if routing.status == "optimal" and bound != value:
        found.add(f"the status is optimal, but lower_bound is below the routes' {measure}")


def check_changes(routing: Routing, found: Findings) -> None:
    """What a routing says of its start agrees with itself. The start is not at hand."""
    changes, routes = routing.changes, routes_of(routing)
    if changes is None:
        return
    count, named = len(routes.first) - 1, [*changes.mended, *changes.moved, *changes.new]
    if len(set(named)) < len(named) or not all(0 <= demand < count for demand in named):
        found.add("changes names a demand twice, or one that the network lacks")
        return
    if changes.kept != count - len(named):
        found.add(f"changes states {changes.kept:,} as kept, but leaves {count - len(named):,}")
    if changes.dropped < 0:
        found.add(f"changes states {changes.dropped:,} as dropped")
    made = len(changes.mended) + len(changes.moved)
    if changes.limit is not None and made > changes.limit:
        found.add(f"{made:,} routes changed, but the limit is {changes.limit:,}")
    if changes.least is not None and not 0 <= changes.least <= made:
        found.add(f"{made:,} routes changed, but changes states that {changes.least:,} must")
    if changes.before and len(changes.before) != len(changes.moved):
        found.add("changes does not give one earlier path for each route that was moved")
        return
    for demand, before in zip(changes.moved, changes.before, strict=False):
        path = routes.first[demand]
        alone = routes.first[demand + 1] == path + 1
        if routes.backups is not None and len(routes.backups.path(demand)):
            continue  # it may be the backup that moved
        if before and alone and np.array_equal(routes.paths.path(path), before):
            found.add(f"changes states route {demand} as moved, but it has its earlier path")
