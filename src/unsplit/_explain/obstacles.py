"""Which full arcs stand in the way of the demands that a routing leaves out.

A demand reaches some nodes over arcs that still have room for it in every measure. Its *obstacles*
are the arcs out of those nodes from which its terminal can be reached without coming back. None has
room for it, and each of its paths crosses one. In a design, room that can be bought counts as room,
since a demand may be left out to save money.

All demands are searched at once: each is one bit of the integer that a node holds. Those that
have rules are searched one by one, in `ruled_obstacles`.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from operator import or_

import numpy as np

from unsplit._explain.proofs import limit_words
from unsplit._explain.room import Room
from unsplit._explain.steps import OutOfSteps, StepBudget
from unsplit._model.network import NetworkArrays, arrays_of
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.routing.record import Record, built_of
from unsplit._model.wording import in_measure, listing

_MOST_BITS = 1 << 30
"""Nodes times the demands of one search."""
_BITS_PER_STEP = 1000
_STEPS_TO_SET_OUT = 4
"""For each arc."""
_MOST_STEPS = 60_000_000
_LEAST_STEPS = 3_000_000
"""They take some ten seconds, and half of one. Steps are counted so that the result repeats."""
_STEPS_PER_SECOND = 300_000
"""Of a time limit, so that the search takes about a twentieth of it."""
_FIRST_BLOCK = 256
_UNKNOWN = "not known: the search for obstacles ran out of its budget before this demand"


@dataclass(frozen=True, eq=False)
class Obstacles:
    problem: Problem
    room: Room
    demands: Array
    """Those left out, the most valuable first."""
    rows: Paths
    """For each of them its obstacles, as rows of the problem: arcs, depots and hubs."""
    has_room: Array
    """For each of them. One with no room, obstacle or rule has no path at all."""
    rules: dict[int, str]
    """By place in `demands`, where a rule is in the way: its column, a colon, and why."""
    is_known: Array
    """For each of them: False if the budget ran out before it had been searched."""

    @classmethod
    def of(cls, routing: Record) -> Obstacles:
        """They are found once, so the summary, the tables and the report share one budget."""
        if "_obstacles" not in vars(routing):
            steps = int(
                min(max(routing._time_limit * _STEPS_PER_SECOND, _LEAST_STEPS), _MOST_STEPS)
            )
            vars(routing)["_obstacles"] = _Finder(routing, StepBudget(steps)).obstacles()
        found: Obstacles = vars(routing)["_obstacles"]
        return found

    @property
    def extent(self) -> str:
        """How many demands the counts are of; nothing if they are of all."""
        known, left_out = int(self.is_known.sum()), len(self.demands)
        return "" if known == left_out else f"{known:,} of the {left_out:,} left out"

    @property
    def caveat(self) -> str:
        """A row is full if its need leaves no room, though some failures may leave more."""
        return " in the worst failure" if self.problem.shares_backups else ""

    @property
    def if_bought(self) -> str:
        """To follow `there is room`."""
        data, is_buying = arrays_of(self.problem.network), self.problem.resources.buying
        limits = [limit_words(data)] if is_buying else []
        limits += ["within the rules between demands"] * data.has_bundles
        doubt = " or ".join(filter(None, limits))
        bought = ", or it can be bought" if is_buying else ""
        return bought + f", though perhaps not {doubt}" * bool(doubt)

    @property
    def no_path(self) -> str:
        """The subject of a sentence on a demand that has none."""
        shut = arrays_of(self.problem.network).shut_nodes
        return "no path" + " without a shut site" * (shut is not None and bool(shut.any()))

    @cached_property
    def counts(self) -> Array:
        """By row: how many demands it blocks."""
        return np.bincount(self.rows.arcs, minlength=self.room.row_count)

    @cached_property
    def is_unvalued(self) -> Array:
        """For each demand left out: it has no value only because it is 0 in the first measure."""
        data = arrays_of(self.problem.network)
        is_unvalued: Array = (data.demands.ints == 0) & data.has_size & (data.values is None)
        if data.penalty is not None and data.budget is None:  # then its value plays no part
            is_unvalued &= ~data.penalty.limited
        return is_unvalued[self.demands]

    def words(self, index: int, most: int) -> str:
        """What stands in the way of `demands[index]`, naming up to `most` obstacles."""
        rows = self.rows.path(index)
        if not self.is_known[index]:
            return _UNKNOWN
        if index in self.rules:
            return f"the rule {self.rules[index]}"
        if self.has_room[index] and self.is_unvalued[index]:
            why = f"it is 0{in_measure(self.problem.network, 0)} and so worth nothing"
            return f"nothing: there is room{self.if_bought}, but {why}; give it a value"
        if self.has_room[index]:
            return self._room_words(index)
        if not len(rows):
            return f"{self.no_path} leads there"
        network, named = self.problem.network, rows[:most].tolist()
        names = [self.problem.resources.row_name(row) for row in named]
        if arrays_of(network).other_measures:
            pairs = zip(names, self.measures(index, most), strict=True)
            names = [name + in_measure(network, measure) for name, measure in pairs]
        return listing(names, len(rows))

    def _room_words(self, index: int) -> str:
        if not self.problem.resources.buying:
            doubt = self.if_bought
            return f"there is room{doubt}" if doubt else "nothing: there is room"
        penalty = arrays_of(self.problem.network).penalty
        is_paid = penalty is not None and bool(penalty.limited[self.demands[index]])
        return f"there is room{self.if_bought}" + "; its penalty is paid instead" * is_paid

    def measures(self, index: int, most: int | None = None) -> list[int]:
        """For the obstacles of `demands[index]`, the measure that is in the way."""
        rows = self.rows.path(index)[:most]
        return list(self.room.shortest_measure(self.demands[[index]], rows).tolist())

    def row_words(self, row: int) -> str:
        """How many demands a row blocks, and in which measure it blocks most."""
        places = np.searchsorted(self.rows.stop, np.flatnonzero(self.rows.arcs == row), "right")
        counts = np.bincount(self.room.shortest_measure(self.demands[places], np.array([row])))
        measure = in_measure(self.problem.network, int(counts.argmax()))
        if counts.max() < len(places):
            measure = f" ({counts.max():,}{measure})"
        return f"{self.problem.resources.row_name(row)} blocks {len(places):,}{measure}"


class _Finder:
    """Searches for the demands with no rules and then the others, the most valuable first.

    It ends when its budget is spent.
    """

    def __init__(self, routing: Record, budget: StepBudget) -> None:
        self._problem = Problem.of(routing.network, buying=built_of(routing) is not None)
        self._room = Room(routing, self._problem.resources)
        self._data, self._budget = arrays_of(routing.network), budget
        left_out = np.flatnonzero(~routing.served)
        self._demands = left_out[np.argsort(-self._data.worth.ints[left_out], kind="stable")]
        self._has_room = np.zeros(len(left_out), bool)
        self._is_known = np.zeros(len(left_out), bool)
        self._rules: dict[int, str] = {}
        self._pairs = [np.zeros(0, np.int64)]
        """Each is a place in `_demands` times the number of rows, and a row in its way."""

    def obstacles(self) -> Obstacles:
        is_ruled = _are_ruled(self._data)[self._demands]
        with contextlib.suppress(OutOfSteps):
            self._all_at_once(np.flatnonzero(~is_ruled))
            self._one_by_one(np.flatnonzero(is_ruled))
        pairs = np.unique(np.concatenate(self._pairs))
        owner, rows = np.divmod(pairs, max(self._room.row_count, 1))
        by_demand = Paths.from_lengths(rows, np.bincount(owner, minlength=len(self._demands)))
        findings = by_demand, self._has_room, self._rules, self._is_known
        return Obstacles(self._problem, self._room, self._demands, *findings)

    def _all_at_once(self, places: Array) -> None:
        if not len(places):
            return
        self._budget.spend(_STEPS_TO_SET_OUT * len(self._problem.tail))
        search = _Search(self._problem, self._room, self._budget)
        width = max(min(_MOST_BITS // self._problem.node_count, 4 * _BITS_PER_STEP), 1)
        # A block that is cut short tells nothing, so the first is small.
        for block in np.split(places, range(min(_FIRST_BLOCK, width), len(places), width)):
            block = block[np.argsort(self._room.sizes[0, self._demands[block]], kind="stable")]
            has_room, blocked, rows = search.run(self._demands[block])
            self._has_room[block], self._is_known[block] = has_room, True
            self._pairs.append(block[blocked] * self._room.row_count + rows)

    def _one_by_one(self, places: Array) -> None:
        """In batches of doubling size, within which those with one terminal share a search."""
        if not len(places):
            return
        from unsplit._explain.ruled_obstacles import RuledSearch

        problem, ends = self._problem, self._data.terminals[self._demands[places]]
        self._budget.spend(_STEPS_TO_SET_OUT * len(problem.tail))
        search = RuledSearch(problem, self._room, self._budget)
        batch = np.frexp(np.arange(len(places)))[1]
        for place in places[np.lexsort((ends, batch))].tolist():
            has_room, arcs, rule = search.run(int(self._demands[place]))
            self._has_room[place], self._is_known[place] = has_room, True
            rows = problem.row[arcs].astype(np.int64)
            self._pairs.append(place * self._room.row_count + rows)
            if rule:
                self._rules[place] = rule


def _are_ruled(data: NetworkArrays) -> Array:
    """By demand. One that is pinned is never left out."""
    ruled = np.zeros(len(data.terminals), bool) if data.protect is None else data.protect > 0
    for limit in filter(None, (data.max_delay, data.max_hops)):
        ruled |= limit.limited
    return ruled if data.avoid is None else ruled | (data.avoid.which > 0)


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

    def spread(self, seeds: Array, passes: Array, budget: StepBudget) -> Array:
        """By node, the bits that get there: bit i starts at `seeds[i]`, and arcs mask by `passes`.

        Sweeps run to and fro in breadth-first order, so bits gather and then travel together.
        """
        budget.spend(len(self.arcs))
        first, head, masks = self.first, self.head, passes[self.arcs].tolist()
        bits = [0] * (len(first) - 1)
        for bit, node in enumerate(seeds.tolist()):
            bits[node] |= 1 << bit
        order, fresh = self.breadth_first(seeds.tolist()), bytearray(map(bool, bits))
        while True in fresh:
            order.reverse()
            scanned = 0
            for node in filter(fresh.__getitem__, order):
                fresh[node], here = False, bits[node]
                scanned += 1 + first[node + 1] - first[node]
                for arc in range(first[node], first[node + 1]):
                    other = head[arc]
                    if (more := bits[other] | (here & masks[arc])) != bits[other]:
                        bits[other], fresh[other] = more, True
            budget.spend(len(order) // 4 + scanned * (1 + len(seeds) // _BITS_PER_STEP))
        return np.array(bits, object)


class _Search:
    def __init__(self, problem: Problem, room: Room, budget: StepBudget) -> None:
        self.problem, self.room, self.budget = problem, room, budget
        self.forward = _Exits(problem.node_count, problem.tail, problem.head)
        self.backward = _Exits(problem.node_count, problem.head, problem.tail)

    def run(self, demands: Array) -> tuple[Array, Array, Array]:
        """Which of these have room; and each obstacle with whom it blocks."""
        problem, count = self.problem, len(demands)
        ends = arrays_of(problem.network).terminals[demands]
        fitting = self._fitting(demands)[problem.row]
        reached = self.forward.spread(problem.departure[demands], fitting, self.budget)
        has_room = np.array([reached[end] >> i & 1 for i, end in enumerate(ends.tolist())], bool)
        beyond = reached ^ ((1 << count) - 1)
        blocked = sum(1 << i for i in np.flatnonzero(~has_room).tolist())
        passes = (beyond & blocked)[problem.tail]
        leads_on = self.backward.spread(ends, passes, self.budget) & blocked
        found, rows = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for arc in np.flatnonzero(fitting != (1 << count) - 1).tolist():
            if bits := reached[problem.tail[arc]] & leads_on[problem.head[arc]]:
                octets = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
                self.budget.spend(30 + count // 50 + bits.bit_count())
                found.append(np.flatnonzero(np.unpackbits(octets, bitorder="little")))
                rows.append(np.full(len(found[-1]), problem.row[arc]))
        return has_room, np.concatenate(found), np.concatenate(rows)

    def _fitting(self, demands: Array) -> Array:
        """By row, the bits of the demands that it has room for."""
        fitting = np.full(self.room.row_count, (1 << len(demands)) - 1, object)
        for measure, free in enumerate(self.room.free):
            sizes = self.room.sizes[measure, demands]
            order = np.argsort(sizes, kind="stable")
            tight = np.flatnonzero(free < sizes[order[-1]])
            if measure:
                self.budget.spend(len(demands) + len(tight))
            bits = (1 << bit for bit in order.tolist())
            smallest = np.array([0, *accumulate(bits, or_)], object)
            fitting[tight] &= smallest[np.searchsorted(sizes[order], free[tight], "right")]
        return fitting
