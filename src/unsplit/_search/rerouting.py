"""Finding a piece a path: A*, from its terminal back to its origin.

Distances from the origin, or from a landmark near it, guide every search. On long paths most
searches replace only a stretch round the row in question, which keeps their work local.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from unsplit._graph.adjacency import pop, push
from unsplit._search.loads import too_wide, violation
from unsplit._search.parameters import DESIGN, PATHS
from unsplit._search.rules import (
    ban_around,
    end_of_route,
    has_rules,
    is_barred,
    is_fixed,
    is_limited,
    is_plain,
    used_up,
)
from unsplit._search.stairs import FLAT, asking_price, buys
from unsplit._search.state import State
from unsplit._search.users import below, slot_on, uniform


class Request(NamedTuple):
    piece: int
    amount: Any
    strictness: float
    """Penalties count about this many times."""
    shun: int
    """A row to stay off if there is another way, or −1."""


def lax(state: State) -> float:
    """A strictness for a path that may be too full."""
    return math.exp(-PATHS.laxest * uniform(state))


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
    if request.amount == 0 or not has_arena_room(state) or is_fixed(state, piece):
        return -1
    if not is_plain(state, piece):
        return _find_pair(state, request, focus)
    used = state.tally["arena_used"]
    # A long path violates many rows, and one hasty search for all of it can mend them together.
    whole = uniform(state) * (stop - first) < state.schedule.whole_path_odds * (
        stop - first - PATHS.short
    )
    leave, rejoin = (first, stop) if whole else _stretch(state, piece, focus)
    visits = max(PATHS.local_visits, PATHS.visits_per_arc * (rejoin - leave))
    if rejoin - leave == stop - first:
        visits = max(visits, PATHS.visits)
    begin = state.pieces.origin[piece] if leave == first else graph.tail[arena[leave]]
    end = state.pieces.terminal[piece] if rejoin == stop else graph.tail[arena[rejoin]]
    has_guides = len(state.costs.distance) > 1 and not buys(state)
    if via < 0 and has_guides and uniform(state) < PATHS.first_arc_odds:
        via = _first_arc(state, request, begin, end)
    if via >= 0 and has_rules(state) and is_barred(state, piece, via):
        return -1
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
        for kind in range(2 if is_limited(state, piece) else 0):
            spent = used_up(state, kind, first, leave) + used_up(state, kind, rest, rest_stop)
            if via >= 0:
                spent += state.rules.usage[kind, via]
                spent += _least_used(state, piece, kind, begin, graph.tail[via])
            state.labels.left[kind] = state.rules.most[kind, piece] - spent
        haste = PATHS.whole_path_haste if whole else PATHS.haste
        slot = _search(state, request, (goal, end), visits, haste, slot)
        if slot < 0:
            return -1
        if via < 0:
            break
        rest -= slot - used
        copy_arcs(state, used, slot, rest)
        end, via = graph.tail[via], -1
    state.tally["work"] += (stop - first) // 4
    return copy_arcs(state, rest, rest_stop, slot)


def _find_pair(state: State, request: Request, focus: int) -> int:
    """A route and a backup: one of them anew, or both, the second apart from the first."""
    piece, tally, used = request.piece, state.tally, state.tally["arena_used"]
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    middle, last = end_of_route(state, piece, first, stop), -1
    if state.rules.pinned[piece] or (first < stop and uniform(state) < PATHS.keep_half_odds):
        at = slot_on(state, piece, focus) if focus >= 0 else -1
        if state.rules.pinned[piece] or (at >= middle if at >= 0 else below(state, 2) > 0):
            ban_around(state, piece, first, middle)
            last = _whole_path(state, request, copy_arcs(state, first, middle, used))
        else:
            ban_around(state, piece, middle, stop)
            last = _whole_path(state, request, used)
            last = copy_arcs(state, middle, stop, last) if last >= 0 else -1
        tally["ban"] += 1
        return last
    for _ in range(PATHS.pair_tries):
        middle = _whole_path(state, request, used)
        tally["ban"] += 1
        if middle < 0:
            break
        ban_around(state, piece, used, middle)
        last = _whole_path(state, request, middle)
        tally["ban"] += 1
        if last >= 0:
            break
        # The cheapest path may leave no second one, so the next keeps off a part of it.
        state.bans.arc[state.arena[used + below(state, middle - used)]] = tally["ban"]
    tally["ban"] += 1
    return last


def _whole_path(state: State, request: Request, slot: int) -> int:
    piece = request.piece
    for kind in range(2 if is_limited(state, piece) else 0):
        state.labels.left[kind] = state.rules.most[kind, piece]
    new_stamp(state)
    ends = state.pieces.origin[piece], state.pieces.terminal[piece]
    return _search(state, request, ends, PATHS.visits, PATHS.haste, slot)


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
    if draw < PATHS.far_odds:
        reach = PATHS.far * PATHS.far_odds / draw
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
    per_unit = (change + too_wide(amount, high, step)) / amount + PATHS.shun * (row == request.shun)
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
        if landmark < 0 or penalty <= 0 or has_rules(state):
            return -1
        length = penalty + costs.cost[arc] + costs.distance[landmark, 0, end]
        if length < least:
            chosen, least = arc, length
    return chosen


def _landmark(state: State, piece: int, begin: int) -> int:
    landmark = state.costs.landmark
    return int(landmark[begin if landmark[begin] >= 0 else state.pieces.origin[piece]])


def least_length(state: State, piece: int, begin: int, end: int) -> float:
    """About the least that a unit pays between two nodes, under the blend of the stairs."""
    depth, share = state.costs.distance[_landmark(state, piece, begin)], 2 * state.tally["blend"]
    guide = min(int(share), 1)
    low = depth[guide, end] - depth[guide, begin]
    high = depth[guide + 1, end] - depth[guide + 1, begin]
    return float(max(low + (share - guide) * (high - low), 0.0))


def _search(
    state: State, request: Request, ends: tuple[int, int], most: int, haste: float, slot: int
) -> int:
    """Write a way between the ends from this slot on; returns the slot after it, or −1.

    The way is good, not surely the best. Without limits a node's label is the node itself.
    """
    graph, rows, costs, (begin, end) = state.graph, state.rows, state.costs, ends
    heap, distance, onward, seen = state.frontier
    piece, amount, stamp = request.piece, request.amount, state.tally["stamp"]
    if seen[begin] > stamp:
        return -1
    draw, is_ruled, limited = uniform(state), has_rules(state), is_limited(state, piece)
    guide = 0 if draw < PATHS.guide_odds[0] else 1 if draw < PATHS.guide_odds[1] else 2
    priced, dearest, weight = 0.5 * guide * below(state, 2), math.inf, 1.0
    landmark, is_buying, noise = _landmark(state, piece, begin), buys(state), 0.0
    if is_buying:  # the guide nearest to the blend, stretched to its distance
        priced, noise = state.tally["blend"], DESIGN.noise * draw
        guide, dearest = int(2 * priced + 0.5), state.tally["spare"] * (1 + noise) / amount
        whole = costs.distance[landmark, guide, end] - costs.distance[landmark, guide, begin]
        weight = least_length(state, piece, begin, end) / whole if whole > 0 else 0.0
    depth = costs.distance[landmark, guide]
    if state.schedule.may_shed and not (is_ruled and state.rules.pinned[piece]):
        dearest = state.pieces.value[piece] * 2 / state.pieces.size[piece]
    if limited:
        state.tally["labels"], state.labels.used[end, 0], state.labels.used[end, 1] = (
            len(seen),
            0,
            0,
        )
    distance[end], seen[end] = 0.0, stamp - limited
    size, visits, work, label, node = push(heap, 0, 0.0, end), 0, 4, -1, -1
    while size and visits < most:
        label = heap.items[0]
        node = graph.tail[onward[label]] if label >= len(seen) else label
        if node == begin:
            break
        size = pop(heap, size)
        if seen[node] > stamp or (limited and not _settle(state, node, label)):
            continue
        seen[node], visits = stamp + (not limited), visits + 1
        work += 1 + graph.in_start[node + 1] - graph.in_start[node]
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.tail[arc]
            if seen[tail] > stamp or (is_ruled and is_barred(state, piece, arc)):
                continue
            new = _extended(state, piece, begin, label, arc) if limited else tail
            if new < 0:
                continue
            further = distance[label] + costs.cost[arc] + costs.hop + priced * costs.price[arc]
            row = graph.row[arc]
            load = rows.load[row]
            if is_buying:  # most arcs are empty and dear, so rule out what can be
                to_beat = dearest - weight * max(depth[tail] - depth[begin], 0.0)
                if seen[tail] == stamp and not limited:
                    to_beat = min(to_beat, distance[tail])
                if further < to_beat and load + amount > state.treads[row, FLAT]:
                    price = asking_price(state, row, float(load + amount)) / amount
                    further += price * (1 + noise * (uniform(state) - 0.5))
                if further >= to_beat:
                    continue
            if row == request.shun or load + amount > rows.high[row] or load < rows.low[row]:
                further += _penalty(state, request, row)
            if (limited or seen[tail] < stamp or further < distance[tail]) and further < dearest:
                distance[new], onward[new] = further, arc
                if not limited:
                    seen[tail] = stamp
                ahead = weight * (depth[tail] - depth[begin])  # past the goal, the way back counts
                size = push(heap, size, further + max((1 + haste) * ahead, -ahead), new)
                dearest = further if is_buying and tail == begin else dearest
    state.tally["work"] += work
    if node != begin:
        return -1
    while label != end:
        state.arena[slot] = onward[label]
        label, slot = state.labels.after[label] if limited else graph.head[onward[label]], slot + 1
    return slot


def _settle(state: State, node: int, label: int) -> bool:
    """A later label is longer, so it counts only if it has used less of some kind."""
    used, least = state.labels.used[label], state.labels.least_used[node]
    if state.frontier.seen[node] < state.tally["stamp"]:
        least[0] = least[1] = math.inf
    is_new = used[0] < least[0] or used[1] < least[1]
    least[0], least[1] = min(least[0], used[0]), min(least[1], used[1])
    return bool(is_new)


def _extended(state: State, piece: int, begin: int, label: int, arc: int) -> int:
    """A new label for the arc and then this label's way; −1 if that is of no use."""
    labels, new, tail = state.labels, state.tally["labels"], state.graph.tail[arc]
    if new == len(labels.after):
        return -1
    is_new = state.frontier.seen[tail] < state.tally["stamp"]
    for kind in range(2):
        labels.used[new, kind] = 0
        if labels.left[kind] < math.inf:
            used = labels.used[new, kind] = labels.used[label, kind] + state.rules.usage[kind, arc]
            if used + _least_used(state, piece, kind, begin, tail) > labels.left[kind]:
                return -1
            is_new |= used < labels.least_used[tail, kind]
    labels.after[new], state.tally["labels"] = label, new + is_new
    return int(new) if is_new else -1


def _least_used(state: State, piece: int, kind: int, begin: int, node: int) -> float:
    least = state.rules.least[kind, _landmark(state, piece, begin)]
    return float(max(least[node] - least[begin], 0.0))
