"""Tables as CSV, TSV or xlsx, in which users' text is never a formula."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._model.errors import InputError, import_extra
from unsplit._model.numbers import Number, decimal_places, exact_text

_LONGEST_CELL = 32_767
_MOST_ROWS = 1 << 20
_CELL_DIGITS = 15
_SIGN = r'(?=[\s"]*[=+@-])'
_FORMULA = re.compile(rf"{_SIGN}|(?=[\t\r])")
# A spreadsheet that splits on another sign than ours sees no quotes either, so a cell may begin
# after any separator or line break.
_FORMULA_STARTS = {
    delimiter: re.compile(rf"^(?:{_FORMULA.pattern})|(?<=[{others}\t\r\n]){_SIGN}")
    for delimiter, others in {",": ";", "\t": ";,"}.items()
}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")


class Sheet(NamedTuple):
    """Columns of cells, by their titles. Those not named below hold numbers or blanks."""

    columns: Mapping[str, list[str]]
    labels: Collection[str] = ()
    """Text, but a workbook holds a plain whole number as a number."""
    texts: Collection[str] = ()


def decimal_text(number: Number) -> str:
    """Exact, or to 15 digits where the decimals never end: a spreadsheet takes 1/3 for a date."""
    places = decimal_places(number.denominator)
    if places is not None and places <= 1000:
        return exact_text(number)
    return str(Context(_CELL_DIGITS).divide(Decimal(number.numerator), number.denominator))


def guarded(text: str, delimiter: str = ",") -> str:
    """The text with a `'` wherever a spreadsheet could see a formula begin."""
    return _FORMULA_STARTS[delimiter].sub("'", text)


def write_delimited(sheet: Sheet, path: Path, delimiter: str = ",") -> None:
    columns, is_ascii = dict(sheet.columns), True
    for title in columns.keys() & {*sheet.labels, *sheet.texts}:
        joined = "\n".join(columns[title])
        is_ascii &= joined.isascii()
        if any(sign in joined for sign in "=+@-\t\r"):
            columns[title] = [guarded(text, delimiter) for text in columns[title]]
    # Excel needs the byte-order mark to see UTF-8, and some programs choke on it.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter)
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def write_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    openpyxl = import_extra("openpyxl", "excel", "writing xlsx")
    fitting = {name: _fitting(name, sheet) for name, sheet in sheets.items()}
    with path.open("wb") as stream:
        book = openpyxl.Workbook(write_only=True)
        for name, sheet in fitting.items():
            page = book.create_sheet(name)
            page.freeze_panes = "A2"
            page.append(list(sheet.columns))
            for row in zip(*sheet.columns.values(), strict=True):
                cells = zip(sheet.columns, row, strict=True)
                page.append([_cell(openpyxl, page, sheet, title, text) for title, text in cells])
        book.save(stream)


def _fitting(name: str, sheet: Sheet) -> Sheet:
    columns = {}
    for title, cells in sheet.columns.items():
        columns[title] = [_NOT_IN_XML.sub(lambda sign: ascii(sign[0])[1:-1], c) for c in cells]
        if len(cells) >= _MOST_ROWS or max(map(len, columns[title]), default=0) > _LONGEST_CELL:
            limits = f"{_MOST_ROWS:,} rows and {_LONGEST_CELL:,} characters a cell"
            raise InputError(f"the {name} pass a workbook's limits of {limits}: write CSV")
    return sheet._replace(columns=columns)


def _cell(openpyxl: Any, page: Any, sheet: Sheet, title: str, text: str) -> Any:
    """A number where a cell holds it with nothing lost, and else text that is never a formula."""
    if not text:
        return None
    if title in sheet.labels:
        if _PLAIN_INTEGER.fullmatch(text):
            return int(text)
    elif title not in sheet.texts:
        digits = text.lower().partition("e")[0].replace(".", "").strip("-0")
        if len(digits) <= _CELL_DIGITS and (not digits or 1e-300 < abs(float(text)) < 1e300):
            return float(text)
    cell = openpyxl.cell.WriteOnlyCell(page, text)
    cell.data_type = "s"
    if _FORMULA.match(text):
        cell.quotePrefix = True
    return cell
