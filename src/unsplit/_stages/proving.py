"""HiGHS at work: the least level and then the least cost, with its routings checked exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from unsplit._bounds import Bounder
from unsplit._bounds.first import whole_cost
from unsplit._exact.highs import Answer, solve_programme
from unsplit._exact.model import ArcModel
from unsplit._model.numbers import Number, magnitude
from unsplit._runtime.clock import POLL_SECONDS
from unsplit._runtime.isolated import Isolated
from unsplit._stages.run import Run

MOST_BINARIES = 1_000_000
"""A larger model takes gigabytes to build, and HiGHS gets nowhere on it."""
_HOPEFUL_BINARIES = 40_000
_TINY_BINARIES = 600
_TINY_OPTIONS = {"mip_max_nodes": 300, "time_limit": 1.0}
_NOISE = Fraction(1, 10**9)
_WIDEST_RANGE = 10**8
_NOTE = "HiGHS proved the bound, in floating point; the routes were checked exactly"


def prove_if_tiny(run: Run, bounder: Bounder) -> bool:
    """Settle a tiny problem in this process. True if it is settled."""
    problem = run.goal.problem
    if len(problem.tail) * len(problem.demands) <= _TINY_BINARIES:
        _each_stage(
            run,
            bounder,
            _TINY_BINARIES,
            lambda model: _take(run, model, solve_programme(model.programme, _TINY_OPTIONS)),
        )
    return run.is_optimal


def prove(run: Run, bounder: Bounder, meanwhile: Callable[[], None] | None) -> None:
    """Run HiGHS in a child process until it ends, calling `meanwhile` as often as it can."""
    problem, exact = run.goal.problem, run.effort.exact
    if not exact and len(problem.tail) * len(problem.demands) > _HOPEFUL_BINARIES:
        return
    run.stage = "proving"
    if not _each_stage(run, bounder, MOST_BINARIES, lambda model: _in_child(run, model, meanwhile)):
        note = f"the exact model needs over {MOST_BINARIES:,} binaries, so it was not built"
        run.bounds = run.bounds.with_note(note)


def _each_stage(run: Run, bounder: Bounder, room: int, solve: Callable[[ArcModel], None]) -> bool:
    """False if a model was too large."""
    for for_level in (True, False):
        if run.is_optimal or for_level == run.level_is_least:
            continue
        run.check()
        goal, best, problem = run.goal, run.best, run.goal.problem
        most_cost = goal.budget if for_level else best.cost
        pairs = bounder.useful_pairs(
            best.level, most_cost, room // min(problem.max_paths, 2), run.check
        )
        if pairs is None:
            return False
        solve(ArcModel(goal, best, pairs, for_level))
    return True


def _in_child(run: Run, model: ArcModel, meanwhile: Callable[[], None] | None) -> None:
    start, seen = run.best, 0
    with Isolated(solve_programme, model.programme, {"threads": 1}) as call:
        while not call.done(0 if meanwhile else POLL_SECONDS):
            for answer in call.reports[seen:]:
                _take(run, model, answer)
                seen += 1
            if meanwhile and not run.is_optimal:
                meanwhile()
            else:
                call.done(POLL_SECONDS)
            run.check()
        try:
            answer = call.result(run.effort.clock)
        except Exception as error:
            run.bounds = run.bounds.with_note(f"HiGHS failed: {error!r}")
            return
    # Among equals take HiGHS's last word, not whichever came first in the race.
    raced, run.best = run.best, start
    if answer.values is not None:
        run.offer(model.solution(answer.values))
    run.offer(raced)
    _take(run, model, answer._replace(values=None))


def _take(run: Run, model: ArcModel, answer: Answer) -> None:
    if answer.values is not None:
        run.offer(model.solution(answer.values))
    goal, best, problem, bounds = run.goal, run.best, run.goal.problem, run.bounds
    spread = magnitude(problem.demands) // int(problem.demands.min())
    if not math.isfinite(answer.bound) or spread > _WIDEST_RANGE:
        return
    whole = problem.max_paths == 1 and not (model.for_level and goal.measure == "congestion")
    value = best.level if model.for_level else best.cost
    step = goal.step_below(value) if model.for_level else problem.cost_grain if whole else 1
    bound = _safe_bound(answer, model.unit, value, step, whole)
    if bound is None:
        return
    if not model.for_level:
        if (cost := whole_cost(problem, math.floor(bound))) > bounds.cost_at(model.level):
            bounds = bounds.with_cost(model.level, cost)
    elif bound > bounds.level:
        beyond = bound > (1 if goal.measure == "congestion" else 0) and goal.budget is None
        bounds = replace(bounds, level=bound, cannot_fit=bounds.cannot_fit or beyond)
    if bounds is not run.bounds:
        run.bounds = bounds if _NOTE in bounds.notes else bounds.with_note(_NOTE)


def _safe_bound(
    answer: Answer, unit: Fraction, value: Number, step: Number, whole: bool
) -> Number | None:
    """HiGHS's bound less its noise, or the routing's own value where the two agree.

    The next lower value is `step` away; if `whole`, all values are multiples of it. None if the
    bound is plainly wrong.
    """
    bound = Fraction(answer.bound) * unit
    noise = _NOISE * max(abs(bound), 1000 * unit)
    if bound - noise > value:
        return None
    agree = value - bound < Fraction(step, 2) and (whole or value - bound <= noise)
    if answer.finished and agree and value < 10**13 * step:
        return value
    if whole:
        return math.ceil((bound - noise) / step) * step
    return Fraction(math.floor((bound - noise) / unit * 1000), 1000) * unit
