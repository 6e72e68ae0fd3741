"""The demands that are together: which they are, what is refused, and how they count as one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network.arrays import NetworkArrays, Sizes
from unsplit._model.numbers import Array, Rationals, compact
from unsplit._model.option_names import option_name


class Together(NamedTuple):
    """By demand."""

    leader: Array
    """The first of those that it is together with; itself if it is the first, or alone."""
    is_reversed: Array
    """It runs against its leader."""

    @property
    def has_mates(self) -> Array:
        return np.asarray(np.bincount(self.leader, minlength=len(self.leader))[self.leader] > 1)


def together_of(data: NetworkArrays) -> Together:
    """Those of one word have the same ends, so under `symmetric` the ends say all."""
    leader = np.arange(len(data.terminals))
    if data.symmetric:
        _, first, pair = np.unique(_ends(data), return_index=True, return_inverse=True)
        leader = first[pair]
    elif data.together is not None:
        leader = _first_with_word(data.together)
    return Together(leader, data.terminals != data.terminals[leader])


def with_bundles(
    data: NetworkArrays, in_tree: Any = False, symmetric: Any = False
) -> NetworkArrays:
    """With these arguments of `Network`, and its columns `together` and `apart` checked."""
    data = replace(data, in_tree=bool(in_tree), symmetric=bool(symmetric))
    if data.together is not None:
        leader, ends = _first_with_word(data.together), _ends(data)
        if (differs := ends != ends[leader]).any():
            row = int(differs.argmax())
            names = f"{data.demand_name(row)} and {data.demand_name(int(leader[row]))}"
            raise InputError(f"{names} are together, but their ends differ", "together", row)
    if data.apart is not None:
        _check_apart(data)
    return data


def first_rule(data: NetworkArrays) -> str:
    """The name of one of the rules between demands that it has, for a refusal."""
    rules = {option_name(name): getattr(data, name) for name in ("in_tree", "symmetric")}
    rules |= {"together": data.together, "apart": data.apart}
    return next(filter(rules.get, rules))


def as_one(data: NetworkArrays, may_leave: Array) -> NetworkArrays:
    """Those that are sure to load the same rows are one demand, with the first one's rules.

    So no bound on this network is above one on the real one. `may_leave` is by demand.
    """
    leader, is_reversed = together_of(data)
    protect = np.zeros(len(leader), np.int8) if data.protect is None else data.protect
    key = (leader * 2 + (is_reversed & (not data.two_way))) * 4 + protect
    merging = np.flatnonzero(data.has_size & ~may_leave)
    _, first, alike = np.unique(key[merging], return_index=True, return_inverse=True)
    if len(first) == len(merging):
        return data
    taker = np.arange(len(leader))
    taker[merging] = merging[first][alike]

    def summed(own: NetworkArrays) -> Sizes:
        sizes = np.zeros(len(taker), object)
        np.add.at(sizes, taker, own.demands.ints.astype(object))
        return own.sizes._replace(demands=Rationals(compact(sizes), own.demands.scale))

    return data.resized(summed)


def stands_for_others(data: NetworkArrays, demand: int) -> bool:
    """Whether `as_one` may have given it the sizes of others, which then have none."""
    leader = together_of(data).leader
    return bool(((leader == leader[demand]) & ~data.has_size).any())


def _ends(data: NetworkArrays) -> Array:
    """By demand: a number for its two ends, in either order. With one source, its terminal."""
    if data.origins is None:
        return data.terminals
    low, high = np.minimum(data.origins, data.terminals), np.maximum(data.origins, data.terminals)
    return np.asarray(low.astype(np.int64) * len(data.labels) + high)


def _first_with_word(words: list[str]) -> Array:
    first: dict[str, int] = {}
    leaders = [first.setdefault(word, row) if word else row for row, word in enumerate(words)]
    return np.array(leaders, np.int64)


def _check_apart(data: NetworkArrays) -> None:
    assert data.apart is not None
    together, first = together_of(data), dict[tuple[int, str], int]()
    for row in np.flatnonzero(together.has_mates & (data.apart.which > 0)).tolist():
        for word in sorted(data.apart.at(row)):
            if (other := first.setdefault((int(together.leader[row]), word), row)) != row:
                names = f"{data.demand_name(row)} and {data.demand_name(other)}"
                why = f" by {option_name('symmetric')}" * data.symmetric
                cause = f"{names} are together{why}, but must also be apart, by {word!r:.40}"
                raise InputError(cause, "apart", row)
