"""Selection that keeps the cost, or is unbiased: every prefix stays within D.

Shares are written with K bits, and K passes each clear the lowest. A pass pairs a set's odd shares
and raises one of each pair; raising the others instead is just as balanced, which leaves one free
choice a pass: the cheaper, or a fair coin's.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.numbers import Array, dot, magnitude, sized_for
from unsplit._rounding.selection.greedy import Line
from unsplit._runtime.jit import kernel

_SPARE_BITS = 4


class _Passes(NamedTuple):
    share: Array
    sign: Array
    owed: Array
    """By set: the sign that its next odd share must take, or 0."""
    flips: Array
    """By pass: ±1, or 0 for the cheaper."""


def select_cheaply(line: Line, unit_cost: Array, units: Array) -> Array:
    """Each set's element, where choosing one costs its `unit_cost` times its set's `units`."""
    least = np.full(len(line.demands), magnitude(unit_cost), unit_cost.dtype)
    np.minimum.at(least, line.owner, unit_cost)
    extra = unit_cost - least[line.owner]
    cheapest = np.empty(len(line.demands), np.int64)
    ties = np.flatnonzero(extra == 0)
    cheapest[line.owner[ties]] = ties
    enough = (len(line.owner) * magnitude(line.demands)).bit_length()

    def attempt(bits: int, weight: Array) -> Array:
        share = _shifted_quotient(line.width, bits, line.demands[line.owner])[0]
        left = np.full(len(line.demands), 1 << bits, share.dtype)
        np.subtract.at(left, line.owner, share)
        share[cheapest] += left
        return _clear_bits(line, share, np.zeros(bits, np.int64), weight)

    # Fewer bits and float costs nearly always do; the exact test says when they have not.
    # It needs lanes, whose units are their demands.
    if units is line.demands and object not in (extra.dtype, units.dtype):
        weight = extra * units[line.owner].astype(float)
        few = int(np.bincount(line.owner).max()).bit_length() + _SPARE_BITS
        for bits in (min(few, enough), min(enough, 61)):
            chosen = attempt(bits, weight)
            if _holds(line, extra, chosen):
                return chosen
    return attempt(enough, extra.astype(object) * units[line.owner].astype(object))


def draw_selections(line: Line, rng: random.Random) -> Iterator[Array]:
    """Selections that take each element with probability width / demand."""
    bits = (len(line.demands) * magnitude(line.demands)).bit_length()
    by_set = np.argsort(line.owner, kind="stable")
    owner = line.owner[by_set]
    running = np.cumsum(line.width[by_set]) - (np.cumsum(line.demands) - line.demands)[owner]
    whole, rest = _shifted_quotient(running, bits, line.demands[owner])
    opens = np.append(True, owner[1:] != owner[:-1])
    while True:
        # ⌊(running·2^K + u) / d⌋ has the mean running·2^K / d when u is uniform below d.
        uniform = np.array([rng.randrange(d) for d in line.demands.tolist()], rest.dtype)
        rounded = whole + (rest + uniform[owner] >= line.demands[owner])
        share = np.empty_like(rounded)
        share[by_set] = np.where(opens, rounded, rounded - np.roll(rounded, 1))
        flips = np.array([rng.choice((-1, 1)) for _ in range(bits)], np.int64)
        yield _clear_bits(line, share, flips, np.zeros(len(share)))


def _shifted_quotient(numerator: Array, bits: int, divisor: Array) -> tuple[Array, Array]:
    """`divmod(numerator << bits, divisor)` by long division, for numerators up to the divisor."""
    quotient, rest = sized_for(np.zeros(len(numerator), np.int64), 1 << bits), numerator
    stride = bits if divisor.dtype == object else 63 - magnitude(divisor).bit_length()
    for done in range(0, bits, stride):
        step = min(stride, bits - done)
        rest = rest << step
        digits = rest // divisor
        quotient, rest = (quotient << step) + digits.astype(quotient.dtype), rest - digits * divisor
    return quotient, rest


def _holds(line: Line, extra: Array, chosen: Array) -> bool:
    gap = line.width.copy()
    gap[chosen] -= line.demands
    return magnitude(np.cumsum(gap)) <= magnitude(line.demands) and dot(gap, extra) >= 0


def _clear_bits(line: Line, share: Array, flips: Array, weight: Array) -> Array:
    kind = object if object in (share.dtype, weight.dtype) else np.int8
    share = share.astype(object) if kind is object else share
    passes = _Passes(share, np.zeros(len(share), kind), np.zeros(len(line.demands), kind), flips)
    demands = line.demands.astype(object) if kind is object else line.demands
    _run_passes.sized(2 * len(share) * len(flips))(line.owner, demands, weight, passes)
    elements = np.flatnonzero(share)
    chosen = np.empty(len(line.demands), np.int64)
    chosen[line.owner[elements]] = elements
    return chosen


@kernel
def _run_passes(owner: Array, demands: Array, weight: Array, passes: _Passes) -> None:
    """The first of a pair moves the running sum toward zero, so |running| ≤ D in each pass."""
    share, sign, owed, flips = passes
    for flip in flips:
        running: Any = 0
        cost = weight[0] * 0
        for i in range(len(share)):
            # Branch-free: parities are as good as random.
            odd, due = share[i] & 1, owed[owner[i]]
            toward_zero = -1 if running > 0 else 1
            sign[i] = step = odd * (due if due else toward_zero)
            owed[owner[i]] = due - step
            running += step * demands[owner[i]]
            cost += step * weight[i]
        turn = -1 if flip < 0 or (flip == 0 and cost > 0) else 1
        for i in range(len(share)):
            share[i] = (share[i] + turn * sign[i]) >> 1
