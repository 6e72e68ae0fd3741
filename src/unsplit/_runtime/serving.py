"""A child process's side of the protocol, and the messages of both sides.

A message is a length and a pickle. Calls come on standard input. Replies go on standard output,
after `GREETING`: what a start-up file printed before it is skipped, and what is printed later goes
to standard error.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import queue
import threading
from typing import IO, Any, NoReturn

GREETING = b"\0unsplit is listening\n"
_LENGTH_BYTES = 8
_IDLE_SECONDS = 20
_OUTLIVING_SECONDS = 300

_replies: IO[bytes] | None = None


def send(pipe: IO[bytes], message: bytes) -> None:
    for part in (len(message).to_bytes(_LENGTH_BYTES), message):
        rest = memoryview(part)
        while rest:
            rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> bytearray:
    """Raises EOFError once the other side has gone."""
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES)))


def _read(pipe: Any, count: int) -> bytearray:
    content = bytearray(count)
    rest = memoryview(content)
    while rest:
        if not (got := pipe.readinto(rest)):
            raise EOFError
        rest = rest[got:]
    return content


def report(value: Any) -> None:
    """In a child, pass a value to the parent's `reports`; elsewhere do nothing."""
    _reply(None, "report", value)


def _reply(number: int | None, kind: str, value: Any) -> None:
    if _replies is not None:
        message = pickle.dumps((number, kind, value), pickle.HIGHEST_PROTOCOL)
        with contextlib.suppress(OSError):  # the parent has gone, and `_listen` deals with that
            send(_replies, message)


def serve(outlives: bool) -> NoReturn:
    """Answer calls, one at a time, until the parent goes."""
    global _replies
    requests, _replies = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a pending read blocks imports
    os.dup2(2, 1)
    with contextlib.suppress(OSError):
        _replies.write(GREETING)
    calls: queue.PriorityQueue[Any] = queue.PriorityQueue()
    threading.Thread(target=_listen, args=(requests, calls, outlives), daemon=True).start()
    with contextlib.suppress(queue.Empty):
        while (call := calls.get(timeout=_IDLE_SECONDS if outlives else None))[0] < math.inf:
            _answer(*call[1:])
    os._exit(0)


def _answer(number: int, call: bytes) -> None:
    try:
        function, args = pickle.loads(call)
        _reply(number, "return", function(*args))
    except Exception as error:
        try:
            _reply(number, "raise", pickle.loads(pickle.dumps(error)))
        except Exception:
            _reply(number, "raise", RuntimeError(repr(error)))


def _listen(requests: IO[bytes], calls: queue.PriorityQueue[Any], outlives: bool) -> None:
    try:
        while True:
            calls.put((*pickle.loads(receive(requests)), receive(requests)))
    except (EOFError, OSError):
        if outlives:
            calls.put((math.inf,))
            threading.Event().wait(_OUTLIVING_SECONDS)
    except MemoryError:
        os.write(2, b"out of memory\n")
    finally:
        os._exit(1)
