"""The search's two phases: toward a lower level, and toward a lower cost at that level."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from unsplit._model.numbers import Number, Rationals
from unsplit._model.problem.goal import Solution
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._search import schedules
from unsplit._search.energy import Terms, cost_terms, level_terms
from unsplit._search.landscape import Landscape
from unsplit._search.pace import Pace
from unsplit._search.state import Schedule
from unsplit._search.team import Team

_SHORTEST_STRIDE = Fraction(1, 100)
_RUSHED_PENALTY = 10
_RESTART_ODDS = 0.25
_REHEATING, _COOL_DOWN_ODDS = 4, 0.15


class Guidance(NamedTuple):
    relaxed: Relaxation | None
    prices: Callable[[Number], Rationals]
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
        self._stride = Fraction(1, 1 if run.goal.aims_at_zero else 8)
        self._reheating = 1.0

    def lower_level(self, work: int) -> None:
        run, team, hint = self._run, self._level_team, self._guidance.hint
        work, begin = (
            self._pace.affordable(work),
            hint if hint and not self._pace.work else run.best,
        )
        if run.goal.may_leave_out:
            self._serve_more(begin, work)
        elif run.goal.sums_rows and run.bounds.level:
            self._spread(begin, work)
        else:
            team.muster(begin)
            if self.repairing and self._is_rushed:
                team.set_penalties(_RUSHED_PENALTY * team.landscape.first_penalty)
            end = self._pace.work + work
            while self._pace.work < end and not run.level_is_least:
                self._tighten(work)

    def lower_cost(self, work: int) -> None:
        """One cooling from the best routing, at its level, and then repair."""
        run, best, team, relaxed = (
            self._run,
            self._run.best,
            self._cost_team,
            self._guidance.relaxed,
        )
        assert relaxed is not None
        work, problem = self._pace.affordable(work), run.goal.problem
        least = int(relaxed.cost * problem.scale * problem.cost_scale)
        spare = max(abs(best.cost - least), best.cost // 10**6, 1)
        scale = spare / (team.landscape.terms.cost_scale or 1) / len(best.amounts)
        team.muster(best, anew=True)
        if run.goal.sums_rows and best.level:
            team.set_penalties(float(team.landscape.first_penalty.max()))
            team.aim(0)
            team.cool(team.varied(schedules.COOL_WITHIN_A_SUM, scale), work, until_all_end=True)
        else:
            team.forgive(0.6)
            team.aim(best.level)
            self._cool_and_settle(team, team.varied(schedules.COOL, scale), work)

    def _tighten(self, work: int) -> None:
        """Aim below the best level: further after a success, nearer and hotter after a failure."""
        run, team, before, aim = self._run, self._level_team, self._run.best.level, self._next_aim()
        schedule, length = (
            (schedules.REPAIR, work) if self.repairing else (schedules.TIGHTEN, work // 3)
        )
        if self.repairing and self._is_rushed:
            schedule = schedules.RUSH
        team.aim(aim)
        # What is left to mend may be far smaller than a piece, and must not drown in the noise.
        size, lead = team.landscape.pieces.typical_size, team.annealers[0]
        share = min(self._reheating * lead.typical_violation / size, 1.0)
        temperature = schedule.temperature * team.landscape.typical_cost * size * share
        schedule = schedule._replace(temperature=temperature, step=schedule.step * share)
        self.repairing &= team.cool([schedule] * len(team.annealers), length, until_all_end=False)
        if self.repairing:
            return
        if run.best.level == before and share < 1:
            self._reheating *= _REHEATING
        elif run.best.level < before or lead.random.random() < _COOL_DOWN_ODDS:
            self._reheating = 1.0
        if run.best.level <= aim:
            self._stride = min(2 * self._stride, Fraction(1))
        else:
            self._stride = self._stride / 3 if self._stride > _SHORTEST_STRIDE else Fraction(1)
            team.forgive(0.5)

    def _spread(self, begin: Solution, work: int) -> None:
        """Where overload cannot be avoided, every unit of it counts the same."""
        team, landscape = self._level_team, self._level_team.landscape
        team.muster(begin, anew=True)
        team.set_penalties(landscape.typical_cost)
        team.aim(0)
        scale = landscape.typical_cost * landscape.pieces.typical_size
        team.cool(team.varied(schedules.SPREAD, scale), work, until_all_end=True)

    def _serve_more(self, begin: Solution, work: int) -> None:
        run, team = self._run, self._level_team
        hint = self._guidance.hint
        # A large piece that was shed early is hard to bring back, and the hint still has it.
        restarts = team.annealers and team.annealers[0].random.random() < _RESTART_ODDS
        team.muster(hint if hint and restarts else begin, anew=True)
        team.forgive(1.0)
        team.aim(run.best.level)
        spare = float(run.best.level - run.bounds.level) * team.landscape.terms.value_scale
        coolings = team.varied(schedules.SERVE, spare / len(begin.amounts))
        team.cool(coolings, 2 * work // 3, until_all_end=True)
        self._cool_and_settle(team, list(map(schedules.shedding, coolings)), work // 3)

    def _cool_and_settle(self, team: Team, coolings: list[Schedule], work: int) -> None:
        team.cool(coolings, work, until_all_end=True)
        while team.cool(list(map(schedules.settling, coolings)), work // 3, until_all_end=True):
            pass

    @property
    def _is_rushed(self) -> bool:
        return not (self._pace.is_compiled or self._pace.is_tiny)

    @cached_property
    def _cost_team(self) -> Team:
        run = self._run
        meets_bound = run.goal.budget is None and run.goal.relaxed == "capacity"
        level = run.bounds.level if meets_bound else run.best.level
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
        landscape = Landscape(self._run, self._guidance.hint, terms)
        return Team(self._run, landscape, self._pace, self._guidance.seed)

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
