"""Sites, penalties and the limits on a design: the checker's own account."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from unsplit._model.network import NetworkArrays, counted
from unsplit._model.network.arrays import Limit, Sizes
from unsplit._model.numbers import Array, Rationals, exact_text
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings


class Sites:
    """All its arrays are by node. A node *charges* if it is a site or has a handling cost."""

    def __init__(self, data: NetworkArrays, depots_send: bool) -> None:
        """With `depots_send`, a route starts at a depot, and not at an origin of its own."""
        self._data, count = data, len(data.labels)
        self.is_site, self.fixed = _given(data.site_cost, count)
        handles, self.handling = _given(data.handling_cost, count)
        self.charges = self.is_site | handles
        choice = np.zeros(count, np.int8) if data.open is None else data.open
        self.is_forced, self.is_shut = choice > 0, choice < 0
        self.is_depot = np.zeros(count, bool)
        self.is_depot[data.depots] = depots_send
        self.is_gated = self.is_depot & self.charges
        """A depot whose hub row has all that leaves it. Any other charges on its depot row."""
        if self.is_gated.any():
            arcs = np.flatnonzero(~data.closed & (data.tail != data.head) & (len(data.depots) > 1))
            entered = np.append(data.head[arcs], data.tail[arcs] if data.two_way else arcs[:0])
            is_passable = np.isin(np.arange(count), entered) & ~data.closed_nodes
            self.is_gated &= is_passable | np.isin(np.arange(count), data.terminals)

    @property
    def has_hub_row(self) -> Array:
        return np.asarray(self.charges & (self.is_gated | ~self.is_depot))

    def check_stated(self, is_used: Array, stated: Array, found: Findings) -> None:
        """The nodes that a file lists as the open sites."""
        is_open, name = self.is_site & is_used | self.is_forced, self._data.labels.text
        is_listed = np.isin(np.arange(len(is_open)), stated)
        if is_listed.sum() < len(stated):
            found.add("open_sites names a node twice, or one that the network lacks")
        found.add_each(is_open & ~is_listed, lambda node: f"open_sites lacks the site {name(node)}")
        found.add_each(
            is_listed & ~is_open, lambda node: f"open_sites has {name(node)}, which is no open site"
        )

    def check_limits(self, is_used: Array, on_arcs: Fraction, found: Findings) -> Fraction:
        """Returns the cost of all purchases: these on the arcs, and the open sites."""
        data, is_open = self._data, self.is_site & is_used | self.is_forced
        spent, count = on_arcs + self.fixed.take(is_open).sum(), int(is_open.sum())
        if data.most_sites is not None and count > data.most_sites:
            found.add(
                f"the routes open {counted(count, 'site')}, but most_sites is {data.most_sites:,}"
            )
        if data.budget is not None and spent > data.budget:
            budget = exact_text(data.budget)
            found.add(f"the purchases cost {exact_text(spent)}, but the budget is {budget}")
        return spent


def _given(column: Limit | None, count: int) -> tuple[Array, Exact]:
    if column is None:
        return np.zeros(count, bool), Exact.zeros(count)
    return column.limited, Exact.of(column.values)


def penalties(data: NetworkArrays) -> tuple[Array, Exact]:
    """By demand: whether it has one, and what it is."""
    return _given(data.penalty, len(data.terminals))


def is_optional(data: NetworkArrays) -> Array:
    """By demand: a design may leave it out."""
    optional = penalties(data)[0] | (data.budget is not None)
    return optional if data.pinned is None else optional & ~data.pinned.is_pinned


def without_design(data: NetworkArrays) -> NetworkArrays:
    """For the other objectives."""
    return replace(data, site_cost=None, open=None, penalty=None, most_sites=None, budget=None)


def without_optional(data: NetworkArrays) -> NetworkArrays:
    """What a design may leave out has no size. No routing of the whole has less load."""
    optional = is_optional(data)

    def needed(own: NetworkArrays) -> Sizes:
        ints = np.where(optional, 0, own.demands.ints)
        return own.sizes._replace(demands=Rationals(ints, own.demands.scale))

    return replace(data.resized(needed), penalty=None, budget=None)


def paying_only_for_purchases(data: NetworkArrays) -> NetworkArrays:
    handling = data.handling_cost and data.handling_cost._replace(values=_zeros(len(data.labels)))
    return replace(data, cost=_zeros(len(data.tail)), handling_cost=handling, penalty=None)


def paying_one_for_each_site(data: NetworkArrays) -> NetworkArrays:
    """And nothing else. Any number may be open."""

    def free(own: NetworkArrays) -> Sizes:
        kinds = own.modules
        return own.sizes._replace(modules=kinds and kinds._replace(cost=_zeros(len(kinds.arc))))

    is_site, _ = _given(data.site_cost, len(data.labels))
    ones = Limit(Rationals(is_site.astype(np.int64)), is_site)
    data = paying_only_for_purchases(data).resized(free)
    return replace(data, fixed_cost=None, site_cost=ones, most_sites=None)


def _zeros(count: int) -> Rationals:
    return Rationals(np.zeros(count, np.int64))
