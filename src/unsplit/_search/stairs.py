"""In a kernel: what the rows' loads buy, where there is anything to buy.

The energy has a smoother cost than the stairs. A share of it, the *blend*, is their slope times the
load; and each step is reached by a *ramp*. Both fade in a cooling. The tally's cost stays true.
"""

from __future__ import annotations

import math
from typing import Any

from unsplit._model.problem.row_cost import step_at
from unsplit._search.parameters import DESIGN
from unsplit._search.state import State

BELOW, SAVED, ROOM, PAID, NEXT_ROOM, NEXT_PAID, SMOOTH, FLAT = range(8)
"""The columns of `treads`. A row's load is above `BELOW` and within `ROOM`, which cost `SAVED` and
`PAID`. It counts as `SMOOTH`, and so does any load from there up to `FLAT`."""


def buys(state: State) -> bool:
    return len(state.treads) > 0


def smooth_stairs(state: State, done: float) -> None:
    """Set the blend and the ramp for this share of the cooling."""
    tally, plan = state.tally, state.schedule
    tally["blend"] = plan.blend * (1 - done) ** DESIGN.fading
    tally["ramp"] = plan.ramp * DESIGN.steepening**done * state.pieces.typical_size
    for row in range(len(state.treads)):
        _find_step(state, row)
        _count(state, row)
    tally["work"] += len(state.treads) // 2


def buy(state: State, first: int, stop: int, change: Any) -> None:
    """The loads of the arcs in these slots have just changed by so much."""
    treads, tally = state.treads, state.tally
    paid, smooth, slope = 0.0, 0.0, 0.0
    for slot in range(first, stop):
        arc = state.arena[slot]
        row = state.graph.row[arc]
        paid, smooth = paid - treads[row, PAID], smooth - treads[row, SMOOTH]
        if not treads[row, BELOW] < state.rows.load[row] <= treads[row, ROOM]:
            _find_step(state, row)
        _count(state, row)
        paid, smooth = paid + treads[row, PAID], smooth + treads[row, SMOOTH]
        slope += state.costs.price[arc]
    tally["cost"] += paid
    tally["delta"] += (1 - tally["blend"]) * smooth + tally["blend"] * slope * change - paid
    tally["work"] += (stop - first) // 2


def added_cost(state: State, row: int, load: float) -> float:
    """What the row's stairs would add to the energy at this load, beside their slope."""
    treads = state.treads
    if treads[row, ROOM] < load <= treads[row, NEXT_ROOM]:
        below, saved = treads[row, ROOM], treads[row, PAID]
        room, paid = treads[row, NEXT_ROOM], treads[row, NEXT_PAID]
    elif treads[row, BELOW] < load <= treads[row, ROOM]:
        below, saved = treads[row, BELOW], treads[row, SAVED]
        room, paid = treads[row, ROOM], treads[row, PAID]
    elif load > 0:
        below, saved, room, paid = step_at(state.stairs, row, load)
    else:
        below = saved = room = paid = 0.0
    smooth = _on_ramp(state, load - below, room - below, saved, paid)
    return float((1 - state.tally["blend"]) * (smooth - treads[row, SMOOTH]))


def asking_price(state: State, row: int, load: float) -> float:
    """The same as a path search sees it, where a move offers or withholds a step."""
    tally = state.tally
    if row == tally["withheld"] and load > tally["withheld_from"]:
        return math.inf
    if row == tally["offered"] and load <= tally["offered_to"]:
        return 0.0
    return added_cost(state, row, load)


def room_in_step(state: State, row: int) -> Any:
    """What the row takes before it is full, or must buy more."""
    room = state.rows.high[row] - state.rows.load[row]
    if buys(state):
        ceiling = state.treads[row, ROOM if state.rows.load[row] > 0 else NEXT_ROOM]
        room = min(room, int(ceiling) - state.rows.load[row])
    return room


def _find_step(state: State, row: int) -> None:
    treads, load = state.treads, float(state.rows.load[row])
    below, saved, room, paid = -1.0, 0.0, 0.0, 0.0
    if load > 0:
        below, saved, room, paid = step_at(state.stairs, row, load)
    treads[row, BELOW], treads[row, SAVED] = below, saved
    treads[row, ROOM], treads[row, PAID] = room, paid
    if room < state.stairs.most[row]:
        _, _, room, paid = step_at(state.stairs, row, room + 1)
    treads[row, NEXT_ROOM], treads[row, NEXT_PAID] = room, paid


def _count(state: State, row: int) -> None:
    treads, below = state.treads, state.treads[row, BELOW]
    past, room, paid = state.rows.load[row] - below, treads[row, ROOM], treads[row, PAID]
    smooth = treads[row, SMOOTH] = _on_ramp(state, past, room - below, treads[row, SAVED], paid)
    treads[row, FLAT] = (
        -1.0 if smooth < paid else room if room < state.stairs.most[row] else math.inf
    )


def _on_ramp(state: State, past: float, width: float, saved: float, paid: float) -> float:
    ramp = min(state.tally["ramp"], width)
    return paid if past >= ramp or past < 0 else saved + (paid - saved) * past / ramp
