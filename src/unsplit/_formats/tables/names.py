"""What people call the tables and their columns."""

from __future__ import annotations

import re
from typing import Any, NamedTuple


class Schema(NamedTuple):
    """A kind of table.

    Attributes:
        spellings: The field that each simplified name means.
        ranks: Of several names for one field, the one of the lowest rank is taken.
        telling: Words in the name of a column that may change the problem.
        chosen: The columns that the user has named, by field.
    """

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]
    ranks: dict[str, int]
    telling: frozenset[str]
    chosen: dict[str, str]

    def meaning(self, name: Any) -> str | None:
        for field, chosen in self.chosen.items():
            if is_called(name, chosen):
                return field
        field_or_none = self.spellings.get(simplified(name))
        return None if field_or_none in self.chosen else field_or_none

    def with_columns(self, **chosen: str | None) -> Schema:
        return self._replace(chosen={key: name for key, name in chosen.items() if name is not None})

    def may_matter(self, name: Any) -> bool:
        return not self.telling.isdisjoint([*words(name), squeezed(name)])


def squeezed(name: Any) -> str:
    """`Unit cost (EUR)` as `unitcosteur`."""
    return re.sub(r"[\s_.:#()\[\]-]+", "", str(name)).casefold()


def simplified(name: Any) -> str:
    """`Unit cost (EUR)` as `unitcost`."""
    return squeezed(re.split(r"[(\[]", str(name), maxsplit=1)[0])


def words(name: Any) -> list[str]:
    return [
        word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name)[:200])
    ]


def is_called(name: Any, wanted: Any) -> bool:
    """A user may leave a column's brackets out, but not put something else in them."""
    if re.search(r"[(\[]", str(wanted)):
        return squeezed(name) == squeezed(wanted)
    return name == wanted or squeezed(wanted) in (simplified(name) or None, squeezed(name))


def _schema(kind: str, required: tuple[str, ...], telling: str, **fields: str) -> Schema:
    """A field's own name comes first, and its other names follow in ranks, parted by `|`."""
    spellings, ranks = {}, {}
    for field, more in fields.items():
        for rank, names in enumerate([field, *more.split("|")]):
            for name in names.split():
                spellings[name], ranks[name] = field, rank
    return Schema(kind, required, spellings, ranks, frozenset(telling.split()), {})


TABLE_NAMES = {
    **dict.fromkeys(("arcs", "edges", "links", "arc", "edge", "link"), "arcs"),
    **dict.fromkeys(("demands", "demand", "od", "odmatrix", "od_matrix", "trips"), "demands"),
    **dict.fromkeys(("nodes", "node"), "nodes"),
}
"""Where a folder or workbook has several for one table, a usual name is taken."""
USUAL_TABLE_NAMES = ("arcs", "edges", "links", "demands", "nodes")

_STATE = "closed open active enabled disabled status available blocked barred allowed"
_LIMITS = "capacity capacities cap min max minimum maximum limit bound"
ARCS = _schema(
    "arcs",
    ("tail", "head"),
    f"{_STATE} {_LIMITS} bandwidth linkspeed linkspeedraw lanes cost costs toll price fee penalty "
    "fixed setup gain loss direction dir directed undirected oneway way reverse access restricted",
    tail="from source u src start origin fromnode fromnodeid initnode"
    " | fromid sourceid sourcenode startnode startnodeid tailnode anode fnode node1",
    head="to target v dst dest end destination tonode tonodeid termnode"
    " | toid targetid targetnode endnode endnodeid headnode bnode tnode node2",
    capacity="cap upper upperbound | capacityperlane lanecapacity",
    cost="weight unitcost",
    lower="low lowerbound",
    flow="",
    closed="",
    key="",
)
DEMANDS = _schema(
    "demands",
    ("node", "demand"),
    f"{_STATE} {_LIMITS} supply stock origin source from depot warehouse priority profit revenue "
    "commodity product mode period time hour day date count units unit factor hops path route",
    node="nodeid terminal customer destination"
    " | to target dest dst sink tonode tonodeid toid destinationid destinationnode targetid"
    " dnodeid dzoneid dzone tozone destinationzone d head v osmid location | id",
    demand="amount quantity qty | volume trips traffic size load flow demandvalue | weight",
    origin="from source src orig fromnode fromnodeid fromid originid originnode sourceid"
    " onodeid ozoneid ozone fromzone originzone o tail u",
    value="",
)
NODES = _schema(
    "nodes",
    ("id",),
    f"{_STATE} {_LIMITS} supply stock cost origin through thru transit centroid value",
    id="node nodeid | osmid | name label",
    x="lon lng longitude xcoord | long",
    y="lat latitude ycoord",
    closed="",
)
DEPOTS = _schema("depots", ("node",), _LIMITS, node="", supply="")
