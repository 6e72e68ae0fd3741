"""What people call the tables of a site study, and their columns."""

from __future__ import annotations

from typing import Any

from unsplit._formats.tables.names import NODES, TABLE_NAMES, Schema, without_unit, words

_SITES = """site warehouse depot plant facility factory dc distributioncentre distributioncenter
    candidate candidatesite"""
_CUSTOMERS = "customer client store shop market retailer"
_RATES = """rate cost unitcost price tariff freight freightrate freightcost transportcost
    transportrate transportationcost shippingcost shippingrate deliverycost"""
_PERIODS = ("annual", "yearly", "monthly", "weekly", "daily")
_QUANTITIES = """cost costs fixed rent lease capex opex price fee charge handling variable capacity
    capacities cap supply stock throughput min minimum max maximum limit"""
_STATES = "open opened shut active enabled disabled status available allowed forced existing"


def _plural(name: str) -> str:
    return f"{name[:-1]}ies" if name.endswith("y") else f"{name}s"


def _tables(names: str, kind: str) -> dict[str, str]:
    return {spelling: kind for name in names.split() for spelling in (name, _plural(name))}


def _columns(names: str) -> frozenset[str]:
    ends = ("", "id", "name", "code", "no")
    return frozenset(name + end for name in names.split() for end in ends)


STUDY_TABLES = {
    **_tables(_SITES, "sites"),
    **_tables(f"{_CUSTOMERS} order", "customers"),
    **{name: "customers" for name, kind in TABLE_NAMES.items() if kind == "demands"},
    **_tables(f"{_RATES} lane ratecard", "rates"),
    **dict.fromkeys(("costmatrix", "ratematrix"), "rates"),
}
SITE_COLUMNS, CUSTOMER_COLUMNS = _columns(_SITES), _columns(_CUSTOMERS)
RATE_COLUMNS = frozenset(own + end for own in _RATES.split() for end in ("", "perunit"))
CAPACITY_COLUMNS = tuple(
    start + name
    for start in ("", "max", "maximum", *_PERIODS, *_SITES.split())
    for name in ("capacity", "cap", "supply")
) + ("maxthroughput", "maximumthroughput", "throughputcapacity")
_MORE_NAMES = {
    "fixed_cost": ("fixed", "fixedcosts", *(f"{period}fixedcost" for period in _PERIODS)),
    "handling_cost": ("handling", "handlingcosts", "handlingcostperunit", "variablecost"),
    "open": ("open?",),
}
_SITE_ROLES = {
    name: role
    for role, more in _MORE_NAMES.items()
    for name in (*NODES.optional[role].spellings, *more)
}


def site_role(name: Any) -> str | None:
    """`fixed_cost`, `handling_cost` or `open`, if the heading means one of them."""
    return _SITE_ROLES.get(without_unit(name))


def may_be_capacity(name: Any) -> bool:
    is_plain = without_unit(name) in CAPACITY_COLUMNS
    return is_plain or not {"capacity", "cap", "supply", "max"}.isdisjoint(words(name))


def names_a_quantity(name: Any) -> bool:
    return not set(_QUANTITIES.split()).isdisjoint(words(name))


def names_a_state(name: Any) -> bool:
    return not set(_STATES.split()).isdisjoint(words(name))


def with_names(schema: Schema, **more: frozenset[str]) -> Schema:
    """The schema with more spellings of these fields, by which to find a header."""
    added = {name: field for field, names in more.items() for name in names}
    ranks = dict.fromkeys(added, 1) | schema.ranks
    return schema._replace(spellings=added | schema.spellings, ranks=ranks)
