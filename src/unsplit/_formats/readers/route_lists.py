"""The long lists of a routing file, gathered into flat arrays as they are read."""

from __future__ import annotations

import contextlib
from array import array
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from unsplit._formats.readers.routing_members import (
    common_column,
    common_scale,
    exact_number,
    flag,
    origin_flow,
    whole_number,
)
from unsplit._formats.text.json_stream import JsonStream, json_label
from unsplit._formats.text.messages import shown, warn_unknown
from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array, Number, Rationals, compact
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import (
    UNSTATED,
    FlowByOrigin,
    Routes,
    Stated,
    Written,
    path_nodes,
)

_BATCH = 1 << 16
_INT32 = np.iinfo(np.int32)
_List: TypeAlias = list[Any] | Array
_OF_A_PATH = ("arcs", "nodes", "amount")
_OF_A_DEMAND = ("id", "origin", "node", "demand", "size_mark", "value", "served", "paths", "backup")
_KEYS = {key: key for key in (*_OF_A_DEMAND, *_OF_A_PATH)}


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


class _FlatNodes(_Flat):
    """It also keeps the labels that the network lacks."""

    def __init__(self, convert: Callable[[_List], Array]) -> None:
        super().__init__(convert)
        self._unknown: dict[int, str] = {}

    def _keep(self, values: _List) -> None:
        first = len(self._done)
        super()._keep(values)
        for i in np.flatnonzero(np.array(self._done[first:]) < 0).tolist():
            self._unknown[first + i] = str(_label_or_none(values[i]) or values[i])

    def written(self, network: Network, are_backups: bool) -> dict[tuple[bool, int], Written]:
        """The paths that have such a label."""
        paths, labels, found = self.paths(), arrays_of(network).labels, {}
        for path in set(np.searchsorted(paths.stop, list(self._unknown), "right").tolist()):
            nodes = enumerate(paths.path(path).tolist(), int(paths.start[path]))
            texts = [self._unknown[i] if node < 0 else str(labels[node]) for i, node in nodes]
            found[are_backups, path] = Written(texts)
        return found


def _positions(arcs: _List) -> Array:
    """Positions past 32 bits are no arc's, and stay so."""
    if isinstance(arcs, list):
        try:
            return np.frombuffer(array("i", arcs), np.int32)
        except OverflowError:
            arcs = np.array(arcs, object)
    return arcs.clip(_INT32.min, _INT32.max)


class RouteLists:
    """Collects the routes of one file, and its origins' flows."""

    def __init__(self, network: Network, by_text: bool) -> None:
        self._network, self._by_text = network, by_text
        self._arcs = _Flat(_positions)
        self._nodes = _FlatNodes(self.node_numbers)
        self._backup_nodes = _FlatNodes(self.node_numbers)
        self._backups: dict[int, tuple[_List, _List]] = {}
        self._ids: list[str] = []
        self._terminals: list[Any] = []
        self._origins: list[Any] = []
        self._served: list[bool] = []
        self._values: list[Number] = []
        self._demands: list[Number] = []
        self._size_marks: list[int] = []
        self._amounts: list[Number] = []
        self._first = [0]
        self._keys: set[str] = set()

    def read_routes(self, stream: JsonStream) -> Routes:
        for index, (line, route) in enumerate(stream.records("routes", arrays=True)):
            try:
                self._add_route(route)
            except ValueError as error:
                raise stream.error(f"routes[{index}]: {error}", line) from None
        warn_unknown(f"{stream.path}, routes", "key", sorted(self._keys - set(_KEYS)), _KEYS)
        try:
            demands, amounts = common_column(self._demands), common_column(self._amounts)
            values = common_column(self._values) if "value" in self._keys else None
        except ValueError as error:
            raise stream.error(f"routes: {error}") from None
        origins = self.node_numbers([0 if label is None else label for label in self._origins])
        origins[[label is None for label in self._origins]] = UNSTATED
        terminals = self.node_numbers(self._terminals)
        ids, (backups, backup_nodes) = (
            self._ids if "id" in self._keys else None,
            self._backup_paths(),
        )
        stated = Stated(terminals, demands, self._nodes.paths(), origins, values)
        written = self._nodes.written(self._network, False)
        stated = stated._replace(written=written | self._backup_nodes.written(self._network, True))
        if len(self._size_marks) == len(demands) > 0:
            stated = stated._replace(size_marks=compact(np.array(self._size_marks, object)))
        return Routes(
            np.array(self._first, np.int64),
            self._arcs.paths(),
            amounts,
            stated=stated._replace(ids=ids, backup_nodes=backup_nodes),
            backups=backups,
            served=np.array(self._served, bool) if "served" in self._keys else None,
        )

    def read_origin_flows(self, stream: JsonStream) -> FlowByOrigin:
        flows, scale = [], 1
        for index, (line, record) in enumerate(stream.records("origin_flows")):
            try:
                flows.append(origin_flow(record))
                scale = common_scale({scale, flows[-1][2].scale})
            except ValueError as error:
                raise stream.error(f"origin_flows[{index}]: {error}", line) from None
        none = np.zeros(0, np.int64)
        return FlowByOrigin(
            self.node_numbers([origin for origin, _, _ in flows]),
            np.cumsum([0, *(len(arcs) for _, arcs, _ in flows)]),
            np.concatenate([none, *(arcs for _, arcs, _ in flows)]),
            Rationals(
                compact(np.concatenate([none, *(f.over(scale) for _, _, f in flows)])), scale
            ),
        )

    def _add_route(self, route: dict[str, Any]) -> None:
        self._keys.update(route)
        node, demand = _member(route, "node"), exact_number(_member(route, "demand"))
        self._terminals.append(node)
        self._origins.append(route.get("origin"))
        if not isinstance(own := route.get("id"), str | int | None):
            raise ValueError(f"'id' is a string, not {shown(own)}")
        self._ids.append("" if own is None else str(own))
        if (backup := route.get("backup")) is not None:
            if not isinstance(backup, dict):
                raise ValueError(f"'backup' is an object, not {shown(backup)}")
            self._keys.update(backup)
            self._backups[len(self._first) - 1] = self._lists(backup, node)
        self._demands.append(demand)
        if route.get("size_mark") is not None:
            self._size_marks.append(whole_number(route["size_mark"]))
        self._values.append(exact_number(route["value"]) if "value" in route else demand)
        self._served.append(served := flag(route.get("served", True)))
        if "paths" not in route:
            if served or len(_list(route, "arcs")):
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
        arcs, nodes = self._lists(path, end)
        self._arcs.add(arcs)
        self._nodes.add(nodes)
        self._amounts.append(amount)

    def _backup_paths(self) -> tuple[Paths | None, Paths | None]:
        """By demand: the backups' arcs, and their nodes."""
        if not self._backups:
            return None, None
        arcs, nodes = _Flat(_positions), self._backup_nodes
        for demand in range(len(self._terminals)):
            for flat, own in zip((arcs, nodes), self._backups.get(demand, ([], [])), strict=True):
                flat.add(own)
        return arcs.paths(), nodes.paths()

    def _lists(self, path: dict[str, Any], end: Any) -> tuple[_List, _List]:
        """A path's arcs and nodes."""
        arcs = _list(path, "arcs")
        if isinstance(arcs, list) and not set(map(type, arcs)) <= {int}:
            arcs = [whole_number(arc, "an arc's position") for arc in arcs]
        return arcs, _list(path, "nodes") if "nodes" in path else self._implied(arcs, end)

    def _implied(self, arcs: _List, end: Any) -> list[Any]:
        """The nodes of a path that does not list them, which is then no false claim."""
        network, (last,) = self._network, self.node_numbers([end])
        if last < 0 or not all(0 <= arc < len(arrays_of(network).tail) for arc in arcs):
            return []
        nodes = path_nodes(network, np.array(arcs, np.int64), last)
        labels: list[Any] = network.nodes.take(nodes, mode="clip").tolist()
        return labels

    def node_numbers(self, values: _List) -> Array:
        nodes = self._find(values)
        if self._by_text and len(lacking := np.flatnonzero(nodes < 0)):
            nodes[lacking] = [self._written.get(str(values[i]), -1) for i in lacking.tolist()]
        return nodes

    @cached_property
    def _written(self) -> dict[str, int]:
        return {str(label): node for node, label in enumerate(self._network.nodes.tolist())}

    def _find(self, values: _List) -> Array:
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
