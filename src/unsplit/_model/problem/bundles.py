"""Demands whose paths are chosen together, and the one test of whether those agree.

Every rule between demands has the same form. A path makes *claims*, each of a value for a key, and
all claims on one key must have the same value.

| rule | key | value |
|---|---|---|
| in-tree | a terminal and a node | the arc that leaves the node |
| together | a leader, a leg, and a node | the link on from it, in the leader's direction |
| apart | a word, and a link or risk | the demand |
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.bundles import together_of
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem.commodities import Commodities
from unsplit._model.problem.resources import Kind, Resources


class Claims(NamedTuple):
    step: Array
    """The place, among the steps that were given, of the one that makes it."""
    key: Array
    value: Array


class Bundles:
    """By the network's demand, on the problem's arcs. `node` and `row` are as in `Problem`."""

    def __init__(
        self, data: NetworkArrays, rules: Commodities, resources: Resources, node: Array, row: Array
    ) -> None:
        self._data, self._rules, self.in_tree = data, rules, data.in_tree
        self.together = together_of(data)
        self.words = _numbered_words(data)
        """By demand: those by which it is apart from others."""
        self._kind = resources.kind[row]
        self._leaves, self._enters = node[rules.tail] + 1, node[rules.head] + 1
        self._link = np.append(data.links, np.arange(len(data.tail), len(resources.kind)))[row]

    def bind(self, demands: Array) -> Array:
        """Whether each of these demands has a rule with another of them."""
        ties = self.ties(demands)
        count = np.bincount(ties.arcs, minlength=1)
        return ties.sums((count > 1).astype(np.int64)) > 0

    def ties(self, demands: Array) -> Paths:
        """For each of these demands, packed: a number for its tree, its leader and each word."""
        first, second, third = self._first_numbers
        ones = np.ones(len(demands), np.int64)
        tree = Paths.from_lengths(first + self._rules.terminal[demands].astype(np.int64), ones)
        leader = Paths.from_lengths(second + 2 * self.together.leader[demands], ones)
        words = self.words.select(demands).packed()
        own = tree.only(np.array(self.in_tree)).followed_by(leader)
        return own.followed_by(words._replace(arcs=third + words.arcs.astype(np.int64)))

    @cached_property
    def mirror(self) -> Array:
        """By arc: that of the same link in the other direction, or −1. A hub's is its own."""
        key = 2 * self._link.astype(np.int64) + (self._leaves > self._enters)
        arc_of = np.full(2 * int(self._link.max(initial=0)) + 2, -1)
        arc_of[key] = np.arange(len(key))
        return np.where(self._kind == Kind.HUB, np.arange(len(key)), arc_of[key ^ 1])

    def claims(self, demand: Array, arc: Array, is_backup: Array) -> Claims:
        """Of these steps, each of one demand's route or backup along one arc."""
        rules, (tree, leader, word), parts = self._rules, self._first_numbers, []
        if self.in_tree:
            step = np.flatnonzero(~is_backup & (self._kind[arc] == Kind.ARC))
            whose = tree + rules.terminal[demand[step]].astype(np.int64)
            parts.append((step, whose << 32 | self._leaves[arc[step]], arc[step]))
        step = np.flatnonzero(self._has_mates[demand] & (self._kind[arc] != Kind.HUB))
        own, taken = demand[step], arc[step]
        whose = leader + 2 * self.together.leader[own] + is_backup[step]
        node = np.where(self.together.is_reversed[own], self._enters[taken], self._leaves[taken])
        parts.append((step, whose << 32 | node, self._link[taken]))
        if self._data.apart is not None:
            step = np.flatnonzero(~is_backup & (self.words.lengths[demand] > 0))
            groups = rules.groups.of_arc.select(arc[step]).packed()
            is_link = groups.arcs < rules.groups.first_node
            step, group = step.repeat(groups.lengths)[is_link], groups.arcs[is_link]
            words = self.words.select(demand[step]).packed()
            step, group = step.repeat(words.lengths), group.repeat(words.lengths)
            parts.append((step, (word + words.arcs.astype(np.int64)) << 32 | group, demand[step]))
        return Claims(*map(np.concatenate, zip(*parts, strict=True)))

    def disagree(self, demands: Array, paths: Paths) -> Array:
        """For each of these demands: its path has a claim against that of one before it."""
        place, key, value = self._claims_of(demands, paths)
        _, first, same_key = np.unique(key, return_index=True, return_inverse=True)
        return np.bincount(place[value != value[first][same_key]], minlength=len(demands)) > 0

    def opponents(self, demands: Array, paths: Paths) -> Array:
        """For each of these demands: the most claims that stand against any one of its own."""
        place, key, value = self._claims_of(demands, paths)
        _, same_key, on_key = np.unique(key, return_inverse=True, return_counts=True)
        _, same, alike = np.unique(same_key << 32 | value, return_inverse=True, return_counts=True)
        most = np.zeros(len(demands), np.int64)
        np.maximum.at(most, place, on_key[same_key] - alike[same])
        return most

    def _claims_of(self, demands: Array, paths: Paths) -> tuple[Array, Array, Array]:
        """Each claim of their paths: the place of its demand, its key and its value."""
        paths = paths.packed()
        place = np.arange(len(demands)).repeat(paths.lengths)
        is_backup = np.arange(len(place)) >= self._rules.legs(demands, paths).route.stop[place]
        step, key, value = self.claims(demands[place], paths.arcs, is_backup)
        return place[step], key, value

    @cached_property
    def _has_mates(self) -> Array:
        return self.together.has_mates

    @property
    def _first_numbers(self) -> tuple[int, int, int]:
        """Of the trees, of the leaders' two legs, and of the words."""
        nodes = len(self._data.labels)
        return 0, nodes, nodes + 2 * len(self._data.terminals)


def _numbered_words(data: NetworkArrays) -> Paths:
    if data.apart is None:
        return Paths.empty(len(data.terminals))
    number = {word: place for place, word in enumerate(sorted(set().union(*data.apart.sets)))}
    sets = Paths.from_lists([sorted(map(number.__getitem__, own)) for own in data.apart.sets])
    return sets.select(data.apart.which)
