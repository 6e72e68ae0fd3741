"""The routes of a routing file, one a line."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from unsplit._formats.text.json_values import column_texts, label_json, string_json
from unsplit._model.network import arrays_of
from unsplit._model.network.marks import size_marks
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.routing import Routing
from unsplit._model.routing.record import may_leave_out, routes_of
from unsplit._model.routing.routes import nodes_along


def route_lines(routing: Routing) -> Iterator[str]:
    data, routes = arrays_of(routing.network), routes_of(routing)
    amounts, first = column_texts(routes.amounts), routes.first.tolist()
    ends = np.repeat(data.terminals, np.diff(routes.first))
    paths, names = _paths(routing, routes.paths, ends), _Names(data.labels.values)
    backups = [""] * len(data.terminals)
    if routes.backups is not None:
        protected = np.flatnonzero(routes.backups.lengths)
        texts = _paths(routing, routes.backups.select(protected), data.terminals[protected])
        for i, (_, text) in zip(protected.tolist(), texts, strict=True):
            backups[i] = f', "backup": {{{text}}}'
    origins = data.depots[:1].repeat(len(data.terminals)) if data.origins is None else data.origins
    extras = [""] * len(data.terminals)
    if data.values is not None:
        extras = [f', "value": {value}' for value in column_texts(data.values)]
    if (marks := size_marks(data)) is not None:
        pairs = zip(marks.tolist(), extras, strict=True)
        extras = [f', "size_mark": {mark}{rest}' for mark, rest in pairs]
    demands, marks_served = column_texts(data.demands), may_leave_out(routing)
    rows = zip(origins.tolist(), data.terminals.tolist(), routing.served.tolist(), strict=True)
    for i, (origin, end, served) in enumerate(rows):
        own = [next(paths) for _ in range(first[i], first[i + 1])]
        if len(data.depots) > 1:
            starts = {start for start, _ in own if start in data.depots}
            origin = starts.pop() if len(starts) == 1 else None
        head = f'"origin": {names[origin]}, "node": {names[end]}, "demand": {demands[i]}{extras[i]}'
        if data.demand_ids is not None and data.demand_ids[i]:
            head = f'"id": {string_json(data.demand_ids[i])}, {head}'
        if marks_served or not served:
            head += f', "served": {"true" if served else "false"}'
        if routing.max_paths == 1 and len(own) == 1:
            yield f"{{{head}, {own[0][1]}{backups[i]}}}"
        elif not own and not served:
            yield f'{{{head}, "arcs": [], "nodes": []}}'
        else:
            shares = zip(amounts[first[i] : first[i + 1]], own, strict=True)
            parts = (f'{{"amount": {amount}, {text}}}' for amount, (_, text) in shares)
            yield f'{{{head}, "paths": [{", ".join(parts)}]{backups[i]}}}'


class _Names(dict[int | None, str]):
    """Each node's label as JSON, made on first use."""

    def __init__(self, labels: Array) -> None:
        self._labels = labels

    def __missing__(self, node: int | None) -> str:
        return self.setdefault(node, label_json(None if node is None else self._labels.item(node)))


def _paths(routing: Routing, paths: Paths, ends: Array) -> Iterator[tuple[int, str]]:
    """Each path's first node, and its members `arcs` and `nodes`."""
    network, data = routing.network, arrays_of(routing.network)
    arc_lists, node_lists = _lister(np.arange(len(data.tail))), _lister(network.nodes)
    for which, block in paths.blocks():
        nodes = nodes_along(network, block, ends[which])
        texts = zip(arc_lists(block), node_lists(nodes), strict=True)
        members = (f'"arcs": [{arcs}], "nodes": [{labels}]' for arcs, labels in texts)
        yield from zip(nodes.arcs[nodes.start].tolist(), members, strict=True)


def _lister(labels: Array) -> Callable[[Paths], Iterator[str]]:
    """A function from packed lists of positions to those labels' JSON, with commas between."""
    if labels.dtype == object:
        texts = np.array([f"{label_json(label)}," for label in labels.tolist()], object)
        widths = np.fromiter(map(len, texts), np.int64, len(texts))
    else:
        width = max(len(str(labels.min(initial=0))), len(str(labels.max(initial=0))))
        texts = np.strings.add(labels.astype(f"S{width}"), b",")
        widths = np.strings.str_len(texts).astype(np.int8)

    def lists(packed: Paths) -> Iterator[str]:
        picked, offsets = texts[packed.arcs], np.zeros(len(packed.arcs) + 1, np.int64)
        np.cumsum(widths[packed.arcs], out=offsets[1:])
        if labels.dtype == object:
            whole = "".join(picked.tolist())
        else:
            whole = picked.tobytes().translate(None, b"\0").decode()
        spans = zip(offsets[packed.start].tolist(), offsets[packed.stop].tolist(), strict=True)
        return (whole[start : max(stop - 1, 0)] for start, stop in spans)

    return lists
