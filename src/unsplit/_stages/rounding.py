"""A user's flow to single paths: clean, round, improve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, repeat
from typing import Any

from unsplit._model.arguments import check_network, whole_number
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.network.values import check_length, read_column
from unsplit._model.numbers import Rationals
from unsplit._model.objectives.deviation import Deviation
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Goal
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.progress import Callback
from unsplit._model.routing import Interrupted, Routing
from unsplit._model.routing.flow_dicts import from_flow_dict
from unsplit._relax.single import clean_flow
from unsplit._runtime.clock import Clock
from unsplit._stages.improve import improve_solution
from unsplit._stages.methods import (
    Rounded,
    Support,
    acyclic_support,
    check_method,
    guarantee_of,
    planar_flow,
    round_support,
)
from unsplit._stages.monitor import Monitor
from unsplit._stages.result import assemble
from unsplit._stages.run import Effort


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
        return _round(
            net,
            flow,
            keep_cost,
            method,
            Effort(improve, False, seed, monitor.clock, monitor.found),
            monitor,
        )


def _round(
    net: Network, flow: Any, keep_cost: bool, method: str, effort: Effort, monitor: Monitor
) -> Routing:
    monitor.stage("rounding")
    problem, support = users_flow(net, flow)
    rounded = round_support(problem, support.dag, method, keep_cost, Clock())
    goal = Deviation.from_flow(problem, support.flow, rounded.guarantee)
    if effort.search and keep_cost and rounded.method == "planar":
        # Cheapening the plain rounding is far easier than halving this one's deviations.
        plain = round_support(problem, support.dag, "planar", False, Clock())
        if goal.level(plain.load, problem.demands) < goal.level(rounded.load, problem.demands):
            effort = replace(effort, hint=goal.solution(plain.paths, problem.demands, plain.load))
    return _finish(goal, support, rounded, effort)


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
    return [
        _finish(goal, support, Rounded("sample", guarantee, paths, problem.by_row(load)), Effort())
        for paths, load in islice(draws, count)
    ]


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
    clean = clean_flow(net, column)
    support = acyclic_support(clean.problem, clean.flow)
    return clean.problem, support._replace(notes=(*notes, *clean.notes, *support.notes))


def _finish(goal: Goal, support: Support, rounded: Rounded, effort: Effort) -> Routing:
    start = goal.solution(rounded.paths, goal.problem.demands, rounded.load)
    outcome = improve_solution(goal, None, start, effort)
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
    if outcome.interrupted:
        raise Interrupted(routing)
    return routing
