"""Every path leads from its origin, or from a depot, to its terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import UNSTATED, Routes
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Carried

BLOCK = 1 << 16
"""Paths are walked about this many arcs at a time, which keeps time linear and memory flat."""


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


def route_name(network: Network, route: int) -> str:
    data = arrays_of(network)
    origin = "" if data.origins is None else f"from {data.labels.text(data.origins[route])} "
    return f"route {route} ({origin}to {data.labels.text(data.terminals[route])})"


def _blocks(lengths: Array) -> Iterator[_Block]:
    walked = np.flatnonzero(lengths)
    if not len(walked):
        return
    for paths in np.split(walked, np.flatnonzero(np.diff(lengths[walked].cumsum() // BLOCK)) + 1):
        sizes = lengths[paths]
        ends = sizes.cumsum()
        yield _Block(paths, sizes, ends - sizes, ends - 1, np.repeat(np.arange(len(paths)), sizes))


class Walk:
    def __init__(self, network: Network, routes: Routes, found: Findings) -> None:
        self.network, self.routes, self.found = network, routes, found
        self.data = arrays_of(network)
        self.route = np.repeat(np.arange(len(routes.first) - 1), np.diff(routes.first))
        self.goal = self.data.terminals[self.route]
        self.lengths = (routes.paths.stop - routes.paths.start).astype(np.int64)
        self.amounts = Exact.of(routes.amounts)
        # A zero demand needs no path, so its empty one need not start at a depot.
        self.idle = (self.lengths == 0) & ~self.amounts.nonzero()
        self.node = self.data.labels.text

    def name(self, path: int) -> str:
        route, first = int(self.route[path]), self.routes.first
        name = route_name(self.network, route)
        alone = first[route + 1] - first[route] == 1
        return name if alone else f"path {path - first[route]} of {name}"

    def carried(self) -> Carried:
        data, amounts = self.data, self.amounts.summable()
        load = np.zeros(len(data.tail), amounts.dtype)
        origin = self.goal.copy()
        any_closed, any_closed_node = data.closed.any(), data.closed_nodes.any()
        for block in _blocks(self.lengths):
            arcs = self._arcs(block)
            if any_closed:
                self._check_open(block, arcs)
            before, after = self._steps(block, arcs)
            if any_closed_node:
                self._check_passable(block, after)
            self._check_simple(block, before, after)
            self._check_listed(block, after)
            origin[block.paths] = before[block.first]
            np.add.at(load, arcs, np.repeat(amounts[block.paths], block.lengths))
        depot_at = np.full(len(data.labels), -1)
        depot_at[data.depots] = np.arange(len(data.depots))
        depot = depot_at[origin]
        self._check_origins(origin, depot >= 0)
        self._check_listed_origins(origin)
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

    def _check_passable(self, block: _Block, after: Array) -> None:
        passed = self.data.closed_nodes[after]
        passed[block.last] = False
        self.found.add_each(
            passed,
            lambda s: f"{self._step_name(block, s)} passes {self.node(after[s])}, a closed node",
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
        origins = self.data.origins
        source = "the source" if len(self.data.depots) == 1 else "a depot"
        if origins is not None:
            source, at_depot = "its origin", origin == origins[self.route]
        self.found.add_each(
            ~at_depot & ~self.idle,
            lambda p: f"{self.name(p)} starts at {self.node(origin[p])}, which is not {source}",
        )

    def _check_listed_origins(self, origin: Array) -> None:
        data, stated = self.data, self.routes.stated
        if stated is None:
            return
        paths = np.flatnonzero(stated.nodes.stop > stated.nodes.start)
        self.found.add_each(
            stated.nodes.arcs[stated.nodes.start[paths]] != origin[paths],
            lambda i: (
                f"{self.name(paths[i])} lists another node "
                f"where its arcs start at {self.node(origin[paths[i]])}"
            ),
        )
        if (named := stated.origins) is None:
            return
        wrong = ~np.isin(named, data.depots) if data.origins is None else named != data.origins
        if len(data.depots) > 1:
            wrong[self.route[(named[self.route] != origin) & ~self.idle]] = True
        self.found.add_each(
            wrong & (named != UNSTATED),
            lambda i: f"{route_name(self.network, i)} names another node as its origin",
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
