"""Flows by the arcs' ends: `flow[u][v]` as in NetworkX, or `flow[u, v]` as from a solver.

In a multigraph a key comes third.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.network.labels import label_text
from unsplit._model.network.values import Reading, read_column
from unsplit._model.numbers import Rationals, compact
from unsplit._model.routing.record import Record

_Entry = tuple[Hashable, Hashable, Hashable]


def from_flow_dict(network: Network, flow: Mapping[Any, Any]) -> Reading:
    """One value for each arc; on an edge, the net flow from tail to head."""
    entries = _entries(flow)
    arcs, parallel = _arc_entries(network)
    keyed = any(key is not None for _, _, key in entries)
    if parallel and entries and not keyed:
        cause = "the network has parallel arcs, so give flow[u][v][key] or flow[u, v, key]"
        raise InputError(cause, "flow")
    if keyed and any(key is None for _, _, key in entries):
        tail, head, _ = next(entry for entry in entries if entry[2] is None)
        name = f"{label_text(tail)} -> {label_text(head)}"
        raise InputError(f"{name} has no key, though other arcs have one", "flow")
    arcs = [(tail, head, key if keyed else None) for tail, head, key in arcs]
    values = [entries.pop(arc, 0) for arc in arcs]
    values += [entries.pop((v, u, key), 0) if network.two_way else 0 for u, v, key in arcs]
    if entries:
        tail, head, key = next(iter(entries))
        name = f"{label_text(tail)} -> {label_text(head)}"
        raise InputError(f"the network has no arc {name}{f' with key {key!r}' * keyed}", "flow")
    try:
        both, _, notes = read_column(values, "flow", signed=True)
    except InputError as error:
        place = "" if error.row is None else f"{network.arc_name(error.row % len(arcs))}: "
        raise InputError(place + error.cause, "flow") from None
    net = compact(both.ints[: len(arcs)] - both.ints[len(arcs) :])
    return Reading(Rationals(net, both.scale), np.zeros(len(arcs), bool), notes)


def to_flow_dict(routing: Record) -> dict[Hashable, dict[Hashable, Any]]:
    network = routing.network
    arcs, parallel = _arc_entries(network)
    amounts: Counter[_Entry] = Counter()
    if network.two_way:
        for terminal in range(len(network.terminals)):
            for amount, path, nodes in routing.paths(terminal):
                for arc, tail, head in zip(path, nodes, nodes[1:], strict=False):
                    amounts[tail, head, arcs[arc][2]] += amount  # type: ignore[assignment]
        arcs += [(head, tail, key) for tail, head, key in arcs]
    else:
        amounts.update(dict(zip(arcs, routing.load.tolist(), strict=True)))
    flow: dict[Hashable, dict[Hashable, Any]] = {node: {} for node in network.nodes.tolist()}
    for tail, head, key in arcs:
        if parallel or arrays_of(network).keys is not None:
            flow[tail].setdefault(head, {})[key] = amounts[tail, head, key]
        else:
            flow[tail][head] = amounts[tail, head, key]
    return flow


def _entries(flow: Mapping[Any, Any]) -> dict[_Entry, Any]:
    """Nodes may be tuples too, so it is the values that tell the two shapes apart."""
    is_nested = any(isinstance(row, Mapping) for row in flow.values())
    entries = {}
    for first, row in flow.items():
        if isinstance(row, Mapping):
            for head, cell in row.items():
                for key, value in cell.items() if isinstance(cell, Mapping) else [(None, cell)]:
                    entries[first, head, key] = value
        elif is_nested:
            raise InputError(f"expected flow[u][v], but flow[{first!r}] is not a mapping", "flow")
        elif isinstance(first, tuple) and len(first) in (2, 3):
            entries[first[0], first[1], first[2] if len(first) == 3 else None] = row
        else:
            cause = f"expected flow[u][v], flow[u, v] or flow[u, v, key], not flow[{first!r}]"
            raise InputError(cause, "flow")
    return entries


def _arc_entries(network: Network) -> tuple[list[_Entry], bool]:
    """Each arc's ends and key (by default 0, 1, … among parallel arcs), and if any are parallel."""
    keys = arrays_of(network).keys
    seen: Counter[Hashable] = Counter()
    arcs: list[_Entry] = []
    for arc, ends in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
        pair = frozenset(ends) if network.two_way else ends
        arcs.append((*ends, seen[pair] if keys is None else keys[arc]))
        seen[pair] += 1
    return arcs, len(seen) < len(arcs)
