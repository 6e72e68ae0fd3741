"""The coolings of a design: which arcs each cooling keeps to, where it starts, and how hot."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, repeat

from unsplit._model.numbers import Array
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.problem.terms import PURCHASES, Solution
from unsplit._runtime.clock import Slices
from unsplit._search import parameters
from unsplit._search.guided import TURNS, Elite, Turn, narrowed, routes_on
from unsplit._search.landscape import Landscape
from unsplit._search.parameters import DESIGN
from unsplit._search.state import Schedule
from unsplit._search.team import Pace, Team


def takes_guide(run: Incumbent) -> bool:
    problem = run.goal.problem
    buys = problem.row_cost.stairs is not None
    is_free_to_change = not run.home or run.home.limit is None
    return buys and is_free_to_change and len(problem.tail) <= DESIGN.guided_arcs


class Redesign:
    def __init__(self, run: Incumbent, pace: Pace, seed: int) -> None:
        self._run, self._pace, self._seed = run, pace, seed
        self._turns, self._elite = cycle(TURNS), Elite()
        self._least_opened = cycle(DESIGN.least_opened)
        self._guided_heats = cycle(DESIGN.guided_heats)

    def round(self, everywhere: Team, work: int) -> Slices[None]:
        """One cooling on all arcs; or on few, as many as the work allows.

        Those differ widely, so the best of several beats one that is longer.
        """
        run, pace, turn = self._run, self._pace, next(self._turns)
        may_narrow, end = takes_guide(run) and work >= DESIGN.first_round, pace.work + work
        # In a cooling that holds the value served, the bound's routes would serve another.
        may_restart = everywhere.landscape.terms.paid is PURCHASES or not run.goal.may_leave_out
        way = self._by_the_bound(turn, may_restart) if may_narrow else None
        if way is None:
            yield from self._cool(everywhere, run.best, work, repeat(1.0))
            if may_narrow:
                yield from self._recombine(everywhere, work)
        while way is not None:
            start, usable = way
            length = pace.affordable(min(work, DESIGN.ample * pace.size_on(int(usable.sum()))))
            yield from self._cool_within(everywhere, start, usable, length)
            yield from self._recombine(everywhere, length)
            has_time = pace.work + length <= end and length >= DESIGN.first_round
            way = self._by_the_bound(turn, may_restart) if has_time and not run.is_optimal else None

    def _recombine(self, everywhere: Team, work: int) -> Slices[None]:
        """A shorter cooling on the arcs of the best designs, if those have changed."""
        run, problem, is_used = self._run, self._run.goal.problem, self._elite.take_news()
        if is_used is None or run.is_optimal:
            return
        if (usable := narrowed(problem, is_used[problem.row])) is not None:
            work = self._pace.affordable(int(DESIGN.elite_share * work))
            yield from self._cool_within(everywhere, run.best, usable, work)

    def _by_the_bound(self, turn: Turn, may_restart: bool) -> tuple[Solution, Array] | None:
        """A start, and the arcs to keep to."""
        run, opened = self._run, self._run.guide
        if turn is Turn.EVERYWHERE or opened is None:
            return None
        usable = narrowed(run.goal.problem, opened >= next(self._least_opened))
        if usable is None:
            return None
        start = routes_on(run.goal, usable, opened) if turn is Turn.AFRESH and may_restart else None
        return start or run.best, usable

    def _cool_within(
        self, everywhere: Team, start: Solution, usable: Array, work: int
    ) -> Slices[None]:
        landscape = Landscape(self._run, start, everywhere.landscape.terms, usable)
        team = Team(self._run, landscape, self._pace, self._seed + self._pace.work)
        yield from self._cool(team, start, work, self._guided_heats)

    def _cool(self, team: Team, start: Solution, work: int, heats: Iterator[float]) -> Slices[None]:
        """The annealers take `heats` in turn, as factors on a temperature."""
        best, land = self._run.best, team.landscape
        team.start_from(start, anew=True)
        team.ease_penalties(1.0)
        team.aim(best.level)
        step, fullness = land.typical_step(team.annealers[0].height), land.fullness(best)
        effort = work / self._pace.size_on(len(land.graph.tail))
        coolings = [
            parameters.redesign(annealer.random, heat * step, effort, fullness)
            for annealer, heat in zip(team.annealers, heats, strict=False)
        ]
        if land.goal.problem.shares_backups:
            random, is_longest = team.annealers[0].random, work >= self._pace.longest
            coolings = [parameters.for_shared_backups(random, own, is_longest) for own in coolings]
        if land.terms.paid is PURCHASES:
            yield from _spend_the_budget(team, coolings, work)
        else:
            yield from team.cool_and_settle(coolings, work)
        for annealer in team.annealers:
            if annealer.is_sound:
                self._elite.add(annealer.standing, annealer.height[land.numbering.row_number] > 0)


def _spend_the_budget(team: Team, coolings: list[Schedule], work: int) -> Slices[None]:
    """The values follow the purchases as those cool. Then they rise, and the budget is a wall."""
    coolings = [own._replace(may_shed=True, haggles=DESIGN.haggling[0]) for own in coolings]
    yield from team.cool_and_settle(coolings, work)
    fillings = [parameters.shedding(own)._replace(haggles=0.0) for own in coolings]
    for annealer in team.annealers:
        annealer.value_more(DESIGN.filling)
    yield from team.cool(fillings, work // 8, until_all_end=True)
    for annealer in team.annealers:
        annealer.value_more(1 / DESIGN.filling)
