"""`design`: the least cost of the routes and of the capacity that is bought for them.

A row's capacity is the most that it can be given, and its cost includes what its load must buy.
So this is `fit`, on a problem with a staircase for its row cost.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.network.arrays import Limit, NetworkArrays, Sizes
from unsplit._model.numbers import Rationals, compact, times
from unsplit._model.objectives.fit import Fit
from unsplit._model.objectives.serve import Serve
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind


class Design(Fit):
    name = "design"
    help = "least cost of the routes and of the capacity bought for them"
    buys = True
    refuses = ("lower",)


class WithinBudget(Serve):
    """`design` with a budget: `serve`, on the same problem."""

    name, help, buys = Design.name, Design.help, True


def linear_problem(problem: Problem) -> Problem:
    """The same rows and arcs with nothing to buy, at the slope of each row's cost."""
    data, costs, loads = arrays_of(problem.network), problem.row_cost, problem.loads
    arcs, slope = problem.resources.rows(Kind.ARC), costs.envelope
    # The slope is for a unit of amount, and the first measure pays.
    slopes = times(slope.ints, int(loads.weights[0]))
    cost = compact(times(costs.per_unit, slope.scale) + slopes)
    row, handling = problem.resources.charging_row, None
    if data.is_charged.any():
        handling = Limit(Rationals(np.where(row < 0, 0, cost[row])), data.is_charged)
    limits = zip(problem.resources.capacities, loads.by_state(problem.limited), strict=True)

    def with_all_bought(own: NetworkArrays) -> Sizes:
        (capacity, *_), limited = next(limits)
        return own.sizes._replace(
            capacity=capacity, limited=limited[arcs], modules=None, infinite=None
        )

    prices: dict[str, Any] = {"cost": Rationals(cost[arcs]), "handling_cost": handling}
    linear = replace(data.resized(with_all_bought), **prices, fixed_cost=None)
    network = with_arrays(problem.network, linear)
    return Problem.of(network, scale=problem.scale, max_paths=problem.max_paths)


def only_needed(data: NetworkArrays) -> NetworkArrays:
    """The demands that a design may leave out have no size, and there is no budget."""
    optional = np.full(len(data.terminals), data.budget is not None)
    if data.penalty is not None:
        optional |= data.penalty.limited
    if data.pinned is not None:
        optional &= ~data.pinned.is_pinned

    def without(own: NetworkArrays) -> Sizes:
        sizes = Rationals(np.where(optional, 0, own.demands.ints), own.demands.scale)
        return own.sizes._replace(demands=sizes)

    return replace(data.resized(without), penalty=None, budget=None)


def only_purchases(data: NetworkArrays) -> NetworkArrays:
    """Nothing else costs anything. Its problem has the same rows and scales."""

    def free(costs: Rationals) -> Rationals:
        return Rationals(np.zeros(len(costs), np.int64), costs.scale)

    handling, penalty = (
        own and own._replace(values=free(own.values)) for own in (data.handling_cost, data.penalty)
    )
    return replace(data, cost=free(data.cost), handling_cost=handling, penalty=penalty)


def only_sites(data: NetworkArrays) -> NetworkArrays:
    """Each site costs 1, nothing else costs anything, and any number may be open."""
    assert data.site_cost is not None
    ones = data.site_cost._replace(values=Rationals(data.site_cost.limited.astype(np.int64)))

    def with_free_modules(own: NetworkArrays) -> Sizes:
        modules = own.modules and own.modules._replace(cost=_zeros(len(own.modules.arc)))
        return own.sizes._replace(modules=modules)

    free = only_purchases(data).resized(with_free_modules)
    return replace(free, fixed_cost=None, site_cost=ones, most_sites=None)


def _zeros(count: int) -> Rationals:
    return Rationals(np.zeros(count, np.int64))
