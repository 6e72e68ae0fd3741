"""The rules between demands, for the page. Its script reads the in-trees off the routes."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from unsplit._explain.bundles import groups_apart
from unsplit._model.network import NetworkArrays
from unsplit._model.network.bundles import together_of


class Group(NamedTuple):
    """Two or more demands that are together, or apart."""

    word: str
    """Empty where `symmetric` has put them together."""
    demands: list[int]


def bundles_payload(data: NetworkArrays) -> dict[str, Any]:
    apart = [Group(word, demands) for word, demands in groups_apart(data).items()]
    return {"inTree": data.in_tree, "together": _together(data), "apart": apart}


def _together(data: NetworkArrays) -> list[Group]:
    together, led = together_of(data), defaultdict(list)
    for demand in np.flatnonzero(together.has_mates).tolist():
        led[int(together.leader[demand])].append(demand)
    words = None if data.symmetric else data.together
    return [Group(words[leader] if words else "", demands) for leader, demands in led.items()]
