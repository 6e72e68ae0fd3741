"""Recomputed loads beside the flow and the limits: a row for each arc, then for each depot."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array
from unsplit._verify.exact import Exact, largest_ratio


class Carried(NamedTuple):
    """An amount on each arc, and the amount that each depot sends."""

    arcs: Exact
    depots: Exact
    split: Exact | None = None
    """For the flow of several origins, by arc: the sum of D over those that split there."""


class Ledger:
    """One depot that covers the whole demand is a plain source, and has no row."""

    def __init__(
        self, network: Network, routes: Carried, flow: Carried, served: Array | None
    ) -> None:
        data, self.network = arrays_of(network), network
        price, supply = Exact.of(data.cost), Exact.of(data.supply)
        self.cost, self.fractional_cost = routes.arcs.priced(price), flow.arcs.priced(price)
        self.load, self.flow, self.split = routes.arcs, flow.arcs, flow.split
        worth = Exact.of(data.worth)
        self.whole_value = worth.sum()
        self.served_value = self.whole_value if served is None else worth.take(served).sum()
        self.capacity, self.limited = Exact.of(data.capacity), data.limited
        self.shortfall = Exact.of(data.lower) - routes.arcs
        scarce = data.supply_limited.any() and supply[0] < Exact.of(data.demands).sum()
        if len(data.depots) > 1 or scarce:
            self.load = self.load.followed_by(routes.depots)
            self.flow = self.flow.followed_by(flow.depots)
            self.capacity = self.capacity.followed_by(supply)
            self.limited = np.concatenate([self.limited, data.supply_limited])

    def name(self, row: int) -> str:
        data = arrays_of(self.network)
        if row < len(data.tail):
            return self.network.arc_name(row)
        return f"depot {data.labels.text(data.depots[row - len(data.tail)])}"

    @cached_property
    def overload(self) -> Exact:
        return (self.load - self.capacity).where(self.limited)

    def congestion(self, amounts: Exact) -> Fraction | None:
        """The largest amount/capacity; None where an amount meets a capacity of 0."""
        if (amounts.nonzero() & self.limited & ~self.capacity.nonzero()).any():
            return None
        return largest_ratio(amounts, self.capacity.where(self.limited))

    def forced_congestion(self) -> Fraction:
        """The largest lower bound/capacity, which a flow with its cycles cancelled may not show."""
        data = arrays_of(self.network)
        return largest_ratio(Exact.of(data.lower), Exact.of(data.capacity).where(data.limited))
