"""Why no flow exists for several origins, proved in exact arithmetic."""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._model.errors import InfeasibleError
from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, dot, magnitude, ratio, total
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import no_flow_certificate
from unsplit._relax.origins.distances import priced_demand
from unsplit._relax.wording import (
    OVERLOAD_ANYWAY,
    ROUTE_ANYWAY,
    SERVE,
    amount_text,
    cut_fields,
    factor_text,
    listed,
    rows_text,
)


def unreachable(problem: Problem, pieces: Array, *, by_capacity: bool) -> InfeasibleError:
    """No path leads to these pieces; or `by_capacity`, none but over arcs of capacity 0."""
    data, demands = arrays_of(problem.network), np.unique(problem.owner[pieces])
    assert data.origins is not None
    ends = np.stack([data.terminals[demands], data.origins[demands]], axis=1).tolist()
    pairs = list(dict.fromkeys(map(tuple, ends)))

    def name(pair: Any) -> str:
        return "terminal {} from origin {}".format(*map(data.labels.text, pair))

    terminals = [data.labels[node] for node in dict.fromkeys(end for end, _ in pairs)]
    demand = total(problem.demands[pieces])
    way = " but over arcs of capacity 0" * by_capacity
    advice = f"{OVERLOAD_ANYWAY}; " * by_capacity + SERVE
    return InfeasibleError(
        f"no flow exists: {counted(len(demands), 'demand')}, of {amount_text(problem, demand)} in "
        f"all, {'is' if len(demands) == 1 else 'are'} unreachable{way}: {listed(pairs, name)}; "
        + advice,
        terminals=terminals,
        unreachable=terminals,
        demand=problem.amount(demand),
        shortfall=problem.amount(demand),
        certificate=no_flow_certificate(np.zeros(len(problem.capacity), np.int64)),
    )


def too_small(problem: Problem, price: Array) -> InfeasibleError | None:
    """The error, if these whole prices by row prove it.

    A flow pays at least each demand's cheapest path, and at most each row's price times its
    capacity. Where the first is more, their ratio is a lower bound on the congestion.
    """
    price = np.where(problem.limited & (problem.capacity > 0), price, 0)
    need, room = priced_demand(problem, price), dot(price, problem.true_capacity)
    if need <= room:
        return None
    rows = np.flatnonzero(price)
    rows = rows[np.argsort(-price[rows], kind="stable")]
    top, factor = magnitude(price), ratio(need, room)
    fields = cut_fields(problem, rows, [], 0, 0)
    amounts = {"demand": need, "capacity": room, "shortfall": need - room}
    fields.update({name: ratio(amount, top * problem.scale) for name, amount in amounts.items()})
    noun = "edge" if problem.network.two_way else "arc"
    binding = f"the {noun} that binds is" if len(rows) == 1 else f"the {noun}s that bind are"
    return InfeasibleError(
        f"no flow exists: {factor_text(factor)}, and {binding} {rows_text(problem, rows)}; "
        f"{ROUTE_ANYWAY}; {SERVE}",
        **fields,
        factor=factor,
        certificate=no_flow_certificate(price),
    )
