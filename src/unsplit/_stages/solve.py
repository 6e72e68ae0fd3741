"""A network to single paths: relax, round, improve."""

from __future__ import annotations

from unsplit._model.arguments import check_network, whole_number
from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.objectives import OBJECTIVES
from unsplit._model.problem import Problem
from unsplit._model.progress import Callback
from unsplit._model.routing import Interrupted, Routing
from unsplit._stages.first import first_routing, still_held
from unsplit._stages.improve import improve_solution
from unsplit._stages.monitor import Monitor
from unsplit._stages.result import assemble
from unsplit._stages.run import Effort

_MOST_PIECES = 20_000_000


def solve(
    net: Network,
    objective: str = "fit",
    time_limit: float | None = None,
    seed: int = 0,
    exact: bool = False,
    improve: bool = True,
    max_paths: int = 1,
    *,
    callback: Callback | None = None,
) -> Routing:
    """Give every demand one path, with a proven bound on overload and on distance from the best.

    Args:
        net: The network.
        objective: `fit`: least overload, then least cost. `cost`: cost at most the fractional
            optimum, then least overload. `congestion`: least load/capacity, then least cost.
        time_limit: Seconds for the whole solve. With none, the search stops by a count of work,
            and the same seed gives the same routing.
        seed: Seeds the search.
        exact: Go on with HiGHS until the optimum is proved or the time is up.
        improve: False gives the rounding theorem's own result.
        max_paths: Let each demand use up to this many paths.
        callback: Gets a `Progress` now and then; returning True ends the search.

    Raises:
        InfeasibleError: Not even a fractional flow exists.
        Interrupted: Ctrl-C; its `routing` is the best so far.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t", "t"], demands=[2, 3],
    ...               capacity=[4, 4], cost=[1, 2])
    >>> routing = solve(net)
    >>> routing.status, routing.cost, routing.fractional_cost
    ('optimal', 7, 6)
    """
    monitor, seed = Monitor(time_limit, callback), whole_number(seed, "seed")
    problem = _checked_problem(net, objective, max_paths)
    first = first_routing(problem, OBJECTIVES[objective], monitor)
    effort = Effort(improve, exact, seed, monitor.clock, monitor.found)
    best, bounds, interrupted = improve_solution(first.goal, first.relaxed, first.solution, effort)
    guarantee = still_held(first, best)
    routing = assemble(
        first.goal, first.relaxed, best, bounds, method=first.method, guarantee=guarantee
    )
    if interrupted:
        raise Interrupted(routing)
    return routing


def _checked_problem(net: Network, objective: str, max_paths: int) -> Problem:
    check_network(net)
    if objective not in OBJECTIVES:
        cause = f"{objective!r} is unknown; choose from {', '.join(OBJECTIVES)}"
        raise InputError(cause, "objective")
    max_paths = whole_number(max_paths, "max_paths", 1)
    if max_paths > 1 and max_paths * len(arrays_of(net).terminals) > _MOST_PIECES:
        raise InputError(f"{max_paths} for each demand is over {_MOST_PIECES:,} paths", "max_paths")
    data, refuses = arrays_of(net), OBJECTIVES[objective].refuses
    if data.lower.ints.any() and (data.origins is not None or "lower" in refuses):
        other = f"the {objective} objective" if data.origins is None else "several origins"
        raise InputError(f"lower bounds cannot be combined with {other}", "lower")
    if max_paths > 1 and "max_paths" in refuses:
        raise InputError(f"the {objective} objective gives each demand one path", "max_paths")
    return Problem.of(net, max_paths=max_paths)
