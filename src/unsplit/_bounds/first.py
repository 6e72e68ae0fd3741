"""The bounds that come at once, before any search."""

from __future__ import annotations

from functools import partial

from unsplit._bounds import fractional, grain, narrow, packing
from unsplit._bounds.limits import Limits
from unsplit._model.objectives.fit import Fit
from unsplit._model.problem.bounds import Bounds, Proof
from unsplit._model.problem.goal import Goal, Solution, Window
from unsplit._model.problem.relaxation import Relaxation
from unsplit._runtime.clock import side_by_side

_LEVEL_BOUNDS = (
    fractional.level_proofs,
    narrow.level_proofs,
    grain.level_proofs,
    packing.level_proofs,
)
"""Each takes the goal, the relaxation if there is one, the bound so far, and a level reached."""


def first_bounds(goal: Goal, relaxed: Relaxation | None, start: Solution) -> Bounds:
    bounds, problem = Bounds(), goal.problem
    for level_proofs in _LEVEL_BOUNDS:
        if bounds.level < start.level:
            for proof in level_proofs(goal, relaxed, bounds.level, start.level):
                bounds = with_level_proof(goal, bounds, proof)
    if relaxed is None:
        return bounds
    if goal.measure == "congestion" and not len(problem.demands):
        fit = Fit(problem, Window(problem.lower, problem.capacity), goal.allowed)
        for proof in grain.level_proofs(fit, None, 0, 0):
            bounds = bounds.with_misfit_proof(proof)
    if start.cost:
        hoped_for = [0] * (goal.aims_at_zero and not bounds.cannot_fit)
        levels = list(dict.fromkeys([start.level, *hoped_for]))
        proving = [partial(fractional.cost_proof, Limits(goal, at), relaxed) for at in levels]
        for level, cost in zip(levels, side_by_side(proving), strict=True):
            if cost:
                bounds = bounds.with_cost_proof(level, cost)
    return bounds


def with_level_proof(goal: Goal, bounds: Bounds, proof: Proof) -> Bounds:
    """With what follows for routings that fit, unless the proof is only about those in a budget."""
    entry, excludes_all = proof.entry, goal.name is not None and not goal.may_leave_out
    bounds = bounds.with_level_proof(proof)
    if not excludes_all or "unit" in entry or proof.bound <= goal.level_that_fits():
        return bounds
    if entry["kind"] == "narrow":
        bounds = bounds.with_note(narrow.explanation(goal.problem, entry["demand"]))
    return bounds.with_misfit_proof(proof) if bounds.level_proof is proof else bounds
