"""Each demand that must cross a cut takes one of its rows whole: that is bin packing.

Of the demands from some size up, there may be too many (the pigeonhole principle), or too much once
those that can share no row have used up one each (Martello and Toth's L2, for unequal bins).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unsplit._bounds.cuts import crossing, tight_cuts
from unsplit._bounds.limits import Limits, least_unrefuted, level_proof
from unsplit._graph.maxflow import slots_of
from unsplit._model.numbers import Array, Number, total
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation

_MOST_ARCS, _MOST_ARCS_FOR_ALL_ORIGINS = 20_000, 300_000
_MOST_SIZES = 100


def level_proofs(
    goal: Goal, relaxed: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    problem, arcs = goal.problem, len(goal.problem.tail)
    if not relaxed or goal.may_leave_out or problem.max_paths > 1 or len(problem.demands) < 2:
        return
    if arcs > _MOST_ARCS or arcs * len(np.unique(problem.origins)) > _MOST_ARCS_FOR_ALL_ORIGINS:
        return
    slots = slots_of(problem.node_count, problem.tail, problem.head)
    cuts = list(tight_cuts(Limits(goal, least), slots))
    if relaxed.level_price is not None:
        priced = relaxed.level_price.ints > 0
        cuts.append(np.flatnonzero(priced | (problem.limited & (problem.capacity == 0))))
    for cut in {cut.tobytes(): cut for cut in cuts if len(cut)}.values():
        pieces = crossing(problem, slots, cut)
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
        if len(firsts) > _MOST_SIZES:  # the deciding item is often just past a whole round of bins
            rounds = np.arange(len(items) - 1, -1, -len(bins))[: _MOST_SIZES // 4]
            spread = firsts[:: len(firsts) // _MOST_SIZES + 1]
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
