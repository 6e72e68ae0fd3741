"""The worker that runs HiGHS: briefly in this process, or to the end in a child."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent import futures
from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._exact.descent import PairsWithin, Solver, TooLarge, settle
from unsplit._exact.highs import Answer, HighsFailed, solve_programme
from unsplit._exact.programme import Programme
from unsplit._model.numbers import Array, Number
from unsplit._model.problem import Problem
from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.child import Child
from unsplit._runtime.clock import Clock, Slices
from unsplit._runtime.supervisor import POLL_SECONDS, checkpoint, supervisor


class ProvingParameters(NamedTuple):
    """Sizes are arcs times pieces. Each failure adds as much again, and so do a few more states."""

    states: int = 4

    most: int = 1_000_000
    """A larger model takes gigabytes to build, and HiGHS gets nowhere on it."""
    hopeful: int = 40_000
    """Up to here HiGHS runs beside the search, though `exact` was not asked for."""
    tiny: tuple[int, int] = (600, 600)
    """A size, and the steps that HiGHS gets on it before any kernel is needed."""
    small: tuple[int, int] = (2500, 22)
    """HiGHS often settles these at the root, but not if they are bare packings."""
    columns: int = 4_000
    """For a brief try. Split demands may have a column for each of thousands of paths."""
    small_seconds: float = 3
    """Under a shorter limit, the search has better use for that time."""
    brief_share: float = 0.25
    """Of the time that is left."""


PROVING = ProvingParameters()
UsefulPairs = Callable[[int, Number, int | None], Array | None]
"""The pieces' arcs within a level and a cost, or None if they are more than so many."""


def _pair_count(problem: Problem) -> int:
    """Of a piece and an arc. In a design, an arc into a dead end counts only for those there."""
    if problem.row_cost.stairs is None:
        return len(problem.tail) * len(problem.demands)
    is_dead_end = np.bincount(problem.tail, minlength=problem.node_count) == 0
    entering = np.bincount(problem.head, minlength=problem.node_count) * is_dead_end
    onward = len(problem.tail) - int(entering.sum())
    return onward * len(problem.demands) + int(entering[problem.terminals].sum())


class Prover:
    stage = "proving"

    def __init__(
        self,
        run: Incumbent,
        pairs: UsefulPairs,
        clock: Clock,
        briefly: bool,
        questions: Callable[[PairsWithin, Solver], Slices[None]] | None = None,
    ) -> None:
        """By default it asks for the least level, and then for the least cost."""
        self._questions = questions or partial(settle, run)
        self._run, self._pairs, self._clock = run, pairs, clock
        problem = run.goal.problem
        self._copies = -(-problem.loads.states // PROVING.states) * problem.loads.part_count
        self._size = _pair_count(problem) * self._copies
        self._steps = self._brief_steps() if briefly else 0
        self._end = clock.elapsed() + PROVING.brief_share * clock.remaining()
        self._child: Child | None = None
        self.is_done = briefly and not self._steps
        self._slices = self._settle(self._briefly if briefly else self._in_a_child)

    @property
    def is_hopeful(self) -> bool:
        """With shared backups the model's relaxation is so weak that only small ones are."""
        is_shared = self._run.goal.problem.shares_backups
        return self._size <= (PROVING.small[0] if is_shared else PROVING.hopeful)

    def step(self) -> int:
        return next(self._slices, 0)

    def finish(self) -> None:
        while self.step():
            checkpoint()

    def _brief_steps(self) -> int:
        goal, (tiny, tiny_steps), (small, steps) = self._run.goal, PROVING.tiny, PROVING.small
        if self._size <= tiny:
            return tiny_steps
        has_time = self._clock.remaining() >= PROVING.small_seconds
        is_hopeful = not goal.stretches and (goal.buys or goal.problem.cost.any())
        return steps if self._size <= small and has_time and is_hopeful else 0

    def _briefly(self, programme: Programme, _: object) -> Slices[Answer]:
        seconds, is_large = self._end - self._clock.elapsed(), len(programme.low) > PROVING.columns
        if self._steps <= 0 or seconds <= 0 or is_large:
            return Answer(None)
        answer = solve_programme(programme, self._steps, seconds)
        self._steps -= answer.steps + 1
        yield 1
        return answer

    def _in_a_child(self, programme: Programme, take: Callable[[Answer], bool]) -> Slices[Answer]:
        checkpoint()
        child = self._child = self._child or Child()
        supervisor().own(child)
        call = child.submit(solve_programme, programme)
        while not futures.wait([call], POLL_SECONDS).done:
            while child.reports:
                take(child.reports.pop(0))
            if self._clock.limit < math.inf and take(Answer(None)):
                self._child = None
                child.close()
                return Answer(None)
            yield 1
        while child.reports:  # all are taken in turn, so that timing does not choose among equals
            take(child.reports.pop(0))
        answer: Answer = call.result()
        return answer

    def _settle(self, solver: Solver) -> Slices[None]:
        run, note = self._run, ""
        most = PROVING.most // self._copies
        pairs = partial(self._pairs, most // min(run.goal.problem.max_paths, 2))
        try:
            yield from self._questions(pairs, solver)
        except TooLarge:
            note = f"the exact model needs over {most:,} binaries, so it was not built"
        except MemoryError:
            note = "HiGHS ran out of memory"
        except (HighsFailed, ChildProcessError, ImportError) as error:
            checkpoint()  # a child that was closed at the limit has not failed
            note = f"HiGHS failed: {error}"
        finally:
            if self._child:
                self._child.close()
        if note:
            run.learn(lambda bounds: bounds.with_note(note))
        self.is_done = True
