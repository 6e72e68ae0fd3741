"""Which measures the demands have, and which column holds each size and each capacity.

The columns that are found become their tables' aliases, for fields such as `capacity:weight`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from unsplit._formats.ledger import caution, is_ignored, note, unused
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.fields import holds_numbers
from unsplit._formats.tables.names import (
    SCHEMAS,
    SIZED,
    Schema,
    field_key,
    measure_name,
    measure_unit,
    role_and_measure,
    squeezed,
    without_unit,
    words,
)
from unsplit._formats.tables.table import Draft, Measures, Table
from unsplit._formats.text.cells import picked
from unsplit._formats.text.headings import split_unit
from unsplit._formats.text.messages import listed, shown
from unsplit._formats.text.units import LOADS, Unit, given_unit, parse_unit
from unsplit._model.errors import InputError
from unsplit._model.network.columns import COLUMNS
from unsplit._model.network.measures import MOST_MEASURES
from unsplit._model.option_names import option, option_name
from unsplit._model.patterns import deferred

_KINDS_BY_WORD = {
    **dict.fromkeys(("weight", "mass", "payload", "gewicht", "poids", "peso"), "mass"),
    **dict.fromkeys(("volume", "cube", "cbm", "volumen"), "volume"),
    **dict.fromkeys(("pallets", "pallet"), "pallets"),
}
_LIMITS = ("capacity", "cap", "max", "maximum", "limit", "maxcapacity", "payload", "maxpayload")
_HOLDERS = {
    "capacity": ("", "arc", "link", "lane"),
    "module_capacity": ("module", "truck", "vehicle", "trailer"),
    "transit_capacity": ("hub", "transit"),
    "supply": ("", "site"),
}
"""Whose capacity it is, in a heading such as `Truck max weight`."""
_TOKEN = deferred(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_A-Za-z]+")
_MOST_TOKENS = 12
_MOST_ADVISED = 6


def find_measures(draft: Draft, options: ReadOptions) -> None:
    """Tell each table the measures, and its columns that hold for one of them."""
    demands = draft.demands if draft.demands is not None else draft.nodes
    if demands is None:
        if given := options.given().keys() & {"measures", "measure_column"}:
            raise InputError(f"{option_name(min(given))}: there is no table of demands")
        return
    names = _find_sizes(demands, options, draft.measures)
    others = {"arcs": draft.arcs, "nodes": draft.nodes, "modules": draft.modules}
    tables = [(kind, own) for kind, own in (others | {"depots": draft.depots}).items() if own]
    if not names:
        for kind, table in tables:
            _pass_over_capacities(table, options.schema(kind), options)
        return
    apart: set[str] = set()
    # Periods share their capacities, and a format that lists its measures heads each one's own.
    may_match = options.measures or (options.measure_column is None and not draft.measures)
    of_demands = {own for name in demands.columns if (own := _measure_in(name, "demand"))}
    for kind, table in [*tables, ("demands", demands)]:
        schema = options.schema(kind)
        if kind == "arcs" and options.capacity is not None:
            _pass_over_overruled(table, schema, options.capacity)
        if table is not demands and options.measure_column is not None:
            _refuse_periods(table, demands.aliases["measure"], names)
        _find_by_heading(table, schema, names, of_demands, draft.measures)
        if may_match and (kind in ("arcs", "nodes", "modules") or table.doubtful):
            _match_capacities(table, schema, demands, names, options)
        keys = (str(key).partition(":") for key in table.aliases)
        apart |= {measure for role, _, measure in keys if measure and role != "demand"}
    for table in [draft.arcs, demands, *(own for _, own in tables)]:
        table.measures = Measures(names, frozenset(apart))


def dimension_of(name: Any, unit: Unit) -> str:
    """The kind of a load, such as `mass`: by its unit, or else by a word such as `weight`."""
    if unit.kind:
        return unit.kind
    return next((_KINDS_BY_WORD[word] for word in words(name) if word in _KINDS_BY_WORD), "")


def stated_unit(table: Table, name: Any, *roles: tuple[str, str]) -> Unit:
    """What an option, the row of units or the heading says of a column of loads.

    The option may name the column by one of its `roles`, each a table and a field.
    """
    for said in (name, *roles):
        if said in table.given_units:
            return given_unit(table.given_units[said])
    return parse_unit(table.units.get(name, "")) or measure_unit(name)


def unit_of_size(demands: Table, measure: str) -> Unit:
    """What is stated for the column of a measure's sizes."""
    key = field_key("demand", measure)
    return stated_unit(demands, demands.aliases[key], ("demands", key), ("demands", "demand"))


def _measure_in(name: Any, role: str) -> str | None:
    """`weight` for `demand:weight (kg)`, if `demand` is the role."""
    found = role_and_measure(name, "demands")
    return measure_name(found[1]) if found and found[0] == role else None


def _find_sizes(table: Table, options: ReadOptions, exact: tuple[str, ...]) -> tuple[str, ...]:
    """The measures' names, in order. None if the demands have one size."""
    schema = options.demand_schema
    if options.measure_column is not None:
        return _checked_count(table, _periods(table, options))
    if options.measures:
        columns = _listed_sizes(table, options.measures, exact)
    elif "demand" in schema.chosen or table.aliases.get("demand", "demand") != "demand":
        columns = []
    else:
        columns = _headed_sizes(table, schema, exact)
    for key, name in schema.by_measure.items():
        role, _, measure = key.partition(":")
        if role == "demand":
            column = _column_called(table, name, "column")
            columns = [own for own in columns if own[1] != column] + [(measure, column)]
    for measure, column in columns:
        first = table.aliases.setdefault(field_key("demand", measure), column)
        if first != column:
            cause = f"{listed([first, column])} are both the measure {shown(measure)}: keep one"
            raise InputError(f"{table.name}: {cause}")
    return _checked_count(table, [measure for measure, _ in columns] or exact * (not len(table)))


def _checked_count(table: Table, names: Iterable[str]) -> tuple[str, ...]:
    every = tuple(names)
    if len(every) > MOST_MEASURES:
        cause = f"has {len(every):,} measures; the limit is {MOST_MEASURES:,}"
        raise InputError(f"{table.name}: {cause}")
    return every


def _periods(table: Table, options: ReadOptions) -> list[str]:
    headed = [own for own in table.columns if _measure_in(own, "demand")]
    if headed and "demand" not in map(options.demand_schema.meaning, table.columns):
        cause = f"cannot go with a column for each measure, such as {shown(headed[0])}"
        raise InputError(f"{table.name}: {option_name('measure_column')}: {cause}")
    table.aliases["measure"] = _column_called(table, options.measure_column, "measure_column")
    from unsplit._formats.tables.periods import period_names

    return period_names(table, table.aliases["measure"])


def _refuse_periods(table: Table, of_demands: Any, periods: tuple[str, ...]) -> None:
    """An arc with a row for each period would be so many parallel arcs, each for all periods."""
    from unsplit._formats.tables.periods import period_names

    name = table.named(of_demands)
    if name is None or is_ignored(name):
        return
    if len(periods) > 1 and set(period_names(table, name)) == set(periods):
        cause = "only demands may have a row for each period"
        advice = "give a period's own capacities in a column such as 'capacity:PERIOD'"
        advice += f", or give {option('ignore', str(name))}"
        raise InputError(f"{table.heading_place(name)}: {cause}: {advice}")


def _column_called(table: Table, said: Any, option_that_names: str) -> Any:
    """A user may leave out the column's unit, and its `demand:`."""
    column = table.named(said)
    if column is None:
        stems = {name: _measure_in(name, "demand") or split_unit(name)[0] for name in table.columns}
        alike = [name for name, stem in stems.items() if squeezed(stem) == squeezed(said)]
        column = alike[0] if len(alike) == 1 else None
    if column is None:
        cause = f"has no {table.noun} {shown(said)}; found {listed(table.columns)}"
        raise InputError(f"{table.name}: {option_name(option_that_names)}: {cause}")
    return column


def _listed_sizes(
    table: Table, said: tuple[str, ...], exact: tuple[str, ...]
) -> list[tuple[str, Any]]:
    """A measure is called as the user calls its column, less a unit in brackets."""
    quick = {str(name): name for name in table.columns}
    quick = {own: name for name in table.columns if (own := _measure_in(name, "demand"))} | quick
    columns = [
        quick[own] if own in quick else _column_called(table, own, "measures") for own in said
    ]
    for column, count in Counter(columns).items():
        if count > 1:
            raise InputError(f"{option_name('measures')}: names {shown(column)} twice")
    names = [
        own if own in exact else _measure_in(own, "demand") or measure_name(own) for own in said
    ]
    return list(zip(names if len(set(names)) == len(names) else said, columns, strict=True))


def _headed_sizes(table: Table, schema: Schema, exact: tuple[str, ...]) -> list[tuple[str, Any]]:
    """The columns such as `demand:weight`, unless the table has a plain size beside them."""
    headed = _headed(table, "demands", exact)
    sizes = [(measure, name) for role, measure, name in headed if role == "demand"]
    if exact or not sizes:  # a file's list says which is first, since JSON's keys have no order
        order = {measure: index for index, measure in enumerate(exact)}
        return sorted(sizes, key=lambda own: order.get(own[0], len(order)))
    numeric = [name for _, name in sizes if holds_numbers(table.columns[name])]
    plain = _plain_size(table, schema, numeric)
    if plain is None:
        return sizes
    if passed_over := [name for name in numeric if schema.meaning(name) != "demand"]:
        _say_of_plain_size(table, plain, passed_over)
    return []


def _plain_size(table: Table, schema: Schema, headed: list[Any]) -> Any:
    """The column that is the one size, or None. `headed` are the `demand:NAME` with numbers."""
    named = set(map(table.named, schema.by_measure.values()))
    free = [name for name in table.columns if name not in named and not is_ignored(name)]
    rivals = [name for name in free if schema.meaning(name) == "demand"]
    if len(headed) > 1:  # `Demand: kg` is a plain size only where it stands alone
        rivals = [name for name in rivals if name not in headed and _may_be_size(table, name)]
    if rivals:
        return min(rivals, key=schema.rank)
    if headed or not len(table):
        return None
    # `demand:class` holds words, so it is no measure, and a value is the only size there is.
    return next((name for name in free if schema.meaning(name) == "value"), None)


def _may_be_size(table: Table, name: Any) -> bool:
    """A column `Size` may hold words such as `large`."""
    cells = picked(table.columns[name])
    return without_unit(name) == "demand" or any(map(str.isdigit, "".join(map(str, cells))))


def _say_of_plain_size(table: Table, plain: Any, passed_over: list[Any]) -> None:
    cause = f"is not used, since {shown(plain)} is the demand"
    columns = ",".join(map(str, passed_over[:_MOST_ADVISED]))
    if len(passed_over) > _MOST_ADVISED:
        columns += ",..."
    advice = f"to take the measures instead, give {option('measures', columns)}"
    caution(f"{table.name}, {passed_over[0]}: {cause}; {advice}")


def _headed(table: Table, kind: str, exact: tuple[str, ...]) -> Iterator[tuple[str, str, Any]]:
    """The role, the measure and the name of each column such as `capacity:weight (t)`."""
    known = {own.strip(): own for own in exact}
    for name in table.columns:
        if (found := role_and_measure(name, kind)) and not is_ignored(name):
            role, text = found
            yield role, known.get(text) or measure_name(text), name


def _pass_over(table: Table, name: Any, why: str, *, matters: bool) -> bool:
    table.spare |= {name}
    return unused(table.noun, name, table.name, why, matters=matters)


def _pass_over_capacities(table: Table, schema: Schema, options: ReadOptions) -> None:
    """With one size, a capacity for a measure is no error: the file may have it for other ends."""
    if schema.by_measure:
        measure = next(iter(schema.by_measure)).partition(":")[2]
        cause = f"the demands have no measure {shown(measure)}"
        raise InputError(f"{option_name('column')}: {cause}; see {option('measures')}")
    has_plain = any(schema.meaning(name) in SIZED[schema.kind] for name in table.columns)
    has_plain |= schema.kind == "arcs" and options.capacity is not None
    headed = [name for _, _, name in _headed(table, schema.kind, ())]
    if headed and not has_plain:
        cause = "is for one measure, but the demands have one size, with no name"
        caution(f"{table.name}, {headed[0]}: {cause}; see {option('measures')}")


def _pass_over_overruled(arcs: Table, schema: Schema, choice: Any) -> None:
    """`--capacity` holds for every measure, but those for which `--column` names another."""
    named = set(map(arcs.named, schema.by_measure.values()))
    for role, _, name in _headed(arcs, "arcs", ()):
        if role == "capacity" and name == arcs.named(str(choice)):
            arcs.spare |= {name}
        elif role == "capacity" and name not in named:
            _pass_over(arcs, name, "the capacity is given otherwise", matters=False)


def _find_by_heading(
    table: Table,
    schema: Schema,
    names: tuple[str, ...],
    of_demands: set[str],
    exact: tuple[str, ...],
) -> None:
    """Give the measures their columns such as `capacity:weight`. Those of `--column` come first.

    `of_demands` are the measures that the demands have a column for, whether used or not.
    """
    known = {own.casefold(): own for own in names} | {own: own for own in names}

    def measure_called(said: str) -> str | None:
        return known.get(said, known.get(said.casefold()))

    def claim(role: str, said: str, name: Any) -> None:
        measure = measure_called(said)
        if measure is None:
            raise _no_such_measure(table, name, said, names)
        first = table.aliases.setdefault(field_key(role, measure), name)
        if first != name and first not in chosen:
            cause = f"{listed([first, name])} are both the {role} in {shown(measure)}: keep one"
            raise InputError(f"{table.name}: {cause}")

    chosen = set()
    for key, called in schema.by_measure.items():
        role, _, said = key.partition(":")
        name = _column_called(table, called, "column")
        chosen.add(name)
        if role != "demand" and name not in table.spare:
            claim(role, said, name)
    for role, said, name in _headed(table, schema.kind, exact):
        if role == "demand" or name in chosen or name in table.spare:
            continue
        if measure_called(said) is not None:
            claim(role, said, name)
        elif said in of_demands:
            _pass_over(table, name, f"the measure {shown(said)} is not used", matters=False)
        elif schema.meaning(name) is None:  # `Capacity: t` has a unit, and no measure
            raise _no_such_measure(table, name, said, names)


def _no_such_measure(table: Table, name: Any, said: str, names: tuple[str, ...]) -> InputError:
    cause = f"the demands have no measure {shown(said)}; theirs are {listed(names)}"
    return InputError(f"{table.heading_place(name)}: {cause}")


def _match_capacities(
    table: Table, schema: Schema, demands: Table, names: tuple[str, ...], options: ReadOptions
) -> None:
    """Give the measures the capacities that share their name, or their unit."""
    kinds = {own: dimension_of(own, unit_of_size(demands, own)) for own in names}
    for role in SIZED[schema.kind]:
        is_overruled = (schema.kind, role) == ("arcs", "capacity") and options.capacity is not None
        if role in schema.chosen or is_overruled:
            continue
        spellings = _spellings(schema, role)
        for how, pairs in (
            ("name", _by_name(table, schema, names, spellings)),
            ("unit", _by_unit(table, schema, role, kinds, spellings)),
            ("name", _by_bare_name(table, schema, role, names)),
        ):
            _adopt(table, role, how, list(pairs))


def _spellings(schema: Schema, role: str) -> set[str]:
    """What a heading says beside its measure, as `truck max` does in `Truck max weight`."""
    is_module = schema.kind == "modules"
    holders = ("", *_HOLDERS["module_capacity"]) if is_module else _HOLDERS[role]
    limits = (*_LIMITS, "")
    both = {text for own in holders for limit in limits for text in (own + limit, limit + own)}
    columns = [own for own in COLUMNS if (own.table, own.name) == (schema.kind, role)]
    return both.union(*(own.spellings for own in columns)) - {""}


def _free(table: Table, schema: Schema) -> list[Any]:
    taken = {*table.aliases.values(), *table.spare, *map(table.named, schema.chosen.values())}
    taken.discard(table.aliases.get("capacity"))
    return [name for name in table.columns if name not in taken and not is_ignored(name)]


def _stem(name: Any) -> str:
    return "".join(_TOKEN.findall(split_unit(name)[0] or str(name))).casefold()


def _by_name(
    table: Table, schema: Schema, names: tuple[str, ...], spellings: set[str]
) -> Iterator[tuple[str, Any]]:
    stems = Counter(map(_stem, names))
    measures = {_stem(own): own for own in names if stems[_stem(own)] == 1}
    measures |= {"".join(_TOKEN.findall(own)).casefold(): own for own in names}
    for name in _free(table, schema):
        texts = (str(name), split_unit(name)[0])
        found = (own for text in texts for own in _named_in(text, measures, spellings))
        if (measure := next(found, None)) is not None:
            yield measure, name


def _named_in(text: str, measures: dict[str, str], spellings: set[str]) -> Iterator[str]:
    """The measures without whose name this heading is one of the spellings."""
    tokens = [token.casefold() for token in _TOKEN.findall(text)][:_MOST_TOKENS]
    for start in range(len(tokens)):
        for stop in range(start + 1, len(tokens) + 1):
            inner = "".join(tokens[start:stop])
            if inner in measures and "".join(tokens[:start] + tokens[stop:]) in spellings:
                yield measures[inner]


def _by_unit(
    table: Table, schema: Schema, role: str, kinds: dict[str, str], spellings: set[str]
) -> Iterator[tuple[str, Any]]:
    """Measures that are all of one kind, as hours are, share a plain capacity instead."""
    if len(set(kinds.values())) < 2:
        return
    for name in _free(table, schema):
        kind = stated_unit(table, name, (schema.kind, role)).kind
        alike = [measure for measure, own in kinds.items() if own == kind]
        if kind in (*LOADS, "pieces", "length") and _stem(name) in spellings:
            yield from ((measure, name) for measure in alike)


def _by_bare_name(
    table: Table, schema: Schema, role: str, names: tuple[str, ...]
) -> Iterator[tuple[str, Any]]:
    """A truck's `Weight` is what it holds. An arc's may be its cost, if it stands alone."""
    if role != "capacity":
        return
    free = _free(table, schema)
    by_stem = {_stem(name): name for name in free if holds_numbers(table.columns[name])}
    pairs = [(own, by_stem[_stem(own)]) for own in names if _stem(own) in by_stem]
    has_plain = any(SCHEMAS[schema.kind].meaning(name) == role for name in free)
    is_whole = len({name for _, name in pairs}) == len(names) > 1
    if schema.kind == "modules":
        yield from ((own, name) for own, name in pairs if schema.meaning(name) is None)
    elif is_whole and not has_plain:
        yield from pairs


def _adopt(table: Table, role: str, how: str, pairs: list[tuple[str, Any]]) -> None:
    pairs = [own for own in pairs if field_key(role, own[0]) not in table.aliases]
    for measure, name in pairs:
        first = table.aliases.setdefault(field_key(role, measure), name)
        if first != name:
            cause = f"each of {listed([first, name])} may be the {role} in {shown(measure)}"
            choice = option("column", f"{field_key(role, measure)}=NAME")
            raise InputError(f"{table.name}: {cause}: choose with {choice}")
        if how == "unit":
            table.matched_by_unit.setdefault(role, name)
        cause = f"is the {role} in {shown(measure)}, by its {how}"
        note(f"{table.name}: {shown(name)} {cause}", warns=False)
