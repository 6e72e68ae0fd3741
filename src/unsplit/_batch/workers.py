"""Local worker processes that die alone.

`ProcessPoolExecutor` fails every task when one worker dies, and needs a `__main__` guard in the
caller's script. Here each thread has one child, and replaces it if it dies.
"""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from unsplit._runtime import cache
from unsplit._runtime.child import Child


class LocalWorkers(ThreadPoolExecutor):
    """Runs importable functions. Shutting down ends whatever still runs."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        cache.folders()  # to warn of one that is refused, as a child would not be heard
        self._children: dict[int, Child] = {}
        self._guard = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        call = functools.partial(fn, *args, **kwargs)
        return super().submit(lambda: self._own_child().submit(call).result())

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._guard:
            self._closed = True
            for child in self._children.values():
                child.close()
        super().shutdown(cancel_futures=True)

    def _own_child(self) -> Child:
        thread = threading.get_ident()
        with self._guard:
            if self._closed:
                raise ChildProcessError("the workers were shut down")
            if thread not in self._children or self._children[thread].failure:
                self._children[thread] = Child()
            return self._children[thread]
