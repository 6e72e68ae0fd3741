"""What a routing loses when one link, node or risk fails."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

from unsplit._batch.dispatch import Order, dispatch
from unsplit._batch.workers import LocalWorkers
from unsplit._failures.cuts import cuts_of
from unsplit._failures.damage import Plan
from unsplit._failures.failure import Failure, keeps_unvalued
from unsplit._failures.rerouting import Rerouting, first_rerouting, is_small, search_again
from unsplit._failures.table import Failures
from unsplit._model.arguments import check_network, seconds, whole_number
from unsplit._model.errors import warn
from unsplit._model.network import Network, arrays_of
from unsplit._model.routing import Interrupted, Routing
from unsplit._runtime.cores import usable_cores
from unsplit._verify import verify

__all__ = ["Failure", "Failures", "failures"]

Report = Callable[[Failure, int, int], object]

_WORTH_WORKERS = 200_000
"""Arcs times the steps of all routes. With less, starting processes takes longer than the work."""
_MOST_WORKERS = 4
"""By default. Each has its own copy of the solver in memory."""
_CLOSE_ENOUGH = 100
"""On a large network, a loss within one part in so many of its bound is not searched again."""
_BYTES_A_ROW = 200


def failures(
    net: Network,
    routing: Routing,
    of: str = "links",
    executor: Executor | None = None,
    *,
    workers: int | None = None,
    time_limit: float | None = None,
    callback: Report | None = None,
) -> Failures:
    """Let each link, node or risk fail alone, and find what is lost.

    Routes that a failure does not hit stay. Those that it hits give up their capacity and take
    their backup, or else the most value of them is routed into the room that is left. A failure
    is survived if nothing is lost, and no arc, hub or depot is overloaded afterwards. New paths
    keep each demand's own rules, but not the rules between demands.

    Args:
        net: The network. The routing is verified against it first.
        of: `links`, `nodes` or `risks`.
        executor: Any `concurrent.futures.Executor`; its workers need not share this disk.
        workers: With no executor, how many local processes; by default one a core, up to 4.
        time_limit: Seconds for all. Failures that are not reached are marked as not run.
        callback: Gets each `Failure` as it comes, how many are done, and how many there are to do.
            One that is searched again comes again.

    Raises:
        VerificationError: The routing is not what it claims.
        Interrupted: Ctrl-C; its `failures` is the table so far.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t", "t"], demands=[2, 3],
    ...               capacity=[5, 4], cost=[1, 2])
    >>> [(row.failed, row.hit, row.lost) for row in failures(net, unsplit.solve(net))]
    [(0, 5, 2), (1, 0, 0)]
    """
    time_limit = seconds(time_limit)
    until = math.inf if time_limit is None else time.monotonic() + time_limit
    if workers is not None:
        workers = whole_number(workers, "workers", 1)
    check_network(net)
    verify(net, routing)
    study = _Study(dataclasses.replace(routing, network=net), of, until, callback)
    try:
        with contextlib.suppress(TimeoutError), contextlib.ExitStack() as stack:
            if executor is None and (workers or study.plan.work > _WORTH_WORKERS):
                workers = workers or min(usable_cores(), _MOST_WORKERS)
                executor = stack.enter_context(LocalWorkers(workers))
            study.run(executor, workers)
    except KeyboardInterrupt:
        raise FailuresInterrupted(study.table()) from None
    return study.table()


class FailuresInterrupted(Interrupted):
    def __init__(self, table: Failures) -> None:
        super().__init__(table.routing)
        self.failures = table

    def __str__(self) -> str:
        return "the table so far is in this exception's `failures`"


class _Study:
    """Every failure gets a quick answer before any gets a better one."""

    def __init__(self, routing: Routing, of: str, until: float, callback: Report | None) -> None:
        self.plan, self._of, self._until, self._callback = Plan(routing), of, until, callback
        self._damages = [self.plan.damage(cut) for cut in cuts_of(routing.network, of)]
        self._rows = [self.plan.row(damage, None) for damage in self._damages]
        self._found: dict[int, Rerouting] = {}
        self._done, self._total = 0, len(self._rows)

    def run(self, executor: Executor | None, workers: int | None) -> None:
        def urgency(index: int) -> tuple[object, ...]:
            """Those that need no solver cost next to nothing. Then the hardest hit."""
            return len(self._damages[index].homeless) > 0, -self._rows[index].hit

        indices = sorted(range(self._total), key=urgency)
        self._carry_out(self._first_orders(indices), executor, workers)
        unsettled = [index for index in indices if self._is_unsettled(index)]
        self._total += len(unsettled)
        self._carry_out(self._second_orders(unsettled, workers or 1), executor, workers)

    def table(self) -> Failures:
        def badness(row: Failure) -> tuple[object, ...]:
            has_loss = keeps_unvalued(row) is not True
            return -row.could_lose, -row.overload, -has_loss, -row.hit, -row.stranded

        return Failures(self.plan.routing, self._of, tuple(sorted(self._rows, key=badness)))

    def _carry_out(
        self, orders: Iterator[Order], executor: Executor | None, workers: int | None
    ) -> None:
        if executor is None:
            for order in orders:
                order.deliver(order.work())
        else:
            dispatch(orders, executor, workers, self._until)

    def _first_orders(self, indices: list[int]) -> Iterator[Order]:
        for index in indices:
            left = self._seconds_left()
            if len(self._damages[index].homeless):
                yield self._order(index, first_rerouting, left)
            else:
                self._deliver(index, Rerouting.of_nothing())

    def _second_orders(self, indices: list[int], workers: int) -> Iterator[Order]:
        """They share the time that is left, with a turn to spare."""
        at_first, turns = self._seconds_left(), math.ceil(len(indices) / workers) + 1
        for index in indices:
            search = functools.partial(search_again, first=self._found[index])
            yield self._order(index, search, min(self._seconds_left(), at_first / turns))

    def _seconds_left(self) -> float:
        if (left := self._until - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    def _order(self, index: int, work: Callable[..., Rerouting], limit: float) -> Order:
        residual = self.plan.residual(self._damages[index])
        data = arrays_of(residual)
        return Order(
            functools.partial(work, residual, self.plan.routing.max_paths, limit),
            _BYTES_A_ROW * (len(data.tail) + len(data.terminals)),
            functools.partial(self._deliver, index),
            lambda cause: warn(f"the failure of {self._rows[index].name}: {cause}"),
        )

    def _deliver(self, index: int, found: Rerouting) -> None:
        self._found[index], self._done = found, self._done + 1
        self._rows[index] = self.plan.row(self._damages[index], found)
        if self._callback:
            self._callback(self._rows[index], self._done, self._total)

    def _is_unsettled(self, index: int) -> bool:
        row, damage = self._rows[index], self._damages[index]
        if keeps_unvalued(row) is None:
            return True
        if row.lost is None or row.lost == row.lost_bound:
            return False
        is_far = (row.lost - row.lost_bound) * _CLOSE_ENOUGH > row.lost
        return is_far or is_small(len(damage.homeless), len(self.plan.data.tail))
