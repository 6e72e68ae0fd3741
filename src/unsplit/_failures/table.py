"""The table of failures, and its files."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from unsplit._explain.bundles import rules_words
from unsplit._failures.failure import Failure
from unsplit._failures.summary import summary_lines, survives
from unsplit._formats.text.json_values import label_json, number_json, string_json
from unsplit._formats.writers import spreadsheet, workbook
from unsplit._model.errors import import_extra
from unsplit._model.network import arrays_of
from unsplit._model.numbers import to_float
from unsplit._model.output import replacing
from unsplit._model.routing import Routing

FORMAT = "unsplit-failures/1"
_FIGURES = ("hit", "lost", "lost_bound", "on_backup", "rerouted", "stranded")
_LATER_FIGURES = ("could_lose", "overload")
"""These come after all the columns of the first release, which so keep their places."""
_LONGEST_LIST = 30_000
"""In characters, which a spreadsheet's cell holds."""


@dataclass(frozen=True, eq=False, repr=False)
class Failures(Sequence[Failure]):
    """A `Failure` for each link, node or risk: first those that lose, or could lose, most."""

    routing: Routing
    of: str
    _rows: tuple[Failure, ...]

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    @property
    def survives(self) -> bool | None:
        """True if every failure is `survived`, False if one is not, and else None."""
        return survives(self)

    def summary(self) -> str:
        """Whether the routing survives, and the worst failures, in plain words."""
        lines = summary_lines(self.routing, self.of, self)
        return "\n".join(f"{label + ':':<12}{text}" for label, text in lines.items())

    def to_frame(self) -> Any:
        """The table as a pandas DataFrame, with floats for figures that are not whole."""
        pandas = import_extra("pandas", "pandas", "to_frame")
        columns = _columns(self)
        for title in columns.keys() & (*_FIGURES, *_LATER_FIGURES):
            columns[title] = [to_float(n) if isinstance(n, Fraction) else n for n in columns[title]]
        return pandas.DataFrame(columns)

    def write(self, path: str | os.PathLike[str], title: str | None = None) -> None:
        """As .csv, .tsv, .xlsx or .json; or as .html, which is the report with this `title`."""
        suffix = checked_suffix(path)
        with replacing(path) as draft:
            if suffix == ".html":
                from unsplit._failures.page import page_with

                draft.write_bytes(page_with(self.routing, self.of, self, title))
            elif suffix == ".json":
                with draft.open("w", encoding="utf-8", newline="") as stream:
                    stream.writelines(_json_pieces(self))
            elif suffix == ".xlsx":
                lines = summary_lines(self.routing, self.of, self)
                words = {"item": list(lines), "value": list(lines.values())}
                summary = spreadsheet.Sheet(words, texts=words, is_prose=True)
                workbook.write_workbook({"failures": _sheet(self), "summary": summary}, draft)
            else:
                spreadsheet.write_delimited(_sheet(self), draft, spreadsheet.DELIMITERS[suffix])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Failures: {len(self):,} of {self.of}, survives={self.survives}>"


def checked_suffix(path: str | os.PathLike[str]) -> str:
    refusal = "failures are written as .csv, .tsv, .xlsx, .json or .html"
    return spreadsheet.suffix_among(path, (".json", ".html"), refusal)


def _columns(table: Failures) -> dict[str, list[Any]]:
    """Arcs and demands go by their ids where they have them. None is a blank."""
    data = arrays_of(table.routing.network)

    def named(ids: list[str] | None, row: int | None) -> str | int | None:
        return ids[row] if ids and row is not None and ids[row] else row

    figures = [name for name in _FIGURES if name != "stranded" or table.of == "nodes"]
    titles = ("failed", "name", *figures, "status")
    columns: dict[str, list[Any]] = {
        title: [getattr(row, title) for row in table] for title in titles
    } | {
        "fullest_arc": [named(data.arc_ids, row.fullest_arc) for row in table],
        "fullest_use": [row.fullest_use for row in table],
        "demands_lost": [None if row.lost is None else len(row.lost_demands) for row in table],
        "lost_demands": [[named(data.demand_ids, d) for d in row.lost_demands] for row in table],
        **{title: [getattr(row, title) for row in table] for title in _LATER_FIGURES},
        "overloaded": [row.overloaded for row in table],
        "survived": [row.survived for row in table],
    }
    if data.other_measures:
        columns["fullest_measure"] = [row.fullest_measure for row in table]
    return columns


def _sheet(table: Failures) -> spreadsheet.Sheet:
    spell: dict[str, Any] = dict.fromkeys((*_FIGURES, *_LATER_FIGURES), spreadsheet.decimal_text)
    spell |= {"fullest_use": "{:.15g}".format, "lost_demands": _listed, "survived": json.dumps}
    columns = {
        title: ["" if cell is None else spell.get(title, str)(cell) for cell in cells]
        for title, cells in _columns(table).items()
    }
    labels = ["failed", "fullest_arc"]
    texts = ["name", "status", "lost_demands", "overloaded", "survived"]
    texts += [title for title in columns if title == "fullest_measure"]
    if arrays_of(table.routing.network).arc_ids:
        labels, texts = [], labels + texts
    return spreadsheet.Sheet(columns, labels, texts, ["fullest_use"], rounds=True)


def _listed(names: list[str | int]) -> str:
    text = "; ".join(map(str, names))
    if len(text) <= _LONGEST_LIST:
        return text
    return text[:_LONGEST_LIST].rpartition("; ")[0] + "; and more, which the JSON file lists"


def _json_pieces(table: Failures) -> Iterator[str]:
    head = {"format": FORMAT, "of": table.of, "survives": table.survives}
    if rules := rules_words(table.routing.network):
        head["rules_not_kept"] = rules
    yield json.dumps(head)[:-1] + ', "failures": ['
    for count, row in enumerate(table):
        yield f"{',' * bool(count)}\n{_row_json(row)}"
    yield "\n]}\n"


def _row_json(row: Failure) -> str:
    """Arcs and demands go by their positions."""
    members = {"failed": label_json(row.failed), "name": string_json(row.name)}
    for name in (*_FIGURES, *_LATER_FIGURES):
        members[name] = "null" if (figure := getattr(row, name)) is None else number_json(figure)
    members["fullest_use"] = json.dumps(None if row.fullest_use == math.inf else row.fullest_use)
    plain = ["fullest_arc", "status", "arcs", "lost_demands", "backup_demands", "stranded_demands"]
    members |= {name: json.dumps(getattr(row, name)) for name in plain}
    members["overloaded"] = "null" if row.overloaded is None else string_json(row.overloaded)
    members["survived"] = json.dumps(row.survived)
    if row.fullest_measure is not None:
        members["fullest_measure"] = string_json(row.fullest_measure)
    paths = (
        f'{{"demand": {demand}, "amount": {number_json(amount)}, "arcs": {arcs}}}'
        for demand, own in row.new_paths().items()
        for amount, arcs in own
    )
    members["new_paths"] = f"[{', '.join(paths)}]"
    return "{" + ", ".join(f'"{name}": {text}' for name, text in members.items()) + "}"
