"""CSV and TSV files, alone or as a folder. A GMNS network is such a folder."""

from __future__ import annotations

import functools
import re
from pathlib import Path

from unsplit._formats.ledger import unused, warn
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.cost_matrix import has_margins
from unsplit._formats.tables.delimited import delimited_grid
from unsplit._formats.tables.grid import Grid
from unsplit._formats.tables.grids_to_draft import by_kind, grids_to_draft
from unsplit._formats.tables.names import TABLE_NAMES, USUAL_TABLE_NAMES, simplified
from unsplit._formats.tables.od_matrix import demand_table
from unsplit._formats.tables.site_study import SITES, study_draft
from unsplit._formats.tables.study_names import STUDY_TABLES
from unsplit._formats.tables.study_tables import PARTS, named_tables, study_in
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.files import listing, read_text, unpacked_name
from unsplit._formats.text.messages import listed, nearest
from unsplit._model.errors import InputError

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_ARCS_AT_END = re.compile(r"(.*[_.-])(?:arcs|edges|links)")
_GMNS_RULES = ("movement", "segment", "link_tod", "movement_tod", "segment_tod")
"""Turns, and changes along a link or over the day."""


def _stem(path: Path) -> str:
    return unpacked_name(path).stem.casefold()


def _is_table(path: Path) -> bool:
    return unpacked_name(path).suffix.lower() in _SUFFIXES


def folder_files(folder: Path) -> dict[str, Path]:
    """The folder's table of each kind."""
    files = _by_kind(folder, {path: _stem(path) for path in listing(folder)})
    if "arcs" not in files and "cost" in files:
        files["arcs"] = files.pop("cost")
    return files


def _by_kind(folder: Path, stems: dict[Path, str]) -> dict[str, Path]:
    names = by_kind(folder, [(stem, path.name) for path, stem in stems.items() if _is_table(path)])
    return {kind: folder / name for kind, name in names.items()}


def prefix_of(path: Path) -> str:
    """What the other tables' names start with: `city_` for `city.csv` and `city_arcs.csv`."""
    stem = unpacked_name(path).stem
    if TABLE_NAMES.get(stem.casefold()) == "arcs":
        return ""
    shared = _ARCS_AT_END.fullmatch(stem)
    return shared[1] if shared else f"{stem}_"


def files_beside(path: Path) -> dict[str, Path]:
    if not _is_table(path):
        return {}
    prefix = prefix_of(path).casefold()
    names = [prefix + name for name, kind in TABLE_NAMES.items() if kind != "arcs"]
    stems = {own: _stem(own).removeprefix(prefix) for own in listing(path.parent, tuple(names))}
    return {**_by_kind(path.parent, stems), "arcs": path}


def parse_folder(folder: Path, options: ReadOptions) -> Draft:
    if (study := _study(folder, options)) is not None:
        return study
    files = folder_files(folder)
    if "arcs" not in files:
        names = [
            path.name for path in listing(folder) if _is_table(path) and path not in files.values()
        ]
        raise InputError(
            f"{folder}: is a folder with no arcs.csv" + f"; found {listed(names)}" * bool(names)
        )
    given = None if options.demands is None else options.demands.resolve()
    for path in listing(folder):
        if path not in files.values() and not path.name.startswith(".") and path.resolve() != given:
            _pass_over(path, files)
    return _draft(files, read_text(files["arcs"], options.encoding), options)


def study_files(folder: Path) -> list[Path]:
    """Those that are read if the folder is a site study."""
    found = named_tables({path.name: _stem(path) for path in listing(folder) if _is_table(path)})
    return [folder / name for names in found.values() for name in names]


def _study(folder: Path, options: ReadOptions) -> Draft | None:
    stems = {path.name: _stem(path) for path in study_files(folder)}
    schemas = {"sites": SITES, "customers": options.demand_schema, "rates": options.arc_schema}

    @functools.cache
    def grid_of(name: str) -> Grid:
        schema = schemas[STUDY_TABLES[simplified(stems[name])]]
        return delimited_grid(folder / name, read_text(folder / name, options.encoding), schema)

    if (study := study_in(folder, stems, grid_of, options)) is None:
        return None
    files = {kind: folder / study[part] for kind, part in PARTS.items()}
    for path in listing(folder):
        if path not in files.values() and not path.name.startswith("."):
            _pass_over(path, files)
    return study_draft({part: grid_of(name) for part, name in study.items()}, options)


def _pass_over(path: Path, files: dict[str, Path]) -> None:
    """List a file of the folder that is none of its tables."""
    kind, warning = TABLE_NAMES.get(_stem(path)), ""
    meant = nearest(_stem(path), {name: TABLE_NAMES[name] for name in USUAL_TABLE_NAMES}, 0.8)
    if kind in files:
        warning = f", since there is {files[kind].name}"
    elif kind or _stem(path) in _GMNS_RULES:
        warning = ", but may change the problem"
    elif meant and meant not in files:
        warning = f"; did you mean {meant}{path.suffix}?"
    suffix = unpacked_name(path).suffix.lower()
    matters = bool(warning) and suffix in (*_SUFFIXES, ".xlsx", ".xls")
    matters |= suffix in (".csv", ".tsv") and not _is_result(path)
    if unused("file", path.name, matters=matters) and warning:
        warn(f"{path}: is ignored{warning}")


def _is_result(path: Path) -> bool:
    """It looks like a table of routes or loads, which people write into the input's folder."""
    try:
        with path.open(encoding="utf-8", errors="replace") as stream:
            header = set(re.findall(r"\w+", stream.readline(1000)))
    except OSError:
        return False
    return header >= {"nodes", "arcs"} or header >= {"tail", "head", "load"}


def holds_network(path: Path, text: str, options: ReadOptions) -> bool:
    grid = delimited_grid(path, text, options.arc_schema)
    try:
        return grid.has_header(options.arc_schema) or has_margins(grid)
    except InputError:
        return False


def parse(path: Path, text: str, options: ReadOptions) -> Draft:
    return _draft(files_beside(path) or {"arcs": path}, text, options)


def demands(path: Path, text: str, options: ReadOptions) -> Table:
    return demand_table(delimited_grid(path, text, options.demand_schema), options.demand_schema)


def _draft(files: dict[str, Path], arcs: str, options: ReadOptions) -> Draft:
    grids = {"arcs": delimited_grid(files["arcs"], arcs, options.arc_schema)}
    schemas = {kind: options.schema(kind) for kind in ("demands", "nodes", "modules")}
    for kind, path in files.items():
        if kind == "demands" and options.demands:
            if path.resolve() != options.demands.resolve():
                unused("file", path.name, "", "the demands are given otherwise", matters=False)
        elif kind != "arcs":
            text = read_text(path, options.encoding)
            grids[kind] = delimited_grid(path, text, schemas.get(kind, options.arc_schema))
    is_in_folder = not prefix_of(files["arcs"])
    no_demands = "has no demands.csv with it" if is_in_folder else "has no demands"
    return grids_to_draft(grids, options, no_demands)
