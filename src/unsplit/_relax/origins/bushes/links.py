"""Where a bush offers a choice: its chains as single links, between junctions."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes.shape import Bushes
from unsplit._relax.origins.pairs import PathProblem
from unsplit._runtime.jit import by_reference, kernel


class Links(NamedTuple):
    """The links `in_start[j]:in_start[j + 1]` enter junction `j`, from earlier junctions.

    Link `i` has `rows[start[i]:start[i + 1]]`, those that can bind. Its flow is that on its last
    entry, which is the least. A pair that may be left out is a junction too: one link comes from
    its terminal, and one from its origin, at the pair's value.
    """

    in_start: Array
    tail: Array
    start: Array
    rows: Array
    cost: Array
    flow: Array
    last: Array
    """By link: its last entry; `−1 − pair` from a terminal, and below that from an origin."""


class _Given(NamedTuple):
    bushes: Bushes
    row: Array
    """By entry; −1 if it cannot bind."""
    cost: Array
    first_pair: Array
    forfeit: Array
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
    forfeit = value_weight * model.value if may_leave_out else np.zeros(0)
    row, places = model.graph.row[bushes.slot], len(bushes.node)
    onward = np.zeros(places, np.int32)
    if may_leave_out:
        onward[bushes.end] = onward[bushes.first[:-1]] = 2
    by_entry = row_number[row], cost[row]
    by_pair = model.pairs.first, forfeit, model.demand
    given = _Given(bushes, *by_entry, *by_pair, onward, np.full(places, -1, np.int32))
    room = len(row) + 2 * len(forfeit) + 1
    tail, start, rows, last = np.zeros((4, room), np.int32)
    in_start = np.zeros(places + len(forfeit) + 1, np.int32)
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
            if len(given.forfeit):
                served = bushes.served[pair]
                links.tail[link], links.tail[link + 1] = junction[bushes.end[pair]], root
                links.cost[link], links.cost[link + 1] = 0.0, given.forfeit[pair]
                links.flow[link], links.flow[link + 1] = served, given.demand[pair] - served
                links.last[link], links.last[link + 1] = -1 - pair, -1 - len(given.forfeit)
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
