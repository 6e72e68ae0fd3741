"""Simpler networks, whose cheapest designs cost no more than those of the real one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.arrays import Limit
from unsplit._model.numbers import Rationals
from unsplit._verify.exact import Exact
from unsplit._verify.purchases import Catalogue


def blend(data: NetworkArrays, weights: list[int]) -> NetworkArrays:
    """One measure, whose amounts are the weighted sums. What fits in each fits in that."""
    measures = data.by_measure

    def summed(columns: Iterable[Rationals]) -> Rationals:
        first, *others = (Exact.of(own) * n for own, n in zip(columns, weights, strict=True))
        whole = sum(others, first)
        return Rationals(whole.ints, whole.denominator)

    def joint(limits: list[Limit]) -> Limit:
        """What is unlimited in any measure is unlimited."""
        limited = np.asarray(np.all([own.limited for own in limits], axis=0))
        values = summed(own.values for own in limits)
        return Limit(Rationals(np.where(limited, values.ints, 0), values.scale), limited)

    installed = joint([own.installed for own in measures])
    supply = joint([Limit(own.supply, own.supply_limited) for own in measures])
    transit = [own.transit_capacity for own in measures if own.transit_capacity is not None]
    modules = data.modules
    if modules is not None:
        capacities = (own.modules.capacity for own in measures if own.modules)
        modules = modules._replace(capacity=summed(capacities))
    return replace(
        data,
        demands=summed(own.demands for own in measures),
        values=data.worth,
        capacity=installed.values,
        limited=installed.limited,
        infinite=~installed.limited,
        supply=supply.values,
        supply_limited=supply.limited,
        transit_capacity=joint(transit) if len(transit) == len(measures) else None,
        modules=modules,
        measures=(),
        other_measures=(),
    )


def as_tree(data: NetworkArrays) -> NetworkArrays:
    """The first measure, with no rule on routes and no limit on any load.

    An arc with no capacity also costs its cheapest module, unless it is sunk.
    If it has no module either, it is closed. So is one that every demand avoids.
    """
    first, catalogue = data.by_measure[0], Catalogue(data.by_measure[0])
    fixed, closed = list(catalogue.fixed), data.closed.copy()
    whole = Exact.of(first.demands).sum()
    if data.avoid is not None and data.tags is not None and data.has_size.any():
        avoided = (data.avoid.sets[own] for own in np.unique(data.avoid.which[data.has_size]))
        closed |= np.all([data.tags.touching(words) for words in avoided], axis=0)
    for arc in np.flatnonzero(catalogue.is_limited & (first.capacity.ints == 0)).tolist():
        kinds = map(catalogue.kind, catalogue.offered(arc))
        prices = [kind.cost for kind in kinds if kind.most]
        closed[arc] |= not prices
        fixed[arc] += 0 if catalogue.is_sunk[arc] else min(prices, default=0)
    return replace(
        first,
        fixed_cost=Rationals(np.array(fixed, object), catalogue.money),
        closed=closed,
        capacity=Rationals(np.zeros(len(closed), np.int64)),
        limited=np.zeros_like(closed),
        supply=Rationals(np.full(len(data.depots), whole.numerator, object), whole.denominator),
        modules=None,
        one_module=None,
        transit_capacity=None,
        avoid=None,
        max_delay=None,
        max_backup_delay=None,
        max_hops=None,
        pinned=None,
        protect=None,
    )
