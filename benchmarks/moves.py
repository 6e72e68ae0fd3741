"""Lists of moves: the time to order many, and maintenance on the fullest links.

python -m benchmarks.moves ordering NETWORK
python -m benchmarks.moves maintenance NETWORK [--max-changes N] [--time-limit SECONDS]
"""

import argparse
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import harness
from unsplit._model.network import arrays_of, with_arrays
from unsplit._model.numbers import scaled
from unsplit._model.routing.moves import moves_of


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


def ordering(net, moves=5_000, time_limit=5):
    """From a plan for other costs to one for the true costs, with at most so many changes."""
    costs = np.random.default_rng(0).integers(1, 10, len(arrays_of(net).tail))
    first = unsplit.solve(net.replace(cost=costs), "fit", time_limit)
    begun = time.perf_counter()
    routing = unsplit.solve(net, "fit", time_limit, start=first, max_changes=moves)
    solved = time.perf_counter()
    count = len(moves_of(routing).moves)
    seconds = f"{solved - begun:.2f}", f"{time.perf_counter() - solved:.2f}"
    harness.header("moves", "solve, s", "ordering, s", "list")
    harness.row(count, *seconds, verdict(routing))


def maintenance(net, max_changes="fewest", time_limit=5, links=12):
    """With the demands at 60%, close each of the fullest links in turn, in both directions."""
    net = with_demands_at(net, Fraction(3, 5))
    first, data = unsplit.solve(net, "fit", time_limit), arrays_of(net)
    capacity = data.capacity.floats()
    use = first.load.astype(float) / np.where(capacity > 0, capacity, np.inf)
    fullest = list(dict.fromkeys(data.links[np.argsort(-use, kind="stable")].tolist()))[:links]
    harness.header("link", "fits", "changes", "bound", "list", "seconds")
    for link in fullest:
        closed, begun = net.replace(closed=data.closed | (data.links == link)), time.perf_counter()
        try:
            routing = unsplit.solve(
                closed, "fit", time_limit, start=first, max_changes=max_changes, moves=True
            )
        except (unsplit.InfeasibleError, unsplit.InputError) as error:
            cause = "no flow fits" if isinstance(error, unsplit.InfeasibleError) else str(error)
            harness.row(net.arc_name(link), cause, "", "", "", f"{time.perf_counter() - begun:.1f}")
            continue
        seconds, changes = f"{time.perf_counter() - begun:.1f}", routing.changes
        bound = changes.least if max_changes == "fewest" else ""
        fits = "yes" if routing.fits else "no"
        harness.row(net.arc_name(link), fits, changes.count, bound, verdict(routing), seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["ordering", "maintenance"])
    parser.add_argument("network", type=Path)
    parser.add_argument("--max-changes", default="fewest")
    parser.add_argument("--time-limit", type=float, default=5)
    options = parser.parse_args()
    net, limit = unsplit.read(options.network), options.max_changes
    if options.study == "ordering":
        ordering(net, time_limit=options.time_limit)
    else:
        maintenance(net, int(limit) if limit.isdecimal() else limit, options.time_limit)


if __name__ == "__main__":
    main()
