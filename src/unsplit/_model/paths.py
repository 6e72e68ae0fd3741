"""Many paths in one flat array."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array, magnitude, sized_for, total

_BLOCK = 1 << 18


class Paths(NamedTuple):
    """Path `i` is `arcs[start[i]:stop[i]]`, in travel order. Paths lie in any order."""

    arcs: Array
    start: Array
    stop: Array

    @classmethod
    def from_lengths(cls, arcs: Array, lengths: Array) -> Paths:
        stop = np.cumsum(lengths, dtype=np.int64)
        return cls(arcs, stop - lengths, stop)

    @classmethod
    def from_lists(cls, paths: Sequence[Sequence[int] | Array]) -> Paths:
        arcs = np.concatenate([np.zeros(0, np.int32), *(np.asarray(p, np.int32) for p in paths)])
        return cls.from_lengths(arcs, np.array([len(path) for path in paths], np.int64))

    @classmethod
    def empty(cls, count: int) -> Paths:
        return cls(np.zeros(0, np.int32), np.zeros(count, np.int64), np.zeros(count, np.int64))

    @property
    def lengths(self) -> Array:
        return self.stop - self.start

    def path(self, index: int) -> Array:
        return self.arcs[self.start[index] : self.stop[index]]

    def select(self, which: Array | slice) -> Paths:
        return Paths(self.arcs, self.start[which], self.stop[which])

    def packed(self) -> Paths:
        """The same paths, laid end to end in their order."""
        lengths = self.lengths
        packed = Paths.from_lengths(np.empty(lengths.sum(), self.arcs.dtype), lengths)
        for run in self._runs():
            first, stop = packed.start[run][0], packed.stop[run][-1]
            shift = np.repeat(self.start[run] - packed.start[run], lengths[run])
            packed.arcs[first:stop] = self.arcs[np.arange(first, stop) + shift]
        return packed

    def mapped(self, by_arc: Array) -> Paths:
        """With other numbers for the arcs."""
        arcs = np.empty(len(self.arcs), by_arc.dtype)
        for first in range(0, len(arcs), _BLOCK):
            arcs[first : first + _BLOCK] = by_arc[self.arcs[first : first + _BLOCK]]
        return self._replace(arcs=arcs)

    def replaced(self, which: Array, others: Paths) -> Paths:
        """With other paths in these places."""
        start, stop = self.start.copy(), self.stop.copy()
        start[which], stop[which] = others.start + len(self.arcs), others.stop + len(self.arcs)
        parts = [part for part in (self.arcs, others.arcs) if len(part)] or [self.arcs]
        return Paths(np.concatenate(parts) if len(parts) > 1 else parts[0], start, stop)

    def only(self, kept: Array) -> Paths:
        """The paths that are not kept become empty."""
        return self._replace(stop=np.where(kept, self.stop, self.start))

    def without(self, dropped: Array) -> Paths:
        """Less the arcs that are marked, by their place in `arcs`."""
        kept = np.append(0, np.cumsum(~dropped))
        return Paths(self.arcs[~dropped], kept[self.start], kept[self.stop])

    def followed_by(self, others: Paths) -> Paths:
        """Each path and then its counterpart, as one."""
        arcs, shift = np.concatenate([self.arcs, others.arcs]), len(self.arcs)
        ends = (np.stack(pair, 1).ravel() for pair in zip(self[1:], others[1:], strict=True))
        both = Paths(arcs, *(end + np.tile([0, shift], len(self.start)) for end in ends))
        return Paths.from_lengths(both.packed().arcs, self.lengths + others.lengths)

    def differ_from(self, others: Paths, among: Array) -> Array:
        """By path; False where `among` is."""
        differs: Array = (self.lengths != others.lengths) & among
        same_length = np.flatnonzero(among & ~differs)
        ours, theirs = (both.select(same_length).packed() for both in (self, others))
        differs[np.repeat(same_length, ours.lengths)[ours.arcs != theirs.arcs]] = True
        return differs

    def nodes(self, tail: Array, head: Array | None, ends: Array) -> Paths:
        """Along packed paths that end at these nodes. `head` is given where arcs are two-way."""
        steps = tail[self.arcs] if head is None else tail[self.arcs] ^ head[self.arcs]
        nodes = Paths.from_lengths(np.insert(steps, self.stop, ends), self.lengths + 1)
        if head is None:
            return nodes
        # XOR with both ends of an edge leads from either end to the other.
        so_far = np.bitwise_xor.accumulate(nodes.arcs)
        last = np.repeat(so_far[nodes.stop - 1], nodes.lengths)
        return nodes._replace(arcs=last ^ so_far ^ nodes.arcs)

    def blocks(self) -> Iterator[tuple[slice, Paths]]:
        """Packed runs of paths, each small enough for temporaries of its size."""
        return ((run, self.select(run).packed()) for run in self._runs())

    def _runs(self) -> list[slice]:
        """Fresh memory is slow to get, so temporaries are kept to a size that is used again."""
        lengths = self.lengths
        if lengths.sum() < _BLOCK:
            return [slice(0, len(lengths))] * bool(len(lengths))
        edges = [
            0,
            *(np.flatnonzero(np.diff(np.cumsum(lengths) // _BLOCK)) + 1).tolist(),
            len(lengths),
        ]
        return [slice(*pair) for pair in itertools.pairwise(edges)]

    def sums(self, by_arc: Array) -> Array:
        """For each path, the exact sum over its arcs."""
        by_arc = sized_for(by_arc, magnitude(by_arc) * max(len(self.arcs), 1))
        so_far = np.append(0, np.cumsum(by_arc[self.arcs]))
        sums: Array = so_far[self.stop] - so_far[self.start]
        return sums

    def loads(self, amounts: Array, arc_count: int) -> Array:
        """What each arc carries when path `i` takes `amounts[i]`."""
        amounts = sized_for(amounts, total(np.abs(amounts)))
        load = np.zeros(arc_count, amounts.dtype)
        for which, block in self.blocks():
            np.add.at(load, block.arcs, np.repeat(amounts[which], block.lengths))
        return load
