"""Writes the format `unsplit-routing/1`."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from unsplit._formats.text.json_values import column_texts, label_json, number_json, string_json
from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Column
from unsplit._model.record import flow_of, routes_of
from unsplit._model.routes import path_nodes
from unsplit._model.routing import Routing

FORMAT = "unsplit-routing/1"
CLAIMS = (
    "method",
    "objective",
    "max_paths",
    "status",
    "fits",
    "max_overload",
    "max_shortfall",
    "cost",
    "fractional_cost",
    "bound_on",
    "lower_bound",
    "gap",
    "cost_bound",
    "notes",
)
_BLOCK = 1 << 18


def pieces(routing: Routing) -> Iterator[str]:
    """The routing's file, a route at a time."""
    guarantee = routing.guarantee
    claims = {"format": FORMAT, **{key: getattr(routing, key) for key in CLAIMS}}
    claims["two_way"] = routing.network.two_way
    claims["guarantee"] = {
        "statement": str(guarantee),
        **{field.name: getattr(guarantee, field.name) for field in dataclasses.fields(guarantee)},
    }
    for later in ("per_origin", "total_overload"):
        if getattr(guarantee, later) is getattr(Guarantee, later):
            del claims["guarantee"][later]
    yield "{\n"
    for key, value in claims.items():
        yield f'  "{key}": {_json(value)},\n'
    yield '  "flow": ['
    flow = flow_of(routing)
    for first in range(0, len(flow), _BLOCK):
        block = Column(flow.ints[first : first + _BLOCK], flow.scale)
        yield ("," if first else "") + ",".join(column_texts(block))
    yield '],\n  "routes": ['
    for index, route in enumerate(_routes(routing)):
        yield f"{',' if index else ''}\n    {route}"
    yield "\n  ]\n}\n"


def _json(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Band):
        return f'{{"factor": {_json(value.factor)}, "slack": {_json(value.slack)}}}'
    if isinstance(value, dict):
        members = ",\n".join(f'    "{key}": {_json(member)}' for key, member in value.items())
        return f"{{\n{members}\n  }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, str):
        return string_json(value)
    return number_json(value) if isinstance(value, Fraction) else json.dumps(value)


def _joiner(labels: Array) -> Callable[[Array], str]:
    """A function from positions to those labels' JSON, with commas between."""
    if labels.dtype == object:
        texts = np.array([label_json(label) for label in labels.tolist()], object)
        return lambda which: ",".join(texts[which].tolist())
    width = max(len(str(labels.min(initial=0))), len(str(labels.max(initial=0))))
    padded = np.strings.add(labels.astype(f"S{width}"), b",")
    return lambda which: padded[which].tobytes().translate(None, b"\0")[:-1].decode()


def _routes(routing: Routing) -> Iterator[str]:
    network, routes = routing.network, routes_of(routing)
    data = arrays_of(network)
    arc_list, node_list = _joiner(np.arange(len(data.tail))), _joiner(network.nodes)
    amounts, first = column_texts(routes.amounts), routes.first.tolist()

    def path_json(path: int, end: int) -> str:
        arcs = routes.paths.path(path)
        nodes = path_nodes(network, arcs, end)
        return f'"arcs": [{arc_list(arcs)}], "nodes": [{node_list(nodes)}]'

    ends = zip(data.terminals.tolist(), column_texts(data.demands), strict=True)
    for terminal, (end, demand) in enumerate(ends):
        head = f'"node": {label_json(data.labels[end])}, "demand": {demand}'
        paths = range(first[terminal], first[terminal + 1])
        if routing.max_paths == 1 and len(paths) == 1:
            yield f"{{{head}, {path_json(paths[0], end)}}}"
        else:
            parts = (f'{{"amount": {amounts[path]}, {path_json(path, end)}}}' for path in paths)
            yield f'{{{head}, "paths": [{", ".join(parts)}]}}'
