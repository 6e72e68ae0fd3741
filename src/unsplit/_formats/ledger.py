"""The account while it is being kept. Like a warning, an entry can be made from anywhere."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from unsplit._model import errors
from unsplit._model.network.account import Account, Role, Unused


@dataclass
class Ledger:
    """`folders` are left out of places. What is `ignored` does not matter, says the user."""

    folders: tuple[str, ...] = ()
    ignored: frozenset[str] = frozenset()
    roles: dict[tuple[str, str], Role] = field(default_factory=dict)
    unused: dict[tuple[str, str, str], Unused] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    hollow: list[str] = field(default_factory=list)
    refusals: dict[bool, str] = field(default_factory=dict)

    def short(self, place: object) -> str:
        text = str(place)
        for folder in self.folders:
            text = text.removeprefix(folder + os.sep)
        return text

    def account(self, options: Mapping[str, Any]) -> Account:
        roles, unused = tuple(self.roles.values()), tuple(self.unused.values())
        return Account(roles, unused, tuple(self.notes), options, tuple(self.hollow), self.refusals)


_CURRENT: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextlib.contextmanager
def keeping(folders: Iterable[Path], ignored: Iterable[str]) -> Iterator[Ledger]:
    longest_first = tuple(sorted(map(str, folders), key=len, reverse=True))
    ledger = Ledger(longest_first, frozenset(name.strip().casefold() for name in ignored))
    token = _CURRENT.set(ledger)
    try:
        yield ledger
    finally:
        _CURRENT.reset(token)


def current() -> Ledger:
    """Outside `keeping`, entries go nowhere."""
    return _CURRENT.get() or Ledger()


def is_ignored(name: object) -> bool:
    """A unit in brackets or a file's suffix may be left out of the name."""
    text = str(name).casefold()
    stems = (text, text.partition("(")[0], text.partition("[")[0], text.rpartition(".")[0])
    return not current().ignored.isdisjoint(map(str.strip, stems))


def note(message: str, *, warns: bool = True) -> None:
    """Say what was adjusted or assumed."""
    ledger = current()
    ledger.notes[ledger.short(message)] = None
    if warns:
        errors.warn(message)


def refuse(message: str, *, design: bool) -> None:
    """Make this the error of a run with the objective `design`, or else of one with any other."""
    current().refusals.setdefault(design, message)


def used(table: str, role: str, column: object, place: object = "", unit: str = "") -> None:
    ledger = current()
    ledger.roles[table, role] = Role(table, role, str(column), unit, ledger.short(place))


def unused(
    kind: str, name: object, place: object = "", why: str = "", *, matters: bool = True
) -> bool:
    """List something as not used. True if it may matter, and so deserves a warning too."""
    ledger, ignored = current(), is_ignored(name)
    why = "ignored as asked" if ignored else why
    entry = Unused(kind, ledger.short(name), ledger.short(place), why, matters and not ignored)
    return ledger.unused.setdefault(entry[:3], entry).matters


def left_out(kind: str, name: object, place: object, warning: str, why: str = "") -> None:
    """List something as not used, with this warning unless the user has said to ignore it."""
    if unused(kind, name, place, why):
        errors.warn(warning)
