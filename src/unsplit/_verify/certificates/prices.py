"""The Lagrangian bound: at its prices the demands pay more for paths than the rows can earn."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unsplit._model.numbers import Array
from unsplit._verify.bundles import opposites
from unsplit._verify.certificates import pairs
from unsplit._verify.certificates.fields import Fields, Unproved, shown
from unsplit._verify.certificates.lengths import Lengths, payments
from unsplit._verify.certificates.premise import Premise
from unsplit._verify.certificates.sorts import Layer, Widths

_MOST_WIDTHS, _MOST_SURCHARGES, _MOST_UNPAIRED = 512, 100_000, 20_000
_CELLS, _BLOCKS, _DEAREST = 1 << 11, 1 << 20, 1 << 40

Surcharges = dict[int, dict[int, int]]


def refute(fields: Fields, premise: Premise) -> None:
    value, priced_room = _dual_value(fields, premise, None)
    if value < 0 or (value == 0 and not (premise.strict and priced_room)):
        raise Unproved("at its prices the demands pay no more than the rows can earn")


def least_cost(fields: Fields, premise: Premise) -> Fraction | float:
    """No routing that meets the premise costs less. Infinity if there is none."""
    unit = fields.number("unit")
    if not unit:
        raise Unproved("its unit is 0")
    value, _ = _dual_value(fields, premise, unit)
    if isinstance(value, float):
        return value
    step = premise.setting.rows.cost_step(Fraction(premise.setting.grain, premise.setting.scale))
    return math.ceil(value * unit / step) * step if premise.whole and step else value * unit


def _dual_value(
    fields: Fields, premise: Premise, unit: Fraction | None
) -> tuple[Fraction | float, bool]:
    """What the demands pay less what the rows earn; and whether any room has a price."""
    setting = premise.setting
    cells = fields.rows(setting.rows.cell_count)
    prices = fields.integers("prices", setting.rows.cell_count)
    if len(prices) != len(cells):
        raise Unproved(f"it has {len(prices):,} prices for {len(cells):,} rows")
    if min(prices, default=0) < 0 and (setting.data.has_route_rules or setting.rows.has_measures):
        cause = "several measures" if setting.rows.has_measures else "rules on routes"
        raise Unproved(f"it has a negative price, on a network with {cause}")
    length, price = np.zeros(setting.rows.cell_count, object), np.array(prices, object)
    if unit is not None:
        cost = setting.rows.unit_cost
        per_unit = unit * cost.denominator
        length[: len(cost)] = (
            cost.over(cost.denominator * per_unit.denominator) // per_unit.numerator
        )
    length[cells] += price
    penalty = Fraction(0) if premise.left_out is None else fields.number("forfeit")
    stated = fields.number("value") if "value" in fields else None
    if unpaired := fields.positions("unpaired", len(setting.ends), _MOST_UNPAIRED):
        pairs.confirm(premise, unpaired)
    demands = np.flatnonzero(setting.rows.loading)
    if "mirrored" in fields:
        fields.flag("mirrored")
        by_row: Surcharges = {}
        demands, routed = _routed_in_pairs(premise, length)
    elif setting.rows.has_measures:
        by_row = {}
        routed = _routed_in_measures(premise, demands, length)
    else:
        by_demand, by_row = _surcharges(fields, premise)
        routed = _routed(premise, demands, length, _widths(fields, premise), by_demand)
    routed[np.isin(demands, unpaired)] = math.inf
    paid = _paid(premise, demands, routed, penalty)
    if isinstance(paid, float):
        return paid, True
    value = paid - _earned_by_prices(premise, cells, price) - _earned_by_surcharges(premise, by_row)
    value -= penalty * (premise.left_out or 0)
    if stated is not None and stated != value:
        raise Unproved(f"its prices give the value {shown(value)}, not the one that it states")
    priced_room = (price > 0) & premise.limited[cells] & (premise.high[cells] > 0)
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
    rows = fields.positions("surcharged_rows", setting.rows.count, _MOST_SURCHARGES)
    surcharges = fields.integers("surcharges", _MOST_SURCHARGES)
    if not len(demands) == len(rows) == len(surcharges):
        raise Unproved("its three lists of surcharges differ in length")
    if surcharges and not (premise.whole and premise.sizes[demands].all()):
        raise Unproved("only a whole demand that loads its path can be surcharged")
    if setting.rows.protect[demands].any():
        raise Unproved("a protected demand cannot be surcharged")
    by_demand: Surcharges = {}
    by_row: Surcharges = {}
    for demand, row, surcharge in zip(demands, rows, surcharges, strict=True):
        if not 0 < surcharge <= _DEAREST or row in by_demand.setdefault(demand, {}):
            raise Unproved(f"{setting.name(demand)} has two surcharges on a row, or a wrong one")
        by_demand[demand][row] = by_row.setdefault(row, {})[demand] = surcharge
    return by_demand, by_row


def _routed(
    premise: Premise, demands: Array, length: Array, widths: list[int], surcharges: Surcharges
) -> Array:
    """What each demand pays for its shortest path, or infinity if it has none."""
    steps = np.array(widths, object)
    rank = len(widths) - np.searchsorted(steps, premise.sizes, side="right")
    opens = len(widths) - np.searchsorted(steps, premise.high, side="right")
    found = Lengths(premise.setting, length, opens, rank, surcharges).of_demands(demands)
    has_path = found != math.inf
    found[has_path] *= premise.sizes[demands[has_path]]
    return found


def _routed_in_measures(premise: Premise, demands: Array, length: Array) -> Array:
    """The same with several measures, where `length` is by cell."""
    setting, finer = premise.setting, premise.scale // premise.setting.scale
    # A flow may put any part of a demand on a row, so only a row that holds nothing bars it.
    room = (
        premise.high // finer
        if premise.whole
        else (premise.high > 0).astype(object) * setting.most_load
    )
    by_measure = len(setting.by_measure), setting.rows.count
    layers = list(map(Layer, setting.by_measure, length.reshape(by_measure)))
    widths = list(map(Widths, setting.by_measure, room.reshape(by_measure)))
    paid = payments(setting, demands, layers, widths, premise.barred)
    paid[paid != math.inf] *= finer
    return paid


def _routed_in_pairs(premise: Premise, length: Array) -> tuple[Array, Array]:
    """Of two that are together and opposite, the first pays for both. The demands, and that."""
    setting, finer = premise.setting, premise.scale // premise.setting.scale
    data, rows, count = setting.data, setting.rows, len(setting.by_measure)
    if data.two_way or not data.has_bundles or not premise.whole or premise.left_out is not None:
        raise Unproved("mirrored needs one-way arcs, and whole demands that are all served")
    first, second = np.array(opposites(data, rows.loading), np.int64).reshape(-1, 2).T
    mirror, arcs = np.arange(rows.count), np.arange(rows.arc_count)
    mirror[arcs] = -1
    back = arcs[data.links != arcs]
    mirror[back], mirror[data.links[back]] = data.links[back], back
    mirror[arcs[data.closed[mirror[arcs]]]] = -1
    layers, widths = [], []
    by_measure = length.reshape(count, -1), (premise.high // finer).reshape(count, -1)
    for sizes, own, room in zip(setting.by_measure, *by_measure, strict=True):
        against = np.zeros_like(sizes)
        against[first] = sizes[second]
        layers += [Layer(sizes, own), Layer(against, np.where(mirror < 0, 0, own[mirror]))]
        widths += [Widths(sizes, room), Widths(against, np.where(mirror < 0, 0, room[mirror]))]
    demands = np.setdiff1d(np.flatnonzero(rows.loading), second)
    paid = payments(setting, demands, layers, widths, premise.barred)
    paid[paid != math.inf] *= finer
    return demands, paid


def _paid(premise: Premise, demands: Array, routed: Array, penalty: Fraction) -> Fraction | float:
    """Each demand pays for its route, or, if it may be left out, perhaps the penalty."""
    setting, is_lost = premise.setting, routed == math.inf
    is_optional = ~setting.is_pinned[demands] & (premise.left_out is not None)
    if (is_lost & ~is_optional).any():
        return math.inf
    per_value = penalty * premise.scale / setting.data.worth.scale
    routed = np.where(is_lost, 0, routed) * per_value.denominator
    left_out = setting.data.worth.ints[demands].astype(object) * per_value.numerator
    paid = np.where(is_optional & (is_lost | (left_out < routed)), left_out, routed)
    return Fraction(int(paid.sum()), premise.scale * per_value.denominator)


def _earned_by_prices(premise: Premise, rows: list[int], price: Array) -> Fraction:
    """The most that the prices can bring in."""
    setting, charged = premise.setting, np.maximum(price, 0)
    high, extra = premise.high[rows], Fraction(0)
    if premise.overload is not None:
        capacity = setting.capacity[rows] * (premise.scale // setting.scale)
        high = np.where(premise.limited[rows], capacity, high)
        extra = premise.overload * max(charged, default=0)
    earned = (charged * high + (price - charged) * premise.low[rows]).sum()
    return Fraction(int(earned), premise.scale) + extra


def _earned_by_surcharges(premise: Premise, by_row: Surcharges) -> Fraction:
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
