"""HiGHS, behind plain arrays. Light to import, as it also runs in a child process."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from unsplit._exact.programme import TOLERANCE, Programme
from unsplit._model.numbers import Array
from unsplit._runtime.quiet_highs import quiet_highs, run_highs
from unsplit._runtime.serving import report


class HighsFailed(Exception):
    pass


class Answer(NamedTuple):
    values: Array | None
    bound: float = -math.inf
    """Infinite if there is no solution below the cutoff."""
    finished: bool = False
    steps: int = 0
    """How often HiGHS asked whether to go on: about once for each node or round of cuts."""


def solve_programme(
    programme: Programme, most_steps: float = math.inf, seconds: float = math.inf
) -> Answer:
    """Better values and bounds are reported as they come."""
    import highspy

    highs = quiet_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=programme.gap,
        mip_feasibility_tolerance=TOLERANCE,
        objective_bound=programme.cutoff,
        time_limit=seconds,
    )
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
        rows[order].astype(np.int32),
        values[order],
        programme.integer.astype(np.int32),
    )
    reported, steps = -math.inf, 0

    def report_values(event: Any) -> None:
        report(Answer(np.array(event.data_out.mip_solution)))

    def take_step(event: Any) -> None:
        nonlocal reported, steps
        if (steps := steps + 1) > most_steps:
            event.interrupt()
        if reported < event.data_out.mip_dual_bound < programme.cutoff:
            reported = event.data_out.mip_dual_bound
            report(Answer(None, reported))

    highs.cbMipImprovingSolution.subscribe(report_values)
    highs.cbMipInterrupt.subscribe(take_step)
    run_highs(highs)
    status, ends = highs.getModelStatus(), highspy.HighsModelStatus
    solution, info = highs.getSolution(), highs.getInfo()
    found = np.array(solution.col_value) if solution.value_valid else None
    if status == ends.kInfeasible:
        return Answer(None, math.inf, True, steps)
    if status == ends.kOptimal:
        is_cut_off = info.mip_dual_bound > programme.cutoff
        return Answer(found, math.inf if is_cut_off else info.mip_dual_bound, True, steps)
    if status in (ends.kTimeLimit, ends.kInterrupt):
        return Answer(found, reported, False, steps)
    raise HighsFailed(highs.modelStatusToString(status))
