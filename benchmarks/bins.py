"""Packings that fit: unsplit beside CP-SAT and longest-first, and the proofs of makespans.

    python -m benchmarks.bins [--time-limit SECONDS] [--only unsplit|peers] [CASES ...]

Each line of CASES is a JSON object with a `name`, a number of `arcs`, their one `capacity`, and
the `demands`. Each is solved as parallel arcs, and again with each arc drawn out into a corridor
of two-way roads. Where the capacity is the simple bound (the mean load rounded up, or the largest
demand), it is also solved for `congestion` on capacities of 1.
"""

import json
from collections import Counter

import numpy as np

import unsplit
from benchmarks import harness, peers

PROOF_SECONDS = 2.5
SHAPES = {"triplets": (3, 1000), "tens": (10, 3000), "hundreds": (100, 50_000)}


def read_cases(paths):
    lines = [line for path in paths for line in path.read_text().splitlines() if line.strip()]
    return list(map(json.loads, lines))


def perfect_packing(name, bins, items, capacity, seed):
    """Full bins, each cut into `items` demands of like size."""
    rng = np.random.default_rng(seed)
    shares = rng.uniform(1, 2, (bins, items)).cumsum(axis=1)
    demands = np.diff((capacity * (shares / shares[:, -1:])).astype(int), prepend=0).ravel()
    return {"name": name, "arcs": bins, "capacity": capacity, "demands": demands.tolist()}


def generated():
    return [
        perfect_packing(f"{name}-{bins}", bins, *shape, seed=100 + bins)
        for name, shape in SHAPES.items()
        for bins in (5, 20, 40)
    ]


def _network(tail, head, capacity, demands):
    ends = {"source": 0, "terminals": [1] * len(demands), "demands": demands}
    return unsplit.Network(tail, head, capacity=capacity, **ends)


def parallel(case):
    count = case["arcs"]
    return _network([0] * count, [1] * count, [case["capacity"]] * count, case["demands"])


def corridors(case):
    """Two to four roads for each arc; one has its capacity, and the others up to twice that."""
    rng, roads, capacity = np.random.default_rng(0), [], case["capacity"]
    for corridor in range(case["arcs"]):
        nodes = [0, *(2 + 3 * corridor + np.arange(rng.integers(1, 4))), 1]
        widths = rng.integers(capacity, 2 * capacity + 1, len(nodes) - 1)
        widths[rng.integers(len(widths))] = capacity
        roads += zip(nodes, nodes[1:], widths, strict=False)
        roads += zip(nodes[1:], nodes, widths, strict=False)
    return _network(*rng.permutation(roads).T, case["demands"])


def packings(cases, limit, only):
    forms = {
        parallel: {"CP-SAT": peers.cp_sat, "longest-first": peers.longest_first},
        corridors: {"CP-SAT": peers.cp_sat},
    }
    fitted = Counter()
    for count, case in enumerate(cases):
        found = {
            f"{solver}, {form.__name__}": result
            for form, rivals in forms.items()
            for solver, result in harness.results(form(case), "fit", limit, rivals, only)
        }
        if not count:
            harness.header("largest overload", *found)
        fitted.update(title for title, result in found.items() if result.level == 0)
        cells = (r.note or f"{r.level:,} in {r.seconds:.1f} s" for r in found.values())
        harness.row(case["name"], *cells)
    harness.row(f"fitted, of {len(cases)}", *(fitted[title] for title in found))


def makespans(cases):
    harness.header("makespan", "simple bound", "found", "proved", "seconds")
    proofs = []
    for case in cases:
        bound = max(-(-sum(case["demands"]) // case["arcs"]), *case["demands"])
        if bound == case["capacity"]:
            _, result, _ = harness.ours(
                parallel(case | {"capacity": 1}), "congestion", PROOF_SECONDS
            )
            proofs.append(not result.gap)
            proved = "yes" if proofs[-1] else "no"
            harness.row(case["name"], bound, result.level, proved, f"{result.seconds:.2f}")
    harness.row(f"proved, of {len(proofs)}", "", "", sum(proofs), "")


def main():
    options = harness.arguments(__doc__, "files of cases", 2.0).parse_args()
    cases = read_cases(options.paths) or generated()
    if options.only != "peers":
        harness.warm_up(unsplit.example("city"))
        harness.warm_up(corridors(perfect_packing("", 20, 10, 3000, seed=0)), "congestion")
    packings(cases, options.time_limit, options.only)
    if options.only != "peers":
        makespans(cases)


if __name__ == "__main__":
    main()
