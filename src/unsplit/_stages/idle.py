"""Paths for the demands that load nothing: those of size 0, and those that end at their start."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import Commodities
from unsplit._model.wording import listing
from unsplit._oracle import Oracle
from unsplit._runtime.clock import Clock
from unsplit._runtime.supervisor import OutOfTime
from unsplit._stages.fallback import Fallback
from unsplit._stages.plain import cheaper_first

_NAMED = 5


class Idle(NamedTuple):
    demands: Array
    routes: Paths
    backups: Paths
    notes: tuple[str, ...] = ()
    """They name the demands that lack a route or a backup."""


def idle_paths(problem: Problem, clock: Clock | None = None, kept: Paths | None = None) -> Idle:
    """They keep their rules, and are the cheapest if the clock allows.

    Such a demand needs no capacity, so one that has no path or no backup does not stop a solve.
    `kept` has, by demand, the routes that are to stay.
    """
    data = arrays_of(problem.network)
    idle = np.flatnonzero(np.bincount(problem.owner, minlength=len(data.terminals)) == 0)
    travels = np.flatnonzero(problem.node[problem.departure[idle]] != data.terminals[idle])
    nothing = Paths.empty(len(idle))
    if not len(travels):
        return Idle(idle, nothing, nothing)
    demands, rules, clock = idle[travels], problem.commodities, clock or Clock()
    if data.protect is not None:
        rules = replace(rules, protect=data.protect)
    if kept is not None:
        staying = np.flatnonzero(kept.lengths)
        pins = rules.pins.replaced(staying, kept.select(staying))
        rules = replace(rules, pins=pins, are_free=False)
    found = _search(problem, demands, rules, clock)
    paths = cheaper_first(problem, rules, demands, found.paths.packed())
    routes, backups = rules.legs(demands, paths)
    unpaired = np.flatnonzero((routes.lengths == 0) & (rules.protect[demands] > 0))
    if len(unpaired):
        alone = _search(problem, demands[unpaired], rules.without("protect"), clock)
        routes = routes.replaced(unpaired, alone.paths)
    has_route = routes.lengths > 0
    lacks_backup = has_route & (backups.lengths == 0) & (rules.protect[demands] > 0)
    lacks = {
        "no route, for want of an allowed path": ~has_route & ~found.is_open,
        "no route, as the search for an allowed path gave up": ~has_route & found.is_open,
        "no backup, for want of two allowed paths that are apart": lacks_backup & ~found.is_open,
        "no backup, as the search for one gave up": lacks_backup & found.is_open,
    }
    notes = tuple(_note(problem, demands[own], what) for what, own in lacks.items() if own.any())
    return Idle(idle, nothing.replaced(travels, routes), nothing.replaced(travels, backups), notes)


def agreeing_with(problem: Problem, idle: Idle, paths: Paths) -> Idle:
    """Those with no backup follow the pieces, which have these paths, if their rules allow."""
    own = np.flatnonzero((idle.routes.lengths > 0) & (idle.backups.lengths == 0))
    if not (problem.bundles and len(own)):
        return idle
    from unsplit._stages.agreeing import agreed_if_they_can

    routes = agreed_if_they_can(problem, idle.demands[own], idle.routes.select(own), paths)
    return idle._replace(routes=idle.routes.replaced(own, routes))


def _search(problem: Problem, demands: Array, rules: Commodities, clock: Clock) -> Fallback:
    found = Fallback(problem, demands, np.zeros(problem.row_count, bool), rules)
    is_pair, oracle = rules.protect[demands] > 0, Oracle(problem, demands, rules=rules)
    try:
        cheapest = clock.within(partial(oracle.cheapest, problem.row_cost.per_unit))
        found.take(cheapest.paths, cheapest.is_open)
    except OutOfTime:
        found.by_two_trees()
    found.by_own_trees(~is_pair)
    found.by_own_trees(is_pair, clock)
    found.persist(found.is_open, clock)
    return found


def _note(problem: Problem, demands: Array, what: str) -> str:
    names = [problem.network.demand_name(demand) for demand in demands[:_NAMED].tolist()]
    verb = "has" if len(demands) == 1 else "have"
    subject = f"{counted(len(demands), 'demand')} of size 0"
    return f"{subject} {verb} {what}: {listing(names, len(demands))}"
