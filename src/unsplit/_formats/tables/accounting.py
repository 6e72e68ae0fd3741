"""Every column of a table entered in the account, and whether the problem is hollow."""

from __future__ import annotations

from typing import Any

from unsplit._formats.ledger import current, is_ignored, used, warn
from unsplit._formats.tables.fields import Fields, holds_numbers, word_of
from unsplit._formats.tables.names import without_unit, words
from unsplit._formats.tables.table import Table
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, nearest, shown, warn_unknown
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.option_names import option

_INDEXES = ("column 1", "Unnamed: 0", "index", "#")
_NO_QUANTITIES = ("id", "osmid", "key", "name", "label", "type", "flag", "code")


def settle(fields: Fields) -> None:
    """A column either has a role or is not used. Those that may change the problem say so."""
    table, schema = fields.table, fields.schema
    for key, name in fields.names.items():
        used(schema.kind, key, name, table.name, str(fields.unit(key)))
    known, unknown = _known_names(fields), []
    taken = set(fields.names.values())
    for name in [name for name in table.columns if name not in taken]:
        meaning = schema.meaning(name)
        if not fields.is_filled(name):
            fields.set_aside(name, "blank", matters=False)
        elif (role := meaning or without_unit(name)) in fields.overridden:
            fields.set_aside(name, f"the {role} is given otherwise", matters=False)
        elif name not in fields.unused:
            fields.set_aside(name, "")
        elif name in table.doubtful:
            raise InputError(f"{table.heading_place(name)}: {_doubt(name)}")
        elif role in fields.by_measure:
            why = f"each measure has its own {role}"
            fields.set_aside(name, why, f"is ignored, since {why}")
        elif _is_index(table, name):
            fields.set_aside(name, "it numbers the rows", matters=False)
        elif meaning in fields.names and meaning not in fields.fixed:
            rival = f"there is {shown(fields.names[meaning])}"
            fields.set_aside(name, rival, f"is ignored, since {rival}")
        elif likely := _likely_role(fields, name):
            hint = f"if it is the {likely}, give {option('column', f'{likely}={name}')}"
            fields.set_aside(name, "", f"is ignored; {hint}")
        elif schema.may_matter(name) and not meaning:
            meant = nearest(name, known)
            hint = f"; did you mean {meant!r}?" if meant and meant not in table.columns else ""
            fields.set_aside(name, "", f"is ignored, but may change the problem{hint}")
        else:
            unknown.append(name)
    warn_unknown(table.name, table.noun, unknown, known)


def _doubt(name: Any) -> str:
    known = "a site has one 'Fixed cost', 'Handling cost', 'Capacity' and 'Open'"
    advice = f"rename it, or give {option('ignore', str(name))}"
    return f"may change the problem, but its meaning is not clear; {known}: {advice}"


def _likely_role(fields: Fields, name: Any) -> str | None:
    """A role that is still open, and of which this is a less usual name."""
    for key, column in fields.schema.optional.items():
        if key != "id" and key not in fields and without_unit(name) in column.spellings:
            return key
    return None


def _known_names(fields: Fields) -> dict[str, str]:
    """What to suggest for each spelling that an unknown name may resemble."""
    schema = fields.schema
    known = {
        spelling: str(fields.fixed.get(own) or own)
        for spelling, own in schema.spellings.items()
        if own not in schema.required and schema.ranks[spelling] < 2
    }
    return (known or schema.spellings) | {key: key for key in schema.optional if key != "id"}


def _is_index(table: Table, name: Any) -> bool:
    """As pandas and R save one."""
    return name in _INDEXES and all(str(cell).isdigit() for cell in picked(table.columns[name]))


def say_if_hollow(network: Network, arcs: Fields) -> None:
    """With no capacities or no costs, while numbers lie unused, "optimal" says little."""
    data, table = arrays_of(network), arcs.table
    is_limited = any(own.limited.any() for own in data.by_measure)
    has = {
        "capacity": is_limited or len(data.hubs) or data.modules or data.transit_capacity,
        "cost": data.cost.ints.any() or data.modules or data.fixed_cost is not None,
    }
    lacking = [key for key in has if not has[key] and (key in arcs or key not in arcs.overridden)]
    if not lacking or not len(table):
        return
    idle = [name for name in table.columns if name in arcs.unused or name in table.spare]
    taken = set(arcs.names.values())
    idle = [name for name in idle if name not in taken]
    idle += [arcs.names["delay"]] if "delay" in arcs and not data.limits_delay else []
    names = [name for name in idle if _is_quantity(table, name)]
    apart = [own for own in current().unused.values() if own.kind in ("file", "sheet", "table")]
    every = names + [own.name for own in apart if own.matters]
    for key in lacking if every else ():
        fact = "no arc has a capacity" if key == "capacity" else "all routes cost 0"
        are = "is" if len(every) == 1 else "are"
        current().hollow.append(f"{fact}, while {listed(every)} {are} not used")
        if names:
            fact = "has no capacity" if key == "capacity" else f"has no cost, so {fact}"
            warn(f"{table.name}: {fact}; {option(key)} can take one of {listed(names)}")


def _is_quantity(table: Table, name: Any) -> bool:
    cells = table.columns[name]
    if (words(name) or ["id"])[-1] in _NO_QUANTITIES or name in _INDEXES or is_ignored(name):
        return False
    return holds_numbers(cells) and any(word_of(cell).strip("0.") for cell in picked(cells))
