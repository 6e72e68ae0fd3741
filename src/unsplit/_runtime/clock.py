"""Time limits and Ctrl-C, for code that Python cannot interrupt."""

from __future__ import annotations

import atexit
import contextlib
import contextvars
import copy
import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

R = TypeVar("R")

POLL_SECONDS = 0.05
_MOST_GRACE_SECONDS = 2.0
_WORTH_A_THREAD = 20_000


class OutOfTime(Exception):
    """The time limit passed before a stage had a result."""


class _Stopwatch:
    """The time during which some thread is in a block."""

    def __init__(self) -> None:
        self._state = (0.0, 0.0, 0)
        self.forget_threads()

    def forget_threads(self) -> None:
        self._lock = threading.Lock()
        self._state = (self.seconds(), 0.0, 0)

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def seconds(self) -> float:
        before, since, inside = self._state
        return before + time.monotonic() - since if inside else before

    def _count(self, more: int) -> None:
        with self._lock:
            self._state = (self.seconds(), time.monotonic(), self._state[2] + more)


def after_fork(reset: Callable[[], None]) -> None:
    """A forked process has its parent's locks, held or not, but none of its threads."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=reset)


COMPILING = _Stopwatch()
"""Waiting for the compiler happens once, and counts against no limit."""
STANDING_IN = _Stopwatch()
"""Interpreting what would have run as machine code, had that been in the cache."""
after_fork(COMPILING.forget_threads)
after_fork(STANDING_IN.forget_threads)

HURRIED = contextvars.ContextVar("hurried", default=False)
"""A time limit applies, so kernels avoid waiting for the compiler."""


class Clock:
    """Time since its making, less any wait for the compiler, against an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self._start = time.monotonic() - COMPILING.seconds()
        self._floor, self._stood_in = 0.0, STANDING_IN.seconds()
        self.wants_grace: Callable[[], bool] = lambda: False
        """While this holds, a little of the time lost to an empty cache is given back."""

    def with_at_least(self, seconds: float) -> Clock:
        """The same clock, but that it allows this long however slow an empty cache makes things."""
        clock = copy.copy(self)
        clock.limit, clock._floor = max(self.limit, seconds), seconds
        return clock

    @contextlib.contextmanager
    def applied(self) -> Iterator[None]:
        """Tell the kernels in this block, and in its `side_by_side` tasks, if there is a limit."""
        token = HURRIED.set(self.limit < math.inf)
        try:
            yield
        finally:
            HURRIED.reset(token)

    def elapsed(self) -> float:
        return time.monotonic() - COMPILING.seconds() - self._start

    def remaining(self) -> float:
        lost = STANDING_IN.seconds() - self._stood_in
        grace = min(lost, _MOST_GRACE_SECONDS) if lost and self.wants_grace() else 0
        return max(self.limit + grace, self._floor and self._floor + lost) - self.elapsed()

    def check(self) -> None:
        if self.remaining() <= 0:
            raise OutOfTime

    def run(self, work: Callable[[NDArray[np.int64]], R]) -> R:
        """Call `work(stop)`, which must return soon after `stop[0]` becomes 1.

        That happens on Ctrl-C or at the limit, and KeyboardInterrupt or OutOfTime then follows.
        """
        stop = np.zeros(1, np.int64)
        try:
            return side_by_side([lambda: work(stop)], self.check)[0]
        finally:
            stop[0] = 1


class _Task(threading.Thread):
    pass


@atexit.register
def _let_tasks_end() -> None:
    """A task left behind by Ctrl-C or a time limit must not run machine code as it is unloaded."""
    for thread in threading.enumerate():
        if isinstance(thread, _Task):
            thread.join(1)


def side_by_side(
    tasks: Sequence[Callable[[], R]], while_waiting: Callable[[], None] = lambda: None
) -> list[R]:
    """Run each task on a thread of its own, leaving this one free to take Ctrl-C."""
    results: list[Any] = [None] * len(tasks)
    failures: list[BaseException] = []

    def run(index: int) -> None:
        try:
            results[index] = tasks[index]()
        except BaseException as failure:
            failures.append(failure)

    threads = [
        _Task(target=contextvars.copy_context().run, args=(run, index), daemon=True)
        for index in range(len(tasks))
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(POLL_SECONDS)
        while thread.is_alive():
            while_waiting()
            thread.join(POLL_SECONDS)
    if failures:
        raise failures[0]
    return results


def on_both_cores(work: Callable[[int, int], R], count: int) -> list[R]:
    """Call `work(first, last)` on the halves of `range(count)`, or on all of a short one."""
    if count < _WORTH_A_THREAD:
        return [work(0, count)]
    return side_by_side([lambda: work(0, count // 2), lambda: work(count // 2, count)])
