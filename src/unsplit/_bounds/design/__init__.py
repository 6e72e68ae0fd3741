"""The bound on the cost of a design: which relaxations are climbed, and whose turn it is."""

from __future__ import annotations

from functools import partial

from unsplit._bounds.design.blend import Blend, Tree, weights_to_try
from unsplit._bounds.design.duals import Potentials, Prices
from unsplit._bounds.design.lagrangian import Lagrangian, proof_of_sunk_cost
from unsplit._bounds.design.support import TooLarge
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Bounds, Proof, bound_of
from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.supervisor import checkpoint

_SLICE = 1_000_000
"""The work of one turn."""
_LARGEST = 10**100


class DesignBound:
    """Potentials where they are affordable; and prices where not, or where they see more."""

    level = 0

    def __init__(self, incumbent: Incumbent) -> None:
        self._run, problem = incumbent, incumbent.goal.problem
        tried = weights_to_try(problem, incumbent.best.load)
        first, *others = (Blend(problem, weights) for weights in tried)
        # Prices on the first blend give a bound soonest.
        self._waiting: list[tuple[Blend, type[Potentials | Prices]]] = [(first, Prices)]
        if Tree.applies(problem):
            self._waiting.append((Tree(problem, []), Potentials))
        if not (Tree.applies(problem) and Tree.is_all_of(problem)):
            self._waiting.append((first, Potentials))
        is_small = Potentials.fit_densely(problem)
        self._waiting += [(blend, Potentials if is_small else Prices) for blend in others]
        self._climbing: list[Lagrangian] = []
        self._guiding: Lagrangian | None = None

    @staticmethod
    def applies(problem: Problem) -> bool:
        """There is something to buy, and floats can hold the squares of its numbers."""
        costs = problem.row_cost
        has_cost = costs.stairs is not None or costs.sunk_cost > 0
        return has_cost and max(problem.total_amount, costs.dearest) < _LARGEST

    def is_open(self) -> bool:
        return bool(self._waiting or self._climbing)

    def step(self) -> int:
        """The first gives the convex envelope's bound. Returns the work done."""
        return self._begin_next() if self._waiting else self._climb()

    def _begin_next(self) -> int:
        blend, kind = self._waiting[0]
        if not len(blend.problem.demands):
            self._learn(proof_of_sunk_cost(blend))
            self._waiting = [other for other in self._waiting if other[0] is not blend]
            return 1
        try:
            dual = Lagrangian(blend, kind)
        except TooLarge:
            del self._waiting[0]
            return _SLICE
        self._learn(dual.proof())
        del self._waiting[0]  # only now, so that a step that is cut short can be begun again
        if dual.sees_all:
            self._climbing = [own for own in self._climbing if own.has_potentials]
        self._climbing.append(dual)
        self._guide_by(dual)
        return dual.work

    def _climb(self) -> int:
        dual = min(self._climbing, key=self._had)
        before = dual.work
        while dual.work < before + _SLICE and not dual.has_ended:
            checkpoint()
            dual.step(self._run.best.cost)
        if dual.is_worth_proving(bound_of(self._run.bounds.cost_proof_at(0))):
            self._learn(dual.proof())
        self._guide_by(dual)
        if dual.has_ended:
            self._climbing.remove(dual)
        if dual.has_ended and dual.has_potentials:  # prices that have not caught up never do
            self._climbing = [
                own for own in self._climbing if own.has_potentials or own.value >= dual.value
            ]
        return dual.work - before + 1

    def _guide_by(self, dual: Lagrangian) -> None:
        """Of those with potentials, the one that proves most knows the best arcs."""
        leads = self._guiding is None or dual.value >= self._guiding.value
        if dual.has_potentials and leads:
            self._guiding, self._run.guide = dual, dual.opened

    def _had(self, dual: Lagrangian) -> int:
        """Its work so far. Those that are behind count it four times, and so get fewer turns."""
        leads = dual.value >= max(other.value for other in self._climbing)
        return dual.work if leads else 4 * dual.work

    def _learn(self, proof: Proof) -> None:
        self._run.learn(partial(Bounds.with_cost_proof, level=0, proof=proof))
