"""Routes that need no flow: the cheapest paths, and the cheapest with room."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from unsplit._model.numbers import Array, Rationals, magnitude
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import Commodities
from unsplit._model.problem.goal import Goal
from unsplit._oracle import Barring, Cheapest, Oracle, tied
from unsplit._relax.origins.pairs import closed_rows, open_rules
from unsplit._relax.values import unit_values
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel
from unsplit._runtime.supervisor import OutOfTime

_FILLING_STEPS, _STEPS_TO_START = 10_000_000, 100_000
"""Arcs times the searches for a path with room. The search proper goes on from there."""


def unit_costs(problem: Problem) -> Array:
    """By row, as floats up to 1."""
    return Rationals(problem.row_cost.per_unit, magnitude(problem.row_cost.per_unit) or 1).floats()


def cheapest_paths(
    problem: Problem, demands: Array, closed: Array, rules: Commodities | None = None
) -> Cheapest:
    """For these demands, off the closed rows."""
    return Oracle(problem, demands, rules=rules).cheapest(tied(unit_costs(problem), closed))


def cheaper_first(problem: Problem, rules: Commodities, demands: Array, paths: Paths) -> Paths:
    """Of a protected demand's two paths, the cheaper becomes its route, if its rules allow."""
    if not rules.protect.any() or problem.shares_backups:
        return paths
    route, backup = rules.legs(demands, paths)
    length = problem.cost.astype(object) * problem.node_count + 1
    may_turn = (backup.lengths > 0) & (rules.pins.lengths[demands] == 0)
    if problem.bundles:  # their rules tell a route from a backup
        may_turn &= ~problem.bundles.bind(np.arange(len(rules.terminal)))[demands]
    may_turn &= rules.limits.are_kept(demands, backup)
    may_turn &= rules.backup_limits.are_kept(demands, route)
    turned = may_turn & (backup.sums(length) < route.sums(length))
    pairs = backup.select(turned).followed_by(route.select(turned))
    return paths.replaced(np.flatnonzero(turned), pairs)


def trimmed_and_filled(problem: Problem, hint: Paths, clock: Clock, held: Paths) -> Paths:
    """The hint's paths while they fit, and then the cheapest with room; empty where none has.

    The paths that are `held` come first, and are known to fit.
    """
    order, paths, steps = by_value(problem), held, _FILLING_STEPS
    is_waiting = ((problem.values.ints > 0) | problem.is_pinned) & (held.lengths == 0)
    waiting = order[is_waiting[order]]
    room = problem.capacity - problem.loads.of(held, np.where(held.lengths > 0, problem.shares, 0))
    pieces, offered = waiting, hint.select(waiting)
    while True:
        kept = kept_while_they_fit(problem, pieces, offered, problem.shares[pieces], room)
        paths = paths.replaced(pieces[kept], offered.select(kept).packed())
        is_hopeless = (offered.lengths == 0) & (pieces is not waiting)
        waiting = np.append(pieces[~kept & ~is_hopeless], waiting[len(pieces) :])
        pieces = waiting[: max(steps, 0) // (len(problem.row) + 1) * (clock.remaining() > 0)]
        if not len(pieces):
            break
        try:
            offered = clock.within(
                partial(with_room, problem, pieces, problem.shares[pieces], room)
            )
        except OutOfTime:
            break
        steps -= len(pieces) * len(problem.row) // 4 + _STEPS_TO_START
    is_whole = (paths.lengths > 0).reshape(-1, problem.max_paths).all(axis=1)
    return paths.only(is_whole.repeat(problem.max_paths))


def by_value(problem: Problem) -> Array:
    """The pinned pieces, and then the others by their value for each unit and by their size."""
    sizes = Rationals(problem.demands, problem.total_amount or 1).floats()
    return np.lexsort((-sizes, -unit_values(problem)[0].astype(np.float32), ~problem.is_pinned))


def kept_while_they_fit(
    problem: Problem, pieces: Array, paths: Paths, amounts: Array, room: Array
) -> Array:
    """For these pieces, in their order. What is kept is taken out of `room`, which is by cell."""
    kept, loads = np.zeros(len(amounts), bool), problem.loads
    keep = _keep_what_fits.sized(2 * int(paths.lengths.sum()) * loads.states)
    sizes = np.ascontiguousarray(loads.carried(pieces, amounts))
    keep(paths, sizes, problem.row, loads.by_state(room), kept)
    return kept


def with_room(problem: Problem, pieces: Array, amounts: Array, room: Array) -> Paths:
    """For each of these pieces alone, its cheapest allowed path on rows that hold its amount."""
    loads = problem.loads
    if loads.states > 1:
        length = tied(unit_costs(problem), np.zeros(problem.row_count, bool))
        sized = Oracle(problem, problem.owner[pieces], sizes=loads.by_piece[pieces])
        return sized.cheapest(loads.in_first_state(length), room=room).paths
    widths = np.unique(amounts)
    rank, opens = (len(widths) - np.searchsorted(widths, a, "right") for a in (amounts, room))
    oracle = Oracle(
        problem, problem.owner[pieces], Barring(*(a.astype(np.int32) for a in (rank, opens)))
    )
    return oracle.cheapest(tied(unit_costs(problem), opens == len(widths))).paths


@kernel
def _keep_what_fits(paths: Paths, sizes: Array, row: Array, room: Array, kept: Array) -> None:
    for piece in range(len(kept)):
        arcs = paths.arcs[paths.start[piece] : paths.stop[piece]]
        kept[piece] = len(arcs) > 0
        for state in range(len(sizes)):
            for arc in arcs:
                room[state, row[arc]] -= sizes[state, piece]
                kept[piece] &= room[state, row[arc]] >= 0
        for state in range(0 if kept[piece] else len(sizes)):
            for arc in arcs:
                room[state, row[arc]] += sizes[state, piece]


def with_routes(
    problem: Problem, objective: type[Goal], pairs: Paths, routes: Paths, clock: Clock
) -> Paths:
    """These routes where they leave a backup, and else the pairs."""
    pieces = np.flatnonzero(routes.lengths > 0)
    demands, rules = problem.owner[pieces], open_rules(problem, objective.relaxed)
    pins = Paths.empty(len(rules.terminal)).replaced(demands, routes.select(pieces))
    length = tied(np.ones(problem.row_count), closed_rows(problem, objective.relaxed))
    oracle = Oracle(problem, demands, rules=replace(rules, pins=pins))
    try:
        found = clock.within(partial(oracle.cheapest, length)).paths
    except OutOfTime:
        return pairs
    has_pair = found.lengths > 0
    return pairs.replaced(pieces[has_pair], found.select(has_pair)).packed()
