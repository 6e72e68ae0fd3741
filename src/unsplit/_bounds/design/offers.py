"""What the demands offer the rows under some multipliers, and what the rows then gain and carry.

The kernels run on floats to climb, and on integers to prove.
"""

from __future__ import annotations

from typing import NamedTuple

from unsplit._bounds.design.knapsacks import Items, Market, choose, choose_for_both
from unsplit._model.numbers import Array
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices


class Pairs(NamedTuple):
    """A demand and a way that it may take. Row `r` has `first[2·r]:first[2·r + 2]`.

    The second half of those lead backward. `behind` and `ahead` are places among the potentials.
    """

    first: Array
    behind: Array
    ahead: Array
    length: Array
    size: Array


class Derived(NamedTuple):
    """Potential `i` of these is the most of 0, and of those ahead of it less their lengths."""

    first: Array
    ahead: Array
    length: Array
    onward: Array
    """By potential: the place of the one that sets it."""


class Offered(NamedTuple):
    pairs: Pairs
    derived: Derived
    is_one_way: bool
    """An edge carries in only one direction."""


@kernel
def gains_at_potentials(whole: Market, offered: Offered, potential: Array, inflow: Array) -> None:
    """`inflow` gets, by potential, what the rows carry in less what they carry out."""
    no_negative_indices()
    market, (pairs, derived, is_one_way) = by_reference(whole), offered
    free = len(potential) - 1 - len(derived.onward)
    _derive(derived, potential, free)
    for row in range(len(pairs.first) // 2):
        opposite = market.stairs.opposite[row]
        first, stop = pairs.first[2 * row], pairs.first[2 * row + 2]
        if opposite == row:
            has_credits = market.credits.first[row] < market.credits.first[row + 1]
            if first == stop and not has_credits and market.gain[row] == 0:
                continue
            if is_one_way:
                first, stop = _better_way(pairs, potential, row)
            count = _gather(market.items, pairs, potential, first, stop)
            if choose(market, row, count, market.cells):
                _carry(market.items, count, pairs, inflow)
        elif row < opposite:
            ahead = _gather(market.forth, pairs, potential, first, stop)
            first, stop = pairs.first[2 * opposite], pairs.first[2 * opposite + 2]
            behind = _gather(market.back, pairs, potential, first, stop)
            if choose_for_both(market, row, ahead, behind):
                _carry(market.forth, ahead, pairs, inflow)
                _carry(market.back, behind, pairs, inflow)
    for own in range(len(derived.onward)):
        inflow[derived.onward[own]] += inflow[free + own]


@kernel
def gains_at_prices(whole: Market, price: Array, sold: Array) -> None:
    """Every unit on a row pays the same. `sold` gets how many it takes."""
    no_negative_indices()
    market = by_reference(whole)
    items, stairs = market.items, market.stairs
    for row in range(len(price)):
        opposite = stairs.opposite[row]
        if opposite < row:
            continue
        gain = price[row] if opposite == row else price[row] + price[opposite] - stairs.rate[row]
        items.gain[0], items.size[0] = max(gain, 0 * gain), stairs.most[row]
        is_used = choose(market, row, 1, market.cells) and gain >= 0
        sold[row] = sold[opposite] = items.taken[0] if is_used else 0


def _derive(derived: Derived, potential: Array, free: int) -> None:
    for own in range(len(derived.onward)):
        onward = len(potential) - 1
        most = potential[onward]
        for option in range(derived.first[own], derived.first[own + 1]):
            left = potential[derived.ahead[option]] - derived.length[option]
            if left > most:
                onward, most = derived.ahead[option], left
        potential[free + own], derived.onward[own] = most, onward


def _better_way(pairs: Pairs, potential: Array, row: int) -> tuple[int, int]:
    """The pairs of the direction that offers more."""
    first, middle, stop = pairs.first[2 * row], pairs.first[2 * row + 1], pairs.first[2 * row + 2]
    lead = 0 * potential[0]
    for pair in range(first, stop):
        gain = potential[pairs.ahead[pair]] - potential[pairs.behind[pair]] - pairs.length[pair]
        offer = max(gain, 0 * gain) * pairs.size[pair]
        lead += offer if pair < middle else -offer
    return (first, middle) if lead >= 0 else (middle, stop)


def _gather(items: Items, pairs: Pairs, potential: Array, first: int, stop: int) -> int:
    """Make an item of each of these pairs that would pay to be on its row. Returns their number."""
    count = 0
    for pair in range(first, stop):
        gain = potential[pairs.ahead[pair]] - potential[pairs.behind[pair]] - pairs.length[pair]
        items.pair[count], items.gain[count] = pair, gain
        count += int(gain > 0)
    for item in range(count):
        items.size[item] = pairs.size[items.pair[item]]
    return count


def _carry(items: Items, count: int, pairs: Pairs, inflow: Array) -> None:
    for item in range(count):
        inflow[pairs.ahead[items.pair[item]]] += items.taken[item]
        inflow[pairs.behind[items.pair[item]]] -= items.taken[item]
