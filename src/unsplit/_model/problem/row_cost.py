"""What a load costs on a row: so much for each unit, a fixed cost, and the modules that hold it.

The last two make a staircase. Amounts and costs are in the integers of a `Problem`.

The staircase is climbed by a link's *need*: the largest load on its rows. Most links are one row.
A duplex link is two, which have the same stairs and pay for them once. With several states the
need is the largest load in any of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.arrays import Modules
from unsplit._model.network.duplex import check_duplex_links
from unsplit._model.numbers import (
    Array,
    Rationals,
    common_divisor,
    compact,
    dot,
    magnitude,
    sized_for,
    times,
    total,
)
from unsplit._model.problem.menus import (
    NONE,
    Kinds,
    Mix,
    Steps,
    cheapest_purchase,
    menus_of,
    products,
    steps_of,
)

_MOST_KNOWN = 200_000
_SLOPE_BITS = 16
"""Of a typical row's slope."""


class Stairs(NamedTuple):
    """The form for kernels. Menu 0 has no kinds."""

    fixed: Array
    installed: Array
    most: Array
    """What is installed and all that can be bought, but no more than the total demand."""
    menu: Array
    one_module: Array
    """True where at most one module may be bought. All the steps of such a menu are listed."""
    rate: Array
    """The cost of each unit of need. A row that has one has no cost for each unit of load."""
    opposite: Array
    """The other row of a duplex link; for any other link, the row itself."""
    is_site: Array
    """It opens a site that is the solver's to choose."""
    kinds: Kinds
    steps: Steps

    def converted(
        self, amounts: Callable[[Array], Array], costs: Callable[[Array], Array]
    ) -> Stairs:
        """In other units, or another type of number."""
        kinds, steps = self.kinds, self.steps
        return Stairs(
            costs(self.fixed),
            amounts(self.installed),
            amounts(self.most),
            self.menu,
            self.one_module,
            costs(self.rate),
            self.opposite,
            self.is_site,
            Kinds(kinds.first, amounts(kinds.capacity), costs(kinds.cost), amounts(kinds.most)),
            Steps(steps.count, amounts(steps.capacity), costs(steps.cost)),
        )

    def of_rows(self, rows: Array | slice) -> Stairs:
        """The rows must make up whole links."""
        if isinstance(rows, slice):
            return self
        order = np.argsort(rows)
        opposite = order[np.searchsorted(rows, self.opposite[rows], sorter=order)]
        fixed, installed, most, menu, one_module, rate = (by_row[rows] for by_row in self[:6])
        by_row = fixed, installed, most, menu, one_module, rate, opposite, self.is_site[rows]
        return Stairs(*by_row, self.kinds, self.steps)

    @property
    def first_row(self) -> Array:
        """By row, the first row of its link."""
        first: Array = np.minimum(np.arange(len(self.opposite)), self.opposite)
        return first

    @property
    def is_for_sale(self) -> Array:
        """By row: it has a fixed cost or modules, or is a site."""
        return np.asarray((self.fixed > 0) | (self.menu > 0) | self.is_site)

    def need(self, load: Array) -> Array:
        """Each link's need on the row that sets it, and 0 on its other row."""
        other = load[self.opposite]
        is_first = np.arange(len(load)) <= self.opposite
        return np.where(np.where(is_first, load >= other, load > other), load, 0)


NO_STAIRS = Stairs(
    *(NONE,) * 4,
    one_module=np.zeros(0, bool),
    rate=NONE,
    opposite=NONE,
    is_site=np.zeros(0, bool),
    kinds=Kinds(*(NONE,) * 4),
    steps=Steps(NONE, *(NONE.reshape(0, 1),) * 2),
)


class RowPrices(NamedTuple):
    """What the arcs and the nodes charge, by row."""

    per_unit: Array
    fixed: Array
    is_site: Array
    sunk: Array
    """The rows whose fixed cost is paid in any case."""


class Offers(NamedTuple):
    """What the rows have and may buy, in each state."""

    installed: Array
    most: Array
    """These two are by state and row."""
    capacity: Array
    """By state and kind."""
    counts: Array
    """By kind: how many may be bought, but no more than can be of use."""


def step_at(stairs: Stairs, row: int, load: Any) -> tuple[Any, Any, Any, Any]:
    """For kernels: the capacity and cost of the step below a positive load, and of its own.

    Beyond the table, a menu of several kinds is bought greedily, which may cost a little more.
    """
    installed, fixed, menu = stairs.installed[row], stairs.fixed[row], stairs.menu[row]
    steps, need = stairs.steps, min(load, stairs.most[row]) - installed
    low, high = 0, steps.count[menu] - 1
    if need > steps.capacity[menu, high]:
        capacity, cost, last = _greedy_purchase(stairs.kinds, menu, need)
        room, paid = min(installed + capacity, stairs.most[row]), fixed + cost
        less = max(capacity - stairs.kinds.capacity[last], steps.capacity[menu, high])
        return installed + less, paid - stairs.kinds.cost[last], room, paid
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if steps.capacity[menu, middle] >= need else (middle + 1, high)
    room = min(installed + steps.capacity[menu, low], stairs.most[row])
    below = installed + steps.capacity[menu, low - 1] if low else 0 * room
    saved = fixed + steps.cost[menu, low - 1] if low and below else 0 * fixed
    return below, saved, room, fixed + steps.cost[menu, low]


def _greedy_purchase(kinds: Kinds, menu: int, need: Any) -> tuple[Any, Any, int]:
    """Fill up with the best kinds, and round up with one. Its capacity, cost and that kind."""
    held, spent = 0 * need, 0 * kinds.cost[0]
    capacity, cost, last = held, spent, -1
    for kind in range(kinds.first[menu], kinds.first[menu + 1]):
        size, price = kinds.capacity[kind], kinds.cost[kind]
        count = (need - held - 1) // size + 1
        is_final = last < 0 and kind + 1 == kinds.first[menu + 1]  # though floats may fall short
        if is_final or (count <= kinds.most[kind] and (last < 0 or spent + count * price < cost)):
            capacity, cost, last = held + count * size, spent + count * price, kind
        count = min(count - 1, kinds.most[kind])
        held, spent = held + count * size, spent + count * price
    return capacity, cost, last


@dataclass(frozen=True, eq=False)
class RowCost:
    """A load above the most that can be bought pays for all of that."""

    per_unit: Array
    stairs: Stairs | None = None
    """None where the cost is linear."""
    source: Array = field(default_factory=NONE.copy)
    """By kind: its row in the network's modules."""
    sunk: dict[int, int] = field(default_factory=dict)
    """The fixed costs that are paid in any case, by row. The stairs leave them out."""
    states: int = 1
    _known: dict[tuple[int, int], Mix] = field(default_factory=dict)

    @classmethod
    def buying(
        cls,
        data: NetworkArrays,
        rows: RowPrices,
        most: Array,
        scale: int,
        cost_scale: int,
        has_load: bool,
        states: int = 1,
    ) -> RowCost:
        """`most` is by row. The rows after the arcs have it all installed."""
        arcs, demand, money = len(data.tail), magnitude(most), scale * cost_scale
        opposite = np.append(data.duplex_opposite, np.arange(arcs, len(most)))
        per_unit, fixed, installed = (
            rows.per_unit,
            rows.fixed.copy(),
            installed_on(data, most, scale),
        )
        sunk = {row: int(fixed[row]) for row in rows.sunk.tolist() if row <= opposite[row]}
        if not has_load:
            return cls(per_unit, sunk=sunk, states=states)
        fixed[rows.sunk] = 0
        one_module = np.zeros(len(most), bool)
        if data.one_module is not None:
            one_module[:arcs] = data.one_module
        rate = np.append(data.cost.over(cost_scale), per_unit[arcs:]) - per_unit
        menu, kinds, source = menus_of(data, installed < most, one_module, demand, scale, money)
        dearest = magnitude(fixed) + 2 * magnitude(products(kinds.cost, kinds.most))
        dearest *= 2 + int(np.diff(kinds.first).max())
        kinds = kinds._replace(
            capacity=kinds.capacity.astype(most.dtype),
            cost=sized_for(kinds.cost, dearest),
            most=kinds.most.astype(most.dtype),
        )
        steps = steps_of(kinds, np.unique(menu[one_module]), demand)
        fixed = sized_for(fixed, dearest)
        by_row = fixed, installed, most, menu, one_module, rate, opposite, rows.is_site
        return cls(per_unit, Stairs(*by_row, kinds, steps), source, sunk, states)

    @property
    def offers(self) -> Offers:
        stairs = self.stairs
        assert stairs is not None
        alike = stairs.installed, stairs.most, stairs.kinds.capacity
        installed, most, capacity = (np.broadcast_to(a, (self.states, len(a))) for a in alike)
        return Offers(installed, most, capacity, stairs.kinds.most)

    @cached_property
    def sunk_cost(self) -> int:
        return sum(self.sunk.values())

    @cached_property
    def dearest(self) -> int:
        """The largest of its prices."""
        stairs = self.stairs or NO_STAIRS
        prices = self.per_unit, stairs.fixed, stairs.rate, stairs.kinds.cost
        return max(*map(magnitude, prices), self.sunk_cost)

    def whole_links(self, rows: Array) -> Array:
        """These rows, which ascend, and the other rows of their links."""
        return rows if self.stairs is None else np.union1d(rows, self.stairs.opposite[rows])

    def value(
        self, load: Array, rows: Array | slice = slice(None), paying: Array | None = None
    ) -> int:
        """Of the loads on the cells of these rows, which make up whole links; and the sunk cost.

        `paying` is by row: what pays the cost of each unit, if that is not the first state's load.
        """
        paying = load[: len(load) // self.states] if paying is None else paying
        linear = dot(paying, self.per_unit[rows]) + self.sunk_cost
        return linear if self.stairs is None else linear + self._on_stairs(load, rows, paying)

    def spent(self, load: Array) -> int:
        """On the purchases for these loads, which are by cell."""
        if self.stairs is None:
            return self.sunk_cost
        nothing = np.zeros(len(self.per_unit), load.dtype)
        return self.sunk_cost + self._on_stairs(load, slice(None), nothing)

    def open_sites(self, load: Array) -> int:
        """How many these loads open, of those that are the solver's to choose."""
        if self.stairs is None:
            return 0
        return int(np.count_nonzero(self._largest(load)[self.stairs.is_site]))

    def _on_stairs(self, load: Array, rows: Array | slice, paying: Array) -> int:
        assert self.stairs is not None
        stairs = self.stairs.of_rows(rows)
        bought = self._spent(stairs, stairs.need(self._largest(load)))
        return dot(stairs.need(paying), stairs.rate) + total(bought)

    def _largest(self, load: Array) -> Array:
        """By row, from loads by cell."""
        return load if self.states == 1 else load.reshape(self.states, -1).max(axis=0)

    def _spent(self, stairs: Stairs, load: Array) -> Array:
        """By row: the fixed cost and the modules."""
        kinds, steps = stairs.kinds, stairs.steps
        spent = np.where(load > 0, stairs.fixed, 0)
        need = np.minimum(load, stairs.most) - stairs.installed
        rows = np.flatnonzero(need > 0)
        menu, need = stairs.menu[rows], need[rows]
        low, high = np.zeros_like(menu), steps.count[menu] - 1
        while (is_open := low < high).any():
            middle = (low + high) // 2
            holds = steps.capacity[menu, middle] >= need
            low, high = np.where(is_open & ~holds, middle + 1, low), np.where(holds, middle, high)
        cost, beyond = steps.cost[menu, low], steps.capacity[menu, low] < need
        kind = kinds.first[menu]
        alone = beyond & (kinds.first[menu + 1] == kind + 1)
        cost[alone] = -(-need[alone] // kinds.capacity[kind[alone]]) * kinds.cost[kind[alone]]
        for at in np.flatnonzero(beyond & ~alone).tolist():
            cost[at] = self._purchase(int(menu[at]), int(need[at])).cost
        spent[rows] += cost
        return spent

    def opened(self, load: Array) -> list[int]:
        """The rows that pay a fixed cost. Of a link's two, that is the busier."""
        if (stairs := self.stairs) is None:
            return list(self.sunk)
        is_used = stairs.need(self._largest(load)) > 0
        opened = np.flatnonzero(is_used & (stairs.fixed > 0)).tolist()
        others = stairs.opposite
        return [*opened, *(int(others[row]) if is_used[others[row]] else row for row in self.sunk)]

    def modules(self, load: Array) -> list[tuple[int, int, int]]:
        """The cheapest that hold these loads: a row, one of the network's modules, and a count."""
        if (stairs := self.stairs) is None:
            return []
        need = self._lacking(stairs, load)
        rows, first = np.flatnonzero(need > 0), stairs.kinds.first
        alone = np.diff(first)[stairs.menu[rows]] == 1
        kind = first[stairs.menu[rows[alone]]]
        columns = (
            rows[alone],
            self.source[kind],
            -(-need[rows[alone]] // stairs.kinds.capacity[kind]),
        )
        return list(zip(*(column.tolist() for column in columns), strict=True)) + [
            (row, int(self.source[kind]), count)
            for row in rows[~alone].tolist()
            for kind, count in self._bought(row, int(need[row])).items()
        ]

    def unproved(self, load: Array) -> list[int]:
        """The rows on which a cheaper mix than that of `modules` may exist."""
        if (stairs := self.stairs) is None:
            return []
        need = self._lacking(stairs, load)
        mixes = (np.diff(stairs.kinds.first)[stairs.menu] > 1) & ~stairs.one_module
        return [
            row
            for row in np.flatnonzero(mixes & (need > 0)).tolist()
            if not self._purchase(int(stairs.menu[row]), int(need[row])).is_cheapest
        ]

    def _lacking(self, stairs: Stairs, load: Array) -> Array:
        """By row: what modules must add, if it is above 0."""
        lacking: Array = np.minimum(stairs.need(self._largest(load)), stairs.most)
        return lacking - stairs.installed

    def step(self, grain: int) -> int:
        """Where all loads are multiples of `grain`, all costs are multiples of this."""
        step = grain * common_divisor(self.per_unit)
        if (stairs := self.stairs) is not None:
            bought = common_divisor(stairs.fixed), common_divisor(stairs.kinds.cost), self.sunk_cost
            step = math.gcd(step, grain * common_divisor(stairs.rate), *bought)
        return step

    @cached_property
    def envelope(self) -> Rationals:
        """By row, as a guide: the least that is spent for each unit once the row is well filled.

        The two rows of a duplex link each bear half.
        """
        stairs = self.stairs
        assert stairs is not None
        kinds = stairs.kinds
        best = np.where(stairs.menu > 0, kinds.first[stairs.menu], -1)
        scale = 1 << magnitude(stairs.most).bit_length() + _SLOPE_BITS
        modules = np.append(times(kinds.cost, scale) // kinds.capacity, 0)[best]
        slope = compact(times(stairs.fixed, scale) // np.maximum(stairs.most, 1) + modules)
        is_duplex = stairs.opposite != np.arange(len(slope))
        if is_duplex.any():
            slope = compact(np.where(is_duplex, (slope + times(stairs.rate, scale)) // 2, slope))
        lengths = np.sort(slope + times(self.per_unit, scale))
        typical = int(lengths[(len(lengths) + np.count_nonzero(lengths == 0) - 1) // 2])
        coarser = min(1 << max(typical.bit_length() - _SLOPE_BITS, 0), scale)
        return Rationals(
            compact(sized_for(slope, max(magnitude(slope), coarser)) // coarser), scale // coarser
        )

    def _bought(self, row: int, need: int) -> dict[int, int]:
        """How many of each kind the row buys."""
        stairs = self.stairs
        assert stairs is not None
        menu, kinds = int(stairs.menu[row]), stairs.kinds
        if not stairs.one_module[row]:
            return self._purchase(menu, need).counts
        offered = range(kinds.first[menu], kinds.first[menu + 1])
        enough = [kind for kind in offered if kinds.capacity[kind] >= need]
        return {min(enough, key=lambda kind: (kinds.cost[kind], -kinds.capacity[kind])): 1}

    def _purchase(self, menu: int, need: int) -> Mix:
        assert self.stairs is not None
        if (menu, need) not in self._known:
            if len(self._known) > _MOST_KNOWN:
                self._known.clear()
            self._known[menu, need] = cheapest_purchase(
                self.stairs.kinds, self.stairs.steps, menu, need
            )
        return self._known[menu, need]


def installed_on(data: NetworkArrays, most: Array, scale: int) -> Array:
    """By row: what is there already, but no more than `most`. The rows after the arcs have all."""
    arcs, installed, there = len(data.tail), most.copy(), data.capacity.over(scale)
    there = np.minimum(sized_for(there, max(magnitude(there), magnitude(most))), most[:arcs])
    installed[:arcs] = np.where(data.installed.limited, there, most[:arcs])
    return installed


def has_offers(data: NetworkArrays) -> bool:
    """Whether the cost of a design is anything but linear in the loads."""
    of_arcs = data.fixed_cost, data.modules, data.duplex_link
    return any(own is not None for own in (*of_arcs, data.site_cost, data.penalty, data.budget))


def cost_of_load(data: NetworkArrays, buying: bool) -> Rationals:
    """By arc, what each unit of load pays. In a design, a duplex link pays on its need instead."""
    if not buying or data.duplex_link is None:
        return data.cost
    check_duplex_links(data)
    is_duplex = data.duplex_opposite != np.arange(len(data.tail))
    return Rationals(np.where(is_duplex, 0, data.cost.ints), data.cost.scale)


def most_capacity(data: NetworkArrays) -> tuple[Rationals, Array]:
    """By arc: what is installed and all that can be bought, and whether that has a limit."""
    capacity, limited = data.installed
    if (modules := data.modules) is None:
        return capacity, limited
    scale = math.lcm(capacity.scale, modules.capacity.scale)
    offered = products(modules.capacity.over(scale), np.maximum(modules.most, 0))
    offered = sized_for(offered, total(offered))
    added, endless = np.zeros(len(limited) + 1, offered.dtype), np.zeros(len(limited) + 1, bool)
    np.add.at(added, modules.arc, offered)
    endless[modules.arc[modules.most < 0]] = True
    added, endless = added[:-1] + added[-1], endless[:-1] | endless[-1]  # the last is every arc
    if data.one_module is not None:
        added = np.where(data.one_module, _largest_modules(modules, len(limited), scale), added)
        endless &= ~data.one_module
    limited = limited & ~endless
    most = np.where(limited, capacity.over(scale) + added, 0)
    return Rationals(compact(most), scale), limited


def _largest_modules(modules: Modules, arcs: int, scale: int) -> Array:
    """By arc."""
    capacity = np.where(modules.most != 0, modules.capacity.over(scale), 0).astype(object)
    largest = np.zeros(arcs + 1, object)
    np.maximum.at(largest, modules.arc, capacity)
    by_arc: Array = np.maximum(largest[:-1], largest[-1:])
    return by_arc
