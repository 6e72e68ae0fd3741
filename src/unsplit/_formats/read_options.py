"""How to read a network."""

from __future__ import annotations

import codecs
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
