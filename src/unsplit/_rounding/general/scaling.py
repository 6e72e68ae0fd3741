"""f < 2x + B at no more cost, after Skutella.

Each demand d becomes the r in (d/2, d] from a ladder of doublings, the flow sheds d − r, and
`divisible` rounds what is left. The load bound holds whichever flow is shed. The cost bound is
certain if it is shed along most expensive paths, which is slow. So a single sweep sheds it first,
and its routing stands if the exact cost is within the bound.
"""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._graph.dag import Dag
from unsplit._model.numbers import dot
from unsplit._model.paths import Paths
from unsplit._rounding.general.core import Contraction, Core
from unsplit._rounding.general.dearest import dearest_costs, without_dearest
from unsplit._rounding.general.divisible import route_divisible
from unsplit._rounding.general.doubling import part_of_flow, rounded_down
from unsplit._runtime.clock import Clock


def round_scaling(dag: Dag, cost: Array, clock: Clock) -> Paths:
    """One path for each terminal, with f < 2x + B on every arc, at no more cost."""
    contraction = Contraction(dag, clock)
    core, cost = contraction.core, contraction.cost(cost)
    rounded = rounded_down(core.demands)
    excess = core.demands - rounded

    flow = core.flow - part_of_flow(core, excess, _dear_arcs_first(core, cost))
    climbs = route_divisible(core._replace(flow=flow, demands=rounded), cost, clock)
    if dot(climbs.sums(cost), core.demands) > dot(cost, core.flow):
        flow = without_dearest(core, cost, excess, clock)
        climbs = route_divisible(core._replace(flow=flow, demands=rounded), cost, clock)
    return contraction.paths(climbs, clock)


def _dear_arcs_first(core: Core, cost: Array) -> Array:
    """The arcs by descending head, and then by the dearest path that ends with them."""
    return np.lexsort((-(dearest_costs(core, cost)[core.tail] + cost), -core.head))
