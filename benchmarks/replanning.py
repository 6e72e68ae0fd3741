"""From one plan to the next.

    python -m benchmarks.replanning [--section NAME] [--time-limit SECONDS]
                                    [--only unsplit|peers] [NETWORK ...]

`top-up` makes a network's first design, lets every demand grow by 30%, and designs again with the
first plan as bought, beside HiGHS. Sizes are rounded up, since the peer takes whole amounts.
"""

import unsplit
from benchmarks import design, harness, peers

GROWTH_PERCENT = 30


def grown(net):
    def larger(own):
        return -(-own.demands * (100 + GROWTH_PERCENT) // 100)

    by_measure = {name: larger(net.in_measure(name)) for name in net.measures}
    return net.replace(demands=by_measure or larger(net))


def top_up(options):
    networks = {path.name: unsplit.read(path) for path in options.paths}
    networks = networks or {"backbone": design.GENERATED["backbone"]()}
    limit = options.time_limit or 10.0
    harness.warm_up(design.backbone(20, 35, 60), "design")
    harness.header("network", "plan", "solver", "cost", "gap", "seconds")
    for name, net in networks.items():
        first, result, _ = harness.ours(net, "design", limit)
        harness.row(name, "first", "unsplit", *result.cells()[1:])
        later, found = grown(net).with_bought(first), {}
        if options.only != "peers":
            found["unsplit"] = harness.ours(later, "design", limit, start=first)[1]
        if options.only != "unsplit":
            found["HiGHS"] = design.theirs(peers.highs, later, limit)
        for solver, result in found.items():
            _, cost, gap, seconds = result.cells()
            harness.row(name, "top-up", solver, result.note or cost, gap, seconds)


SECTIONS = {"top-up": top_up}
"""Each takes the options, and has its own time limit where none is given."""


def main():
    parser = harness.arguments(__doc__, "networks")
    parser.add_argument("--section", choices=SECTIONS, action="append", help="by default, all")
    options = parser.parse_args()
    for name in options.section or SECTIONS:
        SECTIONS[name](options)


if __name__ == "__main__":
    main()
