"""Which field a title speaks of: `Orders in t` of the demands, and `Emissions in kg` of none."""

from __future__ import annotations

import re
from typing import Any

from unsplit._formats.tables.fields import Fields, holds_numbers
from unsplit._formats.text.headings import split_unit
from unsplit._model.patterns import deferred

_BREAK = deferred(r"[,;(\[]|\.\s|\s[-–—]\s")
_PHRASE_AFTER = deferred(r"\s(?:per|by|for|from|to|between|on|at)\s.*", re.IGNORECASE)
_FILLERS = """all the is are of and given shown stated expressed measured quoted figure number value
    amount unit data table total max maximum hourly daily weekly monthly yearly annual note
    average mean typical estimated planned"""
_ANY_LOAD = """weight volume mass quantity qty size load flow tonnage bandwidth throughput rate
    menge mengen gewicht gewichte volumen quantité poid cantidad cantidade peso"""
_CAPACITY = "capacity cap limit payload speed kapazität kapazitäten capacité capacidad capacidade"
_DEMAND = """demand order shipment consignment delivery traffic forecast requirement sale
    bedarf aufträge demande commande demanda pedido"""
_LINKS = "lane link arc route transport freight shipping"
_NOUNS = {
    "demand": f"{_DEMAND} {_ANY_LOAD}",
    "capacity": f"{_CAPACITY} {_ANY_LOAD}",
    "module_capacity": f"{_CAPACITY} {_ANY_LOAD}",
    "transit_capacity": f"{_CAPACITY} {_ANY_LOAD}",
    "cost": "cost price rate tariff",
    "fixed_cost": "cost",
    "module_cost": "cost price",
    "handling_cost": "cost",
    "penalty": "cost penalty",
    "delay": "time delay latency duration",
    "max_delay": "time delay latency deadline",
}
"""Spelled as `_words_of` leaves them, with no last `s`."""
_QUALIFIERS = {
    "cost": f"{_LINKS} variable haulage carrier routing net",
    "fixed_cost": "fixed opening setup",
    "module_cost": f"{_LINKS} module truck vehicle",
    "handling_cost": "handling variable",
    "penalty": "penalty outsourcing carrier",
    "delay": f"{_LINKS} transit travel journey driving sailing lead propagation",
    "max_delay": "delivery lead due allowed transit",
}
"""What may stand before the noun. `Loading time` and `Fuel price` are other things."""


def has_noun_of(subject: str, *roles: str) -> bool:
    """Whether the subject may be one of these, or something like it."""
    return any(not _set_of(_NOUNS[role]).isdisjoint(_words_of(subject)) for role in roles)


def speaks_of(subject: str, fields: Fields, key: str) -> bool:
    """Whether the words before a unit mean this field, and no column that is not used."""
    role = key.partition(":")[0]
    clause = _BREAK.split(subject.rstrip(" ([-–—:"))[-1]
    topic = _words_of(_PHRASE_AFTER.sub("", clause))
    if not topic:
        return role not in _QUALIFIERS
    heading = _heading_of(fields.names[key])
    nouns = _set_of(_NOUNS[role]) | heading
    if nouns.isdisjoint(topic) or _names_an_unused_column(set(topic) - heading, fields):
        return False
    if role in _QUALIFIERS:
        before = topic[: [word in nouns for word in topic].index(True)]
        return _set_of(_QUALIFIERS[role]).issuperset(before[-1:])
    if role == "demand":
        return not (set(topic) - heading) & {"capacity", "payload"}
    return not _set_of(_CAPACITY).isdisjoint(topic) or _set_of(_DEMAND).isdisjoint(topic)


def _names_an_unused_column(topic: set[str], fields: Fields) -> bool:
    """`Order` alone names none, since a column of that name numbers the orders."""
    for name in fields.unused:
        heading = _heading_of(name)
        is_named = heading <= topic and heading - _set_of(_DEMAND) - _set_of(_LINKS)
        if is_named and holds_numbers(fields.table.columns[name]):
            return True
    return False


def _heading_of(name: Any) -> set[str]:
    return set(_words_of(split_unit(str(name))[0]))


def _words_of(text: str) -> list[str]:
    """In the singular, and without numbers and the words that tell nothing."""
    words = re.findall(r"\b[^\W\d_]{2}[^\W_]*", text.replace("_", " ").casefold())
    singular = (re.sub(r"(?<![si])s$", "", re.sub(r"ies$", "y", word)) for word in words)
    return [word for word in singular if word not in _set_of(_FILLERS)]


def _set_of(words: str) -> set[str]:
    return set(words.split())
