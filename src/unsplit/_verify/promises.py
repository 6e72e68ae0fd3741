"""The guarantee that a routing states, and the one that its method or objective promises."""

from __future__ import annotations

from fractions import Fraction

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Number, exact_text
from unsplit._model.routing import Routing
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Ledger

ROUNDINGS = ("divisible", "planar", "upper", "lower", "scaling", "two-sided")
OBJECTIVES = ("fit", "cost", "congestion")


def check_labels(routing: Routing, found: Findings) -> None:
    objective, method = routing.objective, routing.method
    if objective is not None and objective not in OBJECTIVES:
        found.add(f"the objective {objective!r:.60} is unknown")
    if method not in (*ROUNDINGS, "sample" if objective is None else "shortest-paths"):
        result = "a rounded flow" if objective is None else "a solved network"
        found.add(f"the method {method!r:.60} is unknown for {result}")


def check_promises(routing: Routing, ledger: Ledger, found: Findings) -> None:
    stated = routing.guarantee
    largest = Exact.of(arrays_of(ledger.network).demands).peak() / routing.max_paths
    if stated.largest_demand != largest:
        found.add(
            f"the guarantee's largest_demand is {exact_text(stated.largest_demand)}, "
            f"but D / max_paths is {exact_text(largest)}"
        )
    count = found.count
    _check(stated, "the stated guarantee", ledger, found)
    if found.count > count:
        return  # the labels would name the same arcs again
    if routing.objective is None:
        promised = _of_method(routing.method, largest, stated.keeps_cost)
        _check(promised, f"method {routing.method}", ledger, found)
    elif routing.method != "shortest-paths":
        promised = _of_objective(routing, largest, ledger, found)
        _check(promised, f"objective {routing.objective}", ledger, found)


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
    }[method]


def _of_objective(routing: Routing, d: Fraction, ledger: Ledger, found: Findings) -> Guarantee:
    alpha = ledger.congestion(ledger.flow) if routing.objective == "congestion" else None
    if alpha is not None:
        return Guarantee(d, capacity=Band(max(alpha, ledger.forced_congestion()), d))
    excess = (ledger.flow - ledger.capacity).above(0) & ledger.limited
    if routing.objective == "congestion":
        excess &= ~ledger.capacity.nonzero()
    found.add_each(
        excess,
        lambda row: (
            f"the flow puts {exact_text(ledger.flow[row])} on {ledger.name(row)}, "
            f"above its limit of {exact_text(ledger.capacity[row])}"
        ),
    )
    if routing.objective == "cost":
        band = {"planar": Band(1, 2 * d), "divisible": Band(1, d)}.get(routing.method, Band(2, d))
        return Guarantee(d, keeps_cost=True, capacity=band)
    return Guarantee(d, capacity=Band(1, d) if routing.objective == "fit" else None)


def _check(claim: Guarantee, author: str, ledger: Ledger, found: Findings) -> None:
    load = ledger.load

    def within(excess: Exact, slack: Number, side: int) -> None:
        """No excess is above the slack. `side` is 1 for an upper limit, −1 for a lower."""
        found.add_each(
            excess.above(slack),
            lambda row: (
                f"{ledger.name(row)} carries {exact_text(load[row])}, but {author} "
                f"promises at {'most' if side > 0 else 'least'} "
                f"{exact_text(load[row] - side * (excess[row] - slack))}"
            ),
        )

    if claim.upper is not None:
        within(load - ledger.flow * claim.upper.factor, claim.upper.slack, 1)
    if claim.lower is not None:
        within(ledger.flow * claim.lower.factor - load, claim.lower.slack, -1)
    if claim.capacity is not None:
        excess = load - ledger.capacity * claim.capacity.factor
        within(excess.where(ledger.limited), claim.capacity.slack, 1)
    if claim.shortfall is not None:
        within(ledger.shortfall, claim.shortfall, -1)
    if claim.keeps_cost and ledger.cost > ledger.fractional_cost:
        found.add(
            f"the routes cost {exact_text(ledger.cost)}, but {author} promises at most "
            f"the fractional flow's cost of {exact_text(ledger.fractional_cost)}"
        )
