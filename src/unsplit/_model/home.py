"""The pieces' paths in the routing that a solve starts from, and how many may change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths


class Home(NamedTuple):
    paths: Paths
    """By piece, in the problem's arcs. Empty for one that was left out, or that has no home."""
    counts: Array
    """By piece: True if another path is a change. False if it is new, or changes in any case."""
    limit: int | None
    """How many of those that count may change."""

    def changed(self, paths: Paths) -> Array:
        """By piece."""
        differs: Array = paths.lengths != self.paths.lengths
        same_length = np.flatnonzero(self.counts & ~differs)
        ours, theirs = (both.select(same_length).packed() for both in (paths, self.paths))
        differs[np.repeat(same_length, ours.lengths)[ours.arcs != theirs.arcs]] = True
        changed: Array = differs & self.counts
        return changed

    def admits(self, paths: Paths) -> bool:
        return self.limit is None or int(self.changed(paths).sum()) <= self.limit
