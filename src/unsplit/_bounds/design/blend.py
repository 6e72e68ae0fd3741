"""The simpler problem on which a design's bound is proved.

Routes that fit in every measure also fit a *blend*: a weighted sum of the measures, with the same
sum of the capacities and of the modules. So what the blend must buy is a lower bound.

From one source over two-way edges, a design also holds a *tree* of cheapest paths that keep no rule
or capacity. Each of its edges leads one way, which makes for a far stronger bound on fixed costs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from unsplit._bounds.design.ways import Ways
from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.network.arrays import Limit, NetworkArrays
from unsplit._model.numbers import Array, Rationals, compact, total
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind

_LEAD = 32
"""How many times a leading measure outweighs all the others."""
_NOT_IN_A_TREE: dict[str, Any] = dict.fromkeys(
    (
        *("modules", "one_module", "transit_capacity"),
        *("avoid", "max_delay", "max_backup_delay", "max_hops", "pinned", "protect"),
        *("together", "apart"),
    )
)


@dataclass(frozen=True, eq=False)
class Blend:
    whole: Problem
    """The problem with all its measures."""
    weights: list[int]
    """Empty where there is only one measure."""
    is_tree = False

    @cached_property
    def problem(self) -> Problem:
        """It has the whole's scales and pieces, less those at a lone depot that has enough.

        Where backups are shared, it has the routes alone.
        """
        whole = self.whole.unshared
        if not self.weights:
            return whole
        network = with_arrays(whole.network, _blended(arrays_of(whole.network), self.weights))
        return Problem.of(network, scale=whole.scale, buying=True)

    @property
    def has_failures(self) -> bool:
        return self.whole.shares_backups

    @cached_property
    def ways(self) -> Ways:
        return Ways(self.problem, self.problem.owner[:: self.problem.max_paths])

    @cached_property
    def rows(self) -> Array:
        """By row of the whole: its own, or −1 for a depot or a hub that has no limit here."""
        whole, own = self.whole.resources, self.problem.resources
        nodes = (own.row_at(kind)[whole.owner[whole.rows(kind)]] for kind in (Kind.DEPOT, Kind.HUB))
        return np.concatenate([whole.owner[whole.rows(Kind.ARC)], *nodes])

    @property
    def paying(self) -> Array | None:
        """By piece: the size that pays the cost of each unit, if that is not its blended size."""
        if not (self.weights and self.whole.cost.any()):
            return None
        paying: Array = self.whole.loads.sizes[0, np.isin(self.whole.owner, self.problem.owner)]
        return paying


@dataclass(frozen=True, eq=False)
class Tree(Blend):
    """In the first measure, with no rule or limit. An edge that has nothing buys one module."""

    is_tree = True

    @staticmethod
    def applies(problem: Problem) -> bool:
        data = arrays_of(problem.network)
        return data.two_way and data.origins is None and bool(problem.loads.sizes[0].any())

    @staticmethod
    def is_all_of(problem: Problem) -> bool:
        """It leaves nothing out, so no other relaxation is of use."""
        data = arrays_of(problem.network)
        is_plain = not (data.has_route_rules or data.other_measures or data.modules)
        return is_plain and bool((problem.capacity >= problem.total_demand).all())

    @cached_property
    def problem(self) -> Problem:
        data = _as_tree(arrays_of(self.whole.network), self.whole.cost_scale)
        network = with_arrays(self.whole.network, data)
        return Problem.of(network, scale=self.whole.scale, buying=True)

    @property
    def has_failures(self) -> bool:
        return False


def _as_tree(whole: NetworkArrays, cost_scale: int) -> NetworkArrays:
    data, has_size = whole.by_measure[0], whole.has_size
    arcs, (there, is_limited) = len(data.tail), data.installed
    is_bare, nowhere = is_limited & (there.ints == 0), np.zeros(arcs, bool)
    fixed = np.zeros(arcs, object) if data.fixed_cost is None else data.fixed_cost.over(cost_scale)
    cheapest = np.full(arcs + 1, math.inf, object)  # the last is for every arc
    if (modules := data.modules) is not None:
        offered = modules.most != 0
        np.minimum.at(cheapest, modules.arc[offered], modules.cost.over(cost_scale)[offered])
    cheapest = np.minimum(cheapest[:-1], cheapest[-1:])
    is_shut = is_bare & (cheapest == math.inf)
    if data.avoid is not None and data.tags is not None:
        avoided = [data.avoid.sets[own] for own in np.unique(data.avoid.which[has_size]).tolist()]
        is_shut |= np.logical_and.reduce([data.tags.touching(words) for words in avoided])
    buys = is_bare & ~is_shut & (True if data.sunk is None else ~data.sunk)
    return replace(
        data,
        fixed_cost=Rationals(compact(fixed + np.where(buys, cheapest, 0)), cost_scale),
        closed=data.closed | is_shut,
        capacity=Rationals(np.zeros(arcs, np.int64)),
        limited=nowhere,
        supply=Rationals(
            compact(np.full(len(data.depots), total(data.demands.ints), object)), data.demands.scale
        ),
        **_NOT_IN_A_TREE,
    )


def weights_to_try(problem: Problem, load: Array) -> list[list[int]]:
    """The measure that these loads fill most, nearly alone; and all alike."""
    loads = problem.loads
    if loads.states == 1:
        return [[]]
    alike = loads.weights.tolist()
    filled = [w * total(own) for w, own in zip(alike, loads.by_state(load), strict=True)]
    fullest, leading = filled.index(max(filled)), alike.copy()
    leading[fullest] *= _LEAD * loads.states
    return [leading, alike]


def _blended(data: NetworkArrays, weights: list[int]) -> NetworkArrays:
    def summed(columns: Sequence[Rationals]) -> Rationals:
        scale = math.lcm(*(column.scale for column in columns))
        parts = zip(columns, weights, strict=True)
        ints = np.sum([own.over(scale).astype(object) * weight for own, weight in parts], axis=0)
        return Rationals(compact(ints), scale)

    def limit(limits: Sequence[Limit]) -> Limit:
        values = summed([own.values for own in limits])
        limited = np.all([own.limited for own in limits], axis=0)
        return Limit(Rationals(np.where(limited, values.ints, 0), values.scale), limited)

    each, modules, nodes = data.by_measure, data.modules, np.arange(len(data.labels))
    if modules is not None:
        capacities = [own.modules.capacity for own in each if own.modules]
        modules = modules._replace(capacity=summed(capacities))
    installed = limit([own.installed for own in each])
    supply = limit([Limit(own.supply, own.supply_limited) for own in each])
    return replace(
        data,
        demands=summed([own.demands for own in each]),
        values=data.worth,
        capacity=installed.values,
        limited=installed.limited,
        infinite=~installed.limited,
        supply=supply.values,
        supply_limited=supply.limited,
        transit_capacity=limit([own.transit_limit(nodes) for own in each])
        if len(data.hubs)
        else None,
        modules=modules,
        measures=(),
        other_measures=(),
    )
