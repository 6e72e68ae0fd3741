"""HiGHS, behind plain arrays. Light to import, as it also runs in a child process."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._runtime.quiet_highs import quiet_highs, run_highs
from unsplit._runtime.serving import report


class Programme(NamedTuple):
    """Minimise `objective·x` with `row_low ≤ Ax ≤ row_high`; A is given by its entries."""

    objective: Array
    low: Array
    high: Array
    integer: Array
    row_low: Array
    row_high: Array
    entries: tuple[Array, Array, Array]
    """Rows, columns and values."""
    start: Array


class Answer(NamedTuple):
    values: Array | None
    bound: float
    finished: bool = False
    """The bound is the optimum."""


class Builder:
    def __init__(self) -> None:
        self._columns: list[list[Array]] = []
        self._rows: list[list[Array]] = []
        self._entries: list[list[Array]] = []

    def columns(
        self, start: Array, low: Any, high: Any, integer: bool, objective: Any = 0
    ) -> Array:
        """Add a column for each starting value; returns their numbers."""
        first = sum(len(block[0]) for block in self._columns)
        self._columns.append(list(np.broadcast_arrays(objective, low, high, integer, start)))
        return first + np.arange(len(start))

    def rows(self, count: int, low: Any, high: Any) -> Array:
        first = sum(len(block[0]) for block in self._rows)
        self._rows.append([np.broadcast_to(limit, count) for limit in (low, high)])
        return first + np.arange(count)

    def add(self, rows: Any, columns: Any, values: Any) -> None:
        self._entries.append(list(np.broadcast_arrays(rows, columns, values)))

    def programme(self) -> Programme:
        objective, low, high, integer, start = _stacked(self._columns)
        row_low, row_high = _stacked(self._rows)
        rows, columns, values = _stacked(self._entries)
        entries = rows.astype(np.int32), columns.astype(np.int32), values
        return Programme(objective, low, high, integer, row_low, row_high, entries, start)


def _stacked(blocks: list[list[Array]]) -> list[Array]:
    return [np.concatenate(part).astype(float) for part in zip(*blocks, strict=True)]


def solve_programme(programme: Programme, options: dict[str, Any]) -> Answer:
    """Solve to a gap of zero. Better values and bounds are reported as they come."""
    import highspy

    highs = quiet_highs(mip_rel_gap=0.0, mip_abs_gap=0.0, **options)
    rows, columns, values = programme.entries
    order = np.argsort(columns, kind="stable")
    count = len(programme.objective)
    highs.passModel(
        count,
        len(programme.row_low),
        len(values),
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        *programme[:3],
        programme.row_low,
        programme.row_high,
        np.searchsorted(columns[order], np.arange(count)).astype(np.int32),
        rows[order],
        values[order],
        programme.integer.astype(np.int32),
    )
    highs.setSolution(count, np.arange(count, dtype=np.int32), programme.start)
    reported = -math.inf

    def report_values(event: Any) -> None:
        report(Answer(np.array(event.data_out.mip_solution), -math.inf))

    def report_bound(event: Any) -> None:
        nonlocal reported
        if event.data_out.mip_dual_bound > reported:
            reported = event.data_out.mip_dual_bound
            report(Answer(None, reported))

    highs.cbMipImprovingSolution.subscribe(report_values)
    highs.cbMipInterrupt.subscribe(report_bound)
    run_highs(highs)
    solution, info = highs.getSolution(), highs.getInfo()
    if not solution.value_valid:  # the start is feasible, so nothing that HiGHS says here is sound
        return Answer(None, -math.inf)
    finished = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(np.array(solution.col_value), info.mip_dual_bound, finished)
