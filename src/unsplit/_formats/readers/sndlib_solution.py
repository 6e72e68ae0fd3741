"""An SNDlib solution as a routing: the modules on each link, and each demand's paths."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from fractions import Fraction
from pathlib import Path

from unsplit._formats.readers.given_routes import GivenPath, GivenRoute, routing_from, start_from
from unsplit._formats.readers.sndlib_solution_forms import NORMAL, Listed, parse
from unsplit._formats.readers.sndlib_terms import Terms
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError, warn
from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.network.labels import label_text
from unsplit._model.numbers import Number, parse_number, short_text, simplest
from unsplit._model.routing import Routing
from unsplit._model.routing.given import given_design
from unsplit._model.routing.purchases import FIXED, Built, built_from
from unsplit._model.routing.record import ARCS, loads_of

_ROUNDING = Fraction(1, 10**6)
"""The share by which the decimals of an amount or a count may miss."""


def read(path: Path, network: Network, *, as_start: bool = False) -> Routing:
    """A design that claims nothing, with the cost that SNDlib gives it. A start is its routes."""
    solution = parse(path)
    try:
        terms = Terms(network)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    routes = _Routes(terms, as_start)
    given = [routes.of(name, states) for name, states in solution.paths.items()]
    if as_start:
        return start_from(network, given)
    if network.account is not None:
        network.account.check_objective("design")
    routing = routing_from(network, given + routes.idle(solution.paths), str(path))
    return given_design(routing, _built(terms, solution.links, routing))


def _number(text: str, place: str) -> Number:
    with contextlib.suppress(ValueError):
        if (number := parse_number(text)) >= 0:
            return number
    raise InputError(f"{place}: {shown(text)} is not a number from 0 up")


def _is_near(amount: Number, other: Number) -> bool:
    return abs(Fraction(amount) - other) <= _ROUNDING * other


class _Routes:
    """Turns lists of links into routes. In a start, a path that is gone is no error."""

    def __init__(self, terms: Terms, as_start: bool) -> None:
        self._terms, self._data, self._as_start = terms, terms.data, as_start

    def of(self, name: str, states: dict[str, list[Listed]]) -> GivenRoute:
        place = next(iter(states.values()))[0].place
        if NORMAL not in states:
            raise InputError(f"{place}: the demand {label_text(name)} has no path in the state NOS")
        demand, listed = self._terms.demands.get(name), states[NORMAL]
        if demand is None:
            return GivenRoute(place, [], id=name)
        amounts = [_number(own.word, own.place) * self._terms.unit(name) for own in listed]
        size, carried = self._data.demands.at(demand), sum(amounts)
        if carried and _is_near(carried, size):
            amounts = [simplest(Fraction(amount * size) / carried) for amount in amounts]
        elif not self._as_start:
            cause = f"carry {short_text(carried)}, but its size is {short_text(size)}"
            raise InputError(f"{place}: the paths of {self._data.demand_name(demand)} {cause}")
        paths = [
            self._path(own, demand)._replace(amount=amount)
            for own, amount in zip(listed, amounts, strict=True)
            if amount or not carried
        ]
        return GivenRoute(place, paths, self._backup(states, demand), name)

    def idle(self, listed: dict[str, dict[str, list[Listed]]]) -> list[GivenRoute]:
        """The demands that need no link, and so need not be listed."""
        data, routes = self._data, []
        for name, demand in self._terms.demands.items():
            end = data.terminals[demand]
            if name not in listed and (
                data.origin_of(demand) == end or not data.demands.ints[demand]
            ):
                routes.append(GivenRoute(name, [GivenPath([data.labels[end]])], id=name))
        return routes

    def _backup(self, states: dict[str, list[Listed]], demand: int) -> GivenPath | None:
        """The one other path that the demand takes in failures."""
        normal = [own.items for own in states[NORMAL]]
        others = [own for paths in states.values() for own in paths if own.items not in normal]
        if not others:
            return None
        data, place = self._data, others[0].place
        if data.protect is None or not data.protect[demand]:
            cause = "has a path for failures, but is not protected"
            advice = "give a model with ONE_PLUS_ONE_PROTECTION or SHARED_PATH_PROTECTION"
        elif any(own.items != others[0].items for own in others):
            cause = "has several paths for failures"
            advice = "only one backup for each demand is read"
        else:
            return self._path(others[0], demand)
        if self._as_start:
            return None
        raise InputError(f"{place}: {data.demand_name(demand)} {cause}: {advice}")

    def _path(self, listed: Listed, demand: int) -> GivenPath:
        """An undirected demand's links may be listed from either end."""
        data = self._data
        origin, end = data.origin_of(demand), int(data.terminals[demand])
        assert origin is not None
        orders = [listed.items, listed.items[::-1]] if data.two_way else [listed.items]
        for links in orders:
            nodes, arcs = self._walk(origin, links)
            if len(arcs) == len(links) and nodes[-1] == end:
                return GivenPath([data.labels[node] for node in nodes], [f"#{arc}" for arc in arcs])
        unknown = [link for link in listed.items if link not in self._terms.links]
        if self._as_start:
            return GivenPath(
                [data.labels[origin], f"[{' '.join(listed.items)} ]", data.labels[end]]
            )
        cause = f"these links are no path for {data.demand_name(demand)}"
        if unknown:
            cause = f"the network has no link {label_text(unknown[0])}"
        raise InputError(f"{listed.place}: {cause}")

    def _walk(self, origin: int, links: list[str]) -> tuple[list[int], list[int]]:
        """The nodes and arcs, for as long as the links follow one another."""
        data, nodes, arcs = self._data, [origin], []
        for link in links:
            own = self._terms.links.get(link, [])
            steps = [(arc, data.head[arc]) for arc in own if data.tail[arc] == nodes[-1]]
            if data.two_way:
                steps += [(arc, data.tail[arc]) for arc in own if data.head[arc] == nodes[-1]]
            if not steps:
                break
            arcs.append(steps[0][0])
            nodes.append(int(steps[0][1]))
        return nodes, arcs


def _built(terms: Terms, links: list[Listed], routing: Routing) -> Built:
    """A link pays its fixed cost if that is sunk, or if it has modules or a load."""
    data, load = arrays_of(routing.network), loads_of(routing)[ARCS].load.ints
    by_link: dict[str, Listed] = {}
    for listed in links:
        if listed.word not in terms.links:
            raise InputError(f"{listed.place}: the network has no link {label_text(listed.word)}")
        if by_link.setdefault(listed.word, listed) is not listed:
            raise InputError(f"{listed.place}: the link {label_text(listed.word)} is listed twice")
    rows, rounded = [], list[str]()
    for name, arcs in terms.links.items():
        arc = max(arcs, key=load.__getitem__)
        counts = _modules(terms, by_link[name], arc, rounded) if name in by_link else Counter()
        is_open = counts or load[arc] or (data.sunk is not None and data.sunk[arc])
        if is_open and data.fixed_cost is not None and data.fixed_cost.ints[arc]:
            counts[FIXED] = 1
        rows += [(arc, kind, count) for kind, count in counts.items()]
    if rounded:
        cause = f"linear capacity is rounded up to whole steps, on {counted(len(rounded), 'link')}"
        warn(f"{rounded[0]}: {cause}")
    return built_from(rows)


def _modules(terms: Terms, listed: Listed, arc: int, rounded: list[str]) -> Counter[int]:
    """How many of each kind are bought. What is installed is listed too, as one module."""
    numbers = [_number(item, listed.place) for item in listed.items]
    if len(numbers) % 2:
        raise InputError(f"{listed.place}: modules are pairs of numbers, a capacity and a count")
    counts: dict[Number, Number] = {}
    for capacity, count in zip(numbers[::2], numbers[1::2], strict=True):
        counts[capacity] = counts.get(capacity, 0) + count
    if (installed := terms.data.capacity.at(arc)) in counts:
        counts[installed] = max(counts[installed] - 1, 0)
    kinds, bought = terms.kinds(arc), Counter[int]()
    for capacity, count in counts.items():
        if not (capacity and count):
            continue
        if capacity not in kinds:
            cause = f"{label_text(listed.word)} is offered no module of {short_text(capacity)}"
            raise InputError(f"{listed.place}: {cause}")
        kind, parts = kinds[capacity]
        whole = round(count * parts)
        if not _is_near(count * parts, whole):
            if not terms.is_linear(arc):
                cause = f"{short_text(count)} modules cannot be bought, as capacity is not linear"
                raise InputError(f"{listed.place}: {cause}")
            whole = math.ceil(count * parts)
            rounded.append(listed.place)
        bought[kind] = whole
    return bought
