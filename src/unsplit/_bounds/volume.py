"""The volume algorithm (Barahona and Anbil, 2000): it climbs a concave function by subgradients.

Each step leaves the best point so far in the direction of a running mean of the subgradients.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array


class VolumeParameters(NamedTuple):
    first_stride: float = 0.03
    """A share of the step that would close the gap."""
    shrink: float = 0.7
    growth: float = 1.1
    patience: int = 20
    """Steps without a gain, before the stride shrinks."""
    first_share: float = 0.1
    least_share: float = 0.005
    """The most that a new subgradient counts in the direction."""
    stall: tuple[int, float] = (100, 1e-3)
    """If so many steps gain less than this share of the ceiling, that is halved."""


VOLUME = VolumeParameters()


class Point(NamedTuple):
    multipliers: Array
    value: float
    subgradient: Array


class Volume:
    """No multiplier is below 0."""

    def __init__(self, start: Point, weight: Array, least_stride: float) -> None:
        """`weight` is by multiplier: how far it moves for each unit of its subgradient."""
        self._least_stride = least_stride
        self.steps = 0
        self._weight = weight
        self.begin_again(start)

    def begin_again(self, start: Point) -> None:
        self.best, self.direction = start, start.subgradient.copy()
        self._stride, self._most_share = VOLUME.first_stride, VOLUME.first_share
        self._idle_steps = 0
        self._marked_value = start.value

    @property
    def has_ended(self) -> bool:
        return self._stride < self._least_stride

    def step(self, function: Callable[[Array], Point], ceiling: float) -> float:
        """Returns the new point's share in the mean, or 0 if there is no way up.

        No value of the function is above `ceiling`.
        """
        best = self.best
        self.steps += 1
        way = self.direction * self._weight
        way[(best.multipliers <= 0) & (way < 0)] = 0
        norm = _inner(way, self.direction)
        if norm <= 0:
            self._stride = 0.0
            return 0.0
        room = min(ceiling - best.value, ceiling / 10) + ceiling / 100
        way *= self._stride * room / norm
        point = function(np.maximum(best.multipliers + way, 0))
        share = self._turn_towards(point.subgradient)
        self._keep_if_better(point, way)
        if self.steps % VOLUME.stall[0] == 0:
            if self.best.value - self._marked_value < VOLUME.stall[1] * ceiling:
                self._most_share = max(self._most_share / 2, VOLUME.least_share)
            self._marked_value = self.best.value
        return share

    def change_multipliers(self, old_places: Array, new_direction: Array, weight: Array) -> None:
        """One whose old place is −1 starts at 0. `new_direction` is for those."""
        is_new = old_places < 0
        multipliers = np.where(is_new, 0, self.best.multipliers[old_places])
        self.best = self.best._replace(multipliers=multipliers)
        self.direction = self.direction[old_places]
        self.direction[is_new] = new_direction
        self._weight = weight

    def _turn_towards(self, subgradient: Array) -> float:
        """By the share, within its limits, that makes the direction shortest. Returns that."""
        change = subgradient - self.direction
        weighted = change * self._weight
        share = -_inner(weighted, self.direction) / (_inner(weighted, change) or 1.0)
        share = min(max(share, self._most_share / 10), self._most_share)
        self.direction += share * change
        return share

    def _keep_if_better(self, point: Point, way: Array) -> None:
        """The stride grows while the function still rises along the way, and shrinks when idle."""
        if point.value > self.best.value:
            self.best, self._idle_steps = point, 0
            if _inner(way, point.subgradient) >= 0:
                self._stride = min(self._stride * VOLUME.growth, 2.0)
            return
        self._idle_steps += 1
        if self._idle_steps >= VOLUME.patience:
            self._stride *= VOLUME.shrink
            self._idle_steps = 0


def _inner(left: Array, right: Array) -> float:
    """Not by BLAS, whose threads would spin on the search's core."""
    return float(np.einsum("i,i", left, right))
