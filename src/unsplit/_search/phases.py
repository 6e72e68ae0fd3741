"""The search's two phases: toward a lower level, and toward a lower cost at that level."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from unsplit._model.goal import Solution
from unsplit._model.incumbent import Incumbent
from unsplit._model.numbers import Column, Number
from unsplit._model.relaxation import Relaxation
from unsplit._search.energy import Terms, cost_terms, level_terms
from unsplit._search.landscape import Landscape
from unsplit._search.pace import Pace
from unsplit._search.state import Schedule
from unsplit._search.team import Team
from unsplit._search.tuning import T

# Temperatures are multiples of a scale that each use supplies.
_REPAIR = Schedule(1e-4, 1.0, rise=0.08, urgency=1.0, stops_on_target=True, whole_path_odds=0.55)
_TIGHTEN = _REPAIR._replace(
    temperature=T["temp"],
    cooling=T["cool"],
    rise=T["rise"],
    urgency=T["urgency"],
    decay=T["decay"],
    whole_path_odds=0.2,
    step=T["step"],
)
_SPREAD = _TIGHTEN._replace(rise=0.0, urgency=0.7, step=0.0, is_uniform=True, cooling=0.01)
_COOL = Schedule(0.28, 0.01, rise=0.05, urgency=0.65, stops_on_target=False, decay=0.8)
_SETTLE = _REPAIR._replace(
    temperature=_COOL.temperature * _COOL.cooling, cooling=0.1, whole_path_odds=0.0
)
_TEMPERATURE_SPREAD = 3.5
_CAUTIONS = (0.0, 250.0)
"""By annealer. A cooling that violates more than it can mend gains nothing, so one holds back."""
_SHORTEST_STRIDE = Fraction(1, 100)


class Guidance(NamedTuple):
    relaxed: Relaxation | None
    prices: Callable[[Number], Column]
    """What a unit of each row's capacity saves in cost, at a level."""
    hint: Solution | None
    """Where to begin, if not at the best routing."""
    seed: int


class Phases:
    def __init__(self, run: Incumbent, guidance: Guidance, pace: Pace) -> None:
        self._run, self._guidance, self._pace = run, guidance, pace
        # A routing that fits usually exists; the other goals' bounds are seldom met.
        self.repairing = run.goal.aims_at_zero and not run.bounds.level
        """The first go, straight for a fit, is still gaining."""
        self._reheating = T["rel"]
        self._stride = Fraction(1, 1 if run.goal.aims_at_zero else 8)

    def lower_level(self, work: int) -> None:
        run, team = self._run, self._level_team
        work = self._pace.affordable(work)
        if run.goal.may_leave_out:
            self._serve_more(work)
            return
        team.muster(
            self._guidance.hint if self._guidance.hint and not self._pace.work else run.best
        )
        scale = team.landscape.typical_cost * team.landscape.pieces.typical_size
        end = self._pace.work + work
        while self._pace.work < end and not run.level_is_least:
            if run.goal.sums_rows and run.bounds.level:
                self._spread(scale, work)
                continue
            aim = self._next_aim()
            schedule, length = (_REPAIR, work) if self.repairing else (_TIGHTEN, work // 3)
            team.aim(aim)
            share = (
                self._reheating
                * team.annealers[0].typical_violation
                / team.landscape.pieces.typical_size
            )
            share, before = min(share, 1.0), run.best.level
            schedule = _at(schedule._replace(step=schedule.step * share), scale * share)
            self.repairing &= team.cool([schedule] * 2, length, until_all_end=False)
            if T["log"]:
                print(
                    "level",
                    self._pace.work,
                    float(run.best.level),
                    [
                        (
                            a.violated,
                            a._state.tally["excess"],
                            round(float(np.median(a._state.rows.penalty)), 1),
                            round(a._state.rows.penalty.max()),
                            a._state.now.span[:, 1].sum() - a._state.now.span[:, 0].sum(),
                        )
                        for a in team.annealers
                    ],
                    list(team.annealers[0].counts.values())[:4],
                    team.annealers[0]._state.counts.share[:4].round(2),
                )
            if self.repairing:
                continue
            is_stuck = run.best.level == before and share < 1
            self._reheating = (
                self._reheating * T["reheat"]
                if is_stuck
                else T["rel"]
                if run.best.level < before or team.annealers[0].random.random() < T["back"]
                else self._reheating
            )
            if run.best.level <= aim:
                self._stride = min(2 * self._stride, Fraction(1))
                continue
            self._stride = self._stride / 3 if self._stride > _SHORTEST_STRIDE else Fraction(1)
            team.forgive(T["forgive"])

    def lower_cost(self, work: int) -> None:
        """One cooling from the best routing, at its level, and then repair."""
        run, best, team, relaxed = (
            self._run,
            self._run.best,
            self._cost_team,
            self._guidance.relaxed,
        )
        assert relaxed is not None
        work = self._pace.affordable(work)
        problem = run.goal.problem
        least = int(relaxed.cost * problem.scale * problem.cost_scale)
        spare = max(abs(best.cost - least), best.cost // 10**6, 1)
        share = spare / (team.landscape.terms.cost_scale or 1) / len(best.amounts)
        team.muster(best, anew=True)
        team.forgive(0.6)
        scales = [share * _TEMPERATURE_SPREAD ** a.random.uniform(-1, 1) for a in team.annealers]
        cautions = _CAUTIONS if len(scales) > 1 else (team.annealers[0].random.choice(_CAUTIONS),)
        cooling, settling = _COOL, _SETTLE
        if is_summed := run.goal.sums_rows and best.level > 0:
            for annealer in team.annealers:
                annealer.set_penalties(team.landscape.first_penalty.max())
            cooling = _COOL._replace(is_uniform=True, step=0.0)
        team.aim(0 if is_summed else best.level)
        schedules = [
            _at(cooling, s)._replace(caution=c) for s, c in zip(scales, cautions, strict=True)
        ]
        team.cool(schedules, work, until_all_end=True)
        while not is_summed and team.cool(
            [_at(settling, s) for s in scales], work // 3, until_all_end=True
        ):
            pass
        if T["log"]:
            print(
                "cost",
                self._pace.work,
                run.best.cost / max(least, 1),
                [(a.violated, a._state.tally["cost"] / max(least, 1)) for a in team.annealers],
                list(team.annealers[0].counts.values())[:4],
                team.annealers[0]._state.counts.share[:4].round(2),
            )

    def _spread(self, scale: float, work: int) -> None:
        """Where overload cannot be avoided, every unit of it counts the same."""
        team = self._level_team
        team.muster(self._run.best, anew=self._pace.work > 0)
        for annealer in team.annealers:
            annealer.set_penalties(team.landscape.typical_cost)
        team.aim(0)
        scales = [
            scale * 0.1 * _TEMPERATURE_SPREAD ** a.random.uniform(-1, 1) for a in team.annealers
        ]
        team.cool([_at(_SPREAD, s) for s in scales], work, until_all_end=True)

    def _serve_more(self, work: int) -> None:
        run, team = self._run, self._level_team
        team.muster(run.best, anew=True)
        team.forgive(T["forgive"])
        team.aim(run.best.level)
        values = team.landscape.pieces.value
        spare = float(run.best.level - run.bounds.level) * team.landscape.terms.value_scale
        scales = [
            T["temp"] * 20 * spare / len(values) * _TEMPERATURE_SPREAD ** a.random.uniform(-1, 1)
            for a in team.annealers
        ]
        team.cool(
            [
                _at(_COOL._replace(step=T["step"], rise=T["rise"], decay=T["decay"]), s)
                for s in scales
            ],
            work,
            until_all_end=True,
        )
        while team.cool([_at(_SETTLE, s) for s in scales], work // 3, until_all_end=True):
            pass
        if T["log"]:
            print(
                "serve",
                self._pace.work,
                run.best.level,
                run.bounds.level,
                [(a.violated, a._state.tally["unserved"]) for a in team.annealers],
                team.annealers[0].counts,
            )

    @cached_property
    def _cost_team(self) -> Team:
        run = self._run
        level = (
            run.best.level
            if run.goal.budget is not None or run.goal.relaxed != "capacity"
            else run.bounds.level
        )
        return self._team(cost_terms(run.goal, self._guidance.prices(level)))

    @cached_property
    def _level_team(self) -> Team:
        """Costs guide the level too, unless the fractional flow had to set them aside."""
        goal, relaxed = self._run.goal, self._guidance.relaxed
        price = relaxed.level_price if relaxed else None
        by_cost = relaxed and price is None and not goal.may_leave_out
        if goal.problem.cost.any() and (by_cost or goal.budget is not None):
            return self._cost_team
        return self._team(level_terms(goal, self._run.best, price))

    def _team(self, terms: Terms) -> Team:
        run = self._run
        landscape = Landscape(run, self._guidance.hint, terms)
        return Team(run, landscape, self._pace, self._guidance.seed)

    def _next_aim(self) -> Number:
        goal, hint = self._run.goal, self._guidance.hint
        best, least = self._run.best.level, self._run.bounds.level
        if goal.sums_rows:
            return 0
        if goal.name is None and hint and not self._pace.work:
            return hint.level
        aim = best - self._stride * (best - least)
        if goal.measure != "congestion":
            return math.floor(aim)
        return min(goal.round_up(aim), best - goal.step_below(best))


def _at(schedule: Schedule, scale: float) -> Schedule:
    return schedule._replace(temperature=schedule.temperature * scale)
