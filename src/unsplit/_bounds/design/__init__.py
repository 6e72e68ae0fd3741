"""The bounds on a design: which relaxations are climbed, whose turn it is, and what they prove."""

from __future__ import annotations

from functools import partial

from unsplit._bounds.design.blend import Blend, Tree, weights_to_try
from unsplit._bounds.design.duals import Potentials, Prices
from unsplit._bounds.design.lagrangian import Lagrangian, proof_of_sunk_cost
from unsplit._bounds.design.support import TooLarge
from unsplit._bounds.limits import level_proof
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Number, exact_text, magnitude
from unsplit._model.objectives.design import only_purchases
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import Bounds, Proof, bound_of
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.terms import PURCHASES
from unsplit._runtime.supervisor import checkpoint

_SLICE = 1_000_000
"""The work of one turn."""
_LARGEST = 10**100
_APPROACH = 8


class DesignBound:
    """On the cost: by potentials where they are affordable, and by prices where not or as well."""

    def __init__(self, incumbent: Incumbent, problem: Problem) -> None:
        self._run = incumbent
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
        costs, dearest = problem.row_cost, magnitude(problem.penalties)
        has_cost = costs.stairs is not None or costs.sunk_cost > 0
        largest = max(problem.total_amount, costs.dearest, dearest, magnitude(problem.values.ints))
        return has_cost and largest < _LARGEST

    @property
    def level(self) -> Number:
        """Its proofs hold up to this."""
        return self._spare or 0

    def is_open(self) -> bool:
        return bool(self._waiting or self._climbing)

    def step(self) -> int:
        """The first gives the convex envelope's bound. Returns the work done."""
        return self._begin_next() if self._waiting else self._climb()

    @property
    def _spare(self) -> Number | None:
        return self._run.best.level if self._run.goal.may_leave_out else None

    @property
    def _ceiling(self) -> int:
        """No relaxation's value is above this."""
        return self._run.best.cost

    @property
    def _guides(self) -> bool:
        return self._spare is None or self._run.level_is_least

    def _begin_next(self) -> int:
        blend, kind = self._waiting[0]
        if not len(blend.problem.demands):
            self._learn(proof_of_sunk_cost(blend), self.level)
            self._waiting = [other for other in self._waiting if other[0] is not blend]
            return 1
        try:
            dual = Lagrangian(blend, kind, self._spare)
        except TooLarge:
            del self._waiting[0]
            return _SLICE
        self._prove(dual)
        del self._waiting[0]  # only now, so that a step that is cut short can be begun again
        if dual.sees_all:
            self._climbing = [own for own in self._climbing if own.has_potentials]
        self._climbing.append(dual)
        self._guide_by(dual)
        return dual.work

    def _climb(self) -> int:
        for own in self._climbing:
            own.spare(self._spare)
        dual = min(self._climbing, key=self._had)
        before = dual.work
        while dual.work < before + _SLICE and not dual.has_ended:
            checkpoint()
            dual.step(self._ceiling)
        if dual.is_worth_proving(self._proved):
            self._prove(dual)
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
        if dual.has_potentials and leads and self._guides:
            self._guiding, self._run.guide = dual, dual.opened

    def _had(self, dual: Lagrangian) -> int:
        """Its work so far. Those that are behind count it four times, and so get fewer turns."""
        leads = dual.value >= max(other.value for other in self._climbing)
        return dual.work if leads else 4 * dual.work

    @property
    def _proved(self) -> Number:
        return bound_of(self._run.bounds.cost_proof_at(self.level))

    def _prove(self, dual: Lagrangian) -> None:
        self._learn(dual.proof(), dual.spared or 0)

    def _learn(self, proof: Proof, level: Number) -> None:
        entry = {**proof.entry, "level": exact_text(self._run.goal.in_units(level))}
        self._run.learn(
            partial(Bounds.with_cost_proof, level=level, proof=proof._replace(entry=entry))
        )


class BudgetBound(DesignBound):
    """On the value left out: with less, the purchases alone would cost more than the budget."""

    def __init__(self, incumbent: Incumbent, problem: Problem) -> None:
        super().__init__(incumbent, problem.changed(only_purchases(arrays_of(problem.network))))
        self._budget = incumbent.goal.limits[PURCHASES]

    @property
    def _spare(self) -> Number:
        """A little above what is proved: multipliers that suit the plan's own level prove less."""
        proved = bound_of(self._run.bounds.level_proof)
        return proved + (self._run.best.level - proved) // _APPROACH

    @property
    def _ceiling(self) -> int:
        return self._budget

    @property
    def _guides(self) -> bool:
        return True

    @property
    def _proved(self) -> Number:
        return 0

    def _prove(self, dual: Lagrangian) -> None:
        goal, (least, fields) = self._run.goal, dual.least_left_out(self._budget)
        proof = level_proof(goal, goal.round_up(least), **fields)
        self._run.learn(partial(Bounds.with_level_proof, proof=proof))

    def _learn(self, proof: Proof, level: Number) -> None:
        """With no demands there is no value to leave out."""
