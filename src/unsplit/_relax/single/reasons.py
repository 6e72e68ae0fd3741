"""Why no flow exists, in the network's own terms."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from unsplit._model.errors import InfeasibleError
from unsplit._model.labels import label_text
from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, short_text, total
from unsplit._model.problem import Problem
from unsplit._relax.single.cheapest import Cut
from unsplit._relax.single.maxflow import Residual, max_flow, reached_from
from unsplit._relax.single.transport import Slots, lower_by_arc, slots_of, transport_of
from unsplit._runtime.clock import Clock

_NAMED = 4


def infeasible(problem: Problem, cut: Cut, clock: Clock) -> InfeasibleError:
    """The error for a cut that falls short of what the nodes behind it need."""
    slots = slots_of(problem.node_count, problem.tail, problem.head)
    arcs = np.ones(len(problem.row), bool)
    at_source = np.arange(problem.node_count) == problem.source
    lost = ~reached_from(slots, slots.spread(arcs, ~arcs), at_source)
    if lost[problem.terminals].any():
        return _unreachable(problem, lost)
    explain = _surplus if cut.behind[problem.source] else _shortage
    cause, fields = explain(problem, cut.behind)
    if _more_capacity_helps(problem, slots, clock):
        cause += "; the congestion objective routes it anyway, with the least overload"
    return InfeasibleError(f"no flow exists: {cause}", **fields)


def _unreachable(problem: Problem, lost: Array) -> InfeasibleError:
    terminals = _terminals_in(problem, lost)
    demand = problem.amount(total(problem.need[lost]))
    data = arrays_of(problem.network)
    origin = (
        "any depot" if len(data.depots) > 1 else f"the source {data.labels.text(data.depots[0])}"
    )
    verb = "is" if len(terminals) == 1 else "are"
    return InfeasibleError(
        f"no flow exists: {_named('terminal', terminals)} {verb} unreachable from {origin}, "
        f"so a demand of {short_text(demand)} has no path",
        terminals=terminals,
        unreachable=terminals,
        demand=demand,
        shortfall=demand,
    )


def _shortage(problem: Problem, behind: Array) -> tuple[str, dict[str, Any]]:
    """The demands behind the cut, and the lower bounds out of there, need more than can enter."""
    rows, forced = _crossing(problem, behind)
    need, lower = total(problem.need[behind]), total(problem.lower[forced])
    terminals = _terminals_in(problem, behind)
    fields = _fields(problem, rows, terminals, need + lower, total(problem.true_capacity[rows]))
    needs = []
    if need:
        needs.append(f"a demand of {_text(problem, need)} at {_named('terminal', terminals)}")
    if lower:
        needs.append(
            f"the {_text(problem, lower)} that lower bounds force out over {_rows(problem, forced)}"
        )
    short = f"a shortfall of {short_text(fields['shortfall'])}"
    if not len(rows):
        return f"no arc from the source's side supplies {' and '.join(needs)}, {short}", fields
    return (
        f"the saturated cut at {_rows(problem, rows)} carries at most "
        f"{short_text(fields['capacity'])}, but must supply {' and '.join(needs)}, {short}"
    ), fields


def _surplus(problem: Problem, behind: Array) -> tuple[str, dict[str, Any]]:
    """Lower bounds push more into the other nodes than they can use or pass on."""
    rows, forced = _crossing(problem, behind)
    need, lower = total(problem.need[~behind]), total(problem.lower[forced])
    onward = total(problem.true_capacity[rows])
    fields = _fields(problem, rows, _terminals_in(problem, ~behind), lower, need + onward)
    nodes = [arrays_of(problem.network).labels[node] for node in np.flatnonzero(~behind)]
    way_out = "no arc leads on"
    if len(rows):
        most = _text(problem, onward)
        way_out = f"the saturated cut at {_rows(problem, rows)} carries at most {most} away"
    return (
        f"lower bounds force {_text(problem, lower)} over {_rows(problem, forced)} into "
        f"{_named('node', nodes)}, where the demand is {_text(problem, need)} and {way_out}, "
        f"a shortfall of {short_text(fields['shortfall'])}"
    ), fields


def _crossing(problem: Problem, behind: Array) -> tuple[Array, Array]:
    """The rows that lead in, and the rows whose lower bounds lead out."""
    at_tail, at_head = behind[problem.tail], behind[problem.head]
    forced = (at_tail > at_head) & (lower_by_arc(problem, problem.lower) > 0)
    return np.sort(problem.row[at_head > at_tail]), problem.row[forced]


def _fields(
    problem: Problem, rows: Array, terminals: list[Hashable], demand: int, capacity: int
) -> dict[str, Any]:
    data = arrays_of(problem.network)
    arcs, depots = rows[rows < len(data.tail)].tolist(), rows[rows >= len(data.tail)]
    return {
        "cut": arcs,
        "cut_names": [problem.network.arc_name(arc) for arc in arcs],
        "depots": [data.labels[node] for node in data.depots[depots - len(data.tail)]],
        "terminals": terminals,
        "demand": problem.amount(demand),
        "capacity": problem.amount(capacity),
        "shortfall": problem.amount(demand - capacity),
    }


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


def _text(problem: Problem, amount: int) -> str:
    return short_text(problem.amount(amount))


def _rows(problem: Problem, rows: Array) -> str:
    """Depots come first, so that a long list of arcs does not hide them."""
    is_arc = rows < len(arrays_of(problem.network).tail)
    return _some([*rows[~is_arc], *rows[is_arc]], problem.row_name)


def _named(noun: str, labels: Sequence[Hashable]) -> str:
    if len(labels) > _NAMED:
        return f"{counted(len(labels), noun)} ({_some(labels, label_text)})"
    return f"{noun}{'s' * (len(labels) > 1)} {_some(labels, label_text)}"


def _some(items: Sequence[Any], name: Callable[[Any], str]) -> str:
    names = [name(item) for item in items[:_NAMED]]
    if len(items) > _NAMED:
        names.append(f"{len(items) - _NAMED:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
