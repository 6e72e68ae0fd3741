"""`serve`: no overload, and the least value left out."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, simplest, total
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal, Stretch, Window
from unsplit._model.problem.terms import limits_of


class Serve(Goal):
    """Levels are in the units of `Problem.values`."""

    name = "serve"
    help = "no overload and the most value served, then least cost"
    criterion = "unserved"
    noun = "value left out"
    relaxed = "unserved"
    may_leave_out = True
    refuses = ("lower",)

    @classmethod
    def of(cls, problem: Problem, promise: Guarantee, load: Array, flow_cost: Number) -> Self:
        fits = Window(problem.lower, problem.capacity)
        return cls(problem, fits, fits, limits_of(problem))

    @classmethod
    def promise(cls, problem: Problem, most: Array) -> Guarantee:
        return Guarantee(0, capacity=Band(1, 0))

    def level(self, load: Array, amounts: Array) -> Number:
        count = self.problem.max_paths
        sent = amounts.reshape(-1, count).sum(axis=1)
        return count * total(self.problem.values.ints[::count][sent == 0])

    def window(self, level: Number) -> Window:
        return self.reference

    def round_up(self, bound: Number) -> Number:
        return max(-(-bound // self._step) * self._step, 0)

    def step_below(self, level: Number) -> Number:
        return self._step

    def stretch(self, level: Number, below: bool) -> Stretch:
        return Stretch(spare=level - self._step * below)

    def level_holding(self, level: Number, capacity: Array, loads: Array) -> Number:
        return self.round_up(math.floor(level) + 1)

    def misfit_follows(self, bound: Number) -> bool:
        return False

    @property
    def value_weight(self) -> Number:
        return Fraction(self.problem.scale, self.problem.values.scale)

    @cached_property
    def optional(self) -> Array:
        return ~self.problem.is_pinned

    def in_units(self, level: Number) -> Number:
        return simplest(Fraction(level) / self.problem.values.scale)

    def gap(self, level: Number, bound: Number) -> float:
        most = total(arrays_of(self.problem.network).worth.ints) * self.problem.max_paths - bound
        return float(Fraction(level - bound) / most) if most else 0.0

    @cached_property
    def _step(self) -> int:
        return int(np.gcd.reduce(self.problem.values.ints, initial=0)) * self.problem.max_paths or 1
