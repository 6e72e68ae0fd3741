"""One annealing chain, and its state between calls of the kernel."""

from __future__ import annotations

import math
import random
from typing import Any

import numpy as np

from unsplit._graph.heap import new_heap
from unsplit._model.goal import Solution
from unsplit._model.numbers import Array, Number, to_float
from unsplit._model.paths import Paths
from unsplit._search import state as at
from unsplit._search.anneal import Mood, Schedule, anneal
from unsplit._search.state import Frontier, Move, Routes, Rows, State
from unsplit._search.terrain import Terrain, traffic

_TICKS = 400


class Walker:
    def __init__(self, terrain: Terrain, seed: str, steps: float) -> None:
        """`steps` is the work expected of it, which decides whether the kernel is compiled."""
        self._terrain, self.random = terrain, random.Random(seed)
        self._anneal = anneal.sized(steps)
        self._state = _blank_state(terrain)
        self._state.tally[at.RANDOM] = self.random.randrange(1, at.MODULUS)
        budget = terrain.goal.budget
        self._state.real[at.BUDGET] = math.inf if budget is None else budget / terrain.cost_scale

    @property
    def work(self) -> int:
        return int(self._state.tally[at.WORK])

    @property
    def broken(self) -> int:
        """How many rows are outside their window."""
        return int(self._state.tally[at.BROKEN])

    @property
    def has_ended(self) -> bool:
        count, real, schedule = self._state.tally, self._state.real, self._schedule
        on_target = not count[at.BROKEN] and real[at.COST] <= real[at.BUDGET]
        return self.work >= schedule.end or (schedule.mood.stops_on_target and on_target)

    def go_to(self, solution: Solution) -> None:
        """Go on from this solution. `aim` must follow."""
        state, packed = self._state, solution.paths.packed()
        arcs = self._terrain.numbering.arc_number[packed.arcs]
        for routes in (state.now, state.best):
            routes.span[:, 0], routes.span[:, 1] = packed.start, packed.stop
            routes.amount[:] = solution.amounts
        state.rows.load[:] = solution.load[self._terrain.numbering.rows]
        amounts = np.repeat(solution.amounts, packed.lengths)
        state.traffic[:] = traffic(arcs, amounts, len(state.traffic))
        state.real[at.COST] = self._float_cost(solution)
        self._set_arena(arcs)

    def forgive(self, share: float) -> None:
        """Move the weights this share of the way to their first values, on a log scale."""
        weight = self._state.rows.weight
        weight *= (self._terrain.first_weight / weight) ** share

    def aim(self, level: Number, best: Solution) -> None:
        """Penalise loads beyond this level, and keep what beats `best`."""
        goal, state, rows = self._terrain.goal, self._state, self._state.rows
        low, high = self._terrain.numbering.window(goal.window(level))
        np.maximum(low, state.gauge.allowed_low, out=rows.low)
        np.minimum(high, state.gauge.allowed_high, out=rows.high)
        broken = np.flatnonzero((rows.load < rows.low) | (rows.load > rows.high))
        rows.place[:] = -1
        rows.broken[: len(broken)], rows.place[broken] = broken, np.arange(len(broken))
        state.tally[at.BROKEN], state.tally[at.SAVED] = len(broken), 0
        state.real[at.AIM], state.real[at.BEST_LEVEL] = to_float(level), to_float(best.level)
        state.real[at.BEST_COST] = self._float_cost(best) if goal.name else -math.inf

    def begin(self, mood: Mood, work: int) -> None:
        """Plan a cooling of this length."""
        tick = max(work // _TICKS, len(self._state.rows.load) // 4, 50)
        self._state.tally[at.NEXT_TICK] = 0
        self._schedule = Schedule(mood, self.work, self.work + max(work, 1), tick)

    def walk(self, work: int) -> None:
        until = min(self.work + work, self._schedule.end)
        while not self._anneal(self._state, self._schedule, until):
            self._pack()

    def take_best(self) -> Solution | None:
        """The best that it has found since this was last asked, if any."""
        state = self._state
        if not state.tally[at.SAVED]:
            return None
        state.tally[at.SAVED] = 0
        packed = Paths(state.arena, *state.best.span.T).packed()
        paths = packed._replace(arcs=self._terrain.numbering.arcs[packed.arcs])
        return self._terrain.goal.solution(paths, state.best.amount.copy())

    def _float_cost(self, solution: Solution) -> float:
        return solution.cost / self._terrain.cost_scale if self._terrain.costs_count else 0.0

    def _pack(self) -> None:
        state = self._state
        packed = Paths(state.arena, *np.concatenate([state.now.span, state.best.span]).T).packed()
        spans = np.stack([packed.start, packed.stop], axis=1)
        state.now.span[:], state.best.span[:] = np.split(spans, 2)
        self._set_arena(packed.arcs)

    def _set_arena(self, arcs: Array) -> None:
        room = 2 * len(arcs) + 8 * len(self._state.frontier.seen) + (1 << 17)
        if len(self._state.arena) < room:
            self._state = self._state._replace(arena=np.empty(room, np.int32))
        self._state.arena[: len(arcs)] = arcs
        self._state.tally[at.USED] = len(arcs)


def _padded(fill: int, dtype: Any, shape: tuple[int, ...]) -> Array:
    """An array that shares no cache line with another walker's."""
    return np.full(math.prod(shape) + 64, fill, dtype)[32:-32].reshape(shape)


def _blank_state(terrain: Terrain) -> State:
    problem, most = terrain.goal.problem, at.MOST_TOUCHED
    nodes, rows, pieces = problem.node_count, len(problem.capacity), len(problem.demands)

    def indices(*shape: int) -> Array:
        return _padded(-1, np.int32, shape)

    def stamps(count: int) -> Array:
        return _padded(0, np.int64, (count,))

    def amounts(count: int) -> Array:
        return _padded(0, problem.demands.dtype, (count,))

    def routes(count: int) -> Routes:
        return Routes(_padded(0, np.int64, (count, 2)), amounts(count))

    heap = new_heap(len(terrain.map.tail) + 1, np.float64)
    return State(
        map=terrain.map,
        rows=Rows(
            load=amounts(rows),
            low=amounts(rows),
            high=amounts(rows),
            weight=terrain.first_weight.copy(),
            least_weight=terrain.least_weight,
            broken=indices(rows),
            place=indices(rows),
            tried=stamps(rows),
            wanted=indices(rows, at.WANTED),
            mark=stamps(rows),
        ),
        gauge=terrain.gauge,
        arena=indices(0),
        traffic=np.zeros((len(terrain.map.tail), 2)),
        now=routes(pieces),
        best=routes(pieces),
        frontier=Frontier(heap, np.zeros(nodes), indices(nodes), stamps(nodes)),
        move=Move(indices(most), routes(most), indices(most), stamps(pieces)),
        tally=stamps(at.SAVED + 1),
        real=_padded(0, np.float64, (at.HEAT + 1,)),
    )
