"""Each piece's own fractional flow, and the forks at which it can be shifted.

A *use* is a piece on an arc. A *fork* is two ways between the same two nodes, as lists of uses:
one from the piece's shortest priced path and one from its flow (Bar-Gera's paired segments).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._bounds.limits import run_compiled
from unsplit._graph.adjacency import Array, Groups, group_by
from unsplit._model.paths import Paths
from unsplit._runtime.jit import by_reference, kernel

NOISE = 1e-9
_IDLE_ROUNDS = 3


class PricedArcs(NamedTuple):
    tail: Array
    head: Array
    row: Array
    cost: Array


class Uses(NamedTuple):
    piece: Array
    arc: Array
    row: Array
    share: Array
    """Of the piece."""
    packed: Array
    """The share of the row's packings that hold the piece."""
    packings: Array
    """A bit for each packing that does."""
    surcharge: Array
    stiffness: Array
    """How fast the surcharge follows `share − packed`; 0 where there is none."""


class Forks(NamedTuple):
    """The ways are `uses[start:middle]` and `uses[middle:stop]`."""

    uses: Array
    start: Array
    middle: Array
    stop: Array
    cost: Array
    """Of the first way less that of the second."""
    digest: Array
    idle: Array
    """0 if it moved flow when it was last tried, and then more with each round."""


class _Marks(NamedTuple):
    """Scratch: by arc, the piece's use; by node, its uses in, and its place on the path."""

    use: Array
    on_path: Array
    fullest: Array
    place: Array
    traced: Array


class _Job(NamedTuple):
    arcs: PricedArcs
    uses: Uses
    by_piece: Groups
    paths: Paths
    terminal: Array
    marks: _Marks
    forks: Forks
    counts: Array
    """Of uses, of forks, and of the uses listed in forks."""


class Flows:
    def __init__(self, arcs: PricedArcs, node_count: int, terminal: Array, paths: Paths) -> None:
        """Each piece starts whole on its path."""
        self._arcs, self._terminal, paths = arcs, terminal, paths.packed()
        self._uses = _new_uses(len(paths.arcs))
        self._uses.piece[:] = np.repeat(np.arange(len(terminal)), paths.lengths)
        self._uses.arc[:], self._uses.row[:] = paths.arcs, arcs.row[paths.arcs]
        self._uses.share[:] = 1
        self.uses, self.forks = self._uses, _new_forks(0, 0)
        sizes = len(arcs.tail), *[node_count] * 4
        self._marks = _Marks(*(np.full(size, -1, np.int32) for size in sizes))

    def branch(self, paths: Paths) -> None:
        """Add the forks toward these paths, and drop those that have long been idle."""
        count, more = len(self.uses.arc), int(paths.lengths.sum())
        if count + more > len(self._uses.arc):
            self._uses = _new_uses(count + count // 2 + 2 * more)  # unwritten pages take no memory
            for column, old_column in zip(self._uses, self.uses, strict=True):
                column[:count] = old_column
        old = self.forks
        kept = np.flatnonzero(old.idle < _IDLE_ROUNDS)
        listed = Paths(old.uses, old.start[kept], old.stop[kept]).packed()
        forks = _new_forks(len(kept) + count, len(listed.arcs) + 4 * more + 2 * count)
        middle = old.middle[kept] - old.start[kept] + listed.start
        columns = listed.arcs, listed.start, middle, listed.stop, old.cost[kept], old.digest[kept]
        for column, values in zip(forks, (*columns, old.idle[kept] + 1), strict=True):
            column[: len(values)] = values
        counts = np.array([count, len(kept), len(listed.arcs)])
        by_piece, marks = group_by(self.uses.piece, len(self._terminal)), self._marks
        marks.traced[:] = -1
        job = _Job(self._arcs, self._uses, by_piece, paths, self._terminal, marks, forks, counts)
        run_compiled(_branch, job)
        self.uses = Uses(*(column[: counts[0]] for column in self._uses))
        distinct = np.sort(np.unique(forks.digest[: counts[1]], return_index=True)[1])
        self.forks = Forks(forks.uses, *(column[distinct] for column in forks[1:]))


def _new_uses(count: int) -> Uses:
    kinds = np.int32, np.int32, np.int32, float, float, np.int32, float, float
    return Uses(*(np.zeros(count, kind) for kind in kinds))


def _new_forks(count: int, listed: int) -> Forks:
    kinds = np.int64, np.int64, np.int64, float, np.int64, np.int8
    return Forks(np.empty(listed, np.int32), *(np.zeros(count, kind) for kind in kinds))


@kernel
def _branch(whole: _Job) -> None:
    job = by_reference(whole)
    uses, marks, head, counts = job.uses, job.marks, job.arcs.head, job.counts
    for piece in range(len(job.terminal)):
        known = job.by_piece.items[job.by_piece.start[piece] : job.by_piece.start[piece + 1]]
        path = job.paths.arcs[job.paths.start[piece] : job.paths.stop[piece]]
        for use in known:
            marks.use[uses.arc[use]], node = use, head[uses.arc[use]]
            if marks.fullest[node] < 0 or uses.share[use] > uses.share[marks.fullest[node]]:
                marks.fullest[node] = use
        for arc in path:
            use = marks.use[arc]
            if use < 0:
                use, counts[0] = counts[0], counts[0] + 1
                uses.piece[use], uses.arc[use], uses.row[use] = piece, arc, job.arcs.row[arc]
            marks.on_path[head[arc]] = use
        node = job.terminal[piece]
        for place in range(len(path)):
            marks.place[node], node = place, job.arcs.tail[uses.arc[marks.on_path[node]]]
        marks.place[node] = len(path)
        for use in known:
            joins = marks.on_path[head[uses.arc[use]]]
            if joins >= 0 and joins != use and uses.share[use] > NOISE:
                _trace(job, use)
        marks.place[node] = -1
        for arc in path:
            marks.on_path[head[arc]], marks.place[head[arc]] = -1, -1
        for use in known:
            marks.use[uses.arc[use]], marks.fullest[head[uses.arc[use]]] = -1, -1


def _trace(job: _Job, joining: int) -> None:
    """Follow the flow back from where it joins the path to where it left it.

    If it runs in a circle, the fork is that circle against nothing.
    """
    marks, forks, arc_of, tail = job.marks, job.forks, job.uses.arc, job.arcs.tail
    end, start, room = job.arcs.head[arc_of[joining]], job.counts[2], len(forks.uses)
    use, middle, node = joining, start, end
    while marks.place[node] <= marks.place[end] and marks.traced[node] != joining:
        if use < 0 or middle == room:
            return
        marks.traced[node], forks.uses[middle], middle = joining, use, middle + 1
        node = tail[arc_of[use]]
        use = marks.fullest[node]
    stop = middle
    if marks.traced[node] == joining:
        while job.arcs.head[arc_of[forks.uses[start]]] != node:
            start += 1
    else:
        while end != node:
            if stop == room:
                return
            forks.uses[stop], stop = marks.on_path[end], stop + 1
            end = tail[arc_of[marks.on_path[end]]]
    fork, cost, digest = job.counts[1], 0.0, 0
    for slot in range(start, stop):
        listed = int(forks.uses[slot])
        cost += job.arcs.cost[arc_of[listed]] * (1 if slot < middle else -1)
        digest += listed * (listed + 12345) % 999999999989
    forks.start[fork], forks.middle[fork], forks.stop[fork] = start, middle, stop
    forks.cost[fork], forks.digest[fork] = cost, digest
    job.counts[1], job.counts[2] = fork + 1, stop
