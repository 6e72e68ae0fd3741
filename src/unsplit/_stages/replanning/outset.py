"""Where a solve with a start begins, and the guarantee that it ends with."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.guarantee import Guarantee
from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, Number, total
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Solution, Window, within_limits
from unsplit._model.problem.incumbent import Home
from unsplit._model.routing.routes import nodes_along
from unsplit._model.routing.start import Standing, Start
from unsplit._stages.first import First, still_held
from unsplit._stages.replanning.mending import mended


class Outset(NamedTuple):
    goal: Goal
    incumbent: Solution
    mended: Solution
    home: Home


def spare_changes(problem: Problem, start: Start, serves: bool, limit: int | None) -> int | None:
    """How many changes are left once those that cannot be helped are made."""
    if limit is None:
        return None
    left_out = start.standing == Standing.LEFT_OUT
    if serves:
        left_out[problem.owner] = False
    gone, unserved = int((start.standing == Standing.BROKEN).sum()), int(left_out.sum())
    if gone + unserved <= limit:
        return limit - gone - unserved
    causes = [f"{gone:,} can no longer take the path of the start"] * bool(gone)
    causes += [f"the start leaves out {unserved:,} that must be served"] * bool(unserved)
    raise InputError(
        f"{counted(gone + unserved, 'route')} must change, but at most {limit:,} may: "
        + ", and ".join(causes)
    )


def outset(first: First, start: Start, limit: int | None) -> Outset:
    """The mended start is the incumbent if changes are limited, or if the rounding is no better."""
    goal, problem = first.goal, first.goal.problem
    standing, (path, amounts) = start.standing[problem.owner], _shares(problem, start)
    counts = (standing == Standing.INTACT) | (standing == Standing.LEFT_OUT) & goal.may_leave_out
    spare = spare_changes(problem, start, goal.may_leave_out, limit)
    home = Home(_home_paths(problem, start, path), counts, spare)
    solution = mended(goal, home, amounts, first.solution)
    if limit is not None and spare is not None and not home.admits(solution.paths):
        needed = limit - spare + int(home.changed(solution.paths).sum())
        raise InputError(
            f"the start overloads this network, which `serve` may not: the fewest changes found "
            f"to end that are {needed:,}, but at most {limit:,} may be made"
        )
    if limit is None and _rank(goal, solution) > _rank(goal, first.solution):
        return Outset(goal, first.solution, solution, home)
    goal = goal.of(problem, first.promise, solution.load, first.relaxed.cost)
    return Outset(_admitting(goal, solution), solution, solution, home)


def guarantee_after(first: First, began: Outset, best: Solution) -> tuple[str, Guarantee]:
    """The rounding's method and promise if the result keeps it, and else what the start gives."""
    goal, promise = began.goal, first.promise
    if began.incumbent is first.solution or (promise.statements() and _keeps(first, promise, best)):
        return first.method, still_held(first, best)
    held = goal.promise(goal.problem, began.mended.load)
    if not _keeps(first, held, best):  # an overload grew where that lessened a shortfall
        held = goal.promise(goal.problem, best.load)
    reason = "the routes come from the start, so the rounding's bound does not apply"
    return "start", replace(held, largest_demand=promise.largest_demand, reason=reason)


def _keeps(first: First, promise: Guarantee, solution: Solution) -> bool:
    problem, budget, most = first.goal.problem, first.goal.budget, promise.total_overload
    return (
        within_limits(problem, promise).holds(solution.load)
        and (most is None or problem.amount(problem.total_overload(solution.load)) <= most)
        and (budget is None or not promise.keeps_cost or solution.cost <= budget)
    )


def _rank(goal: Goal, solution: Solution) -> tuple[Number, ...]:
    """The goal's rank, after what it takes for granted: the budget, or the least shortfall."""
    too_dear = goal.budget is not None and solution.cost > goal.budget
    shortfall = goal.problem.shortfall(solution.load) if goal.measure == "congestion" else 0
    return too_dear, shortfall, *goal.rank(solution)


def _admitting(goal: Goal, solution: Solution) -> Goal:
    """The goal, wide enough for all that is no worse than the solution."""
    if goal.admits(solution):
        return goal
    (low, high), wider = goal.allowed, goal.window(solution.level)
    allowed = Window(np.minimum(low, wider.low), np.maximum(high, wider.high))
    budget = None if goal.budget is None else max(goal.budget, solution.cost)
    return replace(goal, allowed=allowed, budget=budget)


def _shares(problem: Problem, start: Start) -> tuple[Array, Array]:
    """By piece: which of the start's paths it takes, or −1, and its amount."""
    routes, count = start.routes, problem.max_paths
    path_counts = np.diff(routes.first)[problem.owner]
    path, amounts = np.where(path_counts, routes.first[problem.owner], -1), problem.demands.copy()
    for piece in np.flatnonzero(path_counts > 1)[::count].tolist():
        own, whole = (
            range(path[piece], path[piece] + path_counts[piece]),
            int(amounts[piece]) * count,
        )
        earlier = routes.amounts.ints[own.start : own.stop]
        shares = [int(amount) * whole // total(earlier) for amount in earlier]
        shares[0] += whole - sum(shares)
        paths = list(own)
        while len(paths) < count:
            largest = shares.index(max(shares))
            paths.append(paths[largest])
            shares.append(shares[largest] // 2)
            shares[largest] -= shares[-1]
        path[piece : piece + count], amounts[piece : piece + count] = paths, shares
    return path, amounts


def _home_paths(problem: Problem, start: Start, path: Array) -> Paths:
    """The start's paths on the problem's arcs, one for each piece."""
    data, paths = arrays_of(problem.network), start.routes.paths
    ends = np.repeat(data.terminals, np.diff(start.routes.first))
    nodes = nodes_along(problem.network, paths, ends)
    arc_of = np.zeros((len(problem.capacity), 2), np.int32)
    arc_of[problem.row, problem.backward.astype(int)] = np.arange(len(problem.row))
    backward = np.delete(nodes.arcs, nodes.stop - 1) != data.tail[paths.arcs]
    arcs, lengths = arc_of[paths.arcs, backward.astype(int)], paths.lengths
    if data.supplies_matter:
        row_of = np.zeros(len(data.labels), np.int64)
        row_of[data.depots] = len(data.tail) + np.arange(len(data.depots))
        arcs = np.insert(arcs, paths.start, arc_of[row_of[nodes.arcs[nodes.start]], 0])
        lengths = lengths + 1
    return Paths.from_lengths(arcs, np.append(lengths, 0)).select(path).packed()
