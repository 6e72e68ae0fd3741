"""Where HiGHS runs, and for how long: briefly in this process, or to the end in a child."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent import futures

from unsplit._bounds import Bounder
from unsplit._exact.descent import Solver, TooLarge, settle
from unsplit._exact.highs import Answer, HighsFailed, solve_programme
from unsplit._exact.programme import Programme
from unsplit._runtime.child import Child
from unsplit._runtime.clock import POLL_SECONDS
from unsplit._stages.run import Run

MOST_BINARIES = 1_000_000
"""A larger model takes gigabytes to build, and HiGHS gets nowhere on it."""
_HOPEFUL_BINARIES = 40_000
_TINY_BINARIES, _TINY_STEPS = 600, 600
_SMALL_BINARIES, _SMALL_STEPS = 2500, 22
"""HiGHS often settles these at the root, but not if they are bare packings."""
_BRIEF_SHARE = 0.25
"""Of the time that is left."""
_SMALL_SECONDS = 3
"""Under a shorter limit, the search has better use for that share."""


def prove_if_tiny(run: Run, bounder: Bounder) -> bool:
    """Try to settle a small problem in this process, before any kernel is needed."""
    clock = run.effort.clock
    steps, end = _brief_steps(run), clock.elapsed() + _BRIEF_SHARE * clock.remaining()

    def briefly(programme: Programme, _: object) -> Answer:
        nonlocal steps
        if steps <= 0 or (seconds := end - clock.elapsed()) <= 0:
            return Answer(None)
        answer = solve_programme(programme, steps, seconds)
        steps -= answer.steps + 1
        return answer

    if steps:
        _settle(run, bounder, briefly)
    return run.is_optimal


def _brief_steps(run: Run) -> int:
    goal, problem = run.goal, run.goal.problem
    size = len(problem.tail) * len(problem.demands)
    if size <= _TINY_BINARIES:
        return _TINY_STEPS
    has_time = run.effort.clock.remaining() >= _SMALL_SECONDS
    is_hopeful = goal.measure != "congestion" and problem.cost.any()
    return _SMALL_STEPS if size <= _SMALL_BINARIES and has_time and is_hopeful else 0


def prove(run: Run, bounder: Bounder, meanwhile: Callable[[], None] | None) -> None:
    """Run HiGHS in a child process until it ends, calling `meanwhile` as often as it can."""
    problem = run.goal.problem
    if not run.effort.exact and len(problem.tail) * len(problem.demands) > _HOPEFUL_BINARIES:
        return
    run.stage, child = "proving", Child()

    def to_the_end(programme: Programme, take: Callable[[Answer], bool]) -> Answer:
        nonlocal child
        call = child.submit(solve_programme, programme)
        while not futures.wait([call], 0 if meanwhile else POLL_SECONDS).done:
            if meanwhile:
                meanwhile()
            while child.reports:
                take(child.reports.pop(0))
            if run.effort.clock.limit < math.inf and take(Answer(None)):
                child.close()
                child = Child()
                return Answer(None)
            run.check()
        while child.reports:  # all are taken in turn, so that timing does not choose among equals
            take(child.reports.pop(0))
        answer: Answer = call.result()
        return answer

    try:
        _settle(run, bounder, to_the_end)
    finally:
        child.close()


def _settle(run: Run, bounder: Bounder, solver: Solver) -> None:
    room = MOST_BINARIES // min(run.goal.problem.max_paths, 2)
    try:
        settle(run, lambda level, cost: bounder.useful_pairs(level, cost, room, run.check), solver)
        return
    except TooLarge:
        note = f"the exact model needs over {MOST_BINARIES:,} binaries, so it was not built"
    except MemoryError:
        note = "HiGHS ran out of memory"
    except (HighsFailed, ChildProcessError, ImportError) as error:
        note = f"HiGHS failed: {error}"
    run.bounds = run.bounds.with_note(note)
