"""The (piece, arc) pairs that the integer programme needs a column for."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from unsplit._bounds.prices import Pricing, Tariff
from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.numbers import Array, compact


def useful_pairs(
    pricing: Pricing, tariff: Tariff, most_cost: int | None, room: int, check: Callable[[], None]
) -> Array | None:
    """Every pair of any routing within the pricing's limits that costs at most `most_cost`.

    A piece's priced detour over an arc adds to the priced bound, so a long one rules the arc out.
    None if more than `room` pairs are left.
    """
    problem, limits, own = pricing.problem, pricing.limits, tariff.surcharges
    fares, spare = pricing.fares(tariff), None
    value = pricing.value(tariff, fares)
    if most_cost is not None and value is not None and limits.whole and tariff.unit:
        spare = math.floor(most_cost / tariff.unit - value)
    by_row, pairs = pricing.lengths(tariff), [np.zeros(0, np.int64)]
    trips = zip(problem.origins.tolist(), problem.terminals.tolist(), strict=True)
    for piece, (start, end) in enumerate(trips):
        check()
        length, demand, mine = by_row.copy(), int(problem.demands[piece]), own.piece == piece
        length[own.row[mine]] += own.amount[mine]
        fits = limits.high[problem.row] >= (demand if limits.whole else 1)
        arcs = np.flatnonzero(fits & (problem.tail != end) & (problem.head != start))
        tail, head, length = problem.tail[arcs], problem.head[arcs], length[problem.row[arcs]]
        there, reached = _distances(problem.node_count, tail, head, start, length)
        onward, reaching = _distances(problem.node_count, head, tail, end, length)
        useful = reached[tail] & reaching[head]
        if fares and spare is not None:
            detour = compact(there[tail] + onward[head]) + length - fares.distance[piece]
            useful &= detour <= spare // demand
        pairs.append(piece * len(problem.tail) + arcs[useful])
        room -= len(pairs[-1])
        if room < 0:
            return None
    return np.concatenate(pairs)


def _distances(
    node_count: int, tail: Array, head: Array, start: int, length: Array
) -> tuple[Array, Array]:
    """By node: its distance, and whether it is reached."""
    tree = shortest_tree(digraph(node_count, tail, head), start, compact(length))
    return tree.distance, (tree.parent >= 0) | (np.arange(node_count) == start)
