"""The demands' side of a design's relaxation: each pays for its path, or is left out for less."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.numbers import Array, Number, Rationals, times
from unsplit._model.problem import Problem


class Choice(NamedTuple):
    saved: Any
    left_out: Array
    """By demand, as a share."""


class Leaving:
    """Under a budget any demand but a pin may be left out, up to the value `spare`.

    Otherwise one with a penalty may be, and `spare` is None.
    """

    def __init__(self, problem: Problem, finer: int, spare: Number | None) -> None:
        own = slice(None, None, problem.max_paths)
        self.optional = (~problem.is_pinned & (problem.has_penalty | (spare is not None)))[own]
        self.spare, self._value = spare, problem.values.ints[own]
        self._penalty = times(problem.penalties[own], finer)
        self._rough = Rationals(self._penalty).floats(), Rationals(self._value).floats()

    def rough(self, offered: Array) -> Choice:
        """`offered` is by demand: what it pays, and the credits that it earns if it is left out."""
        penalty, value = self._rough
        saving = np.where(self.optional, np.maximum(offered - penalty, 0), 0)
        left_out = (saving > 0).astype(float)
        if self.spare is not None:
            order = np.flatnonzero((saving > 0) & (value > 0))  # one of no value takes no room
            order = order[np.argsort(-saving[order] / value[order], kind="stable")]
            room = float(self.spare) - (np.cumsum(value[order]) - value[order])
            left_out[order] = np.clip(room / value[order], 0, 1)
        return Choice(float((saving * left_out).sum()), left_out)

    def saved(self, offered: Array) -> Number:
        """The same in integers. The last that the value allows is left out in part."""
        savings = self._savings(offered)
        if self.spare is None:
            return sum(saving for saving, _ in savings)
        saved, room = Fraction(0), Fraction(self.spare)
        for saving, value in savings:
            share = min(room / value, Fraction(1)) if value else Fraction(1)
            saved, room = saved + share * saving, room - share * value
        return saved

    def least_value(self, offered: Array, excess: Number) -> Fraction:
        """That must be left out, to save this much."""
        left_out = Fraction(0)
        for saving, value in self._savings(offered):
            share = min(Fraction(max(excess, 0), saving), Fraction(1))
            left_out, excess = left_out + share * value, excess - saving
        return left_out

    def _savings(self, offered: Array) -> list[tuple[int, int]]:
        """What each saves and is worth; those that save most for their value first."""
        saving = offered.astype(object) - self._penalty
        saves = self.optional & np.asarray(saving > 0, bool)
        pairs = list(zip(saving[saves].tolist(), self._value[saves].tolist(), strict=True))
        return (
            pairs if self.spare is None else sorted(pairs, key=lambda own: Fraction(own[1], own[0]))
        )
