"""The search: rounds of growing length, for the level until that settles, and then the cost."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import cycle

import numpy as np

from unsplit._model.numbers import Number
from unsplit._model.problem.goal import Criterion
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.relaxation import Relaxation
from unsplit._model.problem.terms import Solution
from unsplit._runtime.clock import Clock, Slices
from unsplit._search import parameters
from unsplit._search.landscape import (
    Landscape,
    Terms,
    budget_terms,
    cost_terms,
    design_terms,
    level_terms,
)
from unsplit._search.largest_first import largest_first
from unsplit._search.moves.trading import is_packing
from unsplit._search.parameters import ANNEALING, DESIGN, EFFORT, PACKING
from unsplit._search.redesign import Redesign, takes_guide
from unsplit._search.team import Pace, Team


class Search:
    """The worker that finds better routings. `hint` is where to begin, if not at the best one."""

    stage = "improving"

    def __init__(
        self,
        run: Incumbent,
        relaxed: Relaxation | None,
        hint: Solution | None,
        seed: int,
        clock: Clock,
    ) -> None:
        self._run, self._relaxed, self._hint, self._seed = run, relaxed, hint, seed
        self.pace, self._counts_work = Pace(run, clock), clock.limit == math.inf
        # A routing that fits usually exists; the other goals' bounds are seldom met.
        self.repairing = run.goal.hopes_to_fit(run.bounds)
        """The first go, straight for a fit, is still gaining."""
        self.is_spent = False
        self._stride, self._reheating = Fraction(1, 1 if run.goal.aims_at_zero else 8), 1.0
        self._round = min(110 * self.pace.size, self.pace.usual // 4)
        self._buys = run.goal.problem.row_cost.stairs is not None
        self._redesign, self._spending = (Redesign(run, self.pace, seed) for _ in range(2))
        has_one_origin = len(np.unique(run.goal.problem.origins)) == 1
        if takes_guide(run) and not self._counts_work and has_one_origin:
            self._round = min(self._round, DESIGN.first_round)  # the bound will soon have one
        self._packs, self._steps = is_packing(run.goal.problem), cycle(PACKING.steps)
        self._was_hopeful = False
        self._teams: dict[str, Team] = {}
        self._greedy: list[Solution] | None = None
        self._slices = self._rounds()

    def step(self) -> int:
        return 0 if self.is_spent else next(self._slices, 0)

    def usual_work_left(self) -> int:
        """With no time limit. Fitting is worth a longer wait, and more while the repair gains."""
        run, wait = self._run, 1
        if run.goal.aims_at_zero and not run.level_is_least and not run.bounds.cannot_fit:
            wait = EFFORT.repair_wait if self.repairing else EFFORT.fit_wait
        return wait * self.pace.usual - self.pace.work

    def _rounds(self) -> Slices[None]:
        run, pace, last_gain = self._run, self.pace, 0
        self._hint = self._hint or self._near_the_flow()
        while self._work_left() > 0 and pace.work < last_gain + EFFORT.patience * pace.usual:
            best = run.best
            if not run.level_is_least:
                yield from self._lower_level(self._length())
                yield from self._try_greedy()
            has_ended = run.best.level == best.level or self._work_left() < 0
            settled = run.level_is_least or (has_ended and not self.repairing)
            has_costs = run.goal.lowers_cost and run.best.cost > run.bounds.cost_at(run.best.level)
            if settled and has_costs:
                yield from self._lower_cost(self._length() // (1 if run.level_is_least else 4))
            last_gain = last_gain if run.best is best else pace.work
            self._round, pace.work = min(self._round * 3 // 2, pace.longest), pace.work + 1
            yield 1
        self.is_spent = True

    def _near_the_flow(self) -> Solution | None:
        """The paths that the fractional flow suggests, if they do better."""
        run, paths = self._run, self._relaxed.hint if self._relaxed else None
        if paths is None:
            return None
        hint = run.goal.on_paths(paths)
        run.offer(hint)
        return hint if hint.level <= run.best.level and run.goal.keeps_rules(hint) else None

    def _work_left(self) -> float:
        return self.usual_work_left() if self._counts_work else math.inf

    def _length(self) -> int:
        """A far shorter cooling would gain nothing."""
        work = min(self._round, max(self._work_left(), self.pace.usual // 4))
        return self.pace.affordable(int(work))

    def _try_greedy(self) -> Slices[None]:
        """It ignores costs, so with any it is a last resort, unless it meets the bound."""
        run, pace, problem = self._run, self.pace, self._run.goal.problem
        is_late = (
            self.usual_work_left() <= pace.usual or pace.has_used(0.5) or not problem.cost.any()
        )
        steps = len(problem.demands) * (
            len(problem.tail) + EFFORT.greedy_visit * problem.node_count
        )
        is_cheap = steps <= max(EFFORT.greedy_share * pace.work, EFFORT.greedy_steps * is_late)
        is_stuck = not run.level_is_least and (is_late or not self.repairing)
        if self._greedy is None and is_cheap and is_stuck:
            self._greedy = yield from largest_first(run.goal)
        for solution in self._greedy or ():
            if is_late or solution.level <= run.bounds.level:
                run.offer(solution)

    def _lower_level(self, work: int) -> Slices[None]:
        team = yield from self._level_team()
        begin = self._hint if self._hint and not self.pace.work else self._run.best
        lower = _LEVEL_PHASES.get(self._run.goal.criterion, Search._tighten)
        yield from lower(self, team, begin, work)

    def _lower_cost(self, work: int) -> Slices[None]:
        """One cooling from the best routing, at its level, and then repair."""
        assert self._relaxed is not None
        team = yield from self._cost_team()
        if self._buys:
            yield from self._redesign.round(team, work)
            return
        best, goal, problem = self._run.best, self._run.goal, self._run.goal.problem
        least = int(self._relaxed.cost * problem.scale * problem.cost_scale)
        spare = max(abs(best.cost - least), best.cost // 10**6, 1)
        scale = spare / (team.landscape.terms.cost_scale or 1) / len(best.amounts)
        team.start_from(best, anew=True)
        if goal.sums_rows and best.level:
            team.set_penalties(float(team.landscape.first_penalty.max()))
            team.aim(0)
            yield from team.cool(
                team.varied(parameters.COOL_WITHIN_A_SUM, scale), work, until_all_end=True
            )
        else:
            team.ease_penalties(0.6)
            team.aim(best.level)
            yield from team.cool_and_settle(team.varied(parameters.COOL, scale), work)

    def _tighten(self, team: Team, begin: Solution, work: int) -> Slices[None]:
        """For a level that is the worst row's, or that may still reach 0."""
        team.start_from(begin)
        if self._packs and not self._is_rushed:
            yield from self._break_out(team, work)
            if not self._is_late or self._run.level_is_least:
                return
            team.set_penalties(team.landscape.first_penalty)  # paths may matter as well as bundles
            work //= 4
        if self.repairing and self._is_rushed:
            team.set_penalties(ANNEALING.rushed_penalty * team.landscape.first_penalty)
        end = self.pace.work + work
        while self.pace.work < end and not self._run.level_is_least:
            before = self.pace.work
            yield from self._aim_lower(team, work)
            if self.pace.work == before + 1:  # floats see the aim as met, though it is not
                self.pace.work += work // ANNEALING.idle_aims

    def _break_out(self, team: Team, work: int) -> Slices[None]:
        """For a packing. Each annealer goes on from where it was, under equal penalties.

        Aiming straight for a fit finds one far sooner. Late on, every other round aims nearer.
        """
        run, size = self._run, team.landscape.pieces.typical_size
        draw = team.annealers[0].random.random()
        is_hopeful = run.goal.hopes_to_fit(run.bounds) and not (self._is_late and self._was_hopeful)
        self._was_hopeful = is_hopeful
        nearby = run.best.level - Fraction(draw) ** 4 * (run.best.level - run.bounds.level)
        team.aim(0 if is_hopeful else run.goal.aim(run.best.level, min(nearby, self._below_best())))
        team.set_penalties(float(team.landscape.first_penalty.max()) * ANNEALING.rushed_penalty)
        temperature = parameters.BREAK_OUT.temperature * team.landscape.typical_cost * size
        schedules = [
            parameters.BREAK_OUT._replace(temperature=temperature, step=next(self._steps))
            for _ in team.annealers
        ]
        yield from team.cool(schedules, work, until_all_end=False)
        self.repairing = False

    def _below_best(self) -> Number:
        level = self._run.best.level
        return level - self._run.goal.step_below(level)

    def _aim_lower(self, team: Team, work: int) -> Slices[None]:
        """Aim below the best level: further after a success, nearer and hotter after a failure."""
        run, before, aim = self._run, self._run.best.level, self._next_aim()
        schedule, length = parameters.TIGHTEN, work // 3
        if self.repairing:
            schedule, length = parameters.RUSH if self._is_rushed else parameters.REPAIR, work
        team.aim(aim)
        # What is left to mend may be far smaller than a piece, and must not drown in the noise.
        size, lead = team.landscape.pieces.typical_size, team.annealers[0]
        share = min(self._reheating * lead.typical_violation / size, 1.0)
        temperature = schedule.temperature * team.landscape.typical_cost * size * share
        schedule = schedule._replace(temperature=temperature, step=schedule.step * share)
        self.repairing &= yield from team.cool(
            [schedule] * len(team.annealers), length, until_all_end=False
        )
        if self.repairing:
            return
        if run.best.level == before and share < 1:
            self._reheating *= ANNEALING.reheating
        elif run.best.level < before or lead.random.random() < ANNEALING.cool_down_odds:
            self._reheating = 1.0
        if run.best.level <= aim:
            self._stride = min(2 * self._stride, Fraction(1))
        else:
            is_long = self._stride > ANNEALING.shortest_stride
            self._stride = self._stride / 3 if is_long else Fraction(1)
            team.ease_penalties(0.5)

    def _spread(self, team: Team, begin: Solution, work: int) -> Slices[None]:
        """Where overload cannot be avoided, every unit of it counts the same."""
        if not self._run.bounds.level:
            yield from self._tighten(team, begin, work)
            return
        team.start_from(begin, anew=True)
        team.set_penalties(team.landscape.typical_cost)
        team.aim(0)
        scale = team.landscape.typical_cost * team.landscape.pieces.typical_size
        yield from team.cool(team.varied(parameters.SPREAD, scale), work, until_all_end=True)

    def _serve_more(self, team: Team, begin: Solution, work: int) -> Slices[None]:
        if self._buys:
            yield from self._spending.round(team, work)
            return
        run, hint = self._run, self._hint
        # A large piece that was shed early is hard to bring back, and the hint still has it.
        restarts = team.annealers and team.annealers[0].random.random() < ANNEALING.restart_odds
        team.start_from(hint if hint and restarts else begin, anew=True)
        team.ease_penalties(1.0)
        team.aim(run.best.level)
        spare = float(run.best.level - run.bounds.level) * team.landscape.terms.value_scale
        coolings = team.varied(parameters.SERVE, spare / len(begin.amounts))
        yield from team.cool(coolings, 2 * work // 3, until_all_end=True)
        yield from team.cool_and_settle(list(map(parameters.shedding, coolings)), work // 3)

    @property
    def _is_late(self) -> bool:
        if self._counts_work:
            return self.usual_work_left() <= self.pace.usual
        return self.pace.has_used(PACKING.hopeful_share)

    @property
    def _is_rushed(self) -> bool:
        return not (self.pace.is_compiled or self.pace.is_tiny)

    def _cost_team(self) -> Slices[Team]:
        run = self._run
        if "cost" not in self._teams and self._buys:
            self._teams["cost"] = self._team(design_terms(run.goal))
        if "cost" not in self._teams:
            meets_bound = run.goal.most_cost is None and run.goal.relaxed == "capacity"
            run.priced_level = run.bounds.level if meets_bound else run.best.level
            while run.prices is None:
                yield 0
            self._teams["cost"] = self._team(cost_terms(run.goal, run.prices))
        return self._teams["cost"]

    def _level_team(self) -> Slices[Team]:
        """Costs guide the level too, unless the fractional flow had to set them aside."""
        goal, price = self._run.goal, self._relaxed.level_price if self._relaxed else None
        has_own_prices = price is not None or not self._relaxed
        by_cost = goal.problem.cost.any() and (not has_own_prices or goal.most_cost is not None)
        if (self._buys or by_cost) and not goal.may_leave_out:
            return (yield from self._cost_team())
        if "level" not in self._teams:
            terms = budget_terms(goal) if self._buys else level_terms(goal, self._run.best, price)
            self._teams["level"] = self._team(terms)
        return self._teams["level"]

    def _team(self, terms: Terms) -> Team:
        return Team(self._run, Landscape(self._run, self._hint, terms), self.pace, self._seed)

    def _next_aim(self) -> Number:
        best, least = self._run.best.level, self._run.bounds.level
        if self._hint and not (self._relaxed or self.pace.work):  # a rounding that is too dear
            return self._hint.level
        return self._run.goal.aim(best, best - self._stride * (best - least))


_LEVEL_PHASES: dict[Criterion, Callable[[Search, Team, Solution, int], Slices[None]]] = {
    "total-overload": Search._spread,
    "unserved": Search._serve_more,
}
