"""Bounds where backups are shared. Routes that reach a level reach it in each state alone.

In the normal state only the routes count. In a failure, the demands that are protected against it
are still carried on what is left, and a bound lets them take any paths there.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from unsplit._bounds.first import level_kinds, with_level_proof
from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.numbers import Array, Number, Rationals, scaled, simplest
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.loads import SharedLoads
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.problem.sharing import Outages, without_backups
from unsplit._model.problem.terms import Solution
from unsplit._oracle import Oracle, tied
from unsplit._relax.origins.optimum import optimal_flow
from unsplit._relax.origins.pairs import Budget, closed_rows, open_rules, path_problem
from unsplit._relax.origins.pool import whole_pairs
from unsplit._relax.origins.relaxation import level_prices
from unsplit._runtime.clock import Clock

_SHARE_OF_TIME = 0.2
"""The most for one failure's flow."""
_TREES = 100
"""About so many for each origin are the work of one."""


class FailureBound:
    """Tries the failures one at a time, and first that which the best routing takes worst."""

    def __init__(self, run: Incumbent, clock: Clock) -> None:
        problem = run.goal.problem
        assert isinstance(problem.loads, SharedLoads)
        self._run, self._goal, self._loads, self._clock = run, run.goal, problem.loads, clock
        self._outages = Outages.of(arrays_of(problem.network))
        self._is_waiting = np.ones(problem.loads.failures.count, bool)

    def is_open(self) -> bool:
        return bool(self._is_waiting.any())

    def step(self) -> int:
        """Returns the work done."""
        run, problem = self._run, self._goal.problem
        best, least = run.best, run.bounds.level
        if (failure := self._worst_waiting(best, least)) >= 0:
            for proof in self._proofs(failure, least, best.level):
                run.learn(partial(with_level_proof, run.goal, proof))
            self._is_waiting[failure] = False
        return _TREES * len(problem.tail) * problem.commodity_count

    def _worst_waiting(self, best: Solution, least: Number) -> int:
        """Or −1. A failure that this routing takes within the bound cannot raise it."""
        goal, loads = self._goal, self._loads
        parts = loads.parts(best.paths, best.amounts).reshape(-1, loads.part_count)[:, 1:]
        if not goal.may_leave_out:
            self._is_waiting &= (
                parts > goal.window(0 if goal.sums_rows else least).high[:, None]
            ).any(axis=0)
        scale = goal.problem.total_demand
        load = Rationals(parts.ravel(), scale).floats().reshape(parts.shape)
        room = Rationals(goal.problem.capacity, scale).floats()[:, None] + 1e-12
        strain = (np.minimum(load / room, 1e6) ** 8).sum(axis=0)
        return int(np.where(self._is_waiting, strain, -1).argmax()) if self.is_open() else -1

    def _proofs(self, failure: int, least: Number, most: Number) -> Iterator[Proof]:
        problem = self._in_failure(failure)
        if not len(problem.demands):
            return
        goal = self._goal.on(problem)
        ours = Fraction(goal.in_units(1)) / self._goal.in_units(1)
        relaxed, group = self._prices(goal), int(self._loads.failures.group[failure])
        for kind in level_kinds(self._run):
            for proof in kind(goal, relaxed, simplest(least / ours), simplest(most / ours)):
                least = max(least, bound := simplest(proof.bound * ours))
                yield Proof(bound, {**proof.entry, "failure": group})

    def _in_failure(self, failure: int) -> Problem:
        """Its demands have the sizes that they count for, and no rules but `avoid` and hops."""
        whole, data = self._goal.problem, arrays_of(self._goal.problem.network)
        is_carried, factor = self._outages.covers(failure), self._loads.factor
        sizes = partial(_carried, is_carried, factor)
        no_limit = np.zeros_like(data.supply_limited)
        data = replace(data, values=data.worth).resized(
            lambda own: own.sizes._replace(demands=sizes(own.demands), supply_limited=no_limit)
        )
        closed = data.closed | self._outages.cuts(failure)
        data = replace(without_backups(data), closed=closed, pinned=None, max_delay=None)
        network = with_arrays(whole.network, data)
        return Problem.of(network, scale=whole.scale, buying=whole.resources.buying)

    def _prices(self, goal: Goal) -> Relaxation:
        """Of the flow with the least level. The flow itself is of no use here."""
        problem = goal.problem
        kind = "congestion" if goal.relaxed == "capacity" else goal.relaxed
        length = tied(np.ones(problem.row_count), closed_rows(problem, kind))
        paths = (
            Oracle(problem, problem.owner, rules=open_rules(problem, kind)).cheapest(length).paths
        )
        model = path_problem(problem, kind, paths.lengths > 0)
        budget = Budget(self._clock, self._clock.limit).share(_SHARE_OF_TIME)
        flow = optimal_flow(model, whole_pairs(model, paths), budget, level_only=True)
        no_price = Rationals(np.zeros(len(problem.capacity), np.int64))
        level_price = level_prices(model, flow.level_price, budget)
        return Relaxation(problem, 0 * problem.cost, no_price, 0, level_price=level_price)


def _carried(is_carried: Array, factor: Number, sizes: Rationals) -> Rationals:
    return scaled(Rationals(np.where(is_carried, sizes.ints, 0), sizes.scale), factor)
