"""A kernel with every kind of argument. The child that compiles it must be able to import it."""

from typing import NamedTuple

import numpy as np

from unsplit._runtime.jit import by_reference, kernel


class Mixed(NamedTuple):
    table: np.ndarray
    tally: np.void
    pair: tuple


@kernel
def mix(whole, scale, nothing):
    mixed = by_reference(whole)
    mixed.tally["calls"] += 1
    return mixed.table[1, 2] + mixed.pair[0], scale * 2, mixed.pair[1] and nothing is None


def arguments():
    tally = np.zeros(1, [("weight", np.float64), ("calls", np.int64)])[0]
    table = np.arange(12, dtype=np.int32).reshape(3, 4).T
    return Mixed(table, tally, (np.int32(-(2**31)), True)), 0.25, None


EXPECTED = (9 - 2**31, 0.5, True)
