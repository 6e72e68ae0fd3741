"""With several origins: each one's flow is an acyclic flow, and where it is split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.numbers import Array, exact_text
from unsplit._model.routing.routes import FlowByOrigin
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings
from unsplit._verify.ledger import Flow
from unsplit._verify.rows import Carried


class _Supports(NamedTuple):
    """The origins' supports side by side, as one graph whose *places* are (origin, node)."""

    origin: Array
    node: Array
    """By place, as `origin` is."""
    arc: Array
    amount: Exact
    tail: Array
    head: Array
    """By entry of the flows, as the three before are: the place that it leads to."""
    end: Array
    """By demand: the place of its terminal."""


def check_origin_flows(
    network: Network, flow: Exact, flows: FlowByOrigin | None, partial: bool, found: Findings
) -> Flow:
    """Check the origins' flows, and return what they carry. A `partial` flow may deliver less."""
    if flows is None:
        found.add("the demands have several origins, but their flows are not given")
    else:
        _check_shape(network, flows, found)
    found.raise_any()
    assert flows is not None
    supports = _supports(network, flows)
    _check_entries(network, supports, Exact.of(flows.flow), found)
    _check_conserved(network, supports, partial, found)
    summed = supports.amount.sum_by(supports.arc, len(flow))
    found.add_each(
        (summed - flow).nonzero(),
        lambda arc: (
            f"the flow is {exact_text(flow[arc])} on {network.arc_name(arc)}, "
            f"but the origins' flows sum to {exact_text(summed[arc])}"
        ),
    )
    layers = _layers(network, supports, found)
    node = supports.node[supports.tail]
    onward = supports.amount.where(node != supports.origin[supports.tail])
    passing = onward.sum_by(node, len(arrays_of(network).labels))
    return Flow(Carried(flow, Exact.zeros(0), passing), _split_demands(network, supports, layers))


def _check_shape(network: Network, flows: FlowByOrigin, found: Findings) -> None:
    data, first, arcs = arrays_of(network), flows.first, flows.arcs
    sound = len(first) == len(flows.origins) + 1 and first[0] == 0 and (np.diff(first) >= 0).all()
    if not (sound and first[-1] == len(arcs) == len(flows.flow)):
        found.add("the table of the origins' flows is malformed")
        return
    found.add_each(
        ~np.isin(flows.origins, np.asarray(data.origins)),
        lambda k: f"flow {k} of the origins' flows starts at a node that is no demand's origin",
    )
    found.add_each(
        (arcs < 0) | (arcs >= len(data.tail)),
        lambda i: (
            f"an origin's flow uses arc {arcs[i]}, "
            f"but the network has {counted(len(data.tail), 'arc')}, numbered from 0"
        ),
    )


def _supports(network: Network, flows: FlowByOrigin) -> _Supports:
    data, arc = arrays_of(network), flows.arcs.astype(np.intp)
    signed, span = Exact.of(flows.flow), len(data.labels)
    forward = signed.above(0)
    base = np.repeat(flows.origins.astype(np.int64) * span, np.diff(flows.first))
    keys = [
        base + np.where(forward, data.tail[arc], data.head[arc]),
        base + np.where(forward, data.head[arc], data.tail[arc]),
        np.asarray(data.origins, np.int64) * span + data.terminals,
    ]
    places, numbers = np.unique(np.concatenate(keys), return_inverse=True)
    tail, head, end = np.split(numbers, [len(arc), 2 * len(arc)])
    return _Supports(places // span, places % span, arc, abs(signed), tail, head, end)


def _whose(network: Network, supports: _Supports, place: int) -> str:
    return f"the flow from {arrays_of(network).labels.text(supports.origin[place])}"


def _check_entries(network: Network, supports: _Supports, signed: Exact, found: Findings) -> None:
    data, arc, tail = arrays_of(network), supports.arc, supports.tail

    def refuse(entries: Array, why: str) -> None:
        found.add_each(
            entries,
            lambda i: (
                f"{_whose(network, supports, tail[i])} is {exact_text(signed[i])} "
                f"on {network.arc_name(arc[i])}, {why}"
            ),
        )

    origin, node = supports.origin[tail], supports.node[tail]
    repeated = np.ones(len(arc), bool)
    repeated[np.unique(origin * len(data.tail) + arc, return_index=True)[1]] = False
    refuse(repeated, "which it lists twice")
    refuse(~signed.nonzero(), "and should then not list it")
    if not data.two_way:
        refuse((signed * -1).above(0), "which is one-way")
    refuse(data.closed[arc], "which is closed")
    refuse(data.closed_nodes[node] & (node != origin), "and so passes a closed node")


def _check_conserved(network: Network, supports: _Supports, partial: bool, found: Findings) -> None:
    data, amount, count = arrays_of(network), supports.amount, len(supports.node)
    left = amount.sum_by(supports.head, count) - amount.sum_by(supports.tail, count)
    short = Exact.of(data.demands).sum_by(supports.end, count) - left
    leaks = (short * -1).above(0) | (left * -1 if partial else short).above(0)
    found.add_each(
        leaks & (supports.node != supports.origin),
        lambda place: (
            f"{_whose(network, supports, place)} is not conserved at node "
            f"{data.labels.text(supports.node[place])}: it is {exact_text(abs(short[place]))} "
            f"{'short' if short[place] > 0 else 'over'}"
        ),
    )


def _layers(network: Network, supports: _Supports, found: Findings) -> list[Array]:
    """The entries in groups, each after all that lead to it (Kahn). Reports the cycles."""
    count, head = len(supports.node), supports.head
    by_tail = np.argsort(supports.tail, kind="stable")
    degree = np.bincount(supports.tail, minlength=count)
    stop = degree.cumsum()
    waiting = np.bincount(head, minlength=count)
    ready, layers = np.flatnonzero(waiting == 0), []
    while len(ready):
        shift = np.repeat(stop[ready] - degree[ready].cumsum(), degree[ready])
        layers.append(by_tail[np.arange(len(shift)) + shift])
        reached, times = np.unique(head[layers[-1]], return_counts=True)
        waiting[reached] -= times
        ready = reached[waiting[reached] == 0]
    stuck = np.flatnonzero(waiting)
    found.add_each(
        np.diff(supports.origin[stuck], prepend=-1) != 0,
        lambda i: f"{_whose(network, supports, stuck[i])} has a cycle",
    )
    return layers


def _split_demands(network: Network, supports: _Supports, layers: list[Array]) -> Carried:
    """The sum of the largest split demands of the origins whose split flow uses an arc or node.

    Flow is split on an arc that leads to a node at which two arcs merge, and the demands at or
    after such a node are the split ones.
    """
    data, tail, head = arrays_of(network), supports.tail, supports.head
    after = np.bincount(head, minlength=len(supports.node)) > 1
    before = after.copy()
    for layer in layers:
        after[head[layer[after[tail[layer]]]]] = True
    for layer in reversed(layers):
        before[tail[layer[before[head[layer]]]]] = True
    split = Exact.of(data.demands).where(after[supports.end])
    largest = split.max_by(supports.origin[supports.end], len(data.labels))
    uses = before[head]
    by_arc = largest.take(supports.origin[head[uses]]).sum_by(supports.arc[uses], len(data.tail))
    passes = np.zeros_like(before)
    passes[tail[uses]] = True
    passes &= supports.node != supports.origin
    by_node = largest.take(supports.origin[passes]).sum_by(supports.node[passes], len(data.labels))
    return Carried(by_arc, Exact.zeros(0), by_node)
