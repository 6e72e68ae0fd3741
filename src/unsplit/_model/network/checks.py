"""The arguments of `Network`, checked and made into arrays."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from numbers import Number
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from unsplit._model.errors import InputError, warn_of_blanks
from unsplit._model.network.arrays import OPTIONAL, Limit, NetworkArrays, Sizes
from unsplit._model.network.columns import columns_of
from unsplit._model.network.floats import column_of, on_a_coarse_grid
from unsplit._model.network.labels import (
    Labels,
    check_labels,
    label_text,
    number_nodes,
    warn_of_twins,
)
from unsplit._model.network.measures import check_modules_agree, naming, split_by_measure
from unsplit._model.network.modules import read_modules
from unsplit._model.network.optional import (
    READERS,
    check_rules,
    for_each,
    read_optional,
)
from unsplit._model.network.pins import read_pins
from unsplit._model.network.settings import under_settings
from unsplit._model.network.sites import OPEN, with_sites
from unsplit._model.network.times import in_seconds
from unsplit._model.network.values import (
    BLANK,
    Reading,
    as_sequence,
    balance_supplies,
    check_length,
    read_column,
    with_gaps_as_none,
)
from unsplit._model.numbers import Array, Rationals, in_both, short_text, times

NetworkInput: TypeAlias = SimpleNamespace
"""The arguments of `Network`, by name."""


def checked_arrays(given: NetworkInput) -> tuple[NetworkArrays, tuple[str, ...]]:
    """The arrays, and notes of what was adjusted."""
    names, (first, *others) = split_by_measure(given)
    with on_a_coarse_grid() if others else nullcontext():
        with naming(names[0] if names else None):
            data, notes = _with_one_measure(first)
        sizes, all_notes = [], list(notes)
        for name, other in zip(names[1:], others, strict=True):
            with naming(name):
                sizes.append(_other_sizes(data, first, other, all_notes))
    data = under_settings(data, vars(given))
    if not names:
        return data, notes
    data = replace(data, measures=names, other_measures=tuple(sizes))
    check_modules_agree(data)
    return data, tuple(dict.fromkeys(all_notes))


def _other_sizes(
    data: NetworkArrays, first: NetworkInput, given: NetworkInput, notes: list[str]
) -> Sizes:
    """Those of a later measure. It shares the columns that it has in common with the first."""
    demands = read_column(given.demands, "demands")
    check_length(len(demands.column), "demands", len(data.terminals), "terminals")
    sizes = data.sizes._replace(demands=demands.column)
    notes += demands.notes
    if given.capacity is not first.capacity:
        read = _capacity(given, len(data.tail))
        infinite = read.infinite if read.infinite.any() else None
        sizes = sizes._replace(capacity=read.column, limited=~read.missing, infinite=infinite)
        notes += read.notes
    if isinstance(given.source, Mapping):
        read = read_column(list(given.source.values()), "source", unlimited=True)
        if demands.notes or read.notes:
            read = _balanced(list(given.source), read, demands.column)
        sizes = sizes._replace(supply=read.column, supply_limited=~read.missing)
        notes += read.notes
    if given.transit_capacity is not first.transit_capacity:
        sizes = sizes._replace(transit_capacity=_transit_capacity(data.labels, given, notes))
    if given.modules is not first.modules or given.module_capacity is not first.module_capacity:
        offers = given.modules, given.module_capacity, given.module_cost
        sizes = sizes._replace(modules=read_modules(data, *offers, notes))
    return sizes


def _with_one_measure(given: NetworkInput) -> tuple[NetworkArrays, tuple[str, ...]]:
    if (given.source is None) == (given.origins is None):
        raise InputError("give either a source or each demand's origin (origins)", "source")
    origins = None if given.origins is None else as_sequence(given.origins, "origins")
    supplies = given.source if isinstance(given.source, Mapping) else {}
    depots = list(supplies) if supplies is given.source else [given.source]
    if not depots:
        raise InputError("there is no depot", "source")
    labels, tail, head = _numbered(given, depots if origins is None else origins)
    terminals = _known_nodes(labels, as_sequence(given.terminals, "terminals"), "terminals")
    if origins is None:
        starts, depot_nodes = None, _known_nodes(labels, depots, "source", bool(supplies))
    else:
        check_length(len(origins), "origins", len(terminals), "terminals")
        starts, depot_nodes = _origins_or_source(labels, origins)
    read = _numbers(given, supplies, len(tail), len(terminals))
    keys: list[Hashable] | None = None
    if given.keys is not None:
        keys = list(as_sequence(given.keys, "keys"))
        check_length(len(keys), "keys", len(tail), "tail")
    arrays = NetworkArrays(
        labels=labels,
        tail=tail,
        head=head,
        capacity=read["capacity"].column,
        limited=~read["capacity"].missing,
        lower=read["lower"].column,
        cost=read["cost"].column,
        closed=_flags(given.closed, "closed", len(tail)) | read["cost"].infinite,
        flow=read["flow"].column if "flow" in read else None,
        keys=keys,
        depots=depot_nodes,
        supply=read["source"].column.take(slice(len(depot_nodes))),
        supply_limited=~read["source"].missing[: len(depot_nodes)],
        terminals=terminals,
        demands=read["demands"].column,
        origins=starts,
        values=read["values"].column if "values" in read else None,
        closed_nodes=_closed(labels, given),
        positions=None if given.positions is None else _positions(labels, given.positions),
        two_way=bool(given.two_way),
        infinite=read["capacity"].infinite if read["capacity"].infinite.any() else None,
    )
    _check_lower_bounds(arrays)
    _check_closed_depots(arrays)
    notes = [note for reading in read.values() for note in reading.notes]
    return _with_optional_columns(arrays, given, notes), tuple(notes)


def _with_optional_columns(
    data: NetworkArrays, given: NetworkInput, notes: list[str]
) -> NetworkArrays:
    counts = {"arcs": (len(data.tail), "tail"), "demands": (len(data.terminals), "terminals")}
    rows = {
        name: for_each(getattr(given, name), name, *counts[column.table])
        for name, column in OPTIONAL.items()
        if getattr(given, name) is not None and column.table in counts and column.kind in READERS
    }
    rows |= in_seconds({name: rows[name] for name in rows if OPTIONAL[name].unit == "delay"})
    data = replace(data, **read_optional(rows, notes))
    check_rules(data)
    sites = (_by_node(data.labels, given, name, notes) for name in ("site_cost", "open"))
    return replace(
        with_sites(data, *sites),
        handling_cost=_by_node(data.labels, given, "handling_cost", notes),
        pinned=read_pins(data, given.pinned),
        transit_capacity=_transit_capacity(data.labels, given, notes),
        modules=read_modules(data, given.modules, given.module_capacity, given.module_cost, notes),
    )


def _transit_capacity(labels: Labels, given: NetworkInput, notes: list[str]) -> Limit | None:
    limit: Limit | None = _by_node(labels, given, "transit_capacity", notes)
    return limit


def _by_node(labels: Labels, given: NetworkInput, name: str, notes: list[str]) -> Any:
    """A column of the nodes: from a mapping, a column beside `nodes`, or one value for all."""
    values, nodes, column = getattr(given, name), given.nodes, OPTIONAL[name]
    if values is None:
        return None
    if isinstance(values, Mapping) or _is_indexed_by_node(values, nodes):
        nodes = list(values.keys())
        values = list(values.values()) if isinstance(values, Mapping) else values
    elif nodes is None or isinstance(values, Number | str):
        nodes = labels.values
    rows = _known_nodes(labels, as_sequence(nodes, "nodes"), name)
    read = READERS[column.kind](for_each(values, name, len(rows), "nodes"), column, notes)
    if read is None:
        return None
    cells, is_given = (
        (read.values.ints, read.limited) if isinstance(read, Limit) else (read, read != 0)
    )
    if name == "open" and (both := (cells == OPEN) & _closed(labels, given)[rows]).any():
        cause = f"site {labels.text(rows[both.argmax()])} must be open, but is closed"
        raise InputError(cause, name, int(both.argmax()))
    rows, cells = rows[is_given], cells[is_given]
    by_node = np.zeros(len(labels), cells.dtype)
    by_node[rows] = cells
    if (differs := by_node[rows] != cells).any():
        cause = f"node {labels.text(rows[differs.argmax()])} has another in a later row"
        raise InputError(cause, name, int(np.flatnonzero(is_given)[differs.argmax()]))
    if not isinstance(read, Limit):
        return by_node
    return Limit(Rationals(by_node, read.values.scale), np.isin(np.arange(len(labels)), rows))


def _closed(labels: Labels, given: NetworkInput) -> Array:
    return _node_flags(labels, given.closed_nodes, "closed_nodes")


def _is_indexed_by_node(values: Any, nodes: Any) -> bool:
    """A pandas column is a mapping, unless it stands beside `nodes`."""
    if not hasattr(values, "isna") or not hasattr(values, "index"):
        return False
    beside = nodes.index if hasattr(nodes, "isna") and hasattr(nodes, "index") else None
    rows = range(len(values)) if beside is None else beside
    return nodes is None or list(values.index) != list(rows)


def _numbered(given: NetworkInput, senders: Array | list[Any]) -> tuple[Labels, Array, Array]:
    tail, head = as_sequence(given.tail, "tail"), as_sequence(given.head, "head")
    check_length(len(head), "head", len(tail), "tail")
    lone = [] if len(tail) else senders
    if given.nodes is not None:
        lone = as_sequence(given.nodes, "nodes")
    labels, (tails, heads, _) = number_nodes({"tail": tail, "head": head, "nodes": lone})
    warn_of_twins(labels)
    return labels, tails, heads


def _numbers(
    given: NetworkInput, supplies: Mapping[Any, Any], arcs: int, demands: int
) -> dict[str, Reading]:
    read = {
        "demands": read_column(given.demands, "demands"),
        "source": read_column(list(supplies.values()) or [None], "source", unlimited=True),
        "capacity": _capacity(given, arcs),
        "lower": _arc_column(given.lower, "lower", arcs),
        "cost": _arc_column(given.cost, "cost", arcs, unlimited=True),
    }
    if read["demands"].notes or read["source"].notes:
        read["source"] = _balanced(list(supplies), read["source"], read["demands"].column)
    if given.flow is not None:
        read["flow"] = _arc_column(given.flow, "flow", arcs, signed=True)
    check_length(len(read["demands"].column), "demands", demands, "terminals")
    if given.values is not None:
        read["values"] = read_column(given.values, "values")
        check_length(len(read["values"].column), "values", demands, "terminals")
    return read


def _capacity(given: NetworkInput, count: int) -> Reading:
    """Beside modules a blank is the usual way to say that nothing is there yet."""
    values, is_design = given.capacity, given.modules is not None or given.module_cost is not None
    if is_design and values is not None and not isinstance(values, Number):
        values = read_column(values, "capacity", unlimited=True)
    return _arc_column(values, "capacity", count, unlimited=True)


def _arc_column(values: Any, name: str, count: int, **allow: bool) -> Reading:
    if values is None:
        return Reading(Rationals(np.zeros(count, np.int64)), np.full(count, BLANK, np.int8))
    if isinstance(values, Number):
        values = [values] * count
    if name == "cost" and getattr(getattr(values, "dtype", None), "kind", "") == "m":
        values = in_seconds({name: with_gaps_as_none(values, name)})[name]
    reading = read_column(values, name, optional=True, **allow)
    check_length(len(reading.column), name, count, "tail")
    if isinstance(values, Reading):  # from a reader, which has named the line of any blank
        return reading
    gaps = reading.blank
    if name == "capacity" and isinstance(values, list | tuple | np.ndarray) and gaps.any():
        gaps = gaps & [value is not None for value in values]  # None is how to say unlimited
    warn_of_blanks(gaps, lambda row: f"{name}[{row}]", str(columns_of("arcs")[name].blank))
    return reading


def _balanced(depots: list[Any], supply: Reading, demands: Rationals) -> Reading:
    if supply.missing.any():
        return supply
    amounts = dict(zip(depots, supply.column.values().tolist(), strict=True))
    notes = balance_supplies(amounts, demands)
    return supply._replace(column=column_of(list(amounts.values())), notes=supply.notes + notes)


def _flags(values: Any, name: str, count: int) -> Array:
    if values is None:
        return np.zeros(count, bool)
    flags = np.full(count, values) if isinstance(values, bool) else np.asarray(values)
    if flags.ndim != 1 or (len(flags) and flags.dtype.kind not in "biu"):
        raise InputError("expected True or False for each arc", name)
    check_length(len(flags), name, count, "tail")
    return flags.astype(bool)


def _known_nodes(labels: Labels, column: Array | list[Any], name: str, rows: bool = True) -> Array:
    check_labels(column, name)
    nodes = labels.find(column)
    if len(nodes) and nodes.min() < 0:
        row = int(nodes.argmin())
        cause = f"unknown node {label_text(column[row])}: no arc starts or ends there"
        raise InputError(cause, name, row if rows else None)
    return nodes


def _origins_or_source(labels: Labels, origins: Array | list[Any]) -> tuple[Array | None, Array]:
    """Each demand's origin and no depot; or, where all start at one node, that as the source."""
    starts = _known_nodes(labels, origins, "origins")
    if len(starts) and (starts != starts[0]).any():
        return starts, starts[:0]
    if not len(labels):
        raise InputError("there is no arc and no demand", "origins")
    return None, starts[:1] if len(starts) else np.zeros(1, np.int32)


def _node_flags(labels: Labels, nodes: Any, name: str) -> Array:
    flags = np.zeros(len(labels), bool)
    if nodes is not None:
        nodes = list(nodes) if isinstance(nodes, set | frozenset) else as_sequence(nodes, name)
        flags[_known_nodes(labels, nodes, name)] = True
    return flags


def _check_closed_depots(data: NetworkArrays) -> None:
    closed = data.depots[data.closed_nodes[data.depots]]
    both = in_both(closed, data.terminals) if len(data.depots) > 1 else closed[:0]
    if len(both):
        cause = "is one of several depots and has a demand, so it cannot be closed"
        raise InputError(f"node {data.labels.text(both[0])} {cause}", "closed_nodes")


def _positions(labels: Labels, positions: Any) -> Array | None:
    is_mapping = isinstance(positions, Mapping)
    try:
        points = np.array(list(positions.values()) if is_mapping else positions, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("expected two numbers, x and y, for each node", "positions") from None
    if not points.size:
        return None
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"expected shape (nodes, 2), not {points.shape}", "positions")
    nodes = labels.find(list(positions) if is_mapping else np.arange(len(points)))
    if not is_mapping and (nodes >= 0).sum() < len(labels):
        cause = f"an array places nodes 0…{len(points) - 1}; for other nodes give a mapping"
        raise InputError(cause, "positions")
    usable = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1]) & (nodes >= 0)
    if usable.all() and np.array_equal(nodes, np.arange(len(labels))):
        return np.ascontiguousarray(points)
    placed = np.full((len(labels), 2), np.nan)
    placed[nodes[usable]] = points[usable]
    return placed if usable.any() else None


def _check_lower_bounds(data: NetworkArrays) -> None:
    lower, capacity = data.lower, data.capacity
    if not lower.ints.any():
        return
    above = data.limited & (times(lower.ints, capacity.scale) > times(capacity.ints, lower.scale))
    if above.any():
        arc = int(above.argmax())
        least, most = short_text(lower.at(arc)), short_text(capacity.at(arc))
        raise InputError(f"{least} is above the arc's capacity of {most}", "lower", arc)
