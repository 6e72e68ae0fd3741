"""The cheapest modules that hold a need in every state: a small integer covering problem.

A *purchase* is a count for each kind. Every one that is returned holds the need, in integers. It
may not be the cheapest, so no bound may rest on its cost.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array

_ALL_TRIED = 1_000
"""It must be no less than the checker tries, which refuses a purchase that it can beat."""
_NEAR_KINDS, _MOST_ROUNDS = 6, 20
"""So many kinds can each go up and down by one within the purchases that are tried."""
_FEW_MODULES, _BEAM = 10, 300
_FAR = 10**18
"""Larger ratios are cut down to this."""


class Shapes(NamedTuple):
    """Their type must hold the capacity and the cost of any purchase."""

    capacity: Array
    """By state and kind. All are positive."""
    cost: Array
    most: Array


def cheapest_cover(kinds: Shapes, need: Array) -> Array:
    """A purchase for a need that is positive in each state, and that some purchase holds.

    It is the cheapest if there are few enough to try them all. Otherwise it is the best near a
    greedy one; and where that has few modules, a beam search looks among all kinds.
    """
    useful = kinds._replace(most=_enough(kinds, need))
    if tries_all(kinds, need):
        return _best_nearby(useful, need, useful.most)
    best = _greedy(useful, need)
    for _ in range(_MOST_ROUNDS):
        before, best = best, _best_nearby(useful, need, best)
        if best @ kinds.cost == before @ kinds.cost:
            break
    return _by_beam(useful, need, best) if best.sum() <= _FEW_MODULES else best


def tries_all(kinds: Shapes, need: Array) -> bool:
    """Whether `cheapest_cover` tries every purchase, and so proves that its own is the cheapest."""
    counts: list[int] = (_enough(kinds, need) + 1).tolist()
    return math.prod(sorted(counts)[:-1]) <= _ALL_TRIED


def _enough(kinds: Shapes, need: Array) -> Array:
    """By kind: the most that can be of use."""
    enough: Array = np.minimum(_to_hold(need[:, None], kinds.capacity).max(axis=0), kinds.most)
    return enough


def _greedy(kinds: Shapes, need: Array) -> Array:
    """In lots, each of the kind that does most for its cost in the states that lack most."""
    counts, left = np.zeros_like(kinds.most), need
    worth = _worth(kinds, need, max(int(kinds.cost.max()), 1))
    while left.max() > 0:
        helps = _shares(left, need) @ worth
        kind = int(np.where(counts < kinds.most, helps, -1).argmax())
        wanted = _to_hold(left, kinds.capacity[:, kind])[left > 0].min()
        counts[kind] = min(counts[kind] + max(wanted // 3, 1), kinds.most[kind])
        left = need - kinds.capacity @ counts
    return counts


def _best_nearby(kinds: Shapes, need: Array, centre: Array) -> Array:
    """The kind that is bought most makes up what the others lack. No float has a say."""
    main = int(centre.argmax())
    varied = [kind for kind, most in enumerate(kinds.most) if most and kind != main]
    widest = _ALL_TRIED
    if math.prod(int(kinds.most[kind]) + 1 for kind in varied) > _ALL_TRIED:
        varied = sorted(varied, key=lambda kind: not centre[kind])[:_NEAR_KINDS]
        widest = int(_ALL_TRIED ** (1 / len(varied)))
    tried = centre[None].copy()
    tried[:, main] = 0
    for kind in varied:
        width = min(kinds.most[kind] + 1, widest)
        least = min(max(centre[kind] - width // 2, 0), kinds.most[kind] + 1 - width)
        tried = _with_each(tried, kind, least + np.arange(width).astype(centre.dtype))
    lacking = need - tried @ kinds.capacity.T
    tried[:, main] = np.maximum(_to_hold(lacking, kinds.capacity[:, main]).max(axis=1), 0)
    return _cheapest(kinds, tried[tried[:, main] <= kinds.most[main]])


def _by_beam(kinds: Shapes, need: Array, best: Array) -> Array:
    """Branch and bound below the cost of `best`, a kind at a time. It keeps the most promising."""
    budget = max(int(best @ kinds.cost), 1)
    worth, tried = _worth(kinds, need, budget), np.zeros_like(best)[None]
    for kind, most in enumerate(kinds.most):
        tried = _with_each(tried, kind, np.arange(min(most, 2 * _FEW_MODULES) + 1))
        lacking, spent = need - tried @ kinds.capacity.T, tried @ kinds.cost
        holds = (lacking <= 0).all(axis=1)
        best = _cheapest(kinds, np.vstack([best, tried[holds]]))
        best_to_come = worth[:, kind + 1 :].max(axis=1, initial=1 / _FAR)
        to_come = (_shares(lacking, need) / best_to_come).max(axis=1)
        least = _shares(spent, budget) + to_come
        promising = np.flatnonzero(~holds & (least < best @ kinds.cost / budget))
        tried = tried[promising[np.argsort(least[promising], kind="stable")[:_BEAM]]]
    return best


def _worth(kinds: Shapes, need: Array, money: int) -> Array:
    """By state and kind: how many times the need so much money buys."""
    bought = np.minimum(kinds.capacity, need[:, None]).astype(object) * money
    whole = np.maximum(need.astype(object)[:, None] * kinds.cost.astype(object), 1)
    return np.asarray(np.minimum(bought, _FAR * whole) / whole, float)


def _shares(part: Array, whole: Array | int) -> Array:
    """From 0 to 1. Floats hold these, however large the integers are."""
    return np.asarray(np.minimum(np.maximum(part, 0), whole) / whole, float)


def _cheapest(kinds: Shapes, purchases: Array) -> Array:
    cheapest: Array = purchases[(purchases @ kinds.cost).argmin()]
    return cheapest


def _with_each(tried: Array, kind: int, counts: Array) -> Array:
    """Each of these purchases, with each of these counts of one kind."""
    extended = tried.repeat(len(counts), axis=0)
    extended[:, kind] = np.tile(counts, len(tried))
    return extended


def _to_hold(amount: Array, size: Array) -> Array:
    """How many of this size."""
    return -(-amount // size)
