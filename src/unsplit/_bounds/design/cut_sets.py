"""Cut-set inequalities: modules come whole, so the capacity into a set of nodes is rounded up.

After Magnanti, Mirchandani and Vachani (1995), with mixed-integer rounding for the other sizes.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from unsplit._bounds.design.knapsacks import Credits
from unsplit._bounds.design.partitions import short_partitions
from unsplit._bounds.design.traffic import Traffic, product
from unsplit._model.numbers import Array, times, total
from unsplit._model.problem.row_cost import Stairs

_MOST_NODES, _MOST_ARCS = 200, 3_000
_MOST_SIZES, _MOST_SETS, _MOST_CELLS = 4, 2_000, 400_000
_MOST_SIZES_FROM_ONE_SOURCE = 24
_MOST_PARTITIONS = 5
_MOST_LEAVINGS = 1_000_000
"""Cut-sets times demands, where those may be left out."""
_NOISE, _LEAST_VIOLATION = 0.3, 0.02
_SURVIVING = 0.5, 0.9
"""The share of a cut's capacity that a failure is taken to leave, in looking for tight ones."""


class CutSets(NamedTuple):
    """One with more than two parts counts the arcs that join them, each as an amount of 1."""

    part: Array
    """By cut-set and node of `Ways`. Of two parts, 1 is the inside."""
    module: Array
    demand: Array
    """What must cross."""
    failure: Array
    """As in `Traffic`."""

    def take(self, which: Array) -> CutSets:
        return CutSets(*(part[which] for part in self))

    def names(self) -> list[tuple[bytes, int, int]]:
        """They are equal for the same cut-set."""
        nodes = (own.tobytes() for own in self.part)
        return list(zip(nodes, self.module.tolist(), self.failure.tolist(), strict=True))

    @property
    def is_partition(self) -> Array:
        return np.asarray(self.part.max(axis=1, initial=0) > 1)

    @property
    def rest(self) -> Array:
        """What the last module holds of the demand."""
        rest: Array = (self.demand - 1) % self.module + 1
        return rest

    @property
    def needed(self) -> Array:
        return rounded(self.demand, self.module, self.rest)


def joined(one: CutSets, other: CutSets) -> CutSets:
    return CutSets(*map(np.concatenate, zip(one, other, strict=True)))


def rounded(amount: Any, module: Any, rest: Any) -> Array:
    """Rising and subadditive: so the rows of a cut together have at least that of its demand."""
    worth: Array = amount // module * rest + np.minimum(amount % module, rest)
    return worth


def _modules_to_round_by(stairs: Stairs, traffic: Traffic, demand: int) -> Array:
    """The usual modules; and from one source, the capacities that a fixed cost opens whole."""
    sizes, counts = np.unique(stairs.kinds.capacity, return_counts=True)
    opened = stairs.most[(stairs.fixed > 0) & (stairs.menu == 0) & (stairs.most > 0)]
    # Potentials see that a demand needs an open arc, but not that a failure calls for another.
    if traffic.has_failures and stairs.fixed.any():
        opened = np.append(opened, stairs.most.max())
    else:
        opened = opened[(opened < demand) & (traffic.data.origins is None)]
    most = _MOST_SIZES if traffic.data.origins is not None else _MOST_SIZES_FROM_ONE_SOURCE
    usual = sizes[counts >= counts.max(initial=0) / 2]
    return np.union1d(_spread(usual, _MOST_SIZES), _spread(np.unique(opened), most))


def _spread(rising: Array, most: int) -> Array:
    spread: Array = rising[np.linspace(0, len(rising) - 1, min(most, len(rising))).astype(int)]
    return spread


class Separator:
    """Finds the cut-sets that the rows' average purchases fall short of."""

    def __init__(self, traffic: Traffic, stairs: Stairs, listed: int, optional: Array) -> None:
        """`optional` is by demand."""
        data, kinds, sizes = traffic.data, stairs.kinds, traffic.sizes
        self.traffic, self._listed, self._random = traffic, listed, np.random.default_rng(0)
        self._rows, nodes = len(stairs.menu), len(data.labels)
        self._first_row = stairs.first_row
        self.width = listed + int(np.diff(kinds.first).max())
        self.none = CutSets(
            np.zeros((0, traffic.ways.node_count), np.int16),
            sizes[:0],
            sizes[:0],
            np.zeros(0, np.int64),
        )
        self._is_small = nodes <= _MOST_NODES and self._rows <= _MOST_ARCS
        self._is_free = ~stairs.is_for_sale
        self.modules = _modules_to_round_by(stairs, traffic, total(sizes))
        self._optional = optional
        if optional.any():  # once more than a module's worth is left out, only a plain cut binds
            self.modules = np.union1d(self.modules, sizes[:1] * 0 + total(sizes))
        has_cuts = len(self.modules) > 0 and (self._is_small or data.origins is None)
        # From one source, potentials that lead one way do better than partitions.
        has_partitions = self._is_small and data.origins is not None and stairs.fixed.any()
        self.applies = bool(has_cuts or has_partitions)
        if not self.applies:
            return
        steps = stairs.steps.capacity[stairs.menu, :listed] + stairs.installed[:, None]
        kind = kinds.first[stairs.menu, None] + np.arange(self.width - listed)
        modules = kinds.capacity[np.minimum(kind, len(kinds.capacity) - 1)]
        self._capacity = np.hstack([np.minimum(steps, stairs.most[:, None]), modules])

    def credits(self, cuts: CutSets, dtype: Any) -> Credits:
        """With no prices yet."""
        row = cut = np.zeros(0, np.int64)
        worth = np.zeros((0, self.width), dtype)
        if len(cuts.module):
            row, cut = self._crossing(cuts).T.nonzero()
            order = np.argsort(self._first_row[row], kind="stable")
            row, cut = self._first_row[row[order]], cut[order]
            worth = rounded(self._capacity[row], cuts.module[cut, None], cuts.rest[cut, None])
        first, zeros = np.searchsorted(row, np.arange(self._rows + 1)), np.zeros(len(cuts.module))
        worth = np.ascontiguousarray(worth, dtype)
        return Credits(first, cut.copy(), worth, np.zeros(len(zeros), dtype), zeros)

    def worth_of_leaving(self, cuts: CutSets, dtype: Any) -> Array:
        """By cut-set and demand. To leave a demand out is as good as capacity of its size."""
        if not self._optional.any():
            return np.zeros((len(cuts.module), 0), dtype)
        sizes = self.traffic.by_demand(cuts.part > 0, cuts.failure)
        sizes = np.where(self._optional & ~cuts.is_partition[:, None], sizes, 0)
        return rounded(sizes, cuts.module[:, None], cuts.rest[:, None]).astype(dtype)

    def violated(self, bought: Array, left_out: Array, known: CutSets, most: int) -> CutSets:
        """`bought` is by row and option, as in `Market`. `left_out` is a share, by demand."""
        served = self.traffic.scaled(1 - left_out) if left_out.any() else self.traffic
        if self._optional.any():
            most = max(min(most, _MOST_LEAVINGS // len(left_out) - len(known.module)), 0)
        bought = bought[self._first_row]
        bought[self._is_free, 0] = 1
        found = self._partitions(bought[: len(self.traffic.is_open)])
        if len(self.modules):
            found = joined(found, self._short_cuts(bought, served, 4 * most))
        names = set(known.names())
        found = found.take(np.flatnonzero([name not in names for name in found.names()])[:most])
        cells = np.cumsum(self._crossing(found).sum(axis=1)) + self._crossing(known).sum()
        return found.take(cells * self.width <= _MOST_CELLS)

    def _short_cuts(self, bought: Array, served: Traffic, most: int) -> CutSets:
        """Those that lack most, for their number of rows. `bought` is by row and option."""
        traffic = self.traffic
        row, option = (bought > 1e-3).nonzero()
        capacity = self._capacity[row, option].astype(float)
        share = bought[row, option] / np.where(option < self._listed, 1, capacity)
        inside, failure = self._candidates(np.bincount(row, share * capacity, self._rows), served)
        rough = traffic.demand(inside, failure, float)
        inside, failure, rough = inside[rough > 0], failure[rough > 0], rough[rough > 0]
        gone = 0.0 if served is traffic else rough - served.demand(inside, failure, float)
        typical = total(traffic.sizes) / len(traffic.sizes)
        crossing = traffic.crossing(inside, failure)
        is_crossed = crossing[:, row].any(axis=0)
        crossed, place = np.unique(row[is_crossed], return_inverse=True)
        distinct, which = np.unique(capacity[is_crossed], return_inverse=True)
        by_size = np.zeros((len(crossed), len(distinct)))
        np.add.at(by_size, (place, which), share[is_crossed])
        across, short = product(crossing[:, crossed].astype(float), by_size), []
        for module in self.modules.astype(float):
            rest = (rough - 1) % module + 1
            supplied = (across * rounded(distinct, module, rest[:, None])).sum(axis=1)
            supplied += gone * np.minimum(rest / typical, 1)
            short.append((rounded(rough, module, rest) - supplied) / rest)
        shortage = np.array(short)
        score = shortage / np.sqrt(crossing.sum(axis=1) + 1) * (shortage > _LEAST_VIOLATION)
        best = np.argsort(-score.ravel(), kind="stable")[: min(most, (score > 0).sum())]
        size, at = np.unravel_index(best, score.shape)
        demand = traffic.demand(inside[at], failure[at], traffic.sizes.dtype)
        return CutSets(inside[at].astype(np.int16), self.modules[size], demand, failure[at])

    def _crossing(self, cuts: CutSets) -> Array:
        crossing, data = self.traffic.crossing(cuts.part > 0, cuts.failure), self.traffic.data
        part = cuts.part[cuts.is_partition]
        crossing[cuts.is_partition] = False
        joins = (part[:, data.tail] != part[:, data.head]) & self._is_link
        crossing[cuts.is_partition, : len(data.tail)] = joins
        return crossing

    @cached_property
    def _is_link(self) -> Array:
        """By arc: it is open, and stands for its duplex link if it has one."""
        arcs = np.flatnonzero(self.traffic.is_open)
        _, first = np.unique(self._first_row[arcs], return_index=True)
        is_link = np.zeros_like(self.traffic.is_open)
        is_link[arcs[first]] = True
        return is_link

    def _partitions(self, bought: Array) -> CutSets:
        """Of those met as the most open arcs join the nodes, the few that lack most arcs."""
        traffic, listed = self.traffic, self._listed
        if not self._is_small or traffic.data.supplies_matter:
            return self.none
        capacity = self._capacity[: len(bought)].astype(float)
        steps = (bought[:, :listed] * (capacity[:, :listed] > 0)).sum(axis=1)
        modules = (bought[:, listed:] / capacity[:, listed:]).sum(axis=1)
        opened = (steps + modules) * self._is_link
        part, needed = short_partitions(traffic.scaled(~self._optional), opened, _MOST_PARTITIONS)
        # Rounded by a module that nothing fills, any capacity above 0 counts as 1.
        module = 2 * total(traffic.sizes)
        demand = times(needed - 1, module) + 1
        part = traffic.on_ways(part)
        return CutSets(part, times(np.ones_like(needed), module), demand, np.full(len(part), -1))

    def _candidates(self, capacity: Array, served: Traffic) -> tuple[Array, Array]:
        """Sets of nodes, each with no failure; and again with one that is bad for it."""
        capacity = capacity[: len(self.traffic.is_open)]
        if not (self.traffic.has_failures and self._is_small):
            inside = self._tight_sets(capacity, served) if self._is_small else self.none.part > 0
            inside = np.vstack([inside, self._layers])
            return inside, np.full(len(inside), -1)
        inside = self._tight_sets(capacity * self._random.uniform(*_SURVIVING), served)
        drawn = capacity * np.exp(
            _NOISE * self._random.standard_normal((len(inside), len(capacity)))
        )
        worst = served.worst_failures(inside, drawn)
        return np.concatenate([inside, inside]), np.append(np.full(len(inside), -1), worst)

    @cached_property
    def _layers(self) -> Array:
        """From one source, all the demand crosses each level of what is for sale."""
        if self.traffic.data.origins is not None:
            return self.none.part > 0
        return self.traffic.ways.layers(~self._is_free)

    def _tight_sets(self, capacity: Array, served: Traffic) -> Array:
        """From each of some nodes, a set grows by the neighbour that leaves its cut least spare."""
        data, nodes = self.traffic.data, len(self.traffic.data.labels)
        built = np.zeros((nodes, nodes))
        np.add.at(built, (data.tail, data.head), capacity * self.traffic.is_open)
        spare = built - served.between()
        both, near = spare + spare.T, built + built.T > 0
        alone, shared = (both.sum(axis=0), 2 * both) if data.two_way else (spare.sum(axis=0), both)
        seeds = self._random.permutation(np.arange(max(_MOST_SETS // nodes, nodes)) % nodes)
        added = seeds[: _MOST_SETS // nodes]
        each, noise = np.arange(len(added)), _NOISE * np.abs(alone).mean()
        inside, touches = np.zeros((2, len(added), nodes), bool)
        change, sets = np.tile(alone, (len(added), 1)), [np.eye(nodes, dtype=bool)]
        for _ in range(nodes - 2):
            inside[each, added] = True
            touches |= near[added]
            change -= shared[added]
            sets.append(inside.copy())
            drawn = change + noise * self._random.standard_normal(change.shape)
            added = np.where(inside | ~touches, np.inf, drawn).argmin(axis=1)
        found = np.concatenate(sets)
        if data.origins is None:  # a cut has all the depots outside
            found = (found != found[:, data.depots[:1]]) if data.two_way else found
            found[:, data.depots] = False
        else:
            found = (found != found[:, :1]) if data.two_way else np.concatenate([found, ~found])
        packed = np.packbits(found, axis=1)
        distinct: Array = found[np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1]]
        return self.traffic.on_ways(distinct)
