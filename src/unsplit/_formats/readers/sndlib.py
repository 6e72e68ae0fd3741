"""SNDlib's native format for networks."""

from __future__ import annotations

import functools
import re
from collections.abc import Hashable
from pathlib import Path

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.matrices import Matrix, refuse_negative
from unsplit._formats.tables.table import MAX_DEPTH, Draft, Table, at_lines
from unsplit._formats.text.cells import Cells, text_label
from unsplit._formats.text.messages import shown, warn
from unsplit._model.errors import InputError

_CAPACITY = "pre_installed_capacity"
_LINK_FIELDS = (_CAPACITY, "pre_installed_capacity_cost", "routing_cost", "setup_cost")
_WORD = r"[^\s()]++"
_ENDS = rf"{_WORD}\s*+\(\s*+({_WORD})\s++({_WORD})\s*+\)"
_FIELD = rf"\s*+({_WORD})"
_RECORDS = {
    "NODES": (rf"({_WORD})(?:\s*+\({_FIELD * 2}\s*+\))?", "id ( longitude latitude )"),
    "LINKS": (
        rf"{_ENDS}{_FIELD * 4}\s*+\(([^()]*+)\)",
        f"id ( source target ) {' '.join(_LINK_FIELDS)} ( modules )",
    ),
    "DEMANDS": (_ENDS + _FIELD * 3, "id ( source target ) routing_unit value max_path_length"),
}
_SECTION = re.compile(rf"({_WORD})\s*+\(")
_SPACE = re.compile(r"\s*+")

_Record = tuple[int, tuple[str, ...]]
"""A line number and the fields."""


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    sections = _sections(path, text)
    if "LINKS" not in sections:
        raise InputError(f"{path}: has no LINKS section")
    if sections.get("ADMISSIBLE_PATHS"):
        warn(f"{path}: ADMISSIBLE_PATHS is ignored: a route may take any path")
    nodes = _table(path, sections.get("NODES", []), ("id", "x", "y"))
    _check_ends(path, sections)
    draft = Draft(_links(path, sections["LINKS"], options), nodes=nodes, two_way=True)
    if sections.get("DEMANDS") and options.demands is None:
        draft.source, draft.demands = _matrix(path, sections["DEMANDS"]).row_of(options.source)
    return draft


def matrix(path: Path, text: str) -> Matrix:
    return _matrix(path, _sections(path, text).get("DEMANDS", []))


class _Cursor:
    def __init__(self, path: Path, text: str) -> None:
        self.path, self.text, self.at, self.line = path, text, 0, 1
        self.take(_SPACE)

    def take(self, pattern: re.Pattern[str], expected: str = "") -> tuple[str, ...]:
        """The pattern's groups. The cursor moves past it and the space after it."""
        found = pattern.match(self.text, self.at)
        if found is None:
            rest = self.text[self.at : self.at + 80].partition("\n")[0]
            instead = f"not {shown(rest)}" if rest else "but the file ends"
            raise InputError(f"{self.path}, line {self.line}: expected {expected}, {instead}")
        end = _SPACE.match(self.text, found.end()).end()  # type: ignore[union-attr]
        self.line += self.text.count("\n", self.at, end)
        self.at = end
        return found.groups("")


_CLOSE = re.compile(r"\)")
_ANY = re.compile(r"([^()]++|[()])")


def _sections(path: Path, text: str) -> dict[str, list[_Record]]:
    kind = re.search(r"^\s{0,9}\?SNDlib[^\n]{0,99}?type: *(\w+)", text[:4096], re.MULTILINE)
    if kind and kind[1].lower() != "network":
        raise InputError(f"{path}: is an SNDlib {kind[1]}, where a network is expected")
    cursor = _Cursor(path, re.sub(r"#.*|\?SNDlib.*", "", text))
    sections: dict[str, list[_Record]] = {}
    while cursor.at < len(cursor.text):
        line = cursor.line
        name = cursor.take(_SECTION, "a section, such as 'NODES ('")[0].upper()
        if name in sections:
            raise InputError(f"{path}, line {line}: has a second section {shown(name)}")
        if name not in (*_RECORDS, "META", "ADMISSIBLE_PATHS"):
            warn(f"{path}, line {line}: the unknown section {shown(name)} is ignored")
        sections[name] = _records(cursor, *_RECORDS[name]) if name in _RECORDS else _skip(cursor)
    return sections


def _records(cursor: _Cursor, pattern: str, shape: str) -> list[_Record]:
    records, compiled = [], re.compile(pattern)
    while not cursor.text.startswith(")", cursor.at):
        records.append((cursor.line, cursor.take(compiled, f"'{shape}' or ')'")))
    cursor.take(_CLOSE)
    return records


def _skip(cursor: _Cursor) -> list[_Record]:
    """Pass a section, and give a blank record if it holds anything."""
    records: list[_Record] = [] if cursor.text.startswith(")", cursor.at) else [(cursor.line, ())]
    depth = 1
    while depth:
        (token,) = cursor.take(_ANY, "')'")
        depth += (token == "(") - (token == ")")
        if depth > MAX_DEPTH:
            cause = f"is nested more than {MAX_DEPTH} deep"
            raise InputError(f"{cursor.path}, line {cursor.line}: {cause}")
    return records


def _table(path: Path, records: list[_Record], names: tuple[str, ...]) -> Table:
    columns: dict[str, Cells] = {
        name: [fields[index] for _, fields in records] for index, name in enumerate(names) if name
    }
    return Table(str(path), columns, at_lines(path, [line for line, _ in records]))


def _check_ends(path: Path, sections: dict[str, list[_Record]]) -> None:
    known = {fields[0] for _, fields in sections.get("NODES", [])}
    for line, fields in sections["LINKS"] if known else ():
        for end in fields[:2]:
            if end not in known:
                raise InputError(f"{path}, line {line}: the node {shown(end)} is not in NODES")


def _links(path: Path, records: list[_Record], options: ReadOptions) -> Table:
    table = _table(path, records, ("source", "target", *_LINK_FIELDS))
    modules = [_largest_module(path, line, fields[-1]) or fields[2] for line, fields in records]
    table.columns["module_capacity"] = modules
    table.spare = frozenset(table.columns)
    table.aliases = {"tail": "source", "head": "target", "capacity": _CAPACITY}
    table.aliases["cost"] = "routing_cost"
    empty = [fields[-1].strip() for _, fields in records if not fields[2].strip("0.")]
    if (any(empty) or 0 < len(empty) == len(records)) and options.capacity is None:
        advice = "give --capacity NUMBER, or --capacity module_capacity for the largest module"
        if len(empty) == len(records):
            cause = "no link has pre-installed capacity, since modules are to be bought"
            raise InputError(f"{path}: {cause}: {advice}")
        cause = f"{len(empty):,} of {len(records):,} links have no pre-installed capacity"
        warn(f"{path}: {cause}; to use them, {advice}")
    return table


def _largest_module(path: Path, line: int, text: str) -> str:
    modules = text.split()
    try:
        if len(modules) % 2 == 0:
            return max(modules[::2], key=float, default="")
    except ValueError:
        pass
    raise InputError(f"{path}, line {line}: modules are pairs of numbers, a capacity and a cost")


def _matrix(path: Path, records: list[_Record]) -> Matrix:
    rows: dict[Hashable, list[_Record]] = {}
    for record in records:
        rows.setdefault(text_label(record[1][0]), []).append(record)
    limited = [line for line, fields in records if fields[-1].upper() != "UNLIMITED"]
    if limited:
        warn(f"{path}, line {limited[0]}: limits on a path's length are ignored")
    return Matrix(str(path), {key: functools.partial(_row, path, row) for key, row in rows.items()})


def _row(path: Path, records: list[_Record]) -> Table:
    table = _table(path, records, ("", "node", "", "demand"))
    table.sparse = True
    return refuse_negative(table)
