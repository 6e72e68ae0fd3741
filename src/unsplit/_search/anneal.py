"""Simulated annealing on cost plus penalties, whose weights follow how often each row breaks."""

from __future__ import annotations

import math
from typing import NamedTuple

from unsplit._runtime.jit import by_reference, kernel
from unsplit._search.loads import undo
from unsplit._search.moves import make_move
from unsplit._search.state import (
    AIM,
    BEST_COST,
    BEST_LEVEL,
    BOLDNESS,
    BROKEN,
    BUDGET,
    COST,
    HEAT,
    MOVE,
    NEXT_TICK,
    PENALTY,
    SAVED,
    USED,
    WORK,
    State,
    uniform,
)

_LENIENT_SHARE = 0.7
_HEAVIEST = 1e7
"""A weight's most, over its least."""


class Mood(NamedTuple):
    """How to search."""

    heat: float
    cooling: float
    """The last heat over the first."""
    rise: float
    """The factor, less 1, on a broken row's weight at each tick."""
    urgency: float
    """How often a move starts at a broken row, while there is one."""
    stops_on_target: bool
    leniency: float = 0.0
    """At first the other weights fall by this share of the rise; toward the end, by none."""
    caution: float = 0.0
    """Weights fall only while this many moves are left for each broken row."""
    boldness: float = 0.0
    """How often a long path is replaced whole, by a hasty search."""


class Schedule(NamedTuple):
    """One cooling, from work `begin` to `end`."""

    mood: Mood
    begin: int
    end: int
    tick: int
    """The work between changes of heat and weights."""


@kernel
def anneal(whole: State, schedule: Schedule, until: int) -> bool:
    """Move until the work reaches `until`. False if the arena needs packing first."""
    state = by_reference(whole)
    tally, real, mood = state.tally, state.real, schedule.mood
    while tally[WORK] < until:
        if tally[USED] + 4 * len(state.frontier.seen) > len(state.arena):
            return False
        if tally[WORK] >= tally[NEXT_TICK]:
            _tick(state, schedule)
        cost, used = real[COST], tally[USED]
        real[PENALTY] = 0.0
        make_move(state, mood.urgency)
        tally[WORK] += 10
        # Large pieces make large changes, and would freeze long before small ones.
        heat = real[HEAT] * math.sqrt(state.move.before.amount[0] / state.map.typical_amount)
        if real[COST] - cost + real[PENALTY] > -heat * math.log(uniform(tally)):
            undo(state)
            real[COST], tally[USED] = cost, used
        if real[COST] <= real[BUDGET]:
            _save_if_best(state)
            if mood.stops_on_target and not tally[BROKEN]:
                break
    return True


def _tick(state: State, schedule: Schedule) -> None:
    rows, tally, real, mood = state.rows, state.tally, state.real, schedule.mood
    done = min((tally[WORK] - schedule.begin) / (schedule.end - schedule.begin), 1.0)
    real[HEAT], real[BOLDNESS] = mood.heat * mood.cooling**done, mood.boldness
    rise, fall = 1 + mood.rise, 1 - mood.rise * mood.leniency * max(1 - done / _LENIENT_SHARE, 0.0)
    moves_left = (schedule.end - tally[WORK]) * ((tally[MOVE] + 1) / (tally[WORK] + 1))
    if mood.caution * tally[BROKEN] > moves_left:
        fall = 1.0
    if real[COST] > real[BUDGET]:  # the budget is broken too, so cost must count for more
        rise, fall = 1.0, 1 - mood.rise / 2
    elif mood.stops_on_target and real[BUDGET] < math.inf:  # or for less, while it is not
        fall = 1 + mood.rise / 7
        rise *= fall
    for row in range(len(rows.weight)):
        # Among thousands of broken rows, one that still waits for its turn has earned no rise.
        factor = fall if rows.place[row] < 0 else rise if rows.tried[row] else 1.0
        weight, least, rows.tried[row] = rows.weight[row] * factor, rows.least_weight[row], 0
        rows.weight[row] = min(max(weight, least), _HEAVIEST * least)
    tally[WORK] += len(rows.weight) // 16
    tally[NEXT_TICK] = tally[WORK] + schedule.tick


def _save_if_best(state: State) -> None:
    rows, gauge, real = state.rows, state.gauge, state.real
    level = real[AIM]
    for index in range(state.tally[BROKEN]):
        row = rows.broken[index]
        load = rows.load[row]
        level = max(level, max(load - gauge.top[row], gauge.bottom[row] - load) / gauge.unit[row])
        allowed = gauge.allowed_low[row] <= load <= gauge.allowed_high[row]
        if level > real[BEST_LEVEL] or not allowed:
            state.tally[WORK] += index // 4
            rows.broken[0], rows.broken[index] = row, rows.broken[0]  # next time, look here first
            rows.place[rows.broken[index]], rows.place[row] = index, 0
            return
    state.tally[WORK] += state.tally[BROKEN] // 4
    if level < real[BEST_LEVEL] or (level == real[BEST_LEVEL] and real[COST] < real[BEST_COST]):
        real[BEST_LEVEL], real[BEST_COST] = level, real[COST]
        for piece in range(len(state.now.amount)):
            state.best.span[piece, 0] = state.now.span[piece, 0]
            state.best.span[piece, 1] = state.now.span[piece, 1]
            state.best.amount[piece] = state.now.amount[piece]
        state.tally[SAVED] += 1
        state.tally[WORK] += len(state.now.amount) // 16
