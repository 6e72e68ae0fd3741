"""Kernels through Numba as it comes, for when its internals are not as we know them.

Numba's own cache carries a kernel from the child that compiles it to the process that runs it.
But that cache overlooks a change in a callee, and trusts any folder. So it only ever sees a private
temporary one, whose files we keep in our cache like any other machine code.
"""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from unsplit._runtime.machine_code import example_of
from unsplit._runtime.source import bound_to_callees, by_reference

_loaded: list[Any] = []
"""A dispatcher owns its machine code."""


def compile_plainly(function: Any, kinds: Any, digest: str) -> bytes:
    def compiled(callees: dict[Any, Any]) -> bytes:
        with _cached(function, digest, callees) as (dispatcher, folder):
            dispatcher.compile(_signature(kinds))
            return pickle.dumps({path.name: path.read_bytes() for path in folder.iterdir()})

    with contextlib.suppress(Exception):  # an error in the kernel itself comes again
        return compiled(_passing_pointers())
    return compiled(_passing_values())


def load_plainly(function: Any, kinds: Any, digest: str, content: bytes) -> Callable[..., Any]:
    """For these kinds alone: a dispatcher would compile again for, say, a read-only array."""
    with _cached(function, digest, _passing_values()) as (dispatcher, folder):
        for name, stored in pickle.loads(content).items():
            (folder / name).write_bytes(stored)
        entry: Callable[..., Any] = dispatcher.compile(_signature(kinds))
    _loaded.append(dispatcher)
    return entry


@functools.cache
def _passing_pointers() -> dict[Any, Any]:
    """Callees so far. This extends Numba without changing it, and compiles several times sooner."""
    from unsplit._runtime.intrinsics import compiled_by_reference

    return {by_reference: compiled_by_reference}


@functools.cache
def _passing_values() -> dict[Any, Any]:
    # Inlined, since Numba cannot return a tuple that holds a record.
    return {by_reference: numba.njit(inline="always")(by_reference)}


def _signature(kinds: Any) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, example_of(kinds)))


@contextlib.contextmanager
def _cached(function: Any, digest: str, callees: dict[Any, Any]) -> Iterator[tuple[Any, Path]]:
    """A dispatcher, and the empty folder that is its cache."""
    twin = bound_to_callees(function, callees, _callee)
    twin.__qualname__ += f"_{digest[:12]}"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        # Numba knows an entry by the name, line and age of its source, which the digest replaces.
        source = Path(name, "kernel.py")
        source.touch()
        os.utime(source, (1e9, 1e9))
        twin.__code__ = twin.__code__.replace(co_filename=str(source), co_firstlineno=1)
        config: Any = numba.config
        users, config.CACHE_DIR = config.CACHE_DIR, name
        try:
            dispatcher = _jit(twin, cache=True)
        finally:
            config.CACHE_DIR = users
        yield dispatcher, Path(dispatcher.stats.cache_path)


def _jit(function: Any, **options: Any) -> Any:
    options |= _if_known("_nrt", False) | _if_known("no_cfunc_wrapper", True)
    return numba.njit(nogil=True, error_model="numpy", **options)(function)


def _callee(function: Any) -> Any:
    return _jit(function, **_if_known("no_cpython_wrapper", True))


@functools.cache
def _if_known(option: str, value: bool) -> dict[str, Any]:
    """Reference counts and wrappers for a large named tuple take minutes to compile."""
    options: dict[str, Any] = {option: value}
    try:
        numba.njit("int64()", **options)(lambda: 0)
    except Exception:
        return {}
    return options
