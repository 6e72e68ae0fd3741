"""The start as a solution: its intact routes, and a path for each of the other demands."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from unsplit._graph.shortest import Digraph, digraph, shortest_tree, tree_paths
from unsplit._model.numbers import Array, total
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Solution
from unsplit._model.problem.incumbent import Home
from unsplit._stages.replanning.trimming import giving_way

_ARCS_SCANNED = 300_000
_LEAST_TREES = 8
"""Shortest paths are sought within both of these; the rest take the rounding's paths."""
_COST_RANGE, _OVERLOAD_STEPS = 1 << 28, 1 << 8


class _Room:
    """What each row can still take, and cheap paths through that."""

    def __init__(self, problem: Problem, left: Array) -> None:
        self.problem, self.left = problem, left
        self.trees = max(_ARCS_SCANNED // max(len(problem.cost), 1), _LEAST_TREES)

    @cached_property
    def _graph(self) -> Digraph:
        return digraph(self.problem.node_count, self.problem.tail, self.problem.head)

    @cached_property
    def _cost(self) -> Array:
        cost = self.problem.cost
        return (cost // (total(cost) // _COST_RANGE + 1)).astype(np.int64)

    def holds(self, path: Array, amount: int) -> bool:
        return bool(len(path) and (self.left[self.problem.row[path]] >= amount).all())

    def take(self, path: Array, amount: int) -> None:
        self.left[self.problem.row[path]] -= amount

    def cheapest(self, piece: int, amount: int) -> Array:
        """The cheapest path with room, or else one that overloads little."""
        problem, self.trees = self.problem, self.trees - 1
        lacking = np.clip(amount - self.left[problem.row], 0, amount)
        steps = (-(-lacking // (amount // _OVERLOAD_STEPS + 1))).astype(np.int64)
        length = self._cost + steps * _COST_RANGE
        tree = shortest_tree(self._graph, int(problem.origins[piece]), length)
        return tree_paths(self._graph, tree, problem.terminals[[piece]])[0]


def mended(goal: Goal, home: Home, amounts: Array, rounding: Solution) -> Solution:
    """Pieces with no home, and under `serve` those that must give way, are placed anew."""
    waiting = (home.paths.lengths == 0) & ~home.counts
    load = goal.load(home.paths, amounts)
    if goal.may_leave_out:
        waiting[giving_way(goal.problem, home, amounts, load)] = True
        load = goal.load(home.paths, np.where(waiting, 0, amounts).astype(amounts.dtype))
    pieces = np.flatnonzero(waiting)
    pieces = pieces[np.argsort(-amounts[pieces], kind="stable")]
    paths = _with(home.paths, _placed(goal, pieces, amounts, load, rounding))
    solution = goal.solution(paths, np.where(paths.lengths > 0, amounts, 0).astype(amounts.dtype))
    if goal.aims_at_zero and (detours := _detours(goal.problem, home, solution)):
        return min(solution, goal.solution(_with(paths, detours), amounts), key=goal.rank)
    return solution


def _with(paths: Paths, others: dict[int, Array]) -> Paths:
    pieces, more = list(others), Paths.from_lists(list(others.values()))
    start, stop = paths.start.copy(), paths.stop.copy()
    start[pieces], stop[pieces] = more.start + len(paths.arcs), more.stop + len(paths.arcs)
    return Paths(np.concatenate([paths.arcs, more.arcs]), start, stop).packed()


def _placed(
    goal: Goal, pieces: Array, amounts: Array, load: Array, rounding: Solution
) -> dict[int, Array]:
    problem, stretches = goal.problem, goal.measure == "congestion"
    room = _Room(problem, goal.window(rounding.level if stretches else 0).high - load)
    barred, placed = stretches & problem.limited & (problem.true_capacity == 0), {}
    for done, piece in enumerate(pieces.tolist()):
        path, amount = rounding.paths.path(piece), amounts[piece]
        if room.trees and (room.trees >= len(pieces) - done or not room.holds(path, amount)):
            found = room.cheapest(piece, amount)
            path = path if barred[problem.row[found]].any() else found
        if goal.may_leave_out and not room.holds(path, amount):
            path = path[:0]
        room.take(path, amount)
        placed[piece] = path
    return placed


def _detours(problem: Problem, home: Home, solution: Solution) -> dict[int, Array]:
    """Paths with room, for a few pieces, that end all overload; none if this finds no such paths.

    A small edit leaves few arcs overloaded, and this mends those before the search has warmed up.
    """
    room, paths, amounts = _Room(problem, problem.capacity - solution.load), *solution[:2]
    detours: dict[int, Array] = {}
    spare = len(amounts) if home.limit is None else home.limit
    while (excess := -room.left.min(initial=0)) > 0:
        crossings = np.flatnonzero(problem.row[paths.arcs] == room.left.argmin())
        users = np.searchsorted(paths.stop, crossings, side="right").tolist()
        users = [p for p in users if p not in detours and amounts[p] and home.counts[p] <= spare]
        # The smallest that is enough finds room most easily; after those, the largest helps most.
        users.sort(key=lambda piece: (amounts[piece] < excess, abs(amounts[piece] - excess)))
        for piece in users[: room.trees]:
            room.take(paths.path(piece), -amounts[piece])
            if room.holds(path := room.cheapest(piece, amounts[piece]), amounts[piece]):
                room.take(path, amounts[piece])
                detours[piece], spare = path, spare - int(home.counts[piece])
                break
            room.take(paths.path(piece), amounts[piece])
        else:
            return {}
    return detours
