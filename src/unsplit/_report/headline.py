"""The top of the page, which keeps what was verified apart from what the solver claims."""

from __future__ import annotations

import re
from fractions import Fraction
from html import escape

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Number, exact_text, short_text
from unsplit._model.routing import Routing
from unsplit._model.summary import percent, summary_rows

_PROOFS = {"optimal": "These routes are optimal", "cannot-fit": "No routing can fit"}
_LONGEST_LARGE_FIGURE = 19
_WHOLE_PART = re.compile(r"(?<![\d./])\d{4,}(?![\d/])")


def headline(routing: Routing) -> dict[str, str]:
    """HTML for the template's slots. The routing has been verified."""
    rows = summary_rows(routing)
    words = dict(rows)
    method = [f"Method: {words['Method']}", *(text for label, text in rows if label == "Note")]
    return {
        "size": escape(_size(routing)),
        "verdict": "fits" if routing.fits else "fails",
        "fit": _figure("The routes fit" if routing.fits else "The routes do not fit")
        + _sentences([*_faults(routing), _worst(words["Worst arc"])]),
        "cost": _figure(_grouped(routing.cost)) + _sentences([_against_flow(routing)]),
        "guarantee": _guarantee(routing),
        "measure": routing.bound_on,
        "gap": _figure(percent(routing.gap))
        + _sentences([_PROOFS.get(routing.status, ""), _bound(routing)]),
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
    if len(data.depots) > 1:
        counts.append(counted(len(data.depots), "depot"))
    if routing.max_paths > 1:
        counts.append(f"up to {routing.max_paths} paths each")
    return " · ".join(counts)


def _faults(routing: Routing) -> list[str]:
    faults = {
        "The largest overload is": routing.max_overload,
        "The largest shortfall under a lower bound is": routing.max_shortfall,
    }
    return [f"{name} {_grouped(size)}" for name, size in faults.items() if size]


def _against_flow(routing: Routing) -> str:
    cost, fractional = routing.cost, routing.fractional_cost
    if cost == fractional:
        return "Equal to the cost of the fractional flow"
    size = f"{percent(abs(Fraction(cost, fractional) - 1))} " if fractional else ""
    side = "above" if cost > fractional else "below"
    return (
        f"{size}{side} the {_grouped(fractional)} of the fractional flow, which may split demands"
    )


def _bound(routing: Routing) -> str:
    bound = routing.lower_bound
    if routing.bound_on == "cost":
        return f"No routing that fits costs less than {_grouped(bound)}"
    if not bound:
        return "No lower bound above 0 is known" if routing.gap else ""
    among = " at this cost" if routing.objective == "cost" else ""
    measure = "congestion" if routing.bound_on == "congestion" else f"largest {routing.bound_on}"
    return f"The {measure}{among} cannot be below {with_commas(short_text(bound))}"


def _guarantee(routing: Routing) -> str:
    claims = [with_commas(claim) for claim in routing.guarantee.statements()]
    if not claims:
        return _sentences(["This routing claims none"])
    share = f" divided by {routing.max_paths}" if routing.max_paths > 1 else ""
    largest = f"D, the largest demand{share}, is {_grouped(routing.guarantee.largest_demand)}"
    return _sentences(claims, "claim") + _sentences([largest])


def _figure(text: str) -> str:
    long = len(text) > _LONGEST_LARGE_FIGURE and text[0].isdigit()
    return f'<p class="figure{" long" if long else ""}">{escape(text)}</p>'


def _sentences(texts: list[str], kind: str = "detail") -> str:
    return "".join(f'<p class="{kind}">{escape(t[0].upper() + t[1:])}.</p>' for t in texts if t)
