"""Units that stand apart from their numbers: in a title, or in a column such as `UoM`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from unsplit._formats.ledger import caution, current, note
from unsplit._formats.tables.column_unit import is_same
from unsplit._formats.tables.fields import Fields, holds_numbers
from unsplit._formats.tables.measure_columns import dimension_of
from unsplit._formats.tables.names import simplified, without_unit
from unsplit._formats.tables.title_subjects import has_noun_of, speaks_of
from unsplit._formats.text.cells import picked
from unsplit._formats.text.durations import is_clock
from unsplit._formats.text.messages import shown
from unsplit._formats.text.numerals import MOST_UNITS, is_number
from unsplit._formats.text.units import (
    BY_THE_TRIP,
    LOADS,
    MONEY,
    TIME,
    Unit,
    completed,
    is_package,
    parse_unit,
    periods_in,
)
from unsplit._model.errors import InputError
from unsplit._model.network.optional import says_nothing
from unsplit._model.option_names import option
from unsplit._model.patterns import deferred

_OF_UNITS = deferred(r"(.*?)(?:(uom|unitofmeasure|currency|währung)|units?|einheit)")
_OF_MONEY = ("currency", "währung")
_CLAUSE = r"[^,;()\[\]]{1,40}"
_IN_A_TITLE = deferred(
    rf"(?:\b(?:in|en)\s+|\bunits?\s*[:=]\s*|[(\[](?!{_CLAUSE}\sin\s))({_CLAUSE})", re.I
)
_PADDED_CLOCK = deferred(r"0[0-9]{3}")
_NEXT_CLAUSE = deferred(
    r"(\bin\s[^,;()]{1,40}?)\s+(?:and\s+(?=(?:\w+\s){1,3}in\s)|(?=(?:fixed\s)?"
    r"(?:cost|price|rate|time|delay|deadline|weight|volume|capacitie|demand)s?\s+in\s))",
    re.I,
)
_LONGEST_TITLE = 1000
_OF_THE_PAST = deferred(r"\b(?:converted|original(?:ly)?|formerly|was|were|not)\b", re.I)
_MAIN_LOADS = ("demand", "capacity", "transit_capacity", "module_capacity")
_PRICES = ("cost", "handling_cost")
_MONEY_FIELDS = (*_PRICES, "fixed_cost", "module_cost", "penalty")
_FIELDS_IN = {MONEY: _MONEY_FIELDS, TIME: ("delay", "max_delay"), "load": _MAIN_LOADS, "length": ()}


class _Stated(NamedTuple):
    """A unit in a title above `fields`. `subject` is what its clause says before it."""

    place: str
    fields: Fields | None
    subject: str
    unit: Unit


def claim_unit_columns(fields: Fields) -> None:
    """Give each field that states no unit the column of units, or the title, that is its own."""
    taken = [name for key, name in fields.names.items() if key.endswith(" unit")]
    for name in [*fields.unused, *taken]:
        units = _units_in(fields, name)
        for key in _owners(fields, name, units) if 0 < len(units) < MOST_UNITS else ():
            if key in _MONEY_FIELDS and any(own.kind in LOADS for own in units):
                continue  # `kg` is no money, but perhaps what it is paid for
            if _is_silent(fields, key):
                fields.assign(f"{key} unit", name)
    apply_titles(fields, *_MAIN_LOADS, *_MONEY_FIELDS, *_FIELDS_IN[TIME])


def _is_silent(fields: Fields, key: str) -> bool:
    try:
        is_stated = any(fields.unit(own).has_amount for own in (key, f"reverse {key}"))
    except InputError:  # it comes again when the column is read, where it may not stop all
        return False
    return not is_stated and f"{key} unit" not in fields


def _owners(fields: Fields, name: Any, units: list[Unit]) -> list[str]:
    """The field that `Cost unit` names, all money for `Currency`, and the load nearest to `UoM`."""
    stem, word = _OF_UNITS.findall(simplified(name))[0]
    if stem:
        roles = (*_MAIN_LOADS, *_MONEY_FIELDS, "delay")
        keys = [key for role in roles for key in fields.keys_of(role)]
        return [key for key in keys if stem in _stems(fields, key)]
    if word in _OF_MONEY:
        return [key for key in _MONEY_FIELDS if key in fields]
    if all(own.per and own.kind in (MONEY, "") for own in units):
        return _if_nearest(fields, name, fields.keys_of("cost"))
    keys = fields.keys_of("demand") or fields.keys_of("capacity")
    has_supply = fields.keys_of("supply") or "supply" in map(without_unit, fields.table.columns)
    if has_supply or "lower" in fields or "flow" in fields:
        return []  # the other loads would all take the first row's unit
    if not word and _may_be_codes(units):
        return []
    if len(keys) > 1 and any(_kind_of(fields, key) for key in keys):
        kinds = {own.kind for own in units}
        return [key for key in keys if _kind_of(fields, key) in kinds]
    return _if_nearest(fields, name, keys)


def _if_nearest(fields: Fields, name: Any, keys: list[str]) -> list[str]:
    """These fields, unless other numbers stand nearer before the column of units."""
    columns, names = fields.table.columns, list(fields.table.columns)
    owners = [fields.names[key] for key in keys]
    others = [fields.names[own] for own in ("cost", "delay", "value") if own in fields]
    rivals = [own for own in (*fields.unused, *others) if own not in owners]
    rivals = [own for own in rivals if holds_numbers(columns[own])]
    before = [own for own in names[: names.index(name)] if own in (*rivals, *owners)]
    return keys if not rivals or any(own in owners for own in before[-1:]) else []


def _stems(fields: Fields, key: str) -> tuple[str, ...]:
    """What a column of units may call the field: by its role, its column or its measure."""
    role, _, measure = key.partition(":")
    is_one_of_a_kind = measure and not any(_kind_of(fields, own) for own in fields.keys_of(role))
    return (role if is_one_of_a_kind else key), without_unit(fields.names[key]), simplified(measure)


def _kind_of(fields: Fields, key: str) -> str:
    """That of a load, such as `mass`, as far as its heading or its measure tells."""
    return dimension_of(f"{key} {fields.names[key]}", fields.unit(key))


def _is_code(unit: Unit) -> bool:
    """`MT` and `HR` may also be a state or a department."""
    return len(unit.text) <= 3 and unit.text.isupper() and unit.name not in ("kg", "lb", "teu")


def _may_be_codes(units: list[Unit]) -> bool:
    """Whether a column `Unit` may hold departments, of which a few are spelled like units."""
    if any(own.per or (own.kind in LOADS and not _is_code(own)) for own in units):
        return False
    return 2 * sum(map(_may_count_loads, units)) <= len(units)


def _may_count_loads(unit: Unit) -> bool:
    is_another = unit.kind in (TIME, MONEY, "length") and _is_code(unit)
    return is_package(unit.text) or (unit.is_known and not is_another)


def _units_in(fields: Fields, name: Any) -> list[Unit]:
    """The first of a column of units. One such as `Business unit` must show that it holds any."""
    if (parts := _OF_UNITS.fullmatch(simplified(name))) is None:
        return []
    cells = dict.fromkeys(own for own in picked(fields.table.columns[name]) if isinstance(own, str))
    texts = (text for text in cells if not (says_nothing(text) or is_number(text)))
    units = list(map(parse_unit, islice(texts, MOST_UNITS)))
    has_known = any(own.is_known for unit in units for own in (unit, *unit.per))
    return units if has_known or (parts[2] and any(units)) else []


def apply_titles(fields: Fields, *roles: str) -> None:
    """`All weights in tonnes` holds for the loads below it, unless it may mean another column."""
    stated = [own for own in _in_titles([fields]) if own.fields]
    keys = [key for role in roles for key in fields.keys_of(role)]
    silent = [key for key in keys if stated and _is_silent(fields, key)]
    # All are matched first, since one measure's new unit would set it apart from the others.
    matches = {key: _speaking_of(fields, key, stated) for key in silent}
    for key, fitting in matches.items():
        if len({own.unit for own in fitting}) == 1 and _is_clear(fields, fitting[0]):
            name, (place, _, _, unit) = fields.names[key], fitting[0]
            fields.table.units = fields.table.units | {name: str(unit)}
            note(f"{place}: is a title, so {shown(name)} is taken to be in {unit}", warns=False)


def _speaking_of(fields: Fields, key: str, stated: list[_Stated]) -> list[_Stated]:
    role = key.partition(":")[0]
    stated = [own for own in stated if speaks_of(own.subject, fields, key)]
    if stated and role == "max_delay" and _has_times_of_day(fields):
        return []
    if role not in _MAIN_LOADS:
        kind = MONEY if role in _MONEY_FIELDS else TIME
        stated = [own for own in stated if own.unit.kind == kind]
        return [own for own in stated if role in _PRICES or not own.unit.per]
    loads = [own for own in stated if own.unit.kind in LOADS]
    kinds = [_kind_of(fields, own) for own in fields.keys_of(role)]
    if len(loads) > 1 or (":" in key and any(kinds)):
        return [own for own in loads if own.unit.kind == _kind_of(fields, key)]
    own_kind = _kind_of(fields, key)
    return [own for own in loads if not own_kind or _kind_named(own) in ("", own_kind)]


def _has_times_of_day(fields: Fields) -> bool:
    """`Times in hours` does not make `17:00` or `0830` a length of time."""
    keys = [key for key in ("ready", "max_delay") if key in fields]
    cells = (cell for key in keys for cell in picked(fields.cells(key, times=True)))
    return any(is_clock(cell) or _PADDED_CLOCK.fullmatch(str(cell)) for cell in cells)


def _kind_named(title: _Stated) -> str:
    return dimension_of(re.sub(r"s\b", "", title.subject), Unit())  # `Weights` as `Weight`


def _is_clear(fields: Fields, title: _Stated) -> bool:
    """Not `Trucks (24 t)` or `Orders in MT`, nor a weight where an unused column has weights."""
    unit = title.unit
    if unit.multiple not in (1, 10**3, 10**6) or _OF_THE_PAST.search(current().titles[title.place]):
        return False
    if unit.kind not in LOADS:
        return True
    if re.match(r"1\s|[0-9].*\b(?:min|max)", unit.text):  # `Orders (1 t minimum)`
        return False
    is_a_place = _is_code(unit) and _kind_named(title) != unit.kind
    return not is_a_place and unit.kind not in {dimension_of(own, Unit()) for own in fields.unused}


def warn_of_units_apart(tables: list[Fields], of_loads: Unit) -> None:
    """Nothing says which column these units are for, so where they differ there is a caution."""
    times = (own.unit(key) for own in tables for key in _FIELDS_IN[TIME] if key in own)
    standards = {"load": of_loads, TIME: next((own for own in times if own.has_amount), Unit())}
    warned = set()
    titles = [
        (own.place, "is a title", own.fields, unit)
        for own in _in_titles(tables)
        for unit in _with_basis(own.unit, own.fields)
    ]
    for place, why, fields, unit in [*titles, *_in_columns(tables)]:
        is_money = unit.kind == MONEY or place.casefold().endswith(_OF_MONEY)
        kind = MONEY if is_money else unit.kind if unit.kind in (TIME, "length") else "load"
        standard = standards.get(kind, Unit())
        keys = _FIELDS_IN[kind]
        stated = [fields.unit(own) for key in keys for own in fields.keys_of(key)] if fields else []
        read_as = [completed(own, standard) for own in stated if own.has_amount] or [standard]
        if not unit.has_amount and unit.per and fields and "cost" in fields:  # `per kg`
            price = fields.unit("cost")
            read_as = [price if price.per else parse_unit(f"per {of_loads}")]
        if place not in warned and not any(is_same(unit, own) for own in read_as):
            cause = f"{why}, so its {unit} is not converted to {read_as[0]}"
            caution(f"{place}: {cause}; write the unit with its numbers, or give {option('unit')}")
            warned.add(place)
        if unit.has_amount or not unit.per:
            standards[kind] = completed(standard, unit)


def _in_titles(tables: list[Fields]) -> Iterator[_Stated]:
    for place, title in current().titles.items():
        below = next((own for own in tables if place.startswith(f"{own.table.name}, ")), None)
        period = parse_unit("".join(f"per {own}" for own in periods_in(title)[:1]))
        for subject, unit in _clauses_of(title):
            if unit.kind in LOADS:
                yield _Stated(place, below, subject, completed(unit, period))
            elif has_noun_of(subject, *_roles_in(unit)):
                yield _Stated(place, below, subject, unit)


def _clauses_of(title: str) -> Iterator[tuple[str, Unit]]:
    """Each possible unit with its subject. In `Orders in March (t)`, both have the same."""
    parts = _IN_A_TITLE.split(_NEXT_CLAUSE.sub(r"\1, ", title[:_LONGEST_TITLE]))
    subject = ""
    for before, units in zip(parts[::2], parts[1::2], strict=False):
        subject = before if before.strip(" ()[]") else subject
        for text in units.split(" and "):
            yield subject, parse_unit(text)


def _roles_in(unit: Unit) -> tuple[str, ...]:
    """Those that a title may give in this unit, which is no measure of load."""
    if unit.kind in BY_THE_TRIP or is_package(unit.text):
        return ("capacity",)
    return _FIELDS_IN[unit.kind] if unit.kind in (MONEY, TIME) else ()


def _in_columns(tables: list[Fields]) -> Iterator[tuple[str, str, Fields | None, Unit]]:
    for fields in tables:
        for name in fields.unused:
            for unit in filter(None, _units_in(fields, name)):
                place = f"{fields.table.name}, {name}"
                for own in _with_basis(unit, fields):
                    yield place, "is not used", fields, own


def _with_basis(unit: Unit, fields: Fields | None) -> list[Unit]:
    """`EUR/kg` above a cost may also differ from it in its `per kg`."""
    if unit.kind == MONEY and unit.per and fields and "cost" in fields:
        return [unit, Unit(f"per {unit.per[0]}", per=unit.per)]
    return [unit]
