"""What stands in the way of a demand that has rules: a rule itself, or full arcs.

A rule is in its way if it has no allowed path even on the empty network. Otherwise its obstacles
are the arcs that are the first without room on some allowed path, so each such path crosses one.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, ratio, short_text
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import BY_NODE

Labels = dict[int, list[tuple[int, int]]]
"""By node, the (delay, hops) of the paths there that no other beats in both."""


class Finding(NamedTuple):
    """With none of the three, no path leads there at all."""

    has_room: bool = False
    arcs: tuple[int, ...] = ()
    rule: str = ""
    """The rule's column, a colon, and why it cannot be kept."""


class RuledSearch:
    def __init__(self, problem: Problem, room: Array) -> None:
        """`room` is by arc."""
        self.problem, self.data, self.room = problem, arrays_of(problem.network), room.tolist()
        self.rules, self._room = problem.commodities, room
        self.tail, self.head = problem.tail.tolist(), problem.head.tolist()
        usage = self.rules.limits.usage
        usages: list[list[int]] = usage.tolist() if usage.size else [[0] * len(room)] * 2
        self.delay, self.hops = usages
        self.exits, self.entries = _by_node(self.tail), _by_node(self.head)
        self._open = lru_cache(64)(lambda arc_set: self.rules.open_arcs(arc_set).tolist())
        self._towards = lru_cache(4)(self._labels_towards)

    def run(self, demand: int, size: int) -> Finding:
        """Demands with one terminal share a search if they come in a run."""
        start, end = int(self.rules.origin[demand]), int(self.rules.terminal[demand])
        arc_set, limits = int(self.rules.arc_set[demand]), self.rules.limits.most
        own = limits[:, demand].tolist() if limits.size else [-1, -1]
        most_delay, most_hops = (math.inf if limit < 0 else limit for limit in own)
        is_open, ahead = self._open(arc_set), self._towards(end, arc_set, own[1] >= 0)

        def arrives(node: int, delay: int, hops: int) -> bool:
            rest = ahead.get(node, ())
            return any(delay + d <= most_delay and hops + h <= most_hops for d, h in rest)

        if not arrives(start, 0, 0):
            return Finding(rule=self._broken_rule(demand, ahead.get(start, []), most_delay))
        if self.rules.protect[demand] and self._pair_cut(demand, is_open, 0) is not None:
            return Finding(rule="protect: it has no two paths that are apart")
        full = set()

        def may_take(arc: int, delay: int, hops: int) -> bool:
            if self.tail[arc] == end or not (is_open[arc] and arrives(self.head[arc], delay, hops)):
                return False
            if self.room[arc] < size:
                full.add(arc)
            return bool(self.room[arc] >= size)

        if end not in self._labels(start, self.exits, self.head, may_take, own[1] >= 0):
            return Finding(arcs=tuple(full))
        if not self.rules.protect[demand]:
            return Finding(has_room=True)
        if (cut := self._pair_cut(demand, is_open, size)) is not None:
            return Finding(arcs=tuple(arc for arc in cut if self.head[arc] in ahead))
        if max(own) < 0 and self.data.risks is None:
            return Finding(has_room=True)
        return Finding(rule="protect: no pair with room was found that keeps its limits and risks")

    def _broken_rule(self, demand: int, paths: list[tuple[int, int]], most_delay: float) -> str:
        data = self.data
        if not paths:
            start, end = int(self.rules.origin[demand]), int(self.rules.terminal[demand])
            if data.avoid is None or start not in self._towards(end, 0, False):
                return ""
            return (
                f"avoid: every path has one of the tags {', '.join(sorted(data.avoid.at(demand)))}"
            )
        delay, hops = (min(column) for column in zip(*paths, strict=True))
        if delay > most_delay and data.delay is not None:
            return f"max_delay: its least delay is {short_text(ratio(delay, data.delay.scale))}"
        if (
            data.max_hops
            and data.max_hops.limited[demand]
            and hops > data.max_hops.values.at(demand)
        ):
            return f"max_hops: it needs {counted(hops, 'hop')}"
        return "max_delay and max_hops: no path keeps both"

    def _labels_towards(self, end: int, arc_set: int, counts_hops: bool) -> Labels:
        is_open = self._open(arc_set)
        return self._labels(end, self.entries, self.tail, lambda a, *_: is_open[a], counts_hops)

    def _labels(
        self,
        root: int,
        arcs_of: dict[int, list[int]],
        other_end: list[int],
        may_take: Callable[[int, int, int], bool],
        counts_hops: bool,
    ) -> Labels:
        """Labels are settled by delay, so a later one is kept only if it has fewer hops."""
        labels: Labels = {}
        heap = [(0, 0, root)]
        while heap:
            delay, hops, node = heapq.heappop(heap)
            if node in labels and labels[node][-1][1] <= hops:
                continue
            labels.setdefault(node, []).append((delay, hops))
            for arc in arcs_of.get(node, ()):
                further = delay + self.delay[arc], hops + self.hops[arc] * counts_hops
                if may_take(arc, *further):
                    heapq.heappush(heap, (*further, other_end[arc]))
        return labels

    @cached_property
    def _split_graph(self) -> tuple[dict[int, list[int]], list[int]]:
        """Node v is 2v → 2v + 1, an edge that follows those of the arcs. `e ^ 1` reverses `e`."""
        nodes = np.arange(self.problem.node_count)
        tail = np.append(2 * self.problem.tail + 1, 2 * nodes)
        head = np.append(2 * self.problem.head, 2 * nodes + 1)
        ends = np.stack([tail, head], 1)
        return _by_node(ends.ravel().tolist()), ends[:, ::-1].ravel().tolist()

    def _pair_cut(self, demand: int, is_open: list[bool], size: int) -> list[int] | None:
        """None if two paths with room share no link, or no node; else the cut's full arcs."""
        edges, head = self._split_graph
        start, end = 2 * int(self.rules.origin[demand]) + 1, 2 * int(self.rules.terminal[demand])
        shared = 1 if self.rules.protect[demand] == BY_NODE else 2
        most = np.where(self.problem.row < len(self.data.tail), 1, shared) * is_open
        fits = np.minimum(most, np.maximum(self._room, 0) // size) if size else most
        left = [0] * len(head)
        left[::2] = fits.tolist() + [shared] * self.problem.node_count
        for _ in range(2):
            reached_by, queue = {start: -1}, [start]
            for node in queue:
                for edge in edges[node]:
                    if left[edge] and head[edge] not in reached_by:
                        reached_by[head[edge]] = edge
                        queue.append(head[edge])
            if end not in reached_by:
                short = np.flatnonzero(most > fits).tolist()
                return [
                    a
                    for a in short
                    if head[2 * a + 1] in reached_by and head[2 * a] not in reached_by
                ]
            node = end
            while (edge := reached_by[node]) >= 0:
                left[edge], left[edge ^ 1], node = (
                    left[edge] - 1,
                    left[edge ^ 1] + 1,
                    head[edge ^ 1],
                )
        return None


def _by_node(ends: list[int]) -> dict[int, list[int]]:
    arcs = defaultdict(list)
    for arc, node in enumerate(ends):
        arcs[node].append(arc)
    return arcs
