"""Every path leads from its origin, or from a depot, to its terminal."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of, counted
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import UNSTATED, Routes
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.rows import Carried, Rows

BLOCK = 1 << 16
"""Paths are walked about this many arcs at a time, which keeps time linear and memory flat."""


def route_name(network: Network, route: int) -> str:
    data = arrays_of(network)
    if data.demand_ids is not None and data.demand_ids[route]:
        return f"the route of {network.demand_name(route)}"
    origin = "" if data.origins is None else f"from {data.labels.text(data.origins[route])} "
    return f"route {route} ({origin}to {data.labels.text(data.terminals[route])})"


class Steps:
    """The steps of some paths, none of them empty, end to end."""

    def __init__(self, data: NetworkArrays, lists: Paths, paths: Array, goal: Array) -> None:
        self._data, self.paths, self.goal = data, paths, goal
        self.lengths = (lists.stop[paths] - lists.start[paths]).astype(np.int64)
        self.last = self.lengths.cumsum() - 1
        self.first = self.last + 1 - self.lengths
        self.owner = np.repeat(np.arange(len(paths)), self.lengths)
        """For each step, its path's place in `paths`."""
        self.arcs = self.gather(lists)

    def gather(self, lists: Paths, skip: int = 0) -> Array:
        """One entry of each path's list for each step, after the first `skip`."""
        shift = lists.start[self.paths] + skip - self.first
        return lists.arcs[np.arange(len(self.owner)) + np.repeat(shift, self.lengths)]

    @cached_property
    def before(self) -> Array:
        """The node from which each step leaves.

        An inner node of a path is an end of two of its edges. So the ends of an edge and all later
        ones, with the goal, leave one node over under XOR: the one where that edge is entered.
        """
        tail: Array = self._data.tail[self.arcs]
        if not self._data.two_way:
            return tail
        head = self._data.head[self.arcs]
        so_far = np.bitwise_xor.accumulate(tail ^ head)
        entered = np.repeat(so_far[self.last] ^ self.goal, self.lengths) ^ so_far ^ tail ^ head
        return np.where(entered == tail, tail, head)

    @cached_property
    def after(self) -> Array:
        head: Array = self._data.head[self.arcs]
        return head ^ self._data.tail[self.arcs] ^ self.before if self._data.two_way else head

    @cached_property
    def inner(self) -> Array:
        """Whether the path goes on after each step."""
        inner = np.ones(len(self.owner), bool)
        inner[self.last] = False
        return inner


class _Tally:
    """What the paths carry in one measure, so far. `amounts` is by path."""

    def __init__(self, rows: Rows, amounts: Exact) -> None:
        self._rows, self._amounts = rows, Exact(amounts.summable(), amounts.denominator)
        self._load = np.zeros(rows.arc_count, self._amounts.ints.dtype)
        self._passed = np.zeros(len(rows.data.labels), self._amounts.ints.dtype)

    def add(self, steps: Steps) -> None:
        amount = np.repeat(self._amounts.ints[steps.paths], steps.lengths)
        np.add.at(self._load, steps.arcs, amount)
        if len(self._rows.hubs):
            np.add.at(self._passed, steps.after[steps.inner], amount[steps.inner])
            first = steps.first[self._rows.sites.is_gated[steps.before[steps.first]]]
            np.add.at(self._passed, steps.before[first], amount[first])

    def carried(self, depot: Array) -> Carried:
        """`depot` is by path: the one that it starts from, or −1."""
        is_sent, over = depot >= 0, self._amounts.denominator
        sent = self._amounts.take(is_sent).sum_by(depot[is_sent], len(self._rows.data.depots))
        return Carried(Exact(self._load, over), sent, Exact(self._passed, over))


class Walk:
    """The paths of the routes, or of the backups: `nodes` are those that a file lists for each."""

    def __init__(
        self, rows: Rows, routes: Routes, nodes: Paths | None, found: Findings, prefix: str = ""
    ) -> None:
        self.rows, self.network, self.data = rows, rows.network, rows.data
        self.routes, self.found, self._nodes, self._prefix = routes, found, nodes, prefix
        self.route = np.repeat(np.arange(len(routes.first) - 1), np.diff(routes.first))
        self.lengths = (routes.paths.stop - routes.paths.start).astype(np.int64)
        self.amounts = Exact.of(routes.amounts)
        self._goal = self.data.terminals[self.route]
        # A zero demand needs no path, so its empty one need not start at a depot.
        has_size = rows.has_size[self.route] if rows.has_measures else self.amounts.nonzero()
        self._idle = (self.lengths == 0) & ~has_size
        self._node = self.data.labels.text

    def route_name(self, route: int) -> str:
        return self._prefix + route_name(self.network, int(route))

    def name(self, path: int) -> str:
        route, first = int(self.route[path]), self.routes.first
        name, alone = self.route_name(route), first[route + 1] - first[route] == 1
        return name if alone else f"path {path - first[route]} of {name}"

    def step_name(self, steps: Steps, step: int) -> str:
        return self.name(steps.paths[steps.owner[step]])

    def steps(self, which: Array | None = None) -> Iterator[Steps]:
        """Of all paths, or of those in a mask."""
        walked = np.flatnonzero(self.lengths if which is None else self.lengths * which)
        edges = np.flatnonzero(np.diff(self.lengths[walked].cumsum() // BLOCK)) + 1
        for paths in np.split(walked, edges) if len(walked) else ():
            yield Steps(self.data, self.routes.paths, paths, self._goal[paths])

    def carried(self) -> list[Carried]:
        """By measure. After the first, which has the amounts, a path carries its whole demand."""
        data, later = self.data, (own.take(self.route) for own in self.rows.sizes[1:])
        tallies = [_Tally(self.rows, amounts) for amounts in (self.amounts, *later)]
        origin = self._goal.copy()
        any_closed = data.closed.any() or data.closed_nodes.any() or self.rows.sites.is_shut.any()
        for steps in self.steps():
            self._check_known(steps)
            if any_closed:
                self._check_open(steps)
            self._check_joined(steps)
            self._check_simple(steps)
            self._check_listed(steps)
            origin[steps.paths] = steps.before[steps.first]
            for tally in tallies:
                tally.add(steps)
        depot_at = np.full(len(data.labels), -1)
        depot_at[data.depots] = np.arange(len(data.depots))
        depot = depot_at[origin]
        self._check_origins(origin, depot >= 0)
        self._check_listed_origins(origin)
        sites = self.rows.sites
        self.found.add_each(
            (sites.is_shut & sites.is_depot)[origin] & ~self._idle,
            lambda p: f"{self.name(p)} starts at {self._node(origin[p])}, a shut site",
        )
        return [tally.carried(depot) for tally in tallies]

    def _check_known(self, steps: Steps) -> None:
        arcs, count = steps.arcs, len(self.data.tail)
        if arcs.min() < 0 or arcs.max() >= count:
            self.found.add_each(
                (arcs < 0) | (arcs >= count),
                lambda s: (
                    f"{self.step_name(steps, s)} uses arc {arcs[s]}, "
                    f"but the network has {counted(count, 'arc')}, numbered from 0"
                ),
            )
            self.found.raise_any()

    def _check_open(self, steps: Steps) -> None:
        self.found.add_each(
            self.data.closed[steps.arcs],
            lambda s: (
                f"{self.step_name(steps, s)} uses {self.network.arc_name(steps.arcs[s])}, "
                "which is closed"
            ),
        )
        self.found.add_each(
            self.data.closed_nodes[steps.after] & steps.inner,
            lambda s: (
                f"{self.step_name(steps, s)} passes {self._node(steps.after[s])}, a closed node"
            ),
        )
        self.found.add_each(
            self.rows.sites.is_shut[steps.after] & steps.inner,
            lambda s: (
                f"{self.step_name(steps, s)} passes {self._node(steps.after[s])}, a shut site"
            ),
        )

    def _check_joined(self, steps: Steps) -> None:
        following, arcs = np.roll(steps.before, -1), steps.arcs
        following[steps.last] = steps.goal
        cut = steps.after != following
        if self.data.two_way and cut.any():  # before a cut the directions are unknown
            places = np.flatnonzero(cut)
            cut[places[:-1][np.diff(steps.owner[places]) == 0]] = False

        def describe(step: int) -> str:
            name, arc = self.step_name(steps, step), self.network.arc_name(arcs[step])
            if not steps.inner[step]:
                return f"{name} ends with {arc}, not at its terminal"
            return f"{name} is cut: {arc} does not lead to {self.network.arc_name(arcs[step + 1])}"

        self.found.add_each(cut, describe)

    def _check_simple(self, steps: Steps) -> None:
        span = len(self.data.labels)
        starts = np.arange(len(steps.paths)) * span + steps.before[steps.first]
        visits = np.concatenate([steps.owner * span + steps.after, starts])
        visits = visits.astype(np.int32 if len(steps.paths) * span < 2**31 else np.int64)
        visits.sort()
        self.found.add_each(
            visits[1:] == visits[:-1],
            lambda v: (
                f"{self.name(steps.paths[visits[v] // span])} "
                f"visits node {self._node(visits[v] % span)} twice"
            ),
        )

    def _check_listed(self, steps: Steps) -> None:
        if (nodes := self._nodes) is None:
            return
        if ((nodes.stop[steps.paths] - nodes.start[steps.paths]) == steps.lengths + 1).all():
            self.found.add_each(
                steps.gather(nodes, skip=1) != steps.after,
                lambda s: (
                    f"{self.step_name(steps, s)} lists another node "
                    f"where its arcs pass {self._node(steps.after[s])}"
                ),
            )

    def _check_origins(self, origin: Array, at_depot: Array) -> None:
        data, stated = self.data, self.routes.stated
        source = "the source" if len(data.depots) == 1 else "a depot"
        if data.origins is not None:
            source, at_depot = "its origin", origin == data.origins[self.route]
        self.found.add_each(
            ~at_depot & ~self._idle,
            lambda p: f"{self.name(p)} starts at {self._node(origin[p])}, which is not {source}",
        )
        if stated is None or (named := stated.origins) is None:
            return
        wrong = ~np.isin(named, data.depots) if data.origins is None else named != data.origins
        if len(data.depots) > 1:
            wrong[self.route[(named[self.route] != origin) & ~self._idle]] = True
        self.found.add_each(
            wrong & (named != UNSTATED),
            lambda i: f"{self.route_name(i)} names another node as its origin",
        )

    def _check_listed_origins(self, origin: Array) -> None:
        if (nodes := self._nodes) is None:
            return
        listed = nodes.stop - nodes.start
        self.found.add_each(
            (listed != self.lengths + 1) & ~(self._idle & (listed == 0)),
            lambda p: (
                f"{self.name(p)} lists {counted(listed[p], 'node')} "
                f"for {counted(self.lengths[p], 'arc')}"
            ),
        )
        paths = np.flatnonzero(listed)
        self.found.add_each(
            nodes.arcs[nodes.start[paths]] != origin[paths],
            lambda i: (
                f"{self.name(paths[i])} lists another node "
                f"where its arcs start at {self._node(origin[paths[i]])}"
            ),
        )
