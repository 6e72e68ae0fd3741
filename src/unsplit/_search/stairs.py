"""In a kernel: what the rows' loads buy, where there is anything to buy.

The energy has a smoother cost than the stairs. A share of it, the *blend*, is their slope times the
load; and each step is reached by a *ramp*. Both fade in a cooling. The tally's cost stays true.
"""

from __future__ import annotations

import math
from typing import Any

from unsplit._model.problem.row_cost import step_at
from unsplit._runtime.jit import always_inlined
from unsplit._search.needs import has_states
from unsplit._search.parameters import DESIGN
from unsplit._search.state import State

BELOW, SAVED, ROOM, PAID, NEXT_ROOM, NEXT_PAID, CARRIED, SMOOTH, FLAT = range(9)
"""The columns of `treads`, which are the same for the rows of one link. Its height is above `BELOW`
and within `ROOM`, which cost `SAVED` and `PAID`, and its rate comes to `CARRIED`. All that counts
as `SMOOTH`, and so does any height from there up to `FLAT`."""


def buys(state: State) -> bool:
    return len(state.treads) > 0


def link_height_at(state: State, row: int, own: Any) -> float:
    """That of the row's link, if the row itself had this height."""
    opposite = state.stairs.opposite[row]
    return float(own if opposite == row else max(own, state.rows.height[opposite]))


def link_height(state: State, row: int) -> float:
    return link_height_at(state, row, state.rows.height[row])


def is_on_link(state: State, row: int, other: int) -> bool:
    """Whether the other row, which may be −1, belongs to this row's link."""
    return bool(other == row or other == state.stairs.opposite[row])


def smooth_stairs(state: State, done: float) -> None:
    """Set the blend and the ramp for this share of the cooling."""
    tally, plan = state.tally, state.schedule
    tally["blend"] = plan.blend * (1 - done) ** DESIGN.fading
    tally["ramp"] = plan.ramp * DESIGN.steepening**done * state.pieces.typical_size
    for row in range(state.graph.rows_with_arcs):
        height = link_height(state, row)
        _find_step(state, row, height)
        _count(state, row, height)
    tally["work"] += state.graph.rows_with_arcs // 2


def buy(state: State, first: int, stop: int, change: Any) -> None:
    """The loads of the arcs in these slots have just changed by so much."""
    treads, tally = state.treads, state.tally
    paid, smooth, slope = 0.0, 0.0, 0.0
    for slot in range(first, stop):
        arc = state.arena[slot]
        row = state.graph.row[arc]
        height = link_height(state, row)
        paid -= treads[row, PAID] + treads[row, CARRIED]
        smooth -= treads[row, SMOOTH]
        if not treads[row, BELOW] < height <= treads[row, ROOM]:
            _change_step(state, row, height)
        _count(state, row, height)
        paid += treads[row, PAID] + treads[row, CARRIED]
        smooth += treads[row, SMOOTH]
        _share_treads(state, row)
        slope += state.costs.price[arc]
    tally["cost"] += paid
    tally["delta"] += (1 - tally["blend"]) * smooth + tally["blend"] * slope * change - paid
    tally["work"] += (stop - first) // 2


def may_cost_more(state: State, row: int, rise: Any) -> bool:
    """False if the row's stairs are flat for a piece that raises no load by more than this."""
    has_shapes = has_states(state) and len(state.shapes.menu) > 0  # then a height can leap
    has_rates = has_states(state) and len(state.sharing.rate) > 0
    return bool(has_shapes or has_rates or state.rows.height[row] + rise > state.treads[row, FLAT])


def added_cost(state: State, row: int, own: float) -> float:
    """What the row's stairs would add to the energy at this height, beside their slope."""
    always_inlined()
    treads, height = state.treads, link_height_at(state, row, own)
    if treads[row, ROOM] < height <= treads[row, NEXT_ROOM]:
        below, saved = treads[row, ROOM], treads[row, PAID]
        room, paid = treads[row, NEXT_ROOM], treads[row, NEXT_PAID]
    elif treads[row, BELOW] < height <= treads[row, ROOM]:
        below, saved = treads[row, BELOW], treads[row, SAVED]
        room, paid = treads[row, ROOM], treads[row, PAID]
    elif height > 0:
        below, saved, room, paid = step_at(state.stairs, row, height)
    else:
        below = saved = room = paid = 0.0
    smooth = (
        _on_ramp(state, height - below, room - below, saved, paid) + state.stairs.rate[row] * height
    )
    return float((1 - state.tally["blend"]) * (smooth - treads[row, SMOOTH]))


def asking_price(state: State, row: int, own: float) -> float:
    """The same as a path search sees it, where a move offers or withholds a step."""
    always_inlined()
    tally = state.tally
    if is_on_link(state, row, tally["withheld"]) and own > tally["withheld_from"]:
        return math.inf
    if is_on_link(state, row, tally["offered"]) and own <= tally["offered_to"]:
        carried = state.stairs.rate[row] * link_height_at(state, row, own)
        return float((1 - tally["blend"]) * (carried - state.treads[row, CARRIED]))
    if tally["sites"] >= _sites_to_choose(state) and is_unopened_site(state, row):
        return math.inf
    return added_cost(state, row, own)


def is_unopened_site(state: State, row: int) -> bool:
    return bool(state.stairs.is_site[row] and state.rows.height[row] <= 0)


def _sites_to_choose(state: State) -> float:
    """A site that is offered keeps its place among those that may be open."""
    offered = state.tally["offered"]
    return state.costs.most_sites - (offered >= 0 and is_unopened_site(state, offered))


def room_in_step(state: State, row: int) -> Any:
    """What the row takes before it is full, or must buy more."""
    room = state.rows.high[row] - state.rows.need[row]
    if buys(state):
        ceiling = state.treads[row, ROOM if link_height(state, row) > 0 else NEXT_ROOM]
        room = min(room, int(ceiling) - state.rows.height[row])
    return room


def _change_step(state: State, row: int, height: float) -> None:
    treads, tally = state.treads, state.tally
    was_open, paid = treads[row, BELOW] >= 0, treads[row, PAID]
    _find_step(state, row, height)
    tally["bought"] += treads[row, PAID] - paid
    if state.stairs.is_site[row]:
        tally["sites"] += int(height > 0) - int(was_open)


def _find_step(state: State, row: int, height: float) -> None:
    treads = state.treads
    below, saved, room, paid = -1.0, 0.0, 0.0, 0.0
    if height > 0:
        below, saved, room, paid = step_at(state.stairs, row, height)
    treads[row, BELOW], treads[row, SAVED] = below, saved
    treads[row, ROOM], treads[row, PAID] = room, paid
    if room < state.stairs.most[row]:
        _, _, room, paid = step_at(state.stairs, row, room + 1)
    treads[row, NEXT_ROOM], treads[row, NEXT_PAID] = room, paid


def _count(state: State, row: int, height: float) -> None:
    treads, rate = state.treads, state.stairs.rate[row]
    below, room, paid = treads[row, BELOW], treads[row, ROOM], treads[row, PAID]
    smooth = _on_ramp(state, height - below, room - below, treads[row, SAVED], paid)
    treads[row, CARRIED] = rate * height
    treads[row, SMOOTH] = smooth + rate * height
    if smooth < paid or rate > 0:
        treads[row, FLAT] = height
    else:
        treads[row, FLAT] = room if room < state.stairs.most[row] else math.inf


def _share_treads(state: State, row: int) -> None:
    """Give the other row of the link, if there is one, this row's step."""
    opposite = state.stairs.opposite[row]
    if opposite != row:
        for column in range(FLAT + 1):
            state.treads[opposite, column] = state.treads[row, column]


def _on_ramp(state: State, past: float, width: float, saved: float, paid: float) -> float:
    ramp = min(state.tally["ramp"], width)
    return paid if past >= ramp or past < 0 else saved + (paid - saved) * past / ramp
