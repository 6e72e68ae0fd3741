"""Files opened and unpacked, in the one place that does so.

A zip archive counts as a folder: `plan.zip/arcs.csv` is a path.
"""

from __future__ import annotations

import contextlib
import importlib
import io
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING

from unsplit._formats.ledger import current
from unsplit._formats.text.decoding import COMPRESSORS, ZIP, decoded, marked_encoding
from unsplit._model.errors import InputError, UnsplitError, UnsplitWarning

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_BYTES = 2 << 30
MAX_RATIO = 200
_ALWAYS_SMALL = 16 << 20
_HEAD = 4096
_CHUNK = 1 << 20
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_STORED_OR_DEFLATED = (0, 8)  # zipfile unpacks the other methods with no regard to size


def unpacked_name(path: Path) -> Path:
    """`arcs.csv` for `arcs.csv.gz`."""
    return Path(path.stem if path.suffix.lower() in _PACKED_SUFFIXES else path.name)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


@contextlib.contextmanager
def refusing_damage(path: Path, what: str) -> Iterator[None]:
    """A damaged archive makes the libraries raise errors of every kind."""
    try:
        yield
    except (UnsplitError, UnsplitWarning, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"{path}: is not a valid {what}: {cause}") from None


def is_folder(path: Path) -> bool:
    return os.path.isdir(path) or bool(_zip_listing(path))  # noqa: PTH112  # never raises


def listing(folder: Path, starts: str | tuple[str, ...] = "") -> list[Path]:
    """What lies in the folder and has a name that starts so, in lower case."""
    try:
        names = [path.name for path in _zip_listing(folder)] or os.listdir(folder)  # noqa: PTH208
        return [folder / name for name in sorted(names) if name.casefold().startswith(starts)]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def read_bytes(path: Path) -> bytes:
    """The content, unpacked. A workbook, or an archive of several files, stays a zip archive."""
    current().opened.add(path)
    archive = _archive_around(path.parent)
    data = _stored_bytes(archive or path)
    limit = size_limit(len(data))
    if data.startswith(ZIP):
        with refusing_damage(archive or path, "xlsx workbook or zip archive"):
            data = _member(path, archive, data, limit)
    for mark, module in COMPRESSORS.items():
        if data.startswith(mark):
            with refusing_damage(path, f"{module} file"):
                return _limited(path, importlib.import_module(module).open(io.BytesIO(data)), limit)
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(path, read_bytes(path), encoding)


def size_limit(packed_size: int) -> int:
    return min(MAX_BYTES, max(_ALWAYS_SMALL, MAX_RATIO * packed_size))


def too_large(path: Path) -> InputError:
    limit = f"{MAX_BYTES >> 30} GiB, or {MAX_RATIO} times the file's size"
    return InputError(f"{path}: unpacks past the limit of {limit}")


def open_zip(path: Path, data: bytes) -> ZipFile:
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    if any(member.compress_type not in _STORED_OR_DEFLATED for member in archive.infolist()):
        raise InputError(f"{path}: is a zip archive of an unusual method: unpack it first")
    return archive


def _stored_bytes(path: Path) -> bytes:
    with opened(path) as stream:
        head = stream.read(_HEAD)
        if not head.startswith((ZIP, *COMPRESSORS)):
            marked_encoding(path, head)  # refuses an endless device before it is read
        return head + stream.read()


def _limited(path: Path, stream: IO[bytes], limit: int) -> bytes:
    content = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK):
            content.write(chunk)
            if content.tell() > limit:
                raise too_large(path)
    return content.getvalue()


def _member(path: Path, around: Path | None, data: bytes, limit: int) -> bytes:
    archive = open_zip(around or path, data)
    names = _file_names(archive)
    if around is None:
        return _limited(path, archive.open(names[0]), limit) if len(names) == 1 else data
    wanted = path.relative_to(around).as_posix()
    if wanted not in names:
        raise InputError(f"{path}: no such file or folder")
    return _limited(path, archive.open(wanted), limit)


def _file_names(archive: ZipFile) -> list[str]:
    """Without what macOS adds. An office document has none."""
    names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        return []
    hidden = (".", "__MACOSX")
    return [
        name
        for name in names
        if "/" not in (name[:1], name[-1:])
        and not any(part.startswith(hidden) for part in name.split("/"))
    ]


def _archive_around(path: Path) -> Path | None:
    """The zip archive that this path is, or lies in."""
    for place in (path, *path.parents):
        if os.path.isdir(place):  # noqa: PTH112
            return None
        if os.path.isfile(place):  # noqa: PTH113
            with opened(place) as stream:
                return place if stream.read(len(ZIP)) == ZIP else None
    return None


def _zip_listing(folder: Path) -> list[Path]:
    """What lies in this folder of a zip archive; nothing if it is no such folder."""
    around = _archive_around(folder)
    if around is None:
        return []
    with refusing_damage(around, "xlsx workbook or zip archive"):
        names = _file_names(open_zip(around, _stored_bytes(around)))
    if around == folder and len(names) == 1:  # a compressed file
        return []
    inside = folder.relative_to(around).parts
    members = (PurePosixPath(name).parts for name in names)
    below = {parts[len(inside) :][:1] for parts in members if parts[: len(inside)] == inside}
    return sorted(folder / name[0] for name in below if name)
