"""The cells in a worksheet's XML, as they are written there.

A regular expression takes a sheet apart several times as fast as an XML parser. Its groups catch
a cell as nearly every program writes it, and leave what is rare to be looked at one by one.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from unsplit._formats.text.xlsx_package import Package
from unsplit._model.errors import InputError

_PIECE = 1 << 18
_CELL = re.compile(
    r'<c(?=[\s/>])(?: r="([A-Z]{1,3}+)([0-9]{1,7}+)")?+((?:[^<>/]++|/(?!>))*+)(?:/>|>'
    r"(?:(?:<v>|<is><t>)([^<]*+)(?:</v>|</t></is>))?+((?:[^<]++|<(?!/?c[\s/>]))*+)</c\s*+>)"
)
_GROUPS = _CELL.groups + 1
_ATTRIBUTE = re.compile(r"""(?<![\w:])([\w:]++)\s*+=\s*+["']([^"']*+)["']""")
_ROW = re.compile(r"<row(?=[\s/>])([^<>]*+)>")
_HIDDEN_ROW = re.compile(r"""<row(\s[^<>]*?hidden=["'](?:1|true)[^<>]*+)>""")
_MERGED = re.compile(r"""<mergeCell\s[^<>]*?ref=["']([\w:]++)""")
_TEXT = re.compile(r"<(/?rPh|[vt])(?=[\s/>])[^<>]*+>([^<]*+)")
_FORMULA = re.compile(r"<f[\s/>]")
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]+)")
_ASIDE = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


class Markup(NamedTuple):
    """Some of a sheet's cells, with the hidden rows and the merged ranges among them."""

    letters: list[str]
    rows: list[str]
    attributes: list[str]
    values: list[str | None]
    """None where not even an empty value is written."""
    formulas: list[int]
    hidden: list[str]
    merged: list[str]


def sheet_markup(package: Package, member: str) -> Iterator[Markup]:
    text = _plain(package, member)
    start = row = 0
    while start < len(text):
        stop = text.find("</row>", start + _PIECE) + 1 or len(text)
        markup, row = _taken_apart(text[start:stop], row)
        yield markup
        start = stop


def attributes_of(text: str) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(text))


def _plain(package: Package, member: str) -> str:
    """The XML with no comments, CDATA sections or prefixes."""
    text = package.text(member)
    if "<!" in text:
        text = _ASIDE.sub(lambda found: html.escape(found[1] or ""), text)
        if "<!" in text:
            raise InputError(f"{package.path}: declares XML entities or a type, which are refused")
    end = re.search(r"</(\w+:)?worksheet\s*>\s*\Z", text[-1000:])
    if end is None and not re.search(r"<(\w+:)?worksheet\b[^<>]*/>\s*\Z", text[-4000:]):
        raise ValueError("a sheet is cut short")
    if end and end[1]:
        text = text.replace(f"<{end[1]}", "<").replace(f"</{end[1]}", "</")
    return text


def _taken_apart(text: str, row: int) -> tuple[Markup, int]:
    """`row` is the last before this text. The last in it is returned too."""
    parts = _CELL.split(text)
    between, letters, rows, attributes, values, rests = (parts[i::_GROUPS] for i in range(_GROUPS))
    outside = "".join(between)
    if re.search(r"<(?:\w++:)?c[\s/>]", outside):
        raise ValueError("a cell is not valid XML")
    formulas = []
    for cell, rest in enumerate(rests) if any(rests) else ():
        if rest:
            values[cell] = _value_in(rest) if values[cell] is None else values[cell]
            formulas += [cell] * bool(_FORMULA.search(rest))
    if "&" in text:
        values = [html.unescape(value) if value and "&" in value else value for value in values]
    markup = Markup(letters, rows, attributes, values, formulas, [], _MERGED.findall(outside))
    if None in rows:
        return markup, _place_cells(markup, between, row)
    if "hidden=" in outside:
        markup.hidden.extend(
            attributes_of(own).get("r", "?") for own in _HIDDEN_ROW.findall(outside)
        )
    return markup, int(rows[-1]) if rows else row


def _value_in(content: str) -> str | None:
    """The value, or the runs of a text without the phonetic ones."""
    runs, is_spoken = [], False
    for tag, text in _TEXT.findall(content):
        if tag.endswith("rPh"):
            is_spoken = tag == "rPh"
        elif not is_spoken:
            runs.append(text.strip() if tag == "v" else text)
    return "".join(runs) if runs else None


def _place_cells(markup: Markup, between: list[str], row: int) -> int:
    """A cell or a row that does not say where it is follows the one before."""
    column = -1
    for cell, before in enumerate(between):
        for own in map(attributes_of, _ROW.findall(before)):
            row, column = int(own.get("r", row + 1)), -1
            markup.hidden.extend([str(row)] * (own.get("hidden") in ("1", "true")))
        if cell == len(markup.rows):
            break
        own = attributes_of(markup.attributes[cell])
        if markup.rows[cell] is not None:
            own["r"] = markup.letters[cell] + markup.rows[cell]
        row, column = cell_position(own["r"]) if "r" in own else (row, column + 1)
        markup.letters[cell], markup.rows[cell] = column_letters(column), str(row)
        markup.attributes[cell] = f's="{own.get("s", 0)}" t="{own.get("t", "n")}"'
    return row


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
