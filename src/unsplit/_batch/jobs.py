"""The inputs as jobs: one for each network, and one for each origin of a network that has many."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from unsplit._batch.bundles import check_origins_are_independent
from unsplit._batch.results import BatchResult
from unsplit._batch.table import SUMMARY
from unsplit._batch.task import Files
from unsplit._formats import input_files, origins, read_if_bundled
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.text.files import read_bytes, unpacked_name
from unsplit._model.errors import InputError
from unsplit._model.network import Network, NetworkArrays, arrays_of, of_origin
from unsplit._model.network.account import LIMITS_OF_A_DESIGN
from unsplit._model.network.bundles import with_bundles
from unsplit._model.network.labels import Labels
from unsplit._model.network.optional import comparable
from unsplit._model.network.settings import settings_of

Input: TypeAlias = str | os.PathLike[str] | Network
Inputs: TypeAlias = Input | Iterable[Input] | Mapping[str, Input]

_FILE_OPTIONS = ("demands", "model")


class Job(NamedTuple):
    key: str
    """The same for the same input in every run into one folder."""
    stem: str
    source: Path | Network
    origin: Hashable
    blank: BatchResult
    is_part: bool = False
    """It is one of several origins."""
    refusal: InputError | None = None
    """Why its input cannot be divided among its origins."""


class Packed(NamedTuple):
    """An input as it is sent to a worker."""

    content: Files | Network
    digest: str
    size: int


def list_jobs(inputs: Inputs, out: Path, reading: Mapping[str, Any]) -> list[Job]:
    """An input that is given twice is one job."""
    jobs: dict[str, Job] = {}
    for name, source in _named(inputs):
        if isinstance(source, Path):
            _protect([source, *map(reading.get, _FILE_OPTIONS)], out / SUMMARY)
        for job in _jobs_of(name, source, out, reading):
            jobs.setdefault(job.key, job)
    if not jobs:
        raise InputError("there is no network to solve", "inputs")
    return list(jobs.values())


def _protect(inputs: list[Any], output: Path) -> None:
    if os.path.realpath(output) in map(os.path.realpath, filter(None, inputs)):
        raise InputError(f"{output}: is an input, so the summary cannot be written there")


def _named(inputs: Inputs) -> Iterator[tuple[str | None, Path | Network]]:
    pairs: Iterable[tuple[str | None, Input]]
    if isinstance(inputs, Mapping):
        pairs = ((str(name), source) for name, source in inputs.items())
    else:
        many = [inputs] if isinstance(inputs, str | os.PathLike | Network) else inputs
        pairs = ((None, source) for source in many)
    for row, (name, source) in enumerate(pairs):
        if isinstance(source, Network):
            yield name or f"network-{row}", source
        elif isinstance(source, str | os.PathLike):
            yield name, Path(source)
        else:
            cause = f"expected a path or a Network, not {type(source).__name__}"
            raise InputError(cause, "inputs", row)


def _jobs_of(
    name: str | None, source: Path | Network, out: Path, reading: Mapping[str, Any]
) -> list[Job]:
    if isinstance(source, Network):
        if refusal := _refusal(source, reading):
            return [
                Job(
                    f"name:{name}", str(name), source, None, BatchResult(str(name)), refusal=refusal
                )
            ]
        return _jobs_of_network(str(name), source)
    place = Path(os.path.realpath(source))
    key = f"name:{name}" if name else f"path:{_seen_from(out, place)}"
    stem = name or (place.name if place.is_dir() else unpacked_name(source).stem)
    found: list[Hashable] = []
    paths = filter(None, (source, *map(reading.get, _FILE_OPTIONS)))
    can_be_read_twice = all(os.path.isfile(p) or os.path.isdir(p) for p in paths)  # noqa: PTH112, PTH113
    if reading.get("source") is None and can_be_read_twice:
        with contextlib.suppress(InputError, MemoryError):  # its job will say what is wrong
            found = origins(source, **reading)
    if len(found) > 1 and (refusal := _refusal(source, reading)):
        return [Job(key, stem, source, None, BatchResult(str(source)), refusal=refusal)]
    return [
        Job(
            f"{key}\n{o}",
            f"{stem}-{o}",
            source,
            o,
            BatchResult(str(source), str(o)),
            len(found) > 1,
        )
        for o in found
    ] or [Job(key, stem, source, None, BatchResult(str(source)))]


def _refusal(source: Path | Network, reading: Mapping[str, Any]) -> InputError | None:
    """Only the whole network shows whether a rule binds the demands of two origins."""
    try:
        if isinstance(source, Path):
            if whole := read_if_bundled(source, **reading):
                check_origins_are_independent(arrays_of(whole))
        else:
            data, given = arrays_of(source), ReadOptions(**reading).settings
            rules = {
                name: getattr(data, name) or name in given for name in ("in_tree", "symmetric")
            }
            check_origins_are_independent(with_bundles(data, **rules))
    except InputError as error:
        return error
    return None


def _seen_from(out: Path, place: Path) -> str:
    try:
        return os.path.relpath(place, os.path.realpath(out))
    except ValueError:  # on Windows, they are on different drives
        return str(place)


def _jobs_of_network(name: str, network: Network) -> list[Job]:
    data = arrays_of(network)
    if data.origins is None:
        return [Job(f"name:{name}", name, network, None, BatchResult(name))]
    totals = np.bincount(data.origins, sum(own.demands.floats() for own in data.by_measure))
    nodes = sorted(np.unique(data.origins).tolist(), key=lambda node: -totals[node])
    return [
        Job(
            f"name:{name}\n{o}",
            f"{name}-{o}",
            of_origin(network, node),
            o,
            BatchResult(name, str(o)),
            is_part=True,
        )
        for node in nodes
        for o in [data.labels[node]]
    ]


def pack(source: Path | Network, reading: Mapping[str, Any], objective: str) -> Packed:
    if isinstance(source, Network):
        return _packed(source, _identity(arrays_of(source), objective))
    is_folder = os.path.isdir(source)  # noqa: PTH112
    files = [path for path in input_files(source) if not (is_folder and path == source)]
    contents = {path.name: read_bytes(path) for path in files}
    paths = {option: Path(reading[option]) for option in _FILE_OPTIONS if option in reading}
    named = {option: (path.name, read_bytes(path)) for option, path in paths.items()}
    # The reader warns of a table that it does not know, so the worker needs those names too.
    others = [path.name for path in source.iterdir() if path.is_file()] if is_folder else []
    sent = Files(source.name, is_folder, dict.fromkeys(others, b"") | contents, named)
    return _packed(sent, (*sorted(contents.items()), named.get("demands"), named.get("model", ())))


def _identity(data: NetworkArrays, objective: str) -> tuple[Any, ...]:
    """What plays no part is left out, so that a network keeps the digest that it has always had."""
    if data.other_measures:
        return tuple(_identity(own, objective) for own in data.by_measure)
    unused = {name for name in ("origins", "values") if getattr(data, name) is None}
    unused |= set() if data.closed_nodes.any() else {"closed_nodes"}
    always = [f.name for f in dataclasses.fields(data) if f.default is dataclasses.MISSING]
    optional = {name: comparable(c) for name, c in data.problem_columns(objective).items()}
    if "modules" in optional:
        optional["installed"] = comparable(data.installed)
    if data.measures:
        optional["measure"] = data.measures
    optional |= under_objective(settings_of(data), objective)
    return *(getattr(data, name) for name in always if name not in unused), *optional.items()


def under_objective(options: Mapping[str, Any], objective: str) -> dict[str, Any]:
    """Without the limits on a design, unless they hold."""
    idle = () if objective == "design" else LIMITS_OF_A_DESIGN
    return {name: value for name, value in options.items() if name not in idle}


def _packed(content: Files | Network, identity: Any) -> Packed:
    digest, size = hashlib.sha256(), 0
    for part in _parts(identity):
        digest.update(b"%d:" % len(part))
        digest.update(part)
        size += len(part)
    return Packed(content, digest.hexdigest(), size)


def _parts(value: Any) -> Iterator[bytes]:
    """The value as bytes that are the same in every process, which a pickle's are not."""
    if isinstance(value, Labels):
        yield from _parts(value.values)
    elif isinstance(value, tuple):
        for member in value:
            yield from _parts(member)
    elif dataclasses.is_dataclass(value):
        yield from _parts(tuple(getattr(value, field.name) for field in dataclasses.fields(value)))
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    else:
        yield value if isinstance(value, bytes) else repr(value).encode()
