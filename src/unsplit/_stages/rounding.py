"""A user's flow to single paths: clean, round, improve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, repeat
from typing import Any

import numpy as np

from unsplit._graph.dag import Dag
from unsplit._model.arguments import check_network, whole_number
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of, with_arrays
from unsplit._model.network.values import check_length, read_column
from unsplit._model.numbers import Array, Rationals
from unsplit._model.objectives.deviation import Deviation
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.progress import Callback
from unsplit._model.routing import Interrupted, Routing
from unsplit._model.routing.flow_dicts import from_flow_dict
from unsplit._model.routing.obstacles import loaded_rows
from unsplit._relax.single import clean_flow
from unsplit._runtime.clock import Clock
from unsplit._runtime.jit import kernel
from unsplit._stages.methods import (
    Rounded,
    Support,
    acyclic_support,
    check_method,
    guarantee_of,
    planar_flow,
    round_support,
)
from unsplit._stages.result import assemble
from unsplit._stages.scheduler import Effort, Monitor, improve_first


def round_flow(
    net: Network,
    flow: Any = None,
    keep_cost: bool = False,
    method: str = "auto",
    improve: bool = True,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    callback: Callback | None = None,
) -> Routing:
    """Give every demand one path, with loads close to a fractional flow.

    Args:
        net: The network. Its capacities play no part, but for the result's `fits`.
        flow: A value for each arc, or a NetworkX flow dict; by default `net.flow`. On a two-way
            edge it is negative from head to tail. Noise is repaired and cycles are cancelled.
        keep_cost: Cost no more than the flow, at the price of a wider bound.
        method: `divisible`, `planar`, `upper`, `lower`, `scaling`, `two-sided`, or `auto` for
            the strongest that applies.
        improve: Lower the largest deviation from the flow, within the guarantee.
        time_limit: Seconds, after which the improvement ends. The rounding always finishes.
        seed: Seeds the improvement.
        callback: Gets a `Progress` now and then; returning True ends the improvement.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t", "t"], demands=[2, 3])
    >>> round_flow(net, [2.5, 2.5]).load.tolist() in ([2, 3], [3, 2])
    True
    """
    check_method(method, keep_cost)
    monitor, seed = Monitor(time_limit, callback), whole_number(seed, "seed")
    with monitor.clock.applied():
        return _round(net, flow, keep_cost, method, Effort(improve, False, seed), monitor)


def _round(
    net: Network, flow: Any, keep_cost: bool, method: str, effort: Effort, monitor: Monitor
) -> Routing:
    monitor.stage("rounding")
    monitor.report_stages()
    problem, support = users_flow(net, flow)
    rounded = round_support(problem, support.dag, method, keep_cost, Clock())
    goal = Deviation.from_flow(problem, support.flow, rounded.guarantee)
    if effort.search and keep_cost and rounded.method == "planar":
        # Cheapening the plain rounding is far easier than halving this one's deviations.
        plain = round_support(problem, support.dag, "planar", False, Clock())
        if goal.level(plain.load, problem.demands) < goal.level(rounded.load, problem.demands):
            effort = replace(effort, hint=goal.solution(plain.paths, problem.demands, plain.load))
    return _finish(net, goal, support, rounded, effort, monitor)


def sample(net: Network, flow: Any = None, count: int = 100, seed: int = 0) -> list[Routing]:
    """Random routings of a planar flow, each within 2D of it, whose mean load is the flow.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[4])
    >>> sorted({routing.arcs(0)[0] for routing in sample(net, [1, 3], count=50)})
    [0, 1]
    """
    count, seed = whole_number(count, "count", 0), whole_number(seed, "seed")
    problem, support = users_flow(net, flow)
    guarantee = guarantee_of(problem, "sample", False, "drawn from the planar flow's lanes")
    goal = Deviation.from_flow(problem, support.flow, guarantee)
    draws: Any = repeat((Paths.from_lists([]), support.flow))
    if len(problem.demands):
        draws = planar_flow(problem, support.dag, "round_flow does not").draws(seed)
    rounded = (Rounded("sample", guarantee, p, problem.by_row(load)) for p, load in draws)
    quiet = Effort(), Monitor(None, None)
    return [_finish(net, goal, support, one, *quiet) for one in islice(rounded, count)]


def users_flow(net: Network, flow: Any) -> tuple[Problem, Support]:
    """The flow made exact, conserved and acyclic."""
    check_network(net)
    if arrays_of(net).origins is not None:
        cause = "a flow is rounded from one source, but the demands have several; use solve"
        raise InputError(cause, "origins")
    column, notes = arrays_of(net).flow, tuple[str, ...]()
    if isinstance(flow, Mapping):
        column, _, notes = from_flow_dict(net, flow)
    elif flow is not None:
        column, _, notes = read_column(flow, "flow", signed=True)
    if column is None:
        raise InputError("there is none to round; give each arc's flow, or use solve", "flow")
    check_length(len(column), "flow", len(arrays_of(net).tail), "the network's tail")
    if arrays_of(net).transit_capacity is not None:  # like the other capacities, it plays no part
        net = with_arrays(net, replace(arrays_of(net), transit_capacity=None))
    clean = clean_flow(net, column)
    support = acyclic_support(clean.problem, clean.flow)
    if not clean.problem.commodities.are_free:
        _check_rules(clean.problem, support.dag)
    return clean.problem, support._replace(notes=(*notes, *clean.notes, *support.notes))


def _check_rules(problem: Problem, dag: Dag) -> None:
    """A theorem may give a demand any path of the flow, so all of those must keep its rules."""
    rules, demands = problem.commodities, problem.owner

    def most_of(by_arc: Array) -> Array:
        most = np.zeros(dag.node_count, by_arc.dtype)
        _longest(dag.tail, dag.head, by_arc[dag.arc], most)
        return most[dag.terminals]

    broken = {"protect": rules.protect[demands] > 0, "avoid": np.zeros(len(demands), bool)}
    for arc_set in np.unique(rules.arc_set[demands]).tolist():
        touches = most_of((~rules.open_arcs(arc_set)).astype(np.int64)) > 0
        broken["avoid"] |= touches & (rules.arc_set[demands] == arc_set)
    for name, usage, most in zip(("max_delay", "max_hops"), *rules.limits, strict=True):
        broken[name] = (
            (most[demands] >= 0) & (most_of(usage) > most[demands]) if most.size else most
        )
    only_way_in = np.zeros(len(problem.tail), np.int64)
    only_way_in[dag.arc] = np.bincount(dag.head)[dag.head] == 1
    pins = rules.pins.select(demands)
    broken["pinned"] = pins.sums(only_way_in) < pins.lengths
    for name, pieces in broken.items():
        if pieces.any():
            demand = problem.network.demand_name(int(demands[pieces.argmax()]))
            cause = f"a rounding of this flow cannot promise that {demand} keeps it; use solve"
            raise InputError(cause, name)


@kernel
def _longest(tail: Array, head: Array, length: Array, most: Array) -> None:
    for arc in range(len(tail)):
        most[head[arc]] = max(most[head[arc]], most[tail[arc]] + length[arc])


def _finish(
    net: Network, goal: Goal, support: Support, rounded: Rounded, effort: Effort, monitor: Monitor
) -> Routing:
    start = goal.solution(rounded.paths, goal.problem.demands, rounded.load)
    outcome = improve_first(goal, None, start, effort, monitor)
    given = Relaxation(
        goal.problem, support.flow, Rationals(support.flow[:0]), 0, notes=support.notes
    )
    routing = assemble(
        goal,
        given,
        outcome.best,
        outcome.bounds,
        method=rounded.method,
        guarantee=rounded.guarantee,
    )
    if routing.network is not net:
        problem, load = loaded_rows(routing := replace(routing, network=net))
        if overload := problem.amount(problem.overload(load)):
            routing = replace(routing, fits=False, status="overloaded", max_overload=overload)
    if outcome.interrupted:
        raise Interrupted(routing)
    return routing
