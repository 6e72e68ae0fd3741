"""The rounding of several origins' flows, each as a flow from one source."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from unsplit._graph.dag import Dag
from unsplit._graph.loads import path_loads
from unsplit._model.guarantee import Band
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.origins import layers_of
from unsplit._rounding import general
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel
from unsplit._stages.methods import Rounded, guarantee_of


def round_origins(relaxed: Relaxation, keep_cost: bool) -> tuple[Rounded, Array]:
    """The rounding, and by row the most that it may load: `factor·x + Σ D_o`.

    The origins' flows share no node in `Layers`, so one call rounds each apart from the others.
    """
    problem, flows = relaxed.problem, relaxed.by_origin
    assert flows is not None
    method, factor = ("scaling", 2) if keep_cost else ("upper", 1)
    slack, paths = np.zeros_like(relaxed.flow), Paths.from_lists([])
    if len(problem.demands):
        dag = layers_of(problem, flows).dag(problem.demands)
        assert dag is not None
        arcs = np.append(flows.arcs, np.zeros(len(flows.origins), np.int32))[dag.arc]
        np.add.at(slack, arcs, _slack(dag))
        dag = dag._replace(arc=arcs)
        if keep_cost:
            paths = general.round_scaling(dag, problem.cost[arcs] * (dag.tail > 0), Clock())
        else:
            paths = general.round_upper(dag, Clock())
        paths = paths._replace(start=paths.start + 1)  # past the arc that feeds the origin
    slack = problem.by_row(slack)
    guarantee = guarantee_of(problem, method, keep_cost, "each origin's flow is rounded on its own")
    upper = Band(factor, problem.amount(slack.max(initial=0)))
    load = path_loads(paths, problem.demands, len(problem.tail))
    guarantee = replace(guarantee, upper=upper, per_origin=True)
    rounded = Rounded(method, guarantee, paths, problem.by_row(load))
    return rounded, factor * problem.by_row(relaxed.flow) + slack


def _slack(dag: Dag) -> Array:
    """By arc: its origin's largest split demand if its split flow uses the arc, and else 0."""
    merges = np.bincount(dag.head, minlength=dag.node_count) > 1
    above, below = merges.copy(), merges.copy()
    origin = np.arange(dag.node_count, dtype=np.int32)
    _spread.sized(2 * len(dag.tail))(dag.tail, dag.head, above, below, origin)
    largest, split = np.zeros(dag.node_count, dag.demands.dtype), below[dag.terminals]
    np.maximum.at(largest, origin[dag.terminals[split]], dag.demands[split])
    return np.where(above[dag.head] & (dag.tail > 0), largest[origin[dag.head]], 0)


@kernel
def _spread(tail: Array, head: Array, above: Array, below: Array, origin: Array) -> None:
    """Mark the nodes that reach a marked one, and those reached from one; note their origins."""
    for arc in range(len(tail)):
        below[head[arc]] |= below[tail[arc]]
        if tail[arc]:
            origin[head[arc]] = origin[tail[arc]]
    for arc in range(len(tail) - 1, -1, -1):
        above[tail[arc]] |= above[head[arc]]
