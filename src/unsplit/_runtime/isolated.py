"""A call in a child process, for libraries that neither Ctrl-C nor a time limit can stop.

The child is a fresh interpreter, not a fork or a `multiprocessing` worker: so this works inside
daemonic workers and threaded programs, and in scripts with no `__main__` guard.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any

from unsplit._runtime.clock import POLL_SECONDS, Clock

_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from unsplit._runtime.isolated import _serve; _serve()"
)
_to_parent: IO[bytes] | None = None


class Isolated:
    """Starts `function(*args)`; leaving the `with` block kills the child.

    The function must be importable and its arguments and result picklable. Start-up takes about
    as long as importing NumPy. Values that the child passes to `report` collect in `reports`.

        with Isolated(function, *args) as call:
            result = call.result(clock)
    """

    def __init__(self, function: Callable[..., Any], *args: Any) -> None:
        self.reports: list[Any] = []
        self._outcome: tuple[str, Any] = ("raise", MemoryError("a solver's process was killed"))
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to act on
        )
        self._talk = threading.Thread(target=self._converse, args=(function, args), daemon=True)
        self._talk.start()

    def __enter__(self) -> Isolated:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._talk.join()
        with contextlib.suppress(OSError):
            self._child.__exit__(None, None, None)

    def done(self, wait: float = 0) -> bool:
        self._talk.join(wait)
        return not self._talk.is_alive()

    def result(self, clock: Clock) -> Any:
        """Wait for the result. Raises OutOfTime, or what the function raised."""
        while not self.done(POLL_SECONDS):
            clock.check()
        kind, value = self._outcome
        if kind == "raise":
            raise value
        return value

    def _converse(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        to_child, from_child = self._child.stdin, self._child.stdout
        assert to_child and from_child
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(sys.path, to_child)
            _send(to_child, (function, args))
            while (message := pickle.load(from_child))[0] == "report":
                self.reports.append(message[1])
            self._outcome = message


def report(value: Any) -> None:
    """In a child, pass a value to the parent's `reports`; elsewhere do nothing."""
    if _to_parent is not None:
        _send(_to_parent, ("report", value))


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _serve() -> None:
    global _to_parent
    _to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not reach the pipe
    try:
        function, args = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        _send(_to_parent, ("return", function(*args)))
    except Exception as error:
        _send(_to_parent, ("raise", error))
    os._exit(0)


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)
