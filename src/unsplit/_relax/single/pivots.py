"""The kernel of the dual network simplex.

Every arc outside the tree is empty or full, whichever its reduced cost asks for; only links of the
tree may break their bounds. A pivot mends one of them with the cheapest arcs across its cut.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._graph.heap import Heap, pop, push
from unsplit._model.numbers import Array
from unsplit._relax.single.basis import (
    Basis,
    Broken,
    circulate,
    list_subtree,
    move,
    note_if_broken,
    resize,
)
from unsplit._runtime.jit import kernel

OUT, IN, IN_TREE = 1, -1, 0
"""The way in which a slot's arc can take more flow, seen from the slot's node."""

_SAMPLE = 200
"""How many broken links are compared for each pivot."""


class Arcs(NamedTuple):
    """By slot, but for the potentials. A cost is that of sending away from the slot's node."""

    start: Array
    to: Array
    twin: Array
    cost: Array
    width: Array
    state: Array
    potential: Array


class Work(NamedTuple):
    broken: Broken
    subtree: Array
    inside: Array
    heap: Heap
    volume: Any
    patience: int
    """Pivots without progress before Bland's rule, which cannot cycle, takes over."""


@kernel
def pivot_until_done(arcs: Arcs, basis: Basis, work: Work, stop: Array) -> bool:
    """True once no link is broken; False at a cut that cannot carry enough."""
    stalled, turn = 0, 0
    while not stop[0]:
        bland = stalled >= work.patience
        turn += _SAMPLE
        top = _first_broken(arcs, basis, work.broken) if bland else _steepest(basis, work, turn)
        if top < 0:
            return True
        way = IN if basis.down[top] < 0 else OUT
        gap = -min(basis.down[top], basis.up[top])
        waiting = _crossing(arcs, basis, work, top, way)
        while True:  # fill each arc that is too narrow to close the gap, cheapest first
            if not waiting:
                return False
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
        stalled = 0 if step else stalled + 1
        count = basis.size[top]
        for place in range(count):
            arcs.potential[work.subtree[place]] += step if way == IN else -step
        if basis.link[top] >= 0:
            arcs.state[basis.link[top]], arcs.state[arcs.twin[basis.link[top]]] = way, -way
        arcs.state[slot] = arcs.state[arcs.twin[slot]] = IN_TREE
        resize(basis, basis.parent[top], apex, -count)
        resize(basis, outer, apex, count)
        _rehang(arcs, basis, work.broken, top, slot, arcs.width[slot] - gap if way == IN else gap)
    return False


def _steepest(basis: Basis, work: Work, turn: int) -> int:
    """The steepest edge rule on a few broken links: the largest squared gap by nodes below."""
    nodes, listed, length = work.broken
    best, best_score, seen = -1, -1.0, 0
    place = turn % length[0] if length[0] else 0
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


def _crossing(arcs: Arcs, basis: Basis, work: Work, top: int, way: int) -> int:
    """Heap the slots that can carry flow this way across a subtree's cut, by reduced cost."""
    subtree, inside, to, potential = work.subtree, work.inside, arcs.to, arcs.potential
    list_subtree(basis, top, subtree)
    count, waiting = basis.size[top], 0
    for place in range(count):
        inside[subtree[place]] = True
    for place in range(count):
        node = subtree[place]
        for slot in range(arcs.start[node], arcs.start[node + 1]):
            if not inside[to[slot]] and arcs.state[slot] == way:
                reduced = arcs.cost[slot] + potential[node] - potential[to[slot]]
                waiting = push(work.heap, waiting, abs(reduced), slot)
    for place in range(count):
        inside[subtree[place]] = False
    return waiting


def _rehang(arcs: Arcs, basis: Basis, broken: Broken, top: int, slot: int, down: Any) -> None:
    """Hang the subtree from the entering slot, turning round the links from there to its top."""
    parent, link = arcs.to[slot], arcs.twin[slot]
    node, count, turned = arcs.to[link], basis.size[top], 0
    while parent != top:
        old_parent, old_link = basis.parent[node], basis.link[node]
        old_up, old_size = basis.up[node], basis.size[node]
        move(basis, node, parent)
        basis.link[node], basis.size[node] = link, count - turned
        basis.down[node], basis.up[node] = down, arcs.width[link] - down
        note_if_broken(basis, broken, node)
        parent, node, link, down, turned = node, old_parent, arcs.twin[old_link], old_up, old_size
