"""A demand that is wider than its widest path proves that no routing fits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.shortest import digraph, widest_tree
from unsplit._model.network import arrays_of
from unsplit._model.numbers import magnitude, short_text
from unsplit._model.problem import Problem


class Bottleneck(NamedTuple):
    piece: int
    row: int
    """The narrowest row on the piece's widest path."""
    excess: int
    """Every routing overloads some row by at least this."""
    message: str


def too_wide(problem: Problem) -> Bottleneck | None:
    """The piece that most exceeds its widest path, if any does. Those with no path are passed."""
    largest, width = magnitude(problem.demands), problem.capacity[problem.row]
    if not (width < largest).any():
        return None
    graph = digraph(problem.node_count, problem.tail, problem.head)
    widest, last = widest_tree(graph, problem.source, width, largest)
    excess = np.where(last[problem.terminals] >= 0, problem.demands - widest[problem.terminals], 0)
    piece = int(excess.argmax())
    if excess[piece] <= 0:
        return None
    arc = last[problem.terminals[piece]]
    while width[arc] != widest[problem.terminals[piece]]:
        arc = last[problem.tail[arc]]
    row = int(problem.row[arc])
    return Bottleneck(piece, row, int(excess[piece]), _message(problem, piece, row))


def _message(problem: Problem, piece: int, row: int) -> str:
    data, owner = arrays_of(problem.network), int(problem.owner[piece])
    terminal = data.labels.text(problem.terminals[piece])
    demand = f"the demand of {short_text(data.demands.at(owner))} at terminal {terminal}"
    if problem.max_paths > 1:
        share = short_text(problem.amount(problem.demands[piece]))
        demand += f" puts at least {share} on one of its {problem.max_paths} paths, which"
    width = short_text(problem.amount(problem.capacity[row]))
    return (
        f"no routing can fit: {demand} is wider than its widest path, "
        f"whose bottleneck is {problem.row_name(row)} with capacity {width}"
    )
