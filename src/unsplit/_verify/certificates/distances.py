"""Exact shortest paths, for demands that are barred from different rows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from unsplit._verify.certificates.fields import Unproved
from unsplit._verify.certificates.setting import Setting

_FREE_VISITS, _MOST_TREES = 10_000_000, 20


class Distances:
    """A demand may use the rows whose `opens` is at most its rank."""

    def __init__(self, setting: Setting, length: list[int], opens: Any) -> None:
        self._setting, self._length, self._opens = setting, length, opens.tolist()
        self._floor = sum(n for n in length if n < 0)
        trees = len(setting.by_start) + len(setting.ends)
        self._visits = min(_FREE_VISITS, 4 * (trees + setting.row_count) * setting.node_count)
        self._visits += _MOST_TREES * len(setting.by_start) * setting.node_count
        tail, head, row = setting.steps
        late = np.flatnonzero(opens[row] > 0)
        late = late[np.argsort(opens[row[late]], kind="stable")]
        self._late = list(zip(*(part[late].tolist() for part in (tail, head, row)), strict=True))

    def of_demands(
        self, rank: Sequence[int], surcharges: Mapping[int, Mapping[int, int]]
    ) -> Iterator[tuple[int, Any]]:
        """Each demand that loads anything, and its distance; infinity if it has no path."""
        setting, opens, length = self._setting, self._opens, self._length
        for start, demands in setting.by_start.items():
            distance: list[Any] = [math.inf] * setting.node_count
            distance[start], heap, opened = 0, [(0, start)], 0
            for demand in sorted(demands, key=rank.__getitem__):
                while opened < len(self._late) and opens[self._late[opened][2]] <= rank[demand]:
                    (tail, head, row), opened = self._late[opened], opened + 1
                    if distance[tail] < math.inf and distance[tail] + length[row] < distance[head]:
                        distance[head] = distance[tail] + length[row]
                        heap.append((distance[head], head))
                if heap:
                    self._settle(distance, heap, rank[demand])
                found = distance[setting.ends[demand]]
                if demand in surcharges and found < math.inf:
                    found = self._surcharged(demand, distance, rank[demand], surcharges[demand])
                yield demand, found

    def _settle(self, distance: list[Any], heap: list[tuple[int, int]], rank: int) -> None:
        """Dijkstra's algorithm. A node is visited again if a negative length lowers it."""
        onward, opens, length = self._setting.onward, self._opens, self._length
        visits, most, floor = 0, self._visits, self._floor
        heapify(heap)
        while heap:
            reach, node = heappop(heap)
            if reach == distance[node]:
                visits += 1
                if visits > most or reach < floor:
                    raise Unproved("its prices make a negative cycle, or take too long to check")
                for head, row in onward[node]:
                    further = reach + length[row]
                    if further < distance[head] and opens[row] <= rank:
                        distance[head] = further
                        heappush(heap, (further, head))
        self._visits -= visits

    def _surcharged(self, demand: int, guide: list[Any], rank: int, own: Mapping[int, int]) -> int:
        """A* back from the terminal. Surcharges only add to the distances in `guide`."""
        setting, opens, length = self._setting, self._opens, self._length
        start, end = setting.starts[demand], setting.ends[demand]
        distance, heap = {end: 0}, [(guide[end], 0, end)]
        while heap[0][2] != start:
            _, behind, node = heappop(heap)
            if -behind == distance[node]:
                self._visits -= 1
                for tail, row in setting.back[node]:
                    further = length[row] + own.get(row, 0) - behind
                    usable = opens[row] <= rank and guide[tail] < math.inf
                    if usable and further < distance.get(tail, math.inf):
                        distance[tail] = further
                        heappush(heap, (further + guide[tail], -further, tail))
        if self._visits < 0:
            raise Unproved("its surcharges take too long to check")
        return distance[start]
