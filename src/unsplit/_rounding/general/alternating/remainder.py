"""The flow that is left and the terminals that wait for it, and the rules of both methods.

Invariant: the flow meets the demands where they now wait. Once none can climb, a node with a
waiting terminal has two arcs in or more.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._model.numbers import total
from unsplit._rounding.general.core import Core
from unsplit._rounding.general.live import Live


class Remainder(NamedTuple):
    flow: Array
    funnel: Array
    """Marked as the search for a cycle finds them, and so never while terminals climb."""
    first: Array
    """By node: a linked list of the terminals that wait there, which ends in −1."""
    next: Array
    demand: Array
    ample: Any
    """More than any arc can carry."""
    is_upper: bool


def remainder_of(core: Core, is_upper: bool) -> Remainder:
    """It shares the core's flow, and no terminal waits yet."""
    funnel, first = np.zeros(core.node_count, np.bool_), np.full(core.node_count, -1, np.int32)
    links, ample = np.empty_like(core.terminals), total(core.demands) + 1
    return Remainder(core.flow, funnel, first, links, core.demands, ample, is_upper)


def lists_at(live: Live, funnel: Array, node: int) -> int:
    """Mark a funnel. A cycle leaves by the node's first list only, or at a funnel by either."""
    first, end = live.start[2 * node], live.end[2 * node]
    if end == first or (end == first + 1 and funnel[live.reach[first]]):
        funnel[node] = True
    return 2 if funnel[node] else 1


def last_sink(live: Live, node: int) -> int:
    """The last node up to this one that still has an arc in; 0 if there is none."""
    while node and live.start[2 * node + 1] == live.end[2 * node + 1]:
        node -= 1
    return node


def rises(rest: Remainder, step: int) -> bool:
    """Whether a shift adds to the flow on this step's arc: backward in `upper`, else forward."""
    return (step & 1) == rest.is_upper


def ceiling(rest: Remainder, head: int, flow: Any) -> Any:
    """The flow on an arc into this node may rise until it equals a waiting demand."""
    least, terminal = rest.ample, rest.first[head]
    while terminal >= 0:
        if flow < rest.demand[terminal] < least:
            least = rest.demand[terminal]
        terminal = rest.next[terminal]
    return least


def may_cross(rest: Remainder, head: int, flow: Any, demand: Any) -> bool:
    """In `upper`, a terminal leaves a funnel only by taking all of an arc's flow."""
    return flow == demand if rest.is_upper and rest.funnel[head] else flow >= demand


def wait(rest: Remainder, node: int, terminal: int) -> None:
    rest.next[terminal], rest.first[node] = rest.first[node], terminal


def take(rest: Remainder, node: int, flow: Any) -> int:
    """Unlink a terminal that may cross an arc with this flow into its node; −1 if none may."""
    before, terminal = -1, rest.first[node]
    while terminal >= 0 and not may_cross(rest, node, flow, rest.demand[terminal]):
        before, terminal = terminal, rest.next[terminal]
    if terminal >= 0 and before >= 0:
        rest.next[before] = rest.next[terminal]
    elif terminal >= 0:
        rest.first[node] = rest.next[terminal]
    return terminal
