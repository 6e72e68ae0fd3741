"""A solution, and the *terms* that judge it. A goal lowers some in turn, and limits others."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from unsplit._model.network import arrays_of
from unsplit._model.network.sites import forced_sites
from unsplit._model.numbers import Array, Number
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem


class Solution(NamedTuple):
    """A path and an amount for each piece, with the cells' loads and their exact worth.

    A piece that is left out has the amount 0 and an empty path.
    """

    paths: Paths
    amounts: Array
    load: Array
    level: Number
    cost: int


class Term(NamedTuple):
    noun: str
    of: Callable[[Problem, Solution], Number]
    """In the problem's integers. Less is better."""


LEVEL = Term("level", lambda problem, solution: solution.level)
"""The overload, the value left out or their like, as the goal's class defines it."""
COST = Term("cost", lambda problem, solution: solution.cost)
"""Of the routes, of the purchases, and of the penalties for what is left out."""
PURCHASES = Term("purchases", lambda problem, solution: problem.row_cost.spent(solution.load))
OPEN_SITES = Term("sites", lambda problem, solution: problem.row_cost.open_sites(solution.load))
"""Beside those that are open in any case."""


def limits_of(problem: Problem) -> dict[Term, int]:
    """Those that its network sets."""
    data, limits = arrays_of(problem.network), {}
    if data.most_sites is not None:
        limits[OPEN_SITES] = data.most_sites - len(forced_sites(data))
    if data.budget is not None:
        limits[PURCHASES] = math.floor(data.budget * problem.scale * problem.cost_scale)
    return limits
