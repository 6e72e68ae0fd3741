"""GML, the Graph Modelling Language, as NetworkX, igraph and the Topology Zoo write it."""

from __future__ import annotations

import html
import re
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.attributes import graph_draft, take_graph_attributes
from unsplit._formats.tables.table import Draft, Table, at_lines, columns_of
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.decoding import MAX_DEPTH
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError

_SPACE = re.compile(r"(?:\s++|#.*+)*+")
_ENTRY = re.compile(r'(?:\]|([A-Za-z_]\w*+)\s*+(\[|"[^"]*+"|[^\s\[\]"]++))' + _SPACE.pattern)
_OWN_WORDS = ("graph", "node", "edge", "id", "source", "target", "directed", "multigraph")


class _Block(NamedTuple):
    line: int
    entries: dict[str, list[Any]]
    """The values of each key: text, or blocks."""

    def blocks(self, key: str) -> list[_Block]:
        return [value for value in self.entries.get(key, ()) if isinstance(value, _Block)]


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    graphs = _document(path, text).blocks("graph")
    if len(graphs) != 1:
        raise InputError(f"{path}: has {len(graphs)} graphs, where one is expected")
    graph = graphs[0]
    directed = graph.entries.get("directed", ["0"])
    if directed not in (["0"], ["1"]):
        raise InputError(f"{path}, line {graph.line}: the graph's 'directed' is 0 or 1")
    nodes = _table(path, graph.blocks("node"), "id")
    edges = _table(path, graph.blocks("edge"), "source", "target")
    ids = _required(nodes, "node", "id")
    ends: dict[str, Cells] = {"tail": _required(edges, "edge", "source")}
    ends["head"] = _required(edges, "edge", "target")
    if graph.entries.get("multigraph") == ["1"] and None not in picked(
        edges.columns.get("key", [None])
    ):
        ends["key"] = _required(edges, "edge", "key")
    draft = graph_draft(edges, ends, nodes, ids, [directed == ["0"]])
    draft.prefers_names = True
    take_graph_attributes(draft, {key: None for key in graph.entries if key not in _OWN_WORDS})
    return draft


def _document(path: Path, text: str) -> _Block:
    at = _SPACE.match(text).end()  # type: ignore[union-attr]
    line = 1 + text.count("\n", 0, at)
    open_blocks = [_Block(line, {})]
    while at < len(text):
        entry = _ENTRY.match(text, at)
        if entry is None or (entry[1] is None and len(open_blocks) == 1):
            rest = text[at : at + 40].partition("\n")[0]
            raise InputError(
                f"{path}, line {line}: expected a key and its value, not {shown(rest)}"
            )
        key, value = entry.groups()
        if key is None:
            open_blocks.pop()
        else:
            key = key.lower() if key.lower() in _OWN_WORDS else key
            own = _Block(line, {}) if value == "[" else html.unescape(value.strip('"')).strip()
            open_blocks[-1].entries.setdefault(key, []).append(own)
            if isinstance(own, _Block):
                open_blocks.append(own)
            if len(open_blocks) > MAX_DEPTH:
                raise InputError(f"{path}, line {line}: is nested more than {MAX_DEPTH} deep")
        line, at = line + text.count("\n", at, entry.end()), entry.end()
    if len(open_blocks) > 1:
        raise InputError(f"{path}, line {open_blocks[-1].line}: the '[' here is never closed")
    return open_blocks[0]


def _table(path: Path, blocks: list[_Block], *needed: str) -> Table:
    records = [dict.fromkeys(needed) | _attributes(block) for block in blocks]
    columns: dict[str, Cells] = {key: [] for key in needed}
    columns |= columns_of(str(path), records)
    return Table(str(path), columns, at_lines(path, [block.line for block in blocks]))


def _attributes(block: _Block) -> dict[str, Any]:
    """A repeated key is a list, which only a position, a path or words may be."""
    record: dict[str, Any] = {}
    for key, values in block.entries.items():
        texts = [value if isinstance(value, str) else "[...]" for value in values]
        if key == "graphics" and isinstance(values[0], _Block):
            axes = [values[0].entries.get(axis, [None])[0] for axis in "xy"]
            if all(isinstance(axis, str) for axis in axes):
                record.setdefault("pos", axes)
        elif key == "pos" and len(texts) == 2:
            record[key] = texts
        elif key in ("tags", "risks", "avoid", "pinned") and len(texts) > 1:
            record[key] = [text for text in texts if text != "_networkx_list_start"]
        else:
            record[key] = texts[0] if len(texts) == 1 else str(texts)
    return record


def _required(table: Table, kind: str, key: str) -> list[Any]:
    cells = picked(table.columns.pop(key))
    for row, cell in enumerate(cells):
        if not cell:
            raise InputError(f"{table.place(row)}: the {kind} has no {key}")
    return cells
