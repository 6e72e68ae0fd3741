"""What SNDlib's two forms share: the meaning of their records, and the model file."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path

import numpy as np

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.table import BOTH, Directions, Draft, Table, at_lines
from unsplit._formats.text.cells import Cells
from unsplit._formats.text.files import listing, read_text, unpacked_name
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError, warn

_CAPACITY = "pre_installed_capacity"
LINK_FIELDS = (_CAPACITY, "pre_installed_capacity_cost", "routing_cost", "setup_cost")
_MODEL_NAME = r"(?:{}[-_.]{{1,2}})?(?:model|[DU]-[DBU](?:-[A-Z]){{6}})(?:\.txt|\.xml)?"
_SETTING = r"(?:^[ \t]*{0}_MODEL[ \t]*=|<(?:\w+:)?{0}Model>)\s*+(\w+)"
_LINK_MODELS = ("DIRECTED", "UNDIRECTED", "BIDIRECTED")

Record = tuple[int, tuple[str, ...]]
"""A line number, and the fields in the native form's order. Only a node's have its id."""


def sndlib_draft(path: Path, sections: dict[str, list[Record]], options: ReadOptions) -> Draft:
    if "LINKS" not in sections:
        raise InputError(f"{path}: has no LINKS section")
    if sections.get("ADMISSIBLE_PATHS"):
        warn(f"{path}: ADMISSIBLE_PATHS is ignored: a route may take any path")
    _check_ends(path, sections)
    links = _links(path, sections["LINKS"], options)
    model = _link_model(path, sections["LINKS"], options)
    draft = Draft(links, nodes=_table(path, sections.get("NODES", []), ("id", "x", "y")))
    draft.two_way = model == "UNDIRECTED"
    if model == "BIDIRECTED":
        draft.directions = Directions(np.full(len(links), BOTH), False, "the model BIDIRECTED")
    if sections.get("DEMANDS") and options.demands is None:
        draft.demands = sndlib_demands(path, sections["DEMANDS"])
    return draft


def sndlib_demands(path: Path, records: list[Record]) -> Table:
    """A demand takes its value times its routing unit of a link's capacity."""
    limited = [line for line, fields in records if fields[-1].upper() != "UNLIMITED"]
    if limited:
        cause = f"limits on a path's length are ignored ({len(limited):,} in all)"
        warn(f"{path}, line {limited[0]}: {cause}")
    table = _table(path, records, ("origin", "node", "routing_unit", "demand"))
    table.sparse, table.aliases = True, {"unit": "routing_unit"}
    return table


def model_beside(path: Path) -> Path | None:
    """The model file, such as `polska-model.txt`, `model.xml` or `polska--D-B-M-N-C-A-N-N.txt`."""
    own = unpacked_name(path)
    pattern = re.compile(_MODEL_NAME.format(re.escape(own.stem)), re.IGNORECASE)
    near = listing(path.parent, (own.stem.casefold(), "model", "d-", "u-"))
    found = [other for other in near if pattern.fullmatch(unpacked_name(other).name)]
    found = [other for other in found if other != path and not other.is_dir()]
    found.sort(key=lambda other: (other.name.startswith(own.stem), other.suffix == own.suffix))
    return found[-1] if found else None


def _link_model(path: Path, links: list[Record], options: ReadOptions) -> str:
    """The network file does not say whether its links are directed; the model file does."""
    if options.two_way:
        return "UNDIRECTED"
    if (model := model_beside(path)) and (kind := _stated_link_model(model, options)):
        return kind
    ends = Counter(fields[:2] for _, fields in links if fields[0] != fields[1])
    paired = sum(min(count, ends[pair[::-1]]) for pair, count in ends.items())
    name = f"{unpacked_name(path).stem}-model.txt"
    if paired and paired == ends.total():
        cause = "each link is listed in both directions, so they are read as directed"
        warn(f"{path}: {cause}; --two-way, or a LINK_MODEL in {name}, says otherwise")
        return "DIRECTED"
    if paired:
        cause = f"{paired:,} of {len(links):,} links have an opposite one, but each is two-way"
        warn(f"{path}: {cause}; for one-way links, put LINK_MODEL = DIRECTED in {name}")
    return "UNDIRECTED"


def _stated_link_model(model: Path, options: ReadOptions) -> str | None:
    text = read_text(model, options.encoding)
    link, survivability = (
        found[1].upper() if (found := re.search(_SETTING.format(name), text, re.I | re.M)) else None
        for name in ("LINK", "SURVIVABILITY")
    )
    if link not in (None, *_LINK_MODELS):
        raise InputError(f"{model}: the link model is one of {', '.join(_LINK_MODELS)}")
    if survivability not in (None, "NO_SURVIVABILITY"):
        warn(f"{model}: {survivability} is left out: no capacity is kept for failures")
    return link


def _table(path: Path, records: list[Record], names: tuple[str, ...]) -> Table:
    columns: dict[str, Cells] = {
        name: [fields[index] for _, fields in records] for index, name in enumerate(names)
    }
    return Table(str(path), columns, at_lines(path, [line for line, _ in records]))


def _check_ends(path: Path, sections: dict[str, list[Record]]) -> None:
    known = {fields[0] for _, fields in sections.get("NODES", [])}
    for line, fields in sections["LINKS"] if known else ():
        for end in fields[:2]:
            if end not in known:
                raise InputError(f"{path}, line {line}: the node {shown(end)} is not in NODES")


def _links(path: Path, records: list[Record], options: ReadOptions) -> Table:
    table = _table(path, records, ("source", "target", *LINK_FIELDS))
    modules = [_largest_module(path, line, fields[-1]) or fields[2] for line, fields in records]
    table.columns["module_capacity"] = modules
    table.spare = frozenset(table.columns)
    table.aliases = {"tail": "source", "head": "target", "capacity": _CAPACITY}
    table.aliases["cost"] = "routing_cost"
    priced = [line for line, fields in records if fields[5].strip("0.")]
    if priced and options.cost != "setup_cost":
        cause = f"the setup costs of {len(priced):,} links are left out: only routing is priced"
        warn(f"{path}, line {priced[0]}: {cause}")
    empty = [fields[-1].strip() for _, fields in records if not fields[2].strip("0.")]
    if (any(empty) or 0 < len(empty) == len(records)) and options.capacity is None:
        advice = "give --capacity NUMBER, or --capacity module_capacity for the largest module"
        if len(empty) == len(records):
            cause = "no link has pre-installed capacity, since modules are to be bought"
            raise InputError(f"{path}: {cause}: {advice}")
        cause = f"{len(empty):,} of {len(records):,} links have no pre-installed capacity"
        warn(f"{path}: {cause}; to use them, {advice}")
    return table


def _largest_module(path: Path, line: int, text: str) -> str:
    modules = text.split()
    try:
        if len(modules) % 2 == 0:
            return max(modules[::2], key=float, default="")
    except ValueError:
        pass
    raise InputError(f"{path}, line {line}: modules are pairs of numbers, a capacity and a cost")
