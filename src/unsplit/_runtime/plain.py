"""Kernels through Numba's `njit` alone, for when its internals are not as we know them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numba

from unsplit._runtime.callees import bound_to_callees, content_digest
from unsplit._runtime.hints import by_reference

# Numba cannot return a tuple that holds a record.
_callees: dict[Any, Any] = {by_reference: numba.njit(inline="always")(by_reference)}


def compile_plainly(function: Any, kinds: Any, args: tuple[Any, ...]) -> Callable[..., Any]:
    twin = bound_to_callees(function, _callees, _callee)
    # Numba's cache looks only at the function's own file, so the name must cover its callees.
    twin.__qualname__ += "_" + content_digest(function, kinds)[:16]
    signature = tuple(map(numba.typeof, args))
    try:
        dispatcher = _jit(twin, cache=True)
        dispatcher.compile(signature)
    except Exception:  # the cache is unwritable or damaged; any other error comes again
        dispatcher = _jit(twin)
        dispatcher.compile(signature)
    compiled: Callable[..., Any] = dispatcher
    return compiled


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
