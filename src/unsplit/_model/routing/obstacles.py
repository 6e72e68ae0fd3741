"""Which full arcs stand in the way of the demands that a routing leaves out.

A demand reaches some nodes over arcs that still have room for it. Its *obstacles* are the arcs out
of those nodes from which its terminal can be reached without coming back. None has room for it,
and each of its paths crosses one.

All demands are searched at once: each is one bit of the integer that a node holds. Those that
have rules are searched one by one, in `ruled_obstacles`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unsplit._model.network import NetworkArrays, arrays_of
from unsplit._model.numbers import Array, sized_for
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.routing.record import Record, depot_load_of, load_of, transit_load_of
from unsplit._model.routing.ruled_obstacles import RuledSearch

_MOST_BITS = 1 << 30
"""Nodes times the demands of one search."""


@dataclass(frozen=True, eq=False)
class Obstacles:
    problem: Problem
    demands: Array
    """Those left out, the most valuable first."""
    rows: Paths
    """For each of them its obstacles, as rows of the problem: arcs, depots and hubs."""
    has_room: Array
    """For each of them. One with no room, obstacle or rule has no path at all."""
    rules: dict[int, str]
    """By place in `demands`, where a rule is in the way: its column, a colon, and why."""

    @classmethod
    def of(cls, routing: Record, most: int | None = None) -> Obstacles:
        """For all that are left out, or the `most` most valuable."""
        (problem, load), data = loaded_rows(routing), arrays_of(routing.network)
        left_out = np.flatnonzero(~routing.served)
        demands = left_out[np.argsort(-data.worth.ints[left_out], kind="stable")][:most]
        has_room, pairs = np.zeros(len(demands), bool), [np.zeros(0, np.int64)]
        sizes, is_ruled = data.demands.over(problem.scale)[demands], _are_ruled(data)[demands]
        rules: dict[int, str] = {}
        if len(ruled := np.flatnonzero(is_ruled)):
            one_by_one = RuledSearch(problem, (problem.capacity - load)[problem.row])
            for i in ruled[np.argsort(data.terminals[demands[ruled]], kind="stable")].tolist():
                has_room[i], arcs, rule = one_by_one.run(int(demands[i]), int(sizes[i]))
                pairs.append(i * len(load) + problem.row[list(arcs)].astype(np.int64))
                if rule:
                    rules[i] = rule
        if len(free := np.flatnonzero(~is_ruled)):
            search = _Search(problem, load)
            blocks = math.ceil(len(free) * problem.node_count / _MOST_BITS)
            for block in np.array_split(free[np.argsort(sizes[free], kind="stable")], blocks):
                has_room[block], blocked, rows = search.run(demands[block], sizes[block])
                pairs.append(block[blocked] * len(load) + rows)
        owner, rows = np.divmod(np.unique(np.concatenate(pairs)), max(len(load), 1))
        lengths = np.bincount(owner, minlength=len(demands))
        return cls(problem, demands, Paths.from_lengths(rows, lengths), has_room, rules)

    @cached_property
    def counts(self) -> Array:
        """By row: how many demands it blocks."""
        return np.bincount(self.rows.arcs, minlength=len(self.problem.capacity))

    def words(self, index: int, most: int) -> str:
        """What stands in the way of `demands[index]`, naming up to `most` obstacles."""
        rows = self.rows.path(index)
        if index in self.rules:
            return f"the rule {self.rules[index]}"
        if not len(rows):
            return "nothing: there is room" if self.has_room[index] else "no path leads there"
        return listing([self.problem.row_name(row) for row in rows[:most].tolist()], len(rows))


def _are_ruled(data: NetworkArrays) -> Array:
    """By demand. One that is pinned is never left out."""
    ruled = np.zeros(len(data.terminals), bool) if data.protect is None else data.protect > 0
    for limit in filter(None, (data.max_delay, data.max_hops)):
        ruled |= limit.limited
    return ruled if data.avoid is None else ruled | (data.avoid.which > 0)


def listing(first: list[str], count: int) -> str:
    """The first few of `count` things."""
    return ", ".join(first) + (f" and {count - len(first):,} more" if count > len(first) else "")


def loaded_rows(routing: Record) -> tuple[Problem, Array]:
    """The network's problem, and the routing's load on each of its rows."""
    loads = [load_of(routing)]
    if arrays_of(routing.network).supplies_matter:
        loads.append(depot_load_of(routing))
    loads.append(transit_load_of(routing))
    problem = Problem.of(routing.network, scale=math.lcm(*(load.scale for load in loads)))
    load = np.concatenate([load.over(problem.scale) for load in loads])
    return problem, sized_for(load, max(problem.total_demand, int(load.max(initial=0))))


class _Exits:
    """The arcs out of each node: those of `node` are `arcs[first[node]:first[node + 1]]`."""

    def __init__(self, count: int, tail: Array, head: Array) -> None:
        self.arcs = np.argsort(tail, kind="stable")
        self.first = np.append(0, np.cumsum(np.bincount(tail, minlength=count))).tolist()
        self.head = head[self.arcs].tolist()

    def breadth_first(self, roots: list[int]) -> list[int]:
        first, head, order = self.first, self.head, []
        seen = bytearray(len(first))
        for root in roots:
            found = [] if seen[root] else [root]
            seen[root] = True
            for node in found:
                for other in head[first[node] : first[node + 1]]:
                    if not seen[other]:
                        seen[other] = True
                        found.append(other)
            order += found
        return order

    def spread(self, seeds: Array, passes: Array) -> Array:
        """By node, the bits that get there: bit i starts at `seeds[i]`, and arcs mask by `passes`.

        Sweeps run to and fro in breadth-first order, so bits gather and then travel together.
        """
        first, head, masks = self.first, self.head, passes[self.arcs].tolist()
        bits = [0] * (len(first) - 1)
        for bit, node in enumerate(seeds.tolist()):
            bits[node] |= 1 << bit
        order, fresh = self.breadth_first(seeds.tolist()), bytearray(map(bool, bits))
        while True in fresh:
            order.reverse()
            for node in filter(fresh.__getitem__, order):
                fresh[node], here = False, bits[node]
                for arc in range(first[node], first[node + 1]):
                    other = head[arc]
                    if (more := bits[other] | (here & masks[arc])) != bits[other]:
                        bits[other], fresh[other] = more, True
        return np.array(bits, object)


class _Search:
    def __init__(self, problem: Problem, load: Array) -> None:
        self.problem, self.room = problem, (problem.capacity - load)[problem.row]
        self.forward = _Exits(problem.node_count, problem.tail, problem.head)
        self.backward = _Exits(problem.node_count, problem.head, problem.tail)

    def run(self, demands: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """Which of these, smallest first, have room; and each obstacle with whom it blocks."""
        problem, count = self.problem, len(demands)
        ends = arrays_of(problem.network).terminals[demands]
        fitting, which = np.unique(np.searchsorted(sizes, self.room, "right"), return_inverse=True)
        passes = np.array([(1 << n) - 1 for n in fitting.tolist()], object)[which]
        reached = self.forward.spread(problem.departure[demands], passes)
        has_room = np.array([reached[end] >> i & 1 for i, end in enumerate(ends.tolist())], bool)
        beyond = reached ^ ((1 << count) - 1)
        blocked = sum(1 << i for i in np.flatnonzero(~has_room).tolist())
        leads_on = self.backward.spread(ends, (beyond & blocked)[problem.tail]) & blocked
        found, rows = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for arc in np.flatnonzero(self.room < sizes[-1]).tolist():
            if bits := reached[problem.tail[arc]] & leads_on[problem.head[arc]]:
                octets = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
                found.append(np.flatnonzero(np.unpackbits(octets, bitorder="little")))
                rows.append(np.full(len(found[-1]), problem.row[arc]))
        return has_room, np.concatenate(found), np.concatenate(rows)
