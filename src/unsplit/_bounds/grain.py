"""Loads are multiples of the demands' common divisor, so one may have to miss its mark."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from unsplit._bounds.limits import level_proof
from unsplit._model.numbers import Number, simplest
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation


def level_proofs(
    goal: Goal, relaxed: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    problem, (low, high) = goal.problem, goal.reference
    if goal.measure == "congestion" and low.any() and (low == problem.lower).all():
        rows = np.flatnonzero((low > 0) & problem.limited).tolist()
        needs = {
            Fraction(int(low[row] + -low[row] % problem.grain), int(high[row])): row for row in rows
        }
        if needs:
            yield level_proof(goal, simplest(max(needs)), "grain", row=needs[max(needs)])
    if goal.measure not in ("overload", "deviation") or not low.any():
        return
    if not len(problem.demands):
        miss = low
    elif problem.grain > 1:
        miss = np.minimum(low % problem.grain, low + -low % problem.grain - high)
    else:
        return
    if miss.max() > 0:
        yield level_proof(goal, int(miss.max()), "grain", row=int(miss.argmax()))
