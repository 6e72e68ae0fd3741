"""What people call the tables and their columns."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from unsplit._formats.text.headings import after_a_stroke, split_unit
from unsplit._formats.text.units import LOADS, MONEY, TIME, Unit, narrow, parse_unit
from unsplit._model.network.columns import COLUMNS, Column, Table, columns_of
from unsplit._model.patterns import deferred

_NO_LOADS = ("length", "haulage", "trips", "trucks", "vehicles")
_UNIT_AT_END = deferred(r"(.*?\S)\s*[(\[（]([^()\[\]（）]*)[)\]）]")
PERIODS = ("hour", "hourofday", "period", "timeperiod", "timeslot", "timeofday", "measure")
_MOMENTS = """hr time timestamp datetime date interval slot shift day weekday dayofweek week month
    quarter season year scenario"""

SIZED = {
    "arcs": ("capacity", "module_capacity"),
    "demands": ("demand", "supply"),
    "nodes": ("transit_capacity",),
    "modules": ("capacity",),
    "depots": ("supply",),
}
"""By table, the roles that may have a column for each measure."""


class Schema(NamedTuple):
    """A kind of table.

    Attributes:
        spellings: The field that each simplified name means.
        ranks: Of several names for one field, the one of the lowest rank is taken.
        telling: Words in the name of a column that may change the problem.
        chosen: The columns that the user has named, by field.
        optional: The fields of rules, purchases and ids, which a file may have had for other ends.
        taken_as_it_is: The chosen fields whose numbers count even in a unit of another kind.
        by_measure: The columns that the user has named for fields such as `capacity:weight`.
        sizes: The columns that the user has named as the demands' sizes, simplified.
    """

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]
    ranks: dict[str, int]
    telling: frozenset[str]
    chosen: dict[str, str]
    optional: dict[str, Column]
    taken_as_it_is: frozenset[str] = frozenset()
    by_measure: Mapping[str, str] = MappingProxyType({})
    sizes: frozenset[str] = frozenset()

    def meaning(self, name: Any) -> str | None:
        for field, chosen in self.chosen.items():
            if is_called(name, chosen):
                return field
        field_or_none = self.spellings.get(simplified(name))
        if field_or_none is None and (stem := without_unit(name)) in self.spellings:
            field_or_none = self.spellings[stem] if _suits(self.spellings[stem], name) else None
        return None if field_or_none in self.chosen else field_or_none

    def roles_in(self, header: Iterable[Any]) -> set[str | None]:
        """Those that a header has a column for, in all measures or in one."""
        roles: set[str | None] = {key.partition(":")[0] for key in self.by_measure}
        if self.sizes and self.kind == "modules":  # whose capacities are matched to the sizes
            roles.add("capacity")
        for name in header:
            roles.add(self.meaning(name))
            if found := role_and_measure(name, self.kind):
                roles.add(found[0])
                name = found[1]
            if self.kind == "demands" and self.sizes and without_unit(name) in self.sizes:
                roles.add("demand")
        return roles

    def rank(self, name: Any) -> int:
        """Of a name that has a meaning. `cost_eur` comes after all that need no unit taken off."""
        own = simplified(name)
        return self.ranks[own] if own in self.ranks else 10 + self.ranks[without_unit(name)]

    def with_columns(self, **chosen: str | None) -> Schema:
        named = {key: name for key, name in chosen.items() if name is not None}
        return self._replace(chosen=self.chosen | named)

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


def field_key(role: str, measure: str | None) -> str:
    """`capacity:weight`, or the plain role for a size with no name."""
    return role if measure is None else f"{role}:{measure}"


def role_and_measure(name: Any, kind: str) -> tuple[str, str] | None:
    """`capacity:weight (t)` as the role and the rest, in this kind of table."""
    said, _, rest = str(name).partition(":")
    role = _sized_spellings(kind).get(squeezed(said)) if rest.strip() else None
    return None if role is None else (role, rest.strip())


@functools.cache
def _sized_spellings(kind: str) -> dict[str, str]:
    """A size is `demand:NAME` alone, since `Weight: kg` and `Load: ref` name no measures."""
    limits = [own for own in COLUMNS if own.table == kind and own.name in SIZED[kind]]
    spellings = {name: own.name for own in limits if kind != "demands" for name in own.spellings}
    spellings |= {"capacity": "supply"} if kind == "depots" else {}
    return spellings | {squeezed(role): role for role in SIZED[kind]}


def is_for_a_measure(name: Any) -> bool:
    return any(role_and_measure(name, kind) for kind in SIZED)


def may_hold_periods(name: Any) -> bool:
    return simplified(name) in (*PERIODS, *_MOMENTS.split())


def measure_name(text: str) -> str:
    """`weight (kg)` as `weight`. A remark, as in `traffic (peak)`, is part of the name."""
    parts = _UNIT_AT_END.fullmatch(text)
    return measure_name(parts[1]) if parts and parse_unit(parts[2]) else text


def measure_unit(name: Any) -> Unit:
    """That in the heading of one measure's column. `demand:9 h` and `Monday` state none."""
    text = str(name).partition(":")[2] if is_for_a_measure(name) else str(name)
    unit = after_a_stroke(split_unit(text)[1], *LOADS)
    return unit if unit.kind in LOADS or measure_name(text.strip()) != text.strip() else Unit()


def _suits(field: str, name: Any) -> bool:
    """`cap_min` is no capacity in minutes."""
    unit = split_unit(name)[1]
    if unit.kind in (TIME, "length") or not unit:
        return False
    if field == "cost":
        is_for_loads = not any(own.kind in _NO_LOADS for own in unit.per)
        return is_for_loads and (unit.kind == MONEY or (bool(unit.per) and not unit.kind))
    is_load = unit.kind != MONEY and bool(unit.kind or not unit.per)
    return is_load and field in ("capacity", "lower", "demand", "supply")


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

SCHEMAS = {own.kind: own for own in (ARCS, DEMANDS, NODES, MODULES)}
_MORE_ROLES = {
    "arcs": ("reverse cost", "reverse capacity"),
    "demands": ("supply", "ready", "due"),
    "modules": ("tail", "head"),
}
ROLES = {
    kind: (*columns_of(kind), *_MORE_ROLES.get(kind, ()))  # type: ignore[arg-type]
    for kind in SCHEMAS
}
"""What `--column` may name, by table."""


def table_and_name(said: str) -> tuple[str | None, str]:
    """`modules.cost` as a table and a name. The table is None if it is not said."""
    kind, _, name = said.partition(".")
    return (kind.strip().lower(), name) if kind.strip().lower() in SCHEMAS else (None, said)


def role_of(said: str) -> tuple[str, str] | None:
    """The table and role that a user means: the first of that name, or else of that spelling."""
    plain, _, measure = said.partition(":")
    if measure.strip() and (role := role_of(plain)) and role[1] in SIZED[role[0]]:
        return role[0], field_key(role[1], measure.strip())
    only, name = table_and_name(said)
    kinds, name = [only] if only else list(ROLES), squeezed(name)
    own = [(kind, role) for kind in kinds for role in ROLES[kind] if squeezed(role) == name]
    alike = [
        (column.table, column.name)
        for column in COLUMNS
        if column.table in kinds and name in column.spellings
    ]
    due = [("demands", "due")] * (name in ("deadline", "duetime", "duedate"))
    return next(iter([*own, *alike, *due]), None)
