"""Undoing the changes from a start that gain nothing."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from unsplit._model.numbers import Array, total
from unsplit._model.paths import Paths
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Home
from unsplit._model.problem.terms import Solution, limits_of
from unsplit._runtime.clock import Clock

_MOST_TWINS = 30_000


def without_idle_changes(
    goal: Goal, home: Home, solution: Solution, clock: Clock, minds_cost: bool = True
) -> Solution:
    """As good a solution, in which no piece can go home alone at no loss, if time allows."""
    problem, loads, amounts = goal.problem, goal.problem.loads, solution.amounts.copy()
    away = np.flatnonzero(home.changed(solution.paths) & ~problem.is_bundled).tolist()
    if not away or problem.max_paths > 1:
        return solution
    paths = [solution.paths.path(piece) for piece in range(len(amounts))]
    if problem.commodities.are_free and len(away) < _MOST_TWINS:
        _exchange_twins(goal, home, away, paths, amounts)
    low, high = goal.held(solution.level)
    low, high = np.maximum(low, goal.allowed.low), np.minimum(high, goal.allowed.high)
    # Congestion ignores lower bounds, but its bounds speak of routes that fall no further short.
    low = np.maximum(low, problem.lower - problem.shortfall(solution.load))
    parts = loads.parts(solution.paths, amounts) if loads.part_count > 1 else solution.load.copy()
    by_cell, limits = parts.reshape(-1, loads.part_count), limits_of(problem)

    def harm(rows: Array, cells: Array) -> tuple[int, int]:
        """The loads outside their windows, and the cost. Only a cell's first part pays."""
        need, paying = by_cell[cells].max(axis=1), by_cell[cells[: len(rows)], 0]
        excess = total(np.maximum(np.maximum(need - high[cells], low[cells] - need), 0))
        return excess, problem.row_cost.value(need, rows, paying)

    def passes_a_limit() -> bool:
        """On sites or purchases, which the loads alone decide."""
        now = solution._replace(load=by_cell.max(axis=1)) if limits else solution
        return any(term.of(problem, now) > most for term, most in limits.items())

    def try_home(piece: int) -> bool:
        if clock.remaining() < 0:
            return False
        old, new, size = paths[piece], home.paths.path(piece), problem.demands[piece]
        has_value = goal.may_leave_out and problem.values.ints[piece] > 0
        if len(old) and not len(new) and (has_value or not goal.optional[piece]):
            return False
        serves_more = has_value and len(new) and not len(old)
        saved = int(problem.penalties[piece]) * (bool(len(new)) - bool(len(old)))
        rows = problem.row_cost.whole_links(np.union1d(problem.row[old], problem.row[new]))
        cells = loads.cells(rows)
        (excess_before, cost_before), kept = harm(rows, cells), by_cell[cells]
        np.subtract.at(parts, *loads.laying(piece, size, old))
        np.add.at(parts, *loads.laying(piece, size, new))
        excess, cost = harm(rows, cells)
        is_dearer = minds_cost and cost - saved > cost_before and not serves_more
        if is_dearer or excess > excess_before or passes_a_limit():
            by_cell[cells] = kept
            return False
        paths[piece], amounts[piece] = new, size if len(new) else 0
        return True

    while len(staying := [piece for piece in away if not try_home(piece)]) < len(away):
        away = staying
    reverted = goal.solution(Paths.from_lists(paths), amounts)
    terms = slice(None if minds_cost else 1)
    is_as_good = goal.rank(reverted)[terms] <= goal.rank(solution)[terms]
    return reverted if is_as_good and goal.admits(reverted) else solution


def _exchange_twins(
    goal: Goal, home: Home, away: list[int], paths: list[Array], amounts: Array
) -> None:
    """Pieces that are alike may have taken each other's paths, which changes nothing."""
    problem = goal.problem
    columns = problem.origins, problem.terminals, *problem.loads.sizes, problem.values.ints
    columns += problem.penalties, problem.has_penalty
    kind = dict(
        zip(away, zip(*(column[away].tolist() for column in columns), strict=True), strict=True)
    )
    on_path: defaultdict[object, set[int]] = defaultdict(set)
    for piece in away:
        on_path[kind[piece], tuple(paths[piece].tolist())].add(piece)
    for piece in away:
        own = on_path[kind[piece], tuple(paths[piece].tolist())]
        twins = on_path[kind[piece], tuple(home.paths.path(piece).tolist())]
        own.discard(piece)
        if twins and twins is not own:
            twin = twins.pop()
            own.add(twin)
            paths[piece], paths[twin] = paths[twin], paths[piece]
            amounts[[piece, twin]] = amounts[[twin, piece]]
