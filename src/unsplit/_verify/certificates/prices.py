"""Prices on the rows: the demands must pay more for their paths than the rows can earn."""

from __future__ import annotations

import math
from bisect import bisect_right
from fractions import Fraction

import numpy as np

from unsplit._model.numbers import Array
from unsplit._verify.certificates.distances import Distances
from unsplit._verify.certificates.fields import Fields, Unproved, shown
from unsplit._verify.certificates.premise import Premise

_MOST_WIDTHS, _MOST_SURCHARGES = 512, 100_000
_CELLS, _BLOCKS, _DEAREST = 1 << 11, 1 << 20, 1 << 40

Surcharges = dict[int, dict[int, int]]


def refute(fields: Fields, premise: Premise) -> None:
    value, priced_room = _value(fields, premise, None)
    if value < 0 or (value == 0 and not (premise.strict and priced_room)):
        raise Unproved("at its prices the demands pay no more than the rows can earn")


def least_cost(fields: Fields, premise: Premise) -> Fraction | float:
    """No routing that meets the premise costs less. Infinity if there is none."""
    unit = fields.number("unit")
    if not unit:
        raise Unproved("its unit is 0")
    value, _ = _value(fields, premise, unit)
    data, grain = premise.setting.data, premise.setting.grain
    if isinstance(value, float):
        return value
    step = Fraction(grain * math.gcd(*data.cost.ints.tolist()), premise.setting.scale)
    step /= data.cost.scale
    return math.ceil(value * unit / step) * step if premise.whole and step else value * unit


def _value(
    fields: Fields, premise: Premise, unit: Fraction | None
) -> tuple[Fraction | float, bool]:
    """What the demands pay less what the rows earn; and whether any room has a price."""
    setting = premise.setting
    rows = fields.rows(setting.row_count)
    prices = fields.integers("prices", setting.row_count)
    if len(prices) != len(rows):
        raise Unproved(f"it has {len(prices):,} prices for {len(rows):,} rows")
    length, price = np.zeros(setting.row_count, object), np.array(prices, object)
    if unit is not None:
        per_unit = unit * setting.data.cost.scale
        length = setting.cost * per_unit.denominator // per_unit.numerator
    length[rows] += price
    by_demand, by_row = _surcharges(fields, premise)
    forfeit = Fraction(0) if premise.left_out is None else fields.number("forfeit")
    stated = fields.number("value") if "value" in fields else None
    paid = _paid(premise, length, _widths(fields, premise), by_demand, forfeit)
    if isinstance(paid, float):
        return paid, True
    value = paid - _rent(premise, rows, price) - _refunds(premise, by_row)
    value -= forfeit * (premise.left_out or 0)
    if stated is not None and stated != value:
        raise Unproved(f"its prices give the value {shown(value)}, not the one that it states")
    priced_room = (price > 0) & premise.limited[rows] & (premise.high[rows] > 0)
    return value, bool(priced_room.any())


def _widths(fields: Fields, premise: Premise) -> list[int]:
    """Ascending. A demand is barred from the rows narrower than the last that it reaches."""
    barring = fields.positions("barring", len(premise.sizes), _MOST_WIDTHS)
    if barring and not premise.whole:
        raise Unproved("a demand that may be split is barred from no row")
    return sorted({1, *premise.sizes[barring].tolist()} - {0})


def _surcharges(fields: Fields, premise: Premise) -> tuple[Surcharges, Surcharges]:
    setting = premise.setting
    demands = fields.positions("surcharged_demands", len(setting.ends), _MOST_SURCHARGES)
    rows = fields.positions("surcharged_rows", setting.row_count, _MOST_SURCHARGES)
    surcharges = fields.integers("surcharges", _MOST_SURCHARGES)
    if not len(demands) == len(rows) == len(surcharges):
        raise Unproved("its three lists of surcharges differ in length")
    if surcharges and not (premise.whole and premise.sizes[demands].all()):
        raise Unproved("only a whole demand that loads its path can be surcharged")
    by_demand: Surcharges = {}
    by_row: Surcharges = {}
    for demand, row, surcharge in zip(demands, rows, surcharges, strict=True):
        if not 0 < surcharge <= _DEAREST or row in by_demand.setdefault(demand, {}):
            raise Unproved(f"demand {demand} has two surcharges on a row, or one out of range")
        by_demand[demand][row] = by_row.setdefault(row, {})[demand] = surcharge
    return by_demand, by_row


def _paid(
    premise: Premise, length: Array, widths: list[int], surcharges: Surcharges, forfeit: Fraction
) -> Fraction | float:
    """Each demand pays for its shortest path, or, if it may be left out, perhaps the forfeit."""
    sizes, worth = premise.sizes.tolist(), premise.setting.data.worth
    rank = [len(widths) - bisect_right(widths, size) for size in sizes]
    opens = len(widths) - np.searchsorted(np.array(widths, object), premise.high, side="right")
    distances = Distances(premise.setting, length.tolist(), opens)
    per_value, values = forfeit * premise.scale / worth.scale, worth.ints.tolist()
    paid = 0
    for demand, distance in distances.of_demands(rank, surcharges):
        fare = sizes[demand] * per_value.denominator * distance if distance < math.inf else math.inf
        if premise.left_out is not None:
            fare = min(fare, per_value.numerator * values[demand])
        if isinstance(fare, float):
            return fare
        paid += fare
    return Fraction(paid, premise.scale * per_value.denominator)


def _rent(premise: Premise, rows: list[int], price: Array) -> Fraction:
    """The most that the prices can bring in."""
    setting, charged = premise.setting, np.maximum(price, 0)
    high, extra = premise.high[rows], Fraction(0)
    if premise.overload is not None:
        capacity = setting.capacity[rows] * (premise.scale // setting.scale)
        high = np.where(premise.limited[rows], capacity, high)
        extra = premise.overload * max(charged, default=0)
    rent = (charged * high + (price - charged) * premise.low[rows]).sum()
    return Fraction(int(rent), premise.scale) + extra


def _refunds(premise: Premise, by_row: Surcharges) -> Fraction:
    """The most that the surcharges can bring in: a knapsack for each row, on a grid."""
    largest, earned = max(premise.sizes, default=0), 0
    for row, surcharges in by_row.items():
        room, items = premise.high[row], []
        for demand, surcharge in surcharges.items():
            size = premise.sizes[demand]
            if size <= room:
                items.append((size * _CELLS // room, surcharge * -(-size * _BLOCKS // largest)))
        fits_word = sum(gain for _, gain in items) < 1 << 62
        best = np.zeros(_CELLS + 1, np.int64 if fits_word else object)
        for cells, gain in items:
            best[cells:] = np.maximum(best[cells:], best[: _CELLS + 1 - cells] + gain)
        earned += int(best[-1])
    return Fraction(earned * largest, _BLOCKS * premise.scale)
