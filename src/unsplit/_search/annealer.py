"""One annealing chain, and its state between calls of the kernel."""

from __future__ import annotations

import math
import random
from typing import Any

import numpy as np

from unsplit._graph.adjacency import new_heap, state_loads
from unsplit._model.numbers import Array, Number, Rationals, to_float
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.loads import SharedLoads
from unsplit._model.problem.terms import COST, OPEN_SITES, PURCHASES, Solution
from unsplit._runtime.supervisor import checkpoint
from unsplit._search import exchange
from unsplit._search.anneal import anneal, count_needs, keeps_limits
from unsplit._search.landscape import Landscape
from unsplit._search.moves import MOVES
from unsplit._search.parameters import ANNEALING, PATHS
from unsplit._search.sharing import loads_in_failures
from unsplit._search.stairs import FLAT
from unsplit._search.state import (
    MOST_TOUCHED,
    TALLY,
    WAITING,
    Bans,
    Company,
    Counts,
    Frontier,
    Homes,
    Labels,
    Loads,
    Rows,
    Schedule,
    Sharing,
    Spans,
    State,
    Subsets,
    Touched,
    Users,
    new_subset,
    reset,
)
from unsplit._search.users import MODULUS, users_of


class Annealer:
    def __init__(self, run: Incumbent, landscape: Landscape, seed: str, steps: float) -> None:
        """`steps` is the work expected of it, which decides whether the kernel is compiled."""
        self._home, self._landscape, self.random = run.home, landscape, random.Random(seed)
        self._anneal = anneal.sized(steps)
        self._state = _blank_state(run, landscape)
        self._shares = _Shares(self._state.counts)
        tally = self._state.tally
        tally["ban"], tally["tree"], tally["fork"], tally["worth"] = 1, 1, -1, landscape.first_worth
        tally["random"] = self.random.randrange(1, MODULUS)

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
    def standing(self) -> tuple[float, float]:
        """The value that its present routes leave out, and their cost."""
        return float(self._state.tally["unserved"]), float(self._state.tally["cost"])

    def value_more(self, factor: float) -> None:
        self._state.tally["worth"] *= factor

    @property
    def typical_violation(self) -> float:
        """The mean over the violated rows, but at most a typical piece."""
        rows, typical = self._state.rows, self._state.pieces.typical_size
        which = rows.violated.items[: self.violated]
        need = rows.need[which]
        outside = np.maximum(need - rows.high[which], rows.low[which] - need).astype(float)
        return min(float(outside.mean()), typical) if len(which) else typical

    @property
    def height(self) -> Array:
        """By the search's row."""
        return self._state.rows.height

    @property
    def counts(self) -> dict[str, tuple[int, int]]:
        """How often each move was tried and accepted."""
        tried, accepted = self._state.counts[:2]
        return {m.propose.__name__: (int(tried[i]), int(accepted[i])) for i, m in enumerate(MOVES)}

    @property
    def has_ended(self) -> bool:
        state = self._state
        return self.work >= state.schedule.end or (state.schedule.stops_on_target and self.is_sound)

    @property
    def is_sound(self) -> bool:
        """Its present routes violate no row, and keep the limits."""
        return not self.violated and keeps_limits(self._state)

    @property
    def record(self) -> tuple[float, float] | None:
        """The level and cost of the best that it has found since that was last taken."""
        tally = self._state.tally
        return (tally["best_level"], tally["best_cost"]) if tally["saved"] else None

    def go_to(self, solution: Solution) -> None:
        """Go on from this solution. `aim` must follow."""
        state, own, packed = self._state, self._landscape.numbering, solution.paths.packed()
        paths = packed.mapped(own.arc_number)
        left_out, shares = paths.lengths == 0, self._landscape.goal.problem.shares
        for routes in (state.now, state.best):
            routes.amount[:] = np.where(left_out, shares, solution.amounts)
        if isinstance(loads := self._landscape.goal.problem.loads, SharedLoads):
            self._set_failures(loads_in_failures(loads, packed))
        if state.several:
            state.loads.load[:] = self._landscape.weighted(solution.load)
        else:
            state.rows.need[:] = solution.load[own.rows]
        checkpoint()
        problem, terms = self._landscape.goal.problem, self._landscape.terms
        if scale := terms.cost_scale:
            state.tally["cost"] = terms.paid.of(problem, solution) / scale
            if PURCHASES in self._landscape.goal.limits:
                state.tally["bought"] = PURCHASES.of(problem, solution) / scale
            state.tally["sites"] = OPEN_SITES.of(problem, solution)
        else:
            paying = paths
            if isinstance(loads, SharedLoads):
                paying = loads.legs(packed).route.packed().mapped(own.arc_number)
            amounts = np.repeat(solution.amounts.astype(float), paying.lengths)
            state.tally["cost"] = amounts @ state.costs.cost[paying.arcs]
        state.tally["unserved"] = state.pieces.value[left_out[: len(state.pieces.value)]].sum()
        reset(state.left_out, left_out)
        reset(state.unsaved, left_out[:0])
        if self._home:
            reset(state.homes.away, self._home.changed(solution.paths))
        self._set_paths(paths, paths.select(slice(0)))
        state.best.span[:] = state.now.span

    def _set_failures(self, in_failures: Array) -> None:
        land, sharing = self._landscape, self._state.sharing
        load = Rationals(in_failures.ravel()).floats().reshape(in_failures.shape)
        load = load.transpose(1, 0, 2)[land.numbering.rows] * land.weight[:, None]
        sharing.normal[:], sharing.extra[:] = load[..., 0], load[..., 1:] - load[..., :1]
        sharing.worst[:] = sharing.extra.argmax(axis=-1)

    def ease_penalties(self, share: float) -> None:
        """Move the penalties this share of the way to their first values, on a log scale."""
        penalty = self._state.rows.penalty
        penalty *= (self._landscape.first_penalty / penalty) ** share

    def set_penalties(self, penalty: float | Array) -> None:
        """Under a uniform schedule they also stay at least this high."""
        self._state.rows.penalty[:] = self._state.rows.least_penalty[:] = penalty

    def aim(self, level: Number, best: Solution) -> None:
        """Penalise loads beyond this level, and keep what beats `best`."""
        land, state, rows, tally = self._landscape, self._state, self._state.rows, self._state.tally
        (low, high), allowed = land.goal.window(level), land.goal.allowed
        low, high = np.maximum(low, allowed.low), np.minimum(high, allowed.high)
        if state.several:
            self._set_windows(land.weighted(high))
        else:
            rows.low[:], rows.high[:] = low[land.numbering.rows], high[land.numbering.rows]
        reset(rows.violated, (rows.need < rows.low) | (rows.need > rows.high))
        tally["excess"] = np.maximum(rows.need - rows.high, 0).astype(float).sum()
        tally["aim"] = to_float(level)
        self.to_beat(best)

    def _set_windows(self, high: Array) -> None:
        """With several states. A cell that cannot be overfilled is given room to spare."""
        state, land = self._state, self._landscape
        most = np.array(land.goal.problem.state_totals, float) * land.weight
        state.loads.high[:] = np.where(high < most, high, 2 * most.max())
        state.rows.high[:] = list(map(math.ceil, state.loads.high.max(axis=1).tolist()))
        count_needs.sized(state.loads.load.size * 8)(state)

    def to_beat(self, best: Solution) -> None:
        land, tally = self._landscape, self._state.tally
        tally["saved"] = 0
        tally["best_level"] = to_float(best.level) * land.terms.value_scale
        scale = land.terms.cost_scale
        sees_cost = land.goal.lowers_cost and land.terms.paid is COST
        tally["best_cost"] = best.cost / scale if scale and sees_cost else -math.inf

    def begin(self, schedule: Schedule, work: int) -> None:
        """Plan a cooling of this length."""
        state, work = self._state, max(work, 1)
        tick = max(work // ANNEALING.ticks, state.graph.rows_with_arcs // 4, 50)
        if schedule.urgency == 1:  # a repair on a large network has fewer ticks, but no less to do
            rise = min(
                schedule.rise * max(tick * ANNEALING.ticks / work, 1), ANNEALING.steepest_rise
            )
            schedule = schedule._replace(rise=rise)
        schedule = schedule._replace(begin=self.work, end=self.work + work, tick=tick)
        self._state = state._replace(
            schedule=schedule, step=schedule.step * state.pieces.typical_size
        )
        state.tally["next_tick"] = 0
        self._shares.break_out(schedule.breaks_out)
        if state.several:  # the step is a part of each violation
            state.loads.emphasis[:] = state.loads.emphasis if schedule.breaks_out else 1
            count_needs.sized(state.loads.load.size * 8)(self._state)
        if not schedule.is_uniform:
            state.rows.least_penalty[:] = self._landscape.least_penalty

    def run(self, work: int) -> None:
        until = self.work + work
        while self.work < until and not self.has_ended:
            stop = min(self.work + ANNEALING.adapting_work, until, self._state.schedule.end)
            while not self._anneal(self._state, stop):
                self._pack()
            self._shares.adapt(by_gain_alone=self._state.schedule.urgency == 1)

    def _pack(self) -> None:
        state = self._state
        now, best = (Paths(state.arena, *routes.span.T) for routes in (state.now, state.best))
        unsaved = state.unsaved.place >= 0
        spans = self._set_paths(now.packed(), best.select(unsaved))
        state.best.span[:] = state.now.span
        state.best.span[unsaved] = spans

    def take_best(self) -> Solution:
        state = self._state
        state.tally["saved"] = 0
        packed = Paths(state.arena, *state.best.span.T).packed()
        paths = packed.mapped(self._landscape.numbering.arcs)
        amounts = state.best.amount.copy()
        amounts[paths.lengths == 0] = 0
        goal, load = self._landscape.goal, None
        if isinstance(loads := goal.problem.loads, SharedLoads):
            load = loads.need(loads_in_failures(loads, paths))
        elif state.several:
            load = state_loads(paths, loads.row, loads.by_piece, loads.row_count)
        return goal.solution(paths, amounts, load)

    def _set_paths(self, now: Paths, others: Paths) -> Array:
        """Fill the arena anew with the present paths, which are packed, the homes and `others`.

        Returns the spans of `others`.
        """
        state, parts = self._state, [now, others.packed()]
        if self._home:
            homes = self._home.paths.packed()
            parts.append(homes.mapped(self._landscape.numbering.arc_number))
        arcs = np.concatenate([part.arcs for part in parts])
        room = 3 * len(arcs) + 16 * len(state.frontier.seen) + (1 << 18)
        arena = state.arena if len(state.arena) >= room else np.empty(room, np.int32)
        arena[: len(arcs)] = arcs
        offsets = np.cumsum([0, *(len(part.arcs) for part in parts)])
        spans = [np.stack(part[1:], axis=1) + at for part, at in zip(parts, offsets, strict=False)]
        state.now.span[:] = spans[0]
        if self._home:
            state.homes.span[:] = np.where(self._home.counts[:, None], spans[2], -1)
        checkpoint()
        users, state.tally["pool_used"] = users_of(now, len(state.graph.tail))
        state.tally["arena_used"] = len(arcs)
        self._state = state._replace(arena=arena, users=users)
        return spans[1]


class _Shares:
    """Of the work: moves that have lately done most for theirs get more."""

    def __init__(self, counts: Counts) -> None:
        self._counts, self._usual = counts, counts.share.copy()
        self._forgotten = np.zeros((3, len(counts.share)))
        self._breaks_out = False

    def break_out(self, breaks_out: bool) -> None:
        """A packing has shares of its own, which do not adapt."""
        if breaks_out != self._breaks_out:
            counts, self._breaks_out = self._counts, breaks_out
            counts.share[:] = [move.breaking_out for move in MOVES] if breaks_out else self._usual
            counts.debt[:] = np.where(counts.share > 0, 0, math.inf)

    def adapt(self, by_gain_alone: bool) -> None:
        """Accepted moves that gain nothing count too, where plateaus must be crossed."""
        if self._breaks_out:
            return
        counts = self._counts
        gain, accepted, work = lately = (
            np.stack([counts.gain, counts.accepted, counts.work]) - self._forgotten
        )
        self._forgotten += (1 - ANNEALING.memory) * lately
        merit = np.ones(len(work))
        for done in (gain, gain if by_gain_alone else accepted):
            rate = np.maximum(done, 0) / (work + 1)
            merit *= np.sqrt(rate / rate.max()) if rate.any() else 1
        counts.share[:] = self._usual * np.maximum(
            merit / (merit.max() or 1), ANNEALING.least_merit
        )


def _padded(fill: int, dtype: Any, *shape: int) -> Array:
    """An array that shares no cache line with another annealer's."""
    return np.full(math.prod(shape) + 64, fill, dtype)[32:-32].reshape(shape)


def _blank_loads(landscape: Landscape) -> Loads:
    loads, states = landscape.goal.problem.loads, len(landscape.weight)
    size, rows = np.zeros((0, states)), 0
    if _several(landscape.goal.problem):
        size = Rationals(loads.by_piece.ravel()).floats().reshape(-1, states) * landscape.weight
        rows = loads.row_count
    load, high, emphasis = (_padded(fill, float, rows, states) for fill in (0, 0, 1))
    peak, trial = size.max(axis=1), _padded(0, float, states)
    if isinstance(loads, SharedLoads):
        peak *= max(float(loads.factor), 1)
    return Loads(landscape.weight, size, peak, load, high, emphasis, _padded(0, float, rows), trial)


def _blank_sharing(landscape: Landscape) -> Sharing:
    loads, states = landscape.goal.problem.loads, len(landscape.weight)
    of_arc, at_origin, factor, rows, count = Paths.empty(0), np.zeros(0, np.int64), (1.0, 1.0), 0, 0
    rate = np.zeros(0)
    if isinstance(loads, SharedLoads):
        rate = landscape.rate if landscape.rate.any() else rate
        failures, rows, count = loads.failures, loads.row_count, loads.failures.count
        of_arc, at_origin = failures.of_arc.select(landscape.numbering.arcs), failures.at_origin
        factor = float(loads.factor.numerator), float(loads.factor.denominator)
    return Sharing(
        of_arc,
        at_origin,
        factor,
        rate,
        normal=_padded(0, float, rows, states),
        extra=_padded(0, float, rows, states, count),
        worst=_padded(0, np.int64, rows, states),
        hits=_padded(0, np.int64, count),
        mark=_padded(0, np.int64, count),
    )


def _several(problem: Problem) -> tuple[bool, ...]:
    if problem.shares_backups:
        return True, True
    return (True,) if problem.loads.states > 1 else ()


def _blank_state(run: Incumbent, landscape: Landscape) -> State:
    """The arrays of one annealer, before it has any routes."""
    problem, home = landscape.goal.problem, run.home
    nodes, rows, pieces = problem.node_count, problem.row_count, len(problem.demands)

    def indices(*shape: int) -> Array:
        return _padded(-1, np.int32, *shape)

    def words(*shape: int) -> Array:
        return _padded(0, np.int64, *shape)

    def amounts(*shape: int) -> Array:
        return _padded(0, problem.demands.dtype, *shape)

    def routes(count: int) -> Spans:
        return Spans(words(count, 2), amounts(count))

    share = np.array([float(move.share(run)) for move in MOVES])
    tried, accepted, work = words(3, len(MOVES))
    gain, debt = _padded(0, np.float64, 2, len(MOVES))
    debt[share == 0] = math.inf
    homed, limit = pieces * bool(home), pieces if not home or home.limit is None else home.limit
    most, sums = exchange.MOST_AMOUNTS, exchange.ROOM
    rules, arcs = landscape.rules, len(landscape.graph.tail)
    labels, touched = PATHS.labels * bool(rules.most.size), MOST_TOUCHED * problem.max_paths
    steps = len(landscape.stairs.menu)
    bundled = len(landscape.bundles.binds)
    touched = max(touched, pieces * bool(steps), bundled)
    heap, reached = new_heap(arcs + labels + 1, np.float64), nodes + labels
    used = (np.zeros((count * bool(labels), 2)) for count in (reached, nodes))
    need, several = amounts(rows), _several(problem)
    return State(
        graph=landscape.graph,
        pieces=landscape.pieces,
        costs=landscape.costs,
        gauge=landscape.gauge,
        schedule=Schedule(0.0, 1.0, 0.0, 0.0, False),
        step=0.0,
        rows=Rows(
            need=need,
            height=amounts(rows) if several else need,
            low=amounts(rows),
            high=amounts(rows),
            penalty=landscape.first_penalty.copy(),
            least_penalty=landscape.least_penalty.copy(),
            violated=new_subset(rows),
            tried=_padded(0, np.int8, rows),
            waiting=indices(rows, WAITING),
            mark=words(rows),
        ),
        loads=_blank_loads(landscape),
        sharing=_blank_sharing(landscape),
        several=several,
        arena=indices(0),
        now=routes(pieces),
        best=routes(pieces),
        unsaved=new_subset(pieces),
        left_out=new_subset(pieces),
        users=Users(words(0), indices(0), indices(0), indices(0)),
        homes=Homes(words(homed, 2), new_subset(homed), limit),
        rules=rules,
        bundles=landscape.bundles,
        company=Company(
            pieces=indices(bundled),
            is_lifted=_padded(0, bool, bundled),
            led=words(bundled),
            against=amounts(1),
            left=_padded(0, float, 2) + math.inf,
            marked=words(nodes * bool(bundled)),
            onward=words(nodes * bool(bundled)),
            checked=words(nodes * bool(bundled)),
        ),
        labels=Labels(words(reached * bool(labels)), next(used), next(used), _padded(0, float, 2)),
        bans=Bans(
            _padded(-1, np.int64, arcs * bool(len(rules.protect))),
            words(len(rules.groups.arcs.start)),
        ),
        frontier=Frontier(heap, np.zeros(reached), words(reached), words(nodes)),
        touched=Touched(indices(touched), routes(touched), indices(touched), words(pieces)),
        subsets=Subsets(
            indices(most),
            amounts(most),
            np.zeros(most),
            amounts(3, sums),
            words(3, sums),
            _padded(0, float, most, exchange.MOST_CELLS),
            _padded(0, float, 2, exchange.MOST_CELLS),
        ),
        stairs=landscape.stairs,
        shapes=landscape.shapes,
        treads=_padded(0, float, steps, FLAT + 1),
        queue=new_heap(touched, np.float64),
        counts=Counts(tried, accepted, gain, work, share, debt),
        tally=np.zeros(3, TALLY)[1],
    )
