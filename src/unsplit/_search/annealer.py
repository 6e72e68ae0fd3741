"""One annealing chain, and its state between calls of the kernel."""

from __future__ import annotations

import math
import random
from typing import Any

import numpy as np

from unsplit._graph.heap import new_heap
from unsplit._model.goal import Solution
from unsplit._model.incumbent import Incumbent
from unsplit._model.numbers import Array, Number, to_float
from unsplit._model.paths import Paths
from unsplit._search import subset_sums
from unsplit._search.anneal import anneal
from unsplit._search.chance import MODULUS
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
from unsplit._search.subset import new_subset, reset
from unsplit._search.tuning import T, tune
from unsplit._search.users import users_of


class Annealer:
    def __init__(self, run: Incumbent, landscape: Landscape, seed: str, steps: float) -> None:
        """`steps` is the work expected of it, which decides whether the kernel is compiled."""
        self._home, self._landscape, self.random = run.home, landscape, random.Random(seed)
        self._anneal = anneal.sized(steps)
        self._state = _blank_state(run, landscape)
        self._accepted = np.zeros(len(MOVES))
        self._usual_share = self._state.counts.share.copy()
        self._state.tally["random"] = self.random.randrange(1, MODULUS)

    @property
    def work(self) -> int:
        return int(self._state.tally["work"])

    @property
    def is_compiled(self) -> bool:
        return anneal.is_compiled_for(self._state, 0)

    @property
    def violated(self) -> int:
        """How many rows are outside their window."""
        return int(self._state.rows.violated.size[0])

    @property
    def typical_violation(self) -> float:
        """The mean over the violated rows, but at most a typical piece."""
        rows, typical = self._state.rows, self._state.pieces.typical_size
        which = rows.violated.items[: self.violated]
        load = rows.load[which]
        outside = np.maximum(load - rows.high[which], rows.low[which] - load).astype(float)
        return min(float(outside.mean()), typical) if len(which) else typical

    @property
    def counts(self) -> dict[str, tuple[int, int]]:
        """How often each move was tried and accepted."""
        tried, accepted = self._state.counts[:2]
        return {m.propose.__name__: (int(tried[i]), int(accepted[i])) for i, m in enumerate(MOVES)}

    @property
    def has_ended(self) -> bool:
        state = self._state
        on_target = not self.violated and state.tally["cost"] <= state.costs.budget
        return self.work >= state.schedule.end or (state.schedule.stops_on_target and on_target)

    @property
    def record(self) -> tuple[float, float] | None:
        """The level and cost of the best that it has found since that was last taken."""
        tally = self._state.tally
        return (tally["best_level"], tally["best_cost"]) if tally["saved"] else None

    def go_to(self, solution: Solution) -> None:
        """Go on from this solution. `aim` must follow."""
        state, own, packed = self._state, self._landscape.numbering, solution.paths.packed()
        paths = packed._replace(arcs=own.arc_number[packed.arcs])
        left_out = paths.lengths == 0
        for routes in (state.now, state.best):
            routes.amount[:] = np.where(left_out, state.pieces.size, solution.amounts)
        state.rows.load[:] = solution.load[own.rows]
        weights = np.repeat(solution.amounts.astype(float), paths.lengths)
        true_cost = self._landscape.terms.cost_scale
        state.tally["cost"] = (
            solution.cost / true_cost if true_cost else weights @ state.costs.cost[paths.arcs]
        )
        state.tally["unserved"] = (
            state.pieces.value[left_out].sum() if len(state.pieces.value) else 0
        )
        reset(state.left_out, left_out)
        reset(state.unsaved, left_out[:0])
        if self._home:
            reset(state.homes.away, self._home.changed(solution.paths))
        self._set_paths(paths, paths.select(slice(0)))
        state.best.span[:] = state.now.span

    def forgive(self, share: float) -> None:
        """Move the penalties this share of the way to their first values, on a log scale."""
        penalty = self._state.rows.penalty
        penalty *= (self._landscape.first_penalty / penalty) ** share

    def set_penalties(self, penalty: float) -> None:
        self._state.rows.penalty[:] = self._state.rows.least_penalty[:] = penalty

    def aim(self, level: Number, best: Solution) -> None:
        """Penalise loads beyond this level, and keep what beats `best`."""
        land, state, rows, tally = self._landscape, self._state, self._state.rows, self._state.tally
        low, high = land.numbering.window(land.goal.window(level))
        np.maximum(low, state.gauge.allowed_low, out=rows.low)
        np.minimum(high, state.gauge.allowed_high, out=rows.high)
        reset(rows.violated, (rows.load < rows.low) | (rows.load > rows.high))
        tally["excess"] = np.maximum(rows.load - rows.high, 0).astype(float).sum()
        tally["aim"] = to_float(level)
        self.to_beat(best)

    def to_beat(self, best: Solution) -> None:
        land, tally = self._landscape, self._state.tally
        tally["saved"] = 0
        tally["best_level"] = to_float(best.level) * (land.terms.value_scale or 1)
        scale = land.terms.cost_scale
        tally["best_cost"] = best.cost / scale if scale and land.goal.name else -math.inf

    def begin(self, schedule: Schedule, work: int) -> None:
        """Plan a cooling of this length."""
        state = self._state
        tick = max(work // int(T["ticks"]), len(state.rows.load) // 4, 50)
        schedule = schedule._replace(begin=self.work, end=self.work + max(work, 1), tick=tick)
        self._state = state._replace(
            schedule=schedule, step=schedule.step * state.pieces.typical_size
        )
        state.tally["next_tick"] = 0
        if not schedule.is_uniform:
            state.rows.least_penalty[:] = self._landscape.least_penalty

    def run(self, work: int) -> None:
        until = min(self.work + work, self._state.schedule.end)
        while not self._anneal(self._state, until):
            state = self._state
            now, best = (Paths(state.arena, *routes.span.T) for routes in (state.now, state.best))
            unsaved = state.unsaved.place >= 0
            spans = self._set_paths(now.packed(), best.select(unsaved))
            state.best.span[:] = state.now.span
            state.best.span[unsaved] = spans
        self._adapt_shares()

    def _adapt_shares(self) -> None:
        """Moves that have lately gained most for their work get more of it."""
        counts = self._state.counts
        merit = np.ones(len(MOVES))
        for yields, power in (
            (counts.gain, T["power"]),
            (counts.accepted - self._accepted, T["power2"]),
        ):
            rate = yields / (counts.work + 1)
            merit *= (rate / rate.max()) ** power if rate.any() else 1
        counts.share[:] = self._usual_share * np.maximum(merit / (merit.max() or 1), T["floor"])
        self._accepted += (counts.accepted - self._accepted) * (1 - T["memory"])
        counts.gain[:] *= T["memory"]
        counts.work[:] = counts.work * T["memory"]

    def take_best(self) -> Solution:
        state = self._state
        state.tally["saved"] = 0
        packed = Paths(state.arena, *state.best.span.T).packed()
        paths = packed._replace(arcs=self._landscape.numbering.arcs[packed.arcs])
        amounts = state.best.amount.copy()
        amounts[paths.lengths == 0] = 0
        return self._landscape.goal.solution(paths, amounts)

    def _set_paths(self, now: Paths, others: Paths) -> Array:
        """Fill the arena anew with the present paths, which are packed, the homes and `others`.

        Returns the spans of `others`.
        """
        state, parts = self._state, [now, others.packed()]
        if self._home:
            homes = self._home.paths.packed()
            parts.append(homes._replace(arcs=self._landscape.numbering.arc_number[homes.arcs]))
        arcs = np.concatenate([part.arcs for part in parts])
        room = 2 * len(arcs) + 16 * len(state.frontier.seen) + (1 << 18)
        arena = state.arena if len(state.arena) >= room else np.empty(room, np.int32)
        arena[: len(arcs)] = arcs
        offsets = np.cumsum([0, *(len(part.arcs) for part in parts)])
        spans = [np.stack(part[1:], axis=1) + at for part, at in zip(parts, offsets, strict=False)]
        state.now.span[:] = spans[0]
        if self._home:
            state.homes.span[:] = np.where(self._home.counts[:, None], spans[2], -1)
        users, state.tally["pool_used"] = users_of(now, len(state.graph.tail))
        state.tally["arena_used"] = len(arcs)
        self._state = state._replace(arena=arena, users=users)
        return spans[1]


def _padded(fill: int, dtype: Any, *shape: int) -> Array:
    """An array that shares no cache line with another annealer's."""
    return np.full(math.prod(shape) + 64, fill, dtype)[32:-32].reshape(shape)


def _blank_state(run: Incumbent, landscape: Landscape) -> State:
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
    debt = _padded(0, np.float64, len(MOVES))
    debt[share == 0] = math.inf
    homed, limit = (
        pieces if home else 0,
        pieces if home is None or home.limit is None else home.limit,
    )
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
        counts=Counts(
            words(len(MOVES)),
            words(len(MOVES)),
            _padded(0, np.float64, len(MOVES)),
            words(len(MOVES)),
            share,
            debt,
        ),
        tune=tune(),
        tally=np.zeros(3, TALLY)[1],
    )
