"""What must cross into a set of nodes, and over which rows: normally, or in one failure.

Failures count only where backups are shared. They are numbered as in `Failures`, with −1 for none.
"""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._bounds.design.blend import Blend
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array
from unsplit._model.problem.commodities import BY_LINK, BY_NODE, UNPROTECTED
from unsplit._model.problem.sharing import Outages


def product(left: Array, right: Array) -> Array:
    """Not by BLAS, whose threads would spin on the search's core."""
    result: Array = np.einsum("ij,jk", left, right) if right.dtype == float else left @ right
    return result


class Traffic:
    """A set of the nodes of `Ways` is a row of `inside`.

    `sizes` are by routed demand, backups included.
    """

    def __init__(self, blend: Blend, sizes: Array) -> None:
        self._problem, self.ways, self.sizes, self._whole = (
            blend.problem,
            blend.ways,
            sizes,
            blend.whole,
        )
        self.data = data = arrays_of(blend.problem.network)
        self.is_open = self.ways.is_open[: len(data.tail)]
        """By arc."""
        self.has_failures = blend.has_failures

    @cached_property
    def _pairs(self) -> tuple[Array, Array, Array]:
        """The distinct starts and ends, and the sizes by least protection and pair."""
        ways, demands = self.ways, self._problem.owner[:: self._problem.max_paths]
        keys = ways.starts.astype(np.int64) * ways.node_count + ways.ends
        keys, pair = np.unique(keys, return_inverse=True)
        kinds = (UNPROTECTED, BY_LINK, BY_NODE) if self.has_failures else (UNPROTECTED,)
        sizes = np.zeros((len(kinds), len(keys)), self.sizes.dtype)
        for kind in kinds:
            is_counted = self._whole.commodities.protect[demands] >= kind
            np.add.at(sizes[kind], pair, np.where(is_counted, self.sizes, 0))
        return keys // ways.node_count, keys % ways.node_count, sizes

    def between(self, kind: int = UNPROTECTED) -> Array:
        """By origin and terminal, in floats: the demands with at least this protection.

        The first depot stands for all.
        """
        (starts, ends, sizes), data = self._pairs, self.data
        between = np.zeros((len(data.labels),) * 2)
        between[data.depots[:1] if data.origins is None else self.ways.node[starts], ends] = sizes[
            kind
        ]
        return between

    def scaled(self, share: Array) -> Traffic:
        """With this share of each demand, in floats."""
        part = copy.copy(self)
        part.sizes = self.sizes.astype(float) * share
        vars(part).pop("_pairs", None)
        return part

    def on_ways(self, by_node: Array) -> Array:
        """From sets or partitions of the network's nodes. An exit goes with its hub."""
        with_root = np.hstack([by_node, np.zeros_like(by_node[:, :1])])
        return np.asarray(with_root[:, self.ways.node])

    def crossing(self, inside: Array, failure: Array) -> Array:
        """By set and row."""
        crossing = self.ways.crossing(inside)
        if self.has_failures:
            crossing[:, : len(self.is_open)] &= ~self._cuts[failure]
        return crossing

    def demand(self, inside: Array, failure: Array, dtype: Any) -> Array:
        """By set: what it counts for toward the needs of the rows that cross."""
        if not self.has_failures:
            return self._across(UNPROTECTED, ~inside, inside, dtype)
        node = np.append(self._outages.node, -1)[failure]
        is_alive = node[:, None] != self.ways.node
        live_outside, live_inside = ~inside & is_alive, inside & is_alive
        kind = np.select([failure < 0, node < 0], [UNPROTECTED, BY_LINK], BY_NODE)
        demand = np.zeros(len(inside), dtype)
        for own in np.unique(kind).tolist():
            sets = kind == own
            demand[sets] = self._across(own, live_outside[sets], live_inside[sets], dtype)
        factor = arrays_of(self._whole.network).failure_factor
        counted = demand[failure >= 0] // factor.denominator * factor.numerator
        # A proof counts no capacity beyond the total demand.
        demand[failure >= 0] = np.minimum(counted, self._problem.total_demand)
        return demand

    def by_demand(self, inside: Array, failure: Array) -> Array:
        """By set and demand: its part of `demand`, before that is cut down."""
        ways, sizes = self.ways, self.sizes
        begins, ends = inside[:, ways.starts], inside[:, ways.ends]
        crosses = begins != ends if self.data.two_way else ends & ~begins
        if not self.has_failures:
            return np.where(crosses, sizes, 0)
        node, is_normal = np.append(self._outages.node, -1)[failure, None], failure[:, None] < 0
        protect = self._whole.commodities.protect[self._problem.owner]
        survives = (protect == BY_NODE) & (node != ways.node[ways.starts]) & (node != ways.ends)
        crosses &= is_normal | np.where(node < 0, protect >= BY_LINK, survives)
        factor = arrays_of(self._whole.network).failure_factor
        counted = np.where(is_normal, sizes, sizes // factor.denominator * factor.numerator)
        return np.where(crosses, counted, 0)

    def worst_failures(self, inside: Array, capacity: Array) -> Array:
        """By set: the failure that leaves least to spare of these capacities, by set and arc."""
        crossing, node = self.ways.crossing(inside)[:, : len(self.is_open)], self._outages.node
        lost = product(capacity * crossing, self._cuts[:-1].T.astype(float))
        factor = float(arrays_of(self._whole.network).failure_factor)
        lost[:, node < 0] += factor * self._across(BY_LINK, ~inside, inside, float)[:, None]
        if (node >= 0).any():
            inside = inside[:, : len(self.data.labels)]
            between, sides = self.between(BY_NODE), inside.astype(float)
            between = between + between.T if self.data.two_way else between
            own = np.where(inside, product(1 - sides, between), product(sides, between.T))
            lost[:, node >= 0] += factor * ((own * inside).sum(axis=1)[:, None] - own)
        worst: Array = lost.argmax(axis=1)
        return worst

    def groups(self, failure: Array) -> Array:
        """Their numbers in a certificate."""
        groups: Array = np.append(self._outages.group, -1)[failure]
        return groups

    def _across(self, kind: int, outside: Array, inside: Array, dtype: Any) -> Array:
        """On two-way edges, both directions share a capacity."""
        starts, ends, sizes = self._pairs
        crosses = outside[:, starts] & inside[:, ends]
        if self.data.two_way:
            crosses |= inside[:, starts] & outside[:, ends]
        return product(crosses, sizes[kind, :, None].astype(dtype))[:, 0]

    @cached_property
    def _outages(self) -> Outages:
        return Outages.of(arrays_of(self._whole.network))

    @cached_property
    def _cuts(self) -> Array:
        """By failure and arc. A last row stands for none."""
        cuts = [self._outages.cuts(failure) for failure in range(len(self._outages.node))]
        return np.array([*cuts, np.zeros_like(cuts[0])])
