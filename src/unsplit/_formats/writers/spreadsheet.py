"""Tables as DataFrames, or as CSV, TSV or xlsx, in which users' text is never a formula."""

from __future__ import annotations

import contextlib
import csv
import io
import math
import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._model.errors import InputError, import_extra
from unsplit._model.numbers import Number, decimal_places, exact_text

_LONGEST_CELL = 32_767
_MOST_ROWS = 1 << 20
_CELL_DIGITS = 15
_SHOWN_PLACES = 6
"""A column with no more decimals than these shows them all."""
_WIDEST = 60
_FLAGS = ("served", "pinned")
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
    return str(Context(_CELL_DIGITS).divide(Decimal(number.numerator), number.denominator))


def guarded(text: str, delimiter: str = ",") -> str:
    """The text with a `'` wherever a spreadsheet could see a formula begin."""
    return _FORMULA_STARTS[delimiter].sub("'", text)


def write_delimited(sheet: Sheet, path: Path, delimiter: str = ",") -> None:
    columns, is_ascii = dict(sheet.columns), True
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
        writer.writerow(columns)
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


def write_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    """It opens on the sheet of prose if there is one, and else on the first."""
    openpyxl = import_extra("openpyxl", "excel", "writing xlsx")
    fitting = {name: _fitting(name, sheet) for name, sheet in sheets.items()}
    with path.open("wb") as stream:
        book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
        front = next((i for i, sheet in enumerate(fitting.values()) if sheet.is_prose), 0)
        try:
            for index, (name, sheet) in enumerate(fitting.items()):
                page = book.create_sheet(name)
                page.sheet_view.tabSelected = index == front
                _fill(openpyxl, page, sheet)
            book.active = front
            book.save(content)
        except BaseException:
            _abandon(book)
            raise
        stream.write(content.getbuffer())


def _abandon(book: Any) -> None:
    """Left open, openpyxl's scratch files stay behind, and fail again when they are collected."""
    for page in book.worksheets:
        for step in ("_rows.close", "_writer.close", "_writer.cleanup"):
            with contextlib.suppress(Exception):
                attrgetter(step)(page)()


def _fill(openpyxl: Any, page: Any, sheet: Sheet) -> None:
    styles, letter = openpyxl.styles, openpyxl.utils.get_column_letter
    formats = {title: _number_format(sheet, title) for title in sheet.columns}
    is_text = {title: title in (*sheet.labels, *sheet.texts) for title in sheet.columns}
    # The indents keep text clear of the number to its left, and a title of its filter's button.
    left = styles.Alignment("left", "top", indent=1, wrap_text=sheet.is_prose)
    right = styles.Alignment("right", "top", indent=2 * (not sheet.is_prose))
    header = [_text_cell(openpyxl, page, title) for title in sheet.columns]
    for index, (cell, title) in enumerate(zip(header, sheet.columns, strict=True), 1):
        cell.font = styles.Font("Calibri", 11, bold=True, family=2)
        cell.fill = styles.PatternFill("solid", fgColor="E3E8EF")
        cell.alignment = left if is_text[title] else right
        page.column_dimensions[letter(index)].width = _width(sheet, title, formats[title])
        if not sheet.is_prose:
            page.auto_filter.ref = f"A1:{letter(index)}{len(sheet.columns[title]) + 1}"
    page.freeze_panes, page.print_title_rows = "A2", "1:1"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.append(header)
    for number, row in enumerate(zip(*sheet.columns.values(), strict=True), 2):
        cells = []
        for title, text in zip(sheet.columns, row, strict=True):
            cells.append(cell := _cell(openpyxl, page, sheet, title, text, formats[title]))
            if text and is_text[title]:
                cell.alignment = left
        if sheet.is_prose:
            lines = 1 + max(map(len, row)) // (2 * _WIDEST - 10)
            page.row_dimensions[number].height = min(15 * lines, 400)
        page.append(cells)


def _number_format(sheet: Sheet, title: str) -> str | None:
    """Thousands apart, and decimals enough to show two digits of the smallest number."""
    if title in sheet.shares:
        return "0.0%"
    if title in sheet.labels or title in sheet.texts or title == "arc":
        return None
    distinct = set(sheet.columns[title]) - {"", "0"}
    sizes = [abs(float(text)) for text in distinct] or [1]
    if not 1e-4 <= min(sizes) <= max(sizes) < 1e15:
        return None
    written = max((len(text.partition(".")[2]) for text in distinct), default=0)
    places = min(written, max(2, 1 - math.floor(math.log10(min(sizes)))))
    if written <= _SHOWN_PLACES:
        places = written
    return f"#,##0.{'0' * places}" if places else "#,##0" if max(sizes) >= 1000 else None


def _width(sheet: Sheet, title: str, number_format: str | None) -> int:
    """In characters, with room for the filter's button."""
    cells = sheet.columns[title]
    longest = max(map(len, cells), default=0)
    if number_format:
        whole = max((len(cell.partition(".")[0]) for cell in cells), default=0)
        longest = whole * 4 // 3 + len(number_format.partition(".")[2]) + 3
    return min(max(longest + 4, len(title) + 6), _WIDEST * (2 if sheet.is_prose else 1))


def _fitting(name: str, sheet: Sheet) -> Sheet:
    columns = {}
    for title, cells in sheet.columns.items():
        columns[title] = [_NOT_IN_XML.sub(lambda s: ascii(s[0])[1:-1], str(c)) for c in cells]
        if len(cells) >= _MOST_ROWS or max(map(len, columns[title]), default=0) > _LONGEST_CELL:
            limits = f"{_MOST_ROWS:,} rows and {_LONGEST_CELL:,} characters a cell"
            raise InputError(f"the {name} pass a workbook's limits of {limits}: write CSV")
    return sheet._replace(columns=columns)


def _cell(
    openpyxl: Any, page: Any, sheet: Sheet, title: str, text: str, number_format: str | None
) -> Any:
    """A number where a cell holds it, and else text."""
    if not text:
        return None
    if title in sheet.labels:
        if _PLAIN_INTEGER.fullmatch(text):
            return openpyxl.cell.WriteOnlyCell(page, int(text))
    elif title not in sheet.texts:
        digits = text.lower().partition("e")[0].replace(".", "").strip("-0")
        is_held = len(digits) <= _CELL_DIGITS or (sheet.rounds and "." in text)
        if is_held and (not digits or 1e-300 < abs(float(text)) < 1e300):
            if number_format is None:
                return float(text)
            cell = openpyxl.cell.WriteOnlyCell(page, float(text))
            cell.number_format = number_format
            return cell
    return _text_cell(openpyxl, page, text)


def _text_cell(openpyxl: Any, page: Any, text: str) -> Any:
    """Text that is never a formula."""
    cell = openpyxl.cell.WriteOnlyCell(page, text)
    cell.data_type = "s"
    if _FORMULA.match(text):
        cell.quotePrefix = True
    return cell
