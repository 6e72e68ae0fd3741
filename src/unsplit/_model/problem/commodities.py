"""Which paths a demand may take, and the one test of whether a path is allowed.

A protected demand has two *legs*, its route and its backup. Its *path* is the one and then the
other, so whatever keeps or drops a path keeps or drops the pair.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.arrays import Limit
from unsplit._model.numbers import Array, compact, sized_for, times, total
from unsplit._model.paths import Paths

UNPROTECTED, BY_LINK, BY_NODE = range(3)
DELAY, HOPS = range(2)


class PathLimits(NamedTuple):
    """By `DELAY` and `HOPS`. Both arrays have no columns if no demand has a limit."""

    usage: Array
    """What each arc uses up."""
    most: Array
    """What each demand may use up; −1 where there is no limit."""

    def lifted(self, *kinds: int) -> PathLimits:
        most = self.most.copy()
        most[list(kinds)] = -1
        return self._replace(most=most)

    def are_kept(self, demands: Array, paths: Paths) -> Array:
        are_kept = np.ones(len(demands), bool)
        for usage, most in zip(*self, strict=True) if self.most.size else ():
            are_kept &= (most[demands] < 0) | (paths.sums(usage) <= most[demands])
        return are_kept


class Legs(NamedTuple):
    """A backup is empty where the demand is not protected."""

    route: Paths
    backup: Paths


class FailureGroups(NamedTuple):
    """The arcs that fail together: those of a link, of a risk, and those into a node."""

    of_arc: Paths
    arcs: Paths
    first_node: int
    """Group `first_node + v` is node `v`. It counts only for `BY_NODE`, and not at the terminal."""


@dataclass(frozen=True, eq=False)
class Commodities:
    """By the network's demand, on the problem's nodes and arcs.

    The demands with one origin and one set of open arcs are a *commodity*, and share a tree.
    """

    origin: Array
    terminal: Array
    arc_set: Array
    """Its row in `barred`."""
    barred: Array
    """By set, and by class of arc."""
    arc_class: Array
    """By arc; empty if nothing is barred."""
    limits: PathLimits
    backup_limits: PathLimits
    """With the same `usage`. Where a demand has no backup, they are the route's."""
    pins: Paths
    """Empty for a demand that has none."""
    protect: Array
    groups: FailureGroups
    """Empty unless a demand is protected, or must be apart from another."""
    tail: Array
    head: Array
    are_free: bool
    """Every path is allowed."""

    def commodity(self, demands: Array) -> Array:
        """A key that is equal for those of one commodity, and sorts by the set of arcs first."""
        key: Array = self.arc_set[demands].astype(np.int64) << 32 | self.origin[demands]
        return key

    def open_arcs(self, arc_set: int) -> Array:
        if not len(self.arc_class):
            return np.ones(len(self.head), bool)
        is_open: Array = ~self.barred[arc_set][self.arc_class]
        return is_open

    @property
    def loosest_limits(self) -> PathLimits:
        """Those that both legs keep."""
        route, backup = self.limits.most, self.backup_limits.most
        most = np.where((route < 0) | (backup < 0), -1, np.maximum(route, backup))
        return self.limits._replace(most=most)

    def is_limited(self, demands: Array) -> Array:
        """By `DELAY` and `HOPS`, and for each of these demands: whether either leg has a limit."""
        if not self.limits.most.size:
            return np.zeros((2, len(demands)), bool)
        return np.maximum(self.limits.most[:, demands], self.backup_limits.most[:, demands]) >= 0

    def without(self, *rules: str) -> Commodities:
        """With no `avoid`, `limits`, `delay`, `backup_delay`, `pins` or `protect`.

        That tells which is in the way.
        """
        kinds = [DELAY, HOPS] if "limits" in rules else [DELAY] if "delay" in rules else []
        of_backups = [*kinds, DELAY] if "backup_delay" in rules else kinds
        return replace(
            self,
            arc_set=self.arc_set * ("avoid" not in rules),
            limits=self.limits.lifted(*kinds),
            backup_limits=self.backup_limits.lifted(*of_backups),
            pins=self.pins.only(np.array("pins" not in rules)),
            protect=self.protect * ("protect" not in rules),
        )

    def keeping_off(self, shut: Array, loaded: Array) -> Commodities:
        """Each demand is also barred from the arcs that are `shut` in a state that it loads.

        `shut` is by state and arc, and `loaded` by state and demand.
        """
        states = np.flatnonzero(shut.any(axis=1))
        if not len(states):
            return self
        arc_class = self.arc_class if len(self.arc_class) else np.zeros(len(self.head), np.int32)
        keys = np.vstack([self.arc_set, loaded[states]]), np.vstack([arc_class, shut[states]])
        (sets, of_demand), (classes, of_arc) = (
            np.unique(np.insert(key, 0, 0, axis=1), axis=1, return_inverse=True) for key in keys
        )  # the column that is added keeps 0 for those that nothing bars
        barred = self.barred[np.ix_(sets[0], classes[0])] | (sets[1:].T @ classes[1:] > 0)
        arc_set, arc_class = (own.ravel()[1:].astype(np.int32) for own in (of_demand, of_arc))
        return replace(self, arc_set=arc_set, barred=barred, arc_class=arc_class, are_free=False)

    def legs(self, demands: Array, paths: Paths) -> Legs:
        middle, protected = paths.stop.copy(), np.flatnonzero(self.protect[demands])
        own = paths.select(protected).packed()
        arrives = self.head[own.arcs] == np.repeat(self.terminal[demands[protected]], own.lengths)
        after = np.append(np.flatnonzero(arrives), len(arrives)) + 1
        first = np.minimum(after[np.searchsorted(after, own.start, side="right")], own.stop)
        middle[protected] = paths.start[protected] + first - own.start
        return Legs(paths._replace(stop=middle), paths._replace(start=middle))

    def allows(self, demands: Array, paths: Paths) -> Array:
        """For each of these demands, whether its path keeps every rule. An empty one does not."""
        allowed: Array = paths.lengths > 0
        if self.are_free:
            return allowed
        paths = paths.packed()
        if len(self.arc_class):
            index = np.repeat(np.arange(len(demands)), paths.lengths)
            allowed[
                index[self.barred[self.arc_set[demands[index]], self.arc_class[paths.arcs]]]
            ] = 0
        route, backup = self.legs(demands, paths)
        for half in (route, backup) if self.protect.any() else (route,):
            allowed &= self._are_joined(demands, half.packed())
        allowed &= self.limits.are_kept(demands, route)
        allowed &= self.backup_limits.are_kept(demands, backup)
        pins = self.pins.select(demands)
        allowed &= ~route.differ_from(pins, pins.lengths > 0)
        allowed &= (backup.lengths > 0) == (self.protect[demands] > 0)
        if len(backup.arcs) and self.protect.any():
            shared = np.intersect1d(self.groups_on(demands, route), self.groups_on(demands, backup))
            allowed[shared >> 32] = False
        return allowed

    def _are_joined(self, demands: Array, paths: Paths) -> Array:
        """Each arc starts where the one before it ends, from the origin to the terminal."""
        some, reached = np.flatnonzero(paths.lengths), np.roll(self.head.take(paths.arcs), 1)
        joined = np.ones(len(demands), bool)
        joined[some] = self.head[paths.arcs[paths.stop[some] - 1]] == self.terminal[demands[some]]
        reached[paths.start[some]] = self.origin[demands[some]]
        gaps = np.flatnonzero(reached != self.tail.take(paths.arcs))
        joined[np.searchsorted(paths.stop, gaps, side="right")] = False
        return joined

    def groups_on(self, demands: Array, paths: Paths) -> Array:
        """Each path's place in the high bits, and a group that counts for it in the low ones."""
        paths, first_node = paths.packed(), self.groups.first_node
        groups = self.groups.of_arc.select(paths.arcs).packed()
        index = np.repeat(np.repeat(np.arange(len(demands)), paths.lengths), groups.lengths)
        node, demand = groups.arcs - first_node, demands[index]
        counts = (node < 0) | (self.protect[demand] == BY_NODE) & (node != self.terminal[demand])
        pairs: Array = (index << 32 | groups.arcs)[counts]
        return pairs


def commodities_of(
    data: NetworkArrays, origin: Array, ends: tuple[Array, Array], position: Array, pins: Paths
) -> Commodities:
    """`position` is by arc: that in the network, or −1 for a depot's or a hub's."""
    count, (tail, head) = len(data.terminals), ends
    arc_set, barred, arc_class = np.zeros(count, np.int32), np.zeros((1, 1), bool), head[:0]
    if data.avoid is not None and data.tags is not None and data.avoid.which.any():
        barred = np.zeros((len(data.avoid.sets), len(data.tags.sets)), bool)
        classes = defaultdict(list)
        for index, tags in enumerate(data.tags.sets):
            for tag in tags:
                classes[tag].append(index)
        for row, avoided in zip(barred, data.avoid.sets, strict=True):
            row[[index for tag in avoided for index in classes[tag]]] = True
        arc_set = data.avoid.which.astype(np.int32)
        arc_class = np.append(data.tags.which, 0).astype(np.int32)[position]
    protect = np.zeros(count, np.int8) if data.protect is None else data.protect
    limits = _limits(data, data.max_delay, position)
    are_alike = data.backup_delay is data.max_delay
    has_groups = protect.any() or data.apart is not None
    return Commodities(
        origin=origin,
        terminal=data.terminals,
        arc_set=arc_set,
        barred=barred,
        arc_class=arc_class,
        limits=limits,
        backup_limits=limits if are_alike else _limits(data, data.backup_delay, position),
        pins=pins,
        protect=np.where(data.has_size, protect, np.int8(UNPROTECTED)),
        groups=_failure_groups(data, *((head, position) if has_groups else (head[:0],) * 2)),
        tail=tail,
        head=head,
        are_free=not data.has_route_rules,
    )


def risk_names(data: NetworkArrays) -> list[str]:
    """In the order of their groups, which follow those of the links."""
    return [] if data.risks is None else sorted(set().union(*data.risks.sets))


def _limits(data: NetworkArrays, max_delay: Limit | None, position: Array) -> PathLimits:
    """Those of the leg that has this limit on delay."""
    limits = {DELAY: max_delay, HOPS: data.max_hops}
    every = data.max_delay, data.backup_delay, data.max_hops
    if not any(limit is not None and limit.limited.any() for limit in every):
        return PathLimits(np.zeros((2, 0), np.int64), np.zeros((2, 0), np.int64))
    usage = np.zeros((2, len(position)), object)
    most = np.full((2, len(data.terminals)), -1, object)
    usage[HOPS] = (position >= 0).astype(np.int64)
    scales = {DELAY: 1, HOPS: 1}
    if data.delay is not None and data.limits_delay:
        usage[DELAY], scales[DELAY] = np.append(data.delay.ints, 0)[position], data.delay.scale
    for kind, limit in limits.items():
        if limit is not None:
            whole = times(limit.values.ints, scales[kind]).astype(object) // limit.values.scale
            most[kind] = np.where(limit.limited, np.minimum(whole, usage[kind].sum()), -1)
    reach = 4 * total(compact(usage.ravel()))
    return PathLimits(sized_for(usage, reach), sized_for(most, reach))


def network_failure_groups(data: NetworkArrays) -> FailureGroups:
    """On the network's arcs, each taken both ways: arc `a` is `a` and `a + len(data.tail)`."""
    both_ways = np.tile(np.arange(len(data.tail)), 2)
    return _failure_groups(data, np.append(data.head, data.tail), both_ways)


def _failure_groups(data: NetworkArrays, head: Array, position: Array) -> FailureGroups:
    arcs = np.flatnonzero(position >= 0)
    members, groups, count = [arcs], [arcs], 0
    if len(arcs):
        groups, count = [data.links[position[arcs]]], len(data.tail)
    if data.risks is not None:
        number = {risk: count + i for i, risk in enumerate(risk_names(data))}
        sets = Paths.from_lists([sorted(map(number.__getitem__, own)) for own in data.risks.sets])
        own = sets.select(data.risks.which[position[arcs]]).packed()
        members, groups = [*members, np.repeat(arcs, own.lengths)], [*groups, own.arcs]
        count += len(number)
    member = np.concatenate([*members, np.arange(len(head))], dtype=np.int32)
    group = np.concatenate([*groups, count + head], dtype=np.int32)
    of_arc = Paths.from_lengths(group[np.argsort(member, kind="stable")], np.bincount(member))
    by_group = Paths.from_lengths(member[np.argsort(group, kind="stable")], np.bincount(group))
    return FailureGroups(of_arc, by_group, count)
