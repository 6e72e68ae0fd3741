"""Lifting and laying pieces, with the loads, the cost and the penalties kept up to date."""

from __future__ import annotations

import math
from typing import Any

from unsplit._search.needs import add, count_again, has_states, violation_of
from unsplit._search.parameters import ANNEALING
from unsplit._search.sharing import keep_survived, shares, shift_leg, take_in_hand
from unsplit._search.stairs import buy, buys
from unsplit._search.state import State, include


def too_wide(amount: Any, high: Any, step: float) -> float:
    """Extra violation for a piece that is wider than the row: moving others cannot mend that."""
    return ANNEALING.hopeless * (float(amount - high) + step) if amount > high and step > 0 else 0.0


def energy(state: State) -> float:
    """What a move should lower, less the penalties as they stood before it."""
    tally = state.tally
    return float(tally["cost"] + tally["worth"] * tally["unserved"] + tally["delta"])


def paying_share(state: State, piece: int) -> float:
    paying = state.pieces.paying
    return float(paying[piece]) if has_states(state) and len(paying) else 1.0


def copy_arcs(state: State, first: int, stop: int, to: int) -> int:
    """Returns the slot after the copy."""
    arena = state.arena
    for slot in range(first, stop):
        arena[to + slot - first] = arena[slot]
    return to + stop - first


def has_arena_room(state: State) -> bool:
    """For one more search."""
    return bool(state.tally["arena_used"] + 3 * len(state.frontier.seen) <= len(state.arena))


def end_of_route(state: State, piece: int, first: int, stop: int) -> int:
    """The slot at which the backup begins; `stop` if there is none."""
    for slot in range(first, stop):
        if state.graph.head[state.arena[slot]] == state.pieces.terminal[piece]:
            return slot + 1
    return stop


def add_load(state: State, piece: int, first: int, stop: int, amount: Any, sign: int) -> None:
    """Put an amount of a piece on the arcs in these slots (+1), or take it off (−1).

    Where backups are shared, they must be its whole path.
    """
    rows, tally, step = state.rows, state.tally, state.step
    change = amount if sign > 0 else -amount
    cost, penalty, excess, sloped, middle = 0.0, 0.0, 0.0, 0.0, stop
    if shares(state):
        middle = end_of_route(state, piece, first, stop)
        take_in_hand(state, piece, first, middle)
    for slot in range(first, stop):
        arc = state.arena[slot]
        row = state.graph.row[arc]
        old, high, before = rows.need[row], rows.high[row], violation_of(state, row)
        if shares(state):
            if slot == middle:
                keep_survived(state, piece, middle, stop)
            cost += state.costs.cost[arc] if slot < middle else 0.0
            sloped += state.costs.price[arc] * shift_leg(state, row, piece, sign, slot >= middle)
            count_again(state, row)
        else:
            cost += state.costs.cost[arc]
            add(state, row, piece, change)
        new, after = rows.need[row], violation_of(state, row)
        if before != after or before > 0:
            penalty += rows.penalty[row] * (after - before + sign * too_wide(amount, high, step))
            excess += float(max(new - high, 0) - max(old - high, 0))
            include(rows.violated, row, after > 0)
    tally["cost"] += cost * change * paying_share(state, piece)
    tally["delta"] += penalty
    tally["excess"] += excess
    tally["work"] += 1 + (stop - first) // 3
    if shares(state):  # the slope is paid on the rise of each need, and not on the amount
        tally["hits"], change = 0, 0 * change
        tally["delta"] += tally["blend"] * sloped
    if buys(state):
        buy(state, first, stop, change)


def shift(state: State, piece: int, sign: int) -> None:
    """Lay the piece on its path (+1), or take it off (−1)."""
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    add_load(state, piece, first, stop, state.now.amount[piece], sign)
    if stop > first:
        _count_left_out(state, piece, -sign)
    if has_bundles(state):
        state.company.is_lifted[piece] = sign < 0


def has_bundles(state: State) -> bool:
    return len(state.bundles.binds) > 0


def is_bundled(state: State, piece: int) -> bool:
    return bool(has_bundles(state) and state.bundles.binds[piece])


def is_waiting(state: State, piece: int) -> bool:
    """For a touched piece whose turn has not come. One that another has dragged along is laid."""
    return bool(not has_bundles(state) or state.company.is_lifted[piece])


def may_leave(state: State, piece: int) -> bool:
    """Whether the piece may be left out in this cooling."""
    penalty = state.pieces.penalty
    is_optional = len(penalty) > 0 and penalty[piece] < math.inf
    return bool(is_optional and (state.schedule.may_shed or len(state.pieces.value) == 0))


def worth_of(state: State, piece: int) -> float:
    """What leaving it out adds to the energy, if any may be left out."""
    value = state.pieces.value[piece] if len(state.pieces.value) else 0.0
    return float(state.tally["worth"] * value + state.pieces.penalty[piece])


def _count_left_out(state: State, piece: int, change: int) -> None:
    if len(state.pieces.value):
        state.tally["unserved"] += change * state.pieces.value[piece]
    if len(state.pieces.penalty) and state.pieces.penalty[piece] < math.inf:
        state.tally["cost"] += change * state.pieces.penalty[piece]


def is_touched(state: State, piece: int) -> bool:
    """Whether this move has had the piece already."""
    return bool(state.touched.last[piece] == state.tally["move"])


def touch(state: State, piece: int, focus: int) -> None:
    """Remember a piece's route, as this move will change it for the sake of a row."""
    touched, index = state.touched, state.tally["touched"]
    state.tally["touched"] = index + 1
    touched.pieces[index], touched.focus[index] = piece, focus
    touched.last[piece] = state.tally["move"]
    touched.before.span[index, 0] = state.now.span[piece, 0]
    touched.before.span[index, 1] = state.now.span[piece, 1]
    touched.before.amount[index] = state.now.amount[piece]


def lift(state: State, piece: int, focus: int) -> None:
    touch(state, piece, focus)
    shift(state, piece, -1)


def leave_out(state: State, piece: int) -> None:
    """A lifted piece gets the empty path."""
    state.now.span[piece, 1] = state.now.span[piece, 0]
    if has_bundles(state):
        state.company.is_lifted[piece] = False


def common_ends(
    state: State, first: int, stop: int, other: int, other_stop: int
) -> tuple[int, int]:
    """How many arcs two paths share at their starts, and how many more at their ends."""
    arena, most = state.arena, min(stop - first, other_stop - other)
    lead = trail = 0
    while lead < most and arena[first + lead] == arena[other + lead]:
        lead += 1
    while lead + trail < most and arena[stop - 1 - trail] == arena[other_stop - 1 - trail]:
        trail += 1
    state.tally["work"] += most // 32
    return lead, trail


def set_route(state: State, piece: int, first: int, stop: int, amount: Any) -> None:
    """Move a piece that is laid to the path in these slots; an empty one leaves it out."""
    now = state.now
    old, old_stop, lead, trail = now.span[piece, 0], now.span[piece, 1], 0, 0
    if amount == now.amount[piece] and not shares(state):
        lead, trail = common_ends(state, first, stop, old, old_stop)
    add_load(state, piece, old + lead, old_stop - trail, now.amount[piece], -1)
    add_load(state, piece, first + lead, stop - trail, amount, 1)
    _count_left_out(state, piece, int(first == stop) - int(old == old_stop))
    now.span[piece, 0], now.span[piece, 1], now.amount[piece] = first, stop, amount


def is_changed(state: State, index: int) -> bool:
    """Whether the piece that this move touched at this index has another route now."""
    before, piece = state.touched.before, state.touched.pieces[index]
    moved = state.now.span[piece, 0] != before.span[index, 0]
    moved |= state.now.span[piece, 1] != before.span[index, 1]
    return bool(moved or state.now.amount[piece] != before.amount[index])


def undo(state: State) -> None:
    before = state.touched.before
    for index in range(state.tally["touched"]):
        if is_changed(state, index):
            first, stop = before.span[index, 0], before.span[index, 1]
            set_route(state, state.touched.pieces[index], first, stop, before.amount[index])
