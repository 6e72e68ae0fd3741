"""Finding a piece a new path: which part of its old one to replace, and its backup.

On long paths most searches replace only a stretch round the row in question, which keeps their
work local. The searches themselves are in `astar.py`.
"""

from __future__ import annotations

import math

from unsplit._model.numbers import Array
from unsplit._search.astar import Request, penalty_on, search_way
from unsplit._search.bundles import drag, gather, has_been_led, part_company
from unsplit._search.labels import least_used
from unsplit._search.loads import copy_arcs, end_of_route, has_arena_room, is_bundled
from unsplit._search.parameters import PATHS
from unsplit._search.rules import (
    ban_around,
    has_rules,
    is_barred,
    is_fixed,
    is_limited,
    is_plain,
    landmark_near,
    used_up,
)
from unsplit._search.sharing import shares, take_in_hand
from unsplit._search.stairs import buys
from unsplit._search.state import State
from unsplit._search.users import below, slot_on, uniform


def lax(state: State) -> float:
    """A strictness for a path that may be too full."""
    return math.exp(-PATHS.laxest * uniform(state))


def new_stamp(state: State) -> int:
    state.tally["stamp"] += 2
    return int(state.tally["stamp"])


def find_path(state: State, request: Request, focus: int, via: int) -> int:
    """Write a path at the arena's free end, and return the slot after it, or −1.

    It differs from the piece's own near row `focus`, and goes over arc `via`; either may be −1.
    """
    graph, arena, piece = state.graph, state.arena, request.piece
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    if request.amount == 0 or not has_arena_room(state) or is_fixed(state, piece):
        return -1
    if not is_plain(state, piece):
        return _find_pair(state, request, focus)
    # A long path violates many rows, and one hasty search for all of it can mend them together.
    length = stop - first
    is_hasty = uniform(state) * length < state.schedule.whole_path_odds * (length - PATHS.short)
    leave, rejoin = (first, stop) if is_hasty else _stretch(state, piece, focus)
    if state.tally["fork"] >= 0:
        leave, rejoin = state.tally["fork"], stop
    visits = max(PATHS.local_visits, PATHS.visits_per_arc * (rejoin - leave))
    if rejoin - leave == length or state.tally["regrafted"] >= 0:
        visits = max(visits, PATHS.visits)
    haste = PATHS.whole_path_haste if is_hasty else PATHS.haste
    begin = state.pieces.origin[piece] if leave == first else graph.tail[arena[leave]]
    end = state.pieces.terminal[piece] if rejoin == stop else graph.tail[arena[rejoin]]
    has_guides = len(state.costs.distance) > 1 and not buys(state)
    if via < 0 and has_guides and uniform(state) < PATHS.first_arc_odds:
        via = _first_arc(state, request, begin, end)
    if via >= 0 and has_rules(state) and is_barred(state, piece, via):
        return -1

    # The rest of the path, from `end` on, waits beyond the room for its start.
    used = state.tally["arena_used"]
    rest_stop = used + 2 * len(state.frontier.seen)
    rest = rest_stop - (stop - rejoin)
    copy_arcs(state, rejoin, stop, rest)
    if via >= 0:  # first the way from that arc to the end, which then belongs to the rest
        stamp = _keep_parts(state, piece, (first, leave), (rest, rest_stop))
        seen, before = state.frontier.seen, graph.tail[via]
        if seen[before] > stamp or before == end:
            return -1
        seen[before] = seen[begin] = stamp + 1
        for kind in range(2 if is_limited(state, piece) else 0):
            state.labels.left[kind] -= state.rules.usage[kind, via]
            state.labels.left[kind] -= least_used(state, piece, kind, begin, before)
        arena[used] = via
        slot = search_way(state, request, (graph.head[via], end), visits, haste, used + 1)
        if slot < 0:
            return -1
        rest, end = rest - (slot - used), before
        copy_arcs(state, used, slot, rest)
    _keep_parts(state, piece, (first, leave), (rest, rest_stop))
    slot = copy_arcs(state, first, leave, used)
    slot = search_way(state, request, (begin, end), visits, haste, slot)
    if slot < 0:
        return -1
    state.tally["work"] += length // 4
    return copy_arcs(state, rest, rest_stop, slot)


def _keep_parts(state: State, piece: int, start: tuple[int, int], rest: tuple[int, int]) -> int:
    """Close the nodes of the parts in these slots, and take what they use up off the limits.

    Returns the stamp of the search between them.
    """
    graph, arena, seen, stamp = state.graph, state.arena, state.frontier.seen, new_stamp(state)
    for slot in range(start[0], start[1]):
        seen[graph.tail[arena[slot]]] = stamp + 1
    for slot in range(rest[0], rest[1]):
        seen[graph.head[arena[slot]]] = stamp + 1
    for kind in range(2 if is_limited(state, piece) else 0):
        spent = used_up(state, kind, start[0], start[1]) + used_up(state, kind, rest[0], rest[1])
        left = state.rules.most[kind, piece] - spent
        state.labels.left[kind] = min(left, state.company.left[kind])
    return stamp


def _find_pair(state: State, request: Request, focus: int) -> int:
    """A route and a backup: one of them anew, or both, the second apart from the first."""
    piece, tally, used = request.piece, state.tally, state.tally["arena_used"]
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    middle, last = end_of_route(state, piece, first, stop), -1
    if state.rules.pinned[piece] or (first < stop and uniform(state) < PATHS.keep_half_odds):
        at = slot_on(state, piece, focus) if focus >= 0 else -1
        if state.rules.pinned[piece] or (at >= middle if at >= 0 else below(state, 2) > 0):
            last = _backup(state, request, used, copy_arcs(state, first, middle, used))
        else:
            ban_around(state, piece, middle, stop)
            last = _whole_path(state, request, state.rules.most, used)
            last = copy_arcs(state, middle, stop, last) if last >= 0 else -1
        tally["ban"] += 1
        return last
    for _ in range(PATHS.pair_tries):
        middle = _whole_path(state, request, state.rules.most, used)
        tally["ban"] += 1
        if middle < 0:
            break
        last = _backup(state, request, used, middle)
        tally["ban"] += 1
        if last >= 0:
            break
        # The cheapest path may leave no second one, so the next keeps off a part of it.
        state.bans.arc[state.arena[used + below(state, middle - used)]] = tally["ban"]
    tally["ban"] += 1
    return last


def _backup(state: State, request: Request, first: int, stop: int) -> int:
    """Write one after the route in these slots."""
    ban_around(state, request.piece, first, stop)
    if shares(state):
        take_in_hand(state, request.piece, first, stop)
    last = _whole_path(state, request, state.rules.backup_most, stop)
    state.tally["hits"] = 0
    return last


def _whole_path(state: State, request: Request, most: Array, slot: int) -> int:
    """`most` has the limits, by kind and piece."""
    piece = request.piece
    for kind in range(2 if is_limited(state, piece) else 0):
        state.labels.left[kind] = most[kind, piece]
    new_stamp(state)
    ends = state.pieces.origin[piece], state.pieces.terminal[piece]
    return search_way(state, request, ends, PATHS.visits, PATHS.haste, slot)


def reroute(state: State, request: Request, focus: int, via: int) -> bool:
    """Give a lifted piece the path that `find_path` finds. False if it finds none.

    Those that are bound to it go with it.
    """
    piece, has_company = request.piece, is_bundled(state, request.piece)
    if has_company and has_been_led(state, piece):
        return True
    span, used, spare = state.now.span[piece], state.tally["arena_used"], state.tally["spare"]
    amount = gather(state, piece, request.amount, focus) if has_company else request.amount
    last = find_path(state, Request(piece, amount, request.strictness, request.shun), focus, via)
    same = span[1] - span[0] == last - used
    for step in range(last - used if same else 0):
        same &= state.arena[span[0] + step] == state.arena[used + step]
    if last >= 0 and not same:
        span[0], span[1], state.tally["arena_used"] = used, last, last
    if has_company:
        if last >= 0:
            drag(state, piece)
        part_company(state)
        state.tally["spare"] = spare
    return last >= 0


def follow(state: State, piece: int, leader: int, focus: int) -> bool:
    """A lifted piece takes the leader's path as far as that meets its own beyond row `focus`."""
    graph, arena, used = state.graph, state.arena, state.tally["arena_used"]
    are_alike = state.pieces.origin[piece] == state.pieces.origin[leader]
    are_plain = is_plain(state, piece) and is_plain(state, leader)
    if not (are_alike and are_plain) or is_bundled(state, piece):
        return False
    _, _, slot_at, seen = state.frontier
    first, stop, stamp = state.now.span[leader, 0], state.now.span[leader, 1], new_stamp(state)
    for slot in range(first, stop):
        if graph.row[arena[slot]] == focus or not has_arena_room(state):
            return False
        seen[graph.head[arena[slot]]], slot_at[graph.head[arena[slot]]] = stamp, slot
    state.tally["work"] += (stop - first) // 4
    span, at = state.now.span[piece], slot_on(state, piece, focus)
    for slot in range(span[1] - 1, at - 1 if at >= 0 else span[1], -1):
        node = graph.head[arena[slot]]
        if seen[node] == stamp:
            last = copy_arcs(
                state, slot + 1, span[1], copy_arcs(state, first, slot_at[node] + 1, used)
            )
            span[0], span[1], state.tally["arena_used"] = used, last, last
            return True
    return False


def _stretch(state: State, piece: int, focus: int) -> tuple[int, int]:
    """The slots of the path to replace: mostly some 2 to 27 arcs either side."""
    graph = state.graph
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    if state.tally["regrafted"] >= 0:
        middle = slot_on(state, piece, focus)
        return first, min(stop, middle + 1 + state.tally["regrafted"]) if middle >= 0 else stop
    reach = 2 * math.exp(2.6 * uniform(state))
    draw = uniform(state)
    if draw < PATHS.far_odds:
        reach = PATHS.far * PATHS.far_odds / draw
    if 2.3 * reach > stop - first:
        return first, stop
    middle = slot_on(state, piece, focus) if focus >= 0 else first + below(state, stop - first)
    if middle < 0:  # the row is not on the path: take the place as far from the origin
        landmark = landmark_near(state, piece, graph.tail[state.arena[first]])
        depth, middle = state.costs.distance[landmark, 0], first
        row_depth = depth[graph.head[graph.row_arcs[focus, 0]]]
        while middle < stop - 1 and depth[graph.head[state.arena[middle]]] < row_depth:
            middle += 1
    before, after = int(reach * (0.3 + uniform(state))), int(reach * (0.3 + uniform(state)))
    return max(first, middle - before), min(stop, middle + 1 + after)


def _first_arc(state: State, request: Request, begin: int, end: int) -> int:
    """Where all arcs out of `begin` are too full, the most promising one; otherwise −1.

    A search from the far end would visit every node before it paid for any of them.
    """
    graph, costs, chosen, least = state.graph, state.costs, -1, math.inf
    for slot in range(graph.out.start[begin], graph.out.start[begin + 1]):
        arc = graph.out.items[slot]
        landmark = costs.landmark[graph.head[arc]]
        penalty = penalty_on(state, request, graph.row[arc])
        state.tally["work"] += 1
        if landmark < 0 or penalty <= 0 or has_rules(state):
            return -1
        length = penalty + costs.cost[arc] + costs.distance[landmark, 0, end]
        if length < least:
            chosen, least = arc, length
    return chosen
