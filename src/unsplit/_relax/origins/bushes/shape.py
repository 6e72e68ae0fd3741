"""All origins' bushes in flat arrays, and the flow on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.pairs import PathProblem, inner
from unsplit._runtime.jit import kernel

_DUST = 1e-9
"""A smaller share of what enters a node is rounding error."""


class Bushes(NamedTuple):
    """Origin `k` has the places `first[k]:first[k + 1]`: itself, and then each after its tails.

    The *entries* `in_start[p]:in_start[p + 1]` are the arcs into place `p`. A node may have a
    second place, but none has flow in bushes that have just been grown.
    """

    first: Array
    node: Array
    """By place: the node of the graph."""
    in_start: Array
    tail: Array
    """By entry: a place."""
    slot: Array
    """By entry: the slot of the graph."""
    flow: Array
    end: Array
    """By pair: its terminal's place."""
    served: Array
    """By pair."""

    @classmethod
    def empty(cls, model: PathProblem) -> Bushes:
        first, none = np.zeros(len(model.pairs.first), np.int32), np.zeros(0, np.int32)
        return cls(first, none, first[:1], none, none, np.zeros(0), none, model.demand)

    def load(self, model: PathProblem) -> Array:
        """By row."""
        return np.bincount(model.graph.row[self.slot], self.flow, len(model.capacity))

    def left_out(self, model: PathProblem) -> float:
        """The value that is not served."""
        return inner(model.demand - self.served, model.value)

    def conserved(self) -> Bushes:
        """With a flow that delivers `served`, and enters each place in the shares of `flow`."""
        need, flow = np.bincount(self.end, self.served, len(self.node)), self.flow.copy()
        _share_out.sized(4 * len(flow))(self.in_start, self.tail, flow, need)
        return self._replace(flow=flow)


@kernel
def _share_out(in_start: Array, tail: Array, flow: Array, need: Array) -> None:
    for place in range(len(need) - 1, -1, -1):
        first, stop, dust, entering = in_start[place], in_start[place + 1], 0.0, 0.0
        for entry in range(first, stop):
            dust += _DUST * flow[entry]
        for entry in range(first, stop):
            if flow[entry] < dust:
                flow[entry] = 0.0
            entering += flow[entry]
        if entering == 0 and stop > first:
            flow[stop - 1] = entering = 1.0
        for entry in range(first, stop):
            flow[entry] = need[place] * (flow[entry] / entering)
            need[tail[entry]] += flow[entry]
