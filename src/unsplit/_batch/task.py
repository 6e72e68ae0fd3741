"""What a worker does. Bytes come in and bytes go out, so it needs no shared disk."""

from __future__ import annotations

import contextlib
import os
import tempfile
import threading
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unsplit._api import solve
from unsplit._batch.results import BatchResult
from unsplit._formats import read, read_routing, write
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.route_rules import with_rules, with_settings
from unsplit._model.arguments import check_account
from unsplit._model.errors import (
    InfeasibleError,
    InputError,
    MissingExtraError,
    UnsplitError,
    UnsplitWarning,
)
from unsplit._model.network import Network, arrays_of
from unsplit._model.network.account import LIMITS_OF_A_DESIGN
from unsplit._model.option_names import naming_flags, option, option_name
from unsplit._model.routing import Routing
from unsplit._verify import verify

_TRUSTED_RANGE = 10**6
_RULES = ("max_delay", "max_hops", "max_stretch", "protect")

_catching_warnings = threading.Lock()  # the warning filters are shared by all threads


class Files(NamedTuple):
    """An input's files by name, and those that the options `demands` and `model` name."""

    name: str
    is_folder: bool
    contents: dict[str, bytes]
    named: dict[str, tuple[str, bytes]]


class Stored(NamedTuple):
    """What an earlier release wrote for the same input and options."""

    release: str
    routing_json: bytes


class Task(NamedTuple):
    blank: BatchResult
    source: Network | Files
    reading: dict[str, Any]
    solving: dict[str, Any]
    stored: Stored | None = None
    names_flags: bool = False
    """Messages are for a user of the command line."""
    is_part: bool = False
    """The network is one of its input's several origins."""


class Outcome(NamedTuple):
    result: BatchResult
    routing_json: bytes | None = None


def failure(blank: BatchResult, error: BaseException) -> BatchResult:
    if isinstance(error, InfeasibleError):
        return replace(blank, status="infeasible", error=str(error))
    if isinstance(error, ChildProcessError):
        return replace(blank, status="crashed", error=str(error))
    if isinstance(error, InputError | MissingExtraError | OSError):
        return replace(blank, status="bad-input", error=str(error))
    cause = "out of memory" if isinstance(error, MemoryError) else repr(error)
    return replace(blank, status="crashed", error=cause)


def run_task(task: Task) -> Outcome:
    """Never raises: so an exception from an executor means that the worker was lost."""
    began = time.monotonic()
    said: list[str] = []
    try:
        with tempfile.TemporaryDirectory(prefix="unsplit-") as name:
            scratch = Path(name)
            network = _network(task, scratch, said)
            if task.is_part and task.solving["objective"] == "design":
                _check_part(task, network, said)
            solving = dict(task.solving)
            if (limit := solving["time_limit"]) is not None:
                solving["time_limit"] = max(0.0, limit - (time.monotonic() - began))
            file = scratch / "routing.json"
            routing = kept = _still_right(task.stored, network, file)
            if routing is None:
                routing = solve(network, **solving)
                write(routing, file)
            content = file.read_bytes()
    except Exception as error:
        return Outcome(replace(failure(task.blank, error), warnings=tuple(said)))
    result = replace(
        task.blank,
        status=routing.status,
        fits=bool(routing.fits),
        max_overload=routing.max_overload,
        max_shortfall=routing.max_shortfall,
        cost=routing.cost,
        fractional_cost=routing.fractional_cost,
        gap=float(routing.gap),
        method=routing.method,
        seconds=round(time.monotonic() - began, 3),
        warnings=tuple(said),
        resumed=kept is not None,
        total_overload=routing.total_overload,
        served_value=routing.served_value,
    )
    return Outcome(result, content)


def _check_part(task: Task, network: Network, said: list[str]) -> None:
    """What holds for a whole design has no meaning for one origin alone."""
    for name in LIMITS_OF_A_DESIGN:
        if getattr(network, name) is not None:
            cause = "holds for all origins together, but a batch solves each alone"
            with _wording(task):
                advice = f"use solve, or pick one origin with {option('source')}"
                raise InputError(f"{option_name(name)}: {cause}: {advice}")
    if network.site_cost is not None:
        said.append("each origin opens its own sites and pays their whole fixed_cost")


def _wording(task: Task) -> contextlib.AbstractContextManager[Any]:
    return naming_flags() if task.names_flags else contextlib.nullcontext()


def _still_right(stored: Stored | None, network: Network, file: Path) -> Routing | None:
    """Earlier releases read less of a file, and the first trusted HiGHS with large amounts."""
    if stored is None:
        return None
    file.write_bytes(stored.routing_json)
    try:
        routing = read_routing(file, network)
        verify(network, routing)
    except UnsplitError:
        return None
    if stored.release != "0.1.0":
        return routing
    demands = arrays_of(network).demands.ints
    is_fine = demands.max(initial=0) > _TRUSTED_RANGE * int(np.gcd.reduce(demands, initial=0))
    return None if is_fine and any("HiGHS" in note for note in routing.notes) else routing


def _network(task: Task, scratch: Path, said: list[str]) -> Network:
    """Read copies of the files, and word errors and warnings for the originals."""
    if isinstance(task.source, Network):
        network = with_rules(task.source, *map(task.reading.get, _RULES))
        return with_settings(network, ReadOptions(**task.reading).settings)
    files, reading, given = task.source, dict(task.reading), Path(task.blank.input)
    folder = scratch / "input"
    folder.mkdir()
    for name, content in files.contents.items():
        (folder / name).write_bytes(content)
    home = given if files.is_folder else given.parent
    originals = {
        f"{folder}{os.sep}": "" if home == Path() else f"{home}{os.sep}",
        str(folder): str(home),
    }
    for key, (name, content) in files.named.items():
        (scratch / key).mkdir()
        copy = scratch / key / name
        copy.write_bytes(content)
        originals[str(copy)], reading[key] = str(reading[key]), copy

    def reworded(message: object) -> str:
        text = str(message)
        for copied, original in originals.items():
            text = text.replace(copied, original)
        return text

    with _catching_warnings, _wording(task), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UnsplitWarning)
        try:
            network = read(folder if files.is_folder else folder / files.name, **reading)
            check_account(network, task.solving["objective"])
            return network
        except InputError as error:
            raise InputError(reworded(error)) from None
        finally:
            said += (reworded(w.message) for w in caught if w.category is UnsplitWarning)
