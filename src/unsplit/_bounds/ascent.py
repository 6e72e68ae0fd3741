"""Better prices for one set of limits: sweeps in floating point, and exact pricing, by turns."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._bounds.forks import NOISE, Flows, PricedArcs
from unsplit._bounds.knapsack import new_knapsack
from unsplit._bounds.limits import run_compiled
from unsplit._bounds.parameters import ASCENT, PROOFS
from unsplit._bounds.prices import Multipliers, Pricing
from unsplit._bounds.sweeps import PACKINGS, LineTerms, RowDuals, SweepState, sweep
from unsplit._graph.adjacency import Groups, group_by
from unsplit._model.numbers import Array, Number, Rationals, dot, magnitude, times, total
from unsplit._model.paths import Paths
from unsplit._model.problem.terms import Solution
from unsplit._oracle import Cheapest, Surcharges

_PATH_BITS = 24
_PATH_LENGTH = 1 << _PATH_BITS
"""A typical path is this long in the multipliers' unit."""
_DEAREST, _MOST_ON_A_ROW = float(1 << 32), 1000
"""With these, a row's earnings fit a word."""


class Ascent:
    """`best` holds the best multipliers so far, and `value` their exact value."""

    def __init__(self, pricing: Pricing, start: Multipliers, routing: Solution) -> None:
        problem, limits = pricing.problem, pricing.limits
        self.pricing, self.work, self.rounds = pricing, 0, 0
        self.best = _rescaled(pricing, start, routing)
        self.values: list[Number] = []
        """The best after each round."""
        largest = magnitude(problem.demands)
        self._size = Rationals(problem.demands, largest).floats()
        self.is_full = False
        """Its flows have all the memory that they may, so it can go no further."""
        self._arcs = self._with_exits(largest)
        paths = self._or_exits(routing.paths, routing.paths.lengths == 0)
        self._flows = Flows(self._arcs, problem.node_count, problem.terminals, paths)
        room, uses = np.append(Rationals(limits.high, largest).floats(), 0), self._flows.uses
        load = np.bincount(uses.row, self._size[uses.piece], len(room))
        price, weight = np.append(self.best.price, 0.0), np.zeros((len(room), PACKINGS))
        self._rows = RowDuals(room, load, price, 0 * room, np.zeros(len(room), bool), weight)
        self._binding = np.append(limits.binding, False)
        self._stage, self._stage_began = 0, 0
        self._last_stage = (len(ASCENT.shares) - 1) * limits.whole
        self._pricing_work = self._sweep_work = 1
        self._unpriced: Multipliers | None = self.best

    @property
    def value(self) -> Number | None:
        return self.values[-1] if self.values else None

    @property
    def is_slack(self) -> bool:
        """The flows fit and pack with next to no prices, so nothing can refute the limits."""
        dearest = max(self._rows.price.max(), self._flows.uses.surcharge.max())
        return self.is_in_last_stage and dearest < ASCENT.stiffness * _PATH_LENGTH / 300

    def step(self, surcharged: bool = True) -> bool:
        """One round. True if it brought better multipliers."""
        if self._unpriced is None:
            if surcharged and self._stage < self._last_stage and self._has_settled():
                self._stage, self._stage_began = self._stage + 1, self.rounds
            count = min(
                max(self._pricing_work // self._sweep_work, ASCENT.sweeps[0]), ASCENT.sweeps[1]
            )
            count = count if self.rounds > 1 else ASCENT.sweeps[0]
            state, each = self._state(), 1 + (self.rounds > 1) * ASCENT.slice // self._sweep_work
            slices = ((done, min(done + each, count)) for done in range(0, count, each))
            work = sum(run_compiled(sweep, state, *ends) for ends in slices)
            self.work, self._sweep_work = self.work + work, work // count + 1
            self._unpriced = self._multipliers()
        before = self.value
        self._price(self._unpriced)
        self.rounds, self._unpriced = self.rounds + 1, None
        return self.value != before

    @property
    def is_in_last_stage(self) -> bool:
        """And has been for long enough to tell whether that gains anything."""
        return self._stage == self._last_stage and self.rounds > self._stage_began + ASCENT.stage[0]

    def _has_settled(self) -> bool:
        age, values = self.rounds - self._stage_began, self.values
        if not self._stage or age >= ASCENT.stage[1]:
            return True
        if min(age, len(values)) < ASCENT.stage[0]:
            return False
        return 30 * (values[-1] - values[-4]) < values[-1] - values[0]

    def _with_exits(self, largest: int) -> PricedArcs:
        """Each piece has an arc of its own, on a last row, that stands for leaving it out."""
        problem, duals = self.pricing.problem, self.best
        cost = Rationals(self.pricing.lengths(duals._replace(price=0 * duals.price))).floats()
        dropped = times(problem.values.ints, duals.value_price.numerator)
        exits = Rationals(dropped, largest * duals.value_price.denominator).floats() / self._size
        return PricedArcs(
            np.append(problem.tail, problem.origins).astype(np.int32),
            np.append(problem.head, problem.terminals),
            np.append(problem.row, np.full(len(exits), len(cost), np.int32)),
            np.minimum(np.append(cost[problem.row], exits), _DEAREST**2),
        )

    def _or_exits(self, paths: Paths, leaving: Array) -> Paths:
        pieces, count = np.arange(len(leaving)), len(paths.arcs)
        arcs = np.append(paths.arcs, len(self.pricing.problem.tail) + pieces).astype(np.int32)
        start = np.where(leaving, count + pieces, paths.start)
        return Paths(arcs, start, np.where(leaving, start + 1, paths.stop))

    def _price(self, duals: Multipliers) -> None:
        pricing = self.pricing
        cheapest = pricing.cheapest(duals, paths=True)
        value, uses = pricing.value(duals, cheapest), len(self._flows.uses.row)
        self.is_full = not cheapest or uses + len(cheapest.paths.arcs) > ASCENT.uses
        if cheapest and not self.is_full:
            self._flows.branch(self._chosen(cheapest))
            surcharges, uses = len(duals.surcharges.row), len(self._flows.uses.row)
            self._pricing_work = cheapest.work // 2 + 2 * uses + 25 * surcharges + 30_000
        self.work += self._pricing_work
        if value is not None and (not self.values or value > self.values[-1]):
            self.best = duals
            self.values.append(value)
        else:
            self.values += self.values[-1:]

    def _chosen(self, cheapest: Cheapest) -> Paths:
        exits, paths = self._arcs.cost[len(self.pricing.problem.tail) :], cheapest.paths
        is_dear = cheapest.lost | (Rationals(cheapest.distance).floats() > exits)
        return self._or_exits(paths, is_dear & self.pricing.limits.goal.optional)

    def _state(self) -> SweepState:
        forks, uses, rows = self._flows.forks, self._flows.uses, self._rows
        live = np.zeros(len(uses.row), bool)
        live[Paths(forks.uses, forks.start, forks.stop).packed().arcs] = True
        live |= (uses.share > NOISE) | (uses.stiffness > 0)
        live = np.flatnonzero(live & self._binding[uses.row])
        size, row, count = self._size[uses.piece[live]], uses.row[live], len(rows.room)
        volume = np.bincount(row, size, count)
        priced = (volume > rows.room) | (rows.price > 0) | rows.crowded
        large = live[(size / ASCENT.shares[self._stage] > rows.room[row]) & priced[row]]
        start, order = group_by(uses.row[large], count)
        typical = np.bincount(row, size**2, count) / (volume + 1e-300)
        scale = np.where(volume > 0, np.sqrt(typical * rows.room), rows.room)
        age = min(self.rounds - self._stage_began, ASCENT.stage[1])
        stiffness = _PATH_LENGTH * min(ASCENT.stiffness * ASCENT.stiffening**age, ASCENT.stiffest)
        stiffness *= 1 if self.best.unit else ASCENT.without_costs
        rows.stiffness[:] = stiffness / np.maximum(scale, 1e-9) * priced
        longest = 2 * int((forks.stop - forks.start).max(initial=0)) + int(np.diff(start).max())
        return SweepState(
            forks=forks,
            uses=uses,
            rows=rows,
            size=self._size,
            priced=np.flatnonzero(priced),
            large=Groups(start, large[order].astype(np.int32)),
            stiffness=stiffness,
            terms=LineTerms(*(np.zeros(longest + 1) for _ in LineTerms._fields)),
            sack=new_knapsack(),
            gains=np.zeros(PACKINGS),
        )

    def _multipliers(self) -> Multipliers:
        uses, rows = self._flows.uses, self._rows
        price = rows.price + rows.stiffness * (rows.load - rows.room)
        surcharge = uses.surcharge + uses.stiffness * (uses.share - uses.packed)
        charged = np.flatnonzero(surcharge >= 1)
        if len(charged) > PROOFS.surcharges:
            worth = surcharge[charged] * self._size[uses.piece[charged]]
            charged = charged[np.argsort(-worth, kind="stable")[: PROOFS.surcharges]]
        row = uses.row[charged]
        charged = charged[np.bincount(row)[row] <= _MOST_ON_A_ROW]
        pairs = uses.piece[charged].astype(np.int64) * len(price) + uses.row[charged]
        charged = charged[np.unique(pairs, return_index=True)[1]]  # an edge is used both ways
        own = Surcharges(uses.piece[charged], uses.row[charged], _whole(surcharge[charged]))
        # With no costs, a token price keeps shortest paths from wandering over free arcs.
        least = 0 if self.best.unit or len(price) > PROOFS.token_prices else self._binding
        return self.best._replace(price=_whole(np.maximum(price, least)[:-1]), surcharges=own)


def _whole(prices: Array) -> Array:
    return np.minimum(prices, _DEAREST).astype(np.int64)


def _rescaled(pricing: Pricing, duals: Multipliers, routing: Solution) -> Multipliers:
    """The prices, less credits, in a unit that gives the routing's paths a standard length."""
    price = np.maximum(duals.price, 0) * pricing.limits.binding
    paid = dot(routing.load, price) + (routing.cost / duals.unit if duals.unit else 0)
    paid = paid or duals.value_price * total(pricing.problem.values.ints)
    typical = Fraction(paid, pricing.problem.total_demand) or Fraction(1, 16)
    bits = typical.numerator.bit_length() - typical.denominator.bit_length()
    factor = Fraction(2) ** (_PATH_BITS - bits)
    price = Rationals(times(price, factor.numerator), factor.denominator).floats()
    unit = duals.unit and duals.unit / factor
    return Multipliers(_whole(price), unit, value_price=duals.value_price * factor)
