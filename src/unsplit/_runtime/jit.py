"""The one JIT decorator.

A kernel is a plain function on arrays, scalars and named tuples of them. It allocates nothing and
returns only scalars: the caller makes its arrays, as int64 or as Python integers. Compiled, it has
no reference counts and releases the GIL. It runs interpreted, with the same result, when its input
is small or holds Python integers. `UNSPLIT_JIT=always` or `never` overrides the size rule.
"""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from unsplit._runtime.clock import LOADING

P = ParamSpec("P")
R = TypeVar("R")

INTERPRETED_STEPS = 60_000
"""Up to this many loop steps, interpreting is quicker than loading Numba."""

_STEPS_PER_ELEMENT = 20


class Kernel(Generic[P, R]):
    """A function that Python calls, and that is compiled on its first large input."""

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._compiled: dict[Any, Callable[..., R]] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """Run with work taken to be linear in the longest array."""
        return self._run(_STEPS_PER_ELEMENT * _longest(args), args)

    def sized(self, steps: float) -> Callable[P, R]:
        """The kernel, for a call (or a series of calls) of about this many loop steps."""
        return lambda *args, **kwargs: self._run(steps, args)

    def _run(self, steps: float, args: tuple[Any, ...]) -> R:
        mode, kinds = jit_mode(), _kinds(args)
        wanted = mode == "always" or steps > INTERPRETED_STEPS or kinds in self._compiled
        if mode == "never" or not wanted or _holds_objects(args):
            interpreted: Callable[..., R] = self.function
            return interpreted(*args)
        if kinds not in self._compiled:
            self._load(kinds, args)
        return self._compiled[kinds](*args)

    def _load(self, kinds: Any, args: tuple[Any, ...]) -> None:
        with LOADING.timing():
            from unsplit._runtime.compiler import compile_kernel

            if kinds not in self._compiled:  # another thread may have been first
                self._compiled[kinds] = compile_kernel(self.function, kinds, args)


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark an entry point. The plain functions of ours that it calls are compiled with it."""
    return Kernel(function)


def by_reference(value: R) -> R:
    """In a kernel: a large named tuple, in a form that is quick to compile. Read it by field."""
    return value


def prefetch(array: Any, row: int) -> None:
    """In a kernel: start fetching a row of a contiguous array that will soon be needed."""


def jit_mode() -> str:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return "never"
    return os.environ.get("UNSPLIT_JIT", "auto")


def _kinds(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype.char, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, tuple):
        return type(value).__name__, *map(_kinds, value)
    return type(value).__name__


def _longest(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return len(value) if isinstance(value, np.ndarray) else 0


def _holds_objects(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_holds_objects, value))
    if isinstance(value, int):
        return value.bit_length() > 63
    return isinstance(value, np.ndarray) and value.dtype == object
