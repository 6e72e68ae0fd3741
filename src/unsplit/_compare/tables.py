"""A comparison as tables."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from unsplit._compare.differences import Difference, Differences, change_of
from unsplit._compare.sides import Side
from unsplit._compare.wording import cautions
from unsplit._formats.writers.spreadsheet import Sheet, decimal_text
from unsplit._model.errors import InputError
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Number

Columns = dict[str, list[Any]]
_PATHS = tuple(f"{name}_{side}" for name in ("nodes", "arcs", "backup_nodes") for side in "ab")
_LABELS = ("origin", "node", "tail", "head", "site")
_TEXTS = ("table", "what", "id", "plan", "checked_a", "checked_b", *_PATHS)


def table_of(both: Differences, name: str) -> Sheet:
    if not isinstance(name, str) or name not in TABLES:
        raise InputError(f"{name!r:.40} is unknown; choose from {', '.join(TABLES)}", "table")
    return Sheet(TABLES[name](both), _LABELS, _TEXTS, rounds=True)


def one_table(both: Differences) -> Sheet:
    """All the tables, one below another, for a file that holds only one."""
    tables = {name: make(both) for name, make in TABLES.items()}
    for name, own in tables.items():
        own["table"] = [name] * len(own["what"])
    titles = dict.fromkeys(["table", *(title for own in tables.values() for title in own)])
    columns = {
        title: [cell for own in tables.values() for cell in own.get(title, [""] * len(own["what"]))]
        for title in titles
    }
    return Sheet(columns, _LABELS, _TEXTS)


def path_text(side: Side, demand: int) -> str:
    if demand in side.old_paths:
        return side.old_paths[demand]
    return "; ".join(" > ".join(map(str, path.nodes)) for path in side.routing.paths(demand))


def backup_text(side: Side, demand: int) -> str:
    backup = side.routing.backup(demand)
    return " > ".join(map(str, backup.nodes)) if backup else ""


def _arcs_text(side: Side, demand: int) -> str:
    return "; ".join(" ".join(map(str, path.arcs)) for path in side.routing.paths(demand))


def _numbers(both: Differences, pairs: list[tuple[Number, Number]]) -> Columns:
    columns = {
        "a": [decimal_text(a) for a, _ in pairs],
        "b": [decimal_text(b) for _, b in pairs],
        "difference": [decimal_text(b - a) for a, b in pairs],
    }
    for side in both.sides:
        columns[f"checked_{side.name.lower()}"] = [str(side.is_checked).lower()] * len(pairs)
    return columns


def _figures(both: Differences) -> Columns:
    return {"what": list(both.figures)} | _numbers(both, list(both.figures.values()))


def _findings(both: Differences) -> Columns:
    rows = [(side.name, line) for side in both.sides for line in (side.verdict, *side.findings)]
    rows += [("both", line) for line in cautions(both)]
    return {"plan": [plan for plan, _ in rows], "what": [line for _, line in rows]}


def _routes(both: Differences) -> Columns:
    data, labels, demands = arrays_of(both.network), both.network.nodes, list(both.demands)
    columns: Columns = {"demand_index": list(map(str, demands))}
    if data.demand_ids is not None:
        columns["id"] = [data.demand_ids[demand] for demand in demands]
    if data.origins is not None:
        columns["origin"] = labels[data.origins[demands]].tolist()
    columns["node"] = labels[data.terminals[demands]].tolist()
    columns["demand"] = [decimal_text(data.demands.at(demand)) for demand in demands]
    columns["what"] = [change_of(*both.sides, demand) for demand in demands]
    texts = {"nodes": path_text, "arcs": _arcs_text}
    if data.protect is not None:
        texts["backup_nodes"] = backup_text
    for title, text in texts.items():
        for side in both.sides:
            columns[f"{title}_{side.name.lower()}"] = [text(side, demand) for demand in demands]
    return columns


def _by_place(both: Differences, rows: list[Difference]) -> Columns:
    data, labels = arrays_of(both.network), both.network.nodes.tolist()

    def by_arc(cell: Callable[[int], Any]) -> list[Any]:
        return ["" if row.arc is None else cell(row.arc) for row in rows]

    columns = {
        "arc": by_arc(str),
        "tail": by_arc(lambda arc: labels[data.tail[arc]]),
        "head": by_arc(lambda arc: labels[data.head[arc]]),
    }
    if data.arc_ids is not None:
        columns["id"] = by_arc(data.arc_ids.__getitem__)
    if any(row.node is not None for row in rows):
        columns["site"] = ["" if row.node is None else labels[row.node] for row in rows]
    columns["what"] = [row.what for row in rows]
    return columns | _numbers(both, [(row.a, row.b) for row in rows])


TABLES: dict[str, Callable[[Differences], Columns]] = {
    "figures": _figures,
    "findings": _findings,
    "routes": _routes,
    "purchases": lambda both: _by_place(both, both.purchases),
    "loads": lambda both: _by_place(both, both.loads),
}
