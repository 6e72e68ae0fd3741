"""The bounds that the fractional flow's dual prices prove."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from unsplit._bounds.limits import Limits, least_unrefuted
from unsplit._bounds.prices import Fares, Pricing, Tariff, rent
from unsplit._model.numbers import Array, Number, Rationals, compact, simplest, times, total
from unsplit._model.problem.bounds import Proof
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation

_LENGTH_BITS = 58


def level_proofs(
    goal: Goal, relaxed: Relaxation | None, least: Number, most: Number
) -> Iterator[Proof]:
    """The lowest level at which the rows can earn what the demands pay."""
    if relaxed is None or (relaxed.level_price is None and not goal.may_leave_out):
        return
    tariff, barring = level_tariff(goal, relaxed), goal.may_leave_out
    pricing = Pricing(Limits(goal, most), barring)
    fares = pricing.fares(tariff)
    if fares is None or (paid := pricing.paid(tariff, fares)) is None:
        return
    if goal.problem.max_paths == 1:
        rows = np.flatnonzero(tariff.price)
        bound = least_unrefuted(goal, least, most, rows, lambda limits: paid > rent(limits, tariff))
    else:
        at_0, at_1 = (rent(Limits(goal, level), tariff) for level in (0, 1))
        bound = simplest(Fraction(paid - at_0, at_1 - at_0)) if at_1 > at_0 else 0
    if bound > least:
        below = Pricing(Limits(goal, bound, below=True), barring)
        if ((below.limits.high > 0) != (pricing.limits.high > 0)).any():
            fares = below.fares(tariff)
        if (value := below.value(tariff, fares)) is not None:
            yield below.level_proof(bound, tariff, value)


def level_tariff(goal: Goal, relaxed: Relaxation) -> Tariff:
    problem, price = goal.problem, relaxed.level_price
    if price is None:  # a demand with no path wide enough is left out at any prices
        price = Rationals(np.zeros(len(problem.capacity), np.int64))
    priced = problem.limited if goal.measure == "congestion" else Limits(goal, 0).binding
    ints, scale = _whole_prices(goal, price, priced, 0)
    if not goal.may_leave_out:
        return Tariff(ints)
    return Tariff(ints, forfeit=simplest(scale * problem.scale / problem.values.scale))


def cost_proof(limits: Limits, relaxed: Relaxation) -> Proof | None:
    pricing, tariff = Pricing(limits), cost_tariff(limits, relaxed)
    fares = pricing.fares(tariff)
    if fares and limits.goal.may_leave_out:
        tariff = tariff._replace(forfeit=_best_forfeit(limits, fares))
    value = pricing.value(tariff, fares)
    return None if value is None else pricing.cost_proof(tariff, value)


def cost_tariff(limits: Limits, relaxed: Relaxation) -> Tariff:
    goal, price = limits.goal, relaxed.price
    if relaxed.floor_price is not None:
        price = price.minus(relaxed.floor_price)
    ints, scale = _whole_prices(goal, price, limits.binding, total(goal.problem.row_cost))
    return Tariff(ints, 1 / scale)


def _whole_prices(goal: Goal, price: Rationals, priced: Array, cost: int) -> tuple[Array, Fraction]:
    """Prices times a scale. Finer ones than a word can hold are rounded; whole ones never are."""
    # A routing that falls short of a lower bound owes the others nothing under `congestion`.
    credited = bool((goal.reference.low == goal.problem.lower).all())
    ints = np.where(np.where(price.ints < 0, credited, priced), price.ints, 0)
    ints, scale = (least := Rationals(compact(ints), price.scale).reduced()).ints, least.scale
    excess = (total(np.abs(ints)) + cost * scale).bit_length() - _LENGTH_BITS
    if scale == 1 or excess <= 0:
        return ints, Fraction(scale)
    coarse = 1 << max(scale.bit_length() - 1 - excess, 0)
    return compact(times(ints, coarse).astype(object) // scale), Fraction(coarse)


def _best_forfeit(limits: Limits, fares: Fares) -> Number:
    """The fare, for its value, of the dearest piece that the value left out does not cover."""
    problem = limits.problem
    pieces = np.flatnonzero(~fares.lost & (problem.values.ints > 0))
    values, spare = (
        problem.values.ints[pieces],
        limits.spare - total(problem.values.ints[fares.lost]),
    )
    if not len(pieces):
        return 0
    fare = problem.demands[pieces].astype(object) * fares.distance[pieces]
    order = np.argsort(-(fare * (1 << 40) // values), kind="stable")
    last = int((np.cumsum(values[order].astype(object)) <= spare).sum())
    piece = order[min(last, len(order) - 1)]
    return simplest(Fraction(fare[piece], int(values[piece])))
