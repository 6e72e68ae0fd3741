"""Take flow away along most expensive paths.

Every node has a label that is at least the cost of its dearest path. Arcs only vanish, so labels
stay upper bounds, and each search corrects just those that stand in its way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups, group_by
from unsplit._rounding.general.core import Core
from unsplit._rounding.general.doubling import at_nodes
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel


class _Labels(NamedTuple):
    bound: Array
    arc: Array
    """The last arc of the dearest path, where the bound is exact."""
    exact_in: Array
    """The search in which the bound was last found exact."""
    stack: Array


def dearest_costs(core: Core, cost: Array) -> Array:
    """The cost of the most expensive path to each node."""
    label = np.zeros(core.node_count, cost.dtype)
    _label(core, cost, group_by(core.head, core.node_count).items, label)
    return label


def without_dearest(core: Core, cost: Array, amounts: Array, clock: Clock) -> Array:
    """The flow less each terminal's amount; no path left costs more than one taken to its end."""
    count = core.node_count
    rest, excess, into = core.flow.copy(), at_nodes(core, amounts), group_by(core.head, count)
    arc, stack = np.zeros(count, np.int32), np.zeros(count, np.int32)
    labels = _Labels(dearest_costs(core, cost), arc, np.zeros(count, np.int64), stack)
    remove = _remove.sized(20 * len(rest) ** 1.5)
    clock.run(lambda stop: remove(core._replace(flow=rest), cost, into, excess, labels, stop))
    return rest


@kernel
def _label(core: Core, cost: Array, by_head: Array, label: Array) -> None:
    for arc in by_head:
        label[core.head[arc]] = max(label[core.head[arc]], label[core.tail[arc]] + cost[arc])


@kernel
def _remove(
    core: Core, cost: Array, into: Groups, excess: Array, labels: _Labels, stop: Array
) -> None:
    search = 1
    for end in range(1, core.node_count):
        while excess[end] > 0 and not stop[0]:
            _settle(core, cost, into, labels, end, search)
            amount, node = excess[end], end
            while node:
                amount = min(amount, core.flow[labels.arc[node]])
                node = core.tail[labels.arc[node]]
            excess[end] -= amount
            node = end
            while node:
                core.flow[labels.arc[node]] -= amount
                search += core.flow[labels.arc[node]] == 0
                node = core.tail[labels.arc[node]]


def _settle(core: Core, cost: Array, into: Groups, labels: _Labels, end: int, search: int) -> None:
    """A bound is exact once the arc in that promises most comes from an exact node."""
    bound, last_arc, exact_in, stack = labels
    exact_in[0], stack[0], size = search, end, 1
    while size:
        node, best, most = stack[size - 1], -1, -1
        for slot in range(into.start[node], into.start[node + 1]):
            arc = into.items[slot]
            if core.flow[arc] > 0 and bound[core.tail[arc]] + cost[arc] > most:
                best, most = arc, bound[core.tail[arc]] + cost[arc]
        if exact_in[core.tail[best]] == search:
            bound[node], last_arc[node], exact_in[node] = most, best, search
            size -= 1
        else:
            stack[size] = core.tail[best]
            size += 1
