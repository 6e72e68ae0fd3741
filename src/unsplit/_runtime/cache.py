"""Machine code on disk, a file for each digest. Whatever goes wrong here costs only time.

Whoever can write the cache can run code as its reader, so it is used only where nobody else can.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import stat
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

MOST_BYTES = 32 << 20
"""Past this, the files that have gone unused for longest are removed."""
_CLAIM_SECONDS = 10
"""A claim that is not renewed for this long is that of a process which has died."""
_CHECKSUM_BYTES = 32

_warned_of: set[Path] = set()


def folders() -> list[Path]:
    """Those that can be trusted. All are read, and the first that can be is written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folder = Path(chosen, "unsplit").absolute()
        if _accepts(folder):
            return [folder]
    found = [folder for folder in _users_folder() if _accepts(folder)]
    spare = Path(__file__).with_name("__pycache__") / "kernels"
    return found if _risk(spare) else [*found, spare]


def _users_folder() -> list[Path]:
    variable, usual = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "~/Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", "~/.cache"))
    base = Path(os.environ.get(variable, ""))
    with contextlib.suppress(RuntimeError):  # a user with no home
        base = base if base.is_absolute() else Path(usual).expanduser()
    return [base / "unsplit"] if base.is_absolute() else []


def _accepts(folder: Path) -> bool:
    if risk := _risk(folder):
        _warn_once(folder, f"is not used, as {risk}")
    return not risk


def _warn_once(folder: Path, text: str) -> None:
    if folder not in _warned_of:
        _warned_of.add(folder)
        warnings.warn(f"the kernel cache {folder} {text}", RuntimeWarning, stacklevel=1)


def _risk(folder: Path) -> str | None:
    """How another user could put code into the folder, or put another folder in its place."""
    if sys.platform == "win32":  # access lists are not read: outside a profile, most allow all
        own = [os.environ.get(name) for name in ("USERPROFILE", "LOCALAPPDATA")]
        homes = [Path(home).resolve() for home in (*own, Path(__file__).parent) if home]
        is_own = any(map(folder.resolve().is_relative_to, homes))
        return None if is_own else "it is outside your profile, where other users may write"
    for path in (folder, folder.parent):
        with contextlib.suppress(OSError):
            if exposure := _exposure(path.stat(), may_be_sticky=path != folder):
                return f"{exposure} {'it' if path == folder else path}"
    return None


def _exposure(facts: os.stat_result, may_be_sticky: bool = False) -> str | None:
    if sys.platform == "win32":
        return None
    if facts.st_uid not in (0, os.geteuid()):
        return "another user owns"
    if may_be_sticky and facts.st_mode & stat.S_ISVTX:  # as in /tmp, none may move what is ours
        return None
    by_group = facts.st_mode & stat.S_IWGRP and not _is_private(facts.st_gid)
    return "other users can write" if by_group or facts.st_mode & stat.S_IWOTH else None


def _is_private(group: int) -> bool:
    """Many systems give each user a group of their own, and let it write all that they make."""
    import grp
    import pwd

    try:
        user, found = pwd.getpwuid(os.geteuid()).pw_name, grp.getgrgid(group)
    except KeyError:
        return False
    return group != 0 and {found.gr_name, *found.gr_mem} == {user}  # containers put anyone in 0


def writable(places: list[Path]) -> Path | None:
    for folder in places:
        with contextlib.suppress(OSError):
            for path in (folder.parent, folder):
                path.mkdir(0o755, parents=True, exist_ok=True)
            if os.access(folder, os.W_OK) and not _risk(folder):
                return folder
    return None


def fetch(places: list[Path], digest: str) -> bytes | None:
    for path in (folder / f"{digest}.kernel" for folder in places):
        with contextlib.suppress(OSError), path.open("rb") as file:
            # The open file is asked too, since its folder may have been swapped after the check.
            if exposure := _exposure(os.fstat(file.fileno())):
                _warn_once(path.parent, f"has files that are not used, as {exposure} them")
                continue
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
            if checksum == _checksum(digest, content):
                with contextlib.suppress(OSError):
                    os.utime(path)
                return content
    return None


def _checksum(digest: str, content: bytes) -> bytes:
    return hashlib.sha256(digest.encode() + content).digest()


@contextlib.contextmanager
def claim(folder: Path | None, digest: str) -> Iterator[bool]:
    """False if another process is compiling the same."""
    if folder is None:
        yield True
        return
    path, done = folder / f"{digest}.claim", threading.Event()
    if _is_claimed(path):
        yield False
        return

    def renew() -> None:
        while not done.wait(1):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield True
    finally:
        done.set()
        with contextlib.suppress(OSError):
            path.unlink()


def _is_claimed(path: Path) -> bool:
    """If it is not, it now is ours."""
    with contextlib.suppress(OSError):
        try:
            path.touch(0o644, exist_ok=False)
        except FileExistsError:
            if abs(time.time() - path.stat().st_mtime) < _CLAIM_SECONDS:
                return True
            path.touch()
    return False


def store(folder: Path, digest: str, content: bytes) -> None:
    draft = folder / f"{digest}.{os.getpid()}.draft"
    with contextlib.suppress(OSError):
        draft.touch(0o644)
        draft.write_bytes(_checksum(digest, content) + content)
        draft.replace(folder / f"{digest}.kernel")
    with contextlib.suppress(OSError):
        _trim(folder)


def _trim(folder: Path) -> None:
    ours = (path for path in folder.iterdir() if path.suffix in (".kernel", ".claim", ".draft"))
    room = MOST_BYTES
    for facts, path in sorted(((p.stat(), p) for p in ours), key=lambda pair: -pair[0].st_mtime):
        room -= max(facts.st_size, 4096)
        if room < 0:
            path.unlink()
