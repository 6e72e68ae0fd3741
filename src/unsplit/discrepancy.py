"""The paper's selection problem, with no graph.

Elements 0…ℓ−1 are partitioned into sets. Each set has a demand, and shares on its elements that
sum to 1. Choose one element of each set so that, on every interval of elements, the chosen demand
stays close to the fractional demand. That is possible when no two sets *interleave*: there is no
a < b < a′ < b′ with a, a′ in one set and b, b′ in another.

V. Traub, L. Vargas Koch and R. Zenklusen, arXiv:2308.02651, on interval discrepancy.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network.values import check_length, read_column
from unsplit._model.numbers import (
    Array,
    Number,
    dot,
    magnitude,
    ratio,
    short_text,
    sized_for,
    total,
)
from unsplit._rounding.selection import Line, select_cheaply, select_points

__all__ = ["Selection", "select"]


class Selection(NamedTuple):
    """Each set's chosen element, and the exact figures of that choice."""

    chosen: list[int]
    prefix_discrepancy: Number
    interval_discrepancy: Number
    """The largest over all intervals, circular ones too."""
    cost: Number
    fractional_cost: Number


def select(
    sets: Iterable[Iterable[int]], demands: Any, shares: Any, costs: Any = None
) -> Selection:
    """Choose one element of each set; never one whose share is 0.

    With D the largest demand, every prefix is within D/2 and every interval within D. With
    `costs` (one for each element, of any sign), they are within D and 2D, and the choice costs
    no more than the shares do.

    >>> select([[0, 5], [1, 4], [2, 3]], [2, 1, 2], ["1/2"] * 6).interval_discrepancy
    Fraction(3, 2)

    Raises:
        InputError: Two sets interleave, or the sets or shares are not as described.
    """
    share = read_column(shares, "shares").column
    demand = read_column(demands, "demands").column
    cost = read_column([0] * len(share) if costs is None else costs, "costs", signed=True).column
    members = [list(elements) for elements in sets]
    check_length(len(demand), "demands", len(members), "sets")
    check_length(len(cost), "costs", len(share), "shares")
    owner = _owners(members, len(share))
    _refuse_interleaving(owner.tolist())
    sums = np.zeros(len(members), object)
    np.add.at(sums, owner, share.ints.astype(object))
    for index in np.flatnonzero(sums != share.scale).tolist():
        whole = short_text(ratio(sums[index], share.scale))
        raise InputError(f"its shares sum to {whole}, not 1", "sets", index)
    if not members:
        return Selection([], 0, 0, 0, 0)

    weights = demand.ints.astype(object)
    width = share.ints.astype(object) * weights[owner]
    prices = None if costs is None else cost.ints.astype(object)
    chosen = _choose(owner, share.ints.astype(object), weights, prices, share.scale)
    width[chosen] -= weights * share.scale
    gaps, scale = np.cumsum(width), share.scale * demand.scale
    return Selection(
        chosen.tolist(),
        ratio(magnitude(gaps), scale),
        ratio(gaps.max() - gaps.min(), scale),
        ratio(total(cost.ints[chosen]), cost.scale),
        ratio(dot(cost.ints, share.ints), cost.scale * share.scale),
    )


def _choose(owner: Array, share: Array, weights: Array, cost: Array | None, scale: int) -> Array:
    chosen = np.empty(len(weights), np.int64)
    # A set with no demand disturbs nothing, so it takes its cheapest element.
    idle = np.flatnonzero((share > 0) & (weights[owner] == 0)).tolist()
    for element in idle if cost is None else sorted(idle, key=cost.__getitem__, reverse=True):
        chosen[owner[element]] = element
    elements, active = np.flatnonzero(share * weights[owner]), np.flatnonzero(weights)
    if not len(active):
        return chosen
    reach = 8 * scale * total(weights)
    line = Line(
        np.searchsorted(active, owner[elements]).astype(np.int32),
        sized_for(share[elements] * weights[owner[elements]], reach),
        sized_for(weights[active] * scale, reach),
    )
    if cost is None:
        chosen[active] = elements[select_points(line)[0]]
    else:
        prices = sized_for(cost[elements], 2 * magnitude(cost))
        chosen[active] = elements[select_cheaply(line, prices, np.ones_like(line.demands))]
    return chosen


def _owners(members: Sequence[Sequence[int]], count: int) -> Array:
    owner = np.full(count, -1)
    for index, elements in enumerate(members):
        for element in elements:
            if not hasattr(element, "__index__") or not 0 <= operator.index(element) < count:
                raise InputError(f"{element!r} is not one of 0…{count - 1}", "sets", index)
            if owner[element] >= 0:
                raise InputError(f"{element} is already in set {owner[element]}", "sets", index)
            owner[element] = index
    if (owner < 0).any():
        raise InputError(f"element {owner.argmin()} is in no set", "sets")
    return owner


def _refuse_interleaving(owner: list[int]) -> None:
    last = {index: element for element, index in enumerate(owner)}
    first: dict[int, int] = {}
    unfinished: list[int] = []
    for element, index in enumerate(owner):
        if index not in first:
            first[index] = element
            unfinished.append(index)
        if (inner := unfinished[-1]) != index:
            order = f"{first[index]} < {first[inner]} < {element} < {last[inner]}"
            raise InputError(f"sets {index} and {inner} interleave: {order}")
        if element == last[index]:
            unfinished.pop()
