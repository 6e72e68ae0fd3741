"""Finding a piece a path: A*, from its terminal back to its origin.

Distances from the origin, or from a landmark near it, guide every search. On long paths most
searches replace only a stretch round the row in question, which keeps their work local.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from unsplit._graph.heap import pop, push
from unsplit._search.chance import below, uniform
from unsplit._search.loads import too_wide, violation
from unsplit._search.state import State
from unsplit._search.users import slot_on

_MOST_VISITS, _MOST_LOCAL_VISITS = 20_000, 400
_FAR_ODDS, _FAR = 0.17, 50.0
"""How often a search reaches at least this many arcs either way; twice as far, half as often."""
_VISITS_PER_ARC = 20
_GUIDE_ODDS = (0.38, 0.9)
"""Cumulative, for the guides with none and with half of the prices."""
_HASTE, _WHOLE_PATH_HASTE = 0.005, 0.15
"""A* overrates the way still to go by this share: to break ties, or to get far in few visits."""
_SHORT_PATH = 40
_SHUN = 20.0
_FIRST_ARC_ODDS = 0.8
_LAXEST = 3.0


class Request(NamedTuple):
    piece: int
    amount: Any
    strictness: float
    """Penalties count about this many times."""
    shun: int
    """A row to stay off if there is another way, or −1."""


def lax(state: State) -> float:
    """A strictness for a path that may be too full."""
    return math.exp(-_LAXEST * uniform(state))


def copy_arcs(state: State, first: int, stop: int, to: int) -> int:
    """Returns the slot after the copy."""
    arena = state.arena
    for slot in range(first, stop):
        arena[to + slot - first] = arena[slot]
    return to + stop - first


def has_arena_room(state: State) -> bool:
    """For one more search."""
    return bool(state.tally["arena_used"] + 3 * len(state.frontier.seen) <= len(state.arena))


def new_stamp(state: State) -> int:
    state.tally["stamp"] += 2
    return int(state.tally["stamp"])


def find_path(state: State, request: Request, focus: int, via: int) -> int:
    """Write a path at the arena's free end, and return the slot after it, or −1.

    It differs from the piece's own near row `focus`, and goes over arc `via`; either may be −1.
    """
    graph, arena, seen, piece = state.graph, state.arena, state.frontier.seen, request.piece
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    if request.amount == 0 or not has_arena_room(state):
        return -1
    used = state.tally["arena_used"]
    # A long path violates many rows, and one hasty search for all of it can mend them together.
    whole = uniform(state) * (stop - first) < state.schedule.whole_path_odds * (
        stop - first - _SHORT_PATH
    )
    leave, rejoin = (first, stop) if whole else _stretch(state, piece, focus)
    visits = max(_MOST_LOCAL_VISITS, _VISITS_PER_ARC * (rejoin - leave))
    if rejoin - leave == stop - first:
        visits = max(visits, _MOST_VISITS)
    begin = state.pieces.origin[piece] if leave == first else graph.tail[arena[leave]]
    end = state.pieces.terminal[piece] if rejoin == stop else graph.tail[arena[rejoin]]
    if via < 0 and len(state.costs.distance) > 1 and uniform(state) < _FIRST_ARC_ODDS:
        via = _first_arc(state, request, begin, end)
    # The rest of the path, from `end` on, waits beyond the room for its start.
    rest_stop = used + 2 * len(seen)
    rest = rest_stop - (stop - rejoin)
    copy_arcs(state, rejoin, stop, rest)
    while True:  # with an arc to go via, once for the part after it and once for that before
        stamp = new_stamp(state)
        for slot in range(first, leave):
            seen[graph.tail[arena[slot]]] = stamp + 1
        for slot in range(rest, rest_stop):
            seen[graph.head[arena[slot]]] = stamp + 1
        goal, slot = begin, copy_arcs(state, first, leave, used)
        if via >= 0:
            if seen[graph.tail[via]] > stamp or graph.tail[via] == end:
                return -1
            seen[graph.tail[via]] = seen[begin] = stamp + 1
            goal, arena[used], slot = graph.head[via], via, used + 1
        if not _search(state, request, goal, end, visits, _WHOLE_PATH_HASTE if whole else _HASTE):
            return -1
        while goal != end:
            arena[slot] = state.frontier.onward[goal]
            goal, slot = graph.head[arena[slot]], slot + 1
        if via < 0:
            break
        rest -= slot - used
        copy_arcs(state, used, slot, rest)
        end, via = graph.tail[via], -1
    state.tally["work"] += (stop - first) // 4
    return copy_arcs(state, rest, rest_stop, slot)


def reroute(state: State, request: Request, focus: int, via: int) -> None:
    """Give a lifted piece the path that `find_path` finds, if that is another."""
    span, used = state.now.span[request.piece], state.tally["arena_used"]
    last = find_path(state, request, focus, via)
    same = span[1] - span[0] == last - used
    for step in range(last - used if same else 0):
        same &= state.arena[span[0] + step] == state.arena[used + step]
    if last >= 0 and not same:
        span[0], span[1], state.tally["arena_used"] = used, last, last


def _stretch(state: State, piece: int, focus: int) -> tuple[int, int]:
    """The slots of the path to replace: mostly some 2 to 27 arcs either side."""
    graph = state.graph
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    reach = 2 * math.exp(2.6 * uniform(state))
    draw = uniform(state)
    if draw < _FAR_ODDS:
        reach = _FAR * _FAR_ODDS / draw
    if 2.3 * reach > stop - first:
        return first, stop
    middle = slot_on(state, piece, focus) if focus >= 0 else first + below(state, stop - first)
    if middle < 0:  # the row is not on the path: take the place as far from the origin
        depth, middle = (
            state.costs.distance[_landmark(state, piece, graph.tail[state.arena[first]]), 0],
            first,
        )
        row_depth = depth[graph.head[graph.row_arcs[focus, 0]]]
        while middle < stop - 1 and depth[graph.head[state.arena[middle]]] < row_depth:
            middle += 1
    before, after = int(reach * (0.3 + uniform(state))), int(reach * (0.3 + uniform(state)))
    return max(first, middle - before), min(stop, middle + 1 + after)


def _penalty(state: State, request: Request, row: int) -> float:
    """What the row adds for each unit of the piece, with noise."""
    rows, step, amount = state.rows, state.step, request.amount
    load, low, high = rows.load[row], rows.low[row], rows.high[row]
    change = violation(load + amount, low, high, step) - violation(load, low, high, step)
    noise = 0.6 if request.strictness < 1 else 0.15
    change *= request.strictness * (1 + noise * (uniform(state) - 0.5))
    per_unit = (change + too_wide(amount, high, step)) / amount + _SHUN * (row == request.shun)
    return float(rows.penalty[row] * per_unit)


def _first_arc(state: State, request: Request, begin: int, end: int) -> int:
    """Where all arcs out of `begin` are too full, the most promising one; otherwise −1.

    A search from the far end would visit every node before it paid for any of them.
    """
    graph, costs, chosen, least = state.graph, state.costs, -1, math.inf
    for slot in range(graph.out.start[begin], graph.out.start[begin + 1]):
        arc = graph.out.items[slot]
        landmark, penalty = (
            costs.landmark[graph.head[arc]],
            _penalty(state, request, graph.row[arc]),
        )
        state.tally["work"] += 1
        if landmark < 0 or penalty <= 0:
            return -1
        length = penalty + costs.cost[arc] + costs.distance[landmark, 0, end]
        if length < least:
            chosen, least = arc, length
    return chosen


def _landmark(state: State, piece: int, begin: int) -> int:
    landmark = state.costs.landmark
    return int(landmark[begin if landmark[begin] >= 0 else state.pieces.origin[piece]])


def _search(state: State, request: Request, begin: int, end: int, most: int, haste: float) -> bool:
    """True if `onward` now leads from `begin` to `end`. The path is good, not surely the best."""
    graph, rows, costs = state.graph, state.rows, state.costs
    heap, distance, onward, seen = state.frontier
    piece, amount, stamp = request.piece, request.amount, state.tally["stamp"]
    if seen[begin] > stamp:
        return False
    draw = uniform(state)
    guide = 0 if draw < _GUIDE_ODDS[0] else 1 if draw < _GUIDE_ODDS[1] else 2
    depth, priced = (
        costs.distance[_landmark(state, piece, begin), guide],
        0.5 * guide * below(state, 2),
    )
    dearest = state.pieces.value[piece] * 2 / amount if state.schedule.may_shed else math.inf
    distance[end], seen[end] = 0.0, stamp
    size, visits, work = push(heap, 0, 0.0, end), 0, 4
    while size and visits < most and heap.items[0] != begin:
        node = heap.items[0]
        size = pop(heap, size)
        if seen[node] > stamp:
            continue
        seen[node], visits = stamp + 1, visits + 1
        work += 1 + graph.in_start[node + 1] - graph.in_start[node]
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.tail[arc]
            if seen[tail] > stamp:
                continue
            further = distance[node] + costs.cost[arc] + costs.hop + priced * costs.price[arc]
            row = graph.row[arc]
            load = rows.load[row]
            if row == request.shun or load + amount > rows.high[row] or load < rows.low[row]:
                further += _penalty(state, request, row)
            if (seen[tail] < stamp or further < distance[tail]) and further < dearest:
                distance[tail], onward[tail], seen[tail] = further, arc, stamp
                ahead = depth[tail] - depth[begin]  # past the goal, the way back counts too
                size = push(heap, size, further + max((1 + haste) * ahead, -ahead), tail)
    state.tally["work"] += work
    return bool(size > 0 and heap.items[0] == begin)
