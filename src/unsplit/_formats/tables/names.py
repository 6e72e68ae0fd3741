"""What people call the tables and their columns."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from unsplit._formats.text.units import narrow, parse_unit, split_unit
from unsplit._model.network.columns import Column, Table, columns_of


class Schema(NamedTuple):
    """A kind of table.

    Attributes:
        spellings: The field that each simplified name means.
        ranks: Of several names for one field, the one of the lowest rank is taken.
        telling: Words in the name of a column that may change the problem.
        chosen: The columns that the user has named, by field.
        optional: The fields of rules, purchases and ids, which a file may have had for other ends.
    """

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]
    ranks: dict[str, int]
    telling: frozenset[str]
    chosen: dict[str, str]
    optional: dict[str, Column]

    def meaning(self, name: Any) -> str | None:
        for field, chosen in self.chosen.items():
            if is_called(name, chosen):
                return field
        field_or_none = self.spellings.get(simplified(name))
        if field_or_none is None and (stem := without_unit(name)) in self.spellings:
            field_or_none = self.spellings[stem] if _suits(self.spellings[stem], name) else None
        return None if field_or_none in self.chosen else field_or_none

    def rank(self, name: Any) -> int:
        """Of a name that has a meaning. `cost_eur` comes after all that need no unit taken off."""
        own = simplified(name)
        return self.ranks[own] if own in self.ranks else 10 + self.ranks[without_unit(name)]

    def with_columns(self, **chosen: str | None) -> Schema:
        return self._replace(chosen={key: name for key, name in chosen.items() if name is not None})

    def may_matter(self, name: Any) -> bool:
        return not self.telling.isdisjoint([*words(name), squeezed(name)])


def squeezed(name: Any) -> str:
    """`Unit cost (EUR)` as `unitcosteur`."""
    return re.sub(r"^%|^//|[\s_.:#()\[\]-]+", "", narrow(name)).casefold()


def simplified(name: Any) -> str:
    """`Unit cost (EUR)` as `unitcost`."""
    return squeezed(re.split(r"[(\[]", narrow(name), maxsplit=1)[0])


def without_unit(name: Any) -> str:
    """`max_delay_ms` as `maxdelay`."""
    return simplified(split_unit(name)[0])


def _suits(field: str, name: Any) -> bool:
    """`cap_min` is no capacity in minutes."""
    unit = parse_unit(split_unit(name)[1])
    if unit is None or unit.kind in ("time", "length"):
        return False
    return field == "cost" if unit.kind == "money" else field in ("capacity", "lower", "demand")


def words(name: Any) -> list[str]:
    return [
        word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name)[:200])
    ]


def is_called(name: Any, wanted: Any) -> bool:
    """A user may leave a column's brackets out, but not put something else in them."""
    if re.search(r"[(\[]", str(wanted)):
        return squeezed(name) == squeezed(wanted)
    return name == wanted or squeezed(wanted) in (simplified(name) or None, squeezed(name))


def _schema(kind: Table, required: tuple[str, ...], telling: str) -> Schema:
    columns = columns_of(kind)
    optional = {key: own for key, own in columns.items() if own.since > 2 and kind != "modules"}
    plain = [own for key, own in columns.items() if key not in optional]
    spellings = {name: own.name for own in plain for name in own.spellings}
    ranks = {name: rank for own in plain for name, rank in own.spellings.items()}
    return Schema(kind, required, spellings, ranks, frozenset(telling.split()), {}, optional)


TABLE_NAMES = {
    **dict.fromkeys(("arcs", "edges", "links", "arc", "edge", "link"), "arcs"),
    **dict.fromkeys(("demands", "demand", "od", "odmatrix", "od_matrix", "trips"), "demands"),
    **dict.fromkeys(("nodes", "node"), "nodes"),
    **dict.fromkeys(("modules", "module"), "modules"),
    **dict.fromkeys(("costs", "cost"), "cost"),
    **dict.fromkeys(("capacities", "capacity"), "capacity"),
}
"""Where a folder or workbook has several for one table, a usual name is taken."""
USUAL_TABLE_NAMES = ("arcs", "edges", "links", "demands", "nodes", "modules")

_STATE = "closed open active enabled disabled status available blocked barred allowed"
_LIMITS = "capacity capacities cap min max minimum maximum limit bound"
ARCS = _schema(
    "arcs",
    ("tail", "head"),
    f"{_STATE} {_LIMITS} bandwidth linkspeed linkspeedraw lanes cost costs toll price fee penalty "
    "fixed setup gain loss direction dir directed undirected oneway way reverse access restricted",
)
DEMANDS = _schema(
    "demands",
    ("node", "demand"),
    f"{_STATE} {_LIMITS} supply stock origin source from depot warehouse priority profit revenue "
    "commodity product mode period time hour day date count units unit factor hops path route",
)
DEMANDS.spellings["id"], DEMANDS.ranks["id"] = "node", 3  # for want of any other
NODES = _schema(
    "nodes", ("id",), f"{_STATE} {_LIMITS} supply stock cost origin through thru transit value"
)
MODULES = _schema(
    "modules", ("capacity", "cost"), f"{_STATE} {_LIMITS} tail head from to source target"
)
_OF_DEPOTS = {"node": "node", "supply": "supply"}
DEPOTS = Schema(
    "depots", ("node",), _OF_DEPOTS, dict.fromkeys(_OF_DEPOTS, 0), NODES.telling, {}, {}
)
