"""Output files that would fail, or do harm, are refused before the work starts."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from unsplit import InputError
from unsplit._model.errors import import_extra


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    wanted = [path for path in outputs if path is not None]
    read = [path for path in inputs if path.is_file()]
    for count, path in enumerate(wanted):
        if path.is_file() and any(map(path.samefile, read)):
            raise InputError(f"{path}: is an input, so it cannot be an output too")
        if os.path.realpath(path) in map(os.path.realpath, wanted[:count]):
            raise InputError(f"{path}: is named for two outputs")
        if cause := _obstacle(path):
            raise InputError(f"{path}: cannot be written: {cause}")


def check_formats(routing: Path | None, loads: Path | None) -> None:
    from unsplit._formats.writers.writing import ONLY_READ, OTHER_PROGRAMS

    if routing and routing.suffix.lower() in (*ONLY_READ, *OTHER_PROGRAMS):
        raise InputError(f"{routing}: a routing is written as .json, .csv, .tsv or .xlsx")
    if loads and loads.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"{loads}: the loads are written as .csv, .tsv or .xlsx")
    if any(path and path.suffix.lower() == ".xlsx" for path in (routing, loads)):
        import_extra("openpyxl", "excel", "writing xlsx")


def _obstacle(path: Path) -> str:
    if path.is_dir():
        return "it is a folder"
    if path.exists() and not os.access(path, os.W_OK):
        return "it is read-only"
    if path.exists() and not path.is_file():  # a pipe or a device is written in place
        return ""
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"there is no folder {path.parent}"
    return "" if os.access(folder, os.W_OK | os.X_OK) else "its folder is read-only"
