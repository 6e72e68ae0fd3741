"""A batch solves each origin alone, so it refuses a rule between the demands of two origins."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import NetworkArrays
from unsplit._model.network.bundles import together_of
from unsplit._model.option_names import option, option_name


def check_origins_are_independent(data: NetworkArrays) -> None:
    if data.origins is None or not data.has_bundles:
        return
    first: dict[tuple[str, Hashable], int] = {}
    for demand, rule, group in _ties(data):
        other = first.setdefault((rule, group), demand)
        if data.origins[other] != data.origins[demand]:
            names = f"{data.demand_name(other)} and {data.demand_name(demand)}"
            advice = f"use solve, or pick one origin with {option('source')}"
            raise InputError(
                f"{rule}: binds {names}, but a batch solves each origin alone: {advice}"
            )


def _ties(data: NetworkArrays) -> Iterator[tuple[int, str, Hashable]]:
    """Each demand that has a size, with each rule and the group in which that puts it."""
    leader = together_of(data).leader.tolist()
    in_tree, together = option_name("in_tree"), "together"
    if data.symmetric:
        together = option_name("symmetric")
    for demand in np.flatnonzero(data.has_size).tolist():
        if data.in_tree:
            yield demand, in_tree, int(data.terminals[demand])
        yield demand, together, leader[demand]
        for word in sorted(data.apart.at(demand)) if data.apart else ():
            yield demand, "apart", word
