"""`design`: the least cost of the routes and of the capacity that is bought for them.

A row's capacity is the most that it can be given, and its cost includes what its load must buy.
So this is `fit`, on a problem with a staircase for its row cost.
"""

from __future__ import annotations

from dataclasses import replace

from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.numbers import Rationals, compact, times
from unsplit._model.objectives.fit import Fit
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind


class Design(Fit):
    name = "design"
    help = "least cost of the routes and of the capacity bought for them"
    buys = True
    refuses = ("lower",)


def linear_problem(problem: Problem) -> Problem:
    """The same rows and arcs with nothing to buy, at the slope of each row's cost."""
    data, costs = arrays_of(problem.network), problem.row_cost
    arcs, slope = problem.resources.rows(Kind.ARC), costs.envelope
    cost = compact(times(costs.per_unit, slope.scale) + slope.ints)[arcs]
    linear = replace(
        data,
        capacity=problem.resources.capacities[Kind.ARC],
        limited=problem.limited[arcs],
        cost=Rationals(cost),
        fixed_cost=None,
        modules=None,
        infinite=None,
    )
    network = with_arrays(problem.network, linear)
    return Problem.of(network, scale=problem.scale, max_paths=problem.max_paths)
