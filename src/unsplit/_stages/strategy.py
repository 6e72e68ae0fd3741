"""How the effort is spent: on the search, on the bound, and on HiGHS."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from unsplit._bounds.first import first_bounds
from unsplit._model.goal import Bounds, Window
from unsplit._search.rounds import Search
from unsplit._stages.proving import prove, prove_if_tiny
from unsplit._stages.run import Run

_LARGEST_AMOUNT = 10**150


def improve(run: Run) -> None:
    goal, effort = run.goal, run.effort
    if max(goal.problem.total_demand, int(goal.reference.high.max())) > _LARGEST_AMOUNT:
        run.bounds = run.bounds.with_note("amounts past 10^150 are rounded but not improved")
        return
    run.check()
    if effort.search and goal.measure == "congestion" and goal.problem.shortfall(run.best.load):
        _meet_lower_bounds(run)
    if goal.objective and prove_if_tiny(run):
        return
    if not effort.search:
        prove(run, None)
        return
    search, has_limit = Search(run), effort.clock.limit < math.inf
    search.until(search.usual)
    if goal.objective == "fit" and run.best.level and not run.bounds.cannot_fit:
        search.until_it_fits()
    if goal.objective and not run.is_optimal:
        run.stage = "bounding"
        run.raise_bound(run.best.level, run.best.cost, search.usual, surcharges=True)
        if effort.exact or has_limit:
            prove(run, search.one_round if has_limit else None)
    if has_limit:
        search.until(math.inf)


def _meet_lower_bounds(run: Run) -> None:
    """Congestion says nothing of lower bounds, so lessen their shortfall first and then hold it."""
    goal, problem = run.goal, run.goal.problem
    window = Window(problem.lower, goal.allowed.high)
    fit = replace(goal, objective="fit", measure="overload", reference=window)
    quiet = replace(run.effort, report=lambda *_: False)
    first = Run(fit, fit.solution(*run.best[:3]), Bounds(), quiet)
    try:
        if not prove_if_tiny(first):
            search = Search(first)
            search.team.lower_level(search.usual // 2)
    finally:
        low = np.maximum(problem.lower - problem.shortfall(first.best.load), 0)
        run.goal = replace(goal, reference=goal.reference._replace(low=low))
        run.best = run.goal.solution(*first.best[:3])
        run.bounds = first_bounds(run.goal, run.best, run.bounds)
