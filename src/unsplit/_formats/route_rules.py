"""Options that hold for every demand or every capacity, folded into the network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from unsplit._formats.ledger import caution
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of, with_arrays
from unsplit._model.network.arrays import OPTIONAL, Limit, NetworkArrays
from unsplit._model.network.headroom import idle_sharing
from unsplit._model.network.optional import READERS
from unsplit._model.network.pins import read_pins
from unsplit._model.network.settings import settings_of, under_settings
from unsplit._model.numbers import Array, Rationals, compact, short_text, times
from unsplit._model.option_names import option, option_name


def with_rules(
    network: Network,
    max_delay: Any = None,
    max_hops: Any = None,
    max_stretch: Any = None,
    protect: Any = None,
) -> Network:
    """The network with these options, which are numbers or their text, in its columns.

    Of a demand's own limit and an option the tighter holds. Its own protection stays, and so
    does its backup's own limit.
    """
    if all(option is None for option in (max_delay, max_hops, max_stretch, protect)):
        return network
    data = arrays_of(network)
    each = np.zeros(len(data.terminals), int)
    delay = _option("max_delay", "max_delay", max_delay)
    hops = _option("max_hops", "max_hops", max_hops)
    stretch = _option("max_stretch", "max_delay", max_stretch)
    protection = _option("protect", "protect", protect)
    if (delay or stretch) and data.delay is None:
        flag = option_name("max_delay" if delay else "max_stretch")
        raise InputError(
            f"{flag}: the arcs have no delay; {option('delay')} names a column to take"
        )
    if stretch and stretch.at(0) < 1:
        cause = f"{short_text(stretch.at(0))} is below 1, so no path is left"
        raise InputError(f"{option_name('max_stretch')}: {cause}")
    if delay:
        data = replace(data, max_delay=_tighter(data.max_delay, delay.take(each)))
    if stretch:
        data = replace(data, max_delay=_tighter(data.max_delay, _stretched(data, stretch.values)))
    if hops:
        data = replace(data, max_hops=_tighter(data.max_hops, hops.take(each)))
    if protection is not None and len(each):
        own = protection[each] if data.protect is None else data.protect
        data = replace(data, protect=np.where(own > 0, own, protection))
    if data.backup_delay is not None and data.delay is None:
        cause = "the backups have a max_backup_delay, but the arcs have no delay"
        raise InputError(f"{option_name('protect')}: {cause}; see {option('delay')}")
    try:
        read_pins(data, data.pinned)
    except InputError as error:
        cause = f"{error.cause}, which an option sets for every demand"
        raise InputError(cause, error.column, error.row) from None
    return with_arrays(network, data)


def with_settings(network: Network, settings: Mapping[str, Any]) -> Network:
    """The network with these of `settings.SETTINGS` in place of its own."""
    if not settings:
        return network
    data = arrays_of(network)
    data = under_settings(data, {**settings_of(data), **settings})
    if text := idle_sharing(data):
        caution(text)
    return with_arrays(network, data)


def _option(name: str, argument: str, value: Any) -> Any:
    """The option as a column of one row, or None if it sets no rule."""
    column = OPTIONAL[argument]
    try:
        return READERS[column.kind]([value], column, [])
    except InputError as error:
        raise InputError(f"{option_name(name)}: {error.cause}") from None


def _tighter(own: Limit | None, other: Limit) -> Limit | None:
    own = own or other
    return other.replaced(own.is_below(other), own)


def _stretched(data: NetworkArrays, factor: Rationals) -> Limit:
    least, has_path = _least_delays(data)
    ints = times(least.ints, int(factor.ints[0]))
    return Limit(Rationals(ints, least.scale * factor.scale), has_path)


def _least_delays(data: NetworkArrays) -> Limit:
    """By demand, over the arcs and nodes that are open to it; not limited where no path leads."""
    from unsplit._graph.shortest import digraph, shortest_tree  # Numba loads only if needed

    assert data.delay is not None
    nodes, count = len(data.labels), len(data.terminals)
    # Arcs leave a closed node from its twin, at which a path can only start. The last node leads
    # to every depot.
    start = np.arange(nodes, dtype=np.int32) + np.int32(nodes) * data.closed_nodes
    origins = np.full(count, 2 * nodes) if data.origins is None else start[data.origins]
    avoid = np.zeros(count, int) if data.avoid is None else data.avoid.which
    least, has_path = np.zeros(count, object), np.zeros(count, bool)
    for alike in _groups(avoid):
        barred = data.closed
        if data.avoid and data.tags:
            barred = barred | data.tags.touching(data.avoid.at(alike[0]))
        arcs = np.flatnonzero(~barred)
        ways = [(data.tail, data.head), (data.head, data.tail)][: 1 + data.two_way]
        tails = [*(start[tail[arcs]] for tail, _ in ways), np.full_like(data.depots, 2 * nodes)]
        heads = [*(head[arcs] for _, head in ways), start[data.depots]]
        length = np.concatenate([data.delay.ints[arcs]] * len(ways) + [0 * data.depots])
        graph = digraph(2 * nodes + 1, np.concatenate(tails), np.concatenate(heads))
        for group in _groups(origins[alike]):
            rows = alike[group]
            tree = shortest_tree(graph, int(origins[rows[0]]), length)
            least[rows] = tree.distance[data.terminals[rows]]
            has_path[rows] = tree.parent[data.terminals[rows]] >= 0
    at_home = (
        np.isin(data.terminals, data.depots)
        if data.origins is None
        else data.terminals == data.origins
    )
    least[at_home] = 0
    return Limit(Rationals(compact(least), data.delay.scale), has_path | at_home)


def _groups(keys: Array) -> list[Array]:
    """The positions of each key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []
