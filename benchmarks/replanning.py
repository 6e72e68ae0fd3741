"""From one plan to the next: a top-up, maintenance on the fullest links, and ordering many moves.

    python -m benchmarks.replanning --section NAME [--time-limit SECONDS] [NETWORK ...]

`top-up` makes a network's first design, lets every demand grow by 30%, and designs again with the
first plan as bought, beside HiGHS. Sizes are in tenths, since the peer takes whole amounts.
"""

import tempfile
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import design, harness, origin_families, peers
from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.numbers import scaled
from unsplit._model.routing.moves import moves_of

GROWTH, LINKS, MOVES = Fraction(13, 10), 12, 5_000


def in_tenths(net):
    """The same problem in a unit ten times as small, for a network with one measure."""
    capacity = [own and 10 * own for own in net.capacity.tolist()]
    modules = [{**kind, "capacity": 10 * kind["capacity"]} for kind in net.modules or ()]
    cost = [Fraction(own) / 10 for own in net.cost.tolist()]
    return net.replace(demands=10 * net.demands, capacity=capacity, modules=modules, cost=cost)


def top_up(net, options):
    net, limit = in_tenths(net), options.time_limit or 10.0
    harness.warm_up(design.backbone(20, 35, 60), "design")
    harness.header("plan", "solver", "cost", "gap", "seconds")
    first, result, _ = harness.ours(net, "design", limit)
    harness.row("first", "unsplit", *result.cells()[1:])
    later = with_demands_at(net, GROWTH).with_bought(first)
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


def maintenance(net, options):
    """With the demands at 60%, close each of the fullest links in turn, in both directions."""
    net, limit = with_demands_at(net, Fraction(3, 5)), options.time_limit or 5.0
    first, data = unsplit.solve(net, "fit", limit), arrays_of(net)
    capacity = data.capacity.floats()
    use = first.load.astype(float) / np.where(capacity > 0, capacity, np.inf)
    fullest = list(dict.fromkeys(data.links[np.argsort(-use, kind="stable")].tolist()))[:LINKS]
    harness.header("link", "fits", "changes", "bound", "list", "seconds")
    for link in fullest:
        closed, begun = net.replace(closed=data.closed | (data.links == link)), time.perf_counter()
        try:
            plan = unsplit.solve(
                closed, "fit", limit, start=first, max_changes="fewest", moves=True
            )
        except unsplit.InfeasibleError:
            harness.row(net.arc_name(link), "no flow fits", "", "", "", "")
            continue
        seconds, counts = time.perf_counter() - begun, (plan.changes.count, plan.changes.least)
        harness.row(net.arc_name(link), plan.fits, *counts, verdict(plan), f"{seconds:.1f}")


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
