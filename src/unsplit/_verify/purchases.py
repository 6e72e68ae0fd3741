"""What a design may buy, and what its loads need: the checker's own account."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.duplex import check_duplex_links
from unsplit._model.numbers import Array, exact_text
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import FIXED, Built
from unsplit._model.routing.record import built_of, routes_of
from unsplit._model.routing.routes import GIVEN
from unsplit._verify.exact import Exact
from unsplit._verify.findings import Findings, in_measure

_STEPS_COMPARED = 64
"""The cheapest purchase is a knapsack problem. It is worked out as far as this is quick."""


class Kind(NamedTuple):
    capacity: int
    cost: int
    most: int


class Catalogue:
    """In one measure. Capacities are integers over `scale`, and costs over `money`.

    A duplex link buys once, for the larger load of its two arcs: its need.
    """

    def __init__(self, data: NetworkArrays, scale: int = 1) -> None:
        check_duplex_links(data)
        self._data, count, modules = data, len(data.tail), data.modules
        self.opposite = _opposite_arcs(data)
        self.is_duplex = self.opposite != np.arange(count)
        self._is_first = self.opposite >= np.arange(count)
        self.is_sunk = np.zeros(count, bool) if data.sunk is None else data.sunk
        self.one_module = np.zeros(count, bool) if data.one_module is None else data.one_module
        fixed = Exact.zeros(count) if data.fixed_cost is None else Exact.of(data.fixed_cost)
        none = Exact.zeros(0)
        sizes, costs = map(Exact.of, (modules.capacity, modules.cost)) if modules else (none, none)
        self.scale = math.lcm(scale, data.capacity.scale, sizes.denominator)
        self.money = math.lcm(fixed.denominator, costs.denominator)
        self._fixed, self._sizes, self._costs = fixed, sizes, costs
        self._arcs, self._mosts = (modules.arc, modules.most) if modules else (none.ints,) * 2
        self.is_limited = data.installed.limited

    @cached_property
    def fixed(self) -> list[int]:
        return list(self._fixed.over(self.money))

    @cached_property
    def installed(self) -> list[int]:
        return list(Exact.of(self._data.capacity).over(self.scale))

    @cached_property
    def _kinds(self) -> list[tuple[int, int, int]]:
        sizes, costs = self._sizes.over(self.scale), self._costs.over(self.money)
        return list(zip(sizes, costs, self._mosts.tolist(), strict=True))

    @cached_property
    def _own(self) -> dict[int, list[int]]:
        """The kinds of each arc, and under −1 those of all."""
        own: dict[int, list[int]] = {-1: []}
        for kind, arc in enumerate(self._arcs.tolist()):
            own.setdefault(arc, []).append(kind)
        return own

    def most_capacity(self) -> tuple[Exact, Array]:
        """By arc: what is installed and all that can be bought; and whether that has an end."""
        count, has_end = len(self.is_limited), np.asarray(self._mosts >= 0, bool)
        added = self._sizes.ints[has_end].astype(object) * self._mosts[has_end]
        added = Exact(added, self._sizes.denominator).sum_by(self._arcs[has_end], count + 1)
        endless = np.isin(np.arange(count), self._arcs[~has_end]) | (self._arcs[~has_end] < 0).any()
        added = added.take(slice(count)) + added.take(np.full(count, -1))
        if self.one_module.any():
            sizes = self._sizes.where(self._mosts != 0).max_by(self._arcs, count + 1)
            largest = Exact(np.maximum(sizes.ints[:-1], sizes.ints[-1:]), sizes.denominator)
            added = added.where(~self.one_module) + largest.where(self.one_module)
        limited = self.is_limited & (~endless | self.one_module)
        return (Exact.of(self._data.capacity) + added).where(limited), limited

    @cached_property
    def sunk_cost(self) -> Fraction:
        return self._fixed.take(self.is_sunk & self._is_first).sum()

    def cost_of_needs(self, load: Exact) -> Fraction:
        """What the duplex links pay by the unit."""
        need = Exact(np.maximum(load.ints, load.ints[self.opposite]), load.denominator)
        return need.where(self.is_duplex & self._is_first).priced(Exact.of(self._data.cost))

    def cost_step(self, most_load: Fraction) -> Fraction:
        """What the cheapest purchases, but the sunk, cost a multiple of. No load is above this."""
        room = Exact.of(self._data.capacity) * -1
        may_buy = self.is_limited & room.above(-most_load)
        is_of_use = np.append(may_buy, may_buy.any())[self._arcs] & (self._mosts != 0)
        return self._fixed.where(~self.is_sunk).followed_by(self._costs.take(is_of_use)).divisor()

    def offered(self, arc: int) -> list[int]:
        return self._own.get(arc, []) + self._own[-1]

    def kinds(self, arc: int, load: int) -> tuple[Kind, ...]:
        """For loads up to this one: no module is larger, and none more numerous, than is of use."""
        useful = []
        for kind in (
            self.offered(arc) if self.is_limited[arc] and load > self.installed[arc] else ()
        ):
            (size, cost, most), enough = self._kinds[kind], -(-load // self._kinds[kind][0])
            if most:
                most = 1 if self.one_module[arc] else most
                useful.append(
                    Kind(min(size, load), cost, enough if most < 0 else min(most, enough))
                )
        return tuple(useful)

    def price(self, bought: Counter[int]) -> int:
        """Of so many modules of each kind."""
        return sum(count * self._kinds[kind][1] for kind, count in bought.items())

    def added(self, bought: Counter[int]) -> int:
        """The capacity of so many modules of each kind."""
        return sum(count * self._kinds[kind][0] for kind, count in bought.items())

    def need(self, arc: int, load: int) -> int:
        """What modules must add to hold this load, or as much of it as can be held."""
        if not self.is_limited[arc]:
            return 0
        most = self._most_held[arc]
        return (load if most is None else min(load, most)) - self.installed[arc]

    @cached_property
    def _most_held(self) -> list[int | None]:
        most, limited = self.most_capacity()
        return list(np.where(limited, most.over(self.scale), np.array(None)))

    def kind(self, kind: int) -> Kind:
        """As the network has it: a `most` of −1 is any number."""
        return Kind(*self._kinds[kind])

    def least_cost(self, arc: int, need: int) -> float:
        """Of modules that add `need`. Infinity if that is too long to work out."""
        if need <= 0:
            return 0
        kinds = self.kinds(arc, self.installed[arc] + need)
        if self.one_module[arc]:
            return min(kind.cost for kind in kinds if kind.capacity >= need)
        if len(kinds) == 1:
            return -(-need // kinds[0].capacity) * kinds[0].cost
        capacity, cost = _undominated(kinds, need, _STEPS_COMPARED)[-1]
        return cost if capacity >= need else math.inf

    def check_stated(self, built: Built, capacity: Exact, cost: Exact, found: Findings) -> None:
        """What a file says that each purchase adds and costs."""
        for row, (arc, kind, count) in enumerate(
            zip(*(part.tolist() for part in built), strict=True)
        ):
            size, price, _ = Kind(0, self.fixed[arc], 1) if kind == FIXED else self._kinds[kind]
            true = Fraction(count * size, self.scale), Fraction(count * price, self.money)
            for noun, stated, own in zip(
                ("capacity", "cost"), (capacity[row], cost[row]), true, strict=True
            ):
                if stated != own:
                    figures = f"stated as {exact_text(stated)}, but is {exact_text(own)}"
                    found.add(
                        f"the {noun} of a purchase for {self._data.arc_name(arc)} is {figures}"
                    )

    def by_link(self, built: Built | None, found: Findings) -> dict[int, Counter[int]]:
        """Under the first arc of each link. Either arc may list its purchases, but not both."""
        bought: dict[int, Counter[int]] = {}
        for arc, kind, count in zip(*(column.tolist() for column in built or ()), strict=True):
            if not 0 <= arc < len(self.fixed):
                found.add(f"something is built on arc {arc}, which the network lacks")
            elif kind != FIXED and kind not in self.offered(arc):
                found.add(
                    f"module {kind} is bought for {self._data.arc_name(arc)}, but is not for it"
                )
            else:
                own, most = bought.setdefault(arc, Counter()), 1
                own[kind] += count
                if kind != FIXED:
                    *_, most = self._kinds[kind]
                if count < 1 or 0 <= most < own[kind]:
                    what = "the fixed cost" if kind == FIXED else f"module {kind}"
                    times = own[kind] if count > 0 else count
                    found.add(
                        f"{what} of {self._data.arc_name(arc)} cannot be bought {times} times"
                    )
        for arc in bought:
            if arc < self.opposite[arc] and int(self.opposite[arc]) in bought:
                found.add(f"{self._data.arc_name(arc)} and its opposite buy as one, but both buy")
        found.raise_any()
        return {min(arc, int(self.opposite[arc])): own for arc, own in bought.items()}


class _Design:
    """The loads on the arcs, against what is bought. Each list is by measure."""

    def __init__(self, data: NetworkArrays, loads: list[Exact], least: bool) -> None:
        """With `least`, nothing may be bought that the loads do not need."""
        self._data, self._least = data, least
        pairs = zip(data.by_measure, loads, strict=True)
        self._catalogues = [Catalogue(own, load.denominator) for own, load in pairs]
        self.catalogue = self._catalogues[0]
        self._loads = [
            load.over(own.scale).tolist() for own, load in zip(self._catalogues, loads, strict=True)
        ]
        self._is_loaded = np.asarray(np.any([load.nonzero() for load in loads], axis=0))

    def check(self, built: Built | None, found: Findings) -> Fraction:
        """Returns the cost."""
        catalogue, spent = self.catalogue, 0
        bought = catalogue.by_link(built, found)
        due = np.flatnonzero(self._is_loaded | catalogue.is_sunk)
        for link in sorted({*np.minimum(due, catalogue.opposite[due]).tolist(), *bought}):
            arc = max(link, int(catalogue.opposite[link]), key=self._loads[0].__getitem__)
            modules = bought.get(link, Counter())
            opened = modules.pop(FIXED, 0)
            if catalogue.fixed[arc]:
                self._check_fixed_cost(arc, bool(opened), found)
            self._check_modules(arc, modules, found)
            spent += catalogue.price(modules) + opened * catalogue.fixed[arc]
        return Fraction(spent, catalogue.money)

    def _check_fixed_cost(self, arc: int, is_paid: bool, found: Findings) -> None:
        is_due = self._is_loaded[arc] or self.catalogue.is_sunk[arc]
        if is_due and not is_paid:
            cause = "carries a load" if self._is_loaded[arc] else "is sunk"
            found.add(f"{self._data.arc_name(arc)} {cause}, but its fixed cost is not paid for")
        elif self._least and is_paid and not is_due:
            found.add(f"{self._data.arc_name(arc)} is empty, but is paid for")

    def _check_modules(self, arc: int, modules: Counter[int], found: Findings) -> None:
        name, needs = self._data.arc_name, []
        if self.catalogue.one_module[arc] and modules.total() > 1:
            found.add(f"{name(arc)} may have one module, but has {modules.total():,}")
            return
        for measure, own in enumerate(self._catalogues):
            load, added = self._loads[measure][arc], own.added(modules)
            needs.append(own.need(arc, load))
            if added < needs[-1]:
                place = name(arc) + in_measure(self._data, measure)
                carried = exact_text(Fraction(load, own.scale))
                there = exact_text(Fraction(own.installed[arc] + added, own.scale))
                found.add(f"{place} carries {carried}, but is built for {there}")
                return
        cost = self.catalogue.price(modules)
        if self._least and cost and (cheapest := self._least_cost(arc, needs)) < cost:
            stated = exact_text(Fraction(cost, self.catalogue.money))
            enough = exact_text(Fraction(int(cheapest), self.catalogue.money))
            found.add(f"the modules of {name(arc)} cost {stated}, but some for {enough} will do")

    def _least_cost(self, arc: int, needs: list[int]) -> float:
        """Of modules that meet every need. Infinity if that is too long to work out."""
        if len(needs) == 1:
            return self.catalogue.least_cost(arc, needs[0])
        short = [measure for measure, need in enumerate(needs) if need > 0]
        if not short:
            return 0
        offered = self.catalogue.offered(arc)
        kinds = [[self._catalogues[measure].kind(kind) for measure in short] for kind in offered]
        return _least_in_measures(kinds, [needs[measure] for measure in short])


def _least_in_measures(kinds: list[list[Kind]], needs: list[int]) -> float:
    """Tries each number of every kind but the last, which makes up the rest.

    Each kind is given in every measure of `needs`. Infinity if there are too many purchases.
    """

    def enough(kind: list[Kind], left: list[int]) -> int:
        return max(0, *(-(-need // own.capacity) for own, need in zip(kind, left, strict=True)))

    def most(kind: list[Kind]) -> int:
        return enough(kind, needs) if kind[0].most < 0 else min(enough(kind, needs), kind[0].most)

    *others, last = sorted(kinds, key=most)
    most_of_last = most(last)
    tried = math.prod(most(kind) + 1 for kind in others)
    if others and max(tried, most_of_last) > _STEPS_COMPARED:
        return math.inf
    purchases = [(0, needs)]  # each has its cost, and the needs that it leaves
    for kind in others:
        purchases = [
            (
                cost + count * kind[0].cost,
                [need - count * own.capacity for own, need in zip(kind, left, strict=True)],
            )
            for cost, left in purchases
            for count in range(most(kind) + 1)
        ]
    completed = ((cost, enough(last, left)) for cost, left in purchases)
    costs = (cost + count * last[0].cost for cost, count in completed if count <= most_of_last)
    return min(costs, default=math.inf)


def check_purchases(
    given: NetworkArrays, data: NetworkArrays, routing: Routing, loads: list[Exact], found: Findings
) -> Fraction:
    """They hold the loads in every measure, as far as any can. Returns their cost.

    None that does is cheaper, unless the routing was given and so claims nothing.
    `data` has the usable capacities, and `given` the real ones, which a file states.
    """
    design, built = _Design(data, loads, least=routing.method != GIVEN), built_of(routing)
    cost = design.check(built, found)
    stated = routes_of(routing).stated
    if built is not None and stated and stated.purchases:
        capacities, costs = map(Exact.of, stated.purchases)
        Catalogue(given).check_stated(built, capacities, costs, found)
    return cost


def _opposite_arcs(data: NetworkArrays) -> Array:
    """By arc, the other arc with the name of its duplex link; or itself if it has no name."""
    opposite = np.arange(len(data.tail))
    first: dict[str, int] = {}
    for arc, name in enumerate(data.duplex_link or ()):
        if name:
            other = first.setdefault(name, arc)
            opposite[arc], opposite[other] = other, arc
    return opposite


def single_steps(kinds: tuple[Kind, ...], need: int, count: int) -> list[tuple[int, int]]:
    """The same as `first_steps`, where at most one module may be bought."""
    offers = [(0, 0), *((min(kind.capacity, need), kind.cost) for kind in kinds)]
    return _unbeaten(offers)[:count]


def _unbeaten(purchases: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Of these capacities and costs, those that hold more than any that is no dearer."""
    steps: list[tuple[int, int]] = []
    for held, cost in sorted(purchases, key=lambda step: (step[1], -step[0])):
        if not steps or held > steps[-1][0]:
            steps.append((held, cost))
    return steps


def first_steps(kinds: tuple[Kind, ...], need: int, count: int) -> list[tuple[int, int]]:
    """The capacities and costs of the cheapest unbeaten purchases, until one is enough."""
    for room in (count, 4 * count + 4, 16 * count + 256):
        steps = _undominated(kinds, need, room)
        if len(steps) >= count or steps[-1][0] >= need:
            break
    return steps[:count]


def _undominated(kinds: tuple[Kind, ...], need: int, room: int) -> list[tuple[int, int]]:
    """Those up to some cost, which is lowered whenever more than `room` would have to be kept."""
    steps, dearest = [(0, 0)], math.inf
    for kind in sorted(kinds, key=lambda kind: Fraction(kind.cost, kind.capacity)):
        left, lot = kind.most, 1
        while left:
            count, before = min(lot, left), steps
            more, price = count * kind.capacity, count * kind.cost
            larger = [(min(held + more, need), cost + price) for held, cost in steps]
            steps = _unbeaten([step for step in before + larger if step[1] <= dearest])
            if len(steps) > room:
                steps, dearest = steps[:room], steps[room - 1][1]
            left, lot = (left - count) * (steps != before), 2 * lot
    return steps
