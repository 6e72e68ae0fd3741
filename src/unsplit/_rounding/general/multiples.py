"""Round a flow to multiples of a unit, up or down on each arc, at no more cost.

No node touches just one fractional arc, so those hold a cycle. Pushing flow round it the cheaper
way makes one of them whole. A walk finds the cycles while they are short; dynamic trees take over
if they are not.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.dynamic_trees import new_forest
from unsplit._rounding.general.core import Core
from unsplit._rounding.general.live import (
    Live,
    Walk,
    advance,
    count_cycle,
    drop,
    live_graph,
    new_walk,
    shorten,
)
from unsplit._rounding.general.long_cycles import Fractions, cancel_in_trees
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel


def round_to_multiples(core: Core, cost: Array, unit: int, clock: Clock) -> None:
    """Change the core's flow in place. Every node's net inflow must be a multiple of `unit`."""
    rest = core.flow % unit
    arcs = np.flatnonzero(rest)
    if not len(arcs):
        return
    before = rest[arcs]
    rest, cost = before.copy(), cost[arcs]
    fractions = Fractions(core.tail[arcs], core.head[arcs], rest, cost)
    live, walk = live_graph(core.node_count, *fractions[:2]), new_walk(core.node_count)
    cancel = _cancel_by_walking.sized(60 * len(arcs))
    if not clock.run(lambda stop: cancel(live, walk, rest, cost, unit, stop)):
        forest = new_forest(core.node_count, rest.dtype, cost.dtype)
        finish = cancel_in_trees.sized(1000 * len(arcs))
        clock.run(lambda stop: finish(live, forest, fractions, unit, stop))
    core.flow[arcs] += rest - before


@kernel
def _cancel_by_walking(
    live: Live, walk: Walk, rest: Array, cost: Array, unit: Any, stop: Array
) -> bool:
    """Give up, with False, once long cycles have used up the spare steps."""
    for root in range(len(walk.place)):
        walk.nodes[1], walk.place[root], length = root, 1, 1
        while not stop[0]:
            node = advance(live, walk, length, 2)
            if node < 0:
                break
            if walk.place[node] > 0:
                if not count_cycle(walk, length - walk.place[node]):
                    return False
                whole = _push(live, walk, walk.place[node] + 1, length + 2, rest, cost, unit)
                length = shorten(walk, length, whole - 1)
            else:
                length += 1
                walk.place[node] = length
        walk.place[root] = 0
    return True


def _push(live: Live, walk: Walk, first: int, end: int, rest: Array, cost: Array, unit: Any) -> int:
    """Push flow the cheaper way round these places; returns the first whose step is made whole."""
    price, along, against = 0, unit, unit
    for place in range(first, end):
        step = walk.steps[place]
        room = rest[step >> 1] if step & 1 else unit - rest[step >> 1]
        along, against = min(along, room), min(against, unit - room)
        price += -cost[step >> 1] if step & 1 else cost[step >> 1]
    amount = along if price <= 0 else -against
    whole = end
    for place in range(first, end):
        step = walk.steps[place]
        rest[step >> 1] += -amount if step & 1 else amount
        if rest[step >> 1] == 0 or rest[step >> 1] == unit:
            drop(live, step, walk.nodes[place - 1], walk.nodes[place])
            whole = min(whole, place)
    return whole
