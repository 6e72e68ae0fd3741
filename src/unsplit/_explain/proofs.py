"""A routing's bound in plain words: what a certificate proves, and what is only claimed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from unsplit._model.errors import VerificationError
from unsplit._model.network import NetworkArrays, arrays_of, counted
from unsplit._model.numbers import Number, short_text, simplest, to_float
from unsplit._model.objectives import OBJECTIVES, goal_for
from unsplit._model.objectives.deviation import Deviation
from unsplit._model.problem.goal import Goal
from unsplit._model.routing.record import Record, routes_of

_STATUS = {"optimal": "that the routes are optimal", "cannot-fit": "that nothing fits"}
_NEEDED_FOR = {"optimal": ("lower_bound", "cost_bound"), "cannot-fit": ("cannot-fit",)}


def goal_of(routing: Record) -> type[Goal]:
    objective = routing.objective or ""
    return goal_for(objective, routing.network) if objective in OBJECTIVES else Deviation


def noun_of(routing: Record, criterion: str) -> str:
    """A criterion in a sentence. Another program's file may name another than the objective's."""
    goal = goal_of(routing)
    return goal.noun if criterion == goal.criterion else criterion.replace("-", " ")


def figure(number: Number) -> str:
    """As `short_text`, with the decimals of a fraction too."""
    text = short_text(number)
    return f"{text} (about {to_float(number):.8g})" if "/" in text else text


def limit_words(data: NetworkArrays) -> str:
    """Such as `within the budget`; nothing if a design has no limit."""
    limits = ["within the budget"] * (data.budget is not None)
    if data.most_sites is not None:
        limits.append(f"with at most {counted(data.most_sites, 'site')}")
    return " and ".join(limits)


def under_limits(routing: Record) -> str:
    """To follow a claim about all routings, which in a design is about those within its limits."""
    limits = limit_words(arrays_of(routing.network)) if goal_of(routing).buys else ""
    return f" {limits}" if limits else ""


def proofs_on_sites(certificate: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Those which say that more sites are needed than may be open. A file may hold anything."""
    proofs = certificate.get("proofs")
    if not isinstance(proofs, list | tuple):
        return []
    return [own for own in proofs if isinstance(own, Mapping) and own.get("bound_on") == "sites"]


def bound_words(routing: Record, bound: Number) -> str:
    """What a lower bound on the routing's criterion says."""
    no_rival = f"no routing that fits{under_limits(routing)}"
    if routing.bound_on == "cost":
        return f"{no_rival} costs less than {short_text(bound)}"
    if routing.upper_bound is not None:
        most = simplest(arrays_of(routing.network).worth.sum() - bound)
        return f"{no_rival} serves a value above {short_text(most)}"
    words = f"the {noun_of(routing, routing.bound_on)} cannot be below {figure(bound)}"
    if routing.bound_on == "deviation" and routing.guarantee.keeps_cost:
        return f"{words} within the flow's cost"
    return words + under_limits(routing)


def fault_of(routing: Record) -> str:
    """What the checker finds false in a routing that was read from a file, if anything."""
    stated = routes_of(routing).stated
    if stated is None or stated.verify is None:
        return ""
    try:
        stated.verify(routing.network, routing)
    except VerificationError as error:
        return str(error)
    return ""


def proved_or_claimed(routing: Record, has_certificate: bool) -> str:
    """The word for a claim. The solver vouches for what HiGHS showed it, but a file cannot."""
    return "proved" if has_certificate or routes_of(routing).stated is None else "claimed"


def is_certified(routing: Record) -> bool:
    """The certificate proves all of `lower_bound`."""
    return routing.proved_bound is not None and routing.proved_bound >= routing.lower_bound


def status_is_certified(routing: Record) -> bool:
    """The certificate proves `optimal` or `cannot-fit`, if the routing says either."""
    if routing.certificate is None:
        return False
    on_highs = routing.certificate.get("rests_on_highs", ())
    return not any(claim in on_highs for claim in _NEEDED_FOR.get(routing.status, ()))


def proof_words(routing: Record) -> str:
    """What the bound and the status rest on; nothing where they claim nothing."""
    status = _STATUS.get(routing.status)
    if not routing.lower_bound and not status:
        return ""
    if routing.certificate is None:
        return "none is in this routing: its bound is the solver's claim"
    proved, on_highs = [], []
    if routing.lower_bound and is_certified(routing):
        proved.append("the bound")
    elif routing.proved_bound:
        proved.append(f"that {bound_words(routing, routing.proved_bound)}")
        on_highs.append("the rest of the bound")
    elif routing.lower_bound:
        on_highs.append("the bound")
    if status:
        (proved if status_is_certified(routing) else on_highs).append(status)
    sources = {
        "a certificate proves": proved,
        "only HiGHS shows": on_highs,
    }
    return "; ".join(f"{how} {' and '.join(what)}" for how, what in sources.items() if what)
