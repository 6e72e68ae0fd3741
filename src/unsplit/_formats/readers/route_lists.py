"""The long lists of a routing file, gathered into flat arrays as they are read."""

from __future__ import annotations

import contextlib
import math
from array import array
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from unsplit._formats.text.cells import scan
from unsplit._formats.text.json_stream import JsonStream, Numeral, json_label
from unsplit._formats.text.messages import shown, warn_unknown
from unsplit._model.floats import column_of, merged
from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array, Column, Number, compact, parse_number
from unsplit._model.paths import Paths
from unsplit._model.routes import Routes, Stated, path_nodes

MAX_DIGITS = 4200
_LARGEST = 10**MAX_DIGITS
_BATCH = 1 << 16
_INT32 = np.iinfo(np.int32)
_List: TypeAlias = list[Any] | Array
_KEYS = {key: key for key in ("node", "demand", "arcs", "nodes", "paths", "amount")}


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


def exact_column(values: list[Any]) -> Column:
    kinds = list(map(type, values))
    if kinds.count(int) == len(values):
        return Column(compact(np.array(values, object)))
    found = scan([str(v) if kind is int else v for v, kind in zip(values, kinds, strict=True)])
    quick = found.plain & (found.mark != ord(","))
    rest = np.flatnonzero(~quick)
    parts = [(rest, _common([exact_number(values[row]) for row in rest.tolist()]))]
    for places in np.unique(found.places[quick]).tolist():
        rows = np.flatnonzero(quick & (found.places == places))
        parts.append((rows, Column(found.digits[rows], 10**places)))
    return merged(len(values), parts).reduced()


def _common(numbers: list[Number]) -> Column:
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        scale = math.lcm(scale, denominator)
        if scale > _LARGEST:
            raise ValueError(f"the common denominator passes {MAX_DIGITS} digits")
    return column_of(numbers)


class _Flat:
    """Lists laid end to end, and turned to int32 a batch at a time."""

    def __init__(self, convert: Callable[[_List], Array]) -> None:
        self._convert = convert
        self._pending: list[Any] = []
        self._done = array("i")
        self._lengths: list[int] = []

    def add(self, values: _List) -> None:
        self._lengths.append(len(values))
        if isinstance(values, list):
            self._pending += values
            if len(self._pending) >= _BATCH:
                self._flush()
        else:
            self._flush()
            self._keep(values)

    def _flush(self) -> None:
        if self._pending:
            self._keep(self._pending)
            self._pending = []

    def _keep(self, values: _List) -> None:
        self._done.frombytes(self._convert(values).astype(np.int32, copy=False).tobytes())

    def paths(self) -> Paths:
        self._flush()
        flat = np.frombuffer(self._done, np.int32)
        return Paths.from_lengths(flat, np.array(self._lengths, np.int64))


def _positions(arcs: _List) -> Array:
    """Positions past 32 bits are no arc's, and stay so."""
    if isinstance(arcs, list):
        try:
            return np.frombuffer(array("i", arcs), np.int32)
        except OverflowError:
            arcs = np.array(arcs, object)
    return arcs.clip(_INT32.min, _INT32.max)


class RouteLists:
    """Collects the routes of one file."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._arcs = _Flat(_positions)
        self._nodes = _Flat(self._node_numbers)
        self._terminals = _Flat(self._node_numbers)
        self._demands: list[Number] = []
        self._amounts: list[Number] = []
        self._first = [0]
        self._keys: set[str] = set()

    def read(self, stream: JsonStream) -> Routes:
        for index, (line, route) in enumerate(stream.records("routes", arrays=True)):
            try:
                self._add_route(route)
            except ValueError as error:
                raise stream.error(f"routes[{index}]: {error}", line) from None
        warn_unknown(f"{stream.path}, routes", "key", sorted(self._keys - set(_KEYS)), _KEYS)
        try:
            demands, amounts = _common(self._demands), _common(self._amounts)
        except ValueError as error:
            raise stream.error(f"routes: {error}") from None
        stated = Stated(self._terminals.paths().arcs, demands, self._nodes.paths())
        return Routes(np.array(self._first, np.int64), self._arcs.paths(), amounts, None, stated)

    def _add_route(self, route: dict[str, Any]) -> None:
        self._keys.update(route)
        node, demand = _member(route, "node"), exact_number(_member(route, "demand"))
        self._terminals.add([node])
        self._demands.append(demand)
        if "paths" not in route:
            self._add_path(route, node, demand)
        elif "arcs" in route:
            raise ValueError("has both 'arcs' and 'paths'")
        for path in _list(route, "paths") if "paths" in route else ():
            if not isinstance(path, dict):
                raise ValueError(f"each of 'paths' is an object, not {shown(path)}")
            self._keys.update(path)
            self._add_path(path, node, exact_number(_member(path, "amount")))
        self._first.append(len(self._amounts))

    def _add_path(self, path: dict[str, Any], end: Any, amount: Number) -> None:
        arcs = _list(path, "arcs")
        if isinstance(arcs, list) and not set(map(type, arcs)) <= {int}:
            arcs = [whole_number(arc, "an arc's position") for arc in arcs]
        self._arcs.add(arcs)
        self._nodes.add(_list(path, "nodes") if "nodes" in path else self._implied(arcs, end))
        self._amounts.append(amount)

    def _implied(self, arcs: _List, end: Any) -> list[Any]:
        """The nodes of a path that does not list them, which is then no false claim."""
        network, (last,) = self._network, self._node_numbers([end])
        if last < 0 or not all(0 <= arc < len(arrays_of(network).tail) for arc in arcs):
            return []
        nodes = path_nodes(network, np.array(arcs, np.int64), last)
        labels: list[Any] = network.nodes.take(nodes, mode="clip").tolist()
        return labels

    def _node_numbers(self, values: _List) -> Array:
        labels = arrays_of(self._network).labels
        if not isinstance(values, list):
            return labels.find(values)
        kinds = set(map(type, values))
        if kinds == {int}:
            with contextlib.suppress(OverflowError):
                return labels.find(np.frombuffer(array("q", values), np.int64))
        return labels.find(values if kinds <= {int, str} else list(map(_label_or_none, values)))


def _label_or_none(value: Any) -> Any:
    try:
        return json_label(value)
    except ValueError:
        return None


def _member(record: dict[str, Any], key: str) -> Any:
    if key not in record:
        raise ValueError(f"has no {key!r}")
    return record[key]


def _list(record: dict[str, Any], key: str) -> _List:
    value = _member(record, key)
    if not isinstance(value, list | np.ndarray):
        raise ValueError(f"{key!r} is a list, not {shown(value)}")
    return value
