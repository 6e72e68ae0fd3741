"""A routing's bound in plain words: what a certificate proves, and what is only claimed."""

from __future__ import annotations

from unsplit._model.goal import Goal
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Number, short_text, simplest, to_float
from unsplit._model.objectives import OBJECTIVES
from unsplit._model.objectives.deviation import Deviation
from unsplit._model.record import Record

_UNCERTIFIED = {"optimal": "no routing as good costs less", "cannot-fit": "nothing fits"}


def goal_of(routing: Record) -> type[Goal]:
    return OBJECTIVES.get(routing.objective or "", Deviation)


def noun_of(routing: Record, measure: str) -> str:
    return "cost" if measure == "cost" else goal_of(routing).noun


def figure(number: Number) -> str:
    """As `short_text`, with the decimals of a fraction too."""
    text = short_text(number)
    return f"{text} (about {to_float(number):.6g})" if "/" in text else text


def bound_words(routing: Record, bound: Number) -> str:
    """What a lower bound on the routing's measure says."""
    if routing.bound_on == "cost":
        return f"no routing that fits costs less than {short_text(bound)}"
    if routing.upper_bound is not None:
        most = simplest(arrays_of(routing.network).worth.sum() - bound)
        return f"no routing that fits serves a value above {short_text(most)}"
    return f"the {goal_of(routing).noun} cannot be below {figure(bound)}"


def is_certified(routing: Record) -> bool:
    """The certificate proves all of `lower_bound`."""
    return routing.proved_bound is not None and routing.proved_bound >= routing.lower_bound


def status_is_certified(routing: Record) -> bool:
    """`optimal` or `cannot-fit` follows from `proved_bound`, with no further claim."""
    if routing.status == "optimal":
        return is_certified(routing) and (routing.bound_on == "cost" or not routing.cost)
    fitting = 1 if routing.bound_on == "congestion" else 0
    return not goal_of(routing).keeps_cost and (routing.proved_bound or 0) > fitting


def proof_words(routing: Record) -> str:
    """Where the bound comes from; nothing for a bound of 0, which needs no proof."""
    if not routing.lower_bound:
        return ""
    if routing.proved_bound is None:
        return "the bound is the solver's claim, with no certificate"
    if is_certified(routing):
        proved = "a certificate proves the bound, and `unsplit check` derives it again"
        claim = _UNCERTIFIED.get(routing.status) if not status_is_certified(routing) else None
        return f"{proved}; that {claim} is the solver's claim" if claim else proved
    if not routing.proved_bound:
        return "the bound rests on HiGHS's search, which `unsplit check` cannot repeat"
    proved = bound_words(routing, routing.proved_bound)
    return f"a certificate proves that {proved}; the rest of the bound rests on HiGHS's search"
