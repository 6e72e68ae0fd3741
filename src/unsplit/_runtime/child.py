"""A child process that runs our functions: for solvers, for batches and for the compiler.

It is a fresh interpreter, not a fork or a `multiprocessing` worker: so this works inside daemonic
workers and threaded programs, and in scripts with no `__main__` guard. Its pipes have no buffers,
since a buffer's lock may be held at a fork or at exit.
"""

from __future__ import annotations

import contextlib
import itertools
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from unsplit._runtime.serving import GREETING, receive, send

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from unsplit._runtime.serving import serve; "
_KEPT_BYTES = 2000


class Child:
    """Functions must be importable, and their arguments and results picklable.

    A child ends with its parent, even in the middle of a call. One that `outlives` first finishes
    the calls that it has, for five minutes at most, and also ends when it has been idle a while.
    """

    def __init__(self, outlives: bool = False) -> None:
        self.reports: list[Any] = []
        """What the functions have passed to `report`."""
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"{_PROGRAM}serve({outlives})", *map(str, sys.path)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # Ctrl-C is for the parent to act on. Each system ignores the other's way to say so.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._numbers, self._lock = itertools.count(), threading.Lock()
        self._pending: dict[int, Future[Any]] = {}
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._last_words = b""
        self.failure: ChildProcessError | None = None
        """Why it ended, once it has."""
        self._listener = _started(self._listen)
        self._reader = _started(self._read)
        _started(self._write)

    def submit(self, function: Callable[..., Any], *args: Any, priority: int = 0) -> Future[Any]:
        """Calls run one at a time, the lowest `priority` first.

        The future raises what the function raised, or ChildProcessError if the process ended.
        """
        call = pickle.dumps((function, args), pickle.HIGHEST_PROTOCOL)
        future: Future[Any] = Future()
        with self._lock:
            if self.failure:
                future.set_exception(self.failure)
            else:
                self._pending[number := next(self._numbers)] = future
                self._outbox.put(pickle.dumps((priority, number)))
                self._outbox.put(call)
        return future

    @property
    def is_busy(self) -> bool:
        return bool(self._pending) and not self.failure

    def close(self) -> None:
        """End it now."""
        self._process.kill()
        self._reader.join()

    def _write(self) -> None:
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while message := self._outbox.get():
                send(pipe, message)

    def _listen(self) -> None:
        with self._process.stderr as pipe:
            while text := pipe.read(_KEPT_BYTES):
                self._last_words = (self._last_words + text)[-_KEPT_BYTES:]

    def _read(self) -> None:
        try:
            with self._process.stdout as pipe:
                while (line := pipe.readline()) and not line.endswith(GREETING):
                    pass
                while True:
                    self._deliver(*pickle.loads(receive(pipe)))
        except (OSError, EOFError):
            cause = self._cause()
        except Exception as error:
            self._process.kill()
            self._process.wait()
            cause = f"sent a reply that could not be read: {error!r}"
        self._outbox.put(b"")
        with self._lock:
            self.failure = ChildProcessError(f"a child process {cause}")
        for future in self._pending.values():
            future.set_exception(self.failure)

    def _deliver(self, number: int, kind: str, value: Any) -> None:
        if kind == "report":
            self.reports.append(value)
        elif kind == "raise":
            self._pending.pop(number).set_exception(value)
        else:
            self._pending.pop(number).set_result(value)

    def _cause(self) -> str:
        status = self._process.wait()
        self._listener.join(1)
        cause = f"ended with exit status {status}"
        if status < 0:
            cause = f"ended with signal {-status} ({signal.strsignal(-status)})"
        if status == -9:
            cause += ", which a system also sends when it is out of memory"
        said = self._last_words.decode(errors="replace").strip().splitlines()
        return f"{cause}; its last message: {said[-1].strip()}" if said else cause


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
