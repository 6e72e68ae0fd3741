"""How the effort is spent: on the search, on the bound, and on HiGHS."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from unsplit._bounds import Bounder, first_bounds
from unsplit._model.objectives.fit import Fit
from unsplit._model.windows import Window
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
    bounder = Bounder(run, run.relaxed) if run.relaxed else None
    if bounder and prove_if_tiny(run, bounder):
        return
    if not effort.search:
        assert bounder
        prove(run, bounder, None)
        return
    search, has_limit = Search(run, bounder), effort.clock.limit < math.inf
    search.until(search.usual)
    if goal.aims_at_zero and run.best.level and not run.bounds.cannot_fit:
        search.until_it_fits()
    if bounder and not run.is_optimal:
        run.stage = "bounding"
        bounder.advance(search.usual)
        if effort.exact or has_limit:
            prove(run, bounder, search.one_round if has_limit else None)
    if has_limit:
        search.until(math.inf)


def _meet_lower_bounds(run: Run) -> None:
    """Congestion says nothing of lower bounds, so lessen their shortfall first and then hold it."""
    goal, problem = run.goal, run.goal.problem
    window = Window(problem.lower, goal.allowed.high)
    fit = Fit(problem, window, goal.allowed)
    quiet = replace(run.effort, report=lambda *_: False)
    first = Run(fit, run.relaxed, fit.solution(*run.best[:3]), quiet)
    assert run.relaxed
    bounder = Bounder(first, run.relaxed)
    try:
        if not prove_if_tiny(first, bounder):
            search = Search(first, bounder)
            search.team.lower_level(search.usual // 2)
    finally:
        low = np.maximum(problem.lower - problem.shortfall(first.best.load), 0)
        run.goal = replace(
            goal,
            reference=goal.reference._replace(low=low),
            allowed=goal.allowed._replace(low=np.maximum(low, goal.allowed.low)),
        )
        run.best = run.goal.solution(*first.best[:3])
        run.bounds = first_bounds(run.goal, run.relaxed, run.best)
