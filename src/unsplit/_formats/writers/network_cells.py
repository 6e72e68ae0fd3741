"""The cells of a network's optional columns, for any writer to spell."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from unsplit._formats.tables.measure_columns import dimension_of
from unsplit._formats.tables.names import SIZED, field_key, measure_unit
from unsplit._formats.text.json_values import column_texts
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.arrays import OPTIONAL, Limit, Override
from unsplit._model.network.columns import Table
from unsplit._model.network.modules import ArcNames, modules_by_arc
from unsplit._model.numbers import Rationals

Spellings = Mapping[str, Callable[[Any], str]]
"""By `Column.kind`, the text of a cell that is not blank. A limit is spelled as a `number`."""


def sized_cells(
    data: NetworkArrays, role: str, cells_of: Callable[[NetworkArrays], list[str]]
) -> dict[str, list[str]]:
    """A column for each measure, such as `capacity:weight`, or a plain one that says the same.

    `cells_of` gives the cells of a network with one measure.
    """
    first, *others = columns = list(map(cells_of, data.by_measure))
    if not data.measures:
        return {role: first}
    are_alike = not any(dimension_of(own, measure_unit(own)) for own in data.measures)
    if role != "demand" and are_alike and all(own == first for own in others):
        return {role: first}
    return {field_key(role, name): own for name, own in zip(data.measures, columns, strict=True)}


def optional_cells(network: Network, table: Table, spell: Spellings) -> dict[str, list[str]]:
    """The columns that this table has beyond those of every network, with "" for a blank."""
    data = arrays_of(network)
    if table == "modules":
        return _modules(data, spell)
    columns = {}
    for field, column in OPTIONAL.items():
        if (
            column.table != table
            or field in SIZED[table]
            or (values := getattr(data, field)) is None
        ):
            continue
        if column.is_numeric:
            columns[column.name] = _numbers(values, spell)
        elif column.kind == "choice":
            choices = values.tolist()
            columns[column.name] = [spell["choice"](own > 0) if own else "" for own in choices]
        else:
            cells = getattr(network, field)
            columns[column.name] = [spell[column.kind](cell) if cell else "" for cell in cells]
    if table == "nodes" and any(own.transit_capacity for own in data.by_measure):
        nodes = np.arange(len(data.labels))
        columns |= sized_cells(
            data, "transit_capacity", lambda own: _numbers(own.transit_limit(nodes), spell)
        )
    if table == "arcs" and (by_arc := modules_by_arc(data)):
        role = "module_capacity"
        columns |= sized_cells(data, role, lambda own: _numbers(modules_by_arc(own)[role], spell))
        columns["module_cost"] = _numbers(by_arc["module_cost"], spell)
    return columns


def _numbers(column: Rationals | Limit | Override, spell: Spellings) -> list[str]:
    if isinstance(column, Rationals):
        return column_texts(column, spell["number"])
    if isinstance(column, Override):
        is_infinite = column.is_given & ~column.limit.limited
        return list(
            np.where(is_infinite, spell["id"]("inf"), _numbers(column.limit, spell)).tolist()
        )
    return list(np.where(column.limited, _numbers(column.values, spell), "").tolist())


def _modules(data: NetworkArrays, spell: Spellings) -> dict[str, list[str]]:
    """No table is needed where the arcs' two columns say it all."""
    if data.modules is None or modules_by_arc(data):
        return {}
    (arcs, _, cost, most), names = data.modules, ArcNames(data)
    named = [None if arc < 0 else names.name(arc) for arc in arcs.tolist()]

    def capacities(own: NetworkArrays) -> list[str]:
        assert own.modules is not None
        return _numbers(own.modules.capacity, spell)

    columns = {
        "arc": ["" if name is None else spell["id"](name) for name in named],
        **sized_cells(data, "capacity", capacities),
        "cost": _numbers(cost, spell),
        "most": _numbers(Limit(Rationals(most), most >= 0), spell),
    }
    return {name: cells for name, cells in columns.items() if any(cells)}


def id_first(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {name: columns[name] for name in sorted(columns, key="id".__ne__)}
