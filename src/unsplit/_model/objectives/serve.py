"""`serve`: no overload, and the least value left out."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, simplest, total
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Window


class Serve(Goal):
    """Levels are in the units of `Problem.values`."""

    name = "serve"
    help = "no overload and the most value served, then least cost"
    measure = "unserved"
    noun = "value left out"
    relaxed = "unserved"
    may_leave_out = True
    refuses = ("lower", "max_paths")

    @classmethod
    def of(cls, problem: Problem, promise: Guarantee, load: Array, flow_cost: Number) -> Self:
        fits = Window(problem.lower, problem.capacity)
        return cls(problem, fits, fits)

    @classmethod
    def promise(cls, problem: Problem, most: Array) -> Guarantee:
        return Guarantee(0, capacity=Band(1, 0))

    def level(self, load: Array, amounts: Array) -> Number:
        return total(self.problem.values.ints[amounts == 0])

    def window(self, level: Number) -> Window:
        return self.reference

    def round_up(self, bound: Number) -> Number:
        return max(-(-bound // self._step) * self._step, 0)

    def step_below(self, level: Number) -> Number:
        return self._step

    def in_units(self, level: Number) -> Number:
        return simplest(Fraction(level) / self.problem.values.scale)

    def gap(self, level: Number, bound: Number) -> float:
        most = total(arrays_of(self.problem.network).worth.ints) - bound
        return float(Fraction(level - bound) / most) if most else 0.0

    @cached_property
    def _step(self) -> int:
        return int(np.gcd.reduce(self.problem.values.ints, initial=0)) or 1
