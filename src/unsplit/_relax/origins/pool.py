"""The paths found so far, and the flow on each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.loads import path_loads
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._runtime.jit import kernel


class Pool(NamedTuple):
    """Path `i` belongs to `pair[i]`. What lies on an empty path is left out."""

    paths: Paths
    pair: Array
    flow: Array

    def joined(self, more: Pool) -> Pool:
        """With the arcs of these paths alone, so that dropped paths take no room."""
        lengths = np.append(self.paths.lengths, more.paths.lengths)
        paths = Paths.from_lengths(np.empty(lengths.sum(), np.int32), lengths)
        copy = _copy_arcs.sized(len(paths.arcs))
        copy(more.paths, paths.arcs, copy(self.paths, paths.arcs, 0))
        return Pool(paths, np.append(self.pair, more.pair), np.append(self.flow, more.flow))

    def select(self, which: Array | slice) -> Pool:
        return Pool(self.paths.select(which), self.pair[which], self.flow[which])

    def left_out(self, model: PathProblem) -> float:
        """The value on the empty paths."""
        empty = self.paths.lengths == 0
        return inner(self.flow[empty], model.value[self.pair[empty]])

    def with_leaving_out(self, model: PathProblem) -> Pool:
        """Under `unserved`, each pair gets the empty path, with what the others do not carry."""
        if model.kind != "unserved":
            return self
        pairs = np.arange(len(model.demand), dtype=np.int32)
        rest = np.maximum(model.demand - np.bincount(self.pair, self.flow, len(pairs)), 0)
        start, stop = (np.append(end, 0 * pairs) for end in self.paths[1:])
        paths = Paths(self.paths.arcs, start, stop)
        return Pool(paths, np.append(self.pair, pairs), np.append(self.flow, rest))

    def fullest(self) -> Array:
        """By pair: the path with most flow."""
        order = np.lexsort((-self.flow, self.pair))
        return order[np.diff(self.pair[order], prepend=-1) > 0]


def row_loads(model: PathProblem, pool: Pool) -> Array:
    return model.problem.by_row(path_loads(pool.paths, pool.flow, len(model.problem.row)))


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
def _copy_arcs(paths: Paths, arcs: Array, used: int) -> int:
    for path in range(len(paths.start)):
        source, target = paths.arcs[paths.start[path] : paths.stop[path]], arcs[used:]
        for step in range(len(source)):
            target[step] = source[step]
        used += len(source)
    return used


@kernel
def _add_lengths(paths: Paths, length: Array, sums: Array) -> None:
    for path in range(len(sums)):
        along = 0.0
        for arc in paths.arcs[paths.start[path] : paths.stop[path]]:
            along += length[arc]
        sums[path] = along
