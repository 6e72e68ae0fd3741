"""The non-crossing path decomposition of a planar flow."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from unsplit._model.network import Network
from unsplit._model.numbers import Number
from unsplit._model.routing.routes import path_nodes
from unsplit._stages.methods import planar_flow
from unsplit._stages.rounding import users_flow


class Lane(NamedTuple):
    """One path of the decomposition, to the demand at position `terminal`."""

    terminal: int
    width: Number
    arcs: list[int]
    nodes: list[Hashable]


def lanes(net: Network, flow: Any = None) -> list[Lane]:
    """Split a planar flow into paths that do not cross, in their order round the source.

    The terminals' sets of lanes do not interleave, and there are fewer lanes than arcs and
    terminals together. Demands of zero and those on the source have none. The flow is read as
    `round_flow` reads it.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[4])
    >>> sorted((lane.width, lane.arcs) for lane in lanes(net, [1, 3]))
    [(1, [0]), (3, [1])]
    """
    problem, support = users_flow(net, flow)
    if not len(problem.demands):
        return []
    planar = planar_flow(problem, support.dag, "round_flow does not")
    strips = planar.lanes()
    paths = problem.network_paths(planar.paths_of(strips))
    found = []
    for lane, piece in enumerate(strips.terminal.tolist()):
        arcs = paths.path(lane)
        nodes = net.nodes[path_nodes(net, arcs, problem.terminals[piece])].tolist()
        width = problem.amount(strips.width[lane])
        found.append(Lane(int(problem.owner[piece]), width, arcs.tolist(), nodes))
    return found
