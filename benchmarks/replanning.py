"""From one plan to the next: a top-up, maintenance on the fullest links, and ordering many moves.

    python -m benchmarks.replanning --section NAME [--time-limit SECONDS] [NETWORK ...]

`top-up` makes a network's first design, lets every demand grow by 30%, and designs again with the
first plan as bought, beside HiGHS. Sizes are rounded up, since the peer takes whole amounts.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import design, harness, origin_families, peers
from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.numbers import scaled
from unsplit._model.routing.moves import moves_of

GROWTH_PERCENT, LINKS, MOVES = 30, 12, 5_000


def grown(net):
    def larger(own):
        return -(-own.demands * (100 + GROWTH_PERCENT) // 100)

    by_measure = {name: larger(net.in_measure(name)) for name in net.measures}
    return net.replace(demands=by_measure or larger(net))


def top_up(net, options):
    limit = options.time_limit or 10.0
    harness.warm_up(design.backbone(20, 35, 60), "design")
    harness.header("plan", "solver", "cost", "gap", "seconds")
    first, result, _ = harness.ours(net, "design", limit)
    harness.row("first", "unsplit", *result.cells()[1:])
    later = grown(net).with_bought(first)
    found = {"unsplit": harness.ours(later, "design", limit, start=first)[1]}
    found["HiGHS"] = design.theirs(peers.highs, later, limit)
    for solver, result in found.items():
        _, cost, gap, seconds = result.cells()
        harness.row("top-up", solver, result.note or cost, gap, seconds)


def with_demands_at(net, share):
    def resized(own):
        return own.sizes._replace(demands=scaled(own.demands, share))

    return with_arrays(net, arrays_of(net).resized(resized))


def verdict(routing):
    """What the checker says of the routing's list of moves."""
    with tempfile.TemporaryDirectory() as folder:
        unsplit.write(routing, path := Path(folder, "moves.csv"), table="moves")
        breaks = unsplit.verify_moves(routing.network, routing, path)
    return f"{breaks} break" if breaks else "safe"


def ordering(net, options):
    """From a plan for other costs to one for the true costs, with at most so many changes."""
    moves, time_limit = MOVES, options.time_limit or 5.0
    costs = np.random.default_rng(0).integers(1, 10, len(arrays_of(net).tail))
    first = unsplit.solve(net.replace(cost=costs), "fit", time_limit)
    begun = time.perf_counter()
    routing = unsplit.solve(net, "fit", time_limit, start=first, max_changes=moves)
    solved = time.perf_counter()
    count = len(moves_of(routing).moves)
    seconds = f"{solved - begun:.2f}", f"{time.perf_counter() - solved:.2f}"
    harness.header("moves", "solve, s", "ordering, s", "list")
    harness.row(count, *seconds, verdict(routing))


# The function, and the network that it takes if none is given.
SECTIONS = {
    "top-up": (top_up, design.GENERATED["backbone"]),
    "maintenance": (maintenance, origin_families.planar),
    "ordering": (ordering, origin_families.planar),
}


def main():
    parser = harness.arguments(__doc__, "networks", with_peers=False)
    parser.add_argument("--section", choices=SECTIONS, action="append", help="by default, all")
    options = parser.parse_args()
    for name in options.section or SECTIONS:
        section, generated = SECTIONS[name]
        for net in map(unsplit.read, options.paths) if options.paths else [generated()]:
            section(net, options)


if __name__ == "__main__":
    main()
