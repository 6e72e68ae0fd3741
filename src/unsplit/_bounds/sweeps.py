"""The method of multipliers on the pieces' own flows, in floating point.

Each piece has a fractional flow, and each crowded row a mixture of packings. A row's price holds
its load down to its room; a surcharge holds a piece's share of a row down to the share of the
packings that have it. A multiplier's *trial* value adds its stiffness times its violation. In a
sweep, each fork and each row shifts weight from its worst choice to its best, and then every
multiplier moves toward its trial value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._bounds.forks import NOISE, Forks, Uses
from unsplit._bounds.knapsack import CELLS, MOST_ITEMS, Knapsack, insert, pack
from unsplit._graph.adjacency import Array, Groups
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices

PACKINGS = 24
PACE = 0.5
"""How far toward its trial value a multiplier moves in a sweep."""


class RowDuals(NamedTuple):
    room: Array
    load: Array
    price: Array
    stiffness: Array
    """How fast the price follows `load − room`."""
    crowded: Array
    """True while the row has packings."""
    weight: Array
    """By row and packing."""


class LineTerms(NamedTuple):
    """The multipliers that a shift moves: each is `start + rate·shift`, or else 0."""

    start: Array
    rate: Array
    weight: Array


class SweepState(NamedTuple):
    forks: Forks
    uses: Uses
    rows: RowDuals
    size: Array
    """By piece."""
    priced: Array
    """The rows that some path takes."""
    large: Groups
    """By row: the uses that may be surcharged."""
    stiffness: float
    terms: LineTerms
    sack: Knapsack
    gains: Array
    """Scratch by packing."""


def trial_price(rows: RowDuals, row: int) -> float:
    trial: float = rows.price[row] + rows.stiffness[row] * (rows.load[row] - rows.room[row])
    return trial


def trial_surcharge(uses: Uses, use: int) -> float:
    trial: float = uses.surcharge[use] + uses.stiffness[use] * (uses.share[use] - uses.packed[use])
    return trial


def add_term(
    terms: LineTerms, count: int, start: float, rate: float, weight: float, limit: float
) -> int:
    """Note a multiplier, unless it stays at 0 throughout. Returns the new count."""
    terms.start[count], terms.rate[count], terms.weight[count] = start, rate, weight
    return count + (max(start, start + rate * limit) > 0)


def balance(terms: LineTerms, count: int, slope: float, limit: float) -> float:
    """The shift, up to `limit`, at which the weighted multipliers cancel `slope`: by Newton."""
    low, high, shift, first = 0.0, np.inf, 0.0, 0.0
    for done in range(6):
        force, rise = slope, 0.0
        for term in range(count):
            trial = terms.start[term] + terms.rate[term] * shift
            force += terms.weight[term] * max(trial, 0.0)
            rise += terms.weight[term] * terms.rate[term] * (trial > 0)
        first = first if done else force
        if abs(force) <= 0.05 * abs(first) or (force < 0 and shift == limit):
            return shift
        low, high = (shift, high) if force < 0 else (low, shift)
        shift = min(shift - force / rise, limit) if rise > 0 else limit
        if not low < shift < high:
            shift = (low + min(high, limit)) / 2
    return low


_SWEEPS_AT_REST = 4
_CRUMB = 1e-5


@kernel
def sweep(whole: SweepState, first: int, stop: int) -> int:
    """The sweeps with these numbers. Returns the work done."""
    no_negative_indices()
    state, work = by_reference(whole), 0
    rows = state.rows
    for done in range(first, stop):
        for fork in range(len(state.forks.start)):
            if done % _SWEEPS_AT_REST == 0 or not state.forks.idle[fork]:
                work += _shift_flow(state, fork)
        for row in state.priced:
            if state.large.start[row + 1] - state.large.start[row] > 0:
                work += tend_packings(state, row, done % 2 == 0)
            trial = max(trial_price(rows, row), 0.0)
            rows.price[row] += PACE * (trial - rows.price[row])
        work += len(state.priced)
    return work // 5


def _shift_flow(state: SweepState, fork: int) -> int:
    forks, uses, rows = state.forks, state.uses, state.rows
    start, middle, stop = forks.start[fork], forks.middle[fork], forks.stop[fork]
    forks.idle[fork] = max(forks.idle[fork], 1)
    first, second = np.inf, np.inf if middle < stop else 0.0
    for use in forks.uses[start:middle]:
        first = min(first, uses.share[use])
    for use in forks.uses[middle:stop]:
        second = min(second, uses.share[use])
    if max(first, second) <= NOISE:
        return (stop - start) // 2
    dearer = forks.cost[fork]
    for use in forks.uses[start:middle]:
        dearer += _marginal_length(state, use)
    for use in forks.uses[middle:stop]:
        dearer -= _marginal_length(state, use)
    turn, limit = (1.0, first) if dearer > 0 else (-1.0, second)
    if limit <= NOISE or abs(dearer) <= 1e-6 * state.stiffness:
        return stop - start + 4
    size, count = state.size[uses.piece[forks.uses[start]]], 0
    for slot in range(start, stop):
        use, sign = forks.uses[slot], -turn if slot < middle else turn
        rate = sign * size * rows.stiffness[uses.row[use]]
        count = add_term(state.terms, count, trial_price(rows, uses.row[use]), rate, sign, limit)
        rate = sign * uses.stiffness[use]
        count = add_term(state.terms, count, trial_surcharge(uses, use), rate, sign, limit)
    shift = balance(state.terms, count, -turn * forks.cost[fork], limit)
    for slot in range(start, stop):
        use, change = forks.uses[slot], -turn * shift if slot < middle else turn * shift
        uses.share[use] += change
        rows.load[uses.row[use]] += change * size
    forks.idle[fork] *= shift * size < _CRUMB
    return 3 * (stop - start) + 2 * count + 10


def _marginal_length(state: SweepState, use: int) -> float:
    price: float = max(trial_price(state.rows, state.uses.row[use]), 0.0)
    return price + max(trial_surcharge(state.uses, use), 0.0)


def tend_packings(state: SweepState, row: int, seek: bool) -> int:
    """A row is crowded while the pieces on it do not fit together, or pay surcharges."""
    uses, rows = state.uses, state.rows
    mine = state.large.items[state.large.start[row] : state.large.start[row + 1]]
    if not (seek or rows.crowded[row]):
        return 0
    wanted, charged = 0.0, 0.0
    for use in mine:
        wanted += state.size[uses.piece[use]] * (uses.share[use] > NOISE)
        charged += uses.surcharge[use] >= 1
    crowded, rounds = charged > 0 or wanted > rows.room[row], 2
    if crowded != rows.crowded[row]:
        rows.crowded[row], rounds, seek = crowded, 6, True
        for packing in range(PACKINGS):
            rows.weight[row, packing] = packing == 0
        for use in mine:
            uses.packed[use], uses.packings[use] = 0, 0
            uses.surcharge[use], uses.stiffness[use] = 0, 0
    if not crowded:
        return len(mine)
    work = len(mine)
    for use in mine:
        uses.stiffness[use] = state.stiffness
    for done in range(rounds):
        work += _shift_packings(state, row, mine, seek and (done == 0 or rounds > 2))
    for use in mine:
        trial = max(trial_surcharge(uses, use), 0.0)
        uses.surcharge[use] += PACE * (trial - uses.surcharge[use])
    return work


def _shift_packings(state: SweepState, row: int, mine: Array, seek: bool) -> int:
    uses, weight, gains = state.uses, state.rows.weight[row], state.gains
    fresh, work = -1, 2 * len(mine) + 2 * PACKINGS
    for packing in range(PACKINGS):
        gains[packing] = 0
        if seek and weight[packing] == 0 and fresh < 0:
            fresh = packing
    if fresh >= 0:
        work += _best_packing(state, row, mine, 1 << fresh)
    for use in mine:
        gain = trial_surcharge(uses, use) * state.size[uses.piece[use]]
        if gain > 0:
            for packing in range(PACKINGS):
                gains[packing] += gain * (uses.packings[use] >> packing & 1)
            work += 6
    best = worst = -1
    for packing in range(PACKINGS):
        if weight[packing] > 0 and (worst < 0 or gains[packing] < gains[worst]):
            worst = packing
        if (weight[packing] > 0 or packing == fresh) and (best < 0 or gains[packing] > gains[best]):
            best = packing
    if gains[best] - gains[worst] <= NOISE * state.stiffness * state.rows.room[row]:
        return work
    count, limit = 0, weight[worst]
    for use in mine:
        sign = float((uses.packings[use] >> worst & 1) - (uses.packings[use] >> best & 1))
        if sign:
            rate, size = sign * state.stiffness, sign * state.size[uses.piece[use]]
            count = add_term(state.terms, count, trial_surcharge(uses, use), rate, size, limit)
    shift = balance(state.terms, count, 0.0, limit)
    weight[best] += shift
    weight[worst] -= shift
    for use in mine:
        sign = float((uses.packings[use] >> best & 1) - (uses.packings[use] >> worst & 1))
        uses.packed[use] += sign * shift
    return work + 2 * len(mine) + 4 * count


def _best_packing(state: SweepState, row: int, mine: Array, bit: int) -> int:
    """The pieces that pay most, and then any others on the row that fit beside them."""
    uses, sack, count, room = state.uses, state.sack, 0, state.rows.room[row]
    for use in mine:
        uses.packings[use] &= ~bit
        size = state.size[uses.piece[use]]
        gain = trial_surcharge(uses, use) * size / room
        if gain > 0 and count < MOST_ITEMS:
            count = insert(sack, count, use, size / room * CELLS // 1, gain)
    work = pack(sack, count)
    for item in range(count):
        if sack.taken[item]:
            uses.packings[sack.name[item]] |= bit
            room -= state.size[uses.piece[sack.name[item]]]
    for use in mine:
        size = state.size[uses.piece[use]]
        if size <= room and uses.share[use] > NOISE and not uses.packings[use] & bit:
            uses.packings[use] |= bit
            room -= size
    return work + 3 * len(mine) + count * count // 4
