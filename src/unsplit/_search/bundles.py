"""In a kernel: the rules between demands. A bundle is moved as one.

Before a piece's path is searched for, its *company* is lifted too: those that must go the same way.
The search has their joint amount, and mostly keeps to the tree of the others. Then all that no
longer agree are *dragged* to the new path.
"""

from __future__ import annotations

import math
from typing import Any

from unsplit._search.loads import (
    copy_arcs,
    end_of_route,
    has_arena_room,
    is_touched,
    may_leave,
    set_route,
    shift,
    touch,
)
from unsplit._search.parameters import BUNDLES
from unsplit._search.rules import ban_links, is_limited, is_plain, used_up
from unsplit._search.state import State
from unsplit._search.users import below, slot_on, uniform


def has_been_led(state: State, piece: int) -> bool:
    """It has had its path in this move, in the company of another."""
    return bool(state.company.led[piece] == state.tally["move"] and _is_served(state, piece))


def gather(state: State, piece: int, amount: Any, focus: int) -> Any:
    """Lift the company of a lifted piece. Returns the amount that goes its way."""
    bundles, company, mates, rivals = (
        state.bundles,
        state.company,
        state.bundles.mates,
        state.bundles.rivals,
    )
    for place in range(mates.start[piece], mates.stop[piece]):
        mate = mates.arcs[place]
        if mate != piece and _is_served(state, mate):
            _join(state, mate, state.now.span[mate, 0])
            if bundles.shares_rows or bundles.is_reversed[mate] == bundles.is_reversed[piece]:
                amount = amount + state.now.amount[mate]
            else:
                company.against[0] += state.now.amount[mate]
    if bundles.kin.stop[piece] - bundles.kin.start[piece] > 1 and is_plain(state, piece):
        amount = amount + _gather_kin(state, piece, focus)
    if rivals.stop[piece] > rivals.start[piece] and uniform(state) >= BUNDLES.pushing_odds:
        for place in range(rivals.start[piece], rivals.stop[piece]):
            first, middle = _route(state, rivals.arcs[place])
            ban_links(state, first, middle)
    return amount


def part_company(state: State) -> None:
    """Lay those that `gather` has lifted, and end what it has barred."""
    company, tally = state.company, state.tally
    for place in range(tally["company"]):
        shift(state, company.pieces[place], 1)
    tally["company"], tally["fork"], company.against[0] = 0, -1, 0
    company.left[0] = company.left[1] = math.inf
    tally["tree"] += 1
    tally["ban"] += 1


def drag(state: State, piece: int) -> None:
    """Those of its tree take its way from where they meet it, and its mates take its links."""
    bundles, mates = state.bundles, state.bundles.mates
    state.tally["drags"] += 1
    if bundles.kin.stop[piece] - bundles.kin.start[piece] > 1:
        _drag_kin(state, piece)
    for place in range(mates.start[piece], mates.stop[piece]):
        mate = mates.arcs[place]
        if not _are_together(state, piece, mate) and has_arena_room(state):
            _drag_mate(state, piece, mate)


def agrees(state: State, piece: int) -> bool:
    """With all that it is bound to."""
    mates = state.bundles.mates
    for place in range(mates.start[piece], mates.stop[piece]):
        if not _are_together(state, piece, mates.arcs[place]):
            return False
    return _is_a_tree(state, piece) and rival_in_the_way(state, piece) < 0


def rival_in_the_way(state: State, piece: int) -> int:
    """One whose route can fail together with this piece's, or −1."""
    rivals, found = state.bundles.rivals, -1
    if rivals.start[piece] == rivals.stop[piece]:
        return found
    first, middle = _route(state, piece)
    ban_links(state, first, middle)
    for place in range(rivals.start[piece], rivals.stop[piece]):
        first, middle = _route(state, rivals.arcs[place])
        for slot in range(first, middle):
            if state.bans.arc[state.arena[slot]] == state.tally["ban"]:
                found = rivals.arcs[place]
    state.tally["ban"] += 1
    return int(found)


def _is_served(state: State, piece: int) -> bool:
    return bool(state.now.span[piece, 0] < state.now.span[piece, 1])


def _route(state: State, piece: int) -> tuple[int, int]:
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    return first, end_of_route(state, piece, first, stop) if state.rules.protect[piece] else stop


def _join(state: State, other: int, fork: int) -> None:
    """It goes with the piece in hand from this slot of its own on."""
    company, tally = state.company, state.tally
    if not company.is_lifted[other]:
        shift(state, other, -1)
        company.pieces[tally["company"]] = other
        tally["company"] += 1
    company.led[other], tally["spare"] = tally["move"], math.inf
    if may_leave(state, other) and uniform(state) < BUNDLES.late_odds:
        return
    for kind in range(2 if is_limited(state, other) else 0):
        spent = used_up(state, kind, state.now.span[other, 0], fork)
        company.left[kind] = min(company.left[kind], state.rules.most[kind, other] - spent)


def _gather_kin(state: State, piece: int, focus: int) -> Any:
    """Choose a node of its route to fork at. Returns the amount of the others that pass it."""
    kin, company, tally, tail = state.bundles.kin, state.company, state.tally, state.graph.tail
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    fork = slot_on(state, piece, focus) if focus >= 0 else -1
    if fork < 0 or below(state, 2):
        fork = first + below(state, (stop if fork < 0 else fork + 1) - first)
    tally["fork"], amount = fork, 0 * state.now.amount[piece]
    node = tail[state.arena[fork]] if fork < stop else state.pieces.origin[piece]
    keeps_to_tree = uniform(state) >= BUNDLES.rewriting_odds
    for place in range(kin.start[piece], kin.stop[piece]):
        other, passes = kin.arcs[place], -1
        first, middle = _route(state, other)
        for slot in range(first, middle):
            passes = slot if tail[state.arena[slot]] == node else passes
        if other != piece and passes >= 0 and node != state.bundles.root:
            _join(state, other, passes)
            amount += state.now.amount[other]
        elif keeps_to_tree and not company.is_lifted[other]:
            for slot in range(first, middle):
                arc = state.arena[slot]
                if tail[arc] != state.bundles.root:
                    company.marked[tail[arc]], company.onward[tail[arc]] = tally["tree"], arc
        tally["work"] += (2 + middle - first) // 4
    return amount


def _drag_kin(state: State, piece: int) -> None:
    kin, company, tally, tail = state.bundles.kin, state.company, state.tally, state.graph.tail
    begin, end = _route(state, piece)
    tally["tree"] += 1
    for slot in range(begin, end):
        node = tail[state.arena[slot]]
        if node != state.bundles.root:
            company.marked[node], company.onward[node] = tally["tree"], slot
    for place in range(kin.start[piece], kin.stop[piece]):
        other = kin.arcs[place]
        first, middle = _route(state, other)
        meets = _meeting_slot(state, first, middle)
        tally["work"] += (2 + middle - first) // 4
        if meets == middle or not has_arena_room(state):
            continue
        onward = company.onward[tail[state.arena[meets]]]
        if not _are_equal(state, (meets, middle), (onward, end), False):
            last = copy_arcs(
                state, onward, end, copy_arcs(state, first, meets, tally["arena_used"])
            )
            _move(state, other, copy_arcs(state, middle, state.now.span[other, 1], last))
    tally["tree"] += 1


def _meeting_slot(state: State, first: int, stop: int) -> int:
    """The first whose arc leaves a marked node, or `stop`."""
    for slot in range(first, stop):
        if state.company.marked[state.graph.tail[state.arena[slot]]] == state.tally["tree"]:
            return slot
    return stop


def _drag_mate(state: State, piece: int, mate: int) -> None:
    """It keeps its own backup if the piece has none."""
    is_turned = state.bundles.is_reversed[piece] != state.bundles.is_reversed[mate]
    (first, middle), stop = _route(state, piece), state.now.span[piece, 1]
    last = _copy_links(state, first, middle, is_turned, state.tally["arena_used"])
    if last >= 0 and state.rules.protect[mate] and middle < stop:
        last = _copy_links(state, middle, stop, is_turned, last)
    elif last >= 0:
        last = copy_arcs(state, _route(state, mate)[1], state.now.span[mate, 1], last)
    if last >= 0:
        _move(state, mate, last)


def _copy_links(state: State, first: int, stop: int, is_turned: bool, to: int) -> int:
    """Returns the slot after the copy, or −1 if a link has no other direction."""
    for step in range(stop - first):
        arc = state.arena[first + step]
        if is_turned:
            arc = state.bundles.mirror[state.arena[stop - 1 - step]]
        if arc < 0:
            return -1
        state.arena[to + step] = arc
    return to + stop - first


def _move(state: State, other: int, last: int) -> None:
    """To the path at the arena's free end. One that is late there is left out, if it may be."""
    first, span = state.tally["arena_used"], state.now.span[other]
    state.tally["arena_used"], is_late = last, False
    for kind in range(2 if is_limited(state, other) and may_leave(state, other) else 0):
        middle = end_of_route(state, other, first, last)
        is_late |= used_up(state, kind, first, middle) > state.rules.most[kind, other]
    if not is_touched(state, other):
        touch(state, other, -1)
    if state.company.is_lifted[other]:
        span[0], span[1] = first, first if is_late else last
    else:
        set_route(state, other, first, first if is_late else last, state.now.amount[other])


def _are_together(state: State, piece: int, mate: int) -> bool:
    if piece == mate or not (_is_served(state, piece) and _is_served(state, mate)):
        return True
    is_turned = state.bundles.is_reversed[piece] != state.bundles.is_reversed[mate]
    one, other = _route(state, piece), _route(state, mate)
    if not _are_equal(state, one, other, is_turned):
        return False
    one, other = (one[1], state.now.span[piece, 1]), (other[1], state.now.span[mate, 1])
    return one[0] == one[1] or other[0] == other[1] or _are_equal(state, one, other, is_turned)


def _are_equal(state: State, one: tuple[int, int], other: tuple[int, int], is_turned: bool) -> bool:
    """The ways in these slots."""
    arena = state.arena
    if one[1] - one[0] != other[1] - other[0]:
        return False
    for step in range(one[1] - one[0]):
        arc = state.bundles.mirror[arena[one[1] - 1 - step]] if is_turned else arena[one[0] + step]
        if arc != arena[other[0] + step]:
            return False
    return True


def _is_a_tree(state: State, piece: int) -> bool:
    kin, company, tally, tail = state.bundles.kin, state.company, state.tally, state.graph.tail
    terminal, is_tree = state.pieces.terminal[piece], True
    if kin.stop[piece] - kin.start[piece] < 2 or company.checked[terminal] == tally["drags"]:
        return True
    for place in range(kin.start[piece], kin.stop[piece]):
        first, middle = _route(state, kin.arcs[place])
        for slot in range(first, middle):
            arc = state.arena[slot]
            if company.marked[tail[arc]] == tally["tree"] and tail[arc] != state.bundles.root:
                is_tree &= company.onward[tail[arc]] == arc
            company.marked[tail[arc]], company.onward[tail[arc]] = tally["tree"], arc
        tally["work"] += (2 + middle - first) // 4
    tally["tree"] += 1
    company.checked[terminal] = tally["drags"] if is_tree else -1
    return bool(is_tree)
