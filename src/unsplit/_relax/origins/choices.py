"""The rows in which each pair's paths differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._runtime.jit import kernel


class Choices(NamedTuple):
    """Pair `k` has the paths `first[k]:first[k + 1]`, which are several.

    Path `i` has `rows[start[i]:start[i + 1]]`: those that can bind and that not all of them share.
    """

    first: Array
    start: Array
    rows: Array
    flow: Array


def choices_of(model: PathProblem, pool: Pool) -> tuple[Choices, Array]:
    """The choices, and the place in the pool of each of their paths."""
    start, places = group_by(pool.pair, len(model.demand))
    counts, row = np.diff(start), model.problem.row
    places = places[np.repeat(counts > 1, counts)]
    first, paths = np.append(0, np.cumsum(counts[counts > 1])), pool.paths.select(places)
    steps = int(paths.lengths.sum())
    rows = np.zeros(len(places) + 1, np.int64), np.empty(steps, np.int32)
    choices = Choices(first, *rows, pool.flow[places])
    binding = np.where(np.isfinite(model.capacity)[row], row, np.int32(-1))
    uses = np.zeros(len(model.capacity) + 1, np.int32)
    _keep_differences.sized(3 * steps)(paths, binding, uses, choices)
    return choices, places


@kernel
def _keep_differences(paths: Paths, row: Array, uses: Array, choices: Choices) -> None:
    used = 0
    for pair in range(len(choices.first) - 1):
        first, last = choices.first[pair], choices.first[pair + 1]
        lead, trail = _shared_ends(paths, first, last)
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                uses[row[arc]] += 1
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                choices.rows[used] = row[arc]
                used += (row[arc] >= 0) & (uses[row[arc]] < last - first)
            choices.start[path + 1] = used
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                uses[row[arc]] = 0


def _shared_ends(paths: Paths, first: int, last: int) -> tuple[int, int]:
    """How many arcs at the start, and at the end, these paths all have alike."""
    one = paths.arcs[paths.start[first] : paths.stop[first]]
    lead = trail = shortest = len(one)
    for path in range(first + 1, last):
        other = paths.arcs[paths.start[path] : paths.stop[path]]
        shortest, same = min(shortest, len(other)), 0
        while same < min(lead, shortest) and one[same] == other[same]:
            same += 1
        lead, same = same, 0
        while (
            same < min(trail, shortest) and one[len(one) - 1 - same] == other[len(other) - 1 - same]
        ):
            same += 1
        trail = same
    return lead, min(trail, shortest - lead)
