"""Maximum flow from nodes with an excess to nodes with a deficit, and its minimum cuts.

Dinic's method, with every deficit served in each phase and not only the nearest. Amounts past a
word are sent a word at a time, high bits first, so the kernel always runs on int64.
"""

from __future__ import annotations

import functools
import sys
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, group_by
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel

_WORD_BITS = 61


class Slots(NamedTuple):
    """Each arc once at either end. Node `v` holds the slots `start[v]:start[v + 1]`."""

    start: Array
    to: Array
    twin: Array
    forward: Array
    """Each arc's slot at its tail."""
    ends: Array
    """By slot: its arc, plus the number of arcs if it is at the head."""

    def spread(self, at_tail: Array, at_head: Array) -> Array:
        """Two values by arc as one array by slot."""
        return np.concatenate([at_tail, at_head]).take(self.ends)


def slots_of(node_count: int, tail: Array, head: Array) -> Slots:
    start, ends = group_by(np.concatenate([tail, head]), node_count)
    slot = np.empty_like(ends)
    slot[ends] = np.arange(len(ends), dtype=np.int32)
    twin = np.roll(slot, len(tail)).take(ends)
    return Slots(start, np.concatenate([head, tail]).take(ends), twin, slot[: len(tail)], ends)


class Residual(NamedTuple):
    room: Array
    """By slot: what can still be sent from its node to the other end."""
    excess: Array


class _Search(NamedTuple):
    level: Array
    queue: Array
    current: Array
    held: Array
    """What each node on the search path has been offered and has not placed."""
    offered: Array


def max_flow(slots: Slots, residual: Residual, clock: Clock, phases: int = sys.maxsize) -> Residual:
    """What is left when all that can be sent has been, or after this many phases."""
    room, excess = residual.room.copy(), residual.excess.copy()
    if room.dtype == excess.dtype == np.int64:
        run, search = _dinic.sized(20 * len(room)), _new_search(len(excess))
        clock.run(functools.partial(run, slots, Residual(room, excess), search, phases))
        return Residual(room, excess)
    room, excess = room.astype(object), excess.astype(object)
    bound = excess[excess > 0].sum()
    while bound:
        shift = max(bound.bit_length() - _WORD_BITS, 0)
        high_room = (np.minimum(room, bound) >> shift).astype(np.int64)
        high_excess = (np.minimum(abs(excess), bound) >> shift).astype(np.int64)
        high_excess[excess < 0] *= -1
        left = max_flow(slots, Residual(high_room, high_excess), clock, phases)
        room += (left.room - high_room).astype(object) << shift
        excess += (left.excess - high_excess).astype(object) << shift
        # Some cut now has only low bits left on each of its slots and nodes.
        bound = min(excess[excess > 0].sum(), (len(room) + len(excess)) * ((1 << shift) - 1))
    return Residual(room, excess)


def reached_from(slots: Slots, is_open: Array, starts: Array) -> Array:
    """The nodes that open slots lead to from the marked nodes, and those nodes."""
    search = _new_search(len(starts))
    _levels(slots, Residual(is_open.astype(np.int64), starts.astype(np.int64)), search)
    reached: Array = search.level >= 0
    return reached


def starved(slots: Slots, left: Residual) -> Array:
    """After a maximum flow, the smallest set of nodes behind a minimum cut."""
    return reached_from(slots, (left.room > 0)[slots.twin], left.excess < 0)


def _new_search(node_count: int) -> _Search:
    level, queue, current = (np.zeros(node_count, np.int32) for _ in range(3))
    return _Search(level, queue, current, *(np.zeros(node_count, np.int64) for _ in range(2)))


@kernel
def _dinic(slots: Slots, residual: Residual, search: _Search, phases: int, stop: Array) -> None:
    while phases and not stop[0] and _levels(slots, residual, search):
        phases -= 1
        for node in range(len(search.level)):
            if search.level[node] == 0:
                _drain(slots, residual, search, node)


@kernel
def _levels(slots: Slots, residual: Residual, search: _Search) -> bool:
    """Breadth-first distances from the excesses; True if they reach a deficit."""
    room, excess = residual
    level, queue = search.level, search.queue
    count, done, found = 0, 0, False
    for node in range(len(level)):
        level[node], search.current[node] = -1, slots.start[node]
        if excess[node] > 0:
            level[node], queue[count] = 0, node
            count += 1
    while done < count:
        node = queue[done]
        done += 1
        if excess[node] < 0:
            found = True
        for slot in range(slots.start[node], slots.start[node + 1]):
            if room[slot] > 0 and level[slots.to[slot]] < 0:
                level[slots.to[slot]], queue[count] = level[node] + 1, slots.to[slot]
                count += 1
    return found


def _drain(slots: Slots, residual: Residual, search: _Search, origin: int) -> None:
    """Offer one node's excess down the levels, depth first; what finds no deficit comes back."""
    room, excess = residual
    level, path, current, held, offered = search
    depth = 0
    path[0], held[0] = origin, excess[origin]
    while True:
        node = path[depth]
        slot = current[node]
        if held[depth] and slot < slots.start[node + 1]:
            ahead = slots.to[slot]
            if room[slot] > 0 and level[ahead] == depth + 1:
                offer = min(held[depth], room[slot])
                taken = min(offer, -excess[ahead])
                excess[ahead] += taken
                depth += 1
                path[depth], offered[depth], held[depth] = ahead, offer, offer - taken
            else:
                current[node] += 1
        elif depth:
            sent = offered[depth] - held[depth]
            if held[depth]:
                level[node] = -1
            depth -= 1
            slot = current[path[depth]]
            room[slot] -= sent
            room[slots.twin[slot]] += sent
            held[depth] -= sent
        else:
            excess[origin] = held[0]
            return
