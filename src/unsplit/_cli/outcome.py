"""How a command ends: its exit status, and one line for each error or warning."""

from __future__ import annotations

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from enum import IntEnum
from typing import NoReturn

from unsplit import InfeasibleError, UnsplitError, UnsplitWarning, VerificationError
from unsplit._cli.streams import tell


class Exit(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_FLOW = 3
    CRASHED = 4
    INTERRUPTED = 130


class _CompileNotice(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            tell("note: compiling kernels; this happens once")


@contextlib.contextmanager
def plain_messages() -> Iterator[None]:
    """Turn warnings and errors into lines on standard error, and errors into exit statuses."""
    log, notice = logging.getLogger("unsplit.compile"), _CompileNotice()
    log.setLevel(logging.INFO)
    log.addHandler(notice)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UnsplitWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            yield
    except Exception as error:
        if os.environ.get("UNSPLIT_DEBUG"):
            raise
        sys.exit(int(_explain(error)))
    finally:
        log.removeHandler(notice)


def _explain(error: Exception) -> Exit:
    if isinstance(error, VerificationError):
        for problem in error.problems or [str(error)]:
            tell(f"check failed: {problem}")
        return Exit.CHECK_FAILED
    if isinstance(error, ChildProcessError):
        tell(f"error: {error}")
        return Exit.CRASHED
    if isinstance(error, UnsplitError | OSError):
        tell(f"error: {error}")
        return Exit.NO_FLOW if isinstance(error, InfeasibleError) else Exit.BAD_INPUT
    if isinstance(error, MemoryError):
        tell("error: out of memory: the input is too large for this machine")
        return Exit.BAD_INPUT
    tell(f"internal error: {type(error).__name__}: {error} (UNSPLIT_DEBUG=1 shows the traceback)")
    return Exit.CRASHED


def leave_now(status: Exit) -> NoReturn:
    """Exit without the interpreter's clean-up, which threads still in compiled code can crash."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, AttributeError):
            stream.flush()
    os._exit(status)
