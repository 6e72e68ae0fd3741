"""In a kernel: one origin's flow on the graph's own nodes, without its cycles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes.shape import Bushes
from unsplit._relax.origins.pairs import Graph

_UNSEEN, _OPEN, _DRY, FED = range(4)


class Support(NamedTuple):
    """The slots into node `v` are `first_in[v]`, its `next_in`, and so on to −1."""

    first_in: Array
    next_in: Array
    flow: Array
    """By slot; only that of a listed one means anything."""
    state: Array
    """By node: `FED` if flow from the origin reaches it."""
    order: Array
    """Those nodes, each after its tails, and without the origin."""


class Walk(NamedTuple):
    """For a search depth first."""

    stack: Array
    slot: Array
    """By node: the slot in hand."""


def new_support(graph: Graph) -> Support:
    nodes, slots = len(graph.number), len(graph.arc)
    first_in, order = np.empty((2, nodes), np.int32)
    state = np.empty(nodes, np.int8)
    return Support(first_in, np.empty(slots, np.int32), np.empty(slots), state, order)


def gather(bushes: Bushes, origin: int, support: Support) -> None:
    """Add up the entries of each slot."""
    first_in, next_in, flow, state, _ = support
    for node in range(len(state)):
        first_in[node], state[node] = -1, _UNSEEN
    first, stop = bushes.first[origin], bushes.first[origin + 1]
    for entry in range(bushes.in_start[first], bushes.in_start[stop]):
        flow[bushes.slot[entry]] = 0.0
    for place in range(first, stop):
        for entry in range(bushes.in_start[place], bushes.in_start[place + 1]):
            slot, node = bushes.slot[entry], bushes.node[place]
            if bushes.flow[entry] > 0 and flow[slot] == 0:
                next_in[slot], first_in[node] = first_in[node], slot
            flow[slot] += bushes.flow[entry]


def untangle(tail: Array, nodes: Array, source: int, support: Support, walk: Walk) -> int:
    """Cancel the cycles among these nodes, and fill `order`; returns its length."""
    (first_in, next_in, flow, state, order), (stack, in_hand) = support, walk
    state[source], count = FED, 0
    for node in nodes:
        in_hand[node] = first_in[node]
    for root in nodes:
        depth = 0
        if state[root] == _UNSEEN:
            stack[0], state[root], depth = root, _OPEN, 1
        while depth:
            node = stack[depth - 1]
            slot = in_hand[node]
            if slot < 0:
                state[node], order[count] = _DRY, node
                if _is_fed(tail, node, support):
                    state[node], count = FED, count + 1
                depth -= 1
            elif flow[slot] == 0 or state[tail[slot]] > _OPEN:
                in_hand[node] = next_in[slot]
            elif state[tail[slot]] == _UNSEEN:
                stack[depth], state[tail[slot]] = tail[slot], _OPEN
                depth += 1
            else:
                depth = _cancel(tail[slot], depth, support, walk)
    return count


def _is_fed(tail: Array, node: int, support: Support) -> bool:
    """What comes from a dry node is rounding error, and is dropped."""
    slot, is_fed = support.first_in[node], False
    while slot >= 0:
        if support.state[tail[slot]] != FED:
            support.flow[slot] = 0.0
        is_fed, slot = is_fed or support.flow[slot] > 0, support.next_in[slot]
    return is_fed


def _cancel(node: int, depth: int, support: Support, walk: Walk) -> int:
    """Empty a slot of the cycle from this node to the top; returns the depth to go on at."""
    (stack, in_hand), flow = walk, support.flow
    first, amount = depth - 1, flow[in_hand[node]]
    while stack[first] != node:
        first, amount = first - 1, min(amount, flow[in_hand[stack[first]]])
    kept = depth
    for step in range(first, depth):
        flow[in_hand[stack[step]]] -= amount
        if step >= kept:
            support.state[stack[step]] = _UNSEEN
        elif flow[in_hand[stack[step]]] == 0:
            kept = step + 1
    return kept
