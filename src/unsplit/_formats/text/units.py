"""Units of measure, as headers and cells give them."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import Any, NamedTuple

CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪₫฿]|zł|Kč|kr\.?|Fr\."
    r"|(?i:USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR)"
)
_DAY = 86_400
_SIZES: dict[str, dict[str, Any]] = {
    "mass": {
        "g gram": "1/1000",
        "kg kilo kilogram": 1,
        "t to ton tonne": 1000,
        "kt kton kilotonne": 10**6,
        "lb pound": "0.45359237",
    },
    "volume": {"ml": "1/1000", "l litre liter": 1, "hl": 100, "m3 cbm": 1000}
    | {"ft3 cuft cft": "28.316846592"},
    "power": {"kw": 1, "mw": 10**3, "gw": 10**6},
    "energy": {"kwh": 1, "mwh": 10**3, "gwh": 10**6},
    "time": {"ns": "1e-9", "us μs microsecond": "1e-6", "ms msec millisecond": "1e-3"}
    | {"s sec second": 1, "min minute": 60, "h hr hour": 3600, "d day": _DAY}
    | {"wk week": 7 * _DAY, "month": 365 * _DAY // 12, "a yr year": 365 * _DAY},
    "length": {"m metre meter": 1, "km kilometre kilometer": 1000, "mi mile": "1609.344"}
    | {"ft feet": "0.3048"},
    "containers": {"teu": 1, "feu ffe": 2},
    "vehicles": {"veh vehicle car": 1},
    "people": {"pax passenger person": 1},
    "pallets": {"pallet plt": 1},
    "trucks": {"truck truckload": 1},
    "pieces": {"pc piece item": 1},
    "cases": {"case carton box boxe": 1},
    "loading metres": {"ldm": 1},
}
_KNOWN = {
    name: (kind, Fraction(size))
    for kind, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
_DATA = re.compile(r"([kmgt]?)(i?)(b|bits?|bytes?)(ps)?", re.IGNORECASE)
_MULTIPLE = re.compile(r"(?:(1[,.']?000|'?000s?|thousands?)|millions?|mio\.?)\s+(?:of )?(.+)", re.I)
_PER = re.compile(r"\s*/\s*|[\s_]*(?<![^\W_])per[\s_]+", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(r"(.+?)[\s_,.-]++(?:in[\s_])?([^\s_,.-]+(?:[\s_]per[\s_]\w+)?)", re.I)


class Unit(NamedTuple):
    kind: str
    size: Fraction
    period: Fraction | None = None
    """In seconds, if it is a rate."""


def parse_unit(text: str) -> Unit | None:
    amount, *periods = _PER.split(text.strip()[:60])
    if re.fullmatch(CURRENCY, amount):
        return Unit("money", Fraction(1))
    multiple = _MULTIPLE.fullmatch(amount)
    unit = _simple(multiple[2] if multiple else amount)
    if unit is not None and multiple:
        unit = unit._replace(size=unit.size * (10**3 if multiple[1] else 10**6))
    if unit is None or not periods:
        return unit
    period = _simple(periods[0])
    return unit._replace(period=period.size) if period and period.kind == "time" else unit


def _simple(text: str) -> Unit | None:
    if data := _DATA.fullmatch(text):
        prefix, binary, what, rate = data.groups()
        is_bytes = what.lower().startswith("by") or (what == "B" and rate != "PS")
        size = (1024 if binary else 1000) ** " kmgt".index(prefix.lower() or " ")
        unit = Unit("data", Fraction(size * (8 if is_bytes else 1)), Fraction(1) if rate else None)
        return unit if len(text) > 1 else None
    plain = text.casefold().replace("³", "3").replace("^", "").rstrip(".")
    found = _KNOWN.get(plain) or _KNOWN.get(plain.removesuffix("s"))
    # A capital letter alone is more often a scenario or a million than a unit.
    return None if found is None or (len(text) == 1 and text not in "tThsdmlg") else Unit(*found)


def is_unit_word(text: str) -> bool:
    """Whether this is a unit even with no brackets around it."""
    is_clear = (len(text) > 1 or not text.isalpha() or text in "ths") and text.lower() != "to"
    return is_clear and parse_unit(text) is not None


def narrow(name: Any) -> str:
    """A heading with full-width letters and brackets as the usual ones."""
    text = str(name)
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def split_unit(name: Any) -> tuple[str, str]:
    """`Capacity (t)` and `capacity_t` as the name and the unit, which may be ""."""
    text = narrow(name)[:200]
    if inside := _BRACKETS.findall(text):
        return text, next(filter(parse_unit, inside), inside[0])
    parts = _SUFFIX.fullmatch(text)
    return (parts[1], parts[2]) if parts and is_unit_word(parts[2]) else (text, "")


def priced_per(text: str) -> str:
    """`t` for `Cost (EUR/t)` and `cost_per_t`."""
    parts = _PER.split(text.rstrip(")] "))
    return parts[1] if len(parts) == 2 else ""


def ratio_of(own: str, other: str) -> Fraction | None:
    """How many of the `other` make one `own`. 1 if either is not known, and None if they clash."""
    first, second = parse_unit(own), parse_unit(other)
    if first is None or second is None:
        return Fraction(1)
    is_one_a_rate = (first.period is None) != (second.period is None)
    if first.kind != second.kind or (first.kind == "data" and is_one_a_rate):
        return None
    periods = second.period / first.period if first.period and second.period else 1
    return first.size / second.size * periods
