"""The top of the page, which keeps what was verified apart from what the solver claims."""

from __future__ import annotations

import re
from fractions import Fraction
from html import escape

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Number, exact_text
from unsplit._model.routing import Routing
from unsplit._model.routing.proofs import (
    bound_words,
    figure,
    goal_of,
    is_certified,
    noun_of,
    status_is_certified,
)
from unsplit._model.routing.summary import changes_words, congestion_of, percent, summary_rows

_STATUS = {"optimal": "These routes are optimal", "cannot-fit": "No routing can fit"}
_LONGEST_LARGE_FIGURE = 19
_WHOLE_PART = re.compile(r"(?<![\d./])\d{4,}(?![\d/])")


def headline(routing: Routing) -> dict[str, str]:
    """HTML for the template's slots. The routing has been verified."""
    rows = summary_rows(routing)
    words = dict(rows)
    method = [f"Method: {words['Method']}", *(text for label, text in rows if label == "Note")]
    verdict = "The routes fit" if routing.fits else "The routes do not fit"
    fit = _figure(verdict) + _sentences([*_faults(routing), _worst(words["Worst arc"])])
    cost = _figure(_grouped(routing.cost)) + _sentences([_against_flow(routing)])
    verified = [
        _tile("fit", "Fit", fit, "fits" if routing.fits else "fails"),
        _level(routing),
        _tile("cost", "Cost", cost),
        _proved(routing),
        _tile("guarantee", "Guarantee", _guarantee(routing)),
    ]
    claimed = _claimed(routing)
    return {
        "size": escape(_size(routing)),
        "verified": "".join(verified),
        "claimed": claimed,
        "hide_claimed": "" if claimed else " hidden",
        "method": _sentences(method),
    }


def with_commas(text: str) -> str:
    """The text with commas between the thousands of its numbers. It must hold no label."""
    return _WHOLE_PART.sub(lambda digits: f"{int(digits[0]):,}", text)


def _grouped(number: Number) -> str:
    return with_commas(exact_text(number))


def _worst(words: str) -> str:
    """The summary's line on the worst arc, whose labels all come before its verb."""
    start = max(words.rfind(" carries "), words.rfind(" sends "), 0)
    name = words[:start]
    plain, drawn = (" -- ", " — ") if name.startswith("edge") else (" -> ", " → ")
    if name.count(plain) == 1 and not name.startswith("depot"):  # then it is no part of a label
        name = name.replace(plain, drawn)
    return name + with_commas(words[start:])


def _size(routing: Routing) -> str:
    data = arrays_of(routing.network)
    counts = [
        counted(len(data.labels), "node"),
        counted(len(data.tail), "two-way edge" if data.two_way else "arc"),
        f"{counted(len(data.terminals), 'demand')}, {_grouped(data.demands.sum())} in all",
    ]
    if data.origins is not None:
        counts.append(counted(len(set(data.origins.tolist())), "origin"))
    if len(data.depots) > 1:
        counts.append(counted(len(data.depots), "depot"))
    if routing.max_paths > 1:
        counts.append(f"up to {routing.max_paths} paths each")
    return " · ".join(counts)


def _faults(routing: Routing) -> list[str]:
    faults = {
        "The total overload is": routing.total_overload if goal_of(routing).sums_rows else 0,
        "The largest overload is": routing.max_overload,
        "The largest shortfall under a lower bound is": routing.max_shortfall,
    }
    return [f"{name} {_grouped(size)}" for name, size in faults.items() if size]


def _against_flow(routing: Routing) -> str:
    cost, fractional = routing.cost, routing.fractional_cost
    if goal_of(routing).may_leave_out:
        return "For the demands that are served"
    if cost == fractional:
        return "Equal to the cost of the fractional flow"
    size = f"{percent(abs(Fraction(cost, fractional) - 1))} " if fractional else ""
    side = "above" if cost > fractional else "below"
    amount = with_commas(figure(fractional))
    return f"{size}{side} the {amount} of the fractional flow, which may split demands"


def _level(routing: Routing) -> str:
    """What the objective puts before cost, where that is not the overload."""
    if routing.bound_on == "congestion":
        congestion = congestion_of(routing)
        exactly = f"The largest load/capacity is {figure(congestion)}"
        return _tile("level", "Congestion", _figure(percent(congestion)) + _sentences([exactly]))
    if routing.upper_bound is None:
        return ""
    whole, left_out = arrays_of(routing.network).worth.sum(), int((~routing.served).sum())
    rest = f"with {counted(left_out, 'demand')} left out" if left_out else "with nothing left out"
    served = _figure(_grouped(routing.served_value)) + _sentences([f"of {_grouped(whole)}, {rest}"])
    return _tile("level", "Value served", served)


def _proved(routing: Routing) -> str:
    """What the checker derived from the certificate."""
    status = _STATUS.get(routing.status, "") if status_is_certified(routing) else ""
    if is_certified(routing):
        return _tile("proved", _gap_title(routing), _gap(routing) + _sentences([status]))
    if not routing.proved_bound:
        return ""
    proved = _sentences([with_commas(bound_words(routing, routing.proved_bound))], "claim")
    return _tile("proved", "Proved bound", proved + _sentences([status]))


def _claimed(routing: Routing) -> str:
    status = "" if status_is_certified(routing) else _STATUS.get(routing.status, "")
    tiles, basis = [], "" if routing.certificate is None else "This rests on HiGHS’s search"
    if not is_certified(routing):
        words = _gap(routing) + _sentences([status, basis])
        tiles.append(_tile("gap", _gap_title(routing), words))
    elif status:
        tiles.append(_tile("status", "Status", _sentences([status], "claim") + _sentences([basis])))
    if routing.changes:
        counts = changes_words(routing).partition(": ")[2]
        changed = _figure(f"{routing.changes.count:,}") + _sentences([counts])
        tiles.append(_tile("changed", "Routes changed", changed))
    return "".join(tiles)


def _gap_title(routing: Routing) -> str:
    served = routing.upper_bound is not None
    return f"Gap in {'value served' if served else noun_of(routing, routing.bound_on)}"


def _gap(routing: Routing) -> str:
    words = with_commas(bound_words(routing, routing.lower_bound))
    if not routing.lower_bound and routing.bound_on not in ("cost", "unserved"):
        words = "No lower bound above 0 is known" if routing.gap else ""
    return _figure(percent(routing.gap)) + _sentences([words])


def _guarantee(routing: Routing) -> str:
    claims = [with_commas(claim) for claim in routing.guarantee.statements()]
    if not claims:
        return _sentences(["This routing claims none"])
    share = f" divided by {routing.max_paths}" if routing.max_paths > 1 else ""
    largest = f"D, the largest demand{share}, is {_grouped(routing.guarantee.largest_demand)}"
    return _sentences(claims, "claim") + _sentences([largest])


def _tile(name: str, title: str, body: str, kind: str = "") -> str:
    return f'<div id="{name}" class="tile {kind}"><h3>{title}</h3>{body}</div>'


def _figure(text: str) -> str:
    long = len(text) > _LONGEST_LARGE_FIGURE and text[0].isdigit()
    return f'<p class="figure{" long" if long else ""}">{escape(text)}</p>'


def _sentences(texts: list[str], kind: str = "detail") -> str:
    return "".join(f'<p class="{kind}">{escape(t[0].upper() + t[1:])}.</p>' for t in texts if t)
