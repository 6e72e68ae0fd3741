"""How to read a network."""

from __future__ import annotations

import codecs
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from unsplit._formats.tables.names import ARCS, DEMANDS, Schema
from unsplit._model.arguments import check_path
from unsplit._model.errors import InputError

_MARKS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}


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

    @classmethod
    def of(cls, **given: Any) -> ReadOptions:
        """From the arguments as a user gives them."""
        if unknown := given.keys() - {own.name for own in fields(cls)}:
            raise InputError(f"{min(unknown)} is no option of reading")
        for name in ("demands", "model"):
            if given.get(name) is not None:
                check_path(given[name], name)
                given[name] = Path(given[name])
        ignore = given.get("ignore") or ()
        names = ignore if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore]
        given["ignore"] = tuple(map(str, names))
        return cls(**given)

    def given(self) -> dict[str, Any]:
        """Those that are not at their defaults, as JSON can hold them and with no folders."""
        values = {own.name: getattr(self, own.name) for own in fields(self)}
        return {
            name: list(value) if name == "ignore" else _plain(value)
            for name, value in values.items()
            if not (value is None or value is False or (name == "ignore" and not value))
        }

    @property
    def sheets(self) -> dict[str, str]:
        named = {"arcs": self.arcs_sheet, "demands": self.demands_sheet, "nodes": self.nodes_sheet}
        return {kind: str(title) for kind, title in named.items() if title is not None}

    def __post_init__(self) -> None:
        if self.decimal not in _MARKS:
            raise InputError(f"--decimal is point or comma, not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(f"--encoding: {self.encoding!r} is not a text encoding") from None

    @property
    def mark(self) -> str | None:
        return _MARKS[self.decimal]

    @property
    def arc_schema(self) -> Schema:
        return ARCS.with_columns(tail=self.tail_column, head=self.head_column)

    @property
    def demand_schema(self) -> Schema:
        return DEMANDS.with_columns(
            origin=self.origin_column, node=self.node_column, demand=self.demand_column
        )
