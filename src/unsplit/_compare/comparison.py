"""The result of `compare`, and its files."""

from __future__ import annotations

import os
from typing import Any

from unsplit._compare.differences import Differences
from unsplit._compare.page import page_of
from unsplit._compare.tables import TABLES, one_table, table_of
from unsplit._compare.wording import summary_rows
from unsplit._formats.writers import spreadsheet, workbook
from unsplit._model.arguments import check_path
from unsplit._model.numbers import Number
from unsplit._model.output import replacing


class Comparison:
    """Two plans on one network. Each pair is of plan A and plan B.

    Attributes:
        figures: A pair of exact numbers for each name, such as `Cost`.
        checked: Whether the checker has confirmed the plan's figures.
        findings: What does not hold in the plan, in words.
        differing: The positions of the demands whose routes differ.
    """

    def __init__(self, both: Differences) -> None:
        a, b = both.sides
        self._both = both
        self.figures: dict[str, tuple[Number, Number]] = dict(both.figures)
        self.checked = a.is_checked, b.is_checked
        self.findings = tuple(a.findings), tuple(b.findings)
        self.differing = both.demands

    def summary(self) -> str:
        """What holds of each plan, their figures and their differences, in plain words."""
        return "\n".join(f"{label + ':':<12}{text}" for label, text in self._rows())

    def to_frame(self, table: str = "routes") -> Any:
        """The table `figures`, `findings`, `routes`, `purchases` or `loads` as a DataFrame."""
        return spreadsheet.data_frame(table_of(self._both, table))

    def write(self, path: str | os.PathLike[str], title: str | None = None) -> None:
        """All the tables as .csv, .tsv or .xlsx; or as .html, a page with this `title`."""
        check_path(path, advice="write takes the name of the file first")
        suffix = checked_suffix(path)
        with replacing(path) as draft:
            if delimiter := spreadsheet.DELIMITERS.get(suffix):
                spreadsheet.write_delimited(one_table(self._both), draft, delimiter)
            elif suffix == ".xlsx":
                items, texts = zip(*self._rows(), strict=True)
                words = {"item": list(items), "result": list(texts)}
                sheets = {name: table_of(self._both, name) for name in TABLES}
                sheets["summary"] = spreadsheet.Sheet(words, texts=words, is_prose=True)
                workbook.write_workbook(sheets, draft)
            else:
                draft.write_bytes(page_of(self._both, title or "Two plans"))

    def _rows(self) -> list[tuple[str, str]]:
        return summary_rows(self._both)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.differing):,} routes differ>"


def checked_suffix(path: str | os.PathLike[str]) -> str:
    refusal = "a comparison is written as .csv, .tsv, .xlsx or .html"
    return spreadsheet.suffix_among(path, (".html", ".htm"), refusal)
