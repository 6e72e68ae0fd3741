"""The arrays of one annealer, before it has any routes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from unsplit._graph.heap import new_heap
from unsplit._model.numbers import Array
from unsplit._model.problem.incumbent import Incumbent
from unsplit._search import subset_sums
from unsplit._search.landscape import Landscape
from unsplit._search.moves import MOVES
from unsplit._search.state import (
    MOST_TOUCHED,
    TALLY,
    WAITING,
    Counts,
    Frontier,
    Homes,
    Routes,
    Rows,
    Schedule,
    State,
    Subsets,
    Touched,
    Users,
)
from unsplit._search.subset import new_subset


def _padded(fill: int, dtype: Any, *shape: int) -> Array:
    """An array that shares no cache line with another annealer's."""
    return np.full(math.prod(shape) + 64, fill, dtype)[32:-32].reshape(shape)


def blank_state(run: Incumbent, landscape: Landscape) -> State:
    problem, home = landscape.goal.problem, run.home
    nodes, rows, pieces = problem.node_count, len(problem.capacity), len(problem.demands)

    def indices(*shape: int) -> Array:
        return _padded(-1, np.int32, *shape)

    def words(*shape: int) -> Array:
        return _padded(0, np.int64, *shape)

    def amounts(*shape: int) -> Array:
        return _padded(0, problem.demands.dtype, *shape)

    def routes(count: int) -> Routes:
        return Routes(words(count, 2), amounts(count))

    share = np.array([float(move.share(run)) for move in MOVES])
    tried, accepted, work = words(3, len(MOVES))
    gain, debt = _padded(0, np.float64, 2, len(MOVES))
    debt[share == 0] = math.inf
    homed, limit = pieces * bool(home), pieces if not home or home.limit is None else home.limit
    most, sums = subset_sums.MOST_AMOUNTS, subset_sums.ROOM
    heap = new_heap(len(landscape.graph.tail) + 1, np.float64)
    return State(
        graph=landscape.graph,
        pieces=landscape.pieces,
        costs=landscape.costs,
        gauge=landscape.gauge,
        schedule=Schedule(0.0, 1.0, 0.0, 0.0, False),
        step=0.0,
        rows=Rows(
            load=amounts(rows),
            low=amounts(rows),
            high=amounts(rows),
            penalty=landscape.first_penalty.copy(),
            least_penalty=landscape.least_penalty.copy(),
            violated=new_subset(rows),
            tried=_padded(0, np.int8, rows),
            waiting=indices(rows, WAITING),
            mark=words(rows),
        ),
        arena=indices(0),
        now=routes(pieces),
        best=routes(pieces),
        unsaved=new_subset(pieces),
        left_out=new_subset(pieces),
        users=Users(words(0), indices(0), indices(0), indices(0)),
        homes=Homes(words(homed, 2), new_subset(homed), limit),
        frontier=Frontier(heap, np.zeros(nodes), words(nodes), words(nodes)),
        touched=Touched(
            indices(MOST_TOUCHED), routes(MOST_TOUCHED), indices(MOST_TOUCHED), words(pieces)
        ),
        subsets=Subsets(
            indices(most), amounts(most), np.zeros(most), amounts(3, sums), words(3, sums)
        ),
        counts=Counts(tried, accepted, gain, work, share, debt),
        tally=np.zeros(3, TALLY)[1],
    )
