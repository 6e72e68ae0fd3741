"""The start as a solution: its intact routes, and a path for each of the other demands."""

from __future__ import annotations

import numpy as np

from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._model.goal import Goal, Solution
from unsplit._model.home import Home
from unsplit._model.numbers import Array, total
from unsplit._model.paths import Paths
from unsplit._stages.replanning.trimming import giving_way

_ARCS_SCANNED = 300_000
_LEAST_TREES = 8
"""Shortest paths are sought within both of these; the rest take the rounding's paths."""
_COST_RANGE, _OVERLOAD_STEPS = 1 << 28, 1 << 8


def mended(goal: Goal, home: Home, amounts: Array, rounding: Solution) -> Solution:
    """Pieces with no home, and under `serve` those that must give way, are placed anew."""
    homeless = home.paths.lengths == 0
    waiting = homeless & ~home.counts
    load = goal.load(home.paths, amounts)
    if goal.may_leave_out:
        waiting[giving_way(goal.problem, home, amounts, load)] = True
        load = goal.load(home.paths, np.where(waiting, 0, amounts).astype(amounts.dtype))
    pieces = np.flatnonzero(waiting)
    pieces = pieces[np.argsort(-amounts[pieces], kind="stable")]
    placed = _placed(goal, pieces, amounts, load, rounding)
    start, stop = home.paths.start.copy(), home.paths.stop.copy()
    start[pieces], stop[pieces] = (end + len(home.paths.arcs) for end in placed[1:])
    paths = Paths(np.concatenate([home.paths.arcs, placed.arcs]), start, stop).packed()
    return goal.solution(paths, np.where(paths.lengths > 0, amounts, 0).astype(amounts.dtype))


def _placed(goal: Goal, pieces: Array, amounts: Array, load: Array, rounding: Solution) -> Paths:
    """One by one, each on the cheapest path with room, or else with the least overload."""
    if not len(pieces):
        return Paths.from_lists([])
    problem, stretches = goal.problem, goal.measure == "congestion"
    high = goal.window(rounding.level if stretches else 0).high
    barred = stretches & problem.limited & (problem.true_capacity == 0)
    graph = digraph(problem.node_count, problem.tail, problem.head)
    room, cost, whole = high - load, problem.cost, total(problem.cost)
    if whole >= _COST_RANGE:
        cost = (cost // (whole // _COST_RANGE + 1)).astype(np.int64)

    def has_room(path: Array, amount: int) -> bool:
        return bool(len(path) and (room[problem.row[path]] >= amount).all())

    trees, placed = max(_ARCS_SCANNED // max(len(cost), 1), _LEAST_TREES), []
    for done, piece in enumerate(pieces.tolist()):
        path, amount = rounding.paths.path(piece), amounts[piece]
        if trees and (trees >= len(pieces) - done or not has_room(path, amount)):
            lacking = np.clip(amount - room[problem.row], 0, amount)
            steps = (-(-lacking // (amount // _OVERLOAD_STEPS + 1))).astype(np.int64)
            tree = shortest_tree(graph, int(problem.origins[piece]), cost + steps * _COST_RANGE)
            found, trees = tree_paths(graph, tree, problem.terminals[[piece]])[0], trees - 1
            path = path if barred[problem.row[found]].any() else found
        if goal.may_leave_out and not has_room(path, amount):
            path = path[:0]
        room[problem.row[path]] -= amount
        placed.append(path)
    return Paths.from_lists(placed)
