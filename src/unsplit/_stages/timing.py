"""How a run's time is shared among its stages, and what the user is told as it passes."""

from __future__ import annotations

import collections
import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

from unsplit._model.arguments import seconds
from unsplit._model.problem.incumbent import Incumbent
from unsplit._model.progress import Callback, Progress
from unsplit._runtime.clock import Clock
from unsplit._runtime.supervisor import Supervisor


class TimeParameters(NamedTuple):
    least_seconds: float = 2.0
    """Under a shorter limit, the first routing and its bounds may have up to `overtime` more."""
    overtime: float = 0.6
    last_overtime: float = 0.9
    """The search for pairs may have this, since the solve fails without them."""
    flow_share: float = 0.3
    """Of the limit, for several commodities' flow."""
    costless_flow_share: float = 0.15
    packing_flow_share: float = 0.04
    """With several measures, no costs and a fit to find, the flow is slow and tells little."""
    crowded_flow_share: float = 0.5
    crowd: int = 10
    """With more pieces than this for each row, the flow is nearly the routing."""
    replanning_share: float = 0.15
    """The same where changes are limited, and the flow serves only the bounds."""
    fewest_share: float = 0.75
    trial_share: float = 0.25
    """Of what is left: for the fewest changes, and for each of the searches that seek them."""
    design_share: float = 0.1
    """The same for a design, whose flow is only a start."""
    needed_share: float = 0.4
    """For routes that fit, and keep a design's limits, of the demands that must be served."""
    paths_share: float = 0.5
    """Of what is left, for each demand's cheapest path under its rules."""
    idle_share: float = 0.2
    """For the cheapest paths of the demands of zero."""
    first_bounds_share: float = 0.3
    """Of what is left. After that the search no longer waits for them."""
    bounds_share: float = 1 / 3
    """Of the search's work, where they take turns."""
    plain_seconds: tuple[float, float] = (4e-8, 4e-7)
    """Kept back for each arc of plain routes, in case of need: for one commodity, and for more."""
    seconds_per_arc: float = 1e-8
    """Kept back for each arc of the routes, to hand them over."""
    search_seconds_per_arc: float = 2e-7
    """What a search takes to set out. With less time left there is none."""
    report_seconds: float = 0.1
    idle_seconds: float = 0.005
    largest_amount: int = 10**150
    """Past this the search's floats would overflow."""


TIME = TimeParameters()


class Monitor:
    """One run's clock, and its reports to the user's callback."""

    def __init__(self, clock: Clock, callback: Callback | None = None) -> None:
        self.clock, self._callback = clock, callback
        self._news: collections.deque[str] = collections.deque()
        self._stage, self._reported = "", -math.inf

    @property
    def first_clock(self) -> Clock:
        """For what every result has: a routing, and a bound."""
        return self.clock.with_at_least(min(TIME.least_seconds, self.clock.limit + TIME.overtime))

    @property
    def last_clock(self) -> Clock:
        """For what would otherwise end the solve with an error."""
        return self.clock.with_at_least(self.clock.limit + TIME.last_overtime)

    @property
    def design_seconds(self) -> float:
        """For a flow that is only a start."""
        return max(TIME.design_share * self.clock.limit, TIME.overtime)

    def leaving(self, seconds: float) -> Clock:
        """The first clock, but that so much more work still ends within the overtime."""
        is_short = self.clock.limit < TIME.least_seconds
        return self.first_clock.less(seconds if is_short else max(seconds - TIME.overtime, 0))

    def share_of_first(self, share: float) -> Clock:
        """That share of what is left, but no less than the short limits' least."""
        least = min(TIME.least_seconds, self.first_clock.limit)
        return self.clock.with_share(share).with_at_least(least)

    def quiet(self) -> Monitor:
        """For a run within this one, whose figures would mislead."""
        return Monitor(self.clock)

    def stage(self, name: str) -> None:
        """From any thread; `report_stages` passes it on."""
        self._news.append(name)

    def report_stages(self) -> None:
        while self._news or self.clock.elapsed() - self._reported >= 5 * TIME.report_seconds:
            self._stage = self._news.popleft() if self._news else self._stage
            self._reported = self.clock.elapsed()
            if self._callback and self._stage:
                self._callback(Progress(self._stage, self._reported))

    def report(self, stage: str, run: Incumbent) -> bool:
        """The best so far, if that is due; True if the user wants to stop."""
        now, goal, best = self.clock.elapsed(), run.goal, run.best
        is_due = stage != self._stage or now - self._reported >= TIME.report_seconds
        if not (self._callback and is_due):
            return False
        self._stage, self._reported, problem = stage, now, goal.problem
        figures = problem.amount(problem.overload(best.load)), problem.price(best.cost)
        return bool(
            self._callback(Progress(stage, now, *figures, goal.standing(best, run.bounds)[2]))
        )


@contextlib.contextmanager
def supervised(
    time_limit: float | None, callback: Callback | None, threads: int | None = None
) -> Iterator[Monitor]:
    """A run, whose clock starts now and whose threads and children end with the block."""
    limit = seconds(time_limit)
    with Supervisor(is_hurried=limit is not None and limit < math.inf, threads=threads):
        yield Monitor(Clock(limit), callback)
