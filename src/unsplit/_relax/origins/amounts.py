"""From the floats on the paths to exact amounts."""

from __future__ import annotations

import math

import numpy as np

from unsplit._model.numbers import WORD, Array, times
from unsplit._model.problem import HEADROOM, Problem
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._relax.values import denominator_for


def exact_amounts(model: PathProblem, pool: Pool) -> tuple[Problem, Array]:
    """The problem over a finer scale, and on it each path's amount. Each pair gets its demand."""
    problem, fullest = model.problem, pool.fullest()
    others = np.delete(np.arange(len(pool.pair)), fullest)
    size = max(model.total_demand, 1)
    parts = denominator_for(pool.flow[others], model.typical_demand, size)
    reach = HEADROOM * problem.total_demand
    while reach < WORD <= reach * (parts // math.gcd(parts, model.unit)):
        parts = max(parts // 10, 1)
    factor = parts // math.gcd(parts, model.unit)
    if factor > 1:
        scale = problem.scale * factor
        problem = Problem.of(problem.network, scale=scale, max_paths=problem.max_paths)
    amounts = np.zeros(len(pool.pair), problem.demands.dtype)
    whole = np.rint(pool.flow[others] * parts).astype(np.int64)
    amounts[others] = times(whole, model.unit * factor // parts)
    demands = np.zeros(len(fullest) + 1, amounts.dtype)
    np.add.at(demands, model.pair_of, problem.demands)
    rest = demands[:-1].copy()
    np.subtract.at(rest, pool.pair, amounts)
    amounts[(rest < 0)[pool.pair]] = 0  # a demand that floats cannot tell from none
    amounts[fullest] = np.where(rest < 0, demands[:-1], rest)
    return problem, amounts
