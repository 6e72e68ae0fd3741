"""A look inside a workbook's zip archive before a library inflates it."""

from __future__ import annotations

import copy
import io
import re
import zipfile
from pathlib import Path

from unsplit._model.errors import InputError

MAX_BYTES = 2 << 30
MAX_RATIO = 200
_ALWAYS_SMALL = 16 << 20
_CHUNK = 1 << 20
_OVERLAP = 100
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')


def inspect(path: Path, data: bytes) -> dict[str, set[str]]:
    """Refuse what inflates without end, and give each member's ranges of merged cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"{path}: is a zip archive but no xlsx workbook: unpack it first")
        size = sum(member.file_size for member in members)
        if size > min(MAX_BYTES, max(_ALWAYS_SMALL, MAX_RATIO * len(data))):
            limit = f"{MAX_BYTES >> 30} GiB, or {MAX_RATIO} times the file's size"
            raise InputError(f"{path}: inflates to {size:,} bytes, past the limit of {limit}")
        return {member.filename: _merged_ranges(path, archive, member) for member in members}


def _merged_ranges(path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> set[str]:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{path}: is not compressed as a workbook is")
    unbounded = copy.copy(member)
    unbounded.file_size += 2 * _CHUNK  # else zipfile hides what lies past the declared size
    ranges: set[str] = set()
    left, window = member.file_size, b""
    with archive.open(unbounded) as stream:
        while chunk := stream.read(_CHUNK):
            left -= len(chunk)
            if left < 0:
                raise InputError(f"{path}: inflates past the size that it declares")
            window = window[-_OVERLAP:] + chunk.replace(b"\0", b"")
            if b"<!ENTITY" in window and not member.filename.endswith(".svg"):
                raise InputError(f"{path}: declares XML entities, which are refused")
            ranges.update(found.decode() for found in _MERGED.findall(window))
    return ranges
