"""Whether some demands have any paths that agree, whatever their loads. HiGHS decides."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._exact.arcs import ArcChoices
from unsplit._exact.highs import HighsFailed, solve_programme
from unsplit._exact.programme import Builder, Terms
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import Commodities
from unsplit._runtime.clock import Clock

_MOST_PAIRS, _MOST_STEPS = 300_000, 5_000
_PAIRS_A_SECOND = 100_000
"""For building and presolving the programme, which heed no time limit."""


class Agreement(NamedTuple):
    paths: Paths | None
    """By piece, and empty for those that were not asked about."""
    is_impossible: bool = False


def agreeing_paths(
    problem: Problem, pieces: Array, rules: Commodities, closed: Array, clock: Clock
) -> Agreement:
    """For these pieces, which ascend, off the closed rows."""
    arcs, is_open, pairs = len(problem.tail), ~closed[problem.row], []
    if len(pieces) * arcs > min(_MOST_PAIRS, _PAIRS_A_SECOND * clock.remaining()):
        return Agreement(None)
    for piece, demand in zip(pieces.tolist(), problem.owner[pieces].tolist(), strict=True):
        leads_on = (problem.tail != rules.terminal[demand]) & (problem.head != rules.origin[demand])
        allowed = is_open & leads_on & rules.open_arcs(rules.arc_set[demand])
        pairs.append(piece * arcs + np.flatnonzero(allowed))
    model, is_other = Builder(), ~np.isin(np.arange(len(problem.owner)), pieces)
    choices = ArcChoices(model, problem, np.concatenate(pairs), is_other)
    programme, _ = model.minimising(Terms.of(0, choices.chosen[:0], 1), 0, 1)
    try:
        answer = solve_programme(programme, _MOST_STEPS, max(clock.remaining(), 0.0))
    except HighsFailed:
        return Agreement(None)
    routes = None if answer.values is None else choices.routes(answer.values)
    return Agreement(routes and routes[0], answer.bound == math.inf and routes is None)
