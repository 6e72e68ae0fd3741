"""The checker's own exact arithmetic, so that a fault in the solver's cannot hide itself."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from unsplit._model.numbers import Array, Number, Rationals

_ROOM = 1 << 62


def _reach(ints: Array) -> int:
    return max(int(ints.max()), -int(ints.min()), 1) if len(ints) else 1


def _holding(ints: Array, reach: int) -> Array:
    """The integers in a type that holds `reach`, and the sum of two such."""
    return ints.astype(np.int64 if reach < _ROOM else object, copy=False)


def plain(number: Fraction) -> Number:
    return int(number) if number.denominator == 1 else number


@dataclass(frozen=True, eq=False)
class Exact:
    """The rational numbers `ints / denominator`."""

    ints: Array
    denominator: int = 1

    @classmethod
    def of(cls, column: Rationals) -> Exact:
        return cls(column.ints, column.scale)

    @classmethod
    def zeros(cls, count: int) -> Exact:
        return cls(np.zeros(count, np.int64))

    @classmethod
    def joined(cls, parts: Sequence[Exact]) -> Exact:
        """End to end."""
        if len(parts) == 1:
            return parts[0]
        common = math.lcm(*(part.denominator for part in parts))
        return cls(np.concatenate([part.compact_over(common) for part in parts]), common)

    def __len__(self) -> int:
        return len(self.ints)

    def __getitem__(self, index: int) -> Fraction:
        return Fraction(int(self.ints[index]), self.denominator)

    def __abs__(self) -> Exact:
        return Exact(np.abs(self.compact_over(self.denominator)), self.denominator)

    def __add__(self, other: Exact) -> Exact:
        common = math.lcm(self.denominator, other.denominator)
        return Exact(self.compact_over(common) + other.compact_over(common), common)

    def __sub__(self, other: Exact) -> Exact:
        common = math.lcm(self.denominator, other.denominator)
        return Exact(self.compact_over(common) - other.compact_over(common), common)

    def __mul__(self, factor: Number) -> Exact:
        return Exact(self._times(factor.numerator), self.denominator * factor.denominator)

    def take(self, which: Array | slice) -> Exact:
        return Exact(self.ints[which], self.denominator)

    def where(self, mask: Array) -> Exact:
        """These numbers, with 0 outside the mask."""
        return Exact(np.where(mask, self.ints, 0), self.denominator)

    def followed_by(self, other: Exact) -> Exact:
        return Exact.joined([self, other])

    def above(self, limit: Number) -> Array:
        return np.asarray(self.ints > math.floor(limit * self.denominator), bool)

    def nonzero(self) -> Array:
        return np.asarray(self.ints != 0, bool)

    def peak(self) -> Fraction:
        """The largest, or 0 if that is larger."""
        return Fraction(int(self.ints.max(initial=0)), self.denominator)

    def divisor(self) -> Fraction:
        """The greatest that they have in common."""
        return Fraction(math.gcd(*self.ints.tolist()), self.denominator)

    def summable(self) -> Array:
        """The numerators, in a type in which any of them add up safely."""
        return _holding(self.ints, _reach(self.ints) * max(len(self), 1))

    def sum(self) -> Fraction:
        return Fraction(int(self.summable().sum()), self.denominator)

    def sum_by(self, group: Array, count: int) -> Exact:
        ints = self.summable()
        sums = np.zeros(count, ints.dtype)
        np.add.at(sums, group, ints)
        return Exact(sums, self.denominator)

    def max_by(self, group: Array, count: int) -> Exact:
        """Each group's largest, or 0 if that is larger."""
        largest = np.zeros(count, self.ints.dtype)
        np.maximum.at(largest, group, self.ints)
        return Exact(largest, self.denominator)

    def sum_above_zero(self) -> Fraction:
        return self.take(self.above(0)).sum()

    def priced(self, price: Exact) -> Fraction:
        """The sum of each number times its price."""
        used = self.nonzero()
        reach = _reach(self.ints) * _reach(price.ints)
        products = _holding(self.ints[used], reach) * _holding(price.ints[used], reach)
        return Exact(products, self.denominator * price.denominator).sum()

    def over(self, denominator: int) -> Array:
        """The numerators over a multiple of the denominator, as Python integers."""
        return self.compact_over(denominator).astype(object)

    def compact_over(self, denominator: int) -> Array:
        """The same, as int64 if the sum of any two fits that."""
        return self._times(denominator // self.denominator)

    def _times(self, factor: int) -> Array:
        ints = _holding(self.ints, _reach(self.ints) * max(abs(factor), 1))
        return ints if factor == 1 else ints * factor


def largest_ratio(amounts: Exact, limits: Exact) -> Fraction:
    """The largest `amount / limit` where the limit is positive, by Dinkelbach's iteration."""
    positive = limits.above(0)
    amounts, limits = amounts.take(positive), limits.take(positive)
    best = Fraction(0)
    while (excess := amounts - limits * best).peak() > 0:
        row = int(excess.ints.argmax())
        best = amounts[row] / limits[row]
    return best
