"""How to read a network."""

from __future__ import annotations

import codecs
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from unsplit._formats.tables.names import ARCS, DEMANDS, Schema
from unsplit._model.errors import InputError

_MARKS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}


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
