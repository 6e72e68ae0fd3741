"""The guarantee that a routing states, and the one that its method or objective promises."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.numbers import Array, Number, exact_text
from unsplit._model.routing import Routing
from unsplit._model.routing.routes import GIVEN
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.flow import is_of_paths
from unsplit._verify.ledger import Ledger, level_criterion
from unsplit._verify.rows import Rows

ROUNDINGS = ("divisible", "planar", "upper", "lower", "scaling", "two-sided")
OBJECTIVES = ("fit", "cost", "congestion", "total-overload", "serve", "design")
_UNROUNDED = ("shortest-paths", "start", "paths", GIVEN)
"""Methods that promise only what they state."""


def check_labels(rows: Rows, routing: Routing, found: Findings) -> None:
    objective, method, has_rules = routing.objective, routing.method, rows.data.has_route_rules
    if rows.has_measures:
        methods, result = [*_UNROUNDED, "greedy"], "a network with several measures"
        if objective is None:
            found.add("a rounded flow cannot be combined with several measures")
    elif objective is None:
        methods, result = [*ROUNDINGS, "sample", "exact"], "a rounded flow"
    elif has_rules:
        methods, result = [*_UNROUNDED, "greedy"], "a network with rules on routes"
    else:
        methods = [*ROUNDINGS, *_UNROUNDED, *["greedy"] * (objective in ("serve", "design"))]
        result = "a solved network"
    for refusal in rows.refused(routing.max_paths if isinstance(routing.max_paths, int) else 1):
        found.add(refusal)
    if rows.data.has_shared_backups:
        _check_sharing(routing, found)
    if objective is not None and objective not in OBJECTIVES:
        found.add(f"the objective {objective!r:.60} is unknown")
    if method not in methods:
        found.add(f"the method {method!r:.60} is unknown for {result}")
    elif is_of_paths(rows, routing) and (routing.guarantee.upper or routing.guarantee.lower):
        found.add(f"the guarantee has a band round the flow, which method {method} cannot promise")


def _check_sharing(routing: Routing, found: Findings) -> None:
    """A flow and its cost are those of the routes, so they say nothing about a failure."""
    features = {
        "max_paths above 1": routing.max_paths != 1,
        "a rounded flow": routing.objective is None,
        "the objective cost": routing.objective == "cost",
    }
    for name, is_there in features.items():
        if is_there:
            found.add(f"{name} cannot be combined with shared backups")


def check_promises(routing: Routing, ledger: Ledger, found: Findings) -> None:
    stated = routing.guarantee
    largest = Exact.of(ledger.rows.data.demands).peak() / routing.max_paths
    if stated.largest_demand != largest:
        found.add(
            f"the guarantee's largest_demand is {exact_text(stated.largest_demand)}, "
            f"but D / max_paths is {exact_text(largest)}"
        )
    count = found.count
    _check(stated, "the stated guarantee", ledger, found)
    if stated.per_origin and stated.upper is not None:
        _check_per_origin(stated.upper, routing.max_paths, ledger, found)
    if found.count > count:
        return  # the labels would name the same arcs again
    if routing.method == GIVEN:
        return
    if routing.objective is None:
        promised = _of_method(routing.method, largest, stated.keeps_cost)
        _check(promised, f"method {routing.method}", ledger, found)
    elif level_criterion(routing, ledger.rows.data) == "unserved":
        _check(
            Guarantee(largest, capacity=Band(1, 0)), f"objective {routing.objective}", ledger, found
        )
    elif routing.method in ROUNDINGS:
        promised = _of_objective(routing, largest, ledger, found)
        _check(promised, f"objective {routing.objective}", ledger, found)


def _check_per_origin(upper: Band, max_paths: int, ledger: Ledger, found: Findings) -> None:
    if ledger.split is None:
        found.add("the guarantee is stated by origin, but the demands have one source")
        return
    slack = _off_hubs(ledger.split, ledger) * Fraction(1, max_paths)
    if slack.peak() > upper.slack:
        found.add(
            f"the guarantee's upper slack is {exact_text(upper.slack)}, but the origins' D sum "
            f"to {exact_text(slack.peak())} on {ledger.name(int(slack.ints.argmax()))}"
        )
    excess = _off_hubs(ledger.load - ledger.flow * upper.factor, ledger) - slack
    _within(excess, 0, 1, "the stated guarantee", ledger, found)


def _off_hubs(by_row: Exact, ledger: Ledger) -> Exact:
    """The bands round the flow speak of arcs and depots."""
    return by_row.take(slice(ledger.rows.first_hub))


def _of_method(method: str, d: Fraction, keeps_cost: bool) -> Guarantee:
    near, wide = Band(1, d), Band(1, 2 * d)
    planar = Guarantee(d, wide, wide, keeps_cost=True) if keeps_cost else Guarantee(d, near, near)
    return {
        "divisible": Guarantee(d, near, near, keeps_cost=True),
        "planar": planar,
        "upper": Guarantee(d, upper=near),
        "lower": Guarantee(d, lower=near),
        "scaling": Guarantee(d, upper=Band(2, d), keeps_cost=True),
        "two-sided": Guarantee(d, Band(2, d), Band(Fraction(1, 2), d)),
        "sample": Guarantee(d, wide, wide),
        "exact": Guarantee(d),
    }[method]


def _of_objective(routing: Routing, d: Fraction, ledger: Ledger, found: Findings) -> Guarantee:
    if ledger.split is not None or routing.objective == "total-overload":
        return _of_level(routing, d, ledger, found)
    alpha = ledger.congestion(ledger.flow) if routing.objective == "congestion" else None
    if alpha is not None:
        return Guarantee(d, capacity=Band(max(alpha, ledger.forced_congestion()), d))
    excess = (ledger.flow - ledger.capacity).above(0) & ledger.limited
    if routing.objective == "congestion":
        excess &= ~ledger.capacity.nonzero()
    _refuse_flow(excess, ledger, found)
    if routing.objective == "cost":
        band = {"planar": Band(1, 2 * d), "divisible": Band(1, d)}.get(routing.method, Band(2, d))
        return Guarantee(d, keeps_cost=True, capacity=band)
    return Guarantee(d, capacity=Band(1, d) if routing.objective in ("fit", "design") else None)


def _of_level(routing: Routing, d: Fraction, ledger: Ledger, found: Findings) -> Guarantee:
    """No worse, for the objective, than the most that rounding can put on every row at once."""
    if ledger.split is None:
        slack = Exact(ledger.flow.nonzero().astype(int)) * d
    else:
        slack = ledger.split * Fraction(1, routing.max_paths)
    most = ledger.flow * (2 if routing.method == "scaling" else 1) + slack
    excess = (most - ledger.capacity).where(ledger.limited)
    if routing.objective == "total-overload":
        return Guarantee(d, total_overload=excess.sum_above_zero())
    if routing.objective != "congestion":
        return Guarantee(d, keeps_cost=routing.objective == "cost", capacity=Band(1, excess.peak()))
    _refuse_flow(excess.above(0) & ~ledger.capacity.nonzero(), ledger, found)
    alpha = ledger.congestion(most)
    return Guarantee(d, capacity=None if alpha is None else Band(alpha, 0))


def _refuse_flow(rows: Array, ledger: Ledger, found: Findings) -> None:
    found.add_each(
        rows,
        lambda row: (
            f"the flow puts {exact_text(ledger.flow[row])} on {ledger.name(row)}, "
            f"above its limit of {exact_text(ledger.capacity[row])}"
        ),
    )


def _check(claim: Guarantee, author: str, ledger: Ledger, found: Findings) -> None:
    load, within = ledger.load, partial(_within, author=author, ledger=ledger, found=found)
    if claim.upper is not None:
        within(_off_hubs(load - ledger.flow * claim.upper.factor, ledger), claim.upper.slack, 1)
    if claim.lower is not None:
        within(_off_hubs(ledger.flow * claim.lower.factor - load, ledger), claim.lower.slack, -1)
    if claim.capacity is not None:
        excess = load - ledger.capacity * claim.capacity.factor
        within(excess.where(ledger.limited), claim.capacity.slack, 1)
    if claim.shortfall is not None:
        within(ledger.shortfall, claim.shortfall, -1)
    most = claim.total_overload
    if most is not None and (overload := ledger.overload.sum_above_zero()) > most:
        found.add(
            f"the total overload is {exact_text(overload)}, "
            f"but {author} promises at most {exact_text(most)}"
        )
    if claim.keeps_cost and ledger.cost > ledger.fractional_cost:
        found.add(
            f"the routes cost {exact_text(ledger.cost)}, but {author} promises at most "
            f"the fractional flow's cost of {exact_text(ledger.fractional_cost)}"
        )


def _within(
    excess: Exact, slack: Number, side: int, author: str, ledger: Ledger, found: Findings
) -> None:
    """No excess is above the slack. `side` is 1 for an upper limit, −1 for a lower."""
    found.add_each(
        excess.above(slack),
        lambda row: (
            f"{ledger.name(row)} carries {exact_text(ledger.load[row])}, but {author} "
            f"promises at {'most' if side > 0 else 'least'} "
            f"{exact_text(ledger.load[row] - side * (excess[row] - slack))}"
        ),
    )
