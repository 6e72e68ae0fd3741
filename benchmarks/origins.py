"""Many origins: unsplit beside HiGHS, CP-SAT and published results, with equal time limits.

    python -m benchmarks.origins [--objective NAME] [--time-limit SECONDS] [--only unsplit|peers]
                                 [NETWORK ...]

A network with no costs is solved for `total-overload`, and others for `fit`. For `congestion`
every link gets the capacity 1. The name of a generated network may stand in place of a path. Each
solve by unsplit has a fresh process, so loading the kernels counts against its limit.
"""

import unsplit
from benchmarks import harness, origin_families, peers

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat}
GENERATED = {
    "planted-grid": lambda: origin_families.planted_grid(6, seed=101),
    "planted-random": lambda: origin_families.planted_random(100, seed=102),
    "planar": lambda: origin_families.planar(100, seed=103),
    "grid": lambda: origin_families.grid(20, seed=104),
    "backbone": lambda: origin_families.backbone(50, seed=105),
    "city": lambda: origin_families.city(seed=106),
}

# The least total overload of any run in the result files of Lamothe, Rachelson, Haït, Baudoin and
# Dupé (Journal of Heuristics, 2021).
OVERLOADS = {
    "unit-56_3_2_0": 7,
    "unit-240_3_2_0": 113,
    "grid-30_0": 522,
    "grid-110_0": 2_424,
    "grid-420_0": 15_802,
    "random-100_0": 3_750,
    "random-400_0": 17_163,
    "many-110_1_1_0": 25,
    "many-110_100_10_0": 29,
}
# The published fractional optima of Larsson and Yuan's networks (2004).
OPTIMA = {
    "planar30": 44_350_624,
    "planar100": 231_339_582,
    "planar300": 689_979_138,
    "grid1": 827_319,
    "grid7": 25_864_037,
    "planar1000": 3_449_610_922,
}


def against_published(name, result, bound):
    if name in OVERLOADS:
        return f"overload {OVERLOADS[name]:,}"
    if name not in OPTIMA:
        return ""
    cost, bound = (float(figure / OPTIMA[name] - 1) for figure in (result.cost, bound))
    return f"cost {cost:+.3%}, bound {bound:+.3%}"


def instance(path, objective):
    if str(path) in GENERATED:
        net = GENERATED[str(path)]()
    else:
        net = unsplit.read(path, capacity=1 if objective == "congestion" else None)
    if objective == "congestion" or (str(path) == "backbone" and not objective):
        return harness.changed(net, capacity=[1] * len(net.tail)), "congestion"
    return net, objective or ("fit" if any(net.cost) else "total-overload")


def main():
    parser = harness.arguments(__doc__, "networks with many origins", 10.0)
    parser.add_argument("--objective", choices=("fit", "total-overload", "congestion"))
    options = parser.parse_args()
    limit, profiles = options.time_limit, {}
    if options.only != "peers":
        harness.warm_up(origin_families.planar(30))
    titles = "objective", "solver", "overload or congestion", "cost", "gap", "seconds"
    harness.header("network", *titles, "published")
    for path in options.paths or GENERATED:
        name = getattr(path, "name", path)
        net, objective = instance(path, options.objective)
        if options.only != "peers":
            result, profiles[name] = harness.apart(harness.profiled, net, objective, limit)
            compared = against_published(name, result, profiles[name]["bound"])
            harness.row(name, objective, "unsplit", *result.cells(), compared)
        for solver, peer in PEERS.items() if options.only != "unsplit" else ():
            cells = harness.theirs(peer, net, objective, limit).cells()
            harness.row(name, objective, solver, *cells, "")
    if profiles:
        stages = (*harness.STAGES, "check")
        harness.header("network", *stages, "peak MB", "file MB", "certificate")
        for name, figures in profiles.items():
            seconds = (f"{figures[stage]:.2f}" for stage in stages)
            harness.row(name, *seconds, *harness.file_cells(figures))


if __name__ == "__main__":
    main()
