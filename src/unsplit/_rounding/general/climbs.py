"""The record of terminals' climbs towards the source. Read backward, it gives their paths."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel, no_negative_indices, prefetch

_FIRST_PAGE, _LARGEST_PAGE = 1 << 12, 1 << 23


class Page(NamedTuple):
    """Runs of arcs, each followed by `~terminal` for the one that crossed them."""

    entries: Array
    used: Array
    burst: int
    """The most entries that are written between two calls of `has_room`."""


def end_run(page: Page, end: int, terminal: int) -> None:
    """Close the run of arcs that was written up to `end`."""
    page.entries[end] = ~terminal
    page.used[0] = end + 1


def has_room(page: Page) -> bool:
    return bool(page.used[0] + page.burst <= len(page.entries))


class Climbs:
    """The pages so far. Their total length is not known beforehand."""

    def __init__(self, terminal_count: int, burst: int) -> None:
        self._terminal_count, self._burst = terminal_count, burst
        self._pages: list[Array] = []

    def record(self, work: Callable[[Page, Array], bool], clock: Clock) -> None:
        """Call `work(page, stop)` with fresh pages until it says that it is done."""

        def fill(stop: Array) -> None:
            size, done = _FIRST_PAGE, False
            while not done and not stop[0]:
                entries = np.empty(size + 2 * self._burst, np.int32)
                page = Page(entries, np.zeros(1, np.int64), self._burst)
                done = work(page, stop)
                self._pages.append(page.entries[: page.used[0]])
                size = min(4 * size, _LARGEST_PAGE)

        clock.run(fill)

    def sums(self, weight: Array) -> Array:
        """The total weight of the arcs that each terminal crossed."""
        sums = np.zeros(self._terminal_count, weight.dtype)
        add_up = _add_up.sized(sum(map(len, self._pages)))
        for entries in self._pages:
            add_up(entries, weight, sums)
        return sums

    def unfold(self, chains: Groups, places: Array, arcs: Array, clock: Clock) -> None:
        """Write each terminal's path from its place on, with a chain for each arc it crossed.

        This uses up the pages.
        """
        while self._pages:
            clock.check()
            _unfold.sized(len(arcs))(self._pages.pop(), chains, places, arcs)


@kernel
def _add_up(entries: Array, weight: Array, sums: Array) -> None:
    no_negative_indices()
    run = 0
    for entry in entries:
        if entry >= 0:
            run += weight[entry]
        else:
            sums[~entry] += run
            run = 0


@kernel
def _unfold(entries: Array, chains: Groups, places: Array, arcs: Array) -> None:
    no_negative_indices()
    index = len(entries) - 1
    while index >= 0:
        prefetch(arcs, places[max(~entries[max(index - 32, 0)], 0)])
        terminal = ~entries[index]
        place = places[terminal]
        index -= 1
        while index >= 0 and entries[index] >= 0:
            for link in range(chains.start[entries[index]], chains.start[entries[index] + 1]):
                arcs[place] = chains.items[link]
                place += 1
            index -= 1
        places[terminal] = place
