"""How the effort is spent: on the search, on the bounds, and on HiGHS."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from unsplit._bounds import Bounder, first_bounds
from unsplit._model.numbers import Number, Rationals
from unsplit._model.objectives.fit import Fit
from unsplit._model.problem.goal import Solution, Window
from unsplit._runtime.clock import OutOfTime
from unsplit._search.phases import Guidance
from unsplit._search.rounds import Search
from unsplit._stages.background import Background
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
    search = _search_of(run, bounder)
    spend = _until_the_limit if effort.clock.limit < math.inf else _by_a_count_of_work
    with contextlib.suppress(OutOfTime):
        spend(run, search, bounder)
    search.try_largest_first()


def _by_a_count_of_work(run: Run, search: Search, bounder: Bounder | None) -> None:
    """Search and bounds take turns, so that the result does not depend on timing."""
    pace, bounded = search.pace, 0
    while search.usual_work_left() > 0 and not run.is_optimal:
        run.stage = "improving"
        search.one_round(search.usual_work_left)
        is_repaired = run.level_is_least or not search.phases.repairing
        if bounder and is_repaired and not run.is_optimal:
            run.stage, due = "bounding", min(pace.work, pace.usual) // 3
            if due > bounded:
                bounder.advance(due - bounded)
                bounded = due
    if bounder and run.effort.exact and not run.is_optimal:
        prove(run, bounder, None)


def _until_the_limit(run: Run, search: Search, bounder: Bounder | None) -> None:
    """The second core goes to the bounds or to HiGHS while they can use it."""
    pace = search.pace

    def search_while(goes_on: Callable[[], bool]) -> None:
        with Background(run, lambda: bool(bounder and bounder.advance(pace.slice))) as bounding:
            pace.shares_a_core = bounding.is_busy
            while goes_on() and not search.is_spent:
                search.one_round()

    if bounder:
        search_while(lambda: search.usual_work_left() > 0)
        pace.shares_a_core = lambda: True
        if not run.is_optimal:
            prove(run, bounder, lambda: search.one_round(lambda: 0))
    run.stage = "improving"
    search_while(lambda: True)


def _search_of(run: Run, bounder: Bounder | None) -> Search:
    def prices(level: Number) -> Rationals:
        if bounder is None:
            return Rationals(np.zeros(len(run.goal.problem.capacity), np.int64))
        return bounder.guide(level, search.pace.usual // 12)

    guidance = Guidance(run.relaxed, prices, _hint(run), run.effort.seed)
    search: Search = Search(run, guidance, run.effort.clock)
    return search


def _hint(run: Run) -> Solution | None:
    """The start, or else the paths that the fractional flow suggests, if they do better."""
    paths = run.relaxed.hint if run.relaxed else None
    if run.effort.hint or paths is None:
        return run.effort.hint
    hint = run.goal.solution(paths, run.goal.problem.demands * (paths.lengths > 0))
    run.offer(hint)
    return hint if hint.level <= run.best.level else None


def _meet_lower_bounds(run: Run) -> None:
    """Congestion says nothing of lower bounds, so lessen their shortfall first and then hold it."""
    goal, problem = run.goal, run.goal.problem
    fit = Fit(problem, Window(problem.lower, goal.allowed.high), goal.allowed)
    quiet = replace(run.effort, report=lambda *_: False, hint=None)
    assert run.relaxed
    relaxed = run.relaxed._replace(level_price=None, hint=None)
    first = Run(fit, relaxed, fit.solution(*run.best[:3]), quiet)
    bounder = Bounder(first, relaxed)
    try:
        if not prove_if_tiny(first, bounder):
            search = _search_of(first, bounder)
            search.phases.lower_level(search.pace.usual // 2)
    finally:
        held = np.maximum(problem.lower - problem.shortfall(first.best.load), 0)
        allowed = goal.allowed._replace(low=np.maximum(held, goal.allowed.low))
        run.goal = replace(goal, reference=goal.reference._replace(low=held), allowed=allowed)
        run.best = run.goal.solution(*first.best[:3])
        run.bounds = first_bounds(run.goal, run.relaxed, run.best)
