"""A crowded row's step in the method of multipliers: a better mixture of packings."""

from __future__ import annotations

from unsplit._bounds.forks import NOISE
from unsplit._bounds.knapsack import CELLS, MOST_ITEMS, insert, pack
from unsplit._bounds.pulls import PACE, PACKINGS, State, balance, note_pull, use_pull
from unsplit._graph.adjacency import Array


def tend_packings(state: State, row: int, seek: bool) -> int:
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
        pull = max(use_pull(uses, use), 0.0)
        uses.surcharge[use] += PACE * (pull - uses.surcharge[use])
    return work


def _shift_packings(state: State, row: int, mine: Array, seek: bool) -> int:
    uses, weight, gains = state.uses, state.rows.weight[row], state.gains
    fresh, work = -1, 2 * len(mine) + 2 * PACKINGS
    for packing in range(PACKINGS):
        gains[packing] = 0
        if seek and weight[packing] == 0 and fresh < 0:
            fresh = packing
    if fresh >= 0:
        work += _best_packing(state, row, mine, 1 << fresh)
    for use in mine:
        gain = use_pull(uses, use) * state.size[uses.piece[use]]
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
            count = note_pull(state.pulls, count, use_pull(uses, use), rate, size, limit)
    shift = balance(state.pulls, count, 0.0, limit)
    weight[best] += shift
    weight[worst] -= shift
    for use in mine:
        sign = float((uses.packings[use] >> best & 1) - (uses.packings[use] >> worst & 1))
        uses.packed[use] += sign * shift
    return work + 2 * len(mine) + 4 * count


def _best_packing(state: State, row: int, mine: Array, bit: int) -> int:
    """The pieces that pay most, and then any others on the row that fit beside them."""
    uses, sack, count, room = state.uses, state.sack, 0, state.rows.room[row]
    for use in mine:
        uses.packings[use] &= ~bit
        size = state.size[uses.piece[use]]
        gain = use_pull(uses, use) * size / room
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
