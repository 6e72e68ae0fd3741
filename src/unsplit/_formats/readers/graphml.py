"""GraphML, as NetworkX and OSMnx write it. Types are ignored, since OSMnx calls all strings."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.attributes import graph_draft
from unsplit._formats.tables.table import MAX_DEPTH, Draft, Table, at_lines, columns_of
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.messages import shown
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
    document.parse(text)
    nodes, edges = document.elements["node"], document.elements["edge"]
    ids = [names[0] for names in nodes.names]
    first: dict[str, int] = {}
    for row, node in enumerate(ids):
        if first.setdefault(node, row) != row:
            raise InputError(f"{path}, line {nodes.lines[row]}: a second node {shown(node)}")
    for line, names in zip(edges.lines, edges.names, strict=True):
        for end in names[:2]:
            if first and end not in first:
                raise InputError(f"{path}, line {line}: no node has the id {shown(end)}")
    tails, heads, keys = ([names[i] for names in edges.names] for i in range(3))
    ends: dict[str, Cells] = {"tail": tails, "head": heads}
    if _are_multigraph_keys(edges.names):
        ends["key"] = keys
    arcs, node_table = _table(path, edges), _table(path, nodes)
    if "weight" in arcs.columns:
        arcs.aliases["cost"] = "weight"
    demand = node_table.named("demand") or "demand"
    return graph_draft(arcs, ends, node_table, ids, demand, document.directed is False)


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
    return Table(str(path), dict(columns_of(str(path), records)), at_lines(path, elements.lines))


class _Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.elements = {kind: _Elements([], [], [], {}) for kind in ("node", "edge")}
        self.directed: bool | None = None
        self._keys: dict[str, str] = {}
        self._graphs = 0
        self._open: list[tuple[str, Any]] = [("", None)]
        """Each open element's name, and what its children need of it."""
        self._text: list[str] = []
        self._parser = expat.ParserCreate("utf-8", " ")

    def parse(self, text: str) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self._fail("declares XML entities, which are refused")
        blank = len(text) - len(text.lstrip())
        if blank and text.startswith("<?xml", blank):  # XML wants its declaration first
            text = text[:blank] + text[blank:].partition("?>")[2]
        try:
            parser.Parse(text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(f"{self.path}, line {error.lineno}: {cause}") from None
        if not self._graphs:
            raise InputError(f"{self.path}: has no <graph>")

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self._parser.CurrentLineNumber}: {cause}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        parent, context = self._open[-1]
        self._text.clear()
        own: Any = None
        if name == "data" and parent in self.elements:
            key = attributes.get("key", "")
            if key not in self._keys:
                self._fail(f"no <key> declares {shown(key)}")
            if self._keys[key] in context:
                self._fail(f"the attribute {shown(self._keys[key])} is given twice")
            own = [context], self._keys[key]
        elif parent == "graph" and name in self.elements:
            own = self._element(name, attributes, context)
        elif parent == "graphml" and name == "key":
            own = self._key(attributes)
        elif parent == "key" and name == "default":
            own = context
        elif name == "graph" and parent in ("graphml", *self.elements):
            self._graphs += parent == "graphml"
            if self._graphs > 1:
                self._fail("has a second graph: keep one")
            own = self._flag(attributes, "edgedefault", "directed", "undirected", None)
        elif not parent and name != "graphml":
            self._fail(f"is XML with the root {shown(name)}, and not GraphML")
        elif name in ("hyperedge", "locator") and parent in ("graph", "node"):
            self._fail(f"has a <{name}>, which cannot be read")
        elif parent:
            name = "other"
        if len(self._open) > MAX_DEPTH:
            self._fail(f"is nested more than {MAX_DEPTH} deep")
        self._open.append((name, own))

    def _end(self, tag: str) -> None:
        name, own = self._open.pop()
        if name in ("data", "default"):
            records, key = own
            for record in records:
                record[key] = "".join(self._text).strip()
        self._text.clear()

    def _key(self, attributes: dict[str, str]) -> tuple[list[dict[str, str]], str]:
        key, domain = attributes.get("id", ""), attributes.get("for", "all")
        self._keys[key] = attributes.get("attr.name") or attributes.get("yfiles.type") or key
        kinds = [kind for kind in self.elements if domain in (kind, "all")]
        return [self.elements[kind].defaults for kind in kinds], self._keys[key]

    def _element(self, kind: str, attributes: dict[str, str], directed: bool) -> dict[str, str]:
        required = ("id",) if kind == "node" else ("source", "target")
        for name in required:
            if not attributes.get(name):
                self._fail(f"the <{kind}> has no {name}")
        names = tuple(attributes[name] for name in required)
        if kind == "edge":
            names += (attributes.get("id", ""),)
            directed = self._flag(attributes, "directed", "true", "false", directed)
            if self.directed not in (None, directed):
                self._fail("mixes directed and undirected edges")
            self.directed = directed
        elements = self.elements[kind]
        elements.lines.append(self._parser.CurrentLineNumber)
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
            self._fail(f"{name} must be {yes!r} or {no!r}")
        return flag
