"""A bound on cost from prices on the rows.

For any prices p ≥ 0, a routing within the loads `high` costs at least Σ d·dist(cost + p) − p·high.
Two things lift that above the fractional optimum. Each demand is barred from rows narrower than
itself. And each large demand pays a surcharge of its own on each row, of which the row gives back
only what it could earn from demands that fit it together, whole. Prices are sought in floats, and
rounded to integers for every evaluation, so each bound is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._bounds.distances import (
    FAR,
    Classes,
    Found,
    OwnPrices,
    own_distances,
    shared_distances,
)
from unsplit._bounds.knapsack import Sizes, pack_rows
from unsplit._graph.adjacency import group_by
from unsplit._graph.heap import new_heap
from unsplit._graph.shortest import Tree, digraph
from unsplit._model.numbers import Array, Column, dot, magnitude, times, total
from unsplit._model.problem import Problem

# Costs are shifted to sum to about 2^34. With these, a row's earnings stay below 2^62.
_COST_BITS, _SIZE_BITS, _DEAREST_SURCHARGE, _MOST_LARGE = 34, 20, 1 << 35, 64
_MOST_SURCHARGES = 300_000
_MOST_CLASSES = 256


class Priced(NamedTuple):
    """Prices and what follows from them, in the units of `Pricing.cost`."""

    bound: int
    """In the problem's own units."""
    price: Array
    surcharge: Array
    """By large piece and row."""
    distance: Array
    """By piece."""
    excess: Array
    """By row: how far the cheapest priced paths pass `high`, as a share of all demand."""
    unpacked: Array
    """Like `surcharge`: 1 where a path is and its row did not pack it, −1 for the reverse."""


class Pricing:
    def __init__(self, problem: Problem, high: Array, surcharges: bool = False) -> None:
        self.problem, self.high = problem, high
        self._graph = digraph(problem.node_count, problem.tail, problem.head)
        shift = _COST_BITS - total(problem.cost).bit_length()
        cost = problem.cost.astype(np.int64) << shift if shift >= 0 else problem.cost >> -shift
        self.cost = cost.astype(np.int64)
        self.unit = Fraction(2) ** -shift
        """One of `cost`'s units, in the problem's. Costs round down, so bounds stay true."""
        self._binding = high < problem.total_demand
        self._room = Column(high, problem.total_demand).floats()

        # A demand that may be split fits any row, and is never packed whole.
        whole = problem.max_paths == 1
        count = min(_MOST_LARGE, _MOST_SURCHARGES // len(high)) * (surcharges and whole)
        self.large = np.argsort(-problem.demands, kind="stable")[:count]
        self._shares = Column(problem.demands, problem.total_demand).floats()
        self._classes = self._size_classes(
            np.unique(problem.demands) if whole else np.zeros(1, int)
        )
        self._into = group_by(problem.head, problem.node_count) if count else None
        grain = int(np.gcd.reduce(problem.demands))
        self._size_unit = grain * -(-magnitude(problem.demands) // (grain << _SIZE_BITS))
        large, unit = problem.demands[self.large], self._size_unit
        sizes = large // unit, -(-large // unit), np.minimum(high, total(large)) // unit
        self._sizes = Sizes(*(size.astype(np.int64) for size in sizes))
        paths = len(problem.demands) * math.isqrt(problem.node_count)
        self.steps = (8 + len(self.large)) * len(cost) + paths
        """The work of one evaluation."""

    def start(self, price: Column) -> Priced:
        """Evaluate prices that are in the problem's own units."""
        scaled = Column(
            times(price.ints, self.unit.denominator), self.unit.numerator * price.scale
        ).floats()
        return self._evaluate(scaled, np.zeros((len(self.large), len(price))), 1)

    def adopt(self, other: Priced) -> Priced:
        """Evaluate the prices of another pricing of the same problem, less its surcharges."""
        return self._evaluate(other.price, np.zeros((len(self.large), len(other.price))), 1)

    def unscaled(self, price: Array) -> Column:
        return Column(times(price, self.unit.numerator), self.unit.denominator)

    def ascend(self, best: Priced, target: int, rounds: int) -> Iterator[Priced]:
        """The best prices so far, at the start and after each round.

        Steps have momentum, and shrink from the size of the gap to `target`. Each price's step is
        divided by the recent size of its slope, as rows differ widely.
        """
        gap = float(Fraction(target - best.bound, self.problem.total_demand) / self.unit)
        now, price, surcharge = best, best.price.astype(float), best.surcharge.astype(np.float32)
        drift, swing, own_drift = 0 * price, 0 * price, 0 * surcharge
        yield best
        for done in range(rounds):
            if best.bound >= target:
                break
            step = 0.7 * gap * 0.04 ** (done / rounds)
            slope = np.where(price > 0, now.excess, np.maximum(now.excess, 0))
            drift += 0.2 * (slope - drift)
            swing += 0.05 * (slope**2 - swing)
            price = np.maximum(price + 0.3 * step * drift / np.sqrt(swing + self._calm), 0)
            own_drift += 0.2 * (now.unpacked - own_drift)
            surcharge = np.maximum(surcharge + step * own_drift, 0)
            now = self._evaluate(price, surcharge, rounds)
            best = now if now.bound > best.bound else best
            yield best

    @property
    def _calm(self) -> float:
        """Slopes far below a large demand are not blown up to full steps."""
        return float(0.1 * self._shares.max()) ** 2

    def _size_classes(self, sizes: Array) -> Classes:
        """In a class, the least demand speaks for all."""
        problem, least = self.problem, sizes[:: -(-len(sizes) // _MOST_CLASSES)]
        least = np.union1d(least, problem.demands[self.large])
        of_piece, opens = (
            (len(least) - np.searchsorted(least, amounts, side="right")).astype(np.int32)
            for amounts in (problem.demands, self.high[problem.row])
        )
        amount = self._shares.copy()
        amount[self.large] = 0
        groups = group_by(of_piece, len(least)), group_by(opens, len(least) + 1)
        return Classes(*groups, opens, of_piece, problem.terminals, amount)

    def _evaluate(self, price: Array, surcharge: Array, repeats: int) -> Priced:
        problem, steps = self.problem, self.steps * repeats
        nodes, arcs = problem.node_count, len(problem.tail)
        price = (price.clip(0, FAR // (4 * nodes)).round() * self._binding).astype(np.int64)
        surcharge = np.minimum(surcharge, _DEAREST_SURCHARGE).astype(np.int64)
        tree = Tree(np.full(nodes, FAR), np.full(nodes, -1, np.int32))
        tree.distance[problem.source] = 0
        found = Found(np.empty(len(problem.demands), np.int64), np.zeros(arcs))
        length, heap = self.cost + price[problem.row], new_heap(2 * arcs, np.int64)
        shared_distances.sized(steps)(self._graph, length, self._classes, tree, heap, found)
        usage = problem.by_row(found.usage)
        taken, packed = np.zeros((2, *surcharge.shape), np.int8)
        earned = np.zeros(len(price), np.int64)
        if self._into is not None:
            own = OwnPrices(self.large, surcharge, taken, problem.row, self._into)
            trees = tree, Tree(np.empty(nodes, np.int64), np.empty(nodes, np.int32))
            run = own_distances.sized(steps)
            run(self._graph, length, self._classes, own, trees, heap, found.distance)
            scratch = np.zeros((3, len(self.large)), np.int64)
            pack_rows.sized(steps)(self._sizes, surcharge, packed, earned, scratch)
            index, row = np.nonzero(taken)
            usage = usage + np.bincount(row, self._shares[self.large[index]], len(usage))
        paid = dot(problem.demands, found.distance)
        value = paid - dot(price, self.high) - total(earned) * self._size_unit
        excess = (usage - self._room) * self._binding
        return Priced(
            math.ceil(value * self.unit), price, surcharge, found.distance, excess, taken - packed
        )
