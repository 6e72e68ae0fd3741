"""What the routes bring to the nodes that charge for it: sites, and those with a handling cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of
from unsplit._model.network.sites import forced_sites
from unsplit._model.numbers import Array, Number, Rationals, compact, dot, ratio
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import Routes, nodes_along


class Handled(NamedTuple):
    """By node: what passes it, or leaves it as a depot."""

    load: Rationals
    """In one measure. A shared backup has no part in it."""
    is_used: Array
    """By a route or a backup that has a size in any measure."""


def handled(network: Network, routes: Routes, measure: int = 0) -> Handled:
    data = arrays_of(network)
    owner = np.repeat(np.arange(len(data.terminals)), np.diff(routes.first))
    sizes = data.by_measure[measure].demands
    routed = sizes.take(owner) if measure else routes.amounts
    count, scale = len(data.labels), math.lcm(routed.scale, sizes.scale)
    legs = [(routes.paths, owner, routed.over(scale))]
    if routes.backups is not None:
        held = sizes.over(scale) * (not data.has_shared_backups)
        legs.append((routes.backups, np.arange(len(data.terminals)), held))
    load, is_used = np.zeros(count, object), np.zeros(count, bool)
    for paths, demands, amounts in legs:
        nodes = counted_nodes(network, paths, demands)
        load += nodes.loads(amounts.astype(object), count)
        is_used[nodes.only(data.has_size[demands]).packed().arcs] = True
    return Handled(Rationals(compact(load), scale).reduced(), is_used)


def counted_nodes(network: Network, paths: Paths, demands: Array) -> Paths:
    """For the paths of these demands, the nodes that may charge them, in travel order.

    Those are the nodes between a path's ends, and the first too if that is a depot.
    """
    data = arrays_of(network)
    nodes = nodes_along(network, paths.packed(), data.terminals[demands])
    start = nodes.start + int(not data.supplies_matter)
    return Paths(nodes.arcs, start, np.maximum(nodes.stop - 1, start))


def open_sites(network: Network, is_used: Array) -> Array:
    """Their nodes, in order."""
    data = arrays_of(network)
    return np.union1d(data.sites[is_used[data.sites]], forced_sites(data))


def last_sites(network: Network, routes: Routes) -> Array:
    """By path: the last site that it passes or leaves as a depot. −1 if none, or if it is idle."""
    data = arrays_of(network)
    owner = np.repeat(np.arange(len(data.terminals)), np.diff(routes.first))
    nodes = counted_nodes(network, routes.paths, owner).only(data.has_size[owner]).packed()
    sites = nodes.without(~np.isin(nodes.arcs, data.sites))
    return np.where(sites.lengths > 0, np.append(sites.arcs, -1)[sites.stop - 1], -1)


def sites_cost(network: Network, sites: Array) -> Number:
    """The fixed costs of these nodes."""
    costs = arrays_of(network).site_cost
    return 0 if costs is None else costs.values.take(sites).sum()


def handling_cost(network: Network, load: Rationals) -> Number:
    """Of this load, which is by node."""
    if (handling := arrays_of(network).handling_cost) is None:
        return 0
    return ratio(dot(load.ints, handling.values.ints), load.scale * handling.values.scale)
