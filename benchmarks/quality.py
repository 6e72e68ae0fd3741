"""One source: unsplit beside HiGHS, CP-SAT and rerouting, with equal time limits.

python -m benchmarks.quality [--time-limit SECONDS] [--only unsplit|peers] [NETWORK ...]
"""

import unsplit
from benchmarks import families, harness, peers

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat, "rerouting": peers.rerouting}

# These seeds played no part in setting the search's constants.
GENERATED = {
    "backbone-50": lambda: families.backbone(50, seed=101),
    "backbone-65": lambda: families.backbone(65, seed=102, slack=0),
    "roads-19k": lambda: families.roads(6200, seed=103),
    "overfull-40": lambda: families.overfull(40, seed=104),
}


def main():
    options = harness.arguments(__doc__, "networks", 10.0).parse_args()
    networks = {path.name: unsplit.read(path) for path in options.paths}
    networks = networks or {name: make() for name, make in GENERATED.items()}
    if options.only != "peers":
        harness.warm_up(unsplit.example("city"))
    harness.header("network", "solver", "overload", "cost", "gap", "seconds")
    for name, net in networks.items():
        for solver, result in harness.results(net, "fit", options.time_limit, PEERS, options.only):
            harness.row(name, solver, *result.cells())


if __name__ == "__main__":
    main()
