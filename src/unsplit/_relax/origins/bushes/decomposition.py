"""The bushes' flow as a few paths for each pair."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.bushes.shape import Bushes
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._runtime.jit import kernel

_ROOM, _FEWEST_PATHS, _MOST_PATHS = 30_000_000, 2, 64


class _Ways(NamedTuple):
    in_start: Array
    tail: Array
    arc: Array
    left: Array
    """By entry: the flow that is on no path yet."""


def pool_of(model: PathProblem, bushes: Bushes) -> Pool:
    """Each pair, the largest first, takes the fullest ways back to its origin.

    An exact decomposition can have more paths than there are arcs. So no path takes less than a
    set share of its pair, and the loads are only near the bushes'.
    """
    left = np.where(bushes.flow > 0, bushes.flow, -np.inf)
    ways = _Ways(bushes.in_start, bushes.tail, model.graph.arc[bushes.slot], left)
    depth = np.zeros(len(bushes.node), np.int32)
    _depths(ways.in_start, ways.tail, depth)
    longest = int(depth[bushes.end].sum(dtype=np.int64))
    each = min(max(_ROOM // max(longest, 1), _FEWEST_PATHS), _MOST_PATHS)
    # The room is for the worst case, and what is not written takes no memory.
    count = each * len(bushes.end)
    paths = Paths(np.empty(each * longest, np.int32), *np.empty((2, count), np.int64))
    pool = Pool(paths, np.empty(count, np.int32), np.empty(count))
    order = np.argsort(-bushes.served, kind="stable")
    ends = order, bushes.end, bushes.served
    pool = pool.select(slice(_decompose.sized(10 * longest)(ways, ends, each, pool)))
    (arcs, start, stop), unused = pool.paths, pool.paths.start[-1]
    paths = Paths(arcs[unused:], start - unused, stop - unused)
    return pool._replace(paths=paths).with_leaving_out(model)


@kernel
def _depths(in_start: Array, tail: Array, depth: Array) -> None:
    for place in range(len(depth)):
        for entry in range(in_start[place], in_start[place + 1]):
            depth[place] = max(depth[place], depth[tail[entry]] + 1)


@kernel
def _decompose(ways: _Ways, ends: tuple[Array, Array, Array], each: int, pool: Pool) -> int:
    """Returns the number of paths."""
    (in_start, tail, arc, left), (order, end, served) = ways, ends
    arcs, count, free = pool.paths.arcs, 0, len(pool.paths.arcs)
    for pair in order:
        rest, least = served[pair], served[pair] / each
        for turn in range(each):
            place, amount, stop = end[pair], rest, free
            while in_start[place] < in_start[place + 1]:
                fullest = in_start[place]
                for entry in range(fullest + 1, in_start[place + 1]):
                    fullest = entry if left[entry] > left[fullest] else fullest
                free -= 1
                arcs[free], place, amount = fullest, tail[fullest], min(amount, left[fullest])
            amount = max(amount, least)
            if turn == each - 1 or rest - amount < 0.5 * least:
                amount = rest
            for step in range(free, stop):
                left[arcs[step]] -= amount
                arcs[step] = arc[arcs[step]]
            pool.paths.start[count], pool.paths.stop[count] = free, stop
            pool.pair[count], pool.flow[count] = pair, amount
            count, rest = count + 1, rest - amount
            if rest <= 0:
                break
    return count
