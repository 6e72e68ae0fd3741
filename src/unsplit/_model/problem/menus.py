"""The kinds of module that rows may buy, and the cheapest purchases among them.

Rows that may buy the same kinds share a *menu*, and each menu has a table of its first steps.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.numbers import Array, magnitude, sized_for, times

_MOST_STEPS, _TABLE_CELLS = 256, 200_000
_MOST_TRIALS = 20_000
"""Beyond the table the cheapest purchase is a knapsack problem. After these, the best is taken."""
NONE: Array = np.zeros(0, np.int64)


class Kinds(NamedTuple):
    """Those of menu `m` are `first[m]:first[m + 1]`, the cheapest for its capacity first."""

    first: Array
    capacity: Array
    cost: Array
    most: Array
    """No more than can be of use."""


class Steps(NamedTuple):
    """By menu: purchases, each the largest for its cost, in rising order. The last is repeated."""

    count: Array  # type: ignore[assignment]
    capacity: Array
    cost: Array


class Mix(NamedTuple):
    """The modules that one row buys."""

    cost: int
    counts: dict[int, int]
    """By kind."""
    is_cheapest: bool
    """False where the search gave up before it had proved that."""


def products(left: Array, right: Array) -> Array:
    result: Array = sized_for(left, max(magnitude(left), 1) * max(magnitude(right), 1)) * right
    return result


def menus_of(
    data: NetworkArrays, extendable: Array, one_module: Array, demand: int, scale: int, money: int
) -> tuple[Array, Kinds, Array]:
    """Each row's menu, the kinds, and each kind's row in the network's table."""
    menu, modules = np.zeros(len(extendable), np.int64), data.modules
    if modules is None or not extendable.any():
        return menu, Kinds(np.zeros(2, np.int64), NONE, NONE, NONE), NONE
    common = np.flatnonzero((modules.arc < 0) & (modules.most != 0))
    own = np.flatnonzero((modules.arc >= 0) & (modules.most != 0) & extendable[modules.arc])
    arcs = np.union1d(modules.arc[own], np.flatnonzero(one_module & extendable))
    menu[extendable], menu[arcs] = 1, 2 + np.arange(len(arcs))
    source = np.append(own, np.tile(common, 1 + len(arcs)))
    owner = np.append(menu[modules.arc[own]], np.arange(1, 2 + len(arcs)).repeat(len(common)))
    capacity = modules.capacity.over(scale)[source]
    capacity = np.minimum(sized_for(capacity, max(magnitude(capacity), demand)), demand)
    cost, enough = modules.cost.over(money)[source], -(-demand // capacity)
    most = np.where(modules.most[source] < 0, enough, np.minimum(modules.most[source], enough))
    most[np.isin(owner, menu[one_module])] = 1
    finest = magnitude(capacity) ** 2  # unequal ratios differ by at least its inverse
    order = np.argsort(-capacity, kind="stable")
    order = order[np.argsort((times(cost, finest) // capacity)[order], kind="stable")]
    order = order[np.argsort(owner[order], kind="stable")]
    first = np.searchsorted(owner[order], np.arange(len(arcs) + 3))
    return menu, Kinds(first, capacity[order], cost[order], most[order]), source[order]


def steps_of(kinds: Kinds, exclusive: Array, demand: int) -> Steps:
    """The `exclusive` menus allow one module in all, so their steps are their unbeaten kinds."""
    owner = np.arange(len(kinds.first) - 1).repeat(np.diff(kinds.first))
    combined = kinds._replace(most=np.where(np.isin(owner, exclusive), 0, kinds.most))
    steps = _first_steps(combined, demand)
    lists = {menu: _unbeaten_kinds(kinds, menu) for menu in exclusive.tolist()}
    wider = max(max(map(len, lists.values()), default=0) - steps.cost.shape[1], 0)
    capacity, cost = (np.hstack([table, table[:, -1:].repeat(wider, 1)]) for table in steps[1:])
    for menu, listed in lists.items():
        steps.count[menu] = len(listed)
        padded = listed + listed[-1:] * (cost.shape[1] - len(listed))
        capacity[menu], cost[menu] = zip(*padded, strict=True)
    return Steps(steps.count, np.ascontiguousarray(capacity), np.ascontiguousarray(cost))


def _unbeaten_kinds(kinds: Kinds, menu: int) -> list[tuple[int, int]]:
    """The capacity and cost of nothing and of each kind, but for those that another beats."""
    own = slice(kinds.first[menu], kinds.first[menu + 1])
    offers = [(0, 0), *zip(kinds.capacity[own].tolist(), kinds.cost[own].tolist(), strict=True)]
    unbeaten: list[tuple[int, int]] = []
    for capacity, cost in sorted(offers, key=lambda offer: (offer[1], -offer[0])):
        if not unbeaten or capacity > unbeaten[-1][0]:
            unbeaten.append((capacity, cost))
    return unbeaten


def _first_steps(kinds: Kinds, demand: int) -> Steps:
    """For all menus at once: take in 1, 2, 4 and so on of each kind, and keep the unbeaten."""
    sizes = np.diff(kinds.first)
    shape = len(sizes), min(max(_TABLE_CELLS // len(sizes), 2), _MOST_STEPS)
    capacity, cost = (np.zeros(shape, part.dtype) for part in (kinds.capacity, kinds.cost))
    steps, is_cut = Steps(np.ones(len(sizes), np.int64), capacity, cost), np.zeros(len(sizes), bool)
    for place in range(int(sizes.max())):
        menus = np.flatnonzero(sizes > place)
        kind = kinds.first[menus] + place
        left, lot = kinds.most[kind], 1
        while len(menus):
            count = np.minimum(left, lot)
            added = count * kinds.capacity[kind], count * kinds.cost[kind]
            before = capacity[menus], cost[menus]
            _take_in(steps, is_cut, menus, *added, demand)
            left, lot = left - count, 2 * lot
            # Where so many changed nothing, more will not.
            changed = (capacity[menus] != before[0]) | (cost[menus] != before[1])
            goes_on = (left > 0) & changed.any(axis=1)
            menus, kind, left = menus[goes_on], kind[goes_on], left[goes_on]
    width = int(steps.count.max())
    return Steps(steps.count, capacity[:, :width].copy(), cost[:, :width].copy())


def _take_in(
    steps: Steps, is_cut: Array, menus: Array, more: Array, price: Array, demand: int
) -> None:
    """A table that was once cut short is exact only up to its last cost, and stays within that."""
    width, room = int(steps.count[menus].max()), steps.cost.shape[1]
    capacity, cost = steps.capacity[menus, :width], steps.cost[menus, :width]
    horizon = cost[:, -1:]
    capacity = np.hstack([capacity, np.minimum(capacity + more[:, None], demand)])
    cost = np.hstack([cost, cost + price[:, None]])
    order = np.argsort(cost, axis=1, kind="stable")
    cost = np.take_along_axis(cost, order, 1)
    capacity = np.maximum.accumulate(np.take_along_axis(capacity, order, 1), axis=1)
    kept = (cost <= horizon) | ~is_cut[menus, None]
    kept[:, :-1] &= cost[:, :-1] != cost[:, 1:]
    kept[:, 1:] &= capacity[:, 1:] > np.maximum.accumulate(np.where(kept, capacity, -1), 1)[:, :-1]
    place = np.cumsum(kept, axis=1)
    is_cut[menus] |= place[:, -1] > room
    steps.count[menus] = np.minimum(place[:, -1], room)
    kept &= place <= room
    for table, merged in ((steps.capacity, capacity), (steps.cost, cost)):
        packed = np.zeros((len(menus), room), table.dtype)
        packed[kept.nonzero()[0], place[kept] - 1] = merged[kept]
        table[menus] = np.maximum.accumulate(packed, axis=1)


def cheapest_purchase(kinds: Kinds, steps: Steps, menu: int, need: int) -> Mix:
    """By branch and bound, which tries the most of the best kinds first."""
    first, stop = kinds.first[menu : menu + 2].tolist()
    sizes, prices, mosts = (part[first:stop].tolist() for part in kinds[1:])
    reach, table = (part[menu, : steps.count[menu]] for part in steps[1:])
    step, rest = math.gcd(*prices) or 1, [0] * (len(sizes) + 1)
    for kind in reversed(range(len(sizes))):
        rest[kind] = rest[kind + 1] + sizes[kind] * mosts[kind]

    def by_table(need: int) -> int:
        return int(table[min(int(reach.searchsorted(need)), len(table) - 1)]) if need > 0 else 0

    def by_ratio(kind: int, need: int) -> int:
        return math.ceil(Fraction(need * prices[kind], sizes[kind] * step)) * step

    need = -(-need // math.gcd(*sizes)) * math.gcd(*sizes) if len(sizes) > 1 else need
    need, is_listed = min(need, rest[0]), need <= reach[-1]
    floor = max(by_table(need), by_ratio(0, need))
    best: float = floor + 1 if is_listed else math.inf
    chosen: dict[int, int] = {}
    seen: dict[tuple[int, int], int] = {}
    # By depth: what is still needed, what is spent, and one more than the next count to try.
    stack, trials = [[need, 0, min(mosts[0], -(-need // sizes[0])) + 1]], 0
    while stack and best > floor and (is_listed or not chosen or trials < _MOST_TRIALS):
        kind, top = len(stack) - 1, stack[-1]
        top[2], trials = top[2] - 1, trials + 1
        left, spent = top[0] - top[2] * sizes[kind], top[1] + top[2] * prices[kind]
        if top[2] >= 0 and left <= 0:
            if spent < best:
                best, chosen = spent, {first + k: at[2] for k, at in enumerate(stack) if at[2]}
        elif top[2] < 0 or left > rest[kind + 1] or spent + by_ratio(kind + 1, left) >= best:
            stack.pop()  # fewer of this kind can only be worse
        elif spent + by_table(left) < best and spent < seen.get((kind, left), math.inf):
            seen[kind, left] = spent
            stack.append([left, spent, min(mosts[kind + 1], -(-left // sizes[kind + 1])) + 1])
    return Mix(int(best), chosen, not stack or best <= floor)
