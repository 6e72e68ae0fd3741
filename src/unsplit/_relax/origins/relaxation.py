"""The fractional flow that `solve` rounds, for several origins."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from unsplit._model.numbers import Array, Rationals, dot
from unsplit._model.problem import Problem
from unsplit._model.problem.goal import Relaxed
from unsplit._model.problem.relaxation import Relaxation
from unsplit._relax.origins.allowance import Allowance
from unsplit._relax.origins.amounts import exact_flow
from unsplit._relax.origins.distances import with_empty_rows
from unsplit._relax.origins.estimate import Estimate
from unsplit._relax.origins.hint import paths_near
from unsplit._relax.origins.optimum import optimal_flow
from unsplit._relax.origins.pairs import PathProblem, path_problem
from unsplit._relax.origins.pool import Pool
from unsplit._relax.origins.pricing import shortest_paths
from unsplit._relax.origins.reasons import too_small, unreachable
from unsplit._relax.values import exact_prices

_STALLED = 0.01
"""A gap that stays above this suggests that nothing fits."""


def relax_origins(
    problem: Problem, kind: Relaxed, allowance: Allowance, wanted: Array | None = None
) -> Relaxation:
    """The flow of the least level and then the least cost, or the nearest that time allows.

    Under `unserved`, only the pieces that are `wanted` may be served, and each must have a path.
    Raises InfeasibleError only with a proof.
    """
    model = path_problem(problem, kind, wanted)
    estimate = optimal_flow(model, _cheapest_paths(model), allowance)
    has_stalled = (estimate.gap or 0) > _STALLED and allowance.remaining() > 0
    if kind == "capacity" and (estimate.level_price is not None or has_stalled):
        # An error ends the solve, so it may have the search's time too.
        until = max(allowance.until, 0.8 * allowance.clock.limit)
        _refute(problem, estimate.level_price, replace(allowance, until=until))
    return _exact(model, estimate)


def _cheapest_paths(model: PathProblem) -> Pool:
    distance, pool = shortest_paths(model, model.cost, np.full(len(model.demand), np.inf))
    if np.isfinite(distance).all():
        return pool._replace(flow=model.demand.copy())
    if model.kind != "total-overload":  # which raises for those that no arc at all leads to
        _cheapest_paths(path_problem(model.problem, "total-overload"))
    lost = np.flatnonzero(np.isinf(distance)[model.pair_of])
    raise unreachable(model.problem, lost, by_capacity=model.kind != "total-overload")


def _refute(problem: Problem, overload_price: Array | None, allowance: Allowance) -> None:
    """Raise if the prices of the least congestion, or else those given, prove that nothing fits."""
    model = path_problem(problem, "congestion")
    least = optimal_flow(model, _cheapest_paths(model), allowance, level_only=True)
    prices = [price for price in (least.level_price, overload_price) if price is not None]
    errors = [too_small(problem, _in_ratio(price).ints) for price in prices]
    if proved := [error for error in errors if error]:
        raise max(proved, key=lambda error: error.factor or 0)


def _in_ratio(price: Array) -> Rationals:
    return exact_prices(price / max(price.max(), 1e-300))


def _exact(model: PathProblem, estimate: Estimate) -> Relaxation:
    problem, flows, delivered = exact_flow(model, estimate)
    flow = np.zeros(len(problem.row), flows.flow.dtype)
    np.add.at(flow, flows.arcs, flows.flow)
    price = exact_prices(estimate.price, model.cost_unit)
    if model.kind != "total-overload":
        price = with_empty_rows(problem, price, problem.row_cost)
    congested = model.kind == "congestion"
    return Relaxation(
        problem,
        flow,
        price,
        dot(flow, problem.cost),
        congestion=Fraction(problem.congestion(problem.by_row(flow))) if congested else None,
        notes=_notes(model, estimate),
        level_price=_level_price(model, estimate.level_price),
        by_origin=flows,
        served=_served(model, problem, delivered) if model.kind == "unserved" else None,
        hint=paths_near(model, estimate),
    )


def _level_price(model: PathProblem, price: Array | None) -> Rationals | None:
    if price is None or model.kind == "capacity":
        return None
    if model.kind == "total-overload":
        return exact_prices(np.minimum(price, 1))
    if model.kind == "congestion":
        return _in_ratio(price)
    exact = exact_prices(price, model.value_unit)
    return with_empty_rows(model.problem, exact, np.zeros(len(price), np.int64))


def _served(model: PathProblem, problem: Problem, delivered: Array) -> Array:
    """By piece: what its pair delivers goes to the larger pieces first."""
    delivered = np.append(delivered, 0)
    order = np.lexsort((-Rationals(problem.demands, model.unit).floats(), model.pair_of))
    pair, sizes = model.pair_of[order], problem.demands[order]
    before = np.cumsum(sizes) - sizes
    served = np.empty_like(sizes)
    left = delivered[pair] - (before - before[np.searchsorted(pair, pair)])
    served[order] = np.minimum(np.maximum(left, 0), sizes)
    return served


def _notes(model: PathProblem, estimate: Estimate) -> tuple[str, ...]:
    if model.kind == "capacity" and estimate.level_price is not None:
        return ("the fractional flow passes some capacities, and none was found that does not",)
    if estimate.gap is None:
        return ()
    if estimate.gap >= 1:
        return ("the fractional flow was stopped far from its optimum",)
    share = np.format_float_positional(max(100 * estimate.gap, 1e-4), 1, fractional=False, trim="-")
    return (f"the fractional flow was stopped short of its optimum, by about {share}% or less",)
