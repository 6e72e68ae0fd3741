"""Limits on delay and hops: unsplit beside HiGHS and CP-SAT, with equal time limits.

    python -m benchmarks.rules [--objective NAME] [--max-stretch F | --spare-hops N]
                               [--time-limit SECONDS] [--only unsplit|peers] [NETWORK ...]

`--spare-hops` routes the network with all costs 1, and then limits each demand to its hops there
and so many more. Each solve by unsplit has a fresh process.
"""

import numpy as np

import unsplit
from benchmarks import harness, origin_families, peers

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat}


def with_spare_hops(net, spare, limit):
    short = unsplit.solve(net.replace(cost=np.ones(len(net.tail), int)), time_limit=limit)
    return net.replace(max_hops=[len(short.arcs(i)) + spare for i in range(len(net.demands))])


def networks(options):
    if not options.paths:
        yield "planar", with_spare_hops(origin_families.planar(100, seed=103), 1, 2)
    for path in options.paths:
        net = unsplit.read(path, max_stretch=options.max_stretch)
        if options.spare_hops is not None:
            net = with_spare_hops(net, options.spare_hops, options.time_limit)
        yield path.name, net


def main():
    parser = harness.arguments(__doc__, "networks", time_limit=10)
    parser.add_argument("--objective", choices=("fit", "congestion", "serve"), default="fit")
    parser.add_argument("--max-stretch")
    parser.add_argument("--spare-hops", type=int)
    options = parser.parse_args()
    goal = options.objective, options.time_limit
    harness.header("network", "solver", "level", "cost", "gap", "seconds", "peak MB")
    for name, net in networks(options):
        if options.only != "peers":
            result, figures = harness.apart(harness.profiled, net, *goal)
            harness.row(name, "unsplit", *result.cells(), harness.file_cells(figures)[0])
        for title, peer in PEERS.items() if options.only != "unsplit" else ():
            harness.row(name, title, *harness.theirs(peer, net, *goal).cells(), "")


if __name__ == "__main__":
    main()
