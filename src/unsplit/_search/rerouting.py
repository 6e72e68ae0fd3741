"""Finding a lifted piece a path: A*, from its terminal back to the source.

All paths start at one source, so the same tables of distances guide every search. On long paths
most searches replace only a stretch round the row in question, which keeps their work local.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from unsplit._graph.heap import pop, push
from unsplit._search.loads import misfit, too_wide
from unsplit._search.state import (
    BOLDNESS,
    STAMP,
    USED,
    WORK,
    State,
    below,
    copy_arcs,
    uniform,
)
from unsplit._search.users import slot_on

_MOST_VISITS, _MOST_LOCAL_VISITS = 20_000, 400
_FAR_ODDS, _FAR = 0.17, 50.0
"""How often a search reaches at least this many arcs either way; twice as far, half as often."""
_VISITS_PER_ARC = 20
_GUIDE_ODDS = (0.38, 0.9)
"""Cumulative, for the guides with none and with half of the prices."""
_HASTE, _BOLD_HASTE = 0.005, 0.15
"""A* overrates the way still to go by this share: to break ties, or to get far in few visits."""
_SHORT_PATH = 40
_SHUN = 20.0


class Wish(NamedTuple):
    amount: Any
    strictness: float
    """Penalties count about this many times."""
    shun: int
    """A row to stay off if there is another way, or −1."""


class Effort(NamedTuple):
    visits: int
    haste: float


def find_path(state: State, piece: int, wish: Wish, focus: int, via: int) -> None:
    """Give the piece a new path near row `focus` and over arc `via`; either may be −1."""
    graph, arena, tally, seen = state.map, state.arena, state.tally, state.frontier.seen
    first, stop, used = state.now.span[piece, 0], state.now.span[piece, 1], tally[USED]
    rest_stop = used + 2 * len(seen)
    if wish.amount == 0 or rest_stop > len(arena):
        return
    # A long path breaks many rows, and one hasty search for all of it can mend them together.
    bold = uniform(tally) < state.real[BOLDNESS] * (1 - _SHORT_PATH / (stop - first))
    leave, rejoin = (first, stop) if bold else _stretch(state, piece, focus)
    visits = max(_MOST_LOCAL_VISITS, _VISITS_PER_ARC * (rejoin - leave))
    if rejoin - leave == stop - first:
        visits = max(visits, _MOST_VISITS)
    effort = Effort(visits, _BOLD_HASTE if bold else _HASTE)
    begin, end = graph.tail[arena[leave]], graph.head[arena[rejoin - 1]]
    # The rest of the path, from `end` on, waits beyond the room for its start.
    rest = rest_stop - (stop - rejoin)
    copy_arcs(arena, rejoin, stop, rest)
    while True:  # with an arc to go via, once for the part after it and once for that before
        stamp = tally[STAMP] = tally[STAMP] + 2
        for slot in range(first, leave):
            seen[graph.tail[arena[slot]]] = stamp + 1
        for slot in range(rest, rest_stop):
            seen[graph.head[arena[slot]]] = stamp + 1
        goal, slot = begin, copy_arcs(arena, first, leave, used)
        if via >= 0:
            if seen[graph.tail[via]] > stamp or graph.tail[via] == end:
                return
            seen[graph.tail[via]] = seen[begin] = stamp + 1
            goal, arena[used], slot = graph.head[via], via, used + 1
        if not _search(state, goal, end, wish, effort):
            return
        while goal != end:
            arena[slot] = state.frontier.onward[goal]
            goal, slot = graph.head[arena[slot]], slot + 1
        if via < 0:
            break
        rest -= slot - used
        copy_arcs(arena, used, slot, rest)
        end, via = graph.tail[via], -1
    last = copy_arcs(arena, rest, rest_stop, slot)
    same = stop - first == last - used
    for step in range(last - used if same else 0):
        same &= arena[first + step] == arena[used + step]
    if not same:
        state.now.span[piece, 0], state.now.span[piece, 1], tally[USED] = used, last, last
    tally[WORK] += (stop - first) // 4


def _stretch(state: State, piece: int, focus: int) -> tuple[int, int]:
    """The slots of the path to replace: mostly some 2 to 27 arcs either side."""
    graph, tally = state.map, state.tally
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    reach = 2 * math.exp(2.6 * uniform(tally))
    draw = uniform(tally)
    if draw < _FAR_ODDS:
        reach = _FAR * _FAR_ODDS / draw
    if 2.3 * reach > stop - first:
        return first, stop
    middle = slot_on(state, piece, focus) if focus >= 0 else first + below(tally, stop - first)
    if middle < 0:  # the row is not on the path: take the place as far from the source
        depth, middle = graph.guides.distance[0], first
        row_depth = depth[graph.head[graph.row_arcs[focus, 0]]]
        while middle < stop - 1 and depth[graph.head[state.arena[middle]]] < row_depth:
            middle += 1
    before, after = int(reach * (0.3 + uniform(tally))), int(reach * (0.3 + uniform(tally)))
    return max(first, middle - before), min(stop, middle + 1 + after)


def _search(state: State, begin: int, end: int, wish: Wish, effort: Effort) -> bool:
    """True if `onward` now leads from `begin` to `end`. The path is good, not surely the best."""
    graph, rows, tally = state.map, state.rows, state.tally
    heap, distance, onward, seen = state.frontier
    amount, strictness, shun = wish
    stamp, step, per_unit = tally[STAMP], graph.step, 1.0 / amount
    if seen[begin] > stamp:
        return False
    draw = uniform(tally)
    guide = 0 if draw < _GUIDE_ODDS[0] else 1 if draw < _GUIDE_ODDS[1] else 2
    lengths, depth = graph.guides.length[guide, below(tally, 2)], graph.guides.distance[guide]
    noise = 0.6 if strictness < 1 else 0.15
    distance[end], seen[end] = 0.0, stamp
    size, visits = push(heap, 0, 0.0, end), 0
    while size and visits < effort.visits and heap.items[0] != begin:
        node = heap.items[0]
        size = pop(heap, size)
        if seen[node] > stamp:
            continue
        seen[node], visits = stamp + 1, visits + 1
        tally[WORK] += 1 + graph.in_start[node + 1] - graph.in_start[node]
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.tail[arc]
            if seen[tail] > stamp:
                continue
            row, further = graph.row[arc], distance[node] + lengths[arc]
            load, low, high = rows.load[row], rows.low[row], rows.high[row]
            if row == shun:
                further += _SHUN * rows.weight[row]
            if load + amount > high or load < low:
                change = misfit(load + amount, low, high, step) - misfit(load, low, high, step)
                change *= strictness * (1 + noise * (uniform(tally) - 0.5))
                further += rows.weight[row] * (change + too_wide(amount, high, step)) * per_unit
            if seen[tail] < stamp or further < distance[tail]:
                distance[tail], onward[tail], seen[tail] = further, arc, stamp
                ahead = depth[tail] - depth[begin]  # past the goal, the way back counts too
                size = push(heap, size, further + max(effort.haste * ahead, -2 * ahead), tail)
    tally[WORK] += 4
    return bool(size > 0 and heap.items[0] == begin)
