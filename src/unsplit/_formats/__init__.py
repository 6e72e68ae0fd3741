"""Networks and routings, from and to files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from unsplit._formats.read_options import ReadOptions
from unsplit._formats.readers import registry
from unsplit._formats.readers.networkx_graph import from_networkx
from unsplit._formats.tables.to_network import origins_of, to_network
from unsplit._formats.writers.writing import write
from unsplit._model.errors import InputError
from unsplit._model.network import Network
from unsplit._model.routing import Routing

__all__ = ["from_networkx", "input_files", "origins", "read", "read_routing", "write"]


def read(
    path: str | os.PathLike[str],
    *,
    source: Hashable = None,
    two_way: bool = False,
    demands: str | os.PathLike[str] | None = None,
    capacity: Any = None,
    cost: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    tail_column: str | None = None,
    head_column: str | None = None,
    origin_column: str | None = None,
    node_column: str | None = None,
    demand_column: str | None = None,
) -> Network:
    """Read a network from a file or folder, which may be compressed.

    The formats are CSV, xlsx, JSON, GMNS, GeoJSON, GraphML, GML, node-link JSON, DIMACS, TNTP and
    SNDlib. Whatever is ignored or adjusted gives an `UnsplitWarning`.

    Args:
        source: The source, by its label or name. Of demands with origins, only its own are kept.
        two_way: Each row is an edge whose two directions share its capacity.
        demands: A list or an origin-destination matrix, in place of the file's demands.
        capacity, cost: The name of the column to use, or one number for every arc.
        encoding: The encoding of text that has no byte-order mark and is not UTF-8.
        decimal: `point` or `comma`, for tables whose numbers leave the decimal mark open.
        tail_column, head_column: The arcs' columns, where their names are not usual ones.
        origin_column, node_column, demand_column: The same for the demands.

    Raises:
        InputError: It names the file, the line and the cause.
    """
    table = None if demands is None else Path(demands)
    columns = tail_column, head_column, origin_column, node_column, demand_column
    options = ReadOptions(source, two_way, table, capacity, cost, encoding, decimal, *columns)
    return to_network(registry.draft_of(Path(path), options), options)


def read_routing(path: str | os.PathLike[str], network: Network) -> Routing:
    """Read a routing for this network as the file claims it. `verify` says if that is true."""
    from unsplit._formats.readers import routing_json as routing_reader

    return routing_reader.read(Path(path), network)


def origins(path: str | os.PathLike[str], **reading: Any) -> list[Hashable]:
    """The origins that send anything, busiest first. `reading` is as for `read`, which warns."""
    table = reading.pop("demands", None)
    options = ReadOptions(demands=None if table is None else Path(table), **reading)
    with warnings.catch_warnings(action="ignore"):
        return origins_of(registry.draft_of(Path(path), options), options)


def input_files(
    path: str | os.PathLike[str], demands: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Every file that `read` would open."""
    try:
        files = registry.files_of(Path(path))
    except InputError:  # `read` will say why
        files = {"arcs": Path(path)}
    if demands is not None:
        files["demands"] = Path(demands)
    return list(files.values())
