"""The formats, and which of them a file has: by its content, and then by its name.

A format of text is a module of this folder and a line in `FORMATS`. The module has
`parse(path, text, options) -> Draft`. It may also have `demands(path, text, options) -> Table`, to
serve `--demands`, and `files_beside(path)`, if further files belong to the network.
"""

from __future__ import annotations

import importlib
import re
from pathlib import Path
from typing import Any, NamedTuple

from unsplit._formats.ledger import current, unused
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.table import Draft, Table
from unsplit._formats.text.decoding import ZIP, decoded
from unsplit._formats.text.files import is_folder, listing, read_bytes, unpacked_name
from unsplit._formats.text.messages import listed
from unsplit._model.errors import InputError
from unsplit._model.option_names import option, option_name


class Format(NamedTuple):
    module: str
    title: str
    suffixes: tuple[str, ...]
    start: str
    """A pattern for how the text starts, in any letter case."""


_JSON = r'\{\s*+(?=")(?s:.*?)'
_XML = r"(?:<[?!][^>]*+>\s*+|(?<=>)[^<]{1,999}?-->\s*+)*+<(?:\w+:)?"
_REMARKS = r"(?:{}.*+\s*+)*+".format
_TNTP = r"(?:<(?:NUMBER OF|FIRST THRU|END OF META|TOTAL OD)|Origin[ \t]+\d+[ \t]*(?:\n|\d+\s*:))"

FORMATS = (
    Format("network_json", "JSON", (".json",), _JSON + r'"(?:unsplit-\w+/|arcs"\s*:\s*\[)'),
    Format("geojson", "GeoJSON", (".geojson",), _JSON + r'"type"\s*:\s*"FeatureCollection"'),
    Format("node_link", "node-link JSON", (), _JSON + r'"(?:links|edges)"\s*:\s*\['),
    Format("network_json", "JSON", (), r'\{\s*+["}]'),
    Format("sndlib", "SNDlib", (), _REMARKS("#") + r"(?:\?SNDlib|(?:META|NODES) \(\s)"),
    Format("tntp", "TNTP", (".tntp",), _REMARKS("~") + _TNTP),
    Format("repetita", "REPETITA", (), r"(?:NODES|DEMANDS) \d+[ \t]*\nlabel "),
    Format("canad", "Canad", (".dow",), r"MULTIGEN\.DAT"),
    Format("sndlib_xml", "SNDlib", (), _XML + r"network[\s>]"),
    Format("graphml", "GraphML", (".graphml", ".xml"), r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)"),
    Format("gml", "GML", (".gml",), _REMARKS("(?:#|Creator|Version)") + r"graph\s*\["),
    Format("dimacs", "DIMACS", (".min", ".dimacs"), _REMARKS("c") + r"p[ \t]+\w+[ \t]+\d"),
    Format("csv_tables", "CSV", (".csv", ".tsv"), r"(?!)"),
)
_FOREIGN = {
    "a Net2Plan file": _XML
    + r"network[\s>](?s:.*?)<(?:layer[\s>]|physicalTopology|node\s[^<>]*xCoord=)",
    "a MATSim network": _XML + r"network[\s>](?s:.*?)<link\s[^<>]*\bfrom=",
    "a SUMO network": _XML + r"net[\s>]",
    "OpenStreetMap XML": _XML + r"osm[\s>]",
    "GEXF": _XML + r"gexf[\s>]",
    "a VISUM file": r"\$(?:[OVS][A-Z]{0,3}[ \t]*[;\n]|VISION)",
    "a pyNTM model, with several tables": r"INTERFACES_TABLE",
    "an EMME file": _REMARKS("c ") + r"t (?:nodes|links|matrices)\b",
    "a Pajek network": _REMARKS("(?:%|\\*network)") + r"\*vertices\s",
    "a Graphviz file": r"(?:strict\s+)?(?:di)?graph\s[^\n,;{\[]{0,99}\{",
}
"""Formats that could pass for one of ours."""
_FOREIGN_SUFFIXES = {".n2p": "a Net2Plan file"}


def _reader(module: str) -> Any:
    """Readers load on use, so that one format pays nothing for the others."""
    return importlib.import_module(f"unsplit._formats.readers.{module}")


def _module_by_name(path: Path) -> str | None:
    suffix = unpacked_name(path).suffix.lower()
    return next((form.module for form in FORMATS if suffix in form.suffixes), None)


def _module_of(path: Path, text: str) -> str | None:
    is_json = text.startswith("{")  # none of them is, and their patterns are slow to compile
    for title, start in _FOREIGN.items():
        is_named = _FOREIGN_SUFFIXES.get(unpacked_name(path).suffix.lower()) == title
        if is_named or (not is_json and re.match(r"\s*+" + start, text, re.IGNORECASE)):
            cause = "a format that is not read: export its tables as CSV files"
            raise InputError(f"{path}: is {title}, {cause}")
    for form in FORMATS:
        if re.match(r"\s*+" + form.start, text, re.IGNORECASE):
            return form.module
    return _module_by_name(path)


def _content(path: Path, options: ReadOptions) -> tuple[str | None, bytes | str]:
    """The reader's module, and what it takes."""
    if (data := read_bytes(path)).startswith(ZIP):
        return "xlsx", data
    text = decoded(path, data, options.encoding)
    if not text or text.isspace():
        raise InputError(f"{path}: is empty")
    return _module_of(path, text), text


def draft_of(path: Path, options: ReadOptions) -> Draft:
    entry = _entry(path)
    draft = _network(entry, options)
    if options.demands is not None:
        if draft.demands is not None:
            why = "the demands are given otherwise"
            unused("section", "demands", draft.demands.name, why, matters=False)
        draft.demands, draft.depots = _demands(options.demands, options), None
    ledger = current()
    for member in listing(path) if entry.parent == path != entry else ():
        if member != entry and member not in ledger.opened:
            unused("file", member.name, path, matters=_module_by_name(member) is not None)
    for kind in options.sheets:
        if ("sheets", kind) not in ledger.roles:
            raise InputError(
                f"{option_name(f'{kind}_sheet')}: the {kind} do not come from a workbook"
            )
    if options.model is not None and options.model not in ledger.opened:
        raise InputError(f"{option_name('model')}: {path} is not an SNDlib network")
    return draft


def _network(path: Path, options: ReadOptions) -> Draft:
    draft: Draft
    if is_folder(path):
        draft = _reader("csv_tables").parse_folder(path, options)
        return draft
    module, content = _content(path, options)
    if module is None and not _reader("csv_tables").holds_network(path, content, options):
        known = ", ".join(dict.fromkeys(form.title for form in FORMATS))
        raise InputError(f"{path}: is not a network in a known format; those are {known} and xlsx")
    draft = _reader(module or "csv_tables").parse(path, content, options)
    return draft


def _entry(path: Path) -> Path:
    """In a zip archive, the one folder or file that is the network."""
    if not is_folder(path) or path.is_dir() or "arcs" in _reader("csv_tables").folder_files(path):
        return path
    if len(_reader("csv_tables").study_files(path)) > 2:
        return path
    members = listing(path)
    if len(members) == 1:
        return _entry(members[0])
    beside = {other for own in members for other in files_of(own).values() if other != own}
    rest = [own for own in members if own not in beside]
    rest = [own for own in rest if _module_by_name(own) or own.suffix == ".xlsx"] or rest
    if len(rest) > 1:
        rest = [own for own in rest if _module_by_name(own) != "csv_tables"] or rest
    if len(rest) != 1:
        cause = f"holds {listed(own.name for own in members)}: name one, as in {members[0]}"
        raise InputError(f"{path}: {cause}")
    return rest[0]


def _demands(path: Path, options: ReadOptions) -> Table:
    if is_folder(path):
        raise InputError(f"{path}: holds several files, but {option('demands')} takes one")
    module, content = _content(path, options)
    reader = _reader(module or "csv_tables")
    if not hasattr(reader, "demands"):
        raise InputError(
            f"{path}: {option('demands')} takes CSV, TSV, xlsx, TNTP trips, REPETITA or SNDlib"
        )
    table: Table = reader.demands(path, content, options)
    return table


def files_of(path: Path) -> dict[str, Path]:
    """The files that make up the network, by the table that each holds. None of them is read."""
    files: dict[str, Path] = {"arcs": path}
    if path.is_dir():
        files = _reader("csv_tables").folder_files(path)
        study = _reader("csv_tables").study_files(path)
        return files | {own.name: own for own in study if own not in files.values()}
    if is_folder(path):
        return files
    named = _module_by_name(path)
    is_settled = unpacked_name(path).suffix.lower() != ".xml"  # GraphML or SNDlib
    for module in (
        [named] if named and is_settled else dict.fromkeys(form.module for form in FORMATS)
    ):
        if hasattr(_reader(module), "files_beside"):
            files |= _reader(module).files_beside(path)
    return files
