"""The subsets of a few signed amounts whose sums lie nearest a target: meet in the middle."""

from __future__ import annotations

from typing import Any

from unsplit._search.chance import uniform
from unsplit._search.state import State

MOST_AMOUNTS = 16
ROOM = 1 << (MOST_AMOUNTS // 2)


def sort_sums(state: State, count: int) -> None:
    """List the sums of each half of the first `count` amounts, in rising order."""
    amounts, sums, masks = state.subsets.amounts, state.subsets.sums, state.subsets.masks
    for half in range(2):
        size, sums[half, 0], masks[half, 0] = 1, 0, 0
        for item in range(half, count, 2):
            # Merge the sums with and without it, from the top, so that they can stay in place.
            for place in range(size):
                sums[2, place], masks[2, place] = (
                    sums[half, place] + amounts[item],
                    masks[half, place],
                )
            without = within = size - 1
            for place in range(2 * size - 1, -1, -1):
                if within < 0 or (without >= 0 and sums[half, without] > sums[2, within]):
                    sums[half, place], masks[half, place] = (
                        sums[half, without],
                        masks[half, without],
                    )
                    without -= 1
                else:
                    sums[half, place], masks[half, place] = (
                        sums[2, within],
                        masks[2, within] | 1 << item,
                    )
                    within -= 1
            size *= 2
        state.tally["work"] += size // 4


def nearest_subset(state: State, count: int, target: Any, side: int) -> int:
    """The mask of a subset, not empty, whose sum is the nearest at the target or on this side.

    `side` is 1 for above and −1 for below. Ties are broken at random. 0 if there is none.
    """
    sums, masks = state.subsets.sums, state.subsets.masks
    lefts, rights = 1 << (count + 1) // 2, 1 << count // 2
    left, right = (0, rights - 1) if side > 0 else (lefts - 1, 0)
    chosen, least, lightest = 0, target, 0.0
    while 0 <= left < lefts and 0 <= right < rights:
        beyond = (sums[0, left] + sums[1, right] - target) * side
        if beyond < 0:
            left += side
            continue
        mask = masks[0, left] | masks[1, right]
        if mask and (chosen == 0 or beyond <= least):
            weight = 1e-30 * uniform(state)
            for item in range(count):
                weight += state.subsets.weights[item] * (mask >> item & 1)
            if chosen == 0 or beyond < least or weight < lightest:
                chosen, least, lightest = mask, beyond, weight
        right -= side
    state.tally["work"] += 1 + (lefts + rights) // 8
    return chosen


def sum_of(state: State, count: int, mask: int) -> Any:
    amounts = state.subsets.amounts
    net = amounts[0] - amounts[0]
    for item in range(count):
        if mask >> item & 1:
            net += amounts[item]
    return net
