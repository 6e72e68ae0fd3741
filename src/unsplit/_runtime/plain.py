"""Kernels through Numba's public `njit` alone, for when its internals are not as we know them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba

from unsplit._runtime.callees import bound_to_callees, content_digest
from unsplit._runtime.hints import by_reference

# Numba cannot return a tuple that holds a record.
_callees: dict[Any, Any] = {by_reference: numba.njit(inline="always")(by_reference)}


def compile_plainly(function: Any, kinds: Any, args: tuple[Any, ...]) -> Callable[..., Any]:
    twin = bound_to_callees(function, _callees, _jit)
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


def _jit(function: Any, cache: bool = False) -> Any:
    return numba.njit(cache=cache, nogil=True, error_model="numpy")(function)
