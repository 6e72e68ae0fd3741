"""Networks and routings, from and to files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from unsplit._formats.ledger import IGNORED, Ledger, keeping, warn
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.readers import registry
from unsplit._formats.tables.bundles import may_have_bundles
from unsplit._formats.tables.table import Draft
from unsplit._formats.tables.to_network import origins_of, to_network
from unsplit._formats.text.messages import listed
from unsplit._formats.writers.writing import write
from unsplit._model.arguments import check_path
from unsplit._model.errors import InputError
from unsplit._model.network import Network
from unsplit._model.option_names import option_name
from unsplit._model.routing import Routing

__all__ = [
    "from_frames",
    "from_networkx",
    "input_files",
    "origins",
    "read",
    "read_if_bundled",
    "read_routing",
    "write",
]
_FOR_FILES = {"demands", "model", "encoding", "arcs_sheet", "demands_sheet", "nodes_sheet"}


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
    arcs_sheet: str | None = None,
    demands_sheet: str | None = None,
    nodes_sheet: str | None = None,
    model: str | os.PathLike[str] | None = None,
    delay: Any = None,
    max_delay: Any = None,
    max_hops: Any = None,
    max_stretch: Any = None,
    protect: str | None = None,
    ignore: str | Iterable[str] | None = None,
    strict: bool = False,
    column: Mapping[str, str] | str | Iterable[str] | None = None,
    unit: Mapping[str, str] | str | Iterable[str] | None = None,
    measures: str | Iterable[Hashable] | None = None,
    measure_column: str | None = None,
    share_backups: bool = False,
    max_use: Any = None,
    max_use_in_failure: Any = None,
    most_sites: Any = None,
    budget: Any = None,
    in_tree: bool = False,
    symmetric: bool = False,
) -> Network:
    """Read a network from a file or folder, which may be compressed.

    The formats are CSV, xlsx, JSON, GMNS, GeoJSON, GraphML, GML, node-link JSON, DIMACS, TNTP,
    REPETITA, SNDlib and Canad. The network's `account` says what filled each role and what was not
    used. What is ignored or adjusted also gives an `UnsplitWarning`.

    Args:
        source: The source, by its label or name. Of demands with origins, only its own are kept.
        two_way: Each row is an edge whose two directions share its capacity.
        demands: A list or an origin-destination matrix, in place of the file's demands.
        capacity, cost, delay: The name of the column to use, or one number for every arc.
        encoding: The encoding of text that has no byte-order mark and is not UTF-8.
        decimal: `point` or `comma`, for tables whose numbers leave the decimal mark open.
        tail_column, head_column: The arcs' columns, where their names are not usual ones.
        origin_column, node_column, demand_column: The same for the demands.
        arcs_sheet, demands_sheet, nodes_sheet: A workbook's sheets, where they have other names.
        model: An SNDlib model file.
        max_delay, max_hops: Limits on every demand's path, beside its own. The delay may have a
            unit, as `"12ms"`, or be a timedelta.
        max_stretch: The same, as a multiple of each demand's least delay.
        protect: `link` or `node` gives a backup to every demand that asks for none itself.
        ignore: Columns, sheets or files that do not matter, and are not to be read.
        strict: Whatever else is not used is an error.
        column: The column of any role, as `{"truck_capacity": "Payload"}` or `"due=Latest"`.
        unit: What a column's numbers count, as `{"Capacity": "short ton"}` or `"cost=EUR/t"`.
        measures: The demands' columns that are sizes, as `["Weight", "Volume"]` or `"am,pm"`.
            Capacities are matched to them by name or unit.
        measure_column: The column of periods, where a demand has a row for each.
        share_backups, max_use, max_use_in_failure: As for `Network`, in place of the file's own.
        most_sites, budget: The same. The budget may have a unit, as `"250 kEUR"`.
        in_tree, symmetric: As for `Network`. They hold too if the file says so.

    Raises:
        InputError: It names the file, the line and the cause.
    """
    reading = {name: value for name, value in locals().items() if name != "path"}
    check_path(path)
    return _network(lambda options: registry.draft_of(Path(path), options), reading, Path(path))


def from_frames(
    arcs: Any, demands: Any, nodes: Any = None, modules: Any = None, **reading: Any
) -> Network:
    """The network of these DataFrames, whose columns are named as in a file.

    Labels keep their types, and an index that has a name counts as a column. `demands` may be a
    matrix with origins as its index, or None if the nodes have them. `reading` is as for `read`.

    >>> arcs = {"from": ["s", "s"], "to": ["t", "t"], "capacity": [4, 9]}
    >>> from_frames(arcs, {"origin": ["s"], "destination": ["t"], "quantity": [7]})
    <Network: 2 nodes, 2 arcs, 1 terminal>
    """
    from unsplit._formats.readers import in_memory

    frames = {"arcs": arcs, "demands": demands, "nodes": nodes, "modules": modules}
    return _network(lambda options: in_memory.frames_draft(frames, options), reading)


def from_networkx(
    graph: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    *,
    source: Hashable = None,
    lower: Hashable = "lower",
    flow: Hashable = "flow",
    two_way: bool = False,
    **reading: Any,
) -> Network:
    """The network of a graph that `networkx.min_cost_flow` would take.

    Arcs follow `graph.edges`, and terminals are the nodes of positive demand in the order of
    `graph.nodes`. An undirected graph is two-way. Positions come from `pos`, or `x` and `y`.
    Other attributes are named as a file's columns, and a terminal's rules are its node's.

    Args:
        demand: The nodes' attribute; a negative value marks a depot and gives its supply.
        capacity, weight, lower, flow: The edges' attributes. A missing capacity is unlimited,
            and the others are 0.
        source: The source, if no node has a negative demand.
        reading: `delay`, `max_delay`, `max_hops`, `max_stretch`, `protect`, `ignore`,
            `strict`, `column`, `unit`, `measures`, `share_backups`, `max_use`,
            `max_use_in_failure`, `most_sites`, `budget`, `in_tree` and `symmetric`, as for `read`.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([("s", "t", {"capacity": 4, "weight": 2})])
    >>> nx.set_node_attributes(graph, {"s": -3, "t": 3}, "demand")
    >>> from_networkx(graph)
    <Network: 2 nodes, 1 arc, 1 terminal>
    """
    from unsplit._formats.readers import in_memory

    aliases = {"capacity": capacity, "cost": weight, "lower": lower, "flow": flow}
    reading |= {"source": source, "two_way": two_way}
    return _network(
        lambda options: in_memory.networkx_draft(graph, demand, aliases, options), reading
    )


def _network(
    draft_of: Callable[[ReadOptions], Draft], reading: dict[str, Any], path: Path | None = None
) -> Network:
    """Every network that is read comes this way, and so has an account."""
    options = ReadOptions.of(**reading)
    if path is None and (for_files := options.given().keys() & _FOR_FILES):
        raise InputError("is an option for files alone", min(for_files))
    with _ledger(path, options) as ledger:
        network = to_network(draft_of(options), options)
        network.account = account = ledger.account(options.given())
        if options.ignore and not any(own.why == IGNORED for own in account.unused):
            cause = f"nothing that could be left out is called {listed(options.ignore)}"
            warn(f"{option_name('ignore')}: {cause}")
        account.enforce()
    return network


def _ledger(path: Path | None, options: ReadOptions) -> AbstractContextManager[Ledger]:
    paths = [own.parent for own in (path, options.demands, options.model) if own is not None]
    names = [part for name in options.ignore for part in (name, *name.split(","))]
    return keeping([*paths, *filter(None, [path])], names)


def read_routing(path: str | os.PathLike[str], network: Network) -> Routing:
    """Read a routing for this network as the file claims it. `verify` says if that is true."""
    from unsplit._formats.readers import routing_json as routing_reader

    check_path(path, advice="unsplit.evaluate takes routes that are in memory")
    return routing_reader.read(Path(path), network)


def origins(path: str | os.PathLike[str], **reading: Any) -> list[Hashable]:
    """The origins that send anything, busiest first. `reading` is as for `read`, which warns."""
    options = ReadOptions.of(**reading)
    with warnings.catch_warnings(action="ignore"), _ledger(Path(path), options):
        return origins_of(registry.draft_of(Path(path), options), options)


def read_if_bundled(path: str | os.PathLike[str], **reading: Any) -> Network | None:
    """The network if it may have rules between demands. It is read with no warnings."""
    options = ReadOptions.of(**reading)
    with warnings.catch_warnings(action="ignore"):
        with _ledger(Path(path), options):
            may_have = may_have_bundles(registry.draft_of(Path(path), options), options)
        return read(path, **reading) if may_have else None


def input_files(
    path: str | os.PathLike[str],
    demands: str | os.PathLike[str] | None = None,
    model: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Every file that `read` would open."""
    try:
        files = registry.files_of(Path(path))
    except InputError:  # `read` will say why
        files = {"arcs": Path(path)}
    given = {"demands": demands, "model": model}
    files |= {kind: Path(own) for kind, own in given.items() if own is not None}
    return list(files.values())
