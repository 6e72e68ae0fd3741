"""CSV and TSV text as a grid."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from unsplit._formats.tables.grid import COMMENT_SIGNS, TITLE_ROWS, Grid, Row, is_header
from unsplit._formats.tables.names import Schema
from unsplit._formats.tables.table import Place, at_lines
from unsplit._formats.text.cells import Cells, Spans
from unsplit._model.errors import InputError

_DELIMITERS = "\t;|,"
_HEAD = 1 << 16
_DOUBTFUL = (0xC2, 0xE2, 0xE3, *b"#%/`")
"""The first bytes of wide spaces and of comments."""


def delimited_grid(path: Path, text: str, schema: Schema) -> Grid:
    """`schema` helps to tell the delimiter."""
    name, head = str(path), text[:_HEAD]

    def known(cells: Sequence[str]) -> int:
        return is_header(cells, schema) and 1 + sum(bool(schema.meaning(c)) for c in cells[:_HEAD])

    delimiter = _revealing_delimiter(head, known) or _steady_delimiter(head)
    if schema.kind == "nodes" and delimiter == " ":
        first = head.lstrip().partition("\n")[0]
        delimiter = "," if schema.meaning(first) or " " not in first.strip() else " "  # one column
    return Grid(
        name,
        "line",
        "open" if delimiter == ";" else "usual",
        functools.partial(_rows, name, text, delimiter),
        functools.partial(_regular_body, name, text, delimiter),
    )


def delimited_rows(
    path: Path, text: str, is_its_header: Callable[[Sequence[str]], bool]
) -> Iterator[Row]:
    """The rows of a table that is no part of a network."""
    head = text[:_HEAD]
    delimiter = _revealing_delimiter(head, is_its_header) or _steady_delimiter(head)
    return _rows(str(path), text, delimiter)


def _revealing_delimiter(head: str, known: Callable[[Sequence[str]], int]) -> str | None:
    """The delimiter under which a header shows the most known names. Other rows show 0."""
    counts: dict[str, int] = {}
    plain = "".join(line for line in head.split("\n") if not line.startswith(COMMENT_SIGNS))
    for delimiter in [sign for sign in reversed(_DELIMITERS) if sign in (plain or head)] or [" "]:
        with contextlib.suppress(InputError):
            rows = islice(_rows("", head, delimiter), TITLE_ROWS)
            counts[delimiter] = next(filter(None, (known(cells) for _, cells in rows)), 0)
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _steady_delimiter(head: str) -> str:
    """The one on most lines. A comma comes last, since it may be a decimal mark."""
    lines = re.sub(r'"[^"]*+"', "", head).split("\n")
    counts = {sign: sum(sign in line for line in lines) for sign in _DELIMITERS}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else " "


def _rows(name: str, text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, each with the line on which it ends."""
    if '" ' in text:  # a strict reader refuses padding after a closing quote
        text = re.sub(rf'("[^"]*+")(?: ++(?=[{re.escape(delimiter)}\n]|\Z))?', r"\1", text)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for cells in reader:
            line, cells = reader.line_num, list(map(str.strip, cells))
            if any(cells):
                yield line, cells
    except csv.Error as error:
        cause = "a quote is not closed" if "end of data" in str(error) else error
        raise InputError(f"{name}, line {line + 1}: is not valid CSV: {cause}") from None


def _lines(text: str) -> Iterator[str]:
    """Looking for a header costs no copy of a long file."""
    cut = text.find("\n", _HEAD) + 1 or len(text)
    yield from io.StringIO(text[:cut])
    yield from io.StringIO(text[cut:])


def _regular_body(
    name: str, text: str, delimiter: str, header_line: int, header: list[str]
) -> tuple[list[Cells], Place] | None:
    """The columns, with no loop over rows, if each row is full and none needs a closer look."""
    body = "".join(text.split("\n", header_line)[header_line:]).rstrip("\n") + "\n"
    repeated = f"{header[0]}{delimiter}"
    if delimiter == " " or '"' in body or body.startswith(repeated) or f"\n{repeated}" in body:
        return None
    data, width = body.encode(errors="replace"), len(header)
    signs = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero((signs == ord(delimiter)) | (signs == ord("\n")))
    if len(ends) != width * data.count(b"\n"):
        return None
    start, stop = np.append(0, ends[:-1] + 1).reshape(-1, width), ends.reshape(-1, width)
    leads = signs[start[:, 0]]
    is_odd = (leads <= ord(" ")) | (leads == ord(delimiter)) | np.isin(leads, _DOUBTFUL)
    if (signs[stop[:, -1]] != ord("\n")).any() or is_odd.any():
        return None
    columns: list[Cells] = [Spans(data, start[:, i], stop[:, i]) for i in range(width)]
    return columns, at_lines(name, range(header_line + 1, header_line + 1 + len(start)))
