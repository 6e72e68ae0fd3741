"""Kernels through Numba, with a cache that cannot go stale.

Numba checks only the source file of the function that it caches. So each kernel is cached under a
name that digests its code, the code and constants of all that it calls, and its argument types.
One name has one signature, which also keeps processes that start together from mixing entries.
"""

from __future__ import annotations

import functools
import hashlib
import logging
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
from numba.core import event

from unsplit._runtime import intrinsics
from unsplit._runtime.jit import Kernel, by_reference, prefetch

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_CALLEE_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
_callees: dict[Any, Any] = {
    by_reference: intrinsics.compiled_by_reference,
    prefetch: intrinsics.compiled_prefetch,
}
_log = logging.getLogger("unsplit.compile")


class _Notice(event.Listener):
    """Logs a compilation; a load from the cache raises no event."""

    def __init__(self, name: str) -> None:
        self.name = name

    def on_start(self, _: Any) -> None:
        if self.name:
            _log.info("compiling %s", self.name)
        self.name = ""

    def on_end(self, _: Any) -> None:
        pass


def compile_kernel(function: Any, kinds: Any, args: tuple[Any, ...]) -> Callable[..., Any]:
    """Load or compile the function for these arguments."""
    signature = tuple(map(numba.typeof, args))
    digest = hashlib.sha256(repr((kinds, _fields(args), _CALLEE_OPTIONS)).encode())
    digest.update(_own_code())
    for part in _ingredients(function, set()):
        digest.update(repr(part).encode())
    twin = _bound_to_callees(function)
    twin.__qualname__ += "_" + digest.hexdigest()[:16]
    with event.install_listener("numba:compile", _Notice(function.__name__)):
        try:
            return _compiled(twin, signature, cache=True)
        except (RuntimeError, OSError):  # nowhere to write, or a full disk
            return _compiled(twin, signature, cache=False)


def _compiled(function: FunctionType, signature: Any, cache: bool) -> Callable[..., Any]:
    dispatcher: Any = numba.njit(cache=cache, nogil=True, **_OPTIONS)(function)
    try:
        dispatcher.compile(signature)
    except (EOFError, pickle.UnpicklingError):  # a cache file was cut short
        dispatcher.recompile()  # with nothing compiled yet, this only empties the cache
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    compiled: Callable[..., Any] = dispatcher
    return compiled


def _globals_used(function: FunctionType) -> Iterator[tuple[str, Any]]:
    for name in function.__code__.co_names:
        if name in function.__globals__:
            value = function.__globals__[name]
            yield name, value.function if isinstance(value, Kernel) else value


def _bound_to_callees(function: FunctionType) -> FunctionType:
    """A copy of the function that calls compiled copies of its callees."""
    scope = dict(function.__globals__)
    for name, value in _globals_used(function):
        if isinstance(value, FunctionType):
            if value not in _callees:
                _callees[value] = _callee(_bound_to_callees(value))
            scope[name] = _callees[value]
    return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)


def _callee(function: FunctionType) -> Any:
    """Numba would compile it again for each integer width and each constant that it is passed."""
    dispatcher: Any = numba.njit(**_CALLEE_OPTIONS)(function)
    template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        if numba.types.unliteral(kind) in numba.types.signed_domain:
            return numba.types.int64
        return numba.types.unliteral(kind)

    dispatcher.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)
    return dispatcher


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[Any]:
    """All that decides the machine code, taken from what is loaded and not from files."""
    seen.add(function)
    code = function.__code__
    constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
    yield code.co_code, code.co_names, constants, function.__defaults__
    for name, value in _globals_used(function):
        if not isinstance(value, FunctionType | ModuleType):
            yield name, getattr(value, "_fields", value)
        elif isinstance(value, FunctionType) and value not in seen:
            yield from _ingredients(value, seen)


@functools.cache
def _own_code() -> bytes:
    """This file and the intrinsics shape every kernel too."""
    return b"".join(Path(file).read_bytes() for file in (__file__, intrinsics.__file__))


def _fields(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value).__module__, getattr(value, "_fields", ()), *map(_fields, value)
    return None
