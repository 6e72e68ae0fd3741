"""A network as the rest of the package sees it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from unsplit._model.network.labels import Labels
from unsplit._model.numbers import Array, Rationals


@dataclass(frozen=True, eq=False)
class NetworkArrays:
    """A checked network, with nodes as int32 numbers and values as exact columns."""

    labels: Labels
    tail: Array
    head: Array
    capacity: Rationals
    """0 where `limited` is False."""
    limited: Array
    lower: Rationals
    cost: Rationals
    closed: Array
    flow: Rationals | None
    keys: list[Hashable] | None
    depots: Array
    """One node for a plain source, and none where there are several origins."""
    supply: Rationals
    """0 where `supply_limited` is False."""
    supply_limited: Array
    terminals: Array
    demands: Rationals
    origins: Array | None
    """By demand; None unless at least two differ."""
    values: Rationals | None
    """By demand: what serving it is worth, where that is not its size."""
    closed_nodes: Array
    """By node: True where a route may start or end, but not pass."""
    positions: Array | None
    """Shape (nodes, 2), NaN where unknown."""
    two_way: bool

    @property
    def worth(self) -> Rationals:
        return self.demands if self.values is None else self.values

    @property
    def supplies_matter(self) -> bool:
        """False for one depot that covers the demand: that is a plain source."""
        if self.origins is not None:
            return False
        return len(self.depots) > 1 or (
            bool(self.supply_limited[0]) and self.supply.at(0) < self.demands.sum()
        )
