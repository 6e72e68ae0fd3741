"""A comparison in words."""

from __future__ import annotations

from collections import Counter

from unsplit._compare.differences import USE, Difference, Differences, change_of
from unsplit._compare.purchases import NAMED
from unsplit._compare.sides import Side
from unsplit._model.arguments import account_of
from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Number, short_text
from unsplit._model.routing.record import built_of
from unsplit._model.wording import listing, percent

_LABELS = {
    "Routed demands": "Routed",
    "Routed value": "Value",
    "Largest overload": "Overload",
    "Total overload": "In all",
    USE: "Fullest",
    "Routing cost": "Routing",
    "Build cost": "Built",
}


def summary_rows(both: Differences) -> list[tuple[str, str]]:
    rows = []
    for side in both.sides:
        rows.append((f"Plan {side.name}", side.verdict))
        rows += [(f"In {side.name}", finding) for finding in side.findings]
    rows += [("Caution", caution) for caution in cautions(both)]
    for name, pair in both.figures.items():
        texts = (
            f"{side.name} {figure_text(name, figure)}{mark(side)}"
            for side, figure in zip(both.sides, pair, strict=True)
        )
        change = f"; {change_text(name, *pair)}" if pair[0] != pair[1] else ""
        rows.append((_LABELS.get(name, name), ", ".join(texts) + change))
    rows += difference_rows(both)
    if unused := account_of(both.network, both.sides[1].routing.objective).line():
        rows.append(("Not used", unused))
    return rows


def cautions(both: Differences) -> list[str]:
    """Where the two costs are not the price of the same thing."""
    a, b = (side.routing for side in both.sides)
    lines = []
    if (a.served != b.served).any():
        lines.append("the plans route different demands, so their costs are not like for like")
    if (built_of(a) is None) != (built_of(b) is None):
        lines.append(f"only the cost of {'B' if built_of(a) is None else 'A'} counts purchases")
    return lines


def difference_rows(both: Differences) -> list[tuple[str, str]]:
    network = both.network
    changes = Counter(change_of(*both.sides, demand) for demand in both.demands)
    kinds = ", ".join(f"{change} ({count:,})" for change, count in changes.most_common())
    routes = f"{len(both.demands):,} of {len(network.terminals):,} differ"
    arcs = counted(len({row.arc for row in both.loads}), "edge" if network.two_way else "arc")
    rows = [
        ("Routes", f"{routes}: {kinds}" if kinds else "none differs"),
        ("Loads", f"differ on {arcs}: {_few(network, both.loads)}" if both.loads else "the same"),
    ]
    if both.purchases:
        rows.append(("Purchases", _few(network, both.purchases)))
    elif "Build cost" in both.figures:
        rows.append(("Purchases", "the same"))
    return rows


def _few(network: Network, rows: list[Difference]) -> str:
    def words(row: Difference) -> str:
        if row.arc is None:
            site = arrays_of(network).labels.text(row.node or 0)
            return f"site {site} only in {'A' if row.a else 'B'}"
        change = f"{short_text(row.a)} to {short_text(row.b)}"
        return f"{row.what} on {network.arc_name(row.arc)} from {change}"

    return listing([words(row) for row in rows[:NAMED]], len(rows))


def mark(side: Side) -> str:
    return "" if side.is_checked else " (not checked)"


def figure_text(name: str, figure: Number) -> str:
    return percent(figure) if name == USE else short_text(figure)


def change_text(name: str, a: Number, b: Number) -> str:
    if a == b:
        return "the same"
    size = figure_text(name, max(a, b) - min(a, b)).replace("%", " points")
    return f"{size} {'more' if b > a else 'less'} in B"
