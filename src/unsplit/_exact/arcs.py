"""Routes as columns: a binary for each piece and each arc that it may use."""

from __future__ import annotations

import numpy as np

from unsplit._exact.programme import Builder, Terms
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.bundles import Bundles
from unsplit._model.problem.incumbent import Home


class ArcChoices:
    """`pairs` are sorted, each as `piece·arc_count + arc`.

    A protected piece's backup is a further piece here, after all the others.
    """

    def __init__(self, model: Builder, problem: Problem, pairs: Array, optional: Array) -> None:
        self._model, self._problem, arcs = model, problem, len(problem.tail)
        self._protected = np.flatnonzero(problem.is_protected)
        self.real = real = np.append(np.arange(len(optional)), self._protected)
        """By piece here: the problem's."""
        piece, arc = np.divmod(pairs[np.isin(pairs // arcs, self._protected)], arcs)
        backups = (len(optional) + np.searchsorted(self._protected, piece)) * arcs + arc
        self._pairs = pairs = np.append(pairs, backups)
        self.piece, self.arc = np.divmod(pairs, arcs)
        count, nodes = len(real), problem.node_count
        self.chosen = model.columns(len(pairs), True)
        self.left_out = model.columns(len(optional), True, high=optional)
        ends = [self.piece * nodes + side[self.arc] for side in (problem.tail, problem.head)]
        ends += [np.arange(count) * nodes + s[real] for s in (problem.origins, problem.terminals)]
        places, where = np.unique(np.concatenate(ends), return_inverse=True)
        self.place_count = len(places)
        self._leaves, self._enters = np.split(where[: 2 * len(pairs)], 2)
        self._starts, self._ends = np.split(where[2 * len(pairs) :], 2)
        sent = np.zeros(len(places))
        sent[self._starts], sent[self._ends] = 1, -1
        model.equal(self.outflow(self.chosen).plus(self.supply(self.left_out[real])), sent)
        sizes = problem.loads.sizes[:, real[self.piece]].astype(object)
        cells = problem.loads.by_state(problem.loads.cells(problem.row[self.arc]))
        self.loads = Terms.of(cells, self.chosen, sizes).where(sizes.ravel() > 0)
        """By cell."""
        if not problem.commodities.are_free:
            self._keep_rules()
        if problem.bundles:
            self._agree(problem.bundles)

    @property
    def route_loads(self) -> Terms:
        """By cell, without the backups."""
        routes = self.chosen[self.piece < len(self.left_out)]
        return self.loads.where(np.isin(self.loads.columns, routes))

    def outflow(self, columns: Array) -> Terms:
        """By piece and node: what these columns, one for each pair, take out less what comes in."""
        return Terms.of(self._leaves, columns, 1).plus(Terms.of(self._enters, columns, -1))

    def supply(self, columns: Array) -> Terms:
        """By piece and node: each piece's column at its origin, less the same at its terminal."""
        return Terms.of(self._starts, columns, 1).plus(Terms.of(self._ends, columns, -1))

    def _keep_rules(self) -> None:
        """Those that the choice of `pairs` has not kept already."""
        model, problem, rules = self._model, self._problem, self._problem.commodities
        demands, count = problem.owner[self.real], len(problem.demands)
        for kind, usage in enumerate(rules.limits.usage) if rules.limits.most.size else ():
            of_routes = rules.limits.most[kind, demands[:count]]
            most = np.append(of_routes, rules.backup_limits.most[kind, demands[count:]])
            terms = Terms.of(self.piece, self.chosen, usage[self.arc])
            model.at_most(terms.where(most[self.piece] >= 0), np.maximum(most, 0))
        pins = rules.pins.select(problem.owner).packed()
        on_pin = np.repeat(np.arange(count), pins.lengths) * len(problem.tail) + pins.arcs
        is_off = np.append(problem.is_pinned, demands[count:] < 0)[self.piece]
        model.at_most(Terms.of(0, self.chosen[is_off & ~np.isin(self._pairs, on_pin)], 1), [0])
        # Each failure group of a protected piece belongs to its route or to its backup.
        own = np.flatnonzero(rules.protect[demands[self.piece]])
        each = Paths.from_lengths(self.arc[own], np.ones(len(own), np.int64))
        place, group = np.divmod(rules.groups_on(demands[self.piece[own]], each), 1 << 32)
        own, rows = own[place], np.arange(len(place))
        keys, key = np.unique(self.real[self.piece[own]] << 32 | group, return_inverse=True)
        is_backup, for_route = self.piece[own] >= count, model.columns(len(keys), True)[key]
        terms = Terms.of(rows, self.chosen[own], 1).plus(
            Terms.of(rows, for_route, 2 * is_backup - 1)
        )
        model.at_most(terms, is_backup.astype(int))

    def _agree(self, bundles: Bundles) -> None:
        """Each key takes at most one value, and an arc is chosen only if its claims have theirs."""
        demand, is_backup = (
            self._problem.owner[self.real[self.piece]],
            self.piece >= len(self.left_out),
        )
        step, key, value = bundles.claims(demand, self.arc, is_backup)
        claims, claim = np.unique(np.stack([key, value]), axis=1, return_inverse=True)
        keys, of_claim = np.unique(claims[0], return_inverse=True)
        holds, rows = self._model.columns(len(of_claim), True), np.arange(len(step))
        ties = Terms.of(rows, self.chosen[step], 1).plus(Terms.of(rows, holds[claim.ravel()], -1))
        self._model.at_most(ties, np.zeros(len(rows), int))
        self._model.at_most(Terms.of(of_claim, holds, 1), np.ones(len(keys), int))

    def forbid_cycles(self) -> None:
        """Nodes count up along a path; else a loose cycle could meet a lower bound."""
        most, rows = min(self._problem.node_count, self.place_count), np.arange(len(self.chosen))
        depth = self._model.columns(self.place_count, False, most - 1)
        steps = Terms.of(rows, depth[self._leaves], 1).plus(
            Terms.of(rows, depth[self._enters], -1), Terms.of(rows, self.chosen, most)
        )
        self._model.at_most(steps, np.full(len(rows), most - 1), exactly=False)

    def limit_changes(self, home: Home) -> Terms:
        """A piece has changed if it lacks an arc of its home, or had no path and now has one."""
        model, packed = self._model, home.paths.packed()
        changed = model.columns(len(packed.start), True)
        piece = np.repeat(np.arange(len(changed)), packed.lengths)
        middle = self._problem.commodities.legs(self._problem.owner, packed).route.stop
        backup = len(changed) + np.searchsorted(self._protected, piece)
        own = np.where(np.arange(len(piece)) < middle[piece], piece, backup)
        pairs = own * len(self._problem.tail) + packed.arcs
        exists = np.flatnonzero(np.isin(pairs, self._pairs))
        kept = Terms.of(exists, self.chosen[np.searchsorted(self._pairs, pairs[exists])], -1)
        model.at_most(
            kept.plus(Terms.of(np.arange(len(piece)), changed[piece], -1)), [-1] * len(piece)
        )
        idle = np.flatnonzero(packed.lengths == 0)
        either = Terms.of(np.arange(len(idle)), [changed[idle], self.left_out[idle]], -1)
        model.at_most(either, [-1] * len(idle))
        changes = Terms.of(0, changed[home.counts], 1)
        model.at_most(changes, [home.limit])
        # With one way out of each node, a piece that has the arcs of its home follows them.
        model.at_most(Terms.of(self._leaves, self.chosen, 1), [1] * self.place_count)
        return changes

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
        for piece in np.flatnonzero(served[self.real]).tolist():
            real, path = self.real[piece], list[int]()
            nodes = [int(problem.origins[real])]
            while nodes[-1] != problem.terminals[real]:
                if not leaving.get((piece, nodes[-1])):
                    return None
                path.append(leaving[piece, nodes[-1]].pop())
                nodes.append(int(problem.head[path[-1]]))
                visit = nodes.index(nodes[-1])  # a cycle that costs nothing may ride along
                del path[visit:], nodes[visit + 1 :]
            paths[real] += path
        return Paths.from_lists(paths), np.where(served, problem.demands, 0)
