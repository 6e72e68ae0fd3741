"""The kernel of the dual network simplex.

Every arc outside the tree is empty or full, whichever its reduced cost asks for; only links of the
tree may break their bounds. A pivot mends one of them with the cheapest arcs across its cut.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._graph.adjacency import Heap, pop, push
from unsplit._model.numbers import Array
from unsplit._relax.single.dual.basis import (
    IN,
    IN_TREE,
    OUT,
    Arcs,
    Basis,
    Broken,
    circulate,
    rehang,
    resize,
)
from unsplit._relax.single.dual.clusters import USED, Clusters, split
from unsplit._runtime.jit import kernel

MENDED, INFEASIBLE, UNFINISHED = range(3)

_SAMPLE = 200
"""How many broken links are compared for each pivot."""


class Work(NamedTuple):
    broken: Broken
    queue: Array
    inside: Array
    """By cluster."""
    heap: Heap
    counts: Array
    """All PIVOTS so far, and those STALLED since the last that made progress."""
    volume: Any
    patience: int
    """Stalled pivots before Bland's rule, which cannot cycle, takes over."""


PIVOTS, STALLED = range(2)


@kernel
def pivot(arcs: Arcs, basis: Basis, clusters: Clusters, work: Work, steps: int, stop: Array) -> int:
    """Pivot until the clusters' borders have taken this many steps, or to the end."""
    queue, counts = work.queue, work.counts
    steps += clusters.counts[USED]
    while clusters.counts[USED] < steps and not stop[0]:
        bland = counts[STALLED] >= work.patience
        top = _first_broken(arcs, basis, work.broken) if bland else _steepest(basis, work)
        if top < 0:
            return MENDED
        way = IN if basis.down[top] < 0 else OUT
        gap = -min(basis.down[top], basis.up[top])
        if basis.link[top] >= 0:
            arcs.state[basis.link[top]], arcs.state[arcs.twin[basis.link[top]]] = way, -way
        if clusters.of[top] == clusters.of[basis.parent[top]]:
            split(arcs, clusters, top, queue)
        count, waiting, scanned = _crossing(arcs, clusters, work, top, way)
        while True:  # fill each arc that is too narrow to close the gap, cheapest first
            if not waiting:
                return INFEASIBLE
            step, slot = work.heap.keys[0], work.heap.items[0]
            if bland:
                slot = _first_tied(arcs, work.heap, waiting)
            amount = gap if bland else min(gap, arcs.width[slot])
            inner, outer = arcs.to[arcs.twin[slot]], arcs.to[slot]
            apex = circulate(basis, work.broken, inner, outer, amount if way == IN else -amount)
            if amount == gap:
                break
            arcs.state[slot], arcs.state[arcs.twin[slot]] = -way, way
            gap -= amount
            waiting = pop(work.heap, waiting)
        for place in range(count):
            clusters.offset[queue[place]] += step if way == IN else -step
        arcs.state[slot] = arcs.state[arcs.twin[slot]] = IN_TREE
        resize(basis, basis.parent[top], apex, -basis.size[top])
        resize(basis, outer, apex, basis.size[top])
        rehang(arcs, basis, work.broken, top, slot, arcs.width[slot] - gap if way == IN else gap)
        counts[PIVOTS] += 1
        counts[STALLED] = 0 if step else counts[STALLED] + 1
        steps -= scanned
    return UNFINISHED


def _steepest(basis: Basis, work: Work) -> int:
    """The steepest edge rule on a few broken links: the largest squared gap by nodes below."""
    nodes, listed, length = work.broken
    best, best_score, seen = -1, -1.0, 0
    place = work.counts[PIVOTS] * _SAMPLE % length[0] if length[0] else 0
    while seen < _SAMPLE and seen < length[0]:
        if place >= length[0]:
            place = 0
        node = nodes[place]
        gap = -min(basis.down[node], basis.up[node])
        if gap <= 0:
            length[0] -= 1
            nodes[place], listed[node] = nodes[length[0]], False
            continue
        share = gap / work.volume
        score = share * share / basis.size[node]
        if score > best_score:
            best, best_score = node, score
        seen, place = seen + 1, place + 1
    return best


def _first_broken(arcs: Arcs, basis: Basis, broken: Broken) -> int:
    best, least = -1, len(arcs.to)
    for place in range(broken.length[0]):
        node = broken.nodes[place]
        if basis.down[node] < 0 or basis.up[node] < 0:
            link = basis.link[node]
            rank = link if link < 0 else min(link, arcs.twin[link])
            if rank < least:
                best, least = node, rank
    return best


def _first_tied(arcs: Arcs, heap: Heap, waiting: int) -> int:
    best = heap.items[0]
    for place in range(waiting):
        slot = heap.items[place]
        earlier = min(slot, arcs.twin[slot]) < min(best, arcs.twin[best])
        if earlier and heap.keys[place] == heap.keys[0]:
            best = slot
    return int(best)


def _crossing(
    arcs: Arcs, clusters: Clusters, work: Work, top: int, way: int
) -> tuple[int, int, int]:
    """Queue a subtree's clusters, and heap the slots that can carry flow this way across its cut.

    Returns how many there are of each, and how many slots were scanned.
    """
    of, offset, first, stop, border, _ = clusters
    queue, inside, to, potential = work.queue, work.inside, arcs.to, arcs.potential
    queue[0], inside[of[top]] = of[top], True
    done, count, found, scanned, waiting = 0, 1, 0, 0, 0
    while done < count:
        scanned += stop[queue[done]] - first[queue[done]]
        for place in range(first[queue[done]], stop[queue[done]]):
            slot = border[place]
            if arcs.state[slot] == -way or inside[of[to[slot]]]:
                continue
            if arcs.state[slot] == IN_TREE:
                queue[count], inside[of[to[slot]]] = of[to[slot]], True
                count += 1
            else:
                work.heap.items[found], found = slot, found + 1
        done += 1
    for place in range(found):
        slot = work.heap.items[place]
        if not inside[of[to[slot]]]:
            inner, outer = to[arcs.twin[slot]], to[slot]
            drop = potential[inner] + offset[of[inner]] - potential[outer] - offset[of[outer]]
            waiting = push(work.heap, waiting, abs(arcs.cost[slot] + drop), slot)
    for place in range(count):
        inside[queue[place]] = False
    return count, waiting, scanned
