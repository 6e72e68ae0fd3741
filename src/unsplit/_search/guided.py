"""The few arcs to which a design's cooling may keep: the bound's, or those of good designs."""

from __future__ import annotations

from enum import Enum

import numpy as np

from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.numbers import Array, Rationals
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.terms import OPEN_SITES, Solution
from unsplit._oracle import Oracle, tied
from unsplit._search.parameters import DESIGN


class Turn(Enum):
    """Where a round's cooling starts, and the arcs that it may take."""

    AFRESH = "from the bound's own routes, on its arcs"
    FROM_THE_BEST = "from the best routes, on the bound's arcs and on theirs"
    EVERYWHERE = "from the best routes, on all arcs"


TURNS = (Turn.AFRESH, Turn.FROM_THE_BEST, Turn.AFRESH, Turn.FROM_THE_BEST, Turn.EVERYWHERE)


class Elite:
    """The rows that the best few coolings ended on. Each tends to have a part of the optimum."""

    def __init__(self) -> None:
        self._designs: dict[tuple[float, ...], Array] = {}
        self._has_news = False

    def add(self, rank: tuple[float, ...], is_used: Array) -> None:
        """`is_used` is by row. Designs of one rank are taken to be the same."""
        designs = {rank: is_used} | self._designs
        kept = sorted(designs)[: DESIGN.elite]
        self._has_news |= rank in kept and rank not in self._designs
        self._designs = {own: designs[own] for own in kept}

    def take_news(self) -> Array | None:
        """By row: whether any of them uses it. None if none has joined since this was asked."""
        if not self._has_news or len(self._designs) < 2:
            return None
        self._has_news = False
        return np.asarray(np.any(list(self._designs.values()), axis=0))


def narrowed(problem: Problem, chosen: Array) -> Array | None:
    """By arc: those that are chosen or free, and lie on some path. None if few are ruled out."""
    stairs = problem.row_cost.stairs
    assert stairs is not None
    is_free = (stairs.fixed == 0) & (stairs.installed > 0) & ~stairs.is_site
    usable: Array = chosen | is_free[problem.row]
    usable &= _is_reached(problem, usable, problem.origins, problem.tail, problem.head)
    usable &= _is_reached(problem, usable, problem.terminals, problem.head, problem.tail)
    return usable if usable.mean() <= DESIGN.most_guided else None


def routes_on(goal: Goal, usable: Array, opened: Array) -> Solution | None:
    """The cheapest on these arcs, where a row costs less the more it is `opened`.

    Of too many sites it takes the most open. None if that leaves one that needs a path
    with none that agrees.
    """
    problem, costs = goal.problem, goal.problem.row_cost
    discount = np.zeros(problem.row_count)
    np.maximum.at(discount, problem.row, DESIGN.discount * np.minimum(opened, 1))
    if (most := goal.limits.get(OPEN_SITES)) is not None and costs.stairs is not None:
        sites = np.flatnonzero(costs.stairs.is_site)
        least_open = sites[np.argsort(-discount[sites], kind="stable")[most:]]
        usable = usable & ~np.isin(problem.row, least_open)
    length = Rationals(costs.per_unit).floats() + costs.envelope.floats() * (1 - discount)
    length = tied(length / (length.max() or 1), np.zeros(problem.row_count, bool))
    every = np.ones((1, len(problem.commodities.origin)), bool)
    rules = problem.commodities.keeping_off(~usable[None], every)
    paths = Oracle(problem, problem.owner, rules=rules).cheapest(length).paths
    if problem.bundles:
        paths = paths.only(~problem.bundles.disagree(problem.owner, paths))
    return goal.on_paths(paths.packed()) if paths.lengths[~goal.optional].all() else None


def _is_reached(problem: Problem, usable: Array, roots: Array, tail: Array, head: Array) -> Array:
    """By arc: its tail can be reached from one of these nodes."""
    roots, hub = np.unique(roots), problem.node_count
    ends = np.append(tail[usable], np.full_like(roots, hub)), np.append(head[usable], roots)
    tree = shortest_tree(digraph(hub + 1, *ends), hub, np.ones(len(ends[0])))
    is_reached: Array = tree.parent[tail] >= 0
    return is_reached
