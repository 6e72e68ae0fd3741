"""The paths found so far, and the flow on each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem
from unsplit._runtime.jit import kernel


class Pool(NamedTuple):
    """Path `i` belongs to `pair[i]`. What lies on an empty path is left out."""

    paths: Paths
    pair: Array
    flow: Array

    @classmethod
    def empty(cls) -> Pool:
        return cls(Paths.from_lists([]), np.zeros(0, np.int32), np.zeros(0))

    def joined(self, *others: Pool) -> Pool:
        pools = [self, *others]
        shifts = np.cumsum([0, *(len(pool.paths.arcs) for pool in pools)])
        paths = Paths(
            np.concatenate([pool.paths.arcs for pool in pools]),
            np.concatenate(
                [pool.paths.start + at for pool, at in zip(pools, shifts, strict=False)]
            ),
            np.concatenate([pool.paths.stop + at for pool, at in zip(pools, shifts, strict=False)]),
        )
        pair = np.concatenate([pool.pair for pool in pools])
        return Pool(paths, pair, np.concatenate([pool.flow for pool in pools]))

    def select(self, which: Array) -> Pool:
        return Pool(self.paths.select(which), self.pair[which], self.flow[which])

    def fullest(self) -> Array:
        """By pair: the path with most flow."""
        order = np.lexsort((-self.flow, self.pair))
        return order[np.diff(self.pair[order], prepend=-1) > 0]


class Estimate(NamedTuple):
    """A flow, with prices by row in the units of the `PathProblem`."""

    pool: Pool
    price: Array
    level_price: Array | None = None
    """None if the level is 0."""
    gap: float = 0.0
    """How far the flow may be from the optimum, relatively."""


def row_loads(model: PathProblem, pool: Pool) -> Array:
    by_arc = np.zeros(len(model.problem.row))
    _add_loads.sized(len(pool.paths.arcs))(pool.paths, pool.flow, by_arc)
    return model.problem.by_row(by_arc)


def path_lengths(model: PathProblem, pool: Pool, length: Array, value_weight: float) -> Array:
    """`length` is by row. An empty path is as long as its pair's value times the weight."""
    sums = np.empty(len(pool.pair))
    _add_lengths.sized(len(pool.paths.arcs))(pool.paths, length[model.problem.row], sums)
    if model.kind == "unserved":
        empty = np.flatnonzero(pool.paths.lengths == 0)
        sums[empty] = value_weight * model.value[pool.pair[empty]]
    return sums


def least_by_pair(model: PathProblem, pool: Pool, lengths: Array) -> Array:
    least = np.full(len(model.demand), np.inf)
    np.minimum.at(least, pool.pair, lengths)
    return least


@kernel
def _add_loads(paths: Paths, flow: Array, load: Array) -> None:
    for path in range(len(flow)):
        amount = flow[path]
        if amount > 0:
            for arc in paths.arcs[paths.start[path] : paths.stop[path]]:
                load[arc] += amount


@kernel
def _add_lengths(paths: Paths, length: Array, sums: Array) -> None:
    for path in range(len(sums)):
        along = 0.0
        for arc in paths.arcs[paths.start[path] : paths.stop[path]]:
            along += length[arc]
        sums[path] = along
