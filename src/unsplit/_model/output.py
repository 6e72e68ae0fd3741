"""Output files that are written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from unsplit._model.errors import InputError

HELD_OPEN = "another program, such as a spreadsheet, has it open"
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Ended(BaseException):
    """A signal that ends the process came in. It is the one argument."""


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block ends well."""
    given = Path(path)
    try:
        if given.is_dir():
            raise InputError(f"{given}: is a folder, so it cannot be written as a file")
        if given.exists() and not given.is_file():  # a pipe or a device cannot be replaced
            yield given
            return
        target = given.resolve()
        draft = target.with_name(f".{target.stem[:80]}.{os.urandom(4).hex()}{target.suffix}")
        with _unwinding_before_the_end():
            try:
                yield draft
                if target.exists():
                    shutil.copymode(target, draft)
                _replace(draft, target)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{given}: cannot be written: {error.strerror or error}") from None


def is_held_open(path: Path) -> bool:
    """Windows cannot replace such a file. A virus scanner soon lets go, so this waits a little."""
    if sys.platform != "win32" or not path.is_file():
        return False
    for _ in range(10):
        with contextlib.suppress(PermissionError):
            path.rename(path)
            return False
        time.sleep(0.1)
    return True


def _replace(draft: Path, target: Path) -> None:
    if is_held_open(target):
        kept = draft.rename(draft.with_name(draft.name.removeprefix(".")))
        raise OSError(f"{HELD_OPEN}; what was to be written is in {kept.name}")
    draft.replace(target)


@contextlib.contextmanager
def _unwinding_before_the_end() -> Iterator[None]:
    """A signal that would end the process at once still does, but after the block's clean-up."""

    def unwind(number: int, _: object) -> None:
        raise _Ended(number)

    is_main = threading.current_thread() is threading.main_thread()
    taken = [own for own in _ENDINGS if is_main and signal.getsignal(own) == signal.SIG_DFL]
    try:
        for own in taken:
            signal.signal(own, unwind)
        yield
    except _Ended as ended:
        if ended.args[0] in taken:
            signal.signal(ended.args[0], signal.SIG_DFL)
            signal.raise_signal(ended.args[0])
        raise
    finally:
        for own in taken:
            signal.signal(own, signal.SIG_DFL)
