"""What a row's loads cost where the measures differ in what is installed or what a module adds.

A truck holds so much weight and so much volume: it has a *shape*. No one number then says what a
row needs, and the cheapest purchase is a small covering problem.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.numbers import Array, Rationals, compact, magnitude, sized_for, total
from unsplit._model.problem.covering import Shapes, cheapest_cover, tries_all
from unsplit._model.problem.loads import Loads, mean_of
from unsplit._model.problem.menus import Mix
from unsplit._model.problem.row_cost import Offers, RowCost, RowPrices, installed_on

_FEW_STATES, _MOST_KNOWN = 4, 200_000


def are_alike(data: NetworkArrays) -> bool:
    """Every measure has the same capacities and modules, so a row needs its largest load."""

    def terms(own: NetworkArrays) -> tuple[object, ...]:
        return own.capacity, own.modules and own.modules.capacity

    return all(
        terms(own) == terms(data) and np.array_equal(own.installed.limited, data.installed.limited)
        for own in data.by_measure[1:]
    )


@dataclass(frozen=True, eq=False)
class ShapedRowCost(RowCost):
    """Its `stairs` are those of the mean over the states, and only guide."""

    shapes: Offers | None = None
    _covers: dict[tuple[int, ...], Mix] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        data: NetworkArrays,
        loads: Loads,
        rows: RowPrices,
        most: Array,
        scales: tuple[int, int],
    ) -> RowCost:
        """`most` is by cell. There must be something to route."""
        scale, most, arcs = scales[0], loads.by_state(most), len(data.tail)
        each = zip(data.by_measure, most, strict=True)
        installed = np.stack([installed_on(own, limit, scale) for own, limit in each])
        there, more = (mean_of(part, loads.weights) for part in (installed, most - installed))
        modules, capacity = data.modules, np.zeros((loads.states, 0), object)
        if modules is not None:
            sizes = [own.modules.capacity.over(scale) for own in data.by_measure if own.modules]
            capacity = np.stack(sizes).astype(object)
            mean = compact(mean_of(capacity, loads.weights))
            modules = modules._replace(capacity=Rationals(mean, scale))
        typical = replace(
            data,
            capacity=Rationals(there[:arcs], scale),
            limited=np.ones(arcs, bool),
            modules=modules,
        )
        guide = RowCost.buying(typical, rows, there + more, *scales, True)
        capacity = np.minimum(capacity[:, guide.source], magnitude(most))
        counts = (-(-magnitude(most) // capacity)).max(axis=0)
        if modules is not None:
            limit = modules.most[guide.source]
            counts = np.where(limit < 0, counts, np.minimum(counts, limit))
        shapes = Offers(installed, most, capacity.astype(most.dtype), counts.astype(most.dtype))
        return cls(
            rows.per_unit, guide.stairs, guide.source, guide.sunk, loads.states, shapes=shapes
        )

    @property
    def offers(self) -> Offers:
        assert self.shapes is not None
        return self.shapes

    def _on_stairs(self, load: Array, rows: Array | slice, paying: Array) -> int:
        assert self.stairs is not None
        load = load.reshape(self.states, -1)
        fixed = total(self.stairs.fixed[rows][load.any(axis=0)])
        bought = sum(mix.cost for _, mix in self._purchases(load, rows))
        return fixed + bought

    def modules(self, load: Array) -> list[tuple[int, int, int]]:
        return [
            (row, int(self.source[kind]), count)
            for row, mix in self._purchases(load.reshape(self.states, -1), slice(None))
            for kind, count in mix.counts.items()
        ]

    def unproved(self, load: Array) -> list[int]:
        mixes = self._purchases(load.reshape(self.states, -1), slice(None))
        return [row for row, mix in mixes if not mix.is_cheapest]

    def _purchases(self, load: Array, rows: Array | slice) -> list[tuple[int, Mix]]:
        """For each of these rows that must buy: its place, and what it buys."""
        assert self.stairs is not None
        installed, most, *_ = self.offers
        need = np.maximum(np.minimum(load, most[:, rows]) - installed[:, rows], 0)
        buying = np.flatnonzero(need.any(axis=0))
        keys = np.vstack([self.stairs.menu[rows], need])[:, buying].T.tolist()
        return [(row, self._cover(*key)) for row, key in zip(buying.tolist(), keys, strict=True)]

    def _cover(self, menu: int, *need: int) -> Mix:
        assert self.stairs is not None
        if (known := self._covers.get((menu, *need))) is None:
            if len(self._covers) > _MOST_KNOWN:
                self._covers.clear()
            known = self._covers[(menu, *need)] = self._cover_anew(menu, np.array(need, object))
        return known

    def _cover_anew(self, menu: int, need: Array) -> Mix:
        """Few states decide, so each is taken in only once a purchase has failed to hold it."""
        assert self.stairs is not None
        kinds, offers = self.stairs.kinds, self.offers
        first, stop = kinds.first[menu : menu + 2].tolist()
        offered = offers.capacity[:, first:stop], kinds.cost[first:stop], offers.counts[first:stop]
        capacity, cost, most = (sized_for(part, self._reach) for part in offered)
        lacking = need = sized_for(need, self._reach)
        short = need > 0
        counted = short & (short.sum() <= _FEW_STATES)
        while lacking.max() > 0:
            counted[(-(-lacking // capacity[:, 0])).argmax()] = True
            shapes = Shapes(capacity[counted], cost, most)
            counts = cheapest_cover(shapes, need[counted])
            lacking = need - capacity @ counts
        bought = {first + kind: count for kind, count in enumerate(counts.tolist()) if count}
        return Mix(int(counts @ cost), bought, tries_all(shapes, need[counted]))

    @cached_property
    def _reach(self) -> int:
        """No purchase holds or costs more."""
        assert self.stairs is not None
        kinds, offers = self.stairs.kinds, self.offers
        largest = max(magnitude(offers.capacity), magnitude(kinds.cost))
        count = magnitude(offers.counts) + magnitude(offers.most) // int(offers.capacity.min()) + 1
        return count * largest * (int(np.diff(kinds.first).max()) + 1)
