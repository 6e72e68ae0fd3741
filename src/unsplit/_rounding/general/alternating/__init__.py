"""`upper` and `lower`: terminals climb towards the source, and flow shifts round cycles.

A funnel is a node with no arc out, or with just one, which leads to a funnel. A cycle is
alternating if it goes backward only over arcs into funnels. There is one as long as arcs are left
and no terminal can leave a funnel. The two methods shift flow round it in opposite directions.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from unsplit._graph.dag import Dag
from unsplit._graph.dynamic_trees import new_forest
from unsplit._model.paths import Paths
from unsplit._rounding.general.alternating.in_trees import finish_in_trees
from unsplit._rounding.general.alternating.remainder import remainder_of
from unsplit._rounding.general.alternating.walking import round_by_walking
from unsplit._rounding.general.climbs import Climbs
from unsplit._rounding.general.core import Contraction
from unsplit._rounding.general.live import live_graph, new_walk
from unsplit._runtime.clock import Clock


def round_upper(dag: Dag, clock: Clock) -> Paths:
    """One path for each terminal, with f < x + B on every arc. After Dinitz, Garg and Goemans.

    Flow rises only on arcs into funnels, and just one terminal crosses such an arc once its head is
    marked. All that crossed it before took less than x.
    """
    return _round(dag, True, clock)


def round_lower(dag: Dag, clock: Clock) -> Paths:
    """One path for each terminal, with f > x − D on every arc: the bound of Morell and Skutella.

    Flow falls only on arcs into funnels, and those carry less than D once no terminal can leave.
    """
    return _round(dag, False, clock)


def _round(dag: Dag, is_upper: bool, clock: Clock) -> Paths:
    contraction = Contraction(dag, clock)
    core = contraction.core
    count, arcs = core.node_count, len(core.flow)
    live, rest = live_graph(count, core.tail, core.head), remainder_of(core, is_upper)
    climbs = Climbs(len(core.terminals), burst=2 * len(core.terminals))
    rooms = np.empty(count + 2, core.flow.dtype)
    walk = round_by_walking.sized(60 * arcs + 4 * len(core.terminals) * count**0.5)
    climbs.record(partial(walk, live, rest, new_walk(count), rooms), clock)
    if core.flow.any():
        forest, finish = new_forest(count, core.flow.dtype), finish_in_trees.sized(1000 * arcs)
        climbs.record(partial(finish, live, rest, forest), clock)
    return contraction.paths(climbs, clock)
