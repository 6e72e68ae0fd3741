"""`serve` beside HiGHS, CP-SAT and a greedy baseline; and re-planning with few changes.

    python -m benchmarks.serving [--time-limit SECONDS] [--only unsplit|peers]
                                 [--packings CASES] [NETWORK ...]

Each network must be known to fit, and gets half as many demands again, drawn from its own. Each
packing (those named `Falkenauer_u…` in CASES) gets three bins too few, and 3/10 of the time.
"""

from pathlib import Path

import numpy as np

import unsplit
from benchmarks import bins, families, harness, origin_families, peers

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat, "greedy": peers.greedy}
GENERATED = {
    "planted-grid": lambda: origin_families.planted_grid(6, seed=101),
    "planar": lambda: origin_families.planar(100, seed=103),
    "roads": lambda: families.roads(968, 280, seed=107),
}
MOST_CHANGES, REPLAN_SECONDS, CLOSURES = 5, 2, 5


def overbooked(net):
    count = len(net.demands)
    which = np.append(np.arange(count), np.random.default_rng(0).integers(count, size=count // 2))
    columns = {name: getattr(net, name)[which] for name in ("origins", "terminals", "demands")}
    return harness.changed(net, **columns)


def uniform_packing():
    """Falkenauer's uniform family, with as many bins as the mean load needs."""
    demands = np.random.default_rng(108).integers(20, 101, 250).tolist()
    return {"name": "uniform", "arcs": -(-sum(demands) // 150), "capacity": 150, "demands": demands}


def compare(name, net, target, limit, only):
    for solver, result in harness.results(net, "serve", limit, PEERS, only):
        served, _, gap, seconds = result.cells()
        share = "" if result.note else f"{float(result.level / target):.2%}"
        harness.row(name, solver, served, share, gap, seconds)


def replanning(limit):
    """Lower one arc's capacity to just under its load, wherever a fractional flow still fits."""
    net = families.roads(968, 280, seed=109)
    start = harness.ours(net, "fit", limit)[0]
    titles = "fits", "changes", "seconds", "changes in a fresh solve"
    harness.header(f"lowered arc, of {len(net.tail):,}", *titles)
    tried = 0
    for arc in np.random.default_rng(0).permutation(np.flatnonzero(start.load)).tolist():
        capacity = net.capacity.copy()
        capacity[arc] = start.load[arc] - 1
        narrowed = harness.changed(net, capacity=capacity)
        try:
            fresh = harness.ours(narrowed, "fit", REPLAN_SECONDS)[0]
        except unsplit.InfeasibleError:
            continue
        options = {"start": start, "max_changes": MOST_CHANGES}
        routing, result, _ = harness.ours(narrowed, "fit", REPLAN_SECONDS, **options)
        moved = sum(fresh.arcs(i) != start.arcs(i) for i in range(len(net.demands)))
        fits = "yes" if routing.fits else "no" if fresh.fits else "no, nor does a fresh solve"
        harness.row(arc, fits, routing.changes.count, f"{result.seconds:.1f}", moved)
        if (tried := tried + 1) == CLOSURES:
            break


def main():
    parser = harness.arguments(__doc__, "networks that fit", 10.0)
    parser.add_argument("--packings", type=Path, metavar="CASES")
    options = parser.parse_args()
    limit, only = options.time_limit, options.only
    networks = {path.name: unsplit.read(path) for path in options.paths}
    networks = networks or {name: make() for name, make in GENERATED.items()}
    cases = [uniform_packing()]
    if options.packings:
        cases = [c for c in bins.read_cases([options.packings]) if "Falkenauer_u" in c["name"]]
    if only != "peers":
        harness.warm_up(overbooked(origin_families.planar(30)), "serve")
        harness.warm_up(overbooked(unsplit.example("city")), "serve")
    harness.header("network", "solver", "served", "of what is known to fit", "gap", "seconds")
    for name, net in networks.items():
        compare(name, overbooked(net), net.demands.sum(), limit, only)
    harness.header("packing", "solver", "served", "of the bins' room", "gap", "seconds")
    for case in cases:
        net = bins.parallel(case | {"arcs": case["arcs"] - 3})
        compare(case["name"], net, net.capacity.sum(), 0.3 * limit, only)
    if only != "peers":
        replanning(limit / 2)


if __name__ == "__main__":
    main()
