"""How to read a network."""

from __future__ import annotations

import codecs
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from unsplit._formats.tables.names import DEPOTS, ROLES, SCHEMAS, Schema, role_of, without_unit
from unsplit._formats.text.messages import nearest, shown
from unsplit._model.arguments import check_path
from unsplit._model.errors import InputError
from unsplit._model.network.account import LIMITS_OF_A_DESIGN
from unsplit._model.network.headroom import SHARES, read_share
from unsplit._model.network.settings import SETTINGS
from unsplit._model.option_names import option, option_name

SWITCHES = tuple(name for name, default in SETTINGS.items() if default is False)
"""The settings that are on or off."""
_MARKS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}
_PAIRS = {"column": "ROLE=NAME", "unit": "COLUMN=UNIT"}
_OWN_OPTIONS = {
    **{("arcs", role): role for role in ("capacity", "cost", "delay")},
    **{("arcs", role): f"{role}_column" for role in ("tail", "head")},
    **{("demands", role): f"{role}_column" for role in ("origin", "node", "demand")},
}
"""The roles that have an option of their own."""


def _texts(given: Any) -> tuple[str, ...]:
    """An option that may be repeated. A mapping stands for pairs such as `cost=EUR`."""
    if isinstance(given, Mapping):
        return tuple(f"{key}={value}" for key, value in given.items())
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(map(str, given if several else [given]))


def _measures(given: Any) -> tuple[str, ...]:
    """A list of columns, or their names with commas between."""
    if given is None:
        return ()
    names = tuple(
        own.strip() for own in _texts(given.split(",") if isinstance(given, str) else given)
    )
    if isinstance(given, Mapping) or not (names and all(names)):
        raise InputError(f"{option_name('measures')}: expected columns, as A,B, not {shown(given)}")
    return names


def _pairs(name: str, texts: tuple[str, ...]) -> list[tuple[str, str]]:
    """A column's name may hold `=`, so a role ends at the first and a unit starts at the last."""
    pairs = []
    for text in texts:
        left, _, right = text.partition("=") if name == "column" else text.rpartition("=")
        if not (left.strip() and right.strip()):
            raise InputError(f"{option_name(name)}: expected {_PAIRS[name]}, not {shown(text)}")
        pairs.append((left.strip(), right.strip()))
    return pairs


def _plain(value: Any) -> str | int:
    if isinstance(value, Path):
        return value.name
    return value if isinstance(value, int) else str(value)


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `read`."""

    source: Hashable = None
    two_way: bool = False
    demands: Path | None = None
    capacity: Any = None
    cost: Any = None
    encoding: str | None = None
    decimal: str | None = None
    tail_column: str | None = None
    head_column: str | None = None
    origin_column: str | None = None
    node_column: str | None = None
    demand_column: str | None = None
    arcs_sheet: str | None = None
    demands_sheet: str | None = None
    nodes_sheet: str | None = None
    model: Path | None = None
    delay: Any = None
    max_delay: Any = None
    max_hops: Any = None
    max_stretch: Any = None
    protect: str | None = None
    ignore: tuple[str, ...] = ()
    strict: bool = False
    column: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()
    measures: tuple[str, ...] = ()
    measure_column: str | None = None
    share_backups: bool = False
    max_use: Any = None
    max_use_in_failure: Any = None
    most_sites: Any = None
    budget: Any = None
    in_tree: bool = False
    symmetric: bool = False

    @classmethod
    def of(cls, **given: Any) -> ReadOptions:
        """From the arguments as a user gives them."""
        if unknown := given.keys() - {own.name for own in fields(cls)}:
            raise InputError(f"{min(unknown)} is no option of reading")
        for name in ("demands", "model"):
            if given.get(name) is not None:
                check_path(given[name], name)
                given[name] = Path(given[name])
        for name in ("ignore", *_PAIRS):
            given[name] = _texts(given.get(name) or ())
        given["measures"] = _measures(given.get("measures"))
        return cls(**given)

    def given(self) -> dict[str, Any]:
        """Those that are not at their defaults, as JSON can hold them and with no folders."""
        values = {own.name: getattr(self, own.name) for own in fields(self)}
        values["measures"] = ",".join(self.measures) or None
        lists = ("ignore", *_PAIRS)
        return {
            name: list(value) if name in lists else _plain(value)
            for name, value in values.items()
            if not (value is None or value is False or (name in lists and not value))
        }

    @property
    def sheets(self) -> dict[str, str]:
        named = {"arcs": self.arcs_sheet, "demands": self.demands_sheet, "nodes": self.nodes_sheet}
        return {kind: str(title) for kind, title in named.items() if title is not None}

    @property
    def settings(self) -> dict[str, Any]:
        """Those that are given of the arguments that hold for a whole `Network`."""
        names = (*SHARES, *LIMITS_OF_A_DESIGN)
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return {name: True for name in SWITCHES if getattr(self, name)} | given

    def __post_init__(self) -> None:
        for name in SHARES:
            if name in self.settings:
                read_share(self.settings[name], name)
        for own in self.columns.keys() & _OWN_OPTIONS.keys():
            if getattr(self, _OWN_OPTIONS[own]) is not None:
                other = option_name(_OWN_OPTIONS[own])
                raise InputError(
                    f"{option_name('column')}: names the {own[1]}, and so does {other}: keep one"
                )
        self._check_one_way_to_sizes()
        if len(self.units) < len(set(self.unit)):
            raise InputError(f"{option_name('unit')}: names a column twice")
        if self.decimal not in _MARKS:
            raise InputError(f"{option('decimal')} is point or comma, not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(
                    f"{option_name('encoding')}: {self.encoding!r} is not a text encoding"
                ) from None

    def _check_one_way_to_sizes(self) -> None:
        schema = self.demand_schema
        is_by_measure = any(key.startswith("demand:") for key in schema.by_measure)
        wide = "measures" if self.measures else "column" if is_by_measure else None
        if wide and self.measure_column is not None:
            cause = f"cannot go with {option('measure_column')}, which reads one size in each row"
            raise InputError(f"{option_name(wide)}: a column for each measure {cause}")
        if wide and "demand" in schema.chosen:
            other = option("column" if self.demand_column is None else "demand_column")
            cause = f"names several sizes, and {other} names one: keep either"
            raise InputError(f"{option_name(wide)}: {cause}")

    @property
    def mark(self) -> str | None:
        return _MARKS[self.decimal]

    @property
    def units(self) -> dict[str, str]:
        return dict(_pairs("unit", self.unit))

    @property
    def columns(self) -> dict[tuple[str, str], str]:
        """The column that `--column` names for each table and role."""
        columns: dict[tuple[str, str], str] = {}
        for said, name in _pairs("column", self.column):
            if (role := role_of(said)) is None:
                every = dict.fromkeys(own.replace(" ", "_") for k in ROLES.values() for own in k)
                meant = nearest(said, {own: own for own in every})
                hint = f"did you mean {meant!r}?" if meant else f"they are {', '.join(every)}"
                raise InputError(f"{option_name('column')}: {shown(said)} is no role; {hint}")
            if columns.setdefault(role, name) != name:
                raise InputError(f"{option_name('column')}: names the {role[1]} twice")
        return columns

    def schema(self, kind: str) -> Schema:
        """A kind of table, with the columns that the options name."""
        if kind == "depots":
            return DEPOTS
        own = {
            role: getattr(self, name)
            for (table, role), name in _OWN_OPTIONS.items()
            if table == kind and name != role and getattr(self, name) is not None
        }
        named = {role: name for (table, role), name in self.columns.items() if table == kind}
        named.pop("delay", None)  # its column may have another role too
        by_measure = {key: named.pop(key) for key in list(named) if ":" in key}
        sizes = frozenset(without_unit(name.removeprefix("demand:")) for name in self.measures)
        schema = SCHEMAS[kind].with_columns(**own, **named)
        return schema._replace(taken_as_it_is=frozenset(own), by_measure=by_measure, sizes=sizes)

    @property
    def arc_schema(self) -> Schema:
        return self.schema("arcs")

    @property
    def demand_schema(self) -> Schema:
        return self.schema("demands")
