"""What the solvers in floats return."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes import Bushes
from unsplit._relax.origins.pool import Pool


class Estimate(NamedTuple):
    """A flow, with prices by row in the units of the `PathProblem`."""

    pool: Pool
    """The flow, or if that is on bushes, paths near it."""
    price: Array
    level_price: Array | None = None
    """None if the level is 0."""
    gap: float | None = None
    """How far the level, or if that is 0 the cost, may be from the least; None at the optimum."""
    bushes: Bushes | None = None
