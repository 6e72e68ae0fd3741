"""What prices on the rows prove, in exact arithmetic.

A routing within the limits costs at least what its demands pay for their shortest priced paths,
less what the rows can earn. Two things lift that above the fractional optimum. Each demand is
barred from rows narrower than itself. And a demand may pay a surcharge of its own on a row, of
which the row earns only what demands that fit it together pay: a knapsack.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from unsplit._bounds.compiled import run_compiled
from unsplit._bounds.distances import Found, Lengths, Scratch, Search, Trips, shortest_paths
from unsplit._bounds.knapsack import CELLS, most_earned
from unsplit._bounds.limits import Limits, level_proof, whole_cost
from unsplit._graph.adjacency import group_by
from unsplit._graph.heap import new_heap
from unsplit._graph.locality import renumbered
from unsplit._graph.shortest import Tree
from unsplit._model.numbers import (
    WORD,
    Array,
    Number,
    compact,
    dot,
    exact_text,
    magnitude,
    sized_for,
    times,
    total,
)
from unsplit._model.paths import Paths
from unsplit._model.problem.bounds import Proof

_BLOCKS = 1 << 20
_FEWEST_WIDTHS, _MOST_WIDTHS, _ARCS_FOR_WIDTHS = 3, 400, 8_000_000
_FREE_VISITS, _MOST_TREES = 2_000_000, 5
"""Well within what the checker allows a proof."""
_NONE = np.zeros(0, np.int64)


class Surcharges(NamedTuple):
    """In the order of the pieces."""

    piece: Array = _NONE
    row: Array = _NONE
    amount: Array = _NONE


class Tariff(NamedTuple):
    """Whole prices for each unit of demand."""

    price: Array
    """By row. One below 0 is a credit for a lower bound."""
    unit: Fraction | None = None
    """What a price of 1 is in the problem's costs; None if costs do not count."""
    surcharges: Surcharges = Surcharges()
    forfeit: Number = 0
    """What is paid for each unit of `Problem.values` that is left out."""


class Fares(NamedTuple):
    distance: Array
    """By piece."""
    lost: Array
    """By piece: True if no path is wide enough."""
    paths: Paths
    """With their arcs in any order; those at the end may be cut short, if there was no room."""
    work: int


class Pricing:
    def __init__(self, limits: Limits, barring: bool = True) -> None:
        problem = self.problem = limits.problem
        self.limits, ends = limits, (problem.tail, problem.head)
        self._graph, number, self._arcs = renumbered(problem.node_count, *ends, problem.origins)
        self._into = group_by(self._graph.head, problem.node_count)
        self._row = problem.row[self._arcs]
        self.origin_count = 1 if problem.has_one_source else len(np.unique(problem.origins))
        self._barring = self._barring_pieces() if barring and limits.whole else _NONE
        widths = np.append(1, problem.demands[self._barring])
        rank, opens = (
            (len(widths) - np.searchsorted(widths, amounts, side="right")).astype(np.int32)
            for amounts in (problem.demands, limits.high[self._row])
        )
        late = np.flatnonzero(opens)
        late = late[np.argsort(opens[late], kind="stable")]
        order, origins = np.lexsort((rank, problem.origins)), number[problem.origins]
        self._trips = Trips(order, origins, number[problem.terminals], rank, opens, late)

    def lengths(self, tariff: Tariff) -> Array:
        """By row. Costs are rounded down to the tariff's unit, so bounds stay true."""
        if tariff.unit is None:
            return tariff.price
        cost, unit = times(self.problem.row_cost, tariff.unit.denominator), tariff.unit.numerator
        lengths: Array = sized_for(cost, max(magnitude(cost), unit)) // unit + tariff.price
        return lengths

    def fares(self, tariff: Tariff, path_room: int = 0, repeats: int = 1) -> Fares | None:
        """None if checking them would take too long."""
        problem, own = self.problem, tariff.surcharges
        nodes, pieces = problem.node_count, len(problem.demands)
        length = self.lengths(tariff)[self._row]
        far = total(np.abs(length)) + total(own.amount) + 1
        dtype = np.int64 if 4 * far < WORD else object
        first = np.searchsorted(own.piece, np.arange(pieces + 1))
        own_rows, amounts = own.row.astype(np.int32), own.amount.astype(dtype)
        lengths = Lengths(length.astype(dtype), self._row, first, own_rows, amounts, far)
        tree, back = (Tree(np.zeros(nodes, dtype), np.zeros(nodes, np.int32)) for _ in range(2))
        extra, heap = np.zeros(len(tariff.price), dtype), new_heap(3 * len(length) + 1, dtype)
        scratch = Scratch(tree, back, np.full(nodes, -1), extra, heap)
        ends = np.zeros((2, pieces), np.int64)
        found = Found(np.zeros(pieces, dtype), ends[0], ends[1], np.empty(path_room, np.int32))
        most = min(_FREE_VISITS, 2 * (pieces // problem.max_paths + len(extra)) * nodes)
        most += _MOST_TREES * self.origin_count * nodes
        run = shortest_paths.sized(4 * self.origin_count * len(length) * repeats)
        visits = run(Search(self._graph, self._into, self._trips, lengths, scratch, found), most)
        if visits > most:
            return None
        work = visits * (1 + len(length) // (3 * nodes)) + (len(length) + pieces) // 2
        lost = np.asarray(found.distance >= far, bool)
        arcs = self._arcs[found.arcs[: found.stop.max(initial=0)]]
        return Fares(found.distance, lost, Paths(arcs, found.start, found.stop), work)

    def paid(self, tariff: Tariff, fares: Fares) -> Number | None:
        """What the demands pay, less the surcharges' earnings. None if one of them has no way."""
        problem, forfeit = self.problem, tariff.forfeit
        if not self.limits.goal.may_leave_out:
            if fares.lost.any():
                return None
            return dot(problem.demands, fares.distance) - self._refunds(tariff.surcharges)
        fare = problem.demands.astype(object) * fares.distance * forfeit.denominator
        fine = problem.values.ints.astype(object) * forfeit.numerator
        least = np.where(fares.lost, fine, np.minimum(fare, fine))
        return Fraction(total(least), forfeit.denominator) - self._refunds(tariff.surcharges)

    def value(self, tariff: Tariff, fares: Fares | None) -> Number | None:
        """In prices times the problem's amounts; None if nothing can be said."""
        paid = fares and self.paid(tariff, fares)
        return None if paid is None else paid - rent(self.limits, tariff)

    def cost_proof(self, tariff: Tariff, value: Number) -> Proof:
        assert tariff.unit
        goal = self.limits.goal
        bound = whole_cost(self.problem, value * tariff.unit)
        claim = {"bound_on": "cost", "bound": exact_text(self.problem.price(bound))}
        level = exact_text(goal.in_units(self.limits.level))
        return Proof(
            bound, claim | {"level": level, "kind": "prices"} | self._fields(tariff, value)
        )

    def level_proof(self, bound: Number, tariff: Tariff, value: Number) -> Proof:
        """For a value that refutes the limits below this bound."""
        return level_proof(self.limits.goal, bound, "prices", **self._fields(tariff, value))

    def _fields(self, tariff: Tariff, value: Number) -> dict[str, Any]:
        problem, own, rows = self.problem, tariff.surcharges, np.flatnonzero(tariff.price)
        fields: dict[str, Any] = {"value": exact_text(Fraction(value, problem.scale))}
        if tariff.unit:
            fields["unit"] = exact_text(tariff.unit / problem.cost_scale)
        if self.limits.goal.may_leave_out:
            forfeit = Fraction(tariff.forfeit * problem.values.scale, problem.scale)
            fields["forfeit"] = exact_text(forfeit)
        fields |= {"rows": rows, "prices": tariff.price[rows]}
        if len(self._barring):
            fields["barring"] = problem.owner[self._barring]
        if len(own.piece):
            fields["surcharged_demands"] = problem.owner[own.piece]
            fields |= {"surcharged_rows": own.row, "surcharges": own.amount}
        return fields

    def _barring_pieces(self) -> Array:
        """By rising size. Each is the least that is barred from its rows, and speaks for those
        above it; if there are too many, each speaks for an equal share of the demand."""
        problem, high = self.problem, self.limits.high
        narrow = np.unique(high[(high > 0) & (high < magnitude(problem.demands))])
        order = np.argsort(problem.demands, kind="stable")
        barred = np.searchsorted(narrow, problem.demands[order])
        firsts = np.flatnonzero(np.diff(barred, prepend=0))
        room = _ARCS_FOR_WIDTHS // (self.origin_count * len(high) + 1)
        room = min(max(room, _FEWEST_WIDTHS), _MOST_WIDTHS)
        if len(firsts) > room:
            before = (
                np.cumsum(problem.demands[order[firsts[0] :]]) - problem.demands[order[firsts[0]]]
            )
            share = before[firsts - firsts[0]] // (int(before[-1]) // room + 1)
            firsts = firsts[np.unique(share, return_index=True)[1]]
        pieces: Array = order[firsts]
        return pieces

    def _refunds(self, own: Surcharges) -> Number:
        fits = self.problem.demands[own.piece] <= self.limits.high[own.row]
        if not fits.any():
            return 0
        own = Surcharges(*(column[fits] for column in own))
        size, largest = self.problem.demands[own.piece], magnitude(self.problem.demands)
        cells = compact(times(size, CELLS) // self.limits.high[own.row])
        gain = compact(-(-times(size, _BLOCKS) // largest)) * own.amount
        rows, which = np.unique(own.row, return_inverse=True)
        earned, table = np.zeros(len(rows), np.int64), np.zeros((2, CELLS + 1), np.int64)
        by_row = group_by(which.astype(np.int32), len(rows))
        run_compiled(most_earned, by_row, cells, gain, earned, table)
        return Fraction(total(earned) * largest, _BLOCKS)


def rent(limits: Limits, tariff: Tariff) -> Number:
    """The most that the prices and the forfeit can bring in."""
    rows = np.flatnonzero(tariff.price)
    return limits.rent(rows, tariff.price[rows]) + tariff.forfeit * limits.spare
