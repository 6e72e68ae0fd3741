"""Each pair's shortest path, from one Dijkstra an origin."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import Graph, Pairs, PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._relax.origins.trees import (
    Tree,
    by_halves,
    grow_tree,
    new_tree,
    origins_a_call,
    pricing_steps,
    slot_lengths,
)
from unsplit._runtime.jit import kernel


class Priced(NamedTuple):
    distance: Array
    """By pair; infinite where no path leads."""
    found: Pool
    """The shortest paths that beat what was asked, with no flow."""


class _Output(NamedTuple):
    distance: Array
    lengths: Array
    """By pair: how many arcs were written."""
    arcs: Array
    cursor: Array
    """The next pair, and the arcs written so far."""


def shortest_paths(model: PathProblem, length: Array, to_beat: Array) -> Priced:
    """`length` is by row, and `to_beat` by pair."""
    distance, lengths = np.empty(len(to_beat)), np.zeros(len(to_beat), np.int64)
    work = partial(_price_origins, model, slot_lengths(model, length), to_beat, distance, lengths)
    pages = by_halves(model, work)
    found = np.flatnonzero(lengths).astype(np.int32)
    paths = Paths.from_lengths(np.concatenate([np.zeros(0, np.int32), *pages]), lengths[found])
    return Priced(distance, Pool(paths, found, np.zeros(len(found))))


def _price_origins(
    model: PathProblem,
    length: Array,
    to_beat: Array,
    distance: Array,
    lengths: Array,
    first: int,
    last: int,
) -> list[Array]:
    """The arcs of the paths found, in pages."""
    graph, pairs, tree = model.graph, model.pairs, new_tree(model)
    page = np.empty(2 * len(tree.slot) + min(64 * len(to_beat), 1 << 21), np.int32)
    output = _Output(distance, lengths, page, np.array([pairs.first[first], 0]))
    price, pages = _price.sized(20 * pricing_steps(model)), []
    while first < last:
        until = min(first + origins_a_call(model), last)
        first = int(price(graph, pairs, length, to_beat, (first, until), tree, output))
        pages.append(page[: output.cursor[1]].copy())
        output.cursor[1] = 0
    return pages


@kernel
def _price(
    graph: Graph,
    pairs: Pairs,
    length: Array,
    to_beat: Array,
    origins: tuple[int, int],
    tree: Tree,
    output: _Output,
) -> int:
    """Returns the first origin that is not done, as the page may fill."""
    for origin in range(origins[0], origins[1]):
        source, last, missing = graph.number[pairs.origins[origin]], pairs.first[origin + 1], 0
        for node in range(len(tree.wanted)):
            tree.wanted[node] = False
        for terminal in pairs.terminals[output.cursor[0] : last]:
            missing += not tree.wanted[graph.number[terminal]]
            tree.wanted[graph.number[terminal]] = True
        grow_tree(graph, length, source, missing, tree)
        for pair in range(output.cursor[0], last):
            node, used = graph.number[pairs.terminals[pair]], output.cursor[1]
            output.distance[pair] = tree.distance[node]
            if tree.distance[node] < to_beat[pair]:
                if used + len(tree.slot) > len(output.arcs):
                    return origin
                stop = used
                while node != source:
                    output.arcs[stop] = graph.arc[tree.slot[node]]
                    node, stop = graph.tail[tree.slot[node]], stop + 1
                for step in range((stop - used) // 2):
                    one, other = used + step, stop - 1 - step
                    output.arcs[one], output.arcs[other] = output.arcs[other], output.arcs[one]
                output.lengths[pair], output.cursor[1] = stop - used, stop
            output.cursor[0] = pair + 1
    return origins[1]
