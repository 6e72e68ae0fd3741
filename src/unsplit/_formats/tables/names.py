"""What people call the columns."""

from __future__ import annotations

import re
from typing import Any, NamedTuple


class Schema(NamedTuple):
    """A kind of table. `spellings` maps each simplified name to the field that it means."""

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]

    def meaning(self, name: Any) -> str | None:
        return self.spellings.get(simplified(name))


def simplified(name: Any) -> str:
    """`Unit cost (EUR)` as `unitcost`."""
    return re.sub(r"[\s_.:#-]+", "", re.split(r"[(\[]", str(name), maxsplit=1)[0]).casefold()


def _schema(kind: str, required: tuple[str, ...], **fields: str) -> Schema:
    spellings = {name: field for field, more in fields.items() for name in (field, *more.split())}
    return Schema(kind, required, spellings)


TABLE_NAMES = {
    "arcs": "arcs",
    "edges": "arcs",
    "links": "arcs",
    "demands": "demands",
    "nodes": "nodes",
}
ARCS = _schema(
    "arcs",
    ("tail", "head"),
    tail="from source u src start origin fromnode fromnodeid initnode",
    head="to target v dst dest end destination tonode tonodeid termnode",
    capacity="cap upper upperbound",
    cost="weight unitcost",
    lower="low lowerbound",
    flow="",
    closed="",
    key="",
)
DEMANDS = _schema(
    "demands",
    ("node", "demand"),
    node="id nodeid terminal customer destination",
    demand="amount quantity qty",
    origin="",
    value="",
)
NODES = _schema(
    "nodes", ("id",), id="node nodeid", x="lon lng longitude xcoord", y="lat latitude ycoord"
)
DEPOTS = _schema("depots", ("node",), node="", supply="")
