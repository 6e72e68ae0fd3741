"""A network's columns, brought to one unit of load, one of delay and one of money."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from unsplit._formats.ledger import caution
from unsplit._formats.tables import rules
from unsplit._formats.tables.deadlines import give_up_deadline
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.measure_columns import dimension_of
from unsplit._formats.tables.names import SIZED
from unsplit._formats.tables.plain_capacity import check_plain_capacity
from unsplit._formats.tables.quantities import (
    Loads,
    Quantity,
    Standard,
    as_size,
    money_factors,
    times_factor,
)
from unsplit._formats.text.messages import shown
from unsplit._formats.text.numerals import option_quantity
from unsplit._formats.text.units import LOADS, MONEY, Unit
from unsplit._model.errors import InputError
from unsplit._model.network.columns import COLUMNS, Column
from unsplit._model.network.measures import ByMeasure
from unsplit._model.network.values import Reading
from unsplit._model.option_names import option, option_name

Columns = dict[str, dict[str, Any]]
"""By table and field."""
_PAID_FOR = {"nodes": "the site", "demands": "the whole demand"}


class _Entry(NamedTuple):
    column: Column
    fields: Fields
    cells: dict[str, Any]

    @property
    def quantity(self) -> Quantity:
        return Quantity.of(self.fields, self.column.name)

    def scale(self, factor: Fraction) -> None:
        self.cells[self.column.name] = times_factor(self.cells[self.column.name], factor)


def _entries(tables: dict[str, Fields], columns: Columns, *units: str) -> Iterator[_Entry]:
    """The columns of these dimensions. Zeros and blanks are the same in any unit."""
    for column in COLUMNS:
        cells = columns.get(column.table, {})
        reading = cells.get(column.name)
        is_wanted = column.unit in units and isinstance(reading, Reading)
        if is_wanted and cells[column.name].column.ints.any():
            yield _Entry(column, tables[column.table], cells)


def convert_loads(
    tables: dict[str, Fields], columns: Columns, loads: dict[str | None, Loads]
) -> None:
    """Bring each capacity to its measure's unit. `loads` have met the demands, by measure.

    A role that then differs from one measure to the next becomes a `ByMeasure`. A clash among
    purchases stops only the objective `design`.
    """
    sharing: dict[Loads, list[str | None]] = {}
    for measure, standard in loads.items():
        sharing.setdefault(standard, []).append(measure)
    for column in [own for own in COLUMNS if own.unit == "load" and own.table != "demands"]:
        fields, cells = tables.get(column.table), columns.get(column.table, {})
        if fields is None or not (column.name in cells or fields.keys_of(column.name)):
            continue
        is_sized = column.name in SIZED[column.table]
        groups = list(sharing.items())[: None if is_sized else 1]  # the first pays, and has a flow
        each = ByMeasure()
        try:
            if is_sized:
                check_plain_capacity(fields, column.name, tables["demands"], column.name in cells)
            for standard, measures in groups:
                reading = _in_standard(tables, cells, column, standard, measures[0])
                each |= dict.fromkeys(measures, reading)
        except InputError as error:
            if column.needed_by != "design":
                raise
            _give_up_purchases(tables, columns, error)
            continue
        for key in fields.keys_of(column.name):
            del cells[key]
        first, *others = each.values()
        cells[column.name] = first if all(own is first for own in others) else each


def _in_standard(
    tables: dict[str, Fields],
    cells: dict[str, Any],
    column: Column,
    standard: Loads,
    measure: str | None,
) -> Reading | None:
    """The column that holds for this measure, in its unit."""
    fields, arcs = tables[column.table], tables["arcs"]
    key, of_arcs = fields.key_for(column.name, measure), arcs.key_for("capacity", measure)
    reading: Reading | None = cells.get(key)
    if reading is None or not reading.column.ints.any():  # zeros are the same in any unit
        return reading
    own = Quantity.of(fields, key)
    if not own.unit and column.table != "nodes" and of_arcs in arcs:
        own = own._replace(unit=arcs.unit(of_arcs))
    elif column.needed_by == "design":
        own = own._replace(unit=as_size(own.unit))
    return times_factor(reading, standard.meet(own))


def convert_money(
    tables: dict[str, Fields], columns: Columns, loads: Loads, budget: Any = None
) -> Any:
    """`loads` are those of the measure that pays. The result is the option `budget` in that money.

    A clash with a sum that is paid once stops only the objective `design`.
    """
    prices = []
    for entry in _entries(tables, columns, "money per load"):
        if not loads.unit.kind:
            _check_who_pays(entry.quantity, tables["demands"].table.measures.names)
        factor, money = loads.price(entry.quantity)
        entry.scale(factor)
        prices.append((entry, money))
    # A demand's value is ranked before the cost, and never added to it.
    bought = [own for own in _entries(tables, columns, "money") if own.column.name != "value"]
    try:
        sums = prices + [(entry, _paid_once(entry, loads)) for entry in bought]
        factors = money_factors([money for _, money in sums])
    except InputError as error:
        sums, factors = prices, money_factors([money for _, money in prices])
        _give_up_purchases(tables, columns, error)
    for (entry, _), factor in zip(sums, factors, strict=True):
        entry.scale(factor)
    return _budget(budget, [money for _, money in sums], factors)


def _paid_once(entry: _Entry, loads: Loads) -> Quantity:
    """A truck may be priced for each unit, and mean itself. A site or a penalty may not."""
    own, table = entry.quantity, entry.column.table
    if table in _PAID_FOR and any(basis.kind in (*LOADS, "pieces") for basis in own.unit.per):
        raise own.error(f"is in {own.unit}, but is paid once for {_PAID_FOR[table]}")
    return loads.purchase(own)


def _budget(budget: Any, sums: list[Quantity], factors: list[Fraction]) -> Any:
    """In the money that the `sums` have taken by these `factors`."""
    if budget is None:
        return None
    kept = [own for own, factor in zip(sums, factors, strict=True) if factor == 1 and own.unit]
    if (given := option_quantity(budget)) is None:
        if kept and (kept[0].unit.multiple != 1 or set(factors) != {1}):
            money = f"the same money as {kept[0].title}, which is in {kept[0].unit}"
            caution(f"{option_name('budget')}: states no unit, and is taken to be in {money}")
        return budget
    number, unit, _ = given
    if unit.kind not in (MONEY, "") or unit.per:
        raise InputError(f"{option_name('budget')}: {shown(budget)} is no sum of money")
    *of_sums, factor = money_factors([*kept, Quantity(unit, option_name("budget"))])
    return number * factor / of_sums[0] if kept else number * unit.multiple


def _check_who_pays(price: Quantity, measures: tuple[str, ...]) -> None:
    """Where no load states a unit, a name such as `weight` still tells its kind."""
    kind = dimension_of(measures[0], Unit()) if measures else ""
    if kind in LOADS and any(own.kind in LOADS and own.kind != kind for own in price.unit.per):
        cause = f"is in {price.unit}, but the first measure pays, and that is {shown(measures[0])}"
        raise InputError(f"{price.place}: {cause}: put another first with {option('measures')}")


def _give_up_purchases(tables: dict[str, Fields], columns: Columns, error: InputError) -> None:
    for kind, fields in tables.items():
        for key, column in fields.schema.optional.items():
            if column.needed_by == "design" and (keys := fields.keys_of(key)):
                for own in (key, *keys):
                    columns[kind].pop(own, None)
                rules.give_up(fields, key, set(), error)
    if columns.pop("modules", None) is not None:
        rules.give_up_modules(tables.pop("modules").table, error)


def convert_delays(tables: dict[str, Fields], columns: Columns, max_delay: Any) -> Any:
    """Limits take the delays' unit. The result is the option `max_delay` in that unit."""
    given = option_quantity(max_delay, times=True)
    if "delay" not in columns["arcs"]:  # which is an error that the rules will name
        return max_delay if given is None else given[0]
    try:
        standard = _in_unit_of_delays(tables, columns, max_delay)
    except InputError as error:
        if _are_both_stated(tables) or columns["demands"].pop("max_delay", None) is None:
            raise
        give_up_deadline(tables["demands"], error)
        standard = _in_unit_of_delays(tables, columns, max_delay)
    if given is not None:
        number, unit, _ = given
        return number * standard.meet(Quantity(unit, option_name("max_delay"), is_duration=True))
    if max_delay is not None and "delay" in tables["arcs"].durations:
        standard.meet(Quantity.of(tables["arcs"], "max_delay"))
    return max_delay


def _are_both_stated(tables: dict[str, Fields]) -> bool:
    """Whether the file itself gives a unit to the delays and to their limits."""
    delay, limit = Quantity.of(tables["arcs"], "delay"), Quantity.of(tables["demands"], "max_delay")
    return delay.unit.has_amount and limit.unit.has_amount and not limit.is_duration


def _in_unit_of_delays(tables: dict[str, Fields], columns: Columns, max_delay: Any) -> Standard:
    standard = Standard("delay")
    limits = columns["demands"].keys() & {"max_delay", "max_backup_delay"}
    is_limited = max_delay is not None or bool(limits)
    for entry in _entries(tables, columns, "delay"):
        own = entry.quantity
        if any(basis.kind == "length" for basis in own.unit.per) and is_limited:
            raise own.error(f"is in {own.unit}, but is added up once for each arc")
        entry.scale(standard.meet(own))
    return standard
