"""The dual network simplex, started from the shortest-path tree. Exact at any size of number.

Any spanning tree is a valid start. So a sketch of the problem, in int64 and with its ties broken,
is solved first, and the problem itself from the sketch's last tree. That takes few pivots or none,
which matters where they run on Python integers.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from unsplit._graph.heap import new_heap
from unsplit._graph.preorder import parents
from unsplit._model.numbers import Array, sized_for, total
from unsplit._relax.single.basis import Basis, Broken, new_basis, path_sums, subtree_sums
from unsplit._relax.single.pivots import IN, IN_TREE, OUT, Arcs, Work, pivot_until_done
from unsplit._relax.single.transport import Optimum, Slots, Transport, net_inflow, slots_of
from unsplit._relax.single.tree import tree_order
from unsplit._runtime.clock import Clock

_SKETCH_BITS = 58
_TIE_BITS = 10
_PATIENCE = 100_000


class _Start(NamedTuple):
    """A tree as `Basis` holds it, and the arcs outside it that are full."""

    parent: Array
    link: Array
    full: Array


def dual_simplex(transport: Transport, clock: Clock) -> Optimum | None:
    """The cheapest flow, or None if there is none. Capacities must be positive."""
    sketch = _sketch(transport)
    shortest = tree_order(sketch)
    if shortest.misses_a_deficit(transport):
        return None
    sketch, transport = shortest.renumbered(sketch), shortest.renumbered(transport)
    slots = slots_of(len(sketch.excess), sketch.tail, sketch.head)
    last = shortest.tree.parent[shortest.order]
    link = np.where(last >= 0, slots.forward[last], -1)
    start = _Start(parents(sketch.tail, last, 0), link, np.zeros(len(sketch.cost), bool))
    start, _ = _solve_from(start, sketch, slots, clock)
    return shortest.restored(_solve_from(start, transport, slots, clock)[1])


def _sketch(transport: Transport) -> Transport:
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
    start: _Start, transport: Transport, slots: Slots, clock: Clock
) -> tuple[_Start, Optimum | None]:
    """Pivot from a tree; returns the last tree, and the optimum if there is one."""
    clock.check()
    reach = 2 * _reach(transport)
    transport = transport._replace(
        capacity=sized_for(transport.capacity, reach),
        cost=sized_for(transport.cost, 4 * transport.path_bound),
        excess=sized_for(transport.excess, reach),
    )
    basis, order = new_basis(start.parent, start.link, transport.capacity.dtype)
    arcs = _priced(transport, slots, basis, order, start.full)
    _fill_links(transport, slots, basis, order, arcs)
    feasible = _pivot(arcs, basis, transport.volume, clock)
    end = _Start(basis.parent, basis.link, arcs.state[slots.forward] == IN)
    if not feasible:
        return end, None
    room, linked = np.where(arcs.state == OUT, arcs.width, 0), basis.link >= 0
    room[basis.link[linked]] = basis.down[linked]
    room[slots.twin[basis.link[linked]]] = basis.up[linked]
    return end, Optimum(transport.capacity - room[slots.forward], arcs.potential)


def _priced(transport: Transport, slots: Slots, basis: Basis, order: Array, full: Array) -> Arcs:
    """The tree's potentials, and every other arc full or empty as they ask."""
    _, tail, head, capacity, cost, excess = transport
    slot_cost, links = slots.spread(cost, -cost), basis.link[basis.link >= 0]
    steps = np.full(len(excess), transport.path_bound, cost.dtype)  # stand-in arcs are dearest
    steps[0], steps[basis.link >= 0] = 0, slot_cost[links]
    potential = path_sums(basis, order, steps)
    reduced = cost + potential[tail] - potential[head]
    way = np.where((reduced < 0) | ((reduced == 0) & full), IN, OUT).astype(np.int8)
    state = slots.spread(way, -way)
    state[links] = state[slots.twin[links]] = IN_TREE
    width = slots.spread(capacity, capacity)
    return Arcs(slots.start, slots.to, slots.twin, slot_cost, width, state, potential)


def _fill_links(transport: Transport, slots: Slots, basis: Basis, order: Array, arcs: Arcs) -> None:
    """Give the links the flows that balance every node, within their bounds or not."""
    _, tail, head, capacity, _, excess = transport
    full = np.flatnonzero(arcs.state[slots.forward] == IN)
    left = excess + net_inflow(len(excess), tail[full], head[full], capacity[full])
    rising = subtree_sums(basis, order, left)
    room, linked = slots.spread(capacity, np.zeros_like(capacity)), basis.link >= 0
    basis.down[linked] = room[basis.link[linked]]
    basis.up[linked] = room[slots.twin[basis.link[linked]]]
    basis.down[1:] += rising[1:]
    basis.up[1:] -= rising[1:]


def _pivot(arcs: Arcs, basis: Basis, volume: int, clock: Clock) -> bool:
    """Mend every link; False if that cannot be done."""
    listed = (basis.down < 0) | (basis.up < 0)
    count = int(listed.sum())
    if not count:
        return True
    nodes = np.argsort(~listed, kind="stable").astype(np.int32)
    heap = new_heap(len(arcs.to) // 2, arcs.cost.dtype)
    scratch = np.zeros_like(nodes), np.zeros_like(listed), heap
    work = Work(Broken(nodes, listed, np.array([count])), *scratch, max(volume, 1), _PATIENCE)
    run = pivot_until_done.sized(50 * len(arcs.to))
    return clock.run(functools.partial(run, arcs, basis, work))
