"""A user's flow, checked and put on a problem's arcs."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of, counted
from unsplit._model.network.values import check_length
from unsplit._model.numbers import Array, Rationals, magnitude, short_text, sized_for, total
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind
from unsplit._relax.single.repair import Noise, imbalance, repaired

NOISE = Fraction(1, 10**6)
"""Errors up to this share of the total demand are a solver's noise."""

ARC_NOISE = Fraction(5, 10**7)
"""Solvers' tolerances are absolute, so each arc may add this much to the error at its ends."""

_ADDED_UP = 100
"""The nodes' errors meet at the source, which may be off by this many times as much."""


class CleanFlow(NamedTuple):
    problem: Problem
    flow: Array
    """By arc, in the dtype of the demands, unless its cycles are too large for that."""
    notes: tuple[str, ...]


def clean_flow(network: Network, flow: Rationals) -> CleanFlow:
    """Check a flow, signed on two-way edges, and repair its noise. Cycles are not cancelled."""
    data = arrays_of(network)
    check_length(len(flow), "flow", len(data.tail), "tail")
    problem = Problem.of(network, scale=flow.scale)
    given = flow.over(problem.scale)
    tolerance = int(NOISE * data.demands.sum() * problem.scale)
    noise = Noise(tolerance, min(tolerance, int(ARC_NOISE * problem.scale)))
    notes = _check_arcs(problem, given, noise)
    by_arc = _on_arcs(problem, given)
    error = imbalance(problem, by_arc)
    stray = magnitude(given[data.closed])
    if error.any() or by_arc.min(initial=0) < 0:
        _check_nodes(problem, by_arc, error, noise)
        _check_total(problem, error, noise)
        mended = repaired(problem, by_arc, error, noise)
        notes.append(_repair_note(problem, (mended - by_arc)[problem.row < len(given)], stray))
        problem, by_arc = _over_least_scale(problem, mended)
    elif stray:
        notes.append(_repair_note(problem, by_arc[:0], stray))
    if problem.demands.dtype == object:
        return CleanFlow(problem, by_arc.astype(object), tuple(notes))
    return CleanFlow(problem, sized_for(by_arc, magnitude(by_arc)), tuple(notes))


def _check_arcs(problem: Problem, given: Array, noise: Noise) -> list[str]:
    """Refuse flow that is negative or on a closed arc; returns a note on any loops."""
    network, data = problem.network, arrays_of(problem.network)

    def refuse(wrong: Array, cause: str) -> None:
        if wrong.any():
            arc = int(wrong.argmax())
            amount = short_text(problem.amount(given[arc]))
            raise InputError(f"{network.arc_name(arc)} {cause.format(amount)}", "flow", arc)

    if not data.two_way and given.min(initial=0) < 0:
        refuse(given < -noise.tolerance, "carries {}, which is negative")
    if data.closed.any():
        refuse(data.closed & (abs(given) > noise.tolerance), "is closed, but carries {}")
    if data.closed_nodes.any():
        barred = ~np.isin(np.arange(len(given)), problem.row[problem.backward == 0])
        turned = ~np.isin(np.arange(len(given)), problem.row[problem.backward])
        barred = np.where(given > 0, barred, turned) & (data.tail != data.head)
        refuse(barred & (abs(given) > noise.tolerance), "carries {} through a closed node")
    loops = np.flatnonzero(data.tail == data.head)
    loops = loops[given[loops] != 0]
    if not len(loops):
        return []
    first = network.arc_name(int(loops[0]))
    return [
        f"flow: a loop is a cycle, so the flow on {counted(len(loops), 'loop')} was dropped, "
        f"first on {first}"
    ]


def _on_arcs(problem: Problem, given: Array) -> Array:
    """The flow by arc, with each depot's supply as the flow implies it."""
    if problem.arcs_are_rows and len(given) == len(problem.row):
        return given
    data = arrays_of(problem.network)
    flow = given[problem.row[problem.row < len(given)]]
    if data.two_way:
        flow = np.maximum(np.where(problem.backward[: len(flow)], -flow, flow), 0)
    if not data.supplies_matter:
        return flow
    supplies = -imbalance(problem, np.append(flow, np.zeros(len(data.depots), flow.dtype)))
    return np.append(flow, supplies[data.depots])


def _check_nodes(problem: Problem, flow: Array, error: Array, noise: Noise) -> None:
    data = arrays_of(problem.network)
    error = error.copy()
    error[problem.source] = 0
    if data.supplies_matter:
        error = error.astype(np.result_type(error, flow))
        error[data.depots] = np.maximum(-flow[-len(data.depots) :], 0)
    degree = np.bincount(np.concatenate([data.tail, data.head]), minlength=problem.node_count)
    degree = sized_for(degree, 2 * noise.tolerance * (len(data.tail) + 1))
    allowed = degree * noise.per_arc + noise.tolerance
    beyond = abs(error) - allowed
    node = int(beyond.argmax())
    if beyond[node] <= 0:
        return
    real = problem.resources.kind[problem.row] == Kind.ARC
    enters, leaves = (total(flow[real & (ends == node)]) for ends in (problem.head, problem.tail))
    amounts = enters, leaves, problem.need[node], abs(error[node])
    into, out, need, gap = (short_text(problem.amount(amount)) for amount in amounts)
    raise InputError(
        f"not conserved at node {data.labels.text(node)}: {into} enters, {out} leaves and its "
        f"demand is {need}, so {gap} is {'left over' if error[node] > 0 else 'missing'}",
        "flow",
    )


def _check_total(problem: Problem, error: Array, noise: Noise) -> None:
    """Many nodes, each off by little, must not hide that much of the demand is unmet."""
    unsent = int(error[problem.source])
    if abs(unsent) > _ADDED_UP * noise.tolerance + len(problem.row) * noise.per_arc:
        data = arrays_of(problem.network)
        origin = (
            "the depots" if len(data.depots) > 1 else f"node {data.labels.text(data.depots[0])}"
        )
        amounts = problem.total_demand - unsent, problem.total_demand
        sent, demand = (short_text(problem.amount(amount)) for amount in amounts)
        raise InputError(
            f"not conserved at {origin}: {sent} leaves for demands of {demand}", "flow"
        )


def _repair_note(problem: Problem, change: Array, stray: int) -> str:
    largest = problem.amount(max(magnitude(change), stray))
    return f"flow: solver noise was repaired; the largest change on an arc is {short_text(largest)}"


def _over_least_scale(problem: Problem, flow: Array) -> tuple[Problem, Array]:
    """A repair often lands on round numbers, which need no fine scale."""
    least = Rationals(flow, problem.scale).reduced()
    problem = Problem.of(problem.network, scale=least.scale)
    return problem, least.over(problem.scale)
