"""Adaptive shares of the work: moves that have lately done most for theirs get more."""

from __future__ import annotations

import numpy as np

from unsplit._search.state import Counts

_MEMORY = 0.7
_LEAST_MERIT = 0.04


class Shares:
    def __init__(self, counts: Counts) -> None:
        self._counts, self._usual = counts, counts.share.copy()
        self._forgotten = np.zeros((3, len(counts.share)))

    def adapt(self, by_gain_alone: bool) -> None:
        """Accepted moves that gain nothing count too, where plateaus must be crossed."""
        counts = self._counts
        gain, accepted, work = lately = (
            np.stack([counts.gain, counts.accepted, counts.work]) - self._forgotten
        )
        self._forgotten += (1 - _MEMORY) * lately
        merit = np.ones(len(work))
        for done in (gain, gain if by_gain_alone else accepted):
            rate = np.maximum(done, 0) / (work + 1)
            merit *= np.sqrt(rate / rate.max()) if rate.any() else 1
        counts.share[:] = self._usual * np.maximum(merit / (merit.max() or 1), _LEAST_MERIT)
