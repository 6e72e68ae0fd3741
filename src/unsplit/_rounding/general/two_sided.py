"""x/2 − D < f < 2x + B, the bound of Morell and Skutella.

Each demand d becomes the r in (d/2, d] from a ladder of doublings. A flow between x and 2x meets
the demands 2r, and `divisible` rounds that.
"""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._graph.dag import Dag
from unsplit._model.paths import Paths
from unsplit._rounding.general.core import Contraction
from unsplit._rounding.general.divisible import route_divisible
from unsplit._rounding.general.doubling import part_of_flow, rounded_down
from unsplit._runtime.clock import Clock


def round_two_sided(dag: Dag, clock: Clock) -> Paths:
    """One path for each terminal, with x/2 − D < f < 2x + B on every arc."""
    contraction = Contraction(dag, clock)
    core = contraction.core
    rounded = rounded_down(core.demands)
    order = group_by(core.head, core.node_count).items[::-1].copy()
    spare = part_of_flow(core, 2 * (core.demands - rounded), order)
    doubled = core._replace(flow=2 * core.flow - spare, demands=2 * rounded)
    climbs = route_divisible(doubled, np.zeros(len(order), np.int64), clock)
    return contraction.paths(climbs, clock)
