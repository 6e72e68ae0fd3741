"""Making paths keep the rules between demands, where no flow, rounding or start has seen to that.

The paths are written down in order, and each gives way to those before it: it takes its leader's
links, or joins its terminal's tree. One that then breaks a rule looks for a quicker path, off those
that it must be apart from, and goes to the front. HiGHS takes what is left after a few rounds.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InfeasibleError, UnsplitError
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, magnitude
from unsplit._model.option_names import option_name
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.commodities import DELAY, Commodities
from unsplit._model.problem.goal import Goal
from unsplit._model.wording import listing
from unsplit._oracle import Oracle, Surcharges, tied
from unsplit._relax.origins.pairs import closed_rows, open_rules
from unsplit._runtime.clock import Clock
from unsplit._runtime.supervisor import OutOfTime
from unsplit._stages.plain import by_value, kept_while_they_fit

_ROUNDS, _NAMED = 12, 5


def agreed(goal: Goal, paths: Paths, clock: Clock, is_favoured: Array | None = None) -> Paths:
    """By piece. An optional one that is in the way is left out; for a needed one this may raise.

    Pins give way to none, and those that are favoured only to needed ones. Among the favoured,
    the few give way to the many, so that little changes.
    """
    problem = goal.problem
    if problem.paths_agree(paths):
        return paths
    closed, rules = closed_rows(problem, goal.relaxed), open_rules(problem, goal.relaxed)
    favoured = np.zeros(len(problem.owner), bool) if is_favoured is None else is_favoured
    assert problem.bundles
    opponents = problem.bundles.opponents(problem.owner, paths.only(favoured))
    size = Rationals(problem.demands).floats()
    order = np.lexsort((-size, opponents, ~favoured, goal.optional, ~problem.is_pinned))
    writer = _Writer(problem, problem.owner, rules, closed, clock)
    paths, is_wrong = writer.in_rounds(paths, order, goal.optional, problem.is_pinned)
    if (is_wrong & ~goal.optional).any():
        settled = _by_highs(goal, is_wrong & ~goal.optional, rules, closed, clock)
        pieces = np.flatnonzero(settled.lengths)
        paths = paths.replaced(pieces, settled.select(pieces))
        paths, is_wrong = writer.written(paths, order)
    paths = paths.only(~is_wrong).packed()
    return _within_capacity(problem, paths) if goal.may_leave_out else paths


def agreed_if_they_can(problem: Problem, idle: Array, own: Paths, of_pieces: Paths) -> Paths:
    """The paths of these demands of size 0. No rule binds them, so one that cannot agree stays."""
    demands, count = np.append(problem.owner, idle), len(problem.owner)
    paths = Paths.empty(len(demands)).replaced(np.arange(count), of_pieces)
    paths = paths.replaced(np.arange(count, len(demands)), own)
    rules, nothing = problem.commodities, np.zeros(problem.row_count, bool)
    writer = _Writer(problem, demands, rules, nothing, Clock())
    written, is_wrong = writer.written(paths, np.arange(len(demands)))
    agreeing = np.flatnonzero(~is_wrong[count:])
    return own.replaced(agreeing, written.select(count + agreeing))


class _Written(NamedTuple):
    paths: Paths
    is_wrong: Array
    """By demand: it breaks one of its own rules, or disagrees with one before it."""


class _Writer:
    """For these demands. An order is a list of places among them."""

    def __init__(
        self, problem: Problem, demands: Array, rules: Commodities, closed: Array, clock: Clock
    ) -> None:
        assert problem.bundles
        self._problem, self._demands, self._bundles = problem, demands, problem.bundles
        self._rules, self._closed, self._clock = rules, closed, clock
        self._is_bound = self._bundles.bind(demands)
        self._random = np.random.default_rng(0)

    def in_rounds(self, paths: Paths, order: Array, optional: Array, is_pinned: Array) -> _Written:
        written, before, is_spreading = self.written(paths, order), len(order), False
        for turn in range(_ROUNDS):
            is_moved = written.is_wrong & ~optional
            is_spreading |= bool(is_moved.sum() > before)
            before = int(is_moved.sum())
            if is_spreading or turn >= _ROUNDS // 2:  # paths under one set of lengths tend to agree
                is_moved = ~optional & _tied_to(self._problem, is_moved, ~optional)
            moved = np.flatnonzero(is_moved & ~is_pinned)
            if not len(moved) or self._clock.remaining() <= 0:
                break
            try:
                found = self._clock.within(partial(self._quick_routes, moved, written.paths, turn))
            except OutOfTime:
                break
            paths = paths.replaced(moved[found.lengths > 0], found.select(found.lengths > 0))
            order = order[np.lexsort((~is_moved[order], ~is_pinned[order]))]
            written = self.written(paths, order)
        return written

    def written(self, paths: Paths, order: Array) -> _Written:
        rules, demands = self._rules, self._demands
        route, backup = rules.legs(demands, paths.packed())
        bound = order[(self._is_bound & (route.lengths > 0))[order]]
        route = route.replaced(bound, Paths.from_lists(list(self._following(route, bound, True))))
        backup = self._with_backups(route, backup)
        bound = bound[backup.lengths[bound] > 0]
        backup = backup.replaced(
            bound, Paths.from_lists(list(self._following(backup, bound, False)))
        )
        paths = route.followed_by(backup)
        is_wrong = ~rules.allows(demands, paths)
        is_wrong |= paths.sums(self._closed[self._problem.row].astype(np.int64)) > 0
        is_wrong[order] |= self._bundles.disagree(
            demands[order], paths.only(~is_wrong).select(order)
        )
        return _Written(paths, is_wrong)

    def _following(self, legs: Paths, order: Array, are_routes: bool) -> Iterator[list[int]]:
        """Each of these legs, once it has given way to those before it."""
        bundles, rules, together = self._bundles, self._rules, self._bundles.together
        led: dict[int, tuple[Array, bool]] = {}
        trees: dict[int, dict[int, list[int]]] = {}
        for place, demand in zip(order.tolist(), self._demands[order].tolist(), strict=True):
            own, is_reversed = legs.path(place), bool(together.is_reversed[demand])
            is_free = not (are_routes and rules.pins.stop[demand] > rules.pins.start[demand])
            if is_free and (lead := led.get(int(together.leader[demand]))):
                taken = lead[0] if lead[1] == is_reversed else bundles.mirror[lead[0][::-1]]
                own, is_free = (taken if taken.min() >= 0 else own), False
            arcs: list[int] = own.tolist()
            if are_routes and bundles.in_tree:
                tree = trees.setdefault(int(rules.terminal[demand]), {})
                arcs = self._grafted(tree, arcs, is_free)
            led.setdefault(int(together.leader[demand]), (np.array(arcs), is_reversed))
            yield arcs

    def _grafted(self, tree: dict[int, list[int]], arcs: list[int], is_free: bool) -> list[int]:
        """The route, on the tree from where it first meets that. The tree takes its other nodes.

        The tree has, by node, the way on to the terminal. The depots' root is no node of it.
        """
        tails, has_root = self._rules.tail[arcs].tolist(), bool(self._problem.node[-1] < 0)
        meets = next((at for at in range(has_root, len(arcs)) if tails[at] in tree), len(arcs))
        if is_free and meets < len(arcs):
            arcs = arcs[:meets] + tree[tails[meets]]
        for at in range(has_root, meets):
            tree[tails[at]] = arcs[at:]
        return arcs

    def _with_backups(self, route: Paths, backup: Paths) -> Paths:
        """Those that their new routes do not allow are found anew, or left empty."""
        rules, demands = self._rules, self._demands
        if not rules.protect.any():
            return backup
        is_due = (rules.protect[demands] > 0) & (route.lengths > 0)
        places = np.flatnonzero(is_due & ~rules.allows(demands, route.followed_by(backup)))
        pins = Paths.empty(len(rules.terminal)).replaced(demands[places], route.select(places))
        oracle = Oracle(self._problem, demands[places], rules=replace(rules, pins=pins))
        found = Paths.empty(len(places))
        if len(places):
            with suppress(OutOfTime):
                found = self._clock.within(partial(oracle.cheapest, self._lengths(0))).paths
        return backup.replaced(places, rules.legs(demands[places], found.packed()).backup)

    def _quick_routes(self, places: Array, paths: Paths, turn: int) -> Paths:
        """For these demands, off the routes among `paths` that they must be apart from."""
        rules, demands, length = self._rules, self._demands[places], self._lengths(turn)
        rows = self._rows_of_rivals(places, rules.legs(self._demands, paths).route)
        trip = np.arange(len(places)).repeat(rows.lengths)
        dear = Surcharges(trip, rows.arcs, np.full(len(trip), length[length < np.inf].sum()))
        oracle = Oracle(self._problem, demands, rules=rules.without("protect"))
        return oracle.cheapest(length, surcharges=dear).paths

    def _lengths(self, turn: int) -> Array:
        """By row, and alike in both directions: the delay, or else the hops, with growing noise."""
        problem, limits, mirror = self._problem, self._rules.limits, self._bundles.mirror
        by_arc = np.full(len(problem.tail), 1e-6)
        if limits.most.size and turn % 3 != 2:
            by_arc += Rationals(limits.usage[DELAY], magnitude(limits.usage[DELAY]) or 1).floats()
        by_arc *= 1 + self._random.random(len(by_arc)) * (turn / 4 if turn % 2 else 1e-6)
        if self._bundles.together.is_reversed.any():
            by_arc = np.where(mirror < 0, by_arc.sum(), by_arc + by_arc[mirror])
        by_row = np.zeros(problem.row_count)
        by_row[problem.row] = by_arc
        return tied(by_row, self._closed)

    def _rows_of_rivals(self, places: Array, routes: Paths) -> Paths:
        """For each of these demands: the rows that can fail with a route that it is apart from."""
        words, groups = self._bundles.words.select(self._demands).packed(), self._rules.groups
        holder = np.arange(len(self._demands)).repeat(words.lengths)
        rows = []
        for place in places.tolist():
            if not len(own := words.path(place)):
                rows.append(own)
                continue
            rivals = holder[np.isin(words.arcs, own)]
            arcs = routes.select(np.setdiff1d(rivals, place)).packed().arcs
            hit = np.unique(groups.of_arc.select(arcs).packed().arcs)
            members = groups.arcs.select(hit[hit < groups.first_node]).packed().arcs
            rows.append(np.unique(self._problem.row[members]))
        return Paths.from_lists(rows)


def _tied_to(problem: Problem, is_seed: Array, among: Array) -> Array:
    """By piece: a chain of rules, between those that are marked in `among`, leads to a seed."""
    assert problem.bundles
    ties, reached = problem.bundles.ties(problem.owner).only(among).packed(), is_seed
    piece = np.arange(len(among)).repeat(ties.lengths)
    while True:
        more = reached.copy()
        more[piece[np.isin(ties.arcs, ties.arcs[reached[piece]])]] = True
        if (more == reached).all():
            return reached
        reached = more


def _by_highs(
    goal: Goal, is_wrong: Array, rules: Commodities, closed: Array, clock: Clock
) -> Paths:
    """Paths for these needed pieces, and for all needed ones that are tied to them."""
    from unsplit._exact.agreement import agreeing_paths

    problem, settled = goal.problem, Paths.empty(len(is_wrong))
    while (is_open := is_wrong & (settled.lengths == 0)).any():
        seed = np.arange(len(is_open)) == is_open.argmax()
        pieces = np.flatnonzero(_tied_to(problem, seed, ~goal.optional))
        paths, is_impossible = agreeing_paths(problem, pieces, rules, closed, clock)
        if paths is None:
            pieces = pieces[np.argsort(~is_wrong[pieces], kind="stable")]
            has_shut_rows = bool(closed.any()) or rules is not problem.commodities
            raise _no_agreement(problem, pieces, is_impossible, has_shut_rows)
        settled = settled.replaced(pieces, paths.select(pieces))
    return settled


def _no_agreement(
    problem: Problem, pieces: Array, is_proved: bool, has_shut_rows: bool
) -> UnsplitError:
    assert problem.bundles
    data, demands, bundles = arrays_of(problem.network), problem.owner[pieces], problem.bundles
    shares_a_terminal = len(np.unique(data.terminals[demands])) < len(demands)
    shares_a_leader = len(np.unique(bundles.together.leader[demands])) < len(demands)
    kept = {
        option_name("in_tree"): data.in_tree and shares_a_terminal,
        option_name("symmetric") if data.symmetric else "together": shares_a_leader,
        "apart": bundles.words.lengths[demands].any(),
    }
    rules = " and ".join(filter(kept.get, kept))
    named = [data.demand_name(own) for own in np.sort(demands[:_NAMED]).tolist()]
    if 1 < len(named) == len(demands):
        names = f"{', '.join(named[:-1])} and {named[-1]}"
    else:
        names = listing(named, len(demands))
    if is_proved:
        way = " and stay off each capacity of 0" * has_shut_rows
        cause = f"have no allowed paths that keep {rules}{way}"
        return InfeasibleError(f"{names} {cause}, as HiGHS proved")
    return UnsplitError(
        f"no allowed paths that keep {rules} were found for {names}; some may exist"
    )


def _within_capacity(problem: Problem, paths: Paths) -> Paths:
    """A demand that is left out binds no other, so the rest still agree."""
    if not problem.overload(
        problem.loads.of(paths, np.where(paths.lengths > 0, problem.shares, 0))
    ):
        return paths
    order, kept = by_value(problem), problem.is_pinned.copy()
    room = problem.capacity.copy()
    kept[order] |= kept_while_they_fit(
        problem, order, paths.select(order), problem.shares[order], room
    )
    return paths.only(kept).packed()
