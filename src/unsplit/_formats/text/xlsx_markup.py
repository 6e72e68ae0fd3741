"""The cells in a worksheet's XML, as they are written there.

Nearly every program writes a cell in one way, which a regular expression takes apart much faster
than an XML parser. A sheet with any other cell goes to the parser.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from unsplit._formats.text.xlsx_package import Package, TextRuns

_CELL = re.compile(
    r'<c r="([A-Z]{1,3}+)([0-9]{1,7}+)"((?: [a-z]++="\w*+")*+) ?+(?:/>|>'
    r"(?:(<f)(?: [^<>]*/>|/>|(?: [^<>]*+)?+>[^<]*+</f>))?+"
    r'(?:<v>|<is><t(?: xml:space="preserve")?+>|<v ?+/>|)([^<]*+)(?:</v>|</t></is>|)</c>)'
)
_MERGED = re.compile(r"""<mergeCell\s[^<>]*?ref=["']([\w:]++)""")
_USUAL_START = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:<\?xml(?![^>]*encoding=.(?!(?i:utf-8)))[^>]*>)?\s*<worksheet"
)
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]+)")


class UnusualSheetError(Exception):
    """The regular expression cannot read this sheet."""


class Markup(NamedTuple):
    """Some of a sheet's cells, and ranges of merged cells."""

    letters: list[str]
    rows: list[str]
    attributes: list[str]
    formulas: list[str | None]
    """Not None where the cell has a formula."""
    values: list[str | None]
    merged: list[str]


def usual_markup(package: Package, member: str) -> Iterator[Markup]:
    held: list[bytes] = []
    for index, chunk in enumerate(package.chunks(member)):
        if index == 0 and not _USUAL_START.match(chunk):
            raise UnusualSheetError
        rows, end, rest = chunk.rpartition(b"</row>")
        if end:
            yield _taken_apart(b"".join([*held, rows]).decode())
            held.clear()
        held.append(rest)
    last = b"".join(held).decode()
    if not last.rstrip().endswith("</worksheet>"):
        raise UnusualSheetError
    yield _taken_apart(last)._replace(merged=_MERGED.findall(last))


def _taken_apart(text: str) -> Markup:
    parts = _CELL.split(text)
    between = "".join(parts[::6])
    if re.search(r"<(?:c[\s/>]|!)", between) or re.search(r":c[\s>]", between):
        raise UnusualSheetError
    values = parts[5::6]
    if "&" in text:
        values = [html.unescape(value) if value and "&" in value else value for value in values]
    return Markup(parts[1::6], parts[2::6], parts[3::6], parts[4::6], values, [])


def any_markup(package: Package, member: str) -> Iterator[Markup]:
    walker = _Cells(package.path)
    walker.walk(package.text(member))
    yield walker.markup


def column_number(letters: str) -> int:
    """0 for A."""
    return sum((ord(sign) - 64) * 26**place for place, sign in enumerate(letters[::-1])) - 1


def column_letters(number: int) -> str:
    return (column_letters(number // 26 - 1) if number >= 26 else "") + chr(65 + number % 26)


def cell_position(reference: str) -> tuple[int, int]:
    """The row and column of `B7`: 7 and 1."""
    parts = _REFERENCE.fullmatch(reference.upper())
    if parts is None:
        raise ValueError(f"{reference[:20]!r} is no cell")
    return int(parts[2]), column_number(parts[1])


class _Cells(TextRuns):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.markup = Markup([], [], [], [], [], [])
        self._row, self._column = 0, -1
        self._in_cell = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        super().start(name, attributes)
        markup = self.markup
        if name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
        elif name == "mergeCell":
            markup.merged.append(attributes["ref"])
        elif name == "c":
            row, self._column = (
                cell_position(attributes["r"])
                if "r" in attributes
                else (self._row, self._column + 1)
            )
            markup.letters.append(column_letters(self._column))
            markup.rows.append(str(row))
            markup.attributes.append(f's="{attributes.get("s", 0)}" t="{attributes.get("t", "n")}"')
            markup.formulas.append(None)
            markup.values.append(None)
            self.runs.clear()
            self._in_cell = True

    def end(self, name: str, text: str) -> None:
        super().end(name, text)
        if name == "c":
            self._in_cell = False
        elif name == "f" and self._in_cell:
            self.markup.formulas[-1] = text
        elif name in ("v", "is") and self._in_cell:
            self.markup.values[-1] = text if name == "v" else "".join(self.runs)
