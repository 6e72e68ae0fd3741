"""Time limits and Ctrl-C, for code that Python cannot interrupt."""

from __future__ import annotations

import atexit
import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

R = TypeVar("R")

POLL_SECONDS = 0.05
_WORTH_A_THREAD = 20_000


class OutOfTime(Exception):
    """The time limit passed before a stage had a result."""


class _Stopwatch:
    """The time spent in blocks that run one at a time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state: tuple[float, float | None] = (0.0, None)

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        with self._lock:
            self._state = (self.seconds(), time.monotonic())
            try:
                yield
            finally:
                self._state = (self.seconds(), None)

    def seconds(self) -> float:
        before, since = self._state
        return before if since is None else before + time.monotonic() - since


LOADING = _Stopwatch()
"""Loading and compiling kernels is start-up: it happens once, and counts against no limit."""


class Clock:
    """Time since its making, less the time spent loading kernels, against an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self._start = time.monotonic() - LOADING.seconds()

    def elapsed(self) -> float:
        return time.monotonic() - LOADING.seconds() - self._start

    def remaining(self) -> float:
        return self.limit - self.elapsed()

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

    threads = [_Task(target=run, args=(i,), daemon=True) for i in range(len(tasks))]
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
