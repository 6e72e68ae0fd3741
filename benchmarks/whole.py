"""`unsplit solve` as a whole: from a CSV folder to a written and checked routing.

    python -m benchmarks.whole [--arcs N ...] [--origins N ...] [--time-limit SECONDS] [NETWORK ...]

The generated networks are planar road maps with tight capacities and a demand for every hundred
nodes. Each run has a fresh process, and by default no time limit. A *sort* is a stable argsort of
as many random int64 as there are arcs.
"""

import tempfile
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import families, harness, origin_families
from benchmarks.speed import sort_seconds
from unsplit._model.network import arrays_of

STAGES = ("read", *harness.STAGES, "write", "check")
ARCS_A_NODE = 3.1


def generated(arcs, origins):
    nodes = round(arcs / ARCS_A_NODE)
    demands = max(nodes // 100, origins)
    if origins == 1:
        return families.roads(nodes, demands, seed=105)
    return origin_families.city(nodes, origins, demands, seed=105)


def save_tables(net, folder):
    def save(name, header, columns, form="%d"):
        table = np.column_stack(columns)
        np.savetxt(folder / name, table, form, ",", header=header, comments="")

    save("arcs.csv", "tail,head,capacity,cost", (net.tail, net.head, net.capacity, net.cost))
    save("demands.csv", "origin,node,demand", (net.origins, net.terminals, net.demands))
    save("nodes.csv", "id,x,y", (net.nodes, arrays_of(net).positions), ("%d", "%.7f", "%.7f"))


def measure(net, path, limit):
    result, figures = harness.apart(harness.profiled, path, "fit", limit)
    sort, whole = sort_seconds(net), sum(figures[stage] for stage in STAGES)
    stages = (
        f"{seconds:.2f} s, {seconds / sort:,.0f} sorts, {seconds / whole:.0%}"
        for seconds in map(figures.get, STAGES)
    )
    overload, _, gap, seconds = result.cells()
    size = f"{len(net.tail):,}", len(set(net.origins.tolist())), f"{len(net.demands):,}"
    solve = f"{seconds} s, {result.seconds / sort:,.0f} sorts"
    harness.row(*size, solve, *stages, *harness.file_cells(figures), overload, gap)


def main():
    parser = harness.arguments(__doc__, "networks", with_peers=False)
    parser.add_argument("--arcs", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    parser.add_argument("--origins", type=int, nargs="+", default=[1, 20])
    options = parser.parse_args()
    for origins in options.origins:
        harness.warm_up(generated(min(10**4, *options.arcs), origins))
    titles = "peak MB", "file MB", "certificate", "overload", "gap"
    harness.header("arcs", "origins", "demands", "solve", *STAGES, *titles)
    for path in options.paths:
        measure(unsplit.read(path), path, options.time_limit)
    for origins in () if options.paths else options.origins:
        for arcs in options.arcs:
            with tempfile.TemporaryDirectory() as folder:
                save_tables(net := generated(arcs, origins), Path(folder))
                measure(net, Path(folder), options.time_limit)


if __name__ == "__main__":
    main()
