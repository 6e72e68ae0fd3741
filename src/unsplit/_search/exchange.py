"""Sharing out anew a few of the pieces on two ways between the same nodes.

The energy depends only on the net amount that changes ways, so the best of thousands of
exchanges is a subset sum, found by meeting in the middle. That closes gaps far smaller than any
one piece. With several states there is no one net amount, so all subsets of fewer pieces are tried.
"""

from __future__ import annotations

import math
from typing import Any

from unsplit._search.loads import has_arena_room, paying_share, set_route, touch
from unsplit._search.needs import has_states, violation
from unsplit._search.rerouting import new_stamp
from unsplit._search.rules import may_switch
from unsplit._search.stairs import added_cost, buys, room_in_step
from unsplit._search.state import State
from unsplit._search.users import below, slot_on, uniform
from unsplit._search.ways import Ways

MOST_AMOUNTS = 16
ROOM = 1 << (MOST_AMOUNTS // 2)
MOST_SIZES, MOST_CELLS = 10, 48
"""With several states: the pieces in an exchange, and the cells that are watched."""


def most_on_a_way(state: State) -> int:
    return MOST_SIZES // 2 if has_states(state) else MOST_AMOUNTS // 2


def exchange(state: State, ways: Ways) -> None:
    if not ways.stop:
        return
    most = 1 + below(state, min(most_on_a_way(state), MOST_AMOUNTS // 2 - 1))
    turned = Ways(ways.other, ways.other_stop, ways.first, ways.stop)
    count = draw_users(state, ways, 0, most, 1)
    count = draw_users(state, turned, count, count + most, -1)
    mask = best_exchange(state, ways, count, state.tally["tolerance"])
    for item in range(count):
        if mask >> item & 1 and has_arena_room(state):
            switch(
                state,
                state.subsets.pieces[item],
                ways if state.subsets.amounts[item] > 0 else turned,
            )


def draw_users(state: State, ways: Ways, count: int, most: int, sign: int) -> int:
    """Add pieces that follow the first way and may take the other, up to `most` in all."""
    first, stop = ways.first, ways.stop
    users, arena, arc = state.users, state.arena, state.arena[first]
    for slot in range(first + 1, stop):
        arc = arena[slot] if users.length[arena[slot]] < users.length[arc] else arc
    listed = users.pool[users.start[arc] : users.start[arc] + users.length[arc]]
    for place in range(min(len(listed), 3 * (most - count))):
        drawn = place + below(state, len(listed) - place)
        piece = listed[drawn]
        listed[drawn], listed[place] = listed[place], piece
        amount = state.now.amount[piece]
        follows = amount > 0 and _entry(state, piece, first, stop) >= 0
        if follows and may_switch(state, piece, (first, stop), (ways.other, ways.other_stop)):
            state.subsets.pieces[count], state.subsets.amounts[count] = piece, amount * sign
            state.subsets.weights[count] = 0.0
            count += 1
            if count == most:
                break
    return count


def _entry(state: State, piece: int, first: int, stop: int) -> int:
    """The slot of the piece's path from which it follows the way in these slots, or −1."""
    arena, entry = state.arena, slot_on(state, piece, state.graph.row[state.arena[first]])
    if entry < 0 or entry + stop - first > state.now.span[piece, 1]:
        return -1
    for step in range(stop - first):
        if arena[entry + step] != arena[first + step]:
            return -1
    return entry


def best_exchange(state: State, ways: Ways, count: int, lowest: float) -> int:
    """The pieces that should change ways, as a mask; 0 if no exchange would be accepted."""
    if count == 0:
        return 0
    if has_states(state):
        return _best_of_all(state, ways, min(count, MOST_SIZES), lowest)
    least, most = _fitting_change(state, ways.other, ways.other_stop)
    other_least, other_most = _fitting_change(state, ways.first, ways.stop)
    sort_sums(state, count)
    chosen = 0
    turn = below(state, 4)
    for candidate in range(4):  # just either side of where one way or the other is full
        kind = (candidate + turn) % 4
        target = max(least, -other_most) if kind < 2 else min(most, -other_least)
        mask = nearest_subset(state, count, target, 1 if kind % 2 else -1)
        if mask:
            net = sum_of(state, count, mask)
            rise = _rise(state, ways.first, ways.stop, -net) + _rise(
                state, ways.other, ways.other_stop, net
            )
            if rise < lowest:
                chosen, lowest = mask, rise
    return chosen


def _best_of_all(state: State, ways: Ways, count: int, lowest: float) -> int:
    """Each subset differs from the one before in one piece: a Gray code."""
    subsets, step = state.subsets, state.step
    cells, saved = _watch(state, ways.first, ways.stop, count, -1, 0)
    cells, spent = _watch(state, ways.other, ways.other_stop, count, 1, cells)
    excess, penalty, before = subsets.cells[0], subsets.cells[1], 0.0
    for cell in range(cells):
        before += penalty[cell] * (excess[cell] + step if excess[cell] > 0 else 0.0)
    chosen, mask, linear, least = 0, 0, 0.0, math.inf
    for number in range(1, 1 << count):
        item = 0
        while not number >> item & 1:
            item += 1
        mask ^= 1 << item
        sign, change = 1.0 if mask >> item & 1 else -1.0, subsets.changes[item]
        paid = subsets.amounts[item] * paying_share(state, subsets.pieces[item])
        linear += sign * (spent - saved) * paid
        rise = linear - before
        for cell in range(cells):
            excess[cell] += sign * change[cell]
            rise += penalty[cell] * (excess[cell] + step if excess[cell] > 0 else 0.0)
        if rise < least:
            chosen, least = mask, rise
    state.tally["work"] += 1 + (cells + 4 << count) // 32
    return chosen if least < lowest else 0


def _watch(
    state: State, first: int, stop: int, count: int, sign: int, cells: int
) -> tuple[int, float]:
    """Add the way's cells that an exchange could overfill. Returns their number, and its cost.

    With a `sign` of 1, the pieces of positive amounts would enter it.
    """
    subsets, loads, cost = state.subsets, state.loads, 0.0
    for slot in range(first, stop):
        row = state.graph.row[state.arena[slot]]
        cost += state.costs.cost[state.arena[slot]]
        for own in range(len(loads.trial)):
            excess = most = loads.load[row, own] - loads.high[row, own]
            for item in range(count if cells < MOST_CELLS else 0):
                size = loads.size[subsets.pieces[item], own]
                change = size if sign * subsets.amounts[item] > 0 else -size
                subsets.changes[item, cells], most = change, most + max(change, 0.0)
            if most > 0 and cells < MOST_CELLS:
                subsets.cells[0, cells] = excess
                subsets.cells[1, cells] = state.rows.penalty[row] * loads.emphasis[row, own]
                cells += 1
    state.tally["work"] += (stop - first) * len(loads.trial) * count // 32
    return cells, cost


def _fitting_change(state: State, first: int, stop: int) -> tuple[Any, Any]:
    """The least and the most to add to a way for all its rows to be in their windows."""
    rows, row = state.rows, state.graph.row[state.arena[first]]
    least, most = rows.low[row] - rows.need[row], room_in_step(state, row)
    for slot in range(first + 1, stop):
        row = state.graph.row[state.arena[slot]]
        least, most = (
            max(least, rows.low[row] - rows.need[row]),
            min(most, room_in_step(state, row)),
        )
    return least, most


def _rise(state: State, first: int, stop: int, change: Any) -> float:
    """In the energy, if this much were added to a way."""
    rows, step, rise = state.rows, state.step, 0.0
    for slot in range(first, stop):
        row = state.graph.row[state.arena[slot]]
        need, low, high = rows.need[row], rows.low[row], rows.high[row]
        more = violation(need + change, low, high, step) - violation(need, low, high, step)
        rise += state.costs.cost[state.arena[slot]] * change + rows.penalty[row] * more
        if buys(state):
            rise += state.tally["blend"] * state.costs.price[state.arena[slot]] * change
            rise += added_cost(state, row, float(need + change))
    state.tally["work"] += (stop - first) // 6
    return rise


def switch(state: State, piece: int, ways: Ways) -> None:
    """Move a piece from the first way to the other. A loop that this closes is cut out."""
    graph, arena, span = state.graph, state.arena, state.now.span[piece]
    _, _, slot_at, seen = state.frontier
    entry, stamp = _entry(state, piece, ways.first, ways.stop), new_stamp(state)
    begin = last = state.tally["arena_used"]
    for part in range(3):
        first = (
            span[0] if part == 0 else ways.other if part == 1 else entry + ways.stop - ways.first
        )
        for slot in range(first, entry if part == 0 else ways.other_stop if part == 1 else span[1]):
            tail, head = graph.tail[arena[slot]], graph.head[arena[slot]]
            arena[last], seen[tail], slot_at[tail] = arena[slot], stamp, last
            last += 1
            if (
                seen[head] == stamp
                and slot_at[head] < last
                and graph.tail[arena[slot_at[head]]] == head
            ):
                last = slot_at[head]
    state.tally["arena_used"] = last
    state.tally["work"] += 2 + (last - begin) // 8
    touch(state, piece, -1)
    set_route(state, piece, begin, last, state.now.amount[piece])


def sort_sums(state: State, count: int) -> None:
    """List the sums of each half of the first `count` amounts, in rising order."""
    amounts, sums, masks = state.subsets.amounts, state.subsets.sums, state.subsets.masks
    for half in range(2):
        size, sums[half, 0], masks[half, 0] = 1, 0, 0
        for item in range(half, count, 2):
            # Merge the sums with and without it, from the top, so that they can stay in place.
            for place in range(size):
                sums[2, place], masks[2, place] = (
                    sums[half, place] + amounts[item],
                    masks[half, place],
                )
            without = within = size - 1
            for place in range(2 * size - 1, -1, -1):
                if within < 0 or (without >= 0 and sums[half, without] > sums[2, within]):
                    sums[half, place], masks[half, place] = (
                        sums[half, without],
                        masks[half, without],
                    )
                    without -= 1
                else:
                    sums[half, place], masks[half, place] = (
                        sums[2, within],
                        masks[2, within] | 1 << item,
                    )
                    within -= 1
            size *= 2
        state.tally["work"] += size // 4


def nearest_subset(state: State, count: int, target: Any, side: int) -> int:
    """The mask of a subset, not empty, whose sum is the nearest at the target or on this side.

    `side` is 1 for above and −1 for below. Ties are broken at random. 0 if there is none.
    """
    sums, masks = state.subsets.sums, state.subsets.masks
    lefts, rights = 1 << (count + 1) // 2, 1 << count // 2
    left, right = (0, rights - 1) if side > 0 else (lefts - 1, 0)
    chosen, least, lightest = 0, target, 0.0
    while 0 <= left < lefts and 0 <= right < rights:
        beyond = (sums[0, left] + sums[1, right] - target) * side
        if beyond < 0:
            left += side
            continue
        mask = masks[0, left] | masks[1, right]
        if mask and (chosen == 0 or beyond <= least):
            weight = 1e-30 * uniform(state)
            for item in range(count):
                weight += state.subsets.weights[item] * (mask >> item & 1)
            if chosen == 0 or beyond < least or weight < lightest:
                chosen, least, lightest = mask, beyond, weight
        right -= side
    state.tally["work"] += 1 + (lefts + rights) // 8
    return chosen


def sum_of(state: State, count: int, mask: int) -> Any:
    amounts = state.subsets.amounts
    net = amounts[0] - amounts[0]
    for item in range(count):
        if mask >> item & 1:
            net += amounts[item]
    return net
