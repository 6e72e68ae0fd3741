"""The dual network simplex, started from the shortest-path tree. Exact at any size of number.

Any spanning tree is a valid start. So a sketch of the problem, in int64 and with its ties broken,
is solved first, and the problem itself from the sketch's last tree. That takes few pivots or none,
which matters where they run on Python integers.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import new_heap
from unsplit._graph.maxflow import Slots, slots_of
from unsplit._graph.preorder import Preorder, parents, path_sums, preorder, subtree_sums
from unsplit._model.numbers import Array, sized_for, total
from unsplit._relax.single.dual.basis import IN, IN_TREE, OUT, Arcs, Basis, Broken
from unsplit._relax.single.dual.clusters import new_clusters
from unsplit._relax.single.dual.pivots import MENDED, PIVOTS, UNFINISHED, Work, pivot
from unsplit._relax.single.path_tree import PathTree
from unsplit._relax.single.transport import Optimum, Transport, net_inflow
from unsplit._runtime.clock import Clock

_SKETCH_BITS = 58
_TIE_BITS = 10
_PATIENCE = 100_000
_TRIAL_ROUNDS = 3


class WideCuts(Exception):
    """Each pivot scans so many arcs that the primal simplex will be quicker."""


class _Start(NamedTuple):
    """A tree as `Basis` holds it, and the arcs outside it that are full."""

    parent: Array
    link: Array
    full: Array


def dual_simplex(
    transport: Transport, sketch: Transport, tree: PathTree, clock: Clock, may_give_up: bool
) -> Optimum | None:
    """The cheapest flow, or None if there is none. Capacities must be positive.

    `tree` is the sketch's. WideCuts is raised only if the method `may_give_up`.
    """
    transport = tree.renumbered(transport)
    sketch = transport._replace(
        capacity=sketch.capacity, cost=sketch.cost, excess=sketch.excess[tree.walk.order]
    )
    slots, last = slots_of(len(sketch.excess), sketch.tail, sketch.head), tree.last[tree.walk.order]
    link = np.where(last >= 0, slots.forward[last], -1)
    start = _Start(parents(sketch.tail, last, 0), link, np.zeros(len(sketch.cost), bool))
    start, _ = _solve_from(start, sketch, slots, clock, may_give_up)
    return tree.restored(_solve_from(start, transport, slots, clock, False)[1])


def sketch_of(transport: Transport) -> Transport:
    """The problem cut or stretched to a word. Random low bits break ties, toward fewer arcs."""
    source, tail, head, capacity, cost, excess = transport
    if (shift := _reach(transport).bit_length() - _SKETCH_BITS) > 0:
        capacity = ((capacity >> shift) + 1).astype(np.int64)
        excess = -(-excess >> shift).astype(np.int64)
    stretch = _SKETCH_BITS - (total(cost) + len(cost)).bit_length()
    cost = (cost << stretch if stretch > 0 else cost >> -stretch).astype(np.int64)
    noise = 1 << max(1, min(_TIE_BITS, stretch - 8))
    cost += np.random.default_rng(0).integers(noise // 2, noise, len(cost), endpoint=True)
    return Transport(source, tail, head, capacity, cost, excess)


def _reach(transport: Transport) -> int:
    """No link's flow passes this, whichever arcs are full."""
    return total(transport.capacity) + transport.volume


def _solve_from(
    start: _Start, transport: Transport, slots: Slots, clock: Clock, may_give_up: bool
) -> tuple[_Start, Optimum | None]:
    """Pivot from a tree; returns the last tree, and the optimum if there is one."""
    clock.check()
    reach = 2 * _reach(transport)
    transport = transport._replace(
        capacity=sized_for(transport.capacity, reach),
        cost=sized_for(transport.cost, 4 * transport.path_bound),
        excess=sized_for(transport.excess, reach),
    )
    tree, rooms = preorder(start.parent), np.zeros((2, len(start.link)), transport.capacity.dtype)
    basis = Basis(start.parent, start.link, rooms[0], rooms[1], tree.size)
    arcs = _priced(transport, slots, basis, tree, start.full)
    _fill_links(transport, slots, basis, tree, arcs)
    feasible = _pivot(arcs, basis, transport.volume, clock, may_give_up)
    end = _Start(basis.parent, basis.link, arcs.state[slots.forward] == IN)
    if not feasible:
        return end, None
    room, linked = np.where(arcs.state == OUT, arcs.width, 0), basis.link >= 0
    room[basis.link[linked]] = basis.down[linked]
    room[slots.twin[basis.link[linked]]] = basis.up[linked]
    return end, Optimum(transport.capacity - room[slots.forward], arcs.potential)


def _priced(transport: Transport, slots: Slots, basis: Basis, tree: Preorder, full: Array) -> Arcs:
    """The tree's potentials, and every other arc full or empty as they ask."""
    _, tail, head, capacity, cost, excess = transport
    slot_cost, links = slots.spread(cost, -cost), basis.link[basis.link >= 0]
    steps = np.full(len(excess), transport.path_bound, cost.dtype)  # stand-in arcs are dearest
    steps[0], steps[basis.link >= 0] = 0, slot_cost[links]
    potential = path_sums(tree, steps)
    reduced = cost + potential[tail] - potential[head]
    way = np.where((reduced < 0) | ((reduced == 0) & full), IN, OUT).astype(np.int8)
    state = slots.spread(way, -way)
    state[links] = state[slots.twin[links]] = IN_TREE
    width = slots.spread(capacity, capacity)
    return Arcs(slots.start, slots.to, slots.twin, slot_cost, width, state, potential)


def _fill_links(
    transport: Transport, slots: Slots, basis: Basis, tree: Preorder, arcs: Arcs
) -> None:
    """Give the links the flows that balance every node, within their bounds or not."""
    _, tail, head, capacity, _, excess = transport
    full = np.flatnonzero(arcs.state[slots.forward] == IN)
    left = excess + net_inflow(len(excess), tail[full], head[full], capacity[full])
    rising = subtree_sums(tree, left)
    linked = np.flatnonzero(basis.link >= 0)
    links = basis.link[linked]
    basis.down[linked] = np.where(slots.ends[links] < len(tail), arcs.width[links], 0)
    basis.up[linked] = arcs.width[links] - basis.down[linked]
    basis.down[1:] += rising[1:]
    basis.up[1:] -= rising[1:]


def _pivot(arcs: Arcs, basis: Basis, volume: int, clock: Clock, may_give_up: bool) -> bool:
    """Mend every link, in rounds that each start from fresh clusters; False if none can."""
    listed = (basis.down < 0) | (basis.up < 0)
    count = int(listed.sum())
    if not count:
        return True
    nodes = np.argsort(~listed, kind="stable").astype(np.int32)
    heap = new_heap(len(arcs.to) // 2, arcs.cost.dtype)
    scratch = np.zeros_like(nodes), np.zeros_like(listed), heap, np.zeros(2, np.int64)
    work = Work(Broken(nodes, listed, np.array([count])), *scratch, max(volume, 1), _PATIENCE)
    slots, rounds, outcome = len(arcs.to), 0, UNFINISHED
    run = pivot.sized(50 * slots)
    while outcome == UNFINISHED:
        clock.check()
        # The primal simplex prices about √slots arcs for a pivot, and makes more of them.
        if may_give_up and 2 * work.counts[PIVOTS] < (rounds - _TRIAL_ROUNDS) * slots**0.5:
            raise WideCuts
        clusters = new_clusters(arcs, basis, 2 * slots)
        outcome = clock.run(partial(run, arcs, basis, clusters, work, 2 * slots))
        arcs.potential[:] += clusters.offset[clusters.of]
        rounds += 1
    return outcome == MENDED
