"""The (piece, arc) pairs that the integer programme needs a column for."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from unsplit._bounds.distances import FAR
from unsplit._bounds.prices import Priced, Pricing
from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.numbers import Array


def useful_pairs(
    pricing: Pricing, priced: Priced, most_cost: int | None, room: int, check: Callable[[], None]
) -> Array | None:
    """Every pair of any routing within the pricing's window that costs at most `most_cost`.

    A piece's priced detour over an arc adds to the priced bound, so a long one rules the arc out.
    None if more than `room` pairs are left.
    """
    problem = pricing.problem
    surcharges = dict(zip(pricing.large.tolist(), priced.surcharge, strict=True))
    spare = None if most_cost is None else Fraction(most_cost - priced.bound + 1) / pricing.unit
    pairs = []
    for piece, (end, demand) in enumerate(zip(problem.terminals, problem.demands, strict=True)):
        check()
        length = pricing.cost + (priced.price + surcharges.get(piece, 0))[problem.row]
        whole = problem.max_paths == 1
        fits = pricing.high[problem.row] >= (demand if whole else 1)
        arcs = np.flatnonzero(fits & (problem.tail != end) & (problem.head != problem.source))
        tail, head = problem.tail[arcs], problem.head[arcs]
        there = _distances(problem.node_count, tail, head, problem.source, length[arcs])
        onward = _distances(problem.node_count, head, tail, end, length[arcs])
        over = there[tail] + length[arcs] + onward[head]
        longest = FAR - 1
        if whole and spare is not None:
            longest = min(longest, int(priced.distance[piece]) + spare // int(demand))
        pairs.append(piece * len(problem.tail) + arcs[over <= longest])
        room -= len(pairs[-1])
        if room < 0:
            return None
    return np.concatenate(pairs)


def _distances(node_count: int, tail: Array, head: Array, start: int, length: Array) -> Array:
    tree = shortest_tree(digraph(node_count, tail, head), int(start), length)
    distance = np.where(tree.parent >= 0, tree.distance, FAR).astype(np.int64)
    distance[start] = 0
    return distance
