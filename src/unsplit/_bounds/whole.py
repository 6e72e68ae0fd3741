"""Bounds on the level from one demand or one row, as demands are routed whole.

Some path of a demand carries a piece of it, so the level must let a path be that wide. And loads
are multiples of the demands' common divisor, so one may have to miss its lower bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from unsplit._bounds.limits import Limits, level_proof
from unsplit._graph.shortest import digraph, widest_tree
from unsplit._model.network import arrays_of
from unsplit._model.network.bundles import stands_for_others
from unsplit._model.network.labels import label_text
from unsplit._model.numbers import Array, Number, magnitude, short_text, simplest, sized_for
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation
from unsplit._oracle import widest


def by_width(goal: Goal, _: Relaxation | None, least: Number, most: Number) -> Iterator[Proof]:
    problem = goal.problem
    yield from _wider_than(goal, _widest(problem, problem.capacity, magnitude(problem.demands)))


def by_last_arc(goal: Goal, _: Relaxation | None, least: Number, most: Number) -> Iterator[Proof]:
    """This costs no search, and of a flow says nearly as much."""
    problem = goal.problem
    into = np.zeros(problem.node_count, problem.demands.dtype)
    arcs = np.flatnonzero((problem.need > 0).take(problem.head))
    np.maximum.at(into, problem.head[arcs], goal.reference.high[problem.row[arcs]])
    yield from _wider_than(goal, into[problem.terminals])


def by_ratio(goal: Goal, _: Relaxation | None, least: Number, most: Number) -> Iterator[Proof]:
    problem, demands = goal.problem, goal.problem.demands
    if (Limits(goal, least).high >= magnitude(demands)).all():
        return
    unlimited = magnitude(problem.true_capacity) + 1
    width = np.where(problem.limited, sized_for(problem.true_capacity, unlimited), unlimited)
    ends = zip(demands.tolist(), _widest(problem, width, unlimited).tolist(), strict=True)
    pieces = {pair: piece for piece, pair in enumerate(ends) if 0 < pair[1] < unlimited}
    if pair := max(pieces, key=lambda pair: Fraction(*pair), default=None):
        yield _proof(goal, simplest(Fraction(*pair)), pieces[pair])


def _wider_than(goal: Goal, widths: Array) -> Iterator[Proof]:
    if (excess := goal.problem.demands - widths).max(initial=0) > 0:
        yield _proof(goal, int(excess.max()), int(excess.argmax()))


def explanation(problem: Problem, demand: int, measure: int | None) -> str:
    """Why this demand of the network's does not fit, in this measure if there are several."""
    within = ""
    noun = "capacity" if problem.given.max_use == 1 else "usable capacity"
    if measure is not None:
        within = f" in {label_text(problem.network.measures[measure])}"
        problem = problem.in_measure(measure)
    data, piece = arrays_of(problem.network), int(np.searchsorted(problem.owner, demand))
    graph, width = (
        digraph(problem.node_count, problem.tail, problem.head),
        problem.capacity[problem.row],
    )
    end, size = problem.terminals[piece], int(problem.demands[piece])
    widths, last = widest_tree(graph, int(problem.origins[piece]), width, size)
    arc = last[end]
    while width[arc] != widths[end]:
        arc = last[problem.tail[arc]]
    place = f"at terminal {data.labels.text(end)}"
    if data.origins is not None:
        place = f"from {data.labels.text(data.origins[demand])} to {data.labels.text(end)}"
    subject = f"the demand of {short_text(data.demands.at(demand))} {place}"
    if stands_for_others(data, demand):
        subject = f"the total of {short_text(data.demands.at(demand))} that is together {place}"
    if problem.max_paths > 1:
        share = short_text(problem.amount(size))
        subject += f" puts at least {share} on one of its {problem.max_paths} paths, which"
    capacity = short_text(problem.amount(width[arc]))
    return (
        f"no routing can fit{within}: {subject} is wider than its widest path, whose bottleneck is "
        f"{problem.row_name(problem.row[arc])} with {noun} {capacity}"
    )


def _proof(goal: Goal, bound: Number, piece: int) -> Proof:
    return level_proof(goal, bound, "narrow", demand=int(goal.problem.owner[piece]))


def _widest(problem: Problem, width: Array, most: int) -> Array:
    """By piece: the width of its widest path, up to `most`, which it also is if there is none."""
    if not (width < most).any():
        return np.full(len(problem.demands), most, width.dtype)
    widths = widest(problem, width, most)
    widths[widths < 0] = most
    return widths


def floor_by_ratio(
    goal: Goal, _: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    problem, (low, high) = goal.problem, goal.reference
    rows = [] if goal.lacks_floor else np.flatnonzero((low > 0) & problem.limited).tolist()
    needs = {
        Fraction(int(low[row] + -low[row] % problem.grain), int(high[row])): row for row in rows
    }
    if needs:
        yield level_proof(goal, simplest(max(needs)), "grain", row=needs[max(needs)])


def floor_missed(goal: Goal, _: Relaxation | None, least: Number, most: Number) -> Iterator[Proof]:
    problem, (low, high) = goal.problem, goal.reference
    if not low.any():
        return
    if not len(problem.demands):
        miss = low
    elif problem.grain > 1:
        miss = np.minimum(low % problem.grain, low + -low % problem.grain - high)
    else:
        return
    if miss.max() > 0:
        yield level_proof(goal, int(miss.max()), "grain", row=int(miss.argmax()))
