"""Tables as DataFrames, or as CSV or TSV, in which users' text is never a formula."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._model.errors import InputError, import_extra
from unsplit._model.numbers import Number, decimal_places, exact_text

CELL_DIGITS = 15
DELIMITERS = {".csv": ",", ".tsv": "\t"}
_FLAGS = ("served", "pinned", "open", "forced")
_SIGN = r'(?=[\s"]*[=+@-])'
FORMULA = re.compile(rf"{_SIGN}|(?=[\t\r])")
# A spreadsheet that splits on another sign than ours sees no quotes either, so a cell may begin
# after any separator or line break.
_FORMULA_STARTS = {
    delimiter: re.compile(rf"^(?:{FORMULA.pattern})|(?<=[{others}\t\r\n]){_SIGN}")
    for delimiter, others in {",": ";", "\t": ";,"}.items()
}


class Sheet(NamedTuple):
    """Columns of cells, by their titles. Those not named below hold numbers or blanks."""

    columns: Mapping[str, list[Any]]
    labels: Collection[str] = ()
    """Of any type. They are written as text, but in a workbook a plain whole number is one."""
    texts: Collection[str] = ()
    shares: Collection[str] = ()
    """Numbers that a workbook shows as percentages."""
    rounds: bool = False
    """A workbook may round decimals to a cell's 15 digits. As text, a sum would miss them."""
    is_prose: bool = False
    """It is for reading, not for sorting."""


def decimal_text(number: Number) -> str:
    """Exact, or to 15 digits where the decimals never end: a spreadsheet takes 1/3 for a date."""
    places = decimal_places(number.denominator)
    if places is not None and places <= 1000:
        return exact_text(number)
    return str(Context(CELL_DIGITS).divide(Decimal(number.numerator), number.denominator))


def guarded(text: str, delimiter: str = ",") -> str:
    """The text with a `'` wherever a spreadsheet could see a formula begin."""
    return _FORMULA_STARTS[delimiter].sub("'", text)


def write_delimited(sheet: Sheet, path: Path, delimiter: str = ",") -> None:
    columns, is_ascii = dict(sheet.columns), "".join(sheet.columns).isascii()
    for title in columns.keys() & {*sheet.labels, *sheet.texts}:
        columns[title] = list(map(str, columns[title]))
        joined = "\n".join(columns[title])
        is_ascii &= joined.isascii()
        if any(sign in joined for sign in "=+@-\t\r"):
            columns[title] = [guarded(text, delimiter) for text in columns[title]]
    # Excel needs the byte-order mark to see UTF-8, and some programs choke on it.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter)
        writer.writerow(guarded(title, delimiter) for title in columns)
        writer.writerows(zip(*columns.values(), strict=True))


def data_frame(sheet: Sheet) -> Any:
    """Labels keep their types, a column of whole numbers is exact, and a blank number is NaN."""
    pandas, columns = import_extra("pandas", "pandas", "to_frame"), {}
    for title, cells in sheet.columns.items():
        if title in sheet.labels:
            has_gap = "" in cells
            labels = [None if cell == "" else cell for cell in cells]
            columns[title] = pandas.Series(labels, dtype=object if has_gap else None)
        elif title in _FLAGS:
            columns[title] = pandas.Series([cell == "true" for cell in cells], dtype=bool)
        elif title in sheet.texts:
            columns[title] = pandas.Series(cells, dtype=str)
        elif title not in sheet.shares and all(cell.lstrip("-").isdigit() for cell in cells):
            columns[title] = pandas.Series(list(map(int, cells)), dtype=None if cells else int)
        else:
            columns[title] = pandas.Series([float(cell or "nan") for cell in cells], dtype=float)
    return pandas.DataFrame(columns)


def suffix_among(path: str | os.PathLike[str], others: Collection[str], refusal: str) -> str:
    """That of a spreadsheet, or one of `others`.

    It also refuses a format whose library is missing, so that it can be asked before the work.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (*DELIMITERS, ".xlsx", *others):
        raise InputError(f"{path}: {refusal}")
    if suffix == ".xlsx":
        import_extra("openpyxl", "excel", "writing xlsx")
    return suffix
