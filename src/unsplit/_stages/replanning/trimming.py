"""Under `serve`: which of the start's routes give way, so that the rest fit."""

from __future__ import annotations

import heapq

import numpy as np

from unsplit._model.numbers import Array, total
from unsplit._model.problem import Problem
from unsplit._model.problem.incumbent import Home

_MOST_TRIALS = 20_000


def giving_way(problem: Problem, home: Home, amounts: Array, load: Array) -> list[int]:
    """Few pieces if changes are limited, and else those of little value."""
    excess, paths = load - problem.capacity, home.paths
    crosses = excess[problem.row[paths.arcs]] > 0
    pieces = np.unique(np.repeat(np.arange(len(amounts)), paths.lengths)[crosses]).tolist()
    rows = {piece: problem.row[paths.path(piece)] for piece in pieces}
    rows = {piece: own[excess[own] > 0] for piece, own in rows.items()}
    leaving = _greedily(problem, rows, amounts, excess.copy(), home.limit is None)
    if home.limit is None or len(leaving) <= home.limit:
        return leaving
    return _at_most(home.limit, rows, amounts, excess) or leaving


def _greedily(
    problem: Problem, rows: dict[int, Array], amounts: Array, excess: Array, by_value: bool
) -> list[int]:
    """Each time the piece that relieves most; then those that turn out to fit stay after all."""
    values, leaving = problem.values.ints.tolist(), []

    def rank(piece: int) -> tuple[int, int, int]:
        relief = total(np.clip(excess[rows[piece]], 0, amounts[piece]))
        if by_value and relief:
            return -((relief << 64) // (values[piece] + 1) + 1), 0, piece
        return -relief, values[piece], piece

    heap = sorted(map(rank, rows))
    while heap:  # a piece's relief only falls, so its rank is renewed when it is reached
        relief, _, piece = entry = rank(heapq.heappop(heap)[-1])
        if relief and heap and entry > heap[0]:
            heapq.heappush(heap, entry)
        elif relief:
            excess[rows[piece]] -= amounts[piece]
            leaving.append(piece)
    needed = []
    for piece in reversed(leaving):
        if (excess[rows[piece]] + amounts[piece] > 0).any():
            needed.append(piece)
        else:
            excess[rows[piece]] += amounts[piece]
    return needed


def _at_most(limit: int, rows: dict[int, Array], amounts: Array, excess: Array) -> list[int]:
    """No more than `limit` pieces, by depth-first search; none if the trials find no such set."""
    over = np.flatnonzero(excess > 0)
    users: list[list[int]] = [[] for _ in over]
    places = {piece: np.searchsorted(over, own) for piece, own in rows.items()}
    for piece in sorted(rows, key=lambda piece: -amounts[piece]):
        for place in places[piece].tolist():
            users[place].append(piece)
    waiting: list[list[int]] = [[]]
    for _ in range(_MOST_TRIALS):
        if not waiting:
            break
        leaving, left = waiting.pop(), excess[over]
        for piece in leaving:
            left[places[piece]] -= amounts[piece]
        if left[worst := left.argmax()] <= 0:
            return leaving
        # Some user of the worst row must go, and it is no smaller than its share of the excess.
        spare = limit - len(leaving)
        large = [p for p in users[worst] if int(amounts[p]) * spare >= left[worst]]
        waiting += ([*leaving, piece] for piece in reversed(large) if piece not in leaving)
    return []
