"""Time limits and Ctrl-C, for code that Python cannot interrupt."""

from __future__ import annotations

import atexit
import collections
import contextlib
import contextvars
import copy
import math
import os
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

R = TypeVar("R")

Slices: TypeAlias = Generator[int, None, R]
"""Work that yields how much it has done after each slice, or 0 while it waits."""

POLL_SECONDS = 0.05
_MOST_GRACE_SECONDS = 2.0
_WORTH_A_THREAD = 20_000
_MOST_DEFAULT_THREADS = 8
_SECONDS_TO_STOP = 0.15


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
THREADS = contextvars.ContextVar[int | None]("threads", default=None)
_SUPERVISOR = contextvars.ContextVar[Callable[[], bool]]("is_over", default=lambda: False)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """How many threads may work at once: by default the cores of this process, up to 8."""
    return THREADS.get() or min(usable_cores(), _MOST_DEFAULT_THREADS)


def checkpoint() -> None:
    """Call it between slices of long work: it ends work that nobody waits for any more."""
    if _SUPERVISOR.get()():
        raise OutOfTime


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

    def less(self, seconds: float) -> Clock:
        clock = copy.copy(self)
        clock.limit, clock._floor = self.limit - seconds, max(self._floor - seconds, 0)
        return clock

    def with_share(self, share: float) -> Clock:
        """The same clock, but that it allows only this share of what remains."""
        return self.less((1 - share) * max(self.remaining(), 0) if self.limit < math.inf else 0)

    @contextlib.contextmanager
    def applied(self, threads: int | None = None) -> Iterator[None]:
        """Tell the work in this block, on whichever thread, of the limit and of the threads."""
        hurried, counted = HURRIED.set(self.limit < math.inf), THREADS.set(threads or THREADS.get())
        try:
            yield
        finally:
            HURRIED.reset(hurried)
            THREADS.reset(counted)

    def elapsed(self) -> float:
        return time.monotonic() - COMPILING.seconds() - self._start

    def remaining(self) -> float:
        lost = STANDING_IN.seconds() - self._stood_in
        grace = min(lost, _MOST_GRACE_SECONDS) if lost and self.wants_grace() else 0
        return max(self.limit + grace, self._floor and self._floor + lost) - self.elapsed()

    def check(self) -> None:
        checkpoint()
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

    def supervise(
        self, tasks: Sequence[Callable[[], R]], poll: Callable[[], None] = lambda: None
    ) -> list[R]:
        """Run the tasks on threads, and wait no longer than the limit, whatever they are doing.

        `poll` is called on this thread, and may raise to end the wait. Tasks that are left behind
        end at their next `checkpoint`.
        """
        is_over, outer = threading.Event(), _SUPERVISOR.get()

        def while_waiting() -> None:
            poll()
            self.check()

        token = _SUPERVISOR.set(lambda: is_over.is_set() or outer())
        try:
            crew = _Crew(tasks, len(tasks), is_over)
        finally:
            _SUPERVISOR.reset(token)
        try:
            return crew.results(while_waiting)
        finally:
            is_over.set()
            crew.wait(_SECONDS_TO_STOP)


class _Task(threading.Thread):
    pass


@atexit.register
def _let_tasks_end() -> None:
    """A task left behind by Ctrl-C or a time limit must not run machine code as it is unloaded."""
    end = time.monotonic() + 1
    for thread in threading.enumerate():
        if isinstance(thread, _Task):
            thread.join(max(end - time.monotonic(), 0))


class _Crew:
    """Threads that take the tasks in their order. The first failure sets `has_failed`."""

    def __init__(
        self, tasks: Sequence[Callable[[], Any]], size: int, has_failed: threading.Event
    ) -> None:
        self._waiting, self._has_failed = collections.deque(enumerate(tasks)), has_failed
        self._results: list[Any] = [None] * len(tasks)
        self._failures: list[BaseException] = []
        self._threads = [
            _Task(target=contextvars.copy_context().run, args=(self._work,), daemon=True)
            for _ in range(min(size, len(tasks)))
        ]
        for thread in self._threads:
            thread.start()

    def results(self, while_waiting: Callable[[], None]) -> list[Any]:
        while not self.wait(POLL_SECONDS):
            while_waiting()
        if self._failures:
            raise self._failures[0]
        return self._results

    def wait(self, seconds: float) -> bool:
        """True once all have ended."""
        end = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(end - time.monotonic(), 0))
        return not any(thread.is_alive() for thread in self._threads)

    def _work(self) -> None:
        while not self._has_failed.is_set():
            try:
                index, task = self._waiting.popleft()
            except IndexError:
                return
            try:
                self._results[index] = task()
            except BaseException as failure:
                self._failures.append(failure)
                self._has_failed.set()


def side_by_side(
    tasks: Sequence[Callable[[], R]], while_waiting: Callable[[], None] = lambda: None
) -> list[R]:
    """Run the tasks on other threads, leaving this one free to take Ctrl-C."""
    return _Crew(tasks, thread_count(), threading.Event()).results(while_waiting)


def side_by_side_if_large(count: int, tasks: Sequence[Callable[[], R]]) -> list[R]:
    """On few elements the tasks take less time than a thread does to start."""
    return [task() for task in tasks] if count < _WORTH_A_THREAD else side_by_side(tasks)


def on_both_cores(work: Callable[[int, int], R], count: int) -> list[R]:
    """Call `work(first, last)` on the halves of `range(count)`, or on all of a short one."""
    if count < _WORTH_A_THREAD:
        return [work(0, count)]
    return side_by_side([lambda: work(0, count // 2), lambda: work(count // 2, count)])
