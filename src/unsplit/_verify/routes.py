"""Every demand has its paths, and every path leads from a depot to its terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Array, exact_text
from unsplit._model.paths import Paths
from unsplit._model.routes import Routes, Stated
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings

BLOCK = 1 << 16
"""Paths are walked about this many arcs at a time, which keeps time linear and memory flat."""


class Carried(NamedTuple):
    """An amount on each arc, and the amount that each depot sends."""

    arcs: Exact
    depots: Exact


class _Block(NamedTuple):
    """The steps of some paths, none of them empty, end to end."""

    paths: Array
    lengths: Array
    first: Array
    last: Array
    owner: Array
    """For each step, its path's place in `paths`."""

    def gather(self, lists: Paths, skip: int = 0) -> Array:
        """One entry of each path's list for each step, after the first `skip`."""
        shift = lists.start[self.paths] + skip - self.first
        return lists.arcs[np.arange(len(self.owner)) + np.repeat(shift, self.lengths)]


def check_routes(network: Network, routes: Routes, max_paths: int, found: Findings) -> Carried:
    """Walk the routes, and return what they carry."""
    _check_shape(network, routes, found)
    found.raise_any()
    walk = _Walk(network, routes, found)
    walk.check_amounts(max_paths)
    if routes.stated is not None:
        walk.check_stated(routes.stated)
    return walk.carried()


def _check_shape(network: Network, routes: Routes, found: Findings) -> None:
    data, first, paths = arrays_of(network), routes.first, routes.paths
    stated, count = routes.stated, len(first) - 1
    if count != len(data.terminals):
        problem = f"there are {count:,} routes for {counted(len(data.terminals), 'demand')}"
        place = min(count, len(data.terminals))
        if stated is not None:
            differs = np.flatnonzero(stated.terminals[:place] != data.terminals[:place])
            place = int(differs[0]) if len(differs) else place
        if 0 <= place <= count < len(data.terminals):
            problem += f": {_route_name(network, place)} is missing"
        found.add(problem)
        return
    sound = first[0] == 0 and (np.diff(first) >= 0).all() and len(routes.amounts) == first[-1]
    if stated is not None:
        sound = sound and len(stated.terminals) == len(stated.demands) == count
        sound = sound and _well_formed(stated.nodes, first[-1])
    if not (sound and _well_formed(paths, first[-1])):
        found.add("the table of routes is malformed")


def _well_formed(lists: Paths, count: int) -> bool:
    return len(lists.start) == len(lists.stop) == count and bool(
        ((lists.start >= 0) & (lists.start <= lists.stop) & (lists.stop <= len(lists.arcs))).all()
    )


def _route_name(network: Network, route: int) -> str:
    return (
        f"route {route} (to {arrays_of(network).labels.text(arrays_of(network).terminals[route])})"
    )


def _blocks(lengths: Array) -> Iterator[_Block]:
    walked = np.flatnonzero(lengths)
    if not len(walked):
        return
    for paths in np.split(walked, np.flatnonzero(np.diff(lengths[walked].cumsum() // BLOCK)) + 1):
        sizes = lengths[paths]
        ends = sizes.cumsum()
        yield _Block(paths, sizes, ends - sizes, ends - 1, np.repeat(np.arange(len(paths)), sizes))


class _Walk:
    def __init__(self, network: Network, routes: Routes, found: Findings) -> None:
        self.network, self.data, self.routes, self.found = (
            network,
            arrays_of(network),
            routes,
            found,
        )
        self.route = np.repeat(np.arange(len(routes.first) - 1), np.diff(routes.first))
        self.goal = self.data.terminals[self.route]
        self.lengths = (routes.paths.stop - routes.paths.start).astype(np.int64)
        self.amounts = Exact.of(routes.amounts)
        # A zero demand needs no path, so its empty one need not start at a depot.
        self.idle = (self.lengths == 0) & ~self.amounts.nonzero()
        self.node = self.data.labels.text

    def name(self, path: int) -> str:
        route, first = int(self.route[path]), self.routes.first
        name = _route_name(self.network, route)
        alone = first[route + 1] - first[route] == 1
        return name if alone else f"path {path - first[route]} of {name}"

    def check_amounts(self, max_paths: int) -> None:
        demands, counts = Exact.of(self.data.demands), np.diff(self.routes.first)
        self.found.add_each(
            counts > max_paths,
            lambda i: (
                f"{_route_name(self.network, i)} has {counts[i]} paths, "
                f"but max_paths is {max_paths}"
            ),
        )
        wanted = demands.above(0)[self.route]
        self.found.add_each(
            ~self.amounts.above(0) & (wanted | self.amounts.nonzero()),
            lambda p: f"{self.name(p)} carries {exact_text(self.amounts[p])}, which is not above 0",
        )
        self._check_demands(self.amounts.sum_by(self.route, len(demands)), "carries")

    def check_stated(self, stated: Stated) -> None:
        self.found.add_each(
            stated.terminals != self.data.terminals,
            lambda i: f"{_route_name(self.network, i)} names another node as its terminal",
        )
        self._check_demands(Exact.of(stated.demands), "states")
        listed = stated.nodes.stop - stated.nodes.start
        self.found.add_each(
            (listed != self.lengths + 1) & ~(self.idle & (listed == 0)),
            lambda p: (
                f"{self.name(p)} lists {counted(listed[p], 'node')} "
                f"for {counted(self.lengths[p], 'arc')}"
            ),
        )

    def _check_demands(self, amounts: Exact, verb: str) -> None:
        demands = Exact.of(self.data.demands)
        self.found.add_each(
            (amounts - demands).nonzero(),
            lambda i: (
                f"{_route_name(self.network, i)} {verb} {exact_text(amounts[i])}, "
                f"but its demand is {exact_text(demands[i])}"
            ),
        )

    def carried(self) -> Carried:
        data, amounts = self.data, self.amounts.summable()
        load = np.zeros(len(data.tail), amounts.dtype)
        origin = self.goal.copy()
        any_closed = data.closed.any()
        for block in _blocks(self.lengths):
            arcs = self._arcs(block)
            if any_closed:
                self._check_open(block, arcs)
            before, after = self._steps(block, arcs)
            self._check_simple(block, before, after)
            self._check_listed(block, after)
            origin[block.paths] = before[block.first]
            np.add.at(load, arcs, np.repeat(amounts[block.paths], block.lengths))
        depot_at = np.full(len(data.labels), -1)
        depot_at[data.depots] = np.arange(len(data.depots))
        depot = depot_at[origin]
        self._check_origins(origin, depot >= 0)
        sent = self.amounts.take(depot >= 0).sum_by(depot[depot >= 0], len(data.depots))
        return Carried(Exact(load, self.amounts.denominator), sent)

    def _step_name(self, block: _Block, step: int) -> str:
        return self.name(block.paths[block.owner[step]])

    def _arcs(self, block: _Block) -> Array:
        arcs, count = block.gather(self.routes.paths), len(self.data.tail)
        if arcs.min() < 0 or arcs.max() >= count:
            self.found.add_each(
                (arcs < 0) | (arcs >= count),
                lambda s: (
                    f"{self._step_name(block, s)} uses arc {arcs[s]}, "
                    f"but the network has {counted(count, 'arc')}, numbered from 0"
                ),
            )
            self.found.raise_any()
        return arcs.astype(np.intp)

    def _check_open(self, block: _Block, arcs: Array) -> None:
        self.found.add_each(
            self.data.closed[arcs],
            lambda s: (
                f"{self._step_name(block, s)} uses {self.network.arc_name(arcs[s])}, "
                "which is closed"
            ),
        )

    def _steps(self, block: _Block, arcs: Array) -> tuple[Array, Array]:
        """The node before and after each step. Reports the steps that do not join up."""
        before, after = self.data.tail[arcs], self.data.head[arcs]
        goal = self.goal[block.paths]
        if self.data.two_way:
            turned = _turned(block, before, after, goal)
            before, after = np.where(turned, after, before), np.where(turned, before, after)
        following = np.roll(before, -1)
        following[block.last] = goal
        cut = after != following
        if self.data.two_way and cut.any():  # before a cut the directions are unknown
            places = np.flatnonzero(cut)
            cut[places[:-1][np.diff(block.owner[places]) == 0]] = False

        def describe(step: int) -> str:
            name, arc = self._step_name(block, step), self.network.arc_name(arcs[step])
            if step == block.last[block.owner[step]]:
                return f"{name} ends with {arc}, not at its terminal"
            return f"{name} is cut: {arc} does not lead to {self.network.arc_name(arcs[step + 1])}"

        self.found.add_each(cut, describe)
        return before, after

    def _check_simple(self, block: _Block, before: Array, after: Array) -> None:
        span = len(self.data.labels)
        starts = np.arange(len(block.paths)) * span + before[block.first]
        visits = np.concatenate([block.owner * span + after, starts])
        visits = visits.astype(np.int32 if len(block.paths) * span < 2**31 else np.int64)
        visits.sort()
        self.found.add_each(
            visits[1:] == visits[:-1],
            lambda v: (
                f"{self.name(block.paths[visits[v] // span])} "
                f"visits node {self.node(visits[v] % span)} twice"
            ),
        )

    def _check_listed(self, block: _Block, after: Array) -> None:
        if self.routes.stated is None:
            return
        nodes = self.routes.stated.nodes
        if ((nodes.stop[block.paths] - nodes.start[block.paths]) == block.lengths + 1).all():
            self.found.add_each(
                block.gather(nodes, skip=1) != after,
                lambda s: (
                    f"{self._step_name(block, s)} lists another node "
                    f"where its arcs pass {self.node(after[s])}"
                ),
            )

    def _check_origins(self, origin: Array, at_depot: Array) -> None:
        source = "the source" if len(self.data.depots) == 1 else "a depot"
        self.found.add_each(
            ~at_depot & ~self.idle,
            lambda p: f"{self.name(p)} starts at {self.node(origin[p])}, which is not {source}",
        )
        if self.routes.stated is not None:
            nodes = self.routes.stated.nodes
            paths = np.flatnonzero(nodes.stop > nodes.start)
            self.found.add_each(
                nodes.arcs[nodes.start[paths]] != origin[paths],
                lambda i: (
                    f"{self.name(paths[i])} lists another node "
                    f"where its arcs start at {self.node(origin[paths[i]])}"
                ),
            )


def _turned(block: _Block, tail: Array, head: Array, goal: Array) -> Array:
    """Which edges are crossed from head to tail.

    An inner node of a path is an end of two of its edges. So the ends of an edge and all later
    ones, with the goal, leave one node over under XOR: the one where that edge is entered.
    """
    ends = tail ^ head
    so_far = np.bitwise_xor.accumulate(ends)
    entered = np.repeat(so_far[block.last] ^ goal, block.lengths) ^ so_far ^ ends
    turned: Array = entered != tail
    return turned
