"""Each commodity's flow on a *bush*: an acyclic subgraph that reaches all its terminals.

For the sweeps, a bush's chains become single links between junctions. For the search, its flow
becomes a few paths for each pair.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._relax.origins.sweeps import Links
from unsplit._runtime.jit import by_reference, kernel

_DUST = 1e-9
"""A smaller share of what enters a node is rounding error."""


class Bushes(NamedTuple):
    """Origin `k` has the places `first[k]:first[k + 1]`: itself, and then each after its tails.

    The *entries* `in_start[p]:in_start[p + 1]` are the arcs into place `p`. A node may have a
    second place, but none has flow in bushes that have just been grown.
    """

    first: Array
    node: Array
    """By place: the node of the graph."""
    in_start: Array
    tail: Array
    """By entry: a place."""
    slot: Array
    """By entry: the slot of the graph."""
    flow: Array
    end: Array
    """By pair: its terminal's place."""
    served: Array
    """By pair."""

    @classmethod
    def empty(cls, model: PathProblem) -> Bushes:
        first, none = np.zeros(len(model.pairs.first), np.int32), np.zeros(0, np.int32)
        return cls(first, none, first[:1], none, none, np.zeros(0), none, model.demand)

    def conserved(self) -> Bushes:
        """With a flow that delivers `served`, and enters each place in the shares of `flow`."""
        need, flow = np.bincount(self.end, self.served, len(self.node)), self.flow.copy()
        _share_out.sized(4 * len(flow))(self.in_start, self.tail, flow, need)
        return self._replace(flow=flow)


@kernel
def _share_out(in_start: Array, tail: Array, flow: Array, need: Array) -> None:
    for place in range(len(need) - 1, -1, -1):
        first, stop, dust, entering = in_start[place], in_start[place + 1], 0.0, 0.0
        for entry in range(first, stop):
            dust += _DUST * flow[entry]
        for entry in range(first, stop):
            if flow[entry] < dust:
                flow[entry] = 0.0
            entering += flow[entry]
        if entering == 0 and stop > first:
            flow[stop - 1] = entering = 1.0
        for entry in range(first, stop):
            flow[entry] = need[place] * (flow[entry] / entering)
            need[tail[entry]] += flow[entry]


class _Given(NamedTuple):
    bushes: Bushes
    row: Array
    """By entry; −1 if it cannot bind."""
    cost: Array
    first_pair: Array
    drop_cost: Array
    """By pair: what a unit left out costs. Empty if all must be served."""
    demand: Array
    onward: Array
    """By place: how many of its entries out lead to a choice."""
    junction: Array
    """By place, or −1."""


def links_of(
    model: PathProblem, bushes: Bushes, cost: Array, value_weight: float, row_number: Array
) -> Links:
    """`cost` is by row, and `row_number` gives the rows their numbers in the links, or −1."""
    may_leave_out = model.kind == "unserved" and value_weight < math.inf
    drop_cost = value_weight * model.value if may_leave_out else np.zeros(0)
    row, places = model.graph.row[bushes.slot], len(bushes.node)
    onward = np.zeros(places, np.int32)
    if may_leave_out:
        onward[bushes.end] = onward[bushes.first[:-1]] = 2
    by_entry = row_number[row], cost[row]
    by_pair = model.pairs.first, drop_cost, model.demand
    given = _Given(bushes, *by_entry, *by_pair, onward, np.full(places, -1, np.int32))
    room = len(row) + 2 * len(drop_cost) + 1
    tail, start, rows, last = np.zeros((4, room), np.int32)
    in_start = np.zeros(places + len(drop_cost) + 1, np.int32)
    links = Links(in_start, tail, start, rows, np.empty(room), np.empty(room), last)
    in_start = in_start[: _contract.sized(8 * room)(given, links) + 1]
    count = in_start[-1]
    by_link = (part[:count] for part in (links.cost, links.flow, last))
    return Links(in_start, tail[:count], start[: count + 1], rows[: start[count]], *by_link)


def flow_from(bushes: Bushes, links: Links) -> Bushes:
    """The bushes with the flow that the links now have."""
    flow, served, pairs = bushes.flow.copy(), bushes.served.copy(), len(bushes.served)
    is_entry, is_pair = links.last >= 0, (links.last < 0) & (links.last >= -pairs)
    flow[links.last[is_entry]] = links.flow[is_entry]
    served[-1 - links.last[is_pair]] = links.flow[is_pair]
    return bushes._replace(flow=flow, served=served).conserved()


@kernel
def _contract(whole: _Given, links: Links) -> int:
    """Returns the number of junctions."""
    given = by_reference(whole)
    bushes, onward, junction = given.bushes, given.onward, given.junction
    in_start, count, link = bushes.in_start, 0, 0
    for place in range(len(onward) - 1, -1, -1):
        if onward[place] or in_start[place + 1] - in_start[place] > 1:
            for entry in range(in_start[place], in_start[place + 1]):
                onward[bushes.tail[entry]] += 1
    for origin in range(len(bushes.first) - 1):
        root = count
        for place in range(bushes.first[origin], bushes.first[origin + 1]):
            ways_in = in_start[place + 1] - in_start[place]
            if ways_in > 1 or onward[place] > min(ways_in, 1):
                for entry in range(in_start[place], in_start[place + 1]):
                    _add_chain(given, entry, links, link)
                    link += 1
                junction[place], links.in_start[count + 1] = count, link
                count += 1
        for pair in range(given.first_pair[origin], given.first_pair[origin + 1]):
            if len(given.drop_cost):
                served = bushes.served[pair]
                links.tail[link], links.tail[link + 1] = junction[bushes.end[pair]], root
                links.cost[link], links.cost[link + 1] = 0.0, given.drop_cost[pair]
                links.flow[link], links.flow[link + 1] = served, given.demand[pair] - served
                links.last[link], links.last[link + 1] = -1 - pair, -1 - len(given.drop_cost)
                links.start[link + 1] = links.start[link + 2] = links.start[link]
                link += 2
                links.in_start[count + 1] = link
                count += 1
    return count


def _add_chain(given: _Given, last: int, links: Links, link: int) -> None:
    bushes, entry, cost, stop = given.bushes, last, 0.0, links.start[link]
    while True:
        cost, links.rows[stop] = cost + given.cost[entry], given.row[entry]
        stop += given.row[entry] >= 0
        if given.junction[bushes.tail[entry]] >= 0:
            break
        entry = bushes.in_start[bushes.tail[entry]]
    links.tail[link], links.start[link + 1] = given.junction[bushes.tail[entry]], stop
    links.cost[link], links.flow[link], links.last[link] = cost, bushes.flow[last], last


_ROOM, _FEWEST_PATHS, _MOST_PATHS = 30_000_000, 2, 64


class _Ways(NamedTuple):
    in_start: Array
    tail: Array
    arc: Array
    left: Array
    """By entry: the flow that is on no path yet."""


def pool_of(model: PathProblem, bushes: Bushes) -> Pool:
    """Each pair, the largest first, takes the fullest ways back to its origin.

    An exact decomposition can have more paths than there are arcs. So no path takes less than a
    set share of its pair, and the loads are only near the bushes'.
    """
    left = np.where(bushes.flow > 0, bushes.flow, -np.inf)
    ways = _Ways(bushes.in_start, bushes.tail, model.graph.arc[bushes.slot], left)
    depth = np.zeros(len(bushes.node), np.int32)
    _depths(ways.in_start, ways.tail, depth)
    longest = int(depth[bushes.end].sum(dtype=np.int64))
    each = min(max(_ROOM // max(longest, 1), _FEWEST_PATHS), _MOST_PATHS)
    # The room is for the worst case, and what is not written takes no memory.
    count = each * len(bushes.end)
    paths = Paths(np.empty(each * longest, np.int32), *np.empty((2, count), np.int64))
    pool = Pool(paths, np.empty(count, np.int32), np.empty(count))
    order = np.argsort(-bushes.served, kind="stable")
    ends = order, bushes.end, bushes.served
    pool = pool.select(slice(_decompose.sized(10 * longest)(ways, ends, each, pool)))
    (arcs, start, stop), unused = pool.paths, pool.paths.start[-1]
    paths = Paths(arcs[unused:], start - unused, stop - unused)
    return pool._replace(paths=paths).with_leaving_out(model)


@kernel
def _depths(in_start: Array, tail: Array, depth: Array) -> None:
    for place in range(len(depth)):
        for entry in range(in_start[place], in_start[place + 1]):
            depth[place] = max(depth[place], depth[tail[entry]] + 1)


@kernel
def _decompose(ways: _Ways, ends: tuple[Array, Array, Array], each: int, pool: Pool) -> int:
    """Returns the number of paths."""
    (in_start, tail, arc, left), (order, end, served) = ways, ends
    arcs, count, free = pool.paths.arcs, 0, len(pool.paths.arcs)
    for pair in order:
        rest, least = served[pair], served[pair] / each
        for turn in range(each):
            place, amount, stop = end[pair], rest, free
            while in_start[place] < in_start[place + 1]:
                fullest = in_start[place]
                for entry in range(fullest + 1, in_start[place + 1]):
                    fullest = entry if left[entry] > left[fullest] else fullest
                free -= 1
                arcs[free], place, amount = fullest, tail[fullest], min(amount, left[fullest])
            amount = max(amount, least)
            if turn == each - 1 or rest - amount < 0.5 * least:
                amount = rest
            for step in range(free, stop):
                left[arcs[step]] -= amount
                arcs[step] = arc[arcs[step]]
            pool.paths.start[count], pool.paths.stop[count] = free, stop
            pool.pair[count], pool.flow[count] = pair, amount
            count, rest = count + 1, rest - amount
            if rest <= 0:
                break
    return count
