"""Simulated annealing on cost plus penalties, which follow how often each row is violated."""

from __future__ import annotations

import math
from typing import Any

from unsplit._runtime.jit import by_reference, kernel, no_negative_indices
from unsplit._search.bundles import agrees
from unsplit._search.loads import energy, has_bundles, is_bundled, is_changed, undo
from unsplit._search.moves import propose
from unsplit._search.moves.agreeing import bring_into_line
from unsplit._search.moves.homing import homing, is_away, more_away
from unsplit._search.moves.serving import leave_out_whole
from unsplit._search.needs import count_again, has_states
from unsplit._search.parameters import ANNEALING
from unsplit._search.rules import has_rules, is_allowed
from unsplit._search.stairs import buys, smooth_stairs
from unsplit._search.state import Levels, State, include
from unsplit._search.users import record_route, uniform


@kernel
def anneal(whole: State, until: int) -> bool:
    """Move until the work reaches `until`. False if the arena or the pool needs packing first."""
    no_negative_indices()
    state = by_reference(whole)
    tally, counts = state.tally, state.counts
    while tally["work"] < until:
        is_full = tally["arena_used"] + 8 * len(state.frontier.seen) > len(state.arena)
        if is_full or tally["pool_used"] > len(state.users.pool):
            return False
        if tally["work"] >= tally["next_tick"]:
            _tick(state)
        kind, begun = 0, tally["work"]
        for other in range(1, len(counts.debt)):
            kind = other if counts.debt[other] < counts.debt[kind] else kind
        accepted = _try_move(state, kind)
        counts.tried[kind] += 1
        counts.accepted[kind] += accepted
        counts.work[kind] += tally["work"] - begun
        counts.debt[kind] += (tally["work"] - begun) / counts.share[kind]
        if accepted and keeps_limits(state):
            _save_if_best(state)
            if state.schedule.stops_on_target and state.rows.violated.size[0] == 0:
                break
    return True


@kernel
def count_needs(whole: State) -> None:
    """With several states: after the loads or the windows have been set."""
    state = by_reference(whole)
    for row in range(len(state.rows.need)):
        count_again(state, row)


def keeps_limits(state: State) -> bool:
    tally, costs = state.tally, state.costs
    is_affordable = tally["cost"] <= costs.most_cost and tally["bought"] <= costs.most_bought
    return bool(is_affordable and tally["sites"] <= costs.most_sites)


def _try_move(state: State, kind: int) -> bool:
    tally = state.tally
    cost, unserved, excess = tally["cost"], tally["unserved"], tally["excess"]
    bought, sites, used = tally["bought"], tally["sites"], tally["arena_used"]
    before = cost + tally["worth"] * unserved
    tally["move"], tally["touched"], tally["delta"] = tally["move"] + 1, 0, 0.0
    tally["tolerance"] = -tally["temperature"] * math.log(uniform(state))
    tally["work"] += 4
    tally["spare"], tally["offered"], tally["withheld"] = math.inf, -1, -1
    tally["regrafted"] = -1
    propose(state, kind)
    rise, allowed, changed = 0.0, True, False
    if state.pieces.siblings > 1 and len(state.pieces.value):
        leave_out_whole(state)
    if has_bundles(state):
        bring_into_line(state)
    if len(state.homes.span):
        if state.homes.away.size[0] + more_away(state) > state.homes.limit:
            homing(state)  # to make room for this change
            tally["drags"] += 1
        more = more_away(state)
        allowed = state.homes.away.size[0] + more <= state.homes.limit
        rise = ANNEALING.change_cost * tally["temperature"] * more
    allowed &= tally["sites"] <= max(state.costs.most_sites, sites)
    allowed &= tally["bought"] <= max(state.costs.most_bought, bought) or state.schedule.haggles > 0
    for index in range(tally["touched"]):
        if is_changed(state, index):
            changed, allowed = True, allowed and _keeps_rules(state, index)
    if changed and allowed and (state.schedule.may_shed or tally["unserved"] == unserved):
        # Large pieces make large changes, and would freeze long before small ones.
        size = math.sqrt(state.touched.before.amount[0] / state.pieces.typical_size)
        size = 1.0 if buys(state) else size  # but a step costs the same, whichever piece takes it
        if rise + energy(state) - before <= tally["tolerance"] * size:
            state.counts.gain[kind] += max(before - energy(state), 0.0)
            _commit(state)
            return True
    undo(state)
    tally["cost"], tally["unserved"], tally["excess"] = cost, unserved, excess
    tally["bought"], tally["arena_used"] = bought, used
    return False


def _keeps_rules(state: State, index: int) -> bool:
    piece = state.touched.pieces[index]
    is_sound = not has_rules(state) or is_allowed(state, index)
    return is_sound and (not is_bundled(state, piece) or agrees(state, piece))


def _commit(state: State) -> None:
    touched = state.touched
    for index in range(state.tally["touched"]):
        if is_changed(state, index):
            piece = touched.pieces[index]
            record_route(state, piece, touched.before.span[index, 0], touched.before.span[index, 1])
            include(state.unsaved, piece, True)
            include(state.left_out, piece, state.now.span[piece, 0] == state.now.span[piece, 1])
            if len(state.homes.span):
                include(state.homes.away, piece, is_away(state, piece))


def _tick(state: State) -> None:
    rows, tally, plan = state.rows, state.tally, state.schedule
    done = min((tally["work"] - plan.begin) / (plan.end - plan.begin), 1.0)
    tally["temperature"] = plan.temperature * plan.cooling**done
    if buys(state):
        smooth_stairs(state, done)
        _haggle(state)
    rise, fall = (
        1 + plan.rise,
        1 - plan.rise * plan.decay * max(1 - done / ANNEALING.decaying_share, 0.0),
    )
    moves_left = (plan.end - tally["work"]) * ((tally["move"] + 1) / (tally["work"] + 1))
    if plan.caution * rows.violated.size[0] > moves_left:
        fall = 1.0
    if tally["cost"] > state.costs.most_cost:  # then cost must count for more
        rise, fall = 1.0, 1 - plan.rise / 2
    elif plan.stops_on_target and state.costs.most_cost < math.inf:  # or for less, while it is not
        fall = 1 + plan.rise / 7
        rise *= fall
    for row in range(state.graph.rows_with_arcs):
        # Among thousands of violated rows, one that still waits for its turn has earned no rise.
        factor = fall if rows.violated.place[row] < 0 else rise if rows.tried[row] else 1.0
        if plan.is_uniform:
            factor = rise if tally["excess"] > tally["best_level"] else fall
        penalty, least, rows.tried[row] = rows.penalty[row] * factor, rows.least_penalty[row], 0
        rows.penalty[row] = min(max(penalty, least), ANNEALING.heaviest * least)
    tally["work"] += state.graph.rows_with_arcs // 16
    tally["next_tick"] = tally["work"] + plan.tick


def _haggle(state: State) -> None:
    """Values count for more while there is money left, and for less while it is overspent."""
    tally, most, step = state.tally, state.costs.most_bought, state.schedule.haggles
    if step > 0 and tally["bought"] > most:
        tally["worth"] /= 1 + step
    elif step > 0 and tally["unserved"] > 0:
        tally["worth"] *= 1 + step


def _save_if_best(state: State) -> None:
    tally, level = state.tally, _level(state)
    if level < tally["best_level"] or (
        level == tally["best_level"] and tally["cost"] < tally["best_cost"]
    ):
        tally["best_level"] = level
        if tally["best_cost"] > -math.inf:
            tally["best_cost"] = tally["cost"]
        while state.unsaved.size[0]:
            piece = state.unsaved.items[state.unsaved.size[0] - 1]
            include(state.unsaved, piece, False)
            state.best.span[piece, 0] = state.now.span[piece, 0]
            state.best.span[piece, 1] = state.now.span[piece, 1]
            state.best.amount[piece] = state.now.amount[piece]
        tally["saved"] += 1


def _level(state: State) -> float:
    """Infinite where the routes are outside the guarantee, or plainly not the best."""
    gauge, tally, violated = state.gauge, state.tally, state.rows.violated
    if len(state.pieces.value):
        return math.inf if violated.size[0] else float(tally["unserved"])
    if gauge.sums_rows:
        return float(tally["excess"]) if violated.size[0] else 0.0
    level: float = tally["aim"]
    for index in range(violated.size[0]):
        row = violated.items[index]
        level = max(level, _level_of(state, row))
        if level > tally["best_level"] or level == math.inf:
            tally["work"] += index // 4
            # Next time, look here first.
            violated.items[0], violated.items[index] = row, violated.items[0]
            violated.place[violated.items[index]], violated.place[row] = index, 0
            return math.inf
    tally["work"] += violated.size[0] // 4
    return level


def _level_of(state: State, row: int) -> float:
    if not has_states(state):
        return _level_at(state.gauge, row, 0, state.rows.need[row])
    level, loads = -math.inf, state.loads
    for own in range(len(loads.weight)):
        load = loads.load[row, own] / loads.weight[own]
        level = max(level, _level_at(state.gauge, row, own, load))
    return level


def _level_at(gauge: Levels, row: int, own: int, load: Any) -> float:
    """Of this load in this state. It is infinite outside the guarantee."""
    if not gauge.allowed_low[row, own] <= load <= gauge.allowed_high[row, own]:
        return math.inf
    outside = max(load - gauge.top[row, own], gauge.bottom[row, own] - load)
    return float(outside / gauge.unit[row, own])
