"""Plain text on the standard streams. Nothing here reads markup, so labels stay as they are."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
from typing import TextIO


def say(text: str) -> None:
    """A result, on standard output."""
    _write(sys.stdout, text)


def say_rows(rows: dict[str, str]) -> None:
    """Labelled lines, laid out like a routing's summary."""
    say("\n".join(f"{label + ':':<12}{one_line(text)}" for label, text in rows.items()))


def tell(text: str) -> None:
    """One line on standard error."""
    _write(sys.stderr, one_line(text))


def one_line(text: str) -> str:
    """The text with no line break, and no control code that a terminal would act on."""
    joined = " ".join(line.strip() for line in text.splitlines())
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in joined)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
        stream.flush()
    except OSError as error:
        if error.errno != errno.EPIPE and (sys.platform, error.errno) != ("win32", errno.EINVAL):
            raise
        # The reader has left. The run goes on, and Python's last flush must not fail either.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
