"""Routes as columns: a binary for each piece and each arc that it may use."""

from __future__ import annotations

import numpy as np

from unsplit._exact.programme import Builder, Terms
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.incumbent import Home


class ArcChoices:
    """`pairs` are sorted, each as `piece·arc_count + arc`."""

    def __init__(self, model: Builder, problem: Problem, pairs: Array, may_leave_out: bool) -> None:
        self._model, self._problem, self._pairs = model, problem, pairs
        self.piece, self.arc = np.divmod(pairs, len(problem.tail))
        count, nodes = len(problem.demands), problem.node_count
        self.chosen = model.columns(len(pairs), True)
        self.left_out = model.columns(count, True, high=may_leave_out)
        ends = [self.piece * nodes + side[self.arc] for side in (problem.tail, problem.head)]
        ends += [np.arange(count) * nodes + side for side in (problem.origins, problem.terminals)]
        places, where = np.unique(np.concatenate(ends), return_inverse=True)
        self.place_count = len(places)
        self._leaves, self._enters = np.split(where[: 2 * len(pairs)], 2)
        self._starts, self._ends = np.split(where[2 * len(pairs) :], 2)
        sent = np.zeros(len(places))
        sent[self._starts], sent[self._ends] = 1, -1
        model.equal(self.outflow(self.chosen).plus(self.supply(self.left_out)), sent)
        demand = problem.demands[self.piece].astype(object)
        self.loads = Terms.of(problem.row[self.arc], self.chosen, demand)

    def outflow(self, columns: Array) -> Terms:
        """By piece and node: what these columns, one for each pair, take out less what comes in."""
        return Terms.of(self._leaves, columns, 1).plus(Terms.of(self._enters, columns, -1))

    def supply(self, columns: Array) -> Terms:
        """By piece and node: each piece's column at its origin, less the same at its terminal."""
        return Terms.of(self._starts, columns, 1).plus(Terms.of(self._ends, columns, -1))

    def forbid_cycles(self) -> None:
        """Nodes count up along a path; else a loose cycle could meet a lower bound."""
        most, rows = min(self._problem.node_count, self.place_count), np.arange(len(self.chosen))
        depth = self._model.columns(self.place_count, False, most - 1)
        steps = Terms.of(rows, depth[self._leaves], 1).plus(
            Terms.of(rows, depth[self._enters], -1), Terms.of(rows, self.chosen, most)
        )
        self._model.at_most(steps, np.full(len(rows), most - 1), exactly=False)

    def limit_changes(self, home: Home) -> None:
        """A piece has changed if it lacks an arc of its home, or had no path and now has one."""
        model, packed = self._model, home.paths.packed()
        changed = model.columns(len(packed.start), True)
        piece = np.repeat(np.arange(len(changed)), packed.lengths)
        pairs = piece * len(self._problem.tail) + packed.arcs
        exists = np.flatnonzero(np.isin(pairs, self._pairs))
        kept = Terms.of(exists, self.chosen[np.searchsorted(self._pairs, pairs[exists])], -1)
        model.at_most(
            kept.plus(Terms.of(np.arange(len(piece)), changed[piece], -1)), [-1] * len(piece)
        )
        idle = np.flatnonzero(packed.lengths == 0)
        either = Terms.of(np.arange(len(idle)), [changed[idle], self.left_out[idle]], -1)
        model.at_most(either, [-1] * len(idle))
        model.at_most(Terms.of(0, changed[home.counts], 1), [home.limit])
        # With one way out of each node, a piece that has the arcs of its home follows them.
        model.at_most(Terms.of(self._leaves, self.chosen, 1), [1] * self.place_count)

    def routes(self, values: Array) -> tuple[Paths, Array] | None:
        """The paths and amounts that these values describe, if they describe any."""
        problem, chosen = self._problem, values[self.chosen] > 0.5
        served, arcs = values[self.left_out] < 0.5, self.arc[chosen]
        leaving: dict[tuple[int, int], list[int]] = {}
        for piece, tail, arc in np.stack(
            [self.piece[chosen], problem.tail[arcs], arcs], 1
        ).tolist():
            leaving.setdefault((piece, tail), []).append(arc)
        paths: list[list[int]] = [[] for _ in served]
        for piece in np.flatnonzero(served).tolist():
            path, nodes = paths[piece], [int(problem.origins[piece])]
            while nodes[-1] != problem.terminals[piece]:
                if not leaving.get((piece, nodes[-1])):
                    return None
                path.append(leaving[piece, nodes[-1]].pop())
                nodes.append(int(problem.head[path[-1]]))
                visit = nodes.index(nodes[-1])  # a cycle that costs nothing may ride along
                del path[visit:], nodes[visit + 1 :]
        return Paths.from_lists(paths), np.where(served, problem.demands, 0)
