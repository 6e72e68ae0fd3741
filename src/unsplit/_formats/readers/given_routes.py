"""Paths that are given as nodes, matched to a network's demands and arcs."""

from __future__ import annotations

import ast
import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.errors import InputError, warn
from unsplit._model.network import Network, NetworkArrays, arrays_of, counted
from unsplit._model.network.floats import column_of
from unsplit._model.network.labels import label_text
from unsplit._model.network.marks import ends_of, mark_over
from unsplit._model.network.pins import AmbiguousStep, Steps
from unsplit._model.numbers import Number, short_text
from unsplit._model.paths import Paths
from unsplit._model.routing import Routing
from unsplit._model.routing.given import given_routing, unclaimed
from unsplit._model.routing.routes import UNSTATED, Routes, Stated, Written, path_nodes

_ROUNDING = Fraction(1, 10**13)
"""The share by which a spreadsheet's 15 digits may miss an amount."""
_SEPARATORS = [re.compile(rf"\s*{sign}\s*") for sign in (",", ";", r"\|", r"\s", "-")]


class GivenPath(NamedTuple):
    nodes: Any
    """A list of labels, or text such as `a > b > c`."""
    arcs: Sequence[str] = ()
    """Each step's arc, by its id or as `#3`. It only settles a choice of parallel arcs."""
    amount: Number | None = None


class GivenRoute(NamedTuple):
    """One demand's paths, of which there are none if it is left out."""

    place: str
    paths: list[GivenPath]
    backup: GivenPath | None = None
    id: str = ""
    size: Number | None = None
    ends: tuple[Any, Any] = (None, None)
    """The labels of its origin and its terminal, where those are given apart from a path."""
    sizes: tuple[Number, ...] = ()
    """In each of the network's measures, where there are several and all are given."""


def routing_from(network: Network, given: list[GivenRoute], whole: str) -> Routing:
    """One route for each demand, by id or else in order. `whole` names the list in a message."""
    data, walker = arrays_of(network), _Walker(network)
    demands = _demands_of(network, given)
    if None in demands:
        odd = given[demands.index(None)]
        cause = f"the network has only {counted(len(data.terminals), 'demand')}"
        if _by_id(network, given):
            other = "further " * (odd.id in (data.demand_ids or ()))
            cause = f"the network has no {other}demand with the id {label_text(odd.id)}"
        raise InputError(f"{odd.place}: {cause}")
    paths: dict[int, list[tuple[list[int], Number]]] = {}
    backups: dict[int, list[int]] = {}
    resized = ""
    for route, demand in zip(given, demands, strict=True):
        assert demand is not None
        try:
            if len(route.paths) > 1 and data.other_measures:
                raise ValueError(
                    "a route on several paths cannot be combined with several measures"
                )
            amounts = _amounts(route.paths, data.demands.at(demand))
            walked = [walker.between_ends(path, demand) for path in route.paths]
            paths[demand] = list(zip(walked, amounts, strict=True))
            if route.backup is not None:
                backups[demand] = walker.between_ends(route.backup, demand, "its backup ")
        except ValueError as error:
            cause = f"{data.demand_name(demand)}: {error}"
            if len(given) < len(data.terminals) and not _by_id(network, given):
                cause += f"; one may be missing before it, as {whole} {_too_few(network, given)}"
            raise InputError(f"{route.place}: {cause}") from None
        if not resized and _is_resized(data, route, demand):
            resized = f"{route.place}: {data.demand_name(demand)}"
    if resized:
        warn(f"{resized} has another size in the network, whose sizes are used")
    each = range(len(data.terminals))
    if missing := [demand for demand in each if demand not in paths]:
        cause = f"{data.demand_name(missing[0])} is missing: it {_too_few(network, given)}"
        raise InputError(f"{whole}: {cause}")
    for demand in np.flatnonzero(~data.has_size).tolist():
        paths[demand] = paths[demand] or [([], 0)]  # it is served, wherever it goes
    counts = np.array([len(paths[demand]) for demand in each], np.int64)
    routes = Routes(
        np.append(0, np.cumsum(counts)),
        Paths.from_lists([arcs for demand in each for arcs, _ in paths[demand]]),
        column_of([amount for demand in each for _, amount in paths[demand]]),
        served=None if counts.all() else counts > 0,
        backups=Paths.from_lists([backups.get(demand, []) for demand in each]) if backups else None,
    )
    return given_routing(network, routes)


def start_from(network: Network, given: list[GivenRoute]) -> Routing:
    """Routes as a start. They may be of an earlier network, so a path that is gone is no error."""
    data, walker = arrays_of(network), _Walker(network)
    paths: list[_Walk] = []
    backups: list[_Walk] = []
    amounts, ends, sizes, broken = [], [], [], []
    by_order: list[str] = []
    written: dict[tuple[bool, int], Written] = {}
    for route, demand in zip(given, _demands_of(network, given), strict=True):
        own = [] if route.backup is None else [route.backup]
        walks = [walker.as_far_as_known(path, demand, route.place) for path in route.paths + own]
        broken += [f"{route.place}: {walk.fault}" for walk in walks if walk.fault][:1]
        for path, walk in zip(route.paths + own, walks, strict=True):
            by_order += [route.place] * walker.relies_on_order(path, walk.arcs)
        for i, (path, walk) in enumerate(zip(route.paths + own, walks, strict=True)):
            if walk.fault and (remains := walker.remains(path)):
                key = (True, len(backups)) if i == len(route.paths) else (False, len(paths) + i)
                written[key] = remains
        backups.append(walks.pop() if own else _Walk([], []))
        paths += walks
        size = route.size
        if size is None:
            size = 1 if demand is None else data.demands.at(demand)
        sizes.append(size)
        amounts += [size if len(walks) == 1 else path.amount or 0 for path in route.paths]
        ends.append(walker.ends_of(route, walks, demand))
    if broken:
        warn(f"{broken[0]}; {counted(len(broken), 'route')} of the start will be mended")
    if by_order:
        warn(
            f"{by_order[0]}: names one of several parallel arcs by its position, which is right "
            "only if the arcs are in the same order as then; give the arcs ids, or start from JSON"
        )
    origins, terminals = np.array(ends, np.int64).reshape(-1, 2).T
    stated = Stated(
        terminals,
        column_of(sizes),
        Paths.from_lists([walk.nodes for walk in paths]),
        origins,
        ids=[route.id for route in given],
        backup_nodes=Paths.from_lists([walk.nodes for walk in backups]),
        written=written,
    )
    if given and all(route.sizes for route in given):
        by_measure = zip(*(route.sizes for route in given), strict=True)
        marks = mark_over(data.measures, (column_of(list(own)) for own in by_measure))
        stated = stated._replace(measures=data.measures, size_marks=marks)
    counts = np.array([len(route.paths) for route in given], np.int64)
    routes = Routes(
        np.append(0, np.cumsum(counts)),
        Paths.from_lists([walk.arcs for walk in paths]),
        column_of(amounts),
        stated=stated,
        served=counts > 0,
        backups=Paths.from_lists([walk.arcs for walk in backups]),
    )
    return unclaimed(network, routes)


def _is_resized(data: NetworkArrays, route: GivenRoute, demand: int) -> bool:
    stated = route.sizes or (() if route.size is None else (route.size,))
    pairs = zip(stated, (own.demands.at(demand) for own in data.by_measure), strict=False)
    return any(size != true and not is_about(size, true) for size, true in pairs)


def _by_id(network: Network, given: list[GivenRoute]) -> bool:
    return arrays_of(network).demand_ids is not None and any(route.id for route in given)


def _too_few(network: Network, given: list[GivenRoute]) -> str:
    demands = counted(len(arrays_of(network).terminals), "demand")
    return f"has {counted(len(given), 'route')} for {demands}"


def _demands_of(network: Network, given: list[GivenRoute]) -> list[int | None]:
    """Each route's demand, or None. Those that share an id, or have none, go in order."""
    data, by_id = arrays_of(network), _by_id(network, given)
    waiting: dict[str, list[int]] = {}
    for demand in reversed(range(len(data.terminals))):
        name = data.demand_ids[demand] if by_id and data.demand_ids else ""
        waiting.setdefault(name, []).append(demand)
    queues = (waiting.get(route.id if by_id else "") for route in given)
    return [queue.pop() if queue else None for queue in queues]


def _amounts(paths: list[GivenPath], size: Number) -> list[Number]:
    """What each path carries, with the rounding of a spreadsheet undone."""
    if not paths or (len(paths) == 1 and paths[0].amount is None):
        return [size] * len(paths)
    amounts = [path.amount for path in paths if path.amount is not None]
    if len(amounts) < len(paths):
        raise ValueError(f"it has {len(paths)} paths, so each needs an amount")
    if not is_about(carried := sum(amounts), size):
        cause = f"its amount is {short_text(carried)}, but its size is {short_text(size)}"
        raise ValueError(cause + "; with no column 'amount', the size is taken" * (len(paths) == 1))
    pairs = ((own, Fraction(own).limit_denominator(10**6)) for own in amounts[:-1])
    amounts = [near if is_about(own, near) else own for own, near in pairs]
    return [*amounts, size - sum(amounts)]


def is_about(amount: Number, size: Number) -> bool:
    return size * (1 - _ROUNDING) <= amount <= size * (1 + _ROUNDING)


class _Walk(NamedTuple):
    nodes: list[int]
    arcs: list[int]
    fault: str = ""


class _Walker:
    """Turns users' paths into arcs. A ValueError gives the cause."""

    def __init__(self, network: Network) -> None:
        self.network, self.data = network, arrays_of(network)
        self.steps, self._for_anyone = Steps(self.data), Steps(replace(self.data, avoid=None))
        ends = ends_of(self.data, self.data.tail, self.data.head)
        _, bundle, sizes = np.unique(ends, return_inverse=True, return_counts=True)
        self._is_parallel = sizes[bundle] > 1
        self._has_parallels = bool(self._is_parallel.any())

    def relies_on_order(self, path: GivenPath, arcs: list[int]) -> bool:
        """Whether it tells one of these, its arcs, from a parallel one only by a position."""
        named = zip(path.arcs, arcs, strict=False)
        return any(name == f"#{arc}" and self._is_parallel[arc] for name, arc in named)

    def between_ends(self, path: GivenPath, demand: int, which: str = "its path ") -> list[int]:
        """The arcs of a path that must be this demand's."""
        data, steps = self.data, self._steps(path.nodes)
        first, arcs = self._walk(steps, path.arcs, demand)
        last, origin = self.steps.node(steps[-1]), data.origin_of(demand)
        if last != data.terminals[demand]:
            raise ValueError(f"{which}ends at {data.labels.text(last)}")
        starts_well = first in data.depots if origin is None else first == origin
        if not starts_well and (arcs or data.has_size[demand]):
            raise ValueError(f"{which}starts at {data.labels.text(first)}")
        return arcs

    def as_far_as_known(self, path: GivenPath, demand: int | None, place: str) -> _Walk:
        """A path that is gone is one step, on the arc −1, between its ends."""
        steps: list[Any] = [None]
        try:
            steps = self._steps(path.nodes)
            _, arcs = self._walk(steps, path.arcs, demand)
        except AmbiguousStep as error:
            raise InputError(f"{place}: {error}") from None
        except ValueError as error:
            return _Walk([self._node(steps[0]), self._node(steps[-1])], [-1], str(error))
        nodes = path_nodes(self.network, np.array(arcs, np.int64), self._node(steps[-1]))
        return _Walk(nodes.tolist(), arcs)

    def remains(self, path: GivenPath) -> Written | None:
        """The nodes and arcs that are left of a path that is gone."""
        try:
            labels, names = self.steps.remains(self._steps(path.nodes))
        except ValueError:
            return None
        if len(path.arcs) == len(labels) - 1:
            names = [None, *(f"[{arc}]" for arc in path.arcs)]
        nodes, arcs = list(map(self._node, labels)), []
        for tail, head, name in zip(nodes, nodes[1:], names[1:], strict=False):
            options = self.steps.between(tail, head) if min(tail, head) >= 0 else []
            if name and len(options) > 1:
                with contextlib.suppress(ValueError):
                    named = self.steps.names.arcs(name[1:-1])
                    options = [arc for arc in named if arc in options] or options
            arcs.append(UNSTATED if len(options) > 1 else options[0] if options else -1)
        return Written(list(map(str, labels)), nodes, arcs) if labels else None

    def ends_of(self, route: GivenRoute, walks: list[_Walk], demand: int | None) -> tuple[int, int]:
        """A route's origin and terminal: by its path, or as they are given, or by its place."""
        origin, terminal = UNSTATED, -1
        if demand is not None and not walks:
            known = self.data.origin_of(demand)
            origin, terminal = UNSTATED if known is None else known, self.data.terminals[demand]
        if walks:
            origin, terminal = walks[0].nodes[0], walks[0].nodes[-1]
        given_origin, given_terminal = route.ends
        if given_origin is not None and not (walks and walks[0].arcs):
            origin = self._node(given_origin)
        return origin, terminal if walks or given_terminal is None else self._node(given_terminal)

    def _node(self, label: Any) -> int:
        node = self.steps.node(label)
        return -1 if node is None else node

    def _walk(
        self, path: list[Any], arcs: Sequence[str], demand: int | None
    ) -> tuple[int, list[int]]:
        """The first node and the arcs. Only a demand's own path is told by what it avoids."""
        is_own = demand is not None and self._node(path[-1]) == self.data.terminals[demand]
        steps = self.steps if is_own else self._for_anyone
        if self._has_parallels and len(arcs) == len(path) - 1:
            pairs = zip((f"[{arc}]" for arc in arcs), path[1:], strict=True)
            with contextlib.suppress(ValueError):  # the nodes were edited, and the arcs not
                return steps.walk(
                    [path[0], *(step for pair in pairs for step in pair)], demand or 0
                )
        return steps.walk(path, demand or 0)

    def _steps(self, nodes: Any) -> list[Any]:
        """Other tools write a path as a list, or with another sign than `>` between its nodes."""
        steps = self.steps.split(nodes)
        if not steps:
            raise ValueError("its path has no nodes")
        if len(steps) > 1 or not isinstance(nodes, str) or self.steps.node(steps[0]) is not None:
            return steps
        with contextlib.suppress(ValueError, SyntaxError, RecursionError, MemoryError, TypeError):
            if nodes[:1] in "[(" and isinstance(listed := ast.literal_eval(nodes), list | tuple):
                return list(listed) or steps
        ways = [sign.split(nodes.strip("[]() ")) for sign in _SEPARATORS]
        known = [sum(self.steps.node(step) is not None for step in way) / len(way) for way in ways]
        return ways[known.index(max(known))] if max(known) else steps
