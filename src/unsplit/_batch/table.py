"""`summary.csv`: one row for each network."""

from __future__ import annotations

import csv
import dataclasses
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from unsplit._batch.results import BatchResult
from unsplit._formats.writers.spreadsheet import decimal_text, guarded
from unsplit._model.output import replacing

SUMMARY = "summary.csv"


def write_summary(results: Iterable[BatchResult], folder: Path) -> None:
    header = [field.name for field in dataclasses.fields(BatchResult)]
    rows = [[_cell(getattr(result, name)) for name in header] for result in results]
    encoding = "utf-8" if all(cell.isascii() for row in rows for cell in row) else "utf-8-sig"
    with (
        replacing(folder / SUMMARY) as draft,
        draft.open("w", encoding=encoding, errors="backslashreplace", newline="") as stream,
    ):
        csv.writer(stream).writerows([header, *rows])


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Fraction):
        return decimal_text(value)
    if isinstance(value, tuple):
        value = "; ".join(value)
    return guarded(value.name if isinstance(value, Path) else str(value))
