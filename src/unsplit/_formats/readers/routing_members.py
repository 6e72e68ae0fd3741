"""The members of a routing file, from JSON values. A ValueError gives the cause."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, get_args

import numpy as np

from unsplit._formats.text.cells import scan
from unsplit._formats.text.json_stream import Numeral
from unsplit._formats.text.messages import listed, shown
from unsplit._model.guarantee import Band
from unsplit._model.network.account import Account
from unsplit._model.network.floats import column_of, merged
from unsplit._model.network.marks import BY_MEASURE, DETAILS, TRAITS, ArcMarks, blank_detail
from unsplit._model.numbers import Array, Number, Rationals, compact, parse_number, to_float
from unsplit._model.routing.purchases import FIXED, Built
from unsplit._model.routing.record import Criterion, Status
from unsplit._model.routing.start import Changes, OldPath

MAX_DIGITS = 4200
_LARGEST = 10**MAX_DIGITS
Reader: TypeAlias = Callable[[Any], Any]


def exact_number(value: Any) -> Number:
    """A number exactly as it is written. A ValueError gives the cause."""
    if type(value) is int:
        return value
    if not isinstance(value, str):
        raise ValueError(f"{shown(value)} is not a number")
    return parse_number(value, MAX_DIGITS)


def whole_number(value: Any, what: str = "a whole number") -> int:
    number = exact_number(value) if isinstance(value, Numeral) else value
    if type(number) is not int:
        raise ValueError(f"expected {what}, not {shown(value)}")
    return number


def exact_column(values: list[Any]) -> Rationals:
    kinds = list(map(type, values))
    if kinds.count(int) == len(values):
        return Rationals(compact(np.array(values, object)))
    found = scan([str(v) if kind is int else v for v, kind in zip(values, kinds, strict=True)])
    quick = found.plain & (found.mark != ord(","))
    rest = np.flatnonzero(~quick)
    parts = [(rest, common_column([exact_number(values[row]) for row in rest.tolist()]))]
    for places in np.unique(found.places[quick]).tolist():
        rows = np.flatnonzero(quick & (found.places == places))
        parts.append((rows, Rationals(found.digits[rows], 10**places)))
    return merged(len(values), parts).reduced()


def common_scale(denominators: set[int]) -> int:
    scale = 1
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        if scale > _LARGEST:
            raise ValueError(f"the common denominator passes {MAX_DIGITS} digits")
    return scale


def common_column(numbers: list[Number]) -> Rationals:
    common_scale({number.denominator for number in numbers})
    return column_of(numbers)


def members(value: Any, readers: Mapping[str, Reader], required: int = 0) -> dict[str, Any]:
    """An object's members that are not null. It must have the first `required` of `readers`."""
    found = {}
    for key, member in _object(value).items():
        try:
            if member is not None:
                found[key] = readers[key](member) if key in readers else member
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    if absent := [key for key in list(readers)[:required] if key not in found]:
        raise ValueError(f"has no {listed(absent)}")
    return found


def _typed(kind: type, what: str) -> Reader:
    def check(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"expected {what}, not {shown(value)}")
        return value

    return check


def _one_of(*choices: str) -> Reader:
    def check(value: Any) -> Any:
        if value not in choices:
            raise ValueError(f"expected one of {listed(choices)}, not {shown(value)}")
        return value

    return check


def _each(reader: Reader) -> Reader:
    return lambda value: tuple(map(reader, _list(value)))


flag = _typed(bool, "true or false")
_text = _typed(str, "a string")
_list = _typed(list, "a list")
_object = _typed(dict, "an object")


def _column(value: Any) -> Rationals:
    return exact_column(_list(value))


def _texts(value: Any) -> list[str]:
    return [_text(own) for own in _list(value)]


def _positions(value: Any) -> Array:
    column = _column(value)
    if column.scale > 1 or not ((column.ints >= 0) & (column.ints < 2**31)).all():
        raise ValueError("expected arcs' positions, which are whole numbers from 0 up")
    return column.ints


def _by_arc(value: Any, readers: Mapping[str, Reader], required: int) -> dict[str, Any]:
    """An object whose lists each have an entry for each of its `arcs`."""
    found = members(value, {"arcs": _positions, **readers}, 1 + required)
    for key in readers.keys() & found:
        is_list = isinstance(found[key], Rationals | np.ndarray | tuple | list)
        if is_list and len(found[key]) != len(found["arcs"]):
            raise ValueError(f"{key!r} and 'arcs' differ in length")
    return found


def origin_flow(value: Any) -> tuple[Any, Array, Rationals]:
    readers = {"origin": lambda label: label, "flow": _column, "denominator": whole_number}
    found = _by_arc(value, readers, 2)
    if (denominator := found.get("denominator", 1)) < 1:
        raise ValueError(f"denominator: {denominator} is not above 0")
    flow = found["flow"]
    return found["origin"], found["arcs"], Rationals(flow.ints, flow.scale * denominator)


def _marks(value: Any) -> tuple[ArcMarks, list[str] | None]:
    """With the arcs' ids."""
    readers = {"parallel_to": _positions, "keys": _each(_text), **dict.fromkeys(TRAITS, _column)}
    detail_readers = {n: _column if own.is_numeric else _texts for n, own in DETAILS.items()}
    detail_readers |= {"modules": _texts, BY_MEASURE: _column}
    found = _by_arc(value, readers | detail_readers | {"ids": _each(_text)}, 0)
    marked = members(value, {"columns": _texts}).get("columns", [])
    arcs, keys = found["arcs"], found.get("keys")
    if (np.diff(arcs) <= 0).any():
        raise ValueError("'arcs' must ascend")
    traits = {name: found.get(name, Rationals(np.zeros_like(arcs))) for name in TRAITS}
    details = {n: found.get(n, blank_detail(n, len(arcs))) for n in detail_readers if n in marked}
    marks = ArcMarks(arcs, found.get("parallel_to", arcs), traits, keys and list(keys), details)
    return marks, list(found["ids"]) if "ids" in found else None


def _built(value: Any) -> tuple[Built, tuple[Rationals, Rationals] | None]:
    """The purchases; and the capacity and cost that each states, if all do."""
    readers = {"arc": _position, "count": whole_number, "kind": _position}
    readers |= {"capacity": exact_number, "cost": exact_number}
    rows = [{"kind": FIXED} | members(own, readers, 2) for own in _list(value)]
    built = Built(*(compact(np.array([row[key] for row in rows], object)) for key in Built._fields))
    if not all("capacity" in row and "cost" in row for row in rows):
        return built, None
    capacity, cost = (common_column([row[key] for row in rows]) for key in ("capacity", "cost"))
    return built, (capacity, cost)


def _position(value: Any) -> Any:
    if not 0 <= (position := whole_number(value)) < 2**31:
        raise ValueError(f"expected a position, from 0 up, not {shown(value)}")
    return position


def _old_path(value: Any) -> OldPath:
    numbers = _each(whole_number)
    readers = {"demand": _position, "nodes_before": _each(_text), "node_positions": numbers}
    found = members(value, readers | {"arcs_before": numbers, "backup": flag}, 4)
    return OldPath(
        found["demand"],
        found.get("backup", False),
        found["nodes_before"],
        found["node_positions"],
        found["arcs_before"],
    )


def _changes(value: Any) -> Changes:
    numbers = _each(whole_number)
    readers = {"kept": whole_number, "mended": numbers, "moved": numbers, "new": numbers}
    readers |= {"dropped": whole_number, "limit": whole_number, "before": _each(numbers)}
    readers |= {"least": whole_number}
    readers |= {"cost_before": exact_number, "congestion_before": exact_number}
    readers |= {"old_paths": _each(_old_path), "breaks": whole_number}
    found = members(value, readers, 5)
    return Changes(**{key: found[key] for key in readers if key in found})


def _gap(value: Any) -> float:
    return float(value) if isinstance(value, Numeral) else to_float(exact_number(value))


def _band(value: Any) -> Band:
    if set(_object(value)) != set(Band._fields):
        raise ValueError(f"expected the keys 'factor' and 'slack', not {listed(value)}")
    return Band(exact_number(value["factor"]), exact_number(value["slack"]))


_measure = _one_of(*get_args(Criterion))
GUARANTEE: dict[str, Reader] = {
    **dict.fromkeys(("largest_demand", "shortfall", "total_overload"), exact_number),
    **dict.fromkeys(("upper", "lower", "capacity"), _band),
    **dict.fromkeys(("keeps_cost", "per_origin"), flag),
    "reason": _text,
}
READERS: dict[str, Reader] = {
    **dict.fromkeys(("method", "objective"), _text),
    **dict.fromkeys(("fits", "two_way", "share_backups", "in_tree", "symmetric"), flag),
    **dict.fromkeys(("max_use", "max_use_in_failure", "budget"), exact_number),
    **dict.fromkeys(("max_overload", "max_shortfall", "total_overload"), exact_number),
    **dict.fromkeys(("cost", "fractional_cost", "served_value"), exact_number),
    **dict.fromkeys(("lower_bound", "proved_bound", "upper_bound", "cost_bound"), exact_number),
    **dict.fromkeys(("routing_cost", "build_cost", "penalty_cost"), exact_number),
    "open_sites": _list,
    "built": _built,
    "reading": Account.from_json,
    **dict.fromkeys(("max_paths", "most_sites"), whole_number),
    "status": _one_of(*get_args(Status)),
    "bound_on": _measure,
    "gap": _gap,
    **dict.fromkeys(("notes", "measures"), _each(_text)),
    "guarantee": lambda value: members(value, GUARANTEE),
    "changes": _changes,
    "certificate": _object,
    "prices": lambda value: _by_arc(value, {"measure": _measure, "values": _column}, 2),
    "arc_marks": _marks,
    "flow": _column,
}
