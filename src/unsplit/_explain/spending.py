"""What a design opens and spends, and the parts of a cost, in plain words."""

from __future__ import annotations

from unsplit._model.network import arrays_of
from unsplit._model.network.sites import forced_sites
from unsplit._model.numbers import Number, short_text
from unsplit._model.routing.record import (
    Record,
    built_of,
    handling_cost_of,
    open_sites_of,
    penalties_of,
    sites_cost_of,
    sites_of,
)
from unsplit._model.wording import listing

_NAMED = 12


def sites_words(routing: Record) -> str:
    """How many sites are open, their cost and their names; nothing if there are no sites."""
    data, sites, opened = arrays_of(routing.network), sites_of(routing), open_sites_of(routing)
    if not len(sites):
        return ""
    remarks = [] if data.most_sites is None else [f"at most {data.most_sites:,} may be"]
    if forced := len(forced_sites(data)):
        remarks.append(f"{forced:,} must be")
    words = f"{len(opened):,} of {len(sites):,} open" + f" ({', '.join(remarks)})" * bool(remarks)
    if not len(opened):
        return words
    names = listing([data.labels.text(node) for node in opened[:_NAMED]], len(opened))
    return f"{words}, for {short_text(sites_cost_of(routing))}: {names}"


def budget_words(routing: Record) -> str:
    budget = routing.network.budget
    if budget is None or built_of(routing) is None:
        return ""
    return f"{short_text(routing.build_cost)} of {short_text(budget)} is spent"


def parts_words(routing: Record) -> str:
    """The parts of a design's cost."""
    build = f"{short_text(routing.build_cost)} to build"
    build += _share(sites_cost_of(routing), routing.build_cost, "sites")
    route = f"{short_text(routing.routing_cost)} to route{handling_words(routing)}"
    if penalties_of(routing) is None:
        return f"{build} and {route}"
    return f"{build}, {route} and {short_text(routing.penalty_cost)} in penalties"


def handling_words(routing: Record) -> str:
    """To follow the cost of routing."""
    return _share(handling_cost_of(routing), routing.routing_cost, "handling")


def _share(part: Number, whole: Number, purpose: str) -> str:
    if not part:
        return ""
    return f" (all for {purpose})" if part == whole else f" ({short_text(part)} for {purpose})"
