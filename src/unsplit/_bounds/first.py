"""The bounds that come at once, before any search."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from unsplit._bounds.prices import Pricing
from unsplit._bounds.widest import too_wide
from unsplit._graph.shortest import digraph, widest_tree
from unsplit._model.bounds import Bounds
from unsplit._model.goal import Goal, Solution
from unsplit._model.numbers import Number, magnitude, simplest
from unsplit._model.problem import Problem
from unsplit._model.relaxation import Relaxation


def first_bounds(goal: Goal, relaxed: Relaxation | None, start: Solution) -> Bounds:
    problem = goal.problem
    if not len(problem.demands):
        return Bounds(level=start.level, cannot_fit=bool(problem.lower.any()))
    if relaxed is None:
        return Bounds(level=_least_deviation(goal))
    if not problem.has_one_source or goal.relaxed not in ("capacity", "congestion"):
        return Bounds()
    narrow = too_wide(problem) if problem.overload(start.load) else None
    known = Bounds(narrow.excess, {}, True, (narrow.message,)) if narrow else Bounds()
    optimum = relaxed.optimum * problem.scale // relaxed.problem.scale
    bounds = known.with_cost(0, whole_cost(problem, optimum))
    if goal.measure == "congestion":
        least = _least_congestion(goal, relaxed)
        bounds = replace(bounds, level=least, costs={}, cannot_fit=bounds.cannot_fit or least > 1)
    if bounds.cost_at(start.level) < start.cost and (start.level or not bounds.costs):
        pricing = Pricing(problem, goal.outer_window(start.level).high)
        priced = pricing.start(relaxed.price)
        bounds = bounds.with_cost(start.level, whole_cost(problem, priced.bound))
    return bounds


def whole_cost(problem: Problem, bound: int) -> int:
    """A bound on cost, raised to the next cost that a routing can have."""
    grain = problem.cost_grain if problem.max_paths == 1 else 1
    return max(-(-bound // grain) * grain, 0)


def _least_deviation(goal: Goal) -> int:
    """A demand arrives over some one arc, and loads are multiples of the demands' divisor."""
    problem = goal.problem
    assert goal.usable is not None
    widest = np.zeros(problem.node_count, problem.demands.dtype)
    np.maximum.at(widest, problem.head, np.where(goal.usable, goal.reference.high[problem.row], 0))
    least = int((problem.demands - widest[problem.terminals]).max(initial=0))
    if (grain := math.gcd(*problem.demands.tolist())) > 1:
        rest = goal.reference.high % grain
        least = max(least, int(np.minimum(rest, grain - rest).max()))
    return least


def _least_congestion(goal: Goal, relaxed: Relaxation) -> Number:
    """The fractional optimum, and what the demands need of their widest paths."""
    problem = goal.problem
    least: Number = relaxed.congestion or 0
    if (goal.reference.low < problem.lower).any():  # the optimum under lower bounds is no bound
        least = 0
    unlimited = magnitude(problem.true_capacity) + 1
    capacity = problem.true_capacity.astype(object if unlimited >> 61 else np.int64)
    capacity[~problem.limited] = unlimited
    graph = digraph(problem.node_count, problem.tail, problem.head)
    tree = widest_tree(graph, problem.source, capacity[problem.row], unlimited)
    pairs = zip(problem.demands.tolist(), tree.distance[problem.terminals].tolist(), strict=True)
    needs = (Fraction(demand, width) for demand, width in set(pairs) if 0 < width < unlimited)
    return simplest(max(least, max(needs, default=0)))
