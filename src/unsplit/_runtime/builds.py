"""How a kernel gets its machine code: from the cache, or from a child that compiles."""

from __future__ import annotations

import functools
import hashlib
import importlib
import logging
import struct
import threading
import time
from collections.abc import Callable
from concurrent import futures
from enum import IntEnum
from pathlib import Path
from typing import Any

from unsplit._runtime import cache
from unsplit._runtime.callees import content_digest
from unsplit._runtime.child import Child
from unsplit._runtime.clock import COMPILING, POLL_SECONDS, after_fork

Compiled = Callable[[tuple[Any, ...], list[Any]], Any]
"""Takes the arguments, and the same as words."""

_log = logging.getLogger("unsplit.compile")


class Urgency(IntEnum):
    AWAITED = 0
    ASKED_FOR = 1
    FOR_NEXT_TIME = 2


class _Workshop:
    """Two children, so that a kernel that is awaited never queues behind the background's."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """A fork inherits none of this."""
        self.lock = threading.RLock()
        self.children: dict[bool, Child] = {}
        self.orders: dict[str, tuple[Urgency, futures.Future[bytes | None]]] = {}

    def order(self, build: Build, urgency: Urgency) -> futures.Future[bytes | None]:
        earlier = self.orders.get(build.digest)
        if earlier and earlier[0] <= urgency:
            return earlier[1]
        if not earlier:
            _log.info("compiling %s", build.function.__name__)
        places = cache.folders()
        is_awaited = urgency is Urgency.AWAITED
        background = not is_awaited or (self._is_busy(False) and not self._is_busy(True))
        if background not in self.children or self.children[background].failure:
            self.children[background] = Child(outlives=cache.writable(places) is not None)
        name = build.function.__module__, build.function.__qualname__
        job = name, build.kinds, build.digest, places, is_awaited
        future = self.children[background].submit(_compile, *job, priority=int(urgency))
        self.orders[build.digest] = urgency, future
        return future

    def _is_busy(self, background: bool) -> bool:
        return background in self.children and self.children[background].is_busy


_workshop = _Workshop()
after_fork(_workshop.forget)


class Build:
    """One kernel for one kind of arguments."""

    def __init__(self, function: Any, kinds: Any) -> None:
        self.function, self.kinds = function, kinds
        self._compiled: Compiled | None = None
        self._next_look, self._has_retried = 0.0, False
        self._trouble: Exception | None = None

    @functools.cached_property
    def digest(self) -> str:
        return _digest(self.function, self.kinds)

    def poll(self, urgency: Urgency | None, args: tuple[Any, ...]) -> Compiled | None:
        """The machine code if it is ready. If not, and there is an urgency, have it compiled."""
        with _workshop.lock:
            try:
                if not (self._compiled or self._trouble):
                    self._look(urgency)
            except Exception as error:
                self._trouble = error
            if self._trouble and not self._compiled and urgency is not None:
                self._fall_back(args)
        return self._compiled

    def wait(self, args: tuple[Any, ...]) -> Compiled:
        self._next_look = 0.0
        while not (compiled := self.poll(Urgency.AWAITED, args)):
            with COMPILING.timing():
                if order := _workshop.orders.get(self.digest):
                    futures.wait([order[1]], POLL_SECONDS)
        return compiled

    def _look(self, urgency: Urgency | None) -> None:
        from unsplit._runtime.machine_code import Image, MachineCode

        content, order = None, _workshop.orders.get(self.digest)
        if order and order[1].done():
            if isinstance(order[1].exception(), ChildProcessError) and not self._has_retried:
                self._has_retried = True  # an idle child may have ended just as it was asked
                del _workshop.orders[self.digest]
            else:
                content = order[1].result()
        if content is None and time.monotonic() >= self._next_look:
            content = cache.fetch(cache.folders(), self.digest)
            self._next_look = time.monotonic() + POLL_SECONDS
        if content is not None:
            code = MachineCode(self.function.__name__, Image.from_bytes(content))
            self._compiled = lambda _, words: code(words)
        elif urgency is not None:
            _workshop.order(self, urgency)

    def _fall_back(self, args: tuple[Any, ...]) -> None:
        _log.info("compiling %s with plain njit: %r", self.function.__name__, self._trouble)
        with COMPILING.timing():
            from unsplit._runtime.plain import compile_plainly

            dispatcher = compile_plainly(self.function, self.kinds, args)
        self._compiled = lambda args, _: dispatcher(*args)


def _digest(function: Any, kinds: Any) -> str:
    from unsplit._runtime.machine_code import toolchain

    if struct.calcsize("P") != 8:
        raise NotImplementedError("addresses are not words")
    return hashlib.sha256(toolchain() + content_digest(function, kinds).encode()).hexdigest()[:32]


def _compile(
    name: tuple[str, str], kinds: Any, digest: str, places: list[Path], awaited: bool
) -> bytes | None:
    """In the child. None if the work is left to another process that has begun it."""
    if content := cache.fetch(places, digest):
        return content
    function = getattr(importlib.import_module(name[0]), name[1]).function
    if _digest(function, kinds) != digest:
        raise ImportError("the kernel's file differs from what is loaded")
    from unsplit._runtime.compiler import compile_image

    folder = cache.writable(places)
    if folder and not cache.claim(folder, digest) and not awaited:
        return None
    content = compile_image(function, kinds).to_bytes()
    if folder:
        cache.store(folder, digest, content)
    return content
