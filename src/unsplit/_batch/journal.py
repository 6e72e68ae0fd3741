"""The output folder: which file belongs to which input, and what is already solved."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import itertools
import json
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from unsplit._batch.jobs import Job
from unsplit._batch.results import BatchResult
from unsplit._model.errors import InputError
from unsplit._model.numbers import simplest
from unsplit._model.output import replacing

JOURNAL = ".unsplit-batch.jsonl"
_EXACT = (
    "max_overload",
    "max_shortfall",
    "cost",
    "fractional_cost",
    "total_overload",
    "served_value",
)
_PLAIN = ("status", "fits", "gap", "method", "seconds")
_FILE_NAME = re.compile(r"[\w.-]+\.routing\.json")


class Journal:
    """One line is appended for each routing. A line that a crash cut short is skipped."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / JOURNAL
        self._entries: dict[str, dict[str, Any]] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._path.open("a").close()
            lines = self._path.read_bytes().splitlines()
            self._taken = {path.name.casefold() for path in folder.iterdir()}
        except OSError as error:
            raise InputError(f"{folder}: cannot be written as a folder: {error.strerror}") from None
        for line in lines:
            with contextlib.suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if _FILE_NAME.fullmatch(entry["file"]):
                    self._entries[entry["key"]] = entry
        self._files = {key: entry["file"] for key, entry in self._entries.items()}
        self._taken.update(name.casefold() for name in self._files.values())

    def reserve(self, job: Job) -> None:
        """An input keeps its file from run to run, and never takes one that exists."""
        if job.key not in self._files:
            stem = re.sub(r"[^\w.-]+", "_", job.stem).strip(".")[-60:] or "network"
            stems = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            names = (f"{stem}.routing.json" for stem in stems)
            self._files[job.key] = next(n for n in names if n.casefold() not in self._taken)
            self._taken.add(self._files[job.key].casefold())

    def routing(self, job: Job, fingerprint: str) -> bytes | None:
        """The earlier routing, if the input, the options and its file are unchanged."""
        with contextlib.suppress(OSError, KeyError):
            entry = self._entries[job.key]
            if entry["fingerprint"] == fingerprint:
                content = (self._folder / entry["file"]).read_bytes()
                return content if entry["digest"] == _digest(content) else None
        return None

    def recall(self, job: Job, fingerprint: str) -> BatchResult | None:
        if self.routing(job, fingerprint) is None:
            return None
        try:
            entry = self._entries[job.key]
            path = self._folder / entry["file"]
            figures = {name: entry[name] for name in _PLAIN}
            figures |= {name: simplest(Fraction(entry[name])) for name in _EXACT}
            said = tuple(entry["warnings"])
        except (ValueError, KeyError, TypeError):
            return None
        return dataclasses.replace(job.blank, routing=path, warnings=said, resumed=True, **figures)

    def save(self, job: Job, fingerprint: str, result: BatchResult, content: bytes) -> BatchResult:
        path = self._folder / self._files[job.key]
        entry = {"key": job.key, "file": path.name, "fingerprint": fingerprint}
        entry |= {name: getattr(result, name) for name in (*_PLAIN, "warnings")}
        entry |= {name: str(getattr(result, name)) for name in _EXACT}
        entry["digest"] = _digest(content)
        # The line goes first: if the routing is then lost, its digest will not match.
        with replacing(path) as draft:
            draft.write_bytes(content)
            with self._path.open("a", encoding="ascii") as stream:
                stream.write("\n" + json.dumps(entry))
        return dataclasses.replace(result, routing=path)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
