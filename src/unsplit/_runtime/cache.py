"""Machine code on disk, a file for each digest. Whatever goes wrong here costs only time."""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
import time
from pathlib import Path

MOST_BYTES = 32 << 20
"""Past this, the files that have gone unused for longest are removed."""
_CLAIM_SECONDS = 60
_CHECKSUM_BYTES = 32


def folders() -> list[Path]:
    """All are read, and the first that can be is written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "unsplit").absolute()]
    variable, usual = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "~/Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", "~/.cache"))
    found = [Path(__file__).with_name("__pycache__") / "kernels"]
    with contextlib.suppress(RuntimeError):  # a user with no home
        found.insert(0, Path(os.environ.get(variable) or usual, "unsplit").expanduser())
    return found


def writable(places: list[Path]) -> Path | None:
    for folder in places:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def fetch(places: list[Path], digest: str) -> bytes | None:
    for path in (folder / f"{digest}.kernel" for folder in places):
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            content = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == hashlib.sha256(content).digest():
                with contextlib.suppress(OSError):
                    os.utime(path)
                return content
    return None


def claim(folder: Path, digest: str) -> bool:
    """False if another process has lately begun to compile the same."""
    path = folder / f"{digest}.claim"
    with contextlib.suppress(OSError):
        if abs(time.time() - path.stat().st_mtime) < _CLAIM_SECONDS:
            return False
    with contextlib.suppress(OSError):
        path.touch()
    return True


def store(folder: Path, digest: str, content: bytes) -> None:
    draft = folder / f"{digest}.{os.getpid()}.draft"
    with contextlib.suppress(OSError):
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(folder / f"{digest}.kernel")
    with contextlib.suppress(OSError):
        (folder / f"{digest}.claim").unlink(missing_ok=True)
        _trim(folder)


def _trim(folder: Path) -> None:
    ours = (path for path in folder.iterdir() if path.suffix in (".kernel", ".claim", ".draft"))
    room = MOST_BYTES
    for facts, path in sorted(((p.stat(), p) for p in ours), key=lambda pair: -pair[0].st_mtime):
        room -= max(facts.st_size, 4096)
        if room < 0:
            path.unlink()
