"""Each demand that must cross a cut takes one of its rows whole: that is bin packing.

Of the demands from some size up, there may be too many (the pigeonhole principle), or too much once
those that can share no row have used up one each (Martello and Toth's L2, for unequal bins).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unsplit._bounds.limits import Limits, least_unrefuted, level_proof
from unsplit._bounds.parameters import PACKING
from unsplit._graph.maxflow import Residual, Slots, max_flow, reached_from, slots_of, starved
from unsplit._model.numbers import Array, Number, Rationals, total
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation
from unsplit._runtime.clock import Clock


def across_cuts(
    goal: Goal, relaxed: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    problem, arcs = goal.problem, len(goal.problem.tail)
    if not relaxed or problem.max_paths > 1 or len(problem.demands) < 2:
        return
    if arcs > PACKING.arcs or arcs * problem.commodity_count > PACKING.arcs_in_all_trees:
        return
    slots = slots_of(problem.node_count, problem.tail, problem.head)
    cuts = list(_tight_cuts(Limits(goal, least), slots))
    if relaxed.level_price is not None:
        priced = relaxed.level_price.ints > 0
        cuts.append(np.flatnonzero(priced | (problem.limited & (problem.capacity == 0))))
    for cut in {cut.tobytes(): cut for cut in cuts if len(cut)}.values():
        pieces = _crossing(problem, slots, cut)
        packing = _Packing(cut, pieces[np.argsort(problem.demands[pieces], kind="stable")])
        bound = least_unrefuted(goal, least, most, cut, packing.fails)
        if bound > least and (piece := packing.witness(Limits(goal, bound, below=True))) >= 0:
            least = bound
            yield level_proof(goal, bound, "packing", rows=cut, demand=int(problem.owner[piece]))


class _Packing:
    def __init__(self, cut: Array, pieces: Array) -> None:
        """The pieces are in rising order of size."""
        self._cut, self._pieces = cut, pieces

    def fails(self, limits: Limits) -> bool:
        return self.witness(limits) >= 0

    def witness(self, limits: Limits) -> int:
        """A piece such that those at least as large cannot be packed; −1 if none is found."""
        items, bins = limits.problem.demands[self._pieces], np.sort(limits.high[self._cut])
        if not len(items) or total(np.maximum(bins - items[-1] + 1, 0)) >= total(items):
            return -1  # any greedy packing succeeds
        firsts = np.unique(items, return_index=True)[1]
        if (
            len(firsts) > PACKING.sizes
        ):  # the deciding item is often just past a whole round of bins
            rounds = np.arange(len(items) - 1, -1, -len(bins))[: PACKING.sizes // 4]
            spread = firsts[:: len(firsts) // PACKING.sizes + 1]
            firsts = np.union1d(spread, np.searchsorted(items, items[rounds]))
        for first in firsts.tolist():
            if _cannot_hold(bins[bins >= items[first]], items[first:]):
                return int(self._pieces[first])
        return -1


def _cannot_hold(bins: Array, items: Array) -> bool:
    if np.searchsorted(np.cumsum(items), bins, side="right").sum() < len(items):
        return True
    shared = int(np.searchsorted(items, bins[-1] - items[0], side="right"))
    alone = items[shared:][: len(bins)]
    return total(items[:shared]) + total(np.maximum(alone, bins[: len(alone)])) > total(bins)


def _tight_cuts(limits: Limits, slots: Slots) -> Iterator[Array]:
    problem = limits.problem
    for ends, side in ((problem.origins, problem.tail), (problem.terminals, problem.head)):
        yield from _stars(limits, ends, side)
    if (problem.origins != problem.origins[0]).any():
        return
    high, sizes = limits.high[problem.row], np.sort(problem.demands)
    shrunk = np.where(limits.binding[problem.row], high - high // 4, high)
    yield from _least_cuts(problem, slots, shrunk, problem.demands)
    for least in dict.fromkeys(sizes[[0, len(sizes) // 2, 9 * len(sizes) // 10]].tolist()):
        holds = np.searchsorted(np.cumsum(sizes[sizes >= least]), high, side="right")
        yield from _least_cuts(problem, slots, holds, (problem.demands >= least).astype(np.int64))


def _crossing(problem: Problem, slots: Slots, cut: Array) -> Array:
    """The pieces that have no path round the cut."""
    is_open = ~np.isin(problem.row, cut)
    is_open, crosses = slots.spread(is_open, is_open & False), np.zeros(len(problem.demands), bool)
    for origin in np.unique(problem.origins):
        reached = reached_from(slots, is_open, np.arange(problem.node_count) == origin)
        crosses |= (problem.origins == origin) & ~reached[problem.terminals]
    return np.flatnonzero(crosses)


def _stars(limits: Limits, ends: Array, side: Array) -> Iterator[Array]:
    """The arcs at the nodes whose own demands would fill them most, if each wasted the largest."""
    problem, count = limits.problem, limits.problem.node_count
    size, room = (
        Rationals(a, problem.total_demand).floats() for a in (problem.demands, limits.high)
    )
    largest = np.zeros(count)
    np.maximum.at(largest, ends, size)
    wanted = np.bincount(ends, size, count) + largest * np.bincount(side, minlength=count)
    use = wanted / (np.bincount(side, room[problem.row], count) + 1e-300)
    use[np.bincount(ends, minlength=count) < 2] = 0
    for node in np.argsort(-use, kind="stable")[: PACKING.stars]:
        if use[node] > 1:
            yield np.unique(problem.row[side == node])


def _least_cuts(problem: Problem, slots: Slots, room: Array, amounts: Array) -> Iterator[Array]:
    """If these amounts do not fit this room: the minimum cuts nearest to either end."""
    excess = np.zeros(problem.node_count, amounts.dtype)
    np.subtract.at(excess, problem.terminals, amounts)
    excess[problem.origins[0]] = amounts.sum()
    left = max_flow(slots, Residual(slots.spread(room, 0 * room), excess), Clock())
    if left.excess.any():
        for behind in (starved(slots, left), ~reached_from(slots, left.room > 0, left.excess > 0)):
            yield np.unique(problem.row[behind[problem.head] > behind[problem.tail]])
