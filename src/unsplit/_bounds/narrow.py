"""Some path of a demand carries a piece of it, so the level must let a path be that wide."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from unsplit._bounds.limits import Limits, level_proof
from unsplit._graph.shortest import digraph, widest_tree
from unsplit._graph.widest import widest_between
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, magnitude, short_text, simplest, sized_for
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation


def level_proofs(
    goal: Goal, relaxed: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    problem, demands = goal.problem, goal.problem.demands
    if goal.may_leave_out or not len(demands):
        return
    if goal.measure == "deviation":  # the last arc alone costs no search, and says nearly as much
        into, is_end = np.zeros(problem.node_count, demands.dtype), problem.need > 0
        arcs = np.flatnonzero(is_end.take(problem.head))
        np.maximum.at(into, problem.head[arcs], goal.reference.high[problem.row[arcs]])
        widest = into[problem.terminals]
    elif goal.measure == "congestion":
        if (Limits(goal, least).high >= magnitude(demands)).all():
            return
        unlimited = magnitude(problem.true_capacity) + 1
        width = np.where(problem.limited, sized_for(problem.true_capacity, unlimited), unlimited)
        widest = _widest(problem, width, unlimited)
        ends = zip(demands.tolist(), widest.tolist(), strict=True)
        pieces = {pair: piece for piece, pair in enumerate(ends) if 0 < pair[1] < unlimited}
        if pair := max(pieces, key=lambda pair: Fraction(*pair), default=None):
            yield _proof(goal, simplest(Fraction(*pair)), pieces[pair])
        return
    else:
        widest = _widest(problem, problem.capacity, magnitude(demands))
    piece = int((demands - widest).argmax())
    if demands[piece] > widest[piece]:
        yield _proof(goal, int(demands[piece] - widest[piece]), piece)


def explanation(problem: Problem, demand: int) -> str:
    """Why this demand of the network's does not fit."""
    data, piece = arrays_of(problem.network), int(np.searchsorted(problem.owner, demand))
    graph, width = (
        digraph(problem.node_count, problem.tail, problem.head),
        problem.capacity[problem.row],
    )
    end, size = problem.terminals[piece], int(problem.demands[piece])
    widest, last = widest_tree(graph, int(problem.origins[piece]), width, size)
    arc = last[end]
    while width[arc] != widest[end]:
        arc = last[problem.tail[arc]]
    place = f"at terminal {data.labels.text(end)}"
    if data.origins is not None:
        place = f"from {data.labels.text(data.origins[demand])} to {data.labels.text(end)}"
    subject = f"the demand of {short_text(data.demands.at(demand))} {place}"
    if problem.max_paths > 1:
        share = short_text(problem.amount(size))
        subject += f" puts at least {share} on one of its {problem.max_paths} paths, which"
    capacity = short_text(problem.amount(width[arc]))
    return (
        f"no routing can fit: {subject} is wider than its widest path, whose bottleneck is "
        f"{problem.row_name(problem.row[arc])} with capacity {capacity}"
    )


def _proof(goal: Goal, bound: Number, piece: int) -> Proof:
    return level_proof(goal, bound, "narrow", demand=int(goal.problem.owner[piece]))


def _widest(problem: Problem, width: Array, most: int) -> Array:
    """By piece: the width of its widest path, up to `most`, which it also is if there is none."""
    if not (width < most).any():
        return np.full(len(problem.demands), most, width.dtype)
    ends, trips = (problem.tail, problem.head), (problem.origins, problem.terminals)
    widest = widest_between(problem.node_count, ends, width[problem.row], trips, most)
    widest[widest < 0] = most
    return widest
