"""unsplit beside HiGHS, CP-SAT and rerouting, with equal time limits.

    python -m benchmarks.quality [--time-limit SECONDS] [NETWORK ...]

Prints a Markdown table. With no networks given, it takes generated ones.
"""

import argparse
import time
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import families, peers
from unsplit._model.network import arrays_of
from unsplit._runtime.clock import Clock, OutOfTime
from unsplit._runtime.isolated import Isolated

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat, "rerouting": peers.rerouting}

# These seeds played no part in setting the search's constants.
GENERATED = {
    "backbone-50": lambda: families.backbone(50, seed=101),
    "backbone-65": lambda: families.backbone(65, seed=102, slack=0),
    "roads-19k": lambda: families.roads(6200, seed=103),
    "overfull-40": lambda: families.overfull(40, seed=104),
}


def as_case(net):
    data = arrays_of(net)
    capacity = np.where(data.limited, net.capacity, net.demands.sum())
    columns = (data.tail, data.head, capacity, net.cost, data.terminals, net.demands)
    return peers.Case(len(net.nodes), int(data.depots[0]), *(c.astype(np.int64) for c in columns))


def ours(net, limit):
    begun = time.perf_counter()
    routing = unsplit.solve(net, time_limit=limit)
    seconds = time.perf_counter() - begun
    unsplit.verify(net, routing)
    return peers.Attempt(routing.load, routing.cost_bound, seconds)


def theirs(peer, case, limit):
    """In a process of its own, killed if it runs far past its limit."""
    if peer is not peers.rerouting and len(case.tail) * len(case.demands) > peers.MOST_BINARIES:
        return "too large to build"
    with Isolated(peer, case, limit) as call:
        try:
            return call.result(Clock(3 * limit + 20))
        except OutOfTime:
            return "killed: far past the limit"


def cells(case, attempt):
    if isinstance(attempt, str):
        return ["", attempt, "", ""]
    if attempt.load is None:
        return ["", "none found", "", f"{attempt.seconds:.1f}"]
    overload, cost = max((attempt.load - case.capacity).max(), 0), int(case.cost @ attempt.load)
    bounded = attempt.bound is not None and not overload
    gap = f"{max(1 - max(attempt.bound, 0) / cost, 0):.2%}" if bounded else ""
    return [f"{overload:,}", f"{cost:,}", gap, f"{attempt.seconds:.1f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", nargs="*", type=Path, help="one-way, with whole numbers")
    parser.add_argument("--time-limit", type=float, default=10.0)
    options = parser.parse_args()
    networks = {path.name: unsplit.read(path) for path in options.networks}
    networks = networks or {name: make() for name, make in GENERATED.items()}
    print("| network | solver | overload | cost | gap | seconds |\n|---|---|--:|--:|--:|--:|")
    for name, net in networks.items():
        unsplit.solve(net, time_limit=1)  # load the kernels
        case, limit = as_case(net), options.time_limit
        attempts = {"unsplit": ours(net, limit)}
        attempts |= {solver: theirs(peer, case, limit) for solver, peer in PEERS.items()}
        for solver, attempt in attempts.items():
            row = [name if solver == "unsplit" else "", solver, *cells(case, attempt)]
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
