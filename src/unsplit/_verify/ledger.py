"""Recomputed loads beside the flow and the limits: a row for each arc, then for each depot."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._verify.exact import Exact, largest_ratio
from unsplit._verify.routes import Carried


class Ledger:
    """One depot that covers the whole demand is a plain source, and has no row."""

    def __init__(self, network: Network, routes: Carried, flow: Carried) -> None:
        data, self.network = arrays_of(network), network
        price, supply = Exact.of(data.cost), Exact.of(data.supply)
        self.cost, self.fractional_cost = routes.arcs.priced(price), flow.arcs.priced(price)
        self.load, self.flow = routes.arcs, flow.arcs
        self.capacity, self.limited = Exact.of(data.capacity), data.limited
        self.shortfall = Exact.of(data.lower) - routes.arcs
        scarce = data.supply_limited[0] and supply[0] < Exact.of(data.demands).sum()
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
