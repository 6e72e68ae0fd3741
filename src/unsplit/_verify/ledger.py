"""Recomputed loads beside the flow and the limits, by cell, and what they come to."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from unsplit._model.network import NetworkArrays
from unsplit._model.numbers import Array
from unsplit._model.routing.record import Record, routes_of
from unsplit._model.routing.routes import GIVEN
from unsplit._verify.exact import Exact, largest_ratio
from unsplit._verify.rows import Carried, Loads, Rows
from unsplit._verify.sites import penalties


class Flow(NamedTuple):
    """What a fractional flow carries."""

    carried: Carried
    split: Carried | None = None
    """With several origins: the sum of D over those that split there."""
    handling: Fraction = Fraction(0)
    """What it pays at the nodes, where `carried` does not show that."""


def level_criterion(routing: Record, data: NetworkArrays) -> str:
    """What the objective lowers before the cost."""
    objective = routing.objective
    if objective == "design" and (data.budget is not None or _is_short(routing, data)):
        return "unserved"
    if objective in ("fit", "cost", "design"):
        return "overload"
    return "unserved" if objective == "serve" else objective or "deviation"


def _is_short(routing: Record, data: NetworkArrays) -> bool:
    """Given routes leave out a demand that has no penalty."""
    served, (has_penalty, _) = routes_of(routing).served, penalties(data)
    is_sound = served is not None and served.shape == has_penalty.shape
    return routing.method == GIVEN and is_sound and not (served | has_penalty).all()


class Ledger:
    """`load` has the needs. The flow is in the first measure alone, and so is by row."""

    def __init__(
        self,
        rows: Rows,
        routes: Loads,
        flow: Flow,
        served: Array | None,
        build_cost: Fraction,
    ) -> None:
        self.rows, self.name, self.build_cost = rows, rows.name, build_cost
        self.load, self.flow = rows.of(routes.needs), rows.of([flow.carried])
        normal = self.load if routes.normal is routes.needs else rows.of(routes.normal)
        self.split = None if flow.split is None else rows.of([flow.split])
        self.cost, self.fractional_cost = rows.cost(normal) + build_cost, rows.cost(self.flow)
        self.fractional_cost += flow.handling
        self.penalty_cost = (
            Fraction(0) if served is None else penalties(rows.data)[1].take(~served).sum()
        )
        self.cost += self.penalty_cost
        if rows.catalogue:
            self.cost += rows.catalogue.cost_of_needs(routes.normal[0].arcs)
        worth = Exact.of(rows.data.worth)
        self.whole_value = worth.sum()
        self.served_value = self.whole_value if served is None else worth.take(served).sum()
        self.capacity, self.limited = rows.capacity, rows.limited
        self.shortfall = rows.lower - normal

    @cached_property
    def overload(self) -> Exact:
        return (self.load - self.capacity).where(self.limited)

    def measured(self, criterion: str) -> Fraction | None:
        """None for an infinite congestion."""
        if criterion == "cost":
            return self.cost
        if criterion == "overload":
            return max(self.overload.peak(), self.shortfall.peak())
        if criterion == "congestion":
            return self.congestion(self.load)
        if criterion == "total-overload":
            return self.overload.sum_above_zero()
        if criterion == "unserved":
            return self.whole_value - self.served_value
        off_hubs = slice(self.rows.first_hub)
        return abs(self.load.take(off_hubs) - self.flow.take(off_hubs)).peak()

    def congestion(self, amounts: Exact) -> Fraction | None:
        """The largest amount/capacity; None where an amount meets a capacity of 0."""
        if (amounts.nonzero() & self.limited & ~self.capacity.nonzero()).any():
            return None
        return largest_ratio(amounts, self.capacity.where(self.limited))

    def forced_congestion(self) -> Fraction:
        """The largest lower bound/capacity, which a flow with its cycles cancelled may not show."""
        return largest_ratio(self.rows.lower, self.capacity.where(self.limited))
