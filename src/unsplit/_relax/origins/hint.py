"""Whole pieces on the flow's own paths: a good start for the search, with no guarantee."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Groups, group_by
from unsplit._model.numbers import Array, Column
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._runtime.jit import kernel


def paths_near(model: PathProblem, pool: Pool) -> Paths:
    """By piece, largest first: the path of its pair that has most of its flow left."""
    sizes = Column(model.problem.demands, model.unit).floats()
    order = np.argsort(-sizes, kind="stable")
    order = order[model.pair_of[order] >= 0]
    choice = np.full(len(sizes), -1)
    choices = group_by(pool.pair, len(model.demand))
    _choose(order, model.pair_of, sizes, choices, pool.flow.copy(), choice)
    arcs, start, stop = pool.paths
    return Paths(arcs, np.append(start, 0)[choice], np.append(stop, 0)[choice])


@kernel
def _choose(
    order: Array, pair_of: Array, sizes: Array, choices: Groups, left: Array, choice: Array
) -> None:
    for piece in order:
        first, last = choices.start[pair_of[piece]], choices.start[pair_of[piece] + 1]
        best = choices.items[first]
        for path in choices.items[first:last]:
            if left[path] > left[best]:
                best = path
        left[best] -= sizes[piece]
        choice[piece] = best
