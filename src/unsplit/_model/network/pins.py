"""Pinned paths: from nodes to arcs and back, and whether they keep their demands' rules.

A path is `a > b > c`, or a list of nodes. A step in brackets, `a > [L7] > b`, names the arc
between two nodes, by its id or position, where parallel arcs leave a choice.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network.arrays import NetworkArrays, Pins
from unsplit._model.network.labels import label_text, whole_number_in
from unsplit._model.network.modules import ArcNames
from unsplit._model.network.optional import for_each, is_gap
from unsplit._model.numbers import Array, short_text
from unsplit._model.paths import Paths
from unsplit._model.patterns import deferred

SEPARATOR = " > "
_ARROW = deferred(r"\s*(?:-*>|→)\s*")


class AmbiguousStep(ValueError):
    """Several parallel arcs could be the step between two nodes."""


class Steps:
    """Finds nodes and arcs by what users call them. A ValueError says what is wrong."""

    def __init__(self, data: NetworkArrays) -> None:
        self.data, self.names = data, ArcNames(data)
        self._between: dict[tuple[int, int], list[int]] = {}

    @cached_property
    def _nodes(self) -> dict[Hashable, int]:
        labels = self.data.labels.values.tolist()
        as_text = {str(label): node for node, label in enumerate(labels)}
        return {**as_text, **{label: node for node, label in enumerate(labels)}}

    @cached_property
    def _sorted_arcs(self) -> tuple[Array, Array]:
        keys = self._key(self.data.tail.astype(np.int64), self.data.head)
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def _key(self, tail: Any, head: Any) -> Any:
        if self.data.two_way:
            tail, head = np.minimum(tail, head), np.maximum(tail, head)
        return tail * len(self.data.labels) + head

    def between(self, tail: int, head: int) -> list[int]:
        if (tail, head) not in self._between:
            keys, order = self._sorted_arcs
            key = self._key(np.int64(tail), np.int64(head))
            arcs = order[keys.searchsorted(key) : keys.searchsorted(key, "right")]
            self._between[tail, head] = arcs.tolist()
        return self._between[tail, head]

    def node(self, step: Any) -> int | None:
        if not isinstance(step, Hashable):
            return None
        known = self._nodes
        return (
            known[step] if step in known else known.get(str(step), known.get(whole_number_in(step)))
        )

    def split(self, cell: Any) -> list[Any]:
        if not isinstance(cell, str):
            if isinstance(cell, Set | Mapping):
                raise ValueError(f"expected nodes in their order, not {cell!r:.40}")
            is_one = not isinstance(cell, Iterable) or self.node(cell) is not None
            return [cell] if is_one else list(cell)
        steps = cell.split(SEPARATOR)
        if all(self.node(step) is not None or _is_arc(step) for step in steps):
            return steps
        return _ARROW.split(cell.strip())

    def walk(self, cell: Any, demand: int) -> tuple[int, list[int]]:
        """The first node and the arcs."""
        nodes: list[int] = []
        arcs, named = [], None
        for step in self.split(cell):
            node = self.node(step)
            if node is None and _is_arc(step) and nodes and named is None:
                named = step
                continue
            if node is None:
                hint = (
                    "; write a path as a > b > c" if isinstance(cell, str) and step == cell else ""
                )
                raise ValueError(f"{label_text(step):.60} is not a node{hint}")
            if nodes:
                arcs.append(self._arc(nodes[-1], node, named, demand))
            nodes.append(node)
            named = None
        if named is not None:
            raise ValueError(f"a node must follow {named}")
        return nodes[0], arcs

    def remains(self, cell: Any) -> tuple[list[Any], list[str | None]]:
        """Of a path that may be gone: its nodes' labels, and the arc that is named before each."""
        labels, names, named = [], [], None
        for step in self.split(cell):
            if self.node(step) is None and _is_arc(step):
                named = step
            else:
                labels.append(step)
                names.append(named)
                named = None
        return labels, names

    def _arc(self, tail: int, head: int, named: str | None, demand: int) -> int:
        arcs, data = self.between(tail, head), self.data
        step = f"from {data.labels.text(tail)} to {data.labels.text(head)}"
        if named is not None:
            arcs = [arc for arc in self.names.arcs(named[1:-1]) if arc in arcs]
        if not arcs:
            raise ValueError(f"no arc {f'{named} ' if named else ''}leads {step}")
        if len(arcs) > 1:
            arcs = [arc for arc in arcs if not _barred(data, arc, demand)] or arcs[:1]
        if len(arcs) > 1:
            one = data.labels.text(tail), f"[{self.names.name(arcs[0])}]", data.labels.text(head)
            cause = f"{len(arcs):,} parallel arcs lead {step}"
            raise AmbiguousStep(f"{cause}; name one, as in {SEPARATOR.join(one)}")
        return arcs[0]


def _is_arc(step: Any) -> bool:
    return isinstance(step, str) and step.startswith("[") and step.endswith("]")


def _barred(data: NetworkArrays, arc: int, demand: int) -> str | None:
    if data.closed[arc]:
        return "is closed"
    if data.avoid and data.tags and (tags := data.avoid.at(demand) & data.tags.at(arc)):
        return f"has the tag {min(tags)!r} that the demand avoids"
    return None


def read_pins(data: NetworkArrays, values: Any) -> Pins | None:
    """From a column, a mapping from a demand's position or id, or another network's pins."""
    if values is None:
        return None
    count = len(data.terminals)
    if isinstance(values, Pins):
        cells = [values.paths.path(i) if has else None for i, has in enumerate(values.is_pinned)]
    else:
        cells = _by_demand(data, values) if isinstance(values, Mapping) else values
    is_table = isinstance(cells, np.ndarray) and cells.ndim == 2
    cells = for_each(list(cells) if is_table else cells, "pinned", count, "terminals")
    steps, paths, is_pinned = Steps(data), [], np.zeros(count, bool)
    for demand, cell in enumerate(cells):
        arcs: list[int] = []
        try:
            if isinstance(values, Pins) and cell is not None:
                arcs = cell.tolist()
                _check(data, demand, _nodes_along(data, demand, arcs), arcs)
                is_pinned[demand] = True
            elif not is_gap(cell) and not (hasattr(cell, "__len__") and len(cell) == 0):
                first, arcs = steps.walk(cell, demand)
                _check(data, demand, _nodes_from(data, first, arcs), arcs)
                is_pinned[demand] = True
        except ValueError as error:
            raise InputError(f"{data.demand_name(demand)}: {error}", "pinned", demand) from None
        paths.append(arcs)
    if not is_pinned.any():
        return None
    flat = np.array([arc for path in paths for arc in path], np.int32)
    return Pins(Paths.from_lengths(flat, np.array(list(map(len, paths)), np.int64)), is_pinned)


def _by_demand(data: NetworkArrays, pins: Mapping[Any, Any]) -> list[Any]:
    cells: list[Any] = [None] * len(data.terminals)
    rows: dict[Any, int | None] = {row: row for row in range(len(cells))}
    for row, own in enumerate(data.demand_ids or ()):
        rows[own] = None if own in rows else row
    for key, path in pins.items():
        if (found := rows.get(key)) is None:
            raise InputError(f"{key!r:.40} is not one demand's id or position", "pinned")
        cells[found] = path
    return cells


def _nodes_from(data: NetworkArrays, first: int, arcs: list[int]) -> list[int]:
    nodes = [first]
    for arc in arcs:
        nodes.append(int(data.tail[arc]) + int(data.head[arc]) - nodes[-1])
    return nodes


def _nodes_along(data: NetworkArrays, demand: int, arcs: list[int]) -> list[int]:
    """Walk back from the demand's end, since any depot may be its start."""
    nodes = [int(data.terminals[demand])]
    for arc in reversed(arcs):
        ends = (int(data.head[arc]), int(data.tail[arc])) if arc < len(data.tail) else ()
        if nodes[-1] not in ends[: 1 + data.two_way]:
            raise ValueError("the pin is no longer a path to the demand's end")
        nodes.append(sum(ends) - nodes[-1])
    return nodes[::-1]


def _check(data: NetworkArrays, demand: int, nodes: list[int], arcs: list[int]) -> None:
    text, origin = data.labels.text, data.origin_of(demand)
    if nodes[0] != origin and nodes[0] not in data.depots:
        where = "a depot" if origin is None else text(origin)
        raise ValueError(f"the pin starts at {text(nodes[0])}, not at {where}")
    if nodes[-1] != data.terminals[demand]:
        raise ValueError(
            f"the pin ends at {text(nodes[-1])}, not at {text(data.terminals[demand])}"
        )
    if len(set(nodes)) < len(nodes):
        raise ValueError(f"the pin visits {text(max(nodes, key=nodes.count))} more than once")
    for node in nodes[1:-1]:
        if data.closed_nodes[node]:
            raise ValueError(f"the pin passes {text(node)}, which is closed")
    for arc in arcs:
        if why := _barred(data, arc, demand):
            raise ValueError(f"the pin uses {data.arc_name(arc)}, which {why}")
    delay = data.delay.take(np.array(arcs, int)).sum() if data.max_delay and data.delay else 0
    for name, limit, has in (("delay", data.max_delay, delay), ("hops", data.max_hops, len(arcs))):
        if limit is not None and (most := limit.at(demand)) is not None and has > most:
            amount = f"a delay of {short_text(has)}" if name == "delay" else f"{has} hops"
            raise ValueError(f"the pin has {amount}, above its max_{name} of {short_text(most)}")


def pin_steps(data: NetworkArrays) -> list[list[Hashable] | None] | None:
    """Each pin as `Network` takes it: nodes, with the arc between them where it has a parallel."""
    if data.pinned is None:
        return None
    steps = Steps(data)
    pins: list[list[Hashable] | None] = [None] * len(data.terminals)
    for demand in np.flatnonzero(data.pinned.is_pinned).tolist():
        arcs = data.pinned.paths.path(demand).tolist()
        nodes = _nodes_along(data, demand, arcs)
        pins[demand] = pin = [data.labels[nodes[0]]]
        for arc, tail, head in zip(arcs, nodes, nodes[1:], strict=False):
            if len(steps.between(tail, head)) > 1:
                pin.append(f"[{steps.names.name(arc)}]")
            pin.append(data.labels[head])
    return pins
