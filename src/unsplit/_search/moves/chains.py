"""Ejection chains, and the moves that start one.

A piece takes a path that may be too full. That pushes others off, which look for paths in turn.
Pieces that once wanted the room so freed then get to try for it.
"""

from __future__ import annotations

from unsplit._search.astar import Request
from unsplit._search.loads import energy, is_touched, is_waiting, leave_out, lift, may_leave, shift
from unsplit._search.needs import need_with
from unsplit._search.parameters import ODDS
from unsplit._search.rerouting import lax, reroute
from unsplit._search.rules import is_protected
from unsplit._search.stairs import room_in_step
from unsplit._search.state import WAITING, State
from unsplit._search.users import (
    any_piece,
    any_user,
    arc_of,
    below,
    slot_on,
    uniform,
    urgent_row,
    user_to_move,
)


def ejection_chain(state: State) -> None:
    rows, focus = state.rows, urgent_row(state)
    piece = user_to_move(state, focus) if focus >= 0 and rows.need[focus] > rows.high[focus] else -1
    if piece < 0:
        piece, focus = any_piece(state), -1
        first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
        if stop > first and uniform(state) < ODDS.shun_a_row:
            focus = state.graph.row[state.arena[first + below(state, stop - first)]]
    lift(state, piece, focus)
    lay_all(state, 0, focus, -1)


def lay_all(state: State, laid: int, shun: int, via: int) -> None:
    """Find paths for the lifted pieces from index `laid` on, and for those that they push.

    The first stays off row `shun` and goes over arc `via`; either may be −1.
    """
    tally, touched = state.tally, state.touched
    pulled, odds = 0, ODDS.first_pushes if shun < 0 and laid == 0 else ODDS.others_push
    while laid < tally["touched"]:
        piece = touched.pieces[laid]
        if not is_waiting(state, piece):
            laid += 1
            continue
        pushes = tally["touched"] < ODDS.longest_chain and not pulled and uniform(state) < odds
        strictness = lax(state) if pushes else 1.0
        request = Request(piece, state.now.amount[piece], strictness, shun)
        reroute(state, request, touched.focus[laid], via)
        if pushes or via >= 0:
            shift(state, piece, 1)
            _push_off(state, laid)
        else:
            lay_or_leave_out(state, piece)
        laid, odds, shun, via = laid + 1, ODDS.others_push, -1, -1
        is_last = laid == tally["touched"] < ODDS.lifted
        if is_last and pulled < ODDS.pulled and state.schedule.urgency < 1:
            pulled += 1
            _lift_waiting(state)


def lay_or_leave_out(state: State, piece: int) -> None:
    """Lay a lifted piece, unless it may be left out and is not worth its path."""
    before = energy(state)
    shift(state, piece, 1)
    if may_leave(state, piece) and energy(state) > before:
        shift(state, piece, -1)
        leave_out(state, piece)


def _push_off(state: State, index: int) -> None:
    """Lift others from the rows that the move's piece at this index has newly overfilled."""
    rows, touched, tally = state.rows, state.touched, state.tally
    piece, stamp = touched.pieces[index], tally["stamp"]
    for slot in range(touched.before.span[index, 0], touched.before.span[index, 1]):
        rows.mark[state.graph.row[state.arena[slot]]] = stamp
    for pushed in range(ODDS.pushed):
        worst, most = -1, 0.0
        for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
            row = state.graph.row[state.arena[slot]]
            if rows.need[row] > rows.high[row] and rows.mark[row] != stamp:
                if pushed == 0:
                    rows.waiting[row, below(state, WAITING)] = piece
                harm = float(rows.need[row] - rows.high[row]) * rows.penalty[row] * uniform(state)
                if harm > most:
                    worst, most = row, harm
        other = user_to_move(state, worst) if worst >= 0 and tally["touched"] < ODDS.lifted else -1
        if other < 0:
            return
        rows.waiting[worst, below(state, WAITING)] = other
        lift(state, other, worst)


def _lift_waiting(state: State) -> None:
    """Lift a piece that wanted a row which this move has left, and that now has room for it."""
    rows, touched, tally = state.rows, state.touched, state.tally
    chosen, freed, most = -1, -1, 0.0
    for index in range(tally["touched"]):
        first, stop = touched.before.span[index, 0], touched.before.span[index, 1]
        now = state.now.span[touched.pieces[index]]
        if first == now[0] and stop == now[1]:
            continue
        tally["work"] += (stop - first) // 3
        for slot in range(first, stop):
            row = state.graph.row[state.arena[slot]]
            piece = rows.waiting[row, (slot + tally["move"]) % WAITING]
            if piece < 0 or is_touched(state, piece):
                continue
            if need_with(state, row, piece, state.now.amount[piece]) <= rows.high[row]:
                gain = float(state.now.amount[piece]) * uniform(state) * rows.least_penalty[row]
                if gain > most and slot_on(state, piece, row) < 0:
                    chosen, freed, most = piece, row, gain
    if chosen >= 0:
        lift(state, chosen, freed)


def detour(state: State) -> None:
    """A piece is led over a row that is short of load."""
    rows, row = state.rows, urgent_row(state)
    if row >= 0 and rows.need[row] < rows.low[row] and state.graph.row_arcs[row, 0] >= 0:
        via = arc_of(state, row)
        lift(state, _piece_beyond(state, via), row)
        lay_all(state, 0, -1, via)


def _piece_beyond(state: State, arc: int) -> int:
    """A piece that reaches the arc's head, or a node after it, by another way."""
    graph, node = state.graph, state.graph.head[arc]
    for _ in range(ODDS.longest_walk):
        state.tally["work"] += 1
        entry, entries = -1, 0
        for other in range(graph.in_start[node], graph.in_start[node + 1]):
            if other != arc and state.users.length[other]:
                entries += state.users.length[other]
                entry = other if below(state, entries) < state.users.length[other] else entry
        first, stop = graph.out.start[node], graph.out.start[node + 1]
        if entry >= 0 and (first == stop or uniform(state) < 0.7):
            return any_user(state, entry)
        if first == stop:
            break
        arc = graph.out.items[first + below(state, stop - first)]
        node = graph.head[arc]
    return any_piece(state)


def reshare(state: State) -> None:
    """Of two pieces of a demand, one takes all that a new path has room for, and one the rest."""
    amount, siblings = state.now.amount, state.pieces.siblings
    focus = urgent_row(state)
    sibling = user_to_move(state, focus) if focus >= 0 else -1
    if sibling < 0:
        sibling, focus = any_piece(state), -1
    if is_protected(state, sibling):  # it stays whole
        return
    piece = sibling - sibling % siblings + (sibling + 1 + below(state, siblings - 1)) % siblings
    if below(state, 2):
        piece, sibling = sibling, piece
    lift(state, piece, focus)
    lift(state, sibling, -1)
    both = room = amount[piece] + amount[sibling]
    wanted = amount[piece] if amount[piece] else both >> (1 + below(state, 4))
    reroute(state, Request(piece, wanted, 1.0, -1), focus, -1)
    for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
        row = state.graph.row[state.arena[slot]]
        room = min(room, max(room_in_step(state, row), 0))
    amount[piece], amount[sibling] = room, both - room
    shift(state, piece, 1)
    lay_all(state, 1, -1, -1)
