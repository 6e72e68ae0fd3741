"""Better prices for one set of limits: sweeps in floating point, and exact pricing, by turns."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from unsplit._bounds.compiled import run_compiled
from unsplit._bounds.forks import NOISE, Arcs, Flows
from unsplit._bounds.knapsack import new_knapsack
from unsplit._bounds.multipliers import sweep
from unsplit._bounds.prices import Fares, Pricing, Surcharges, Tariff
from unsplit._bounds.pulls import PACKINGS, Pulls, Rows, State
from unsplit._graph.adjacency import Groups, group_by
from unsplit._model.numbers import Array, Number, Rationals, dot, magnitude, times, total
from unsplit._model.paths import Paths
from unsplit._model.problem.goal import Solution

_PATH_BITS = 24
"""A typical path is this long in the tariff's unit."""
_DEAREST, _MOST_ON_A_ROW = float(1 << 32), 1000
"""With these, a row's earnings fit a word."""
_MOST_SURCHARGES, _MOST_TOKENS = 30_000, 40_000
"""With these, a proof stays near a megabyte at most."""
_STIFFNESS, _STIFFENING, _STIFFEST = 0.003 * (1 << _PATH_BITS), 1.15, 0.02 * (1 << _PATH_BITS)
_WITHOUT_COSTS = 200
"""Prices must then move by a whole path's length, and not just by that of a detour."""
_FEWEST_SWEEPS, _MOST_SWEEPS = 4, 60
_SHARES = (np.inf, 1 / 4, 1 / 12, 1 / 36)
"""By stage: a piece may be surcharged on the rows of which it fills this much."""
_SHORTEST_STAGE, _LONGEST_STAGE = 6, 25


class Ascent:
    """`best` is the best tariff so far, and `value` its exact value."""

    def __init__(self, pricing: Pricing, start: Tariff, routing: Solution) -> None:
        problem, limits = pricing.problem, pricing.limits
        self.pricing, self.work, self.rounds = pricing, 0, 0
        self.best = _rescaled(pricing, start, routing)
        self.values: list[Number] = []
        """The best after each round."""
        largest = magnitude(problem.demands)
        self._size = Rationals(problem.demands, largest).floats()
        self._path_room = 2 * int(routing.paths.lengths.sum()) + problem.node_count
        self._arcs = self._with_exits(largest)
        paths = self._or_exits(routing.paths, routing.paths.lengths == 0)
        self._flows = Flows(self._arcs, problem.node_count, problem.terminals, paths)
        room, uses = np.append(Rationals(limits.high, largest).floats(), 0), self._flows.uses
        load = np.bincount(uses.row, self._size[uses.piece], len(room))
        price, weight = np.append(self.best.price, 0.0), np.zeros((len(room), PACKINGS))
        self._rows = Rows(room, load, price, 0 * room, np.zeros(len(room), bool), weight)
        self._binding = np.append(limits.binding, False)
        self._stage, self._stage_began = 0, 0
        self._last_stage = (len(_SHARES) - 1) * limits.whole
        self._pricing_work = self._sweep_work = 1
        self._unpriced: Tariff | None = self.best

    @property
    def value(self) -> Number | None:
        return self.values[-1] if self.values else None

    @property
    def is_slack(self) -> bool:
        """The flows fit and pack with next to no prices, so no tariff can refute the limits."""
        dearest = max(self._rows.price.max(), self._flows.uses.surcharge.max())
        return self.is_in_last_stage and dearest < _STIFFNESS / 300

    def step(self, surcharged: bool = True) -> bool:
        """One round. True if it brought a better tariff."""
        if self._unpriced is None:
            if surcharged and self._stage < self._last_stage and self._has_settled():
                self._stage, self._stage_began = self._stage + 1, self.rounds
            count = min(max(self._pricing_work // self._sweep_work, _FEWEST_SWEEPS), _MOST_SWEEPS)
            count = count if self.rounds > 1 else _FEWEST_SWEEPS
            work = run_compiled(sweep, self._state(), count)
            self.work, self._sweep_work = self.work + work, work // count + 1
            self._unpriced = self._tariff()
        before = self.value
        self._price(self._unpriced)
        self.rounds, self._unpriced = self.rounds + 1, None
        return self.value != before

    @property
    def is_in_last_stage(self) -> bool:
        """And has been for long enough to tell whether that gains anything."""
        return self._stage == self._last_stage and self.rounds > self._stage_began + _SHORTEST_STAGE

    def _has_settled(self) -> bool:
        age, values = self.rounds - self._stage_began, self.values
        if not self._stage or age >= _LONGEST_STAGE:
            return True
        if min(age, len(values)) < _SHORTEST_STAGE:
            return False
        return 30 * (values[-1] - values[-4]) < values[-1] - values[0]

    def _with_exits(self, largest: int) -> Arcs:
        """Each piece has an arc of its own, on a last row, that stands for leaving it out."""
        problem, tariff = self.pricing.problem, self.best
        cost = Rationals(self.pricing.lengths(tariff._replace(price=0 * tariff.price))).floats()
        fines = times(problem.values.ints, tariff.forfeit.numerator)
        exits = Rationals(fines, largest * tariff.forfeit.denominator).floats() / self._size
        return Arcs(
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

    def _price(self, tariff: Tariff) -> None:
        pricing = self.pricing
        fares = pricing.fares(tariff, self._path_room, repeats=50)
        while fares and fares.paths.stop.max() >= self._path_room:
            self._path_room *= 2
            fares = pricing.fares(tariff, self._path_room, repeats=50)
        value = pricing.value(tariff, fares)
        if fares:
            self._flows.branch(self._chosen(fares))
            uses = len(self._flows.uses.row)
            self._pricing_work = fares.work + 2 * uses + 25 * len(tariff.surcharges.row) + 30_000
        self.work += self._pricing_work
        if value is not None and (not self.values or value > self.values[-1]):
            self.best = tariff
            self.values.append(value)
        else:
            self.values += self.values[-1:]

    def _chosen(self, fares: Fares) -> Paths:
        if not self.pricing.limits.goal.may_leave_out:
            return fares.paths
        exits = self._arcs.cost[len(self.pricing.problem.tail) :]
        return self._or_exits(
            fares.paths, fares.lost | (Rationals(fares.distance).floats() > exits)
        )

    def _state(self) -> State:
        forks, uses, rows = self._flows.forks, self._flows.uses, self._rows
        live = np.zeros(len(uses.row), bool)
        live[Paths(forks.uses, forks.start, forks.stop).packed().arcs] = True
        live |= (uses.share > NOISE) | (uses.stiffness > 0)
        live = np.flatnonzero(live & self._binding[uses.row])
        size, row, count = self._size[uses.piece[live]], uses.row[live], len(rows.room)
        volume = np.bincount(row, size, count)
        priced = (volume > rows.room) | (rows.price > 0) | rows.crowded
        large = live[(size / _SHARES[self._stage] > rows.room[row]) & priced[row]]
        start, order = group_by(uses.row[large], count)
        typical = np.bincount(row, size**2, count) / (volume + 1e-300)
        scale = np.where(volume > 0, np.sqrt(typical * rows.room), rows.room)
        age = min(self.rounds - self._stage_began, _LONGEST_STAGE)
        stiffness = min(_STIFFNESS * _STIFFENING**age, _STIFFEST)
        stiffness *= 1 if self.best.unit else _WITHOUT_COSTS
        rows.stiffness[:] = stiffness / np.maximum(scale, 1e-9) * priced
        longest = 2 * int((forks.stop - forks.start).max(initial=0)) + int(np.diff(start).max())
        return State(
            forks=forks,
            uses=uses,
            rows=rows,
            size=self._size,
            priced=np.flatnonzero(priced),
            large=Groups(start, large[order].astype(np.int32)),
            stiffness=stiffness,
            pulls=Pulls(*(np.zeros(longest + 1) for _ in Pulls._fields)),
            sack=new_knapsack(),
            gains=np.zeros(PACKINGS),
        )

    def _tariff(self) -> Tariff:
        uses, rows = self._flows.uses, self._rows
        price = rows.price + rows.stiffness * (rows.load - rows.room)
        surcharge = uses.surcharge + uses.stiffness * (uses.share - uses.packed)
        charged = np.flatnonzero(surcharge >= 1)
        if len(charged) > _MOST_SURCHARGES:
            worth = surcharge[charged] * self._size[uses.piece[charged]]
            charged = charged[np.argsort(-worth, kind="stable")[:_MOST_SURCHARGES]]
        row = uses.row[charged]
        charged = charged[np.bincount(row)[row] <= _MOST_ON_A_ROW]
        pairs = uses.piece[charged].astype(np.int64) * len(price) + uses.row[charged]
        charged = charged[np.unique(pairs, return_index=True)[1]]  # an edge is used both ways
        own = Surcharges(uses.piece[charged], uses.row[charged], _whole(surcharge[charged]))
        # With no costs, a token price keeps shortest paths from wandering over free arcs.
        least = 0 if self.best.unit or len(price) > _MOST_TOKENS else self._binding
        return self.best._replace(price=_whole(np.maximum(price, least)[:-1]), surcharges=own)


def _whole(prices: Array) -> Array:
    return np.minimum(prices, _DEAREST).astype(np.int64)


def _rescaled(pricing: Pricing, tariff: Tariff, routing: Solution) -> Tariff:
    """The prices, less credits, in a unit that gives the routing's paths a standard length."""
    price = np.maximum(tariff.price, 0) * pricing.limits.binding
    paid = dot(routing.load, price) + (routing.cost / tariff.unit if tariff.unit else 0)
    paid = paid or tariff.forfeit * total(pricing.problem.values.ints)
    typical = Fraction(paid, pricing.problem.total_demand) or Fraction(1, 16)
    bits = typical.numerator.bit_length() - typical.denominator.bit_length()
    factor = Fraction(2) ** (_PATH_BITS - bits)
    price = Rationals(times(price, factor.numerator), factor.denominator).floats()
    unit = tariff.unit and tariff.unit / factor
    return Tariff(_whole(price), unit, forfeit=tariff.forfeit * factor)
