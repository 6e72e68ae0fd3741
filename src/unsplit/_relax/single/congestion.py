"""The least factor on all capacities at which a flow exists."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unsplit._graph.maxflow import Residual, max_flow, slots_of, starved
from unsplit._model.numbers import WORD, Array, magnitude, sized_for, times, total
from unsplit._model.problem import HEADROOM, Problem
from unsplit._relax.single.cheapest import Cut
from unsplit._relax.single.reasons import infeasible
from unsplit._relax.single.transport import lower_by_arc, transport_of
from unsplit._runtime.clock import Clock


def least_congestion(problem: Problem, clock: Clock) -> tuple[Fraction, Array | None]:
    """The least α such that a flow meets the lower bounds within α times each capacity.

    Newton's method: a cut that falls shortest at one α gives the next, at which it just suffices.
    The nodes behind the last such cut come with α; None if the lower bounds alone decide it.
    """
    tail, head = problem.tail, problem.head
    capacity = problem.true_capacity[problem.row]
    lower = lower_by_arc(problem, problem.lower)
    slots = slots_of(problem.node_count, tail, head)
    alpha = Fraction(problem.congestion(problem.by_row(lower)))
    behind = None
    while True:
        factor = alpha.denominator
        allowed = _unlimited_filled(problem, times(problem.true_capacity, alpha.numerator), factor)
        _, _, _, room, _, excess = transport_of(problem, allowed[problem.row], lower, factor)
        left = max_flow(slots, Residual(slots.spread(room, 0 * room), excess), clock)
        if not (left.excess < 0).any():
            return alpha, behind
        behind = starved(slots, left)
        width = total(capacity[behind[head] > behind[tail]])
        if not width:
            raise infeasible(problem, Cut(behind), clock)
        alpha += Fraction(-total(left.excess[behind]), factor * width)


def at_congestion(problem: Problem, alpha: Fraction) -> tuple[Problem, Array]:
    """The problem over a scale fine enough for α times each capacity, and those capacities.

    Where that scale alone would leave int64, a power of ten serves and capacities round up.
    """
    common = int(np.gcd.reduce(problem.true_capacity, initial=0))
    factor = alpha.denominator // math.gcd(alpha.denominator, common)
    reach = HEADROOM * (_most(problem) + 1)
    if problem.demands.dtype != object and reach * factor >= WORD:
        factor = 10 ** (len(str((WORD - 1) // reach)) - 1)
    if factor > 1:
        scale = problem.scale * factor
        problem = Problem.of(problem.network, scale=scale, max_paths=problem.max_paths)
    scaled = times(problem.true_capacity, alpha.numerator)
    scaled = sized_for(scaled, max(magnitude(scaled), alpha.denominator))
    return problem, _unlimited_filled(problem, -(-scaled // alpha.denominator), 1)


def _most(problem: Problem) -> int:
    return problem.total_demand + total(problem.lower)


def _unlimited_filled(problem: Problem, capacity: Array, factor: int) -> Array:
    ample = _most(problem) * factor
    capacity = sized_for(capacity, max(ample, magnitude(capacity))).copy()
    capacity[~problem.limited] = ample
    return capacity
