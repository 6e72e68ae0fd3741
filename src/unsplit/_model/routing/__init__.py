"""The result: a path for every demand, and what is claimed about them.

`Routing` is the public face of a `Record`. Its words and tables are made by the rooms above, which
know only the record, and which its methods import when they are called.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from unsplit._model.routing.record import Record


@dataclass(frozen=True, eq=False, repr=False)
class Routing(Record):
    """Routes for a network's demands. Every number is exact but `gap`.

    Attributes:
        method: The rounding that the guarantee comes from; `given` after `evaluate`.
        objective: What `solve` was asked for; None for a rounded flow.
        fits: No capacity, supply or transit capacity is exceeded, and no lower bound is missed.
        max_overload: The most by which a `need` exceeds the share of one that may be used.
        max_shortfall: The most by which a load misses a lower bound.
        cost: Of the routes, and of their backups unless those are shared; under `design`, of what
            is built, the open sites and the penalties too.
        fractional_cost: The cost of `flow`.
        status: `optimal` (fits, and is proved best), `fits`, `overloaded` (does not fit) or
            `cannot-fit` (no routing does, and that is proved).
        bound_on: The criterion that `lower_bound` and `gap` refer to.
        lower_bound: No routing that the objective admits does better by that criterion.
        gap: `(value − lower_bound) / value` by that criterion, 0 where the value is 0. Under
            `serve` or a budget it is `(upper_bound − served_value) / upper_bound`.
        cost_bound: No routing that is as good in overload or congestion costs less.
        proved_bound: The part of `lower_bound` that `certificate` proves to the checker.
        certificate: Plain data from which the checker derives `proved_bound` again.
        changes: How the routes differ from the start, if there was one.
        notes: What was repaired, cancelled or proved on the way.
    """

    def flow_dict(self) -> dict[Hashable, dict[Hashable, Any]]:
        """The loads in the shape that `networkx.min_cost_flow` returns."""
        from unsplit._model.routing.flow_dicts import to_flow_dict

        return to_flow_dict(self)

    def to_frame(self, table: str = "routes") -> Any:
        """As a DataFrame: `routes`, `arcs`, `built`, `hubs`, `sites`, `load_plan` or `moves`."""
        from unsplit._formats.writers.results import frame_of

        return frame_of(self, table)

    def summary(self) -> str:
        """Whether the routes fit, their cost, the worst arc and the bound, in plain words."""
        return "\n".join(f"{label + ':':<12}{text}" for label, text in self._rows())

    def _rows(self) -> list[tuple[str, str]]:
        from unsplit._explain.summary import summary_rows

        return summary_rows(self)

    def __repr__(self) -> str:
        return f"<Routing: {self.status}, cost {self.cost}, overload {self.max_overload}>"

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        import html

        cell = 'style="text-align:left;vertical-align:top"'
        rows = (
            f"<tr><th {cell}>{label}</th><td {cell}>{html.escape(text)}</td></tr>"
            for label, text in self._rows()
        )
        return f"<table>{''.join(rows)}</table>"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `routing` is the best found, with its guarantee."""

    def __init__(self, routing: Routing) -> None:
        super().__init__(routing)
        self.routing = routing

    def __str__(self) -> str:
        return "the best routing so far is in this exception's `routing`"
