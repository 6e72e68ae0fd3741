"""Why no flow exists, in the network's own terms."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from unsplit._graph.maxflow import Residual, Slots, max_flow, reached_from, slots_of
from unsplit._model.errors import InfeasibleError
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Number, short_text, total
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import no_flow_certificate
from unsplit._relax.single.cheapest import Cut
from unsplit._relax.single.transport import lower_by_arc, transport_of
from unsplit._relax.wording import (
    OVERLOAD_ANYWAY,
    ROUTE_ANYWAY,
    SERVE,
    amount_text,
    cut_fields,
    factor_text,
    named,
    rows_text,
)
from unsplit._runtime.clock import Clock


def infeasible(
    problem: Problem, cut: Cut, clock: Clock, factor: Number | None = None
) -> InfeasibleError:
    """The error for a cut that falls short of what the nodes behind it need."""
    slots = slots_of(problem.node_count, problem.tail, problem.head)
    arcs = np.ones(len(problem.row), bool)
    at_source = np.arange(problem.node_count) == problem.source
    lost = ~reached_from(slots, slots.spread(arcs, ~arcs), at_source)
    if lost[problem.terminals].any():
        return _unreachable(problem, lost)
    explain = _surplus if cut.behind[problem.source] else _shortage
    cause, fields = explain(problem, cut.behind)
    has_lower = problem.lower.any()  # which only the congestion objective takes
    if factor:
        cause += f"; {factor_text(factor)}"
    if factor or _more_capacity_helps(problem, slots, clock):
        cause += f"; {'the congestion objective routes it anyway' if has_lower else ROUTE_ANYWAY}"
    elif not has_lower:
        cause += f"; {OVERLOAD_ANYWAY}"
    if not has_lower:
        cause += f"; {SERVE}"
    certificate = no_flow_certificate(cut_prices(problem, cut.behind))
    return InfeasibleError(
        f"no flow exists: {cause}", **fields, factor=factor, certificate=certificate
    )


def cut_prices(problem: Problem, behind: Array) -> Array:
    """By row: 1 where it leads in, and −1 where its lower bound leads out."""
    price = np.zeros(len(problem.capacity), np.int64)
    rows, forced = _crossing(problem, behind)
    price[rows], price[forced] = 1, -1
    return price


def _unreachable(problem: Problem, lost: Array) -> InfeasibleError:
    terminals = _terminals_in(problem, lost)
    demand = problem.amount(total(problem.need[lost]))
    data = arrays_of(problem.network)
    origin = (
        "any depot" if len(data.depots) > 1 else f"the source {data.labels.text(data.depots[0])}"
    )
    verb = "is" if len(terminals) == 1 else "are"
    return InfeasibleError(
        f"no flow exists: {named('terminal', terminals)} {verb} unreachable from {origin}, "
        f"so a demand of {short_text(demand)} has no path; {SERVE}",
        terminals=terminals,
        unreachable=terminals,
        demand=demand,
        shortfall=demand,
        certificate=no_flow_certificate(np.zeros(len(problem.capacity), np.int64)),
    )


def _shortage(problem: Problem, behind: Array) -> tuple[str, dict[str, Any]]:
    """The demands behind the cut, and the lower bounds out of there, need more than can enter."""
    rows, forced = _crossing(problem, behind)
    need, lower = total(problem.need[behind]), total(problem.lower[forced])
    terminals = _terminals_in(problem, behind)
    fields = cut_fields(problem, rows, terminals, need + lower, total(problem.true_capacity[rows]))
    needs = []
    if need:
        needs.append(f"a demand of {amount_text(problem, need)} at {named('terminal', terminals)}")
    if lower:
        over = rows_text(problem, forced)
        needs.append(f"the {amount_text(problem, lower)} that lower bounds force out over {over}")
    short = f"a shortfall of {short_text(fields['shortfall'])}"
    if not len(rows):
        return f"no arc from the source's side supplies {' and '.join(needs)}, {short}", fields
    return (
        f"the saturated cut at {rows_text(problem, rows)} carries at most "
        f"{short_text(fields['capacity'])}, but must supply {' and '.join(needs)}, {short}"
    ), fields


def _surplus(problem: Problem, behind: Array) -> tuple[str, dict[str, Any]]:
    """Lower bounds push more into the other nodes than they can use or pass on."""
    rows, forced = _crossing(problem, behind)
    need, lower = total(problem.need[~behind]), total(problem.lower[forced])
    onward = total(problem.true_capacity[rows])
    fields = cut_fields(problem, rows, _terminals_in(problem, ~behind), lower, need + onward)
    nodes = [arrays_of(problem.network).labels[node] for node in np.unique(problem.node[~behind])]
    way_out = "no arc leads on"
    if len(rows):
        most = amount_text(problem, onward)
        way_out = f"the saturated cut at {rows_text(problem, rows)} carries at most {most} away"
    return (
        f"lower bounds force {amount_text(problem, lower)} over {rows_text(problem, forced)} into "
        f"{named('node', nodes)}, where the demand is {amount_text(problem, need)} and {way_out}, "
        f"a shortfall of {short_text(fields['shortfall'])}"
    ), fields


def _crossing(problem: Problem, behind: Array) -> tuple[Array, Array]:
    """The rows that lead in, and the rows whose lower bounds lead out."""
    at_tail, at_head = behind[problem.tail], behind[problem.head]
    forced = (at_tail > at_head) & (lower_by_arc(problem, problem.lower) > 0)
    return np.sort(problem.row[at_head > at_tail]), problem.row[forced]


def _more_capacity_helps(problem: Problem, slots: Slots, clock: Clock) -> bool:
    """A flow exists once every capacity above 0 is lifted."""
    lower = lower_by_arc(problem, problem.lower)
    _, _, _, room, _, excess = transport_of(problem, problem.capacity[problem.row], lower)
    room[problem.capacity[problem.row] > 0] = total(excess[excess > 0])
    left = max_flow(slots, Residual(slots.spread(room, 0 * room), excess), clock)
    return not left.excess.any()


def _terminals_in(problem: Problem, nodes: Array) -> list[Hashable]:
    inside = dict.fromkeys(problem.terminals[nodes[problem.terminals]].tolist())
    return [arrays_of(problem.network).labels[node] for node in inside]
