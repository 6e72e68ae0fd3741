"""What a routing may claim, which follows from its objective and its routes alone."""

from __future__ import annotations

from unsplit._model.network import NetworkArrays
from unsplit._model.routing.record import Record
from unsplit._model.routing.routes import GIVEN
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Ledger, level_criterion


def bound_measure(routing: Record, data: NetworkArrays, fits: bool) -> str:
    """The measure that `lower_bound` speaks of, for routes that fit or do not."""
    level = level_criterion(routing, data)
    is_met = fits and level in ("overload", "total-overload") and routing.objective != "cost"
    return "cost" if is_met else level


def check_standing(routing: Record, ledger: Ledger, found: Findings) -> None:
    """The status and the bounds are of the kind that this objective has for these routes."""
    fits = not ledger.measured("overload")
    own = bound_measure(routing, ledger.rows.data, fits)
    if routing.bound_on != own and not _is_only_a_remark(routing, fits):
        asked = f"the objective {routing.objective}" if routing.objective else "a rounded flow"
        routes = "routes that fit" if fits else "routes that do not fit"
        found.add(f"bound_on is {routing.bound_on}, but {asked} has a bound on {own} for {routes}")
    if routing.objective == "congestion" and ledger.measured("congestion") is None:
        found.add("a capacity of 0 carries a load, which the objective congestion does not allow")
    has_bound = bool(routing.lower_bound or routing.cost_bound)
    if routing.method == GIVEN and (has_bound or routing.status in ("optimal", "cannot-fit")):
        found.add("routes of the method given claim no bound, and no status but whether they fit")


def _is_only_a_remark(routing: Record, fits: bool) -> bool:
    """Whether a bound on another measure may stand, as unproved, in another program's file.

    Such a file need name neither an objective nor a measure. Its bound is then on the cost if the
    routes fit, and else on the overload.
    """
    if routing.certificate is not None:
        return False
    if routing.objective is None:
        return True
    is_default = routing.bound_on == ("cost" if fits else "overload")
    return routing.status != "optimal" and (is_default or not routing.lower_bound)
