"""The fractional flow that `solve` rounds."""

from __future__ import annotations

import numpy as np

from unsplit._model.errors import InfeasibleError
from unsplit._model.network import counted
from unsplit._model.numbers import Array, Number, Rationals, short_text, simplest
from unsplit._model.problem import Problem
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.single.cheapest import CheapestFlow, Cut, cheapest_flow
from unsplit._relax.single.congestion import at_congestion, least_congestion
from unsplit._relax.single.cycles import cancel_cycles
from unsplit._relax.single.leeway import least_total_overload, least_unserved
from unsplit._relax.single.reasons import cut_prices, infeasible
from unsplit._relax.single.transport import lower_by_arc
from unsplit._runtime.clock import Clock, OutOfTime


def relax(problem: Problem, *, congestion: bool, clock: Clock) -> Relaxation:
    """The cheapest flow within the capacities, or within the least multiple of them.

    Raises InfeasibleError where there is none, and OutOfTime at the clock's limit.
    """
    alpha, behind, capacity = None, None, problem.capacity
    if congestion:
        alpha, behind = least_congestion(problem, clock)
        problem, capacity = at_congestion(problem, alpha)
    cheapest = cheapest_flow(problem, capacity, problem.lower, clock)
    if isinstance(cheapest, Cut):
        raise infeasible(problem, cheapest, clock, _least_factor(problem, clock))
    level_price = None if behind is None else Rationals(cut_prices(problem, behind))
    return _relaxation(problem, cheapest, clock)._replace(congestion=alpha, level_price=level_price)


def relax_with_leeway(problem: Problem, wanted: Array | None, clock: Clock) -> Relaxation:
    """The flow of the least total overload or, given the pieces `wanted`, of the most value."""
    if wanted is not None and not wanted.all():
        return least_unserved(problem, wanted, clock)
    cheapest = cheapest_flow(problem, problem.capacity, problem.lower, clock)
    if not isinstance(cheapest, Cut):
        served = None if wanted is None else problem.demands
        return _relaxation(problem, cheapest, clock)._replace(served=served)
    if wanted is not None:
        return least_unserved(problem, wanted, clock)
    if (relaxed := least_total_overload(problem, clock)) is None:
        raise infeasible(problem, cheapest, clock)
    return relaxed


def _least_factor(problem: Problem, clock: Clock) -> Number | None:
    """On all capacities, if one helps and there is time to find it."""
    try:
        return simplest(least_congestion(problem, clock)[0])
    except (InfeasibleError, OutOfTime):
        return None


def _relaxation(problem: Problem, cheapest: CheapestFlow, clock: Clock) -> Relaxation:
    flow, notes = _without_forced_cycles(problem, cheapest.flow, clock)
    floor_price = Rationals(cheapest.floor_price) if problem.lower.any() else None
    price = Rationals(cheapest.price)
    return Relaxation(problem, flow, price, cheapest.cost, notes=notes, floor_price=floor_price)


def _without_forced_cycles(
    problem: Problem, flow: Array, clock: Clock
) -> tuple[Array, tuple[str, ...]]:
    lower = lower_by_arc(problem, problem.lower)
    if not lower.any():
        return flow, ()
    flow = cancel_cycles(problem, flow, clock)
    short = np.maximum(lower - flow, 0)
    if not short.any():
        return flow, ()
    worst = int(short.argmax())
    return flow, (
        "the lower bounds put cycles in the cheapest flow, and no route runs in a cycle; "
        f"cancelling them leaves {counted(len(short[short > 0]), 'arc')} below the lower bound, "
        f"{problem.row_name(problem.row[worst])} by {short_text(problem.amount(short[worst]))}",
    )
