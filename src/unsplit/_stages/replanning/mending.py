"""The start as a solution: its intact routes, and a path for each of the other demands."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import UnsplitError
from unsplit._model.numbers import Array, Rationals, total
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Home
from unsplit._model.problem.terms import COST, Solution
from unsplit._oracle import Oracle
from unsplit._runtime.clock import Clock
from unsplit._runtime.supervisor import OutOfTime
from unsplit._stages.agreeing import agreed
from unsplit._stages.choices import within_limits
from unsplit._stages.plain import by_value, kept_while_they_fit, unit_costs

_MOST_TRIALS = 20_000
_ONE_BY_ONE = 3_000
"""More pieces than this are taken in bulk, with less care, so that the time limit holds."""
_UNHURRIED = 200
"""So many pieces, or trials, are taken with care even when the time is up."""
_ARCS_SCANNED = 300_000
_LEAST_TREES = 8
"""Shortest paths are sought within both of these; the rest take the rounding's paths."""


class _Burden(NamedTuple):
    """What one piece adds to the cells' parts that are too full."""

    cells: Array
    added: Array


class _Room:
    """What each part of each cell can still take, and cheap paths through that."""

    def __init__(self, problem: Problem, left: Array, clock: Clock) -> None:
        self._clock = clock
        self.problem, self.left, self._cost = problem, left, unit_costs(problem) + 1e-9
        self.trees = max(_ARCS_SCANNED // max(len(problem.cost), 1), _LEAST_TREES)

    @property
    def by_cell(self) -> Array:
        return -self.problem.loads.worst_part(-self.left)

    def holds(self, piece: int, amount: int, path: Array) -> bool:
        cells, added = self.problem.loads.laying(piece, amount, path)
        return bool(len(path) and ((self.left[cells] >= added) | (added == 0)).all())

    def take(self, piece: int, amount: int, path: Array) -> None:
        cells, added = self.problem.loads.laying(piece, amount, path)
        self.left[cells] -= added

    def release(self, piece: int, amount: int, path: Array) -> None:
        cells, added = self.problem.loads.laying(piece, amount, path)
        self.left[cells] += added

    def cheapest(self, piece: int, amount: int) -> Array:
        """The cheapest path with room, or else one that overloads little. Empty after the limit."""
        problem, self.trees = self.problem, self.trees - 1
        sizes = problem.loads.carried(np.array([piece]), np.array([amount], self.left.dtype))[:, 0]
        lacking = np.zeros(problem.row_count)
        for size, left in zip(sizes.tolist(), problem.loads.by_state(self.by_cell), strict=True):
            lacking = np.maximum(
                lacking, Rationals(np.clip(size - left, 0, size), size or 1).floats()
            )
        length = self._cost + np.ceil(256 * lacking) * (self._cost.sum() + 1)
        search = partial(Oracle(problem, problem.owner[[piece]]).cheapest, length)
        try:
            return self._clock.within(search).paths.path(0)
        except OutOfTime:
            self.trees = 0
            return np.zeros(0, np.int32)


def mended(goal: Goal, home: Home, amounts: Array, rounding: Solution, clock: Clock) -> Solution:
    """Pieces with no home, and under `serve` those that must give way, are placed anew."""
    waiting = (home.paths.lengths == 0) & ~home.counts
    paths, count, parts = home.paths, goal.problem.max_paths, goal.problem.loads.parts
    load = parts(paths, amounts)
    if goal.may_leave_out:
        pinned = np.flatnonzero(waiting & ~goal.optional)  # these keep the room that they have
        paths = paths.replaced(pinned, rounding.paths.select(pinned)).packed()
        waiting[pinned] = False
        home_with_pins = home._replace(paths=paths)
        leaving = _giving_way(goal, home_with_pins, amounts, parts(paths, amounts), clock)
        waiting[leaving] = True
        load = parts(paths, np.where(waiting, 0, amounts).astype(amounts.dtype))
    pieces = np.flatnonzero(waiting)
    pieces = pieces[np.argsort(-amounts[pieces], kind="stable")]
    paths = _placed(goal, paths, pieces, amounts, load, rounding, clock)
    paths = paths.only((paths.lengths > 0).reshape(-1, count).all(axis=1).repeat(count)).packed()
    if goal.problem.bundles:
        try:
            paths = agreed(goal, paths, clock, ~waiting)
        except UnsplitError:
            return rounding  # none were found in time, but these agree
    solution = goal.solution(paths, np.where(paths.lengths > 0, amounts, 0).astype(amounts.dtype))
    if goal.optional.any() and goal.exceeded(solution):
        solution = within_limits(goal, paths)
    if goal.may_leave_out and not goal.admits(solution):
        return rounding  # the backups of pins are in each other's way
    if goal.aims_at_zero and (detours := _detours(goal.problem, home, solution, clock)):
        other = goal.solution(_with(solution.paths, detours), solution.amounts)
        if set(goal.exceeded(other)) <= {COST} and goal.problem.paths_agree(other.paths):
            return min(solution, other, key=goal.rank)
    return solution


def _is_late(problem: Problem, clock: Clock, done: int) -> bool:
    """With shared backups one piece loads so many parts that even `_ONE_BY_ONE` may take long."""
    return problem.shares_backups and done >= _UNHURRIED and clock.remaining() < 0


def _with(paths: Paths, others: dict[int, Array]) -> Paths:
    pieces = np.array(list(others), np.int64)
    return paths.replaced(pieces, Paths.from_lists(list(others.values()))).packed()


def _placed(
    goal: Goal,
    paths: Paths,
    pieces: Array,
    amounts: Array,
    load: Array,
    rounding: Solution,
    clock: Clock,
) -> Paths:
    problem, stretches, by_part = goal.problem, goal.stretches, goal.problem.loads.by_part
    high = by_part(goal.window(rounding.level if stretches else 0).high)
    room = _Room(problem, high - load, clock)
    barred, placed = by_part(stretches & problem.limited & (problem.true_capacity == 0)), {}
    for done, piece in enumerate(pieces[:_ONE_BY_ONE].tolist()):
        if _is_late(problem, clock, done):
            break
        path, amount = rounding.paths.path(piece), amounts[piece]
        if room.trees > 0 and (
            room.trees >= len(pieces) - done or not room.holds(piece, amount, path)
        ):
            found = room.cheapest(piece, amount)
            cells, added = problem.loads.laying(piece, problem.demands[piece], found)
            path = path if added[barred[cells]].any() or not len(found) else found
        if goal.optional[piece] and not room.holds(piece, amount, path):
            path = path[:0]
        room.take(piece, amount, path)
        placed[piece] = path
    rest = pieces[len(placed) :]
    others = rounding.paths.select(rest)
    if goal.optional.any():
        fit = kept_while_they_fit(problem, rest, others, amounts[rest], room.by_cell)
        others = others.only(fit | ~goal.optional[rest])
    return _with(paths.replaced(rest, others), placed)


def _detours(problem: Problem, home: Home, solution: Solution, clock: Clock) -> dict[int, Array]:
    """Paths with room, for a few pieces, that end all overload; none if this finds no such paths.

    A small edit leaves few arcs overloaded, and this mends those before the search has warmed up.
    """
    loads, (paths, amounts) = problem.loads, solution[:2]
    load = loads.parts(paths, amounts) if loads.part_count > 1 else solution.load
    room = _Room(problem, loads.by_part(problem.capacity) - load, clock)
    detours: dict[int, Array] = {}
    carried = loads.carried(slice(None), amounts)
    spare = len(amounts) if home.limit is None else home.limit
    while (excess := -room.left.min(initial=0)) > 0:
        fullest = int(room.left.argmin())
        state, row = divmod(fullest // loads.part_count, problem.row_count)
        crossings, sizes = np.flatnonzero(problem.row[paths.arcs] == row), carried[state]
        users = np.searchsorted(paths.stop, crossings, side="right").tolist()
        users = [p for p in users if p not in detours and sizes[p] and home.counts[p] <= spare]
        # The smallest that is enough finds room most easily; after those, the largest helps most.
        users.sort(key=lambda piece: (sizes[piece] < excess, abs(sizes[piece] - excess)))
        bearing = (p for p in users if fullest in loads.laying(p, amounts[p], paths.path(p))[0])
        for piece in islice(bearing, max(room.trees, 0)):
            room.release(piece, amounts[piece], paths.path(piece))
            path = room.cheapest(piece, amounts[piece])
            if room.holds(piece, amounts[piece], path):
                room.take(piece, amounts[piece], path)
                detours[piece], spare = path, spare - int(home.counts[piece])
                break
            room.take(piece, amounts[piece], paths.path(piece))
        else:
            return {}
    return detours


def _giving_way(goal: Goal, home: Home, amounts: Array, load: Array, clock: Clock) -> list[int]:
    """So that the rest fit: few pieces if changes are limited, and else those of little value."""
    problem, paths = goal.problem, home.paths
    excess = load - problem.loads.by_part(problem.capacity)
    is_overfull = problem.loads.in_any_state(problem.loads.worst_part(excess) > 0)
    crosses = is_overfull[problem.row[paths.arcs]] & np.repeat(goal.optional, paths.lengths)
    pieces = np.unique(np.repeat(np.arange(len(amounts)), paths.lengths)[crosses]).tolist()
    burdens: dict[int, _Burden] = {}
    for piece in pieces:
        if len(pieces) > _ONE_BY_ONE or _is_late(problem, clock, len(burdens)):
            return _in_bulk(problem, paths, amounts)
        cells, added = problem.loads.laying(piece, amounts[piece], paths.path(piece))
        matters = (excess[cells] > 0) & (added > 0)
        burdens[piece] = _Burden(cells[matters], added[matters])
    leaving = _greedily(problem, burdens, excess.copy(), home.limit is None)
    if home.limit is None or len(leaving) <= home.limit:
        return leaving
    return _at_most(home.limit, burdens, excess, partial(_is_late, problem, clock)) or leaving


def _in_bulk(problem: Problem, paths: Paths, amounts: Array) -> list[int]:
    """The pieces that find no room, when the most valuable come first."""
    order = by_value(problem)
    kept = kept_while_they_fit(
        problem, order, paths.select(order), amounts[order], problem.capacity.copy()
    )
    return list(order[~kept & (paths.lengths[order] > 0)])


def _greedily(
    problem: Problem, burdens: dict[int, _Burden], excess: Array, for_value: bool
) -> list[int]:
    """Each time the piece that relieves most; then those that turn out to fit stay after all."""
    values, leaving = problem.values.ints.tolist(), []

    def rank(piece: int) -> tuple[int, int, int]:
        cells, added = burdens[piece]
        relief = total(np.clip(excess[cells], 0, added))
        if for_value and relief:
            return -((relief << 64) // (values[piece] + 1) + 1), 0, piece
        return -relief, values[piece], piece

    heap = sorted(map(rank, burdens))
    while heap:  # a piece's relief only falls, so its rank is renewed when it is reached
        relief, _, piece = entry = rank(heapq.heappop(heap)[-1])
        if relief and heap and entry > heap[0]:
            heapq.heappush(heap, entry)
        elif relief:
            excess[burdens[piece].cells] -= burdens[piece].added
            leaving.append(piece)
    needed = []
    for piece in reversed(leaving):
        cells, added = burdens[piece]
        if (excess[cells] + added > 0).any():
            needed.append(piece)
        else:
            excess[cells] += added
    return needed


def _at_most(
    limit: int, burdens: dict[int, _Burden], excess: Array, is_late: Callable[[int], bool]
) -> list[int]:
    """No more than `limit` pieces, by depth-first search; none if the trials find no such set."""
    over = np.flatnonzero(excess > 0)
    users: list[list[tuple[int, int]]] = [[] for _ in over]
    places = {piece: np.searchsorted(over, own.cells) for piece, own in burdens.items()}
    for done, (piece, own) in enumerate(burdens.items()):
        if is_late(done):
            return []
        for place, added in zip(places[piece].tolist(), own.added.tolist(), strict=True):
            users[place].append((added, piece))
    users = [sorted(own, key=lambda user: -user[0]) for own in users]
    waiting: list[list[int]] = [[]]
    for trial in range(_MOST_TRIALS):
        if not waiting or is_late(trial):
            break
        leaving, left = waiting.pop(), excess[over]
        for piece in leaving:
            left[places[piece]] -= burdens[piece].added
        if left[worst := left.argmax()] <= 0:
            return leaving
        # Some user of the worst cell must go, and it is no smaller than its share of the excess.
        spare = limit - len(leaving)
        large = [piece for added, piece in users[worst] if added * spare >= left[worst]]
        waiting += ([*leaving, piece] for piece in reversed(large) if piece not in leaving)
    return []
