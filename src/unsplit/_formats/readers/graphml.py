"""GraphML, as NetworkX and OSMnx write it. Types are ignored, since OSMnx calls all strings."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.attributes import graph_draft, take_graph_attributes
from unsplit._formats.tables.table import Draft, Table, at_lines, columns_of
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.messages import shown
from unsplit._formats.text.xml_events import XmlWalker
from unsplit._model.errors import InputError


class _Elements(NamedTuple):
    """The nodes, or the edges."""

    lines: list[int]
    names: list[tuple[str, ...]]
    """A node's id; an edge's source, target and id."""
    data: list[dict[str, str]]
    defaults: dict[str, str]


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    document = _Document(path)
    document.walk(text)
    if not document.graphs:
        raise InputError(f"{path}: has no <graph>")
    nodes, edges = document.elements["node"], document.elements["edge"]
    ids = [names[0] for names in nodes.names]
    tails, heads, keys = ([names[i] for names in edges.names] for i in range(3))
    ends: dict[str, Cells] = {"tail": tails, "head": heads}
    table = _table(path, edges)
    if _are_multigraph_keys(edges.names):
        ends["key"] = keys
    elif any(keys):
        table.columns.setdefault("id", keys)
    draft = graph_draft(table, ends, _table(path, nodes), ids, document.undirected)
    take_graph_attributes(draft, document.own)
    return draft


def _are_multigraph_keys(edges: list[tuple[str, ...]]) -> bool:
    """NetworkX writes keys as ids, which then repeat or tell parallel edges apart."""
    count, keys = len(edges), {names[2] for names in edges}
    if "" in keys or len(set(edges)) < count:
        return False
    return len(keys) < count or len({names[:2] for names in edges}) < count


def _table(path: Path, elements: _Elements) -> Table:
    records = elements.data
    if elements.defaults:
        records = [elements.defaults | record for record in records]
    return Table(str(path), columns_of(str(path), records), at_lines(path, elements.lines))


class _Document(XmlWalker):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.elements = {kind: _Elements([], [], [], {}) for kind in ("node", "edge")}
        self.undirected: list[bool] = []
        self._keys: dict[str, str] = {}
        self.graphs = 0
        self.own: dict[str, str] = {}
        """The attributes of the graph itself."""
        self._open: list[tuple[str, Any]] = [("", None)]
        """Each open element's name, and what its children need of it."""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        parent, context = self._open[-1]
        own: Any = None
        if name == "data" and parent in self.elements:
            key = attributes.get("key", "")
            if key not in self._keys:
                self.fail(f"no <key> declares {shown(key)}")
            if self._keys[key] in context:
                self.fail(f"the attribute {shown(self._keys[key])} is given twice")
            own = [context], self._keys[key]
        elif name == "data" and parent == "graph":
            own = [self.own], self._keys.get(key := attributes.get("key", ""), key)
        elif parent == "graph" and name in self.elements:
            own = self._element(name, attributes, context)
        elif parent == "graphml" and name == "key":
            own = self._key(attributes)
        elif parent == "key" and name == "default":
            own = context
        elif name == "graph" and parent in ("graphml", *self.elements):
            self.graphs += parent == "graphml"
            if self.graphs > 1:
                self.fail("has a second graph: keep one")
            own = self._flag(attributes, "edgedefault", "directed", "undirected", None)
        elif not parent and name != "graphml":
            self.fail(f"is XML with the root {shown(name)}, and not GraphML")
        elif name in ("hyperedge", "locator") and parent in ("graph", "node"):
            self.fail(f"has a <{name}>, which cannot be read")
        elif parent:
            name = "other"
        self._open.append((name, own))

    def end(self, name: str, text: str) -> None:
        kind, own = self._open.pop()
        if kind in ("data", "default"):
            records, key = own
            for record in records:
                record[key] = text.strip()

    def _key(self, attributes: dict[str, str]) -> tuple[list[dict[str, str]], str]:
        key, domain = attributes.get("id", ""), attributes.get("for", "all")
        self._keys[key] = attributes.get("attr.name") or attributes.get("yfiles.type") or key
        kinds = [kind for kind in self.elements if domain in (kind, "all")]
        return [self.elements[kind].defaults for kind in kinds], self._keys[key]

    def _element(self, kind: str, attributes: dict[str, str], directed: bool) -> dict[str, str]:
        required = ("id",) if kind == "node" else ("source", "target")
        for name in required:
            if not attributes.get(name):
                self.fail(f"the <{kind}> has no {name}")
        names = tuple(attributes[name] for name in required)
        if kind == "edge":
            names += (attributes.get("id", ""),)
            self.undirected.append(
                not self._flag(attributes, "directed", "true", "false", directed)
            )
        elements = self.elements[kind]
        elements.lines.append(self.line)
        elements.names.append(names)
        elements.data.append({})
        return elements.data[-1]

    def _flag(
        self, attributes: dict[str, str], name: str, yes: str, no: str, default: bool | None
    ) -> bool:
        value = attributes.get(name)
        if value is None and default is not None:
            return default
        flag = {yes: True, no: False, "1": True, "0": False}.get((value or "").strip().lower())
        if flag is None:
            self.fail(f"{name} must be {yes!r} or {no!r}")
        return flag
