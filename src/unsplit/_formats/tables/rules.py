"""The columns of rules, purchases and ids.

A file may have had a column of such a name for other ends. So one that nothing needs is left out,
and no error, if it cannot be read.
"""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

from unsplit._formats.ledger import caution, left_out, note, refuse
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.bundles import BUNDLE_COLUMNS, group_cells, set_aside_answers
from unsplit._formats.tables.deadlines import (
    claim_deadline,
    give_up_deadline,
    time_allowed,
    warn_of_no_delay,
)
from unsplit._formats.tables.fields import Fields, word_of
from unsplit._formats.tables.matching import Renaming
from unsplit._formats.tables.names import without_unit
from unsplit._formats.tables.sites import claim_for_design
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import picked, text_label
from unsplit._formats.text.messages import listed, shown
from unsplit._model.errors import InputError
from unsplit._model.network.arrays import Words
from unsplit._model.network.columns import Column
from unsplit._model.network.values import Reading
from unsplit._model.numbers import Array
from unsplit._model.patterns import deferred

_MODULE = ("module_capacity", "module_cost")
_PUNCTUATED = deferred(r"[^\w\s,;]|\w\s+\w")
_LIKE_A_NAME = deferred(r"\b[A-Z][a-z]+ +\w|[/+&]")
_ODD = deferred(r"[^\w\s,;]|[A-Z][a-z]+ ")
_AND_SO_ON = frozenset(("...", "…"))
_MOST_SHOWN, _SAMPLE = 3, 10_000


def claim_ids(fields: Fields) -> None:
    """A column such as `lane` or `order` holds ids only if its cells all differ."""
    if fields.claim_optional("id", is_called_for=False, is_needed=False):
        return
    if fields.claim_optional("id", is_called_for=True, is_needed=False):
        keys = [key for key in ("id", "measure") if key in fields]  # they recur in each period
        cells = [map(str, picked(fields.table.columns[fields.names[key]])) for key in keys]
        if len(set(zip(*cells, strict=True))) < len(fields.table):
            fields.unused.append(fields.names.pop("id"))


def claim_rules_of_demands(demands: Fields, arcs: Fields) -> None:
    has_delay = arcs.claim_optional("delay", is_called_for=False, is_needed=False)
    for key, column in demands.schema.optional.items():
        if column.needed_by == "design":
            claim_for_design(demands, key)
        elif key != "id":
            demands.claim_optional(key, is_called_for=has_delay, is_needed=not column.needed_by)
    set_aside_answers(demands)
    may_have_delay = any(
        without_unit(name) in arcs.schema.optional["delay"].spellings for name in arcs.unused
    )
    has_delay = has_delay or may_have_delay or "delay" in arcs.overridden
    claim_deadline(demands, has_delay=has_delay)
    if not has_delay:
        warn_of_no_delay(demands, arcs)


def needs_of(demands: Fields, options: ReadOptions) -> set[str]:
    """The rules that are in force, as `Column.needed_by` names them."""
    needs = {key for key, name in demands.names.items() if demands.is_filled(name)}
    if "max_delay" in needs & demands.guessed:  # it calls for delays, but does not insist on them
        needs = needs - {"max_delay"} | {"due"}
    on_delay = (options.delay, options.max_delay, options.max_stretch)
    needs |= {"max_delay"} if any(own is not None for own in on_delay) else set()
    needs |= {"protect"} if options.protect else set()
    return needs | ({"max_delay"} if {"protect", "max_backup_delay"} <= needs else set())


def set_aside_backup_limits(demands: Fields, needs: set[str]) -> None:
    """With no backups they are not read, so that neither their cells nor their unit can fail."""
    if "max_backup_delay" in demands and "protect" not in needs and not demands.table.explicit:
        name, why = demands.names.pop("max_backup_delay"), "no demand is protected"
        demands.set_aside(name, why, f"is not used, since {why}", matters=demands.is_filled(name))


def _is_needed(column: Column, needs: set[str]) -> bool:
    """Backups need the risks, and so do the demands that are apart."""
    return column.needed_by in needs or (column.name == "risks" and "apart" in needs)


def claim_rules_of_arcs(arcs: Fields, needs: set[str]) -> None:
    for key, column in arcs.schema.optional.items():
        is_needed = _is_needed(column, needs)
        if key != "id":
            is_called_for = is_needed or (key == "delay" and "due" in needs)
            arcs.claim_optional(key, is_called_for=is_called_for, is_needed=is_needed)
    halves = [key for role in _MODULE for key in arcs.keys_of(role)[:1]]
    is_chosen = not arcs.schema.chosen.keys().isdisjoint(_MODULE)
    if (
        len(halves) == 1
        and halves[0] in _MODULE
        and not is_chosen
        and "module" not in without_unit(arcs.names[halves[0]])
    ):
        arcs.unused.append(arcs.names.pop(halves[0]))  # a `truck_cost` alone is no module


def read_optional(fields: Fields, needs: set[str], mark: str | None) -> dict[str, Any]:
    """The optional fields that are claimed: a reading for numbers, and else a list of cells."""
    columns: dict[str, Any] = {}
    for role, column in fields.schema.optional.items():
        try:
            if keys := fields.keys_of(role):
                own_mark = mark or _settled_mark(fields, column, keys)
                columns |= {key: _read(fields, key, column, own_mark) for key in keys}
        except InputError as error:
            give_up(fields, role, needs, error)
    return {key: cells for key, cells in columns.items() if key in fields}


def _settled_mark(fields: Fields, column: Column, keys: list[str]) -> str | None:
    """The table's other numbers may settle the decimal mark of these fields."""
    if not (column.is_numeric and fields.table.is_handmade):
        return None
    sure = [key for role in ("capacity", "cost", "demand") for key in fields.keys_of(role)]
    with fields.located():
        return fields.numerals([*sure, *keys], None)[1]


def _read(fields: Fields, key: str, column: Column, mark: str | None) -> Any:
    if key in BUNDLE_COLUMNS and not fields.table.explicit:
        return group_cells(fields, key)
    if not column.is_numeric:
        return picked(fields.cells(key))
    if key == "max_delay" and "ready" in fields:
        return time_allowed(fields, mark)
    reading = fields.readings([key], mark, [key] * column.may_be_infinite)[key]
    if column.unit == "delay" and column.kind == "number" and not reading.missing.all():
        fields.warn_of_blanks(key, reading.blank, str(column.blank))
    return reading


def give_up(fields: Fields, key: str, needs: set[str], error: InputError) -> None:
    """Leave out a column that cannot be read, or raise its error if something needs it."""
    if key in fields.guessed:
        give_up_deadline(fields, error)
        return
    column = fields.schema.optional[key]
    if column.needed_by is None or _is_needed(column, needs):
        raise error from None
    if column.needed_by == "design":
        refuse(str(error), design=True)
    why = str(error).removeprefix(fields.table.name).lstrip(",: ")
    roles = _MODULE if key in _MODULE else [key]
    for own in [own for role in roles for own in fields.keys_of(role)]:
        name = fields.names.pop(own)
        if name not in fields.names.values():
            fields.set_aside(name, why, f"is not used, since it cannot be read: {why}")


def give_up_modules(table: Table, error: InputError) -> None:
    """Only the objective `design` needs the table of modules, so only it stops."""
    refuse(str(error), design=True)
    left_out("table", table.name, "", f"{table.name}: is not used, since {error}", str(error))


def note_splits(fields: Fields, key: str, cells: list[Any], words: Words, rows: Array) -> None:
    """Show how cells with spaces or punctuation were split. `rows` are their rows in the table."""
    if (is_cut := words.touching(_AND_SO_ON)).any():
        row = int(is_cut.argmax())
        cause = f"{shown(cells[row])} was cut short when it was saved, so items are missing"
        caution(f"{fields.place(key, int(rows[row]))}: {cause}")
    texts = (row for row, cell in enumerate(cells) if isinstance(cell, str))
    odd = (row for row, cell in enumerate(cells) if isinstance(cell, str) and _ODD.search(cell))
    shapes: dict[tuple[bool, str], int] = {}
    for row in sorted({*islice(texts, _SAMPLE), *islice(odd, _SAMPLE)}):
        cell = cells[row]
        if words.at(row) and _PUNCTUATED.search(cell):
            is_doubtful = not any(" " in own for own in words.at(row)) and any(
                _LIKE_A_NAME.search(part) for part in re.split(r"[,;]", cell)
            )
            shapes.setdefault((not is_doubtful, "".join(sorted(set(re.findall(r"\W", cell))))), row)
    for (is_clear, _), row in sorted(shapes.items())[:_MOST_SHOWN]:
        cause = f"{shown(cells[row])} is read as {listed(sorted(words.at(row)))}"
        advice = "" if is_clear else "; to say otherwise, write a list such as ['a b', 'c']"
        note(f"{fields.place(key, int(rows[row]))}: {cause}{advice}", warns=not is_clear)


def rows_of(cells: Reading | list[Any], rows: Array) -> Any:
    if isinstance(cells, list):
        return picked(cells, rows)
    return cells._replace(column=cells.column.take(rows), gaps=cells.gaps[rows])


def renamed_pins(pins: list[Any], renaming: Renaming) -> list[Any]:
    """Where the nodes go by their names, a pin may still give their ids."""
    names = set(renaming.values())

    def step(node: Any) -> Any:
        label = text_label(node)
        return node if label in names else renaming.get(label, node)

    def path(pin: Any) -> Any:
        steps = re.split(r"\s*(?:-*>|→)\s*", pin) if isinstance(pin, str) and word_of(pin) else pin
        return list(map(step, steps)) if isinstance(steps, list) else pin

    return list(map(path, pins)) if renaming else pins
