"""In a kernel: what one row can gain. The demands that it carries pay, and it buys their capacity.

docs/internals/certificates.md has the terms.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from unsplit._model.numbers import Array
from unsplit._model.problem.row_cost import Stairs

MOST_CELLS = 1024


class Credits(NamedTuple):
    """What the cut-sets pay. Row `r` has the entries `first[r]:first[r + 1]`.

    An *option* is one of a row's listed steps, or after those one module of each kind.
    """

    first: Array
    cut: Array
    worth: Array
    """By entry and option: the rounded capacity."""
    price: Array
    supplied: Array
    """These two are by cut-set. The second adds up, in floats, what its rows buy of that."""


class Items(NamedTuple):
    """Room for the demands that would pay to be on one row."""

    pair: Array
    gain: Array
    """For each unit."""
    size: Array
    taken: Array
    table: Array
    """By item and cell: the most that the earlier items pay within so many cells."""
    credit: Array
    value: Array
    """These two are by option."""


class Market(NamedTuple):
    stairs: Stairs
    listed: int
    """How many steps of a row are tried one by one."""
    credits: Credits
    cell: Any
    cells: int
    """Up to so many cells of this amount, a step takes its demands whole."""
    items: Items
    forth: Items
    back: Items
    """These two are for the rows of a duplex link, whose first row has its result."""
    gain: Array
    bought: Array
    """By row: the result, and what it buys: 1 of a step, and an amount of each kind."""


def choose_for_both(market: Market, row: int, ahead: int, behind: int) -> bool:
    """The same as `choose` for a duplex link, with so many items in each direction."""
    _sort(market.forth, ahead)
    _sort(market.back, behind)
    count = _pair_up(market, ahead, behind, market.stairs.rate[row])
    if not choose(market, row, count, 0):
        return False
    need = 0 * market.stairs.most[row]
    for item in range(count):
        need += market.items.taken[item]
    _take(market.forth, ahead, need)
    _take(market.back, behind, need)
    return True


def _pair_up(market: Market, ahead: int, behind: int, rate: Any) -> int:
    """A unit of need holds a unit of each direction, so it earns from both and pays the rate.

    The stretches of need over which that is the same become the items. Returns their number.
    """
    items, forth, back = market.items, market.forth, market.back
    count = one = other = 0
    used = other_used = 0 * rate
    while one < ahead or other < behind:
        gain, size = -rate, 0 * rate
        if one < ahead:
            gain, size = gain + forth.gain[one], forth.size[one] - used
        if other < behind:
            left = back.size[other] - other_used
            gain, size = gain + back.gain[other], min(size, left) if one < ahead else left
        if gain <= 0:
            break
        items.gain[count], items.size[count] = gain, size
        count += 1
        if one < ahead and size >= forth.size[one] - used:
            one, used = one + 1, 0 * rate
        else:
            used += size
        if other < behind and size >= back.size[other] - other_used:
            other, other_used = other + 1, 0 * rate
        else:
            other_used += size
    return count


def _take(items: Items, count: int, room: Any) -> None:
    """Fill the room with the first items, and the last of them in part."""
    for item in range(count):
        items.taken[item] = min(items.size[item], room)
        room -= items.taken[item]


def choose(market: Market, row: int, count: int, cells: int) -> bool:
    """Find the row's best option and the items that it then takes. False if it stays empty.

    A step of fewer cells than `cells` takes its items whole.
    """
    stairs, items, credits, bought = market.stairs, market.items, market.credits, market.bought
    menu, most = stairs.menu[row], stairs.most[row]
    listed = min(market.listed, stairs.steps.count[menu])
    options = market.listed + stairs.kinds.first[menu + 1] - stairs.kinds.first[menu]
    for option in range(options):
        items.credit[option] = bought[row, option] = 0
    for entry in range(credits.first[row], credits.first[row + 1]):
        price = credits.price[credits.cut[entry]]
        for option in range(options if price > 0 else 0):
            items.credit[option] += price * credits.worth[entry, option]
    market.gain[row] = offered = 0 * most
    for item in range(count):
        offered += items.gain[item] * items.size[item]
    if menu == 0 and offered + items.credit[0] <= stairs.fixed[row]:
        return False
    is_credited = credits.first[row] < credits.first[row + 1]
    if menu and not is_credited and offered <= _least_outlay(stairs, row, listed):
        return False
    _sort(items, count)
    _value_steps(market, row, listed, count)
    least = 0 * offered
    if _room(stairs, row, listed - 1) < most:
        least = max(least, _beyond(market, row, listed, count))
    step, packed = _best_step(market, row, listed, count, least, cells)
    market.gain[row] = items.value[step] if step >= 0 else least
    is_beyond = step < 0 and least > 0
    for option in range(market.listed, 0 if is_beyond else options):
        bought[row, option] = 0
    if step < 0 and not is_beyond:
        return False
    _supply(market, row, max(step, 0), options if is_beyond else 0)
    if is_beyond:
        return True
    room = _room(stairs, row, step)
    if packed:
        _unpack(items, count, int(room // market.cell), market.cell)
    else:
        _take(items, count, room)
    return True


def _least_outlay(stairs: Stairs, row: int, listed: int) -> Any:
    """No option that carries anything costs less. The row has a menu, whose best kind is first."""
    menu, kinds = stairs.menu[row], stairs.kinds
    if stairs.installed[row] > 0 or listed < 2:
        return stairs.fixed[row]
    rate = kinds.cost[kinds.first[menu]] // kinds.capacity[kinds.first[menu]]
    beyond = rate * _room(stairs, row, listed - 1)
    return stairs.fixed[row] + min(stairs.steps.cost[menu, 1], beyond)


def _supply(market: Market, row: int, step: int, options: int) -> None:
    credits, kinds = market.credits, market.stairs.kinds
    market.bought[row, step], shift = 1, kinds.first[market.stairs.menu[row]] - market.listed
    for entry in range(credits.first[row], credits.first[row + 1]):
        supplied = float(credits.worth[entry, step])
        for option in range(market.listed, options):
            count = market.bought[row, option] / kinds.capacity[option + shift]
            supplied += count * float(credits.worth[entry, option])
        credits.supplied[credits.cut[entry]] += supplied


def _room(stairs: Stairs, row: int, step: int) -> Any:
    return min(
        stairs.installed[row] + stairs.steps.capacity[stairs.menu[row], step], stairs.most[row]
    )


def _net_cost(market: Market, row: int, step: int) -> Any:
    stairs = market.stairs
    return stairs.fixed[row] + stairs.steps.cost[stairs.menu[row], step] - market.items.credit[step]


def _sort(items: Items, count: int) -> None:
    """Those that pay most for each unit first. Shell's sort."""
    pair, gain, size, gap = items.pair, items.gain, items.size, 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, count):
            held = pair[place], gain[place], size[place]
            while place >= gap and gain[place - gap] < held[1]:
                other = place - gap
                pair[place], gain[place], size[place] = pair[other], gain[other], size[other]
                place = other
            pair[place], gain[place], size[place] = held
        gap //= 3


def _value_steps(market: Market, row: int, listed: int, count: int) -> None:
    """Each step's gain, if it may take a part of an item."""
    items, item = market.items, 0
    held = income = 0 * market.stairs.most[row]
    for step in range(listed):
        room = _room(market.stairs, row, step)
        while item < count and held + items.size[item] <= room:
            held, income = held + items.size[item], income + items.size[item] * items.gain[item]
            item += 1
        part = (room - held) * items.gain[item] if item < count else 0 * income
        items.value[step] = income + part - _net_cost(market, row, step)


def _best_step(
    market: Market, row: int, listed: int, count: int, least: Any, cells: int
) -> tuple[int, bool]:
    """The step that gains most, or −1 if none beats `least`; and whether it is in the table."""
    items, packed, offered = market.items, -1, 0 * market.cell
    for item in range(count):
        offered += items.size[item]
    while True:
        best, most = -1, least
        for step in range(listed):
            if items.value[step] > most:
                best, most = step, items.value[step]
        if best < 0:
            return best, False
        room = _room(market.stairs, row, best)
        if best <= packed or offered <= room or room // market.cell >= cells:
            return best, best <= packed
        _pack(items, count, int(room // market.cell), market.cell)
        for step in range(packed + 1, best + 1):
            income = items.table[count, int(_room(market.stairs, row, step) // market.cell)]
            items.value[step] = min(items.value[step], income - _net_cost(market, row, step))
        packed = best


def _pack(items: Items, count: int, cells: int, cell: Any) -> None:
    for item in range(count):
        before, after = items.table[item], items.table[item + 1]
        width = min(int(items.size[item] // cell), cells + 1)
        pays, without, within = items.size[item] * items.gain[item], before[width:], after[width:]
        for place in range(width):
            after[place] = before[place]
        for place in range(cells + 1 - width):
            within[place] = max(without[place], before[place] + pays)


def _unpack(items: Items, count: int, cells: int, cell: Any) -> None:
    for item in range(count - 1, -1, -1):
        items.taken[item] = 0
        if items.table[item + 1, cells] > items.table[item, cells]:
            items.taken[item] = items.size[item]
            cells -= int(items.size[item] // cell)


def _beyond(market: Market, row: int, listed: int, count: int) -> Any:
    """The most that the row gains from its last listed step on, if it buys parts of modules."""
    stairs, items, bought = market.stairs, market.items, market.bought[row]
    kinds, menu, most = stairs.kinds, stairs.menu[row], stairs.most[row]
    first, stop, shift = kinds.first[menu], kinds.first[menu + 1], market.listed - kinds.first[menu]
    least, gained = _room(stairs, row, listed - 1), items.credit[0] - stairs.fixed[row]
    for item in range(count):
        items.taken[item] = 0
    item, kind, load, slope, left = 0, -1, 0 * most, 0 * gained, stairs.installed[row]
    while True:
        if left <= 0:  # on to the cheapest of the kinds that are not yet bought
            kind = -1
            for other in range(first, stop):
                own = (kinds.cost[other] - items.credit[other + shift]) // kinds.capacity[other]
                if bought[other + shift] == 0 and (kind < 0 or own < slope):
                    kind, slope = other, own
            if kind < 0:
                return gained
            left = kinds.capacity[kind] * kinds.most[kind]
        sells = item < count and load < most
        gain = items.gain[item] if sells else 0 * slope
        if kind >= 0 and load >= least and gain <= slope:
            return gained
        amount = min(left, least - load) if load < least else left
        if sells:
            amount = min(amount, most - load, items.size[item] - items.taken[item])
            items.taken[item] += amount
            item += int(items.taken[item] >= items.size[item])
        if kind >= 0:
            bought[kind + shift] += amount
        load, left, gained = load + amount, left - amount, gained + amount * (gain - slope)
