"""The moves of a design. A step of cost is saved or earned only if many pieces move together.

Each lifts some pieces and lays them again, roughly the largest first, each where it adds least. It
gives up as soon as the rest could not bring the energy back within the tolerance.
"""

from __future__ import annotations

import math

from unsplit._graph.adjacency import pop, push
from unsplit._search.astar import Request, least_length
from unsplit._search.loads import energy, is_touched, leave_out, may_leave, shift, touch, worth_of
from unsplit._search.moves.chains import lay_or_leave_out
from unsplit._search.needs import heaviest_state, height_with
from unsplit._search.parameters import DESIGN, SHARING
from unsplit._search.rerouting import follow, reroute
from unsplit._search.rules import is_fixed
from unsplit._search.sharing import bears_on, shares
from unsplit._search.stairs import BELOW, NEXT_ROOM, ROOM, is_on_link, link_height
from unsplit._search.state import State
from unsplit._search.users import (
    any_user,
    arc_of,
    below,
    few,
    slot_on,
    uniform,
    urgent_row,
    user_of_row,
)


def reinsertion(state: State) -> None:
    """A piece, and a few that share its arcs."""
    ceiling, row = _ceiling(state), urgent_row(state)
    piece = any_user(state, arc_of(state, row)) if row >= 0 else -1
    piece = piece if piece >= 0 else below(state, len(state.pieces.size))
    lifted = _lift(state, piece, 0)
    for _ in range(below(state, DESIGN.reinserted)):
        lifted = _lift(state, user_of_row(state, _row_of(state, piece)), lifted)
    _lay(state, lifted, -1, ceiling)


def bumping(state: State) -> None:
    """A piece takes a path with room for only a part of it, and others make room for the rest."""
    ceiling, piece, rows = _ceiling(state), below(state, len(state.pieces.size)), state.rows
    amount, lifted = state.now.amount[piece], 0
    if not _lift(state, piece, 0):
        return
    part = min(amount, 1 + int(amount * uniform(state) * uniform(state)))
    reroute(state, Request(piece, part, 1.0, -1), -1, -1)
    for slot in range(state.now.span[piece, 0], state.now.span[piece, 1]):
        row = state.graph.row[state.arena[slot]]
        room = state.treads[row, ROOM]
        for _ in range(DESIGN.bumped):
            if rows.height[row] > 0 and height_with(state, row, piece, amount) > room:
                lifted = _lift(state, any_user(state, arc_of(state, row)), lifted)
    shift(state, piece, 1)
    _lay(state, lifted, -1, ceiling)


def drop(state: State) -> None:
    """A row goes down a step, or is emptied."""
    row = _used_row(state)
    if row >= 0:
        _drop(state, row, _ceiling(state))


def swap(state: State) -> None:
    """The same, while a row that might take its place offers its next step free."""
    graph, row = state.graph, _used_row(state)
    if row < 0:
        return
    arc = arc_of(state, row)
    for _ in range(DESIGN.draws):
        other = _neighbour(state, arc) if below(state, 2) else _rival(state, arc)
        if not is_on_link(state, row, graph.row[other]) and _offer(state, graph.row[other]):
            break
    _drop(state, row, _ceiling(state))


def opening(state: State) -> None:
    """A row offers its next step free to the pieces at its ends. One that they leave drops."""
    graph, tally, ceiling = state.graph, state.tally, _ceiling(state)
    arc = _arc_for_sale(state)
    for _ in range(DESIGN.draws):
        if _offer(state, graph.row[arc]):
            break
        arc = _arc_for_sale(state)
    row = tally["offered"]
    if row >= 0:
        _fill(state, arc)
        opposite = state.stairs.opposite[row]
        if opposite != row and graph.row_arcs[opposite, 0] >= 0:
            _fill(state, graph.row_arcs[opposite, 0])
    left = _most_deserted(state) if energy(state) > ceiling or _has_too_many_sites(state) else -1
    if left >= 0:
        _drop(state, left, ceiling)


def _has_too_many_sites(state: State) -> bool:
    return bool(state.tally["sites"] > state.costs.most_sites)


def _fill(state: State, arc: int) -> None:
    """The pieces that might gain by the arc try it, while the step that is offered has room."""
    tally, queue, row = state.tally, state.queue, state.graph.row[arc]
    waiting, misses = _attracted(state, arc), 0
    while waiting and misses <= DESIGN.misses:
        piece, height = queue.items[0], state.rows.height[row]
        waiting, amount = pop(queue, waiting), state.now.amount[piece]
        has_room = height_with(state, row, piece, amount) <= tally["offered_to"]
        if has_room and not is_touched(state, piece):
            touch(state, piece, -1)
            shift(state, piece, -1)
            _relay(state, piece, row, state.left_out.place[piece] >= 0)
        misses += int(state.rows.height[row] <= height)


def _ceiling(state: State) -> float:
    return float(energy(state) + state.tally["tolerance"])


def _row_of(state: State, piece: int) -> int:
    """One on its path; −1 if it is left out."""
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    if first == stop:
        return -1
    return int(state.graph.row[state.arena[first + below(state, stop - first)]])


def _used_row(state: State) -> int:
    """Mostly any one alike, and else the busier more often."""
    for _ in range(0 if uniform(state) < DESIGN.busy_odds else 4 * DESIGN.draws):
        row = state.graph.row[_arc_for_sale(state)]
        if state.rows.height[row] > 0:
            return int(row)
    return _row_of(state, below(state, len(state.pieces.size)))


def _arc_for_sale(state: State) -> int:
    return int(state.graph.for_sale[below(state, len(state.graph.for_sale))])


def _neighbour(state: State, arc: int) -> int:
    """An arc with an end in common."""
    graph = state.graph
    if below(state, 2):
        return _arc_into(state, graph.head[arc], 1)
    first, stop = graph.out.start[graph.tail[arc]], graph.out.start[graph.tail[arc] + 1]
    return int(graph.out.items[first + below(state, stop - first)])


def _rival(state: State, arc: int) -> int:
    """An arc from which a cheap one leads to where a piece goes on from this arc."""
    graph, piece = state.graph, any_user(state, arc)
    slot = slot_on(state, piece, graph.row[arc]) if piece >= 0 else -1
    if slot < 0 or slot + 1 == state.now.span[piece, 1]:
        return _neighbour(state, arc)
    onward = _arc_into(state, graph.head[state.arena[slot + 1]], few(state, DESIGN.rivals))
    other = _arc_into(state, graph.tail[onward], 1)
    return other if other >= 0 else onward


def _arc_into(state: State, node: int, draws: int) -> int:
    """The cheapest of so many; −1 if there is none."""
    first, stop, chosen = state.graph.in_start[node], state.graph.in_start[node + 1], -1
    for _ in range(draws if stop > first else 0):
        arc = first + below(state, stop - first)
        if chosen < 0 or state.costs.cost[arc] < state.costs.cost[chosen]:
            chosen = arc
    return chosen


def _offer(state: State, row: int) -> bool:
    """False if the row has no step left."""
    if state.treads[row, NEXT_ROOM] <= state.treads[row, ROOM]:
        return False
    state.tally["offered"], state.tally["offered_to"] = row, state.treads[row, NEXT_ROOM]
    return True


def _drop(state: State, row: int, ceiling: float) -> None:
    opposite = state.stairs.opposite[row]
    aim = state.treads[row, ROOM if link_height(state, row) > state.treads[row, ROOM] else BELOW]
    if _user_count(state, row) <= DESIGN.lifted and uniform(state) < DESIGN.emptying_odds:
        aim = 0.0
    lifted = _shed(state, row, aim, 0)
    if opposite != row and state.rows.height[opposite] > max(aim, 0.0):
        lifted = _shed(state, opposite, aim, lifted)
    state.tally["withheld"], state.tally["withheld_from"] = row, aim
    if aim <= 0 and uniform(state) < DESIGN.regrafting_odds:  # their branch stays, and is fed anew
        state.tally["regrafted"] = int(DESIGN.farthest_graft ** uniform(state))
    _lay(state, lifted, row, ceiling)


def _user_count(state: State, row: int) -> int:
    one, other = state.graph.row_arcs[row, 0], state.graph.row_arcs[row, 1]
    return int(state.users.length[one] + (state.users.length[other] if other != one else 0))


def _shed(state: State, row: int, aim: float, lifted: int) -> int:
    """Lift the row's pieces until its height is down to the aim. Returns how many are queued."""
    users, count = state.users, _user_count(state, row)
    one, other = state.graph.row_arcs[row, 0], state.graph.row_arcs[row, 1]
    ones = users.length[one]
    place, stride = below(state, count), _stride(state, count)
    for _ in range(min(count, DESIGN.lifted) * (SHARING.draws if shares(state) else 1)):
        if state.rows.height[row] <= aim:
            break
        place = (place + stride) % count
        piece = users.pool[
            users.start[one] + place if place < ones else users.start[other] + place - ones
        ]
        if shares(state) and not bears_on(state, piece, row, heaviest_state(state, row)):
            continue
        if not is_touched(state, piece) or _is_laid_on(state, piece, row, lifted):
            lifted = _lift_again(state, piece, lifted)
    return lifted


def _stride(state: State, count: int) -> int:
    """One that visits each of so many places once."""
    stride = 1 + below(state, count)
    while math.gcd(stride, int(count)) > 1:
        stride += 1
    return stride


def _is_laid_on(state: State, piece: int, row: int, lifted: int) -> bool:
    """A route and its backup may both pass a hub, so its row may list a piece twice."""
    for place in range(lifted):
        if state.queue.items[place] == piece:
            return False
    return slot_on(state, piece, row) >= 0


def _lift(state: State, piece: int, lifted: int) -> int:
    """Put it in the queue of so many, unless the move has had it. Returns their number."""
    return lifted if piece < 0 or is_touched(state, piece) else _lift_again(state, piece, lifted)


def _lift_again(state: State, piece: int, lifted: int) -> int:
    if is_fixed(state, piece) or state.now.amount[piece] == 0:
        return lifted
    if not is_touched(state, piece):
        touch(state, piece, -1)
    shift(state, piece, -1)
    return push(state.queue, lifted, -state.now.amount[piece] * (0.4 + uniform(state)), piece)


def _lay(state: State, lifted: int, focus: int, ceiling: float) -> None:
    queue, tally, rest = state.queue, state.tally, 0.0
    sheds = len(state.pieces.penalty) > 0 and uniform(state) < DESIGN.shedding_odds
    for place in range(lifted):
        rest += _least_cost(state, queue.items[place])
    leader, is_lost = -1, False
    must_empty = focus >= 0 and tally["withheld_from"] <= 0
    while lifted:
        piece = queue.items[0]
        lifted, least = pop(queue, lifted), _least_cost(state, piece)
        rest -= least
        spare = ceiling - energy(state) - rest
        tally["spare"], is_lost = spare + _counted_as_lost(state, piece), is_lost or spare < least
        may_follow = tally["regrafted"] >= 0 and leader >= 0
        if is_lost or (may_follow and follow(state, piece, leader, focus)):
            shift(state, piece, 1)
        else:
            _relay(state, piece, focus, sheds)
            leader, is_lost = piece, must_empty and slot_on(state, piece, focus) >= 0
    tally["spare"] = math.inf


def _relay(state: State, piece: int, focus: int, sheds: bool) -> None:
    """Lay a lifted piece on a new path. If it `sheds`, one that is worth none is left out.

    That is judged by the path search, as only that sees a step that is offered or withheld.
    """
    tally, request = state.tally, Request(piece, state.now.amount[piece], 1.0, -1)
    spare, may_go = tally["spare"], sheds and may_leave(state, piece)
    if may_go:
        tally["spare"] = min(spare, worth_of(state, piece))
    if not reroute(state, request, focus, -1) and may_go:
        leave_out(state, piece)
    tally["spare"] = spare
    if may_go and tally["offered"] < 0:
        lay_or_leave_out(state, piece)
    else:
        shift(state, piece, 1)


def _least_cost(state: State, piece: int) -> float:
    """What laying a lifted piece adds to the energy."""
    length = least_length(state, piece, state.pieces.origin[piece], state.pieces.terminal[piece])
    least = float(length * state.now.amount[piece]) - _counted_as_lost(state, piece)
    return min(least, 0.0) if may_leave(state, piece) else least


def _counted_as_lost(state: State, piece: int) -> float:
    """What the energy has for the piece while it is lifted."""
    pieces, lost = state.pieces, 0.0
    if len(pieces.value):
        lost += state.tally["worth"] * pieces.value[piece]
    if len(pieces.penalty) and pieces.penalty[piece] < math.inf:
        lost += pieces.penalty[piece]
    return float(lost)


def _attracted(state: State, arc: int) -> int:
    """Queue the pieces that pass an end of the arc and might gain by it, the likeliest first."""
    graph, waiting = state.graph, 0
    for slot in range(graph.out.start[graph.tail[arc]], graph.out.start[graph.tail[arc] + 1]):
        waiting = _queue_users(state, graph.out.items[slot], arc, waiting)
    for other in range(graph.in_start[graph.head[arc]], graph.in_start[graph.head[arc] + 1]):
        waiting = _queue_users(state, other, arc, waiting)
    return _queue_left_out(state, arc, waiting)


def _queue_left_out(state: State, arc: int, waiting: int) -> int:
    left_out, room = state.left_out, len(state.queue.items) - 1 - waiting
    count = left_out.size[0]
    place = below(state, count) if count else 0
    for step in range(min(count, DESIGN.attracted_from_outside, room)):
        piece = left_out.items[(place + step) % count]
        gain = worth_of(state, piece) / state.now.amount[piece] - _least_over(state, piece, arc)
        if gain > 0:
            waiting = push(state.queue, waiting, -gain * (0.5 + uniform(state)), piece)
    return waiting


def _least_over(state: State, piece: int, arc: int) -> float:
    """About the least that a unit of the piece pays on a path over the arc."""
    graph, costs = state.graph, state.costs
    state.tally["work"] += 1
    length = costs.cost[arc] + state.tally["blend"] * costs.price[arc]
    length += least_length(state, piece, state.pieces.origin[piece], graph.tail[arc])
    return float(length + least_length(state, piece, graph.head[arc], state.pieces.terminal[piece]))


def _queue_users(state: State, used: int, arc: int, waiting: int) -> int:
    costs, users, tally = state.costs, state.users, state.tally
    count = users.length[used] if used != arc else 0
    tally["work"] += int(count > 0)
    place = below(state, count) if count > DESIGN.attracted else 0
    for step in range(min(count, DESIGN.attracted, len(state.queue.items) - 1 - waiting)):
        piece = users.pool[users.start[used] + (place + step) % count]
        first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
        share, length = tally["blend"] + DESIGN.attracting_slope, 0.0
        for slot in range(first, stop):
            length += costs.cost[state.arena[slot]] + share * costs.price[state.arena[slot]]
        length -= _least_over(state, piece, arc)
        if length > 0 and not is_fixed(state, piece):
            waiting = push(state.queue, waiting, -length * (0.5 + uniform(state)), piece)
    return waiting


def _most_deserted(state: State) -> int:
    """Of the rows that this move's pieces have left, one that is now near the foot of its step."""
    touched, chosen, most = state.touched, -1, 0.0
    for index in range(state.tally["touched"]):
        piece = touched.pieces[index]
        if touched.before.span[index, 0] == state.now.span[piece, 0]:
            continue
        for slot in range(touched.before.span[index, 0], touched.before.span[index, 1]):
            row = state.graph.row[state.arena[slot]]
            if state.rows.height[row] > 0 and slot_on(state, piece, row) < 0:
                past = link_height(state, row) - state.treads[row, BELOW]
                score = uniform(state) * state.now.amount[piece] / max(past, 1.0)
                if _has_too_many_sites(state) and not state.stairs.is_site[row]:
                    continue
                if score > most and not is_on_link(state, row, state.tally["offered"]):
                    chosen, most = row, score
    return chosen
