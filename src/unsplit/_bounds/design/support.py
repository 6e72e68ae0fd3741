"""The potentials that are kept. All others are 0, so a demand meets only the ways into these.

An *entry* is a demand and a node. A row is *plain* if nothing is bought there and it holds all
demands. Where only plain rows leave a node, its best potential is the least under which they gain
nothing. So that entry is *derived* from those ahead of it, and only the *free* ones are climbed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._bounds.design.offers import Derived, Pairs
from unsplit._bounds.design.ways import Ways
from unsplit._model.numbers import Array, compact
from unsplit._runtime.supervisor import checkpoint


class TooLarge(Exception):
    """The demands would meet more ways than there is room for."""


class Terms(NamedTuple):
    """What decides whether a demand meets a row, and what it pays there."""

    ways: Ways
    length: Array
    most: Array
    is_plain: Array
    """These three are by row."""
    sizes: Array
    copies: Array
    """2 for a demand with a backup, which may pass a hub that its route passes."""
    narrowest: Array
    paying: Array | None
    """These four are by demand. The last is the size that pays the lengths, if that differs."""
    most_pairs: int


class Support:
    """An entry's *key* is `demand·node_count + node`. No demand has one at its start.

    Potentials are by entry: the free ones, the derived ones, and one more that is always 0.
    """

    def __init__(self, terms: Terms, wanted: Array) -> None:
        """It has the free entries that are `wanted`, the terminals, and all that these derive."""
        self._terms, ways = terms, terms.ways
        self._nodes, self._derives = ways.node_count, _deriving_nodes(terms)
        ends = np.arange(len(ways.ends)) * self._nodes + ways.ends
        self.free = np.union1d(wanted[self.is_free(wanted)], ends)
        """The keys, ascending."""
        ahead, way, behind = self._entering(self.free)
        is_option = self._is_derived(behind)
        derived, owner = np.unique(behind[is_option], return_inverse=True)
        self.keys = np.append(self.free, derived)
        order = np.argsort(owner, kind="stable")
        options = ahead[is_option][order], way[is_option][order]
        first = np.searchsorted(owner[order], np.arange(len(derived) + 1))
        onward = np.zeros(len(derived), np.int64)
        self.derived = Derived(first, options[0], self._lengths(*options), onward)

        more_ahead, more_way, more_behind = self._entering(derived, len(way))
        self._set_pairs(
            np.append(ahead[~is_option], len(self.free) + more_ahead),
            np.append(way[~is_option], more_way),
            np.append(behind[~is_option], more_behind),
        )

    def is_free(self, keys: Array) -> Array:
        demand, node = np.divmod(keys, self._nodes)
        is_free: Array = (node != self._terms.ways.starts[demand]) & ~self._is_derived(keys)
        return is_free

    def places(self, keys: Array) -> Array:
        """Of these keys among the free ones; −1 for one that is not there."""
        place = np.minimum(np.searchsorted(self.free, keys), len(self.free) - 1)
        return np.where(self.free[place] == keys, place, -1)

    def fringe(self, potential: Array) -> Array:
        """The keys that it lacks, from which a way leads to a potential that might pay for it."""
        pairs, outer = self.pairs, self._outer
        return np.unique(self._outer_keys[potential[pairs.ahead[outer]] > pairs.length[outer]])

    def _is_derived(self, keys: Array) -> Array:
        ways, (demand, node) = self._terms.ways, np.divmod(keys, self._nodes)
        is_an_end = (node == ways.starts[demand]) | (node == ways.ends[demand])
        is_derived: Array = self._derives[node] & ~is_an_end
        return is_derived

    def _entering(self, keys: Array, already: int = 0) -> tuple[Array, Array, Array]:
        """For each way that a demand may take into an entry: its place, the way, the key behind."""
        terms, ways, (demand, node) = self._terms, self._terms.ways, np.divmod(keys, self._nodes)
        checkpoint()
        if already + int(np.diff(ways.into.start)[node].sum()) > terms.most_pairs:
            raise TooLarge
        place, way = ways.entering(node)
        demand = demand[place]
        kept = ways.allow(way, demand) & (terms.most[ways.row[way]] >= terms.narrowest[demand])
        return place[kept], way[kept], demand[kept] * self._nodes + ways.leaves[way[kept]]

    def _lengths(self, ahead: Array, way: Array) -> Array:
        terms = self._terms
        length: Array = terms.length[terms.ways.row[way]]
        if terms.paying is None:
            return length
        demand = self.keys[ahead] // self._nodes
        return compact(length.astype(object) * terms.paying[demand] // terms.sizes[demand])

    def _set_pairs(self, ahead: Array, way: Array, behind: Array) -> None:
        terms, ways = self._terms, self._terms.ways
        rows = len(ways.tail)
        slot = 2 * ways.row[way] + (way >= rows)
        order = np.argsort(slot, kind="stable")
        if ways.has_hubs:
            copies = terms.copies[behind[order] // self._nodes]
            order = order.repeat(np.where(ways.is_hub[ways.row[way[order]]], copies, 1))
        ahead, way, behind = ahead[order], way[order], behind[order]
        place = self.places(behind)
        self._outer = np.flatnonzero((place < 0) & self.is_free(behind))
        self._outer_keys = behind[self._outer]
        self.pairs = Pairs(
            first=np.searchsorted(slot[order], np.arange(2 * rows + 1)),
            behind=np.where(place < 0, len(self.keys), place).astype(np.int32),
            ahead=ahead.astype(np.int32),
            length=self._lengths(ahead, way),
            size=terms.sizes[behind // self._nodes],
        )


def _deriving_nodes(terms: Terms) -> Array:
    """By node. Of two in a row that only plain rows leave, the first is free."""
    ways = terms.ways
    leaves, enters = ways.leaves[ways.is_open], ways.enters[ways.is_open]
    derives = np.zeros(ways.node_count, bool)
    derives[leaves] = True
    derives[leaves[~terms.is_plain[ways.row[ways.is_open]]]] = False
    derives[leaves[derives[enters]]] = False
    return derives
