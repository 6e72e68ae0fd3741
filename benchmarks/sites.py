"""Sites as nodes, one site fewer, half a budget, and a large study from its workbook.

    python -m benchmarks.sites [--time-limit SECONDS] [--study SECONDS] [NETWORK ...]

A network with one source is a choice of sites, in which each site is the arc into it. Any other
gets shared backups, and half of what its whole plan buys as a budget. `--study` runs only the
workbook of 100 sites and 5,000 customers.
"""

import bisect
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import unsplit
from benchmarks import design, harness


def with_depots(net):
    """The same choice, with the sites as nodes."""
    opens = net.tail == net.source
    sites = net.head[opens].tolist()
    return unsplit.Network(
        net.tail[~opens],
        net.head[~opens],
        source=dict(zip(sites, net.capacity[opens], strict=True)),
        site_cost=dict(zip(sites, net.fixed_cost[opens], strict=True)),
        terminals=net.terminals,
        demands=net.demands,
        cost=net.cost[~opens],
    )


def sites(name, net, limit):
    harness.row(name, "as arcs", "", *harness.ours(net, "design", limit)[1].cells())
    net = with_depots(net)
    routing, result, _ = harness.ours(net, "design", limit)
    harness.row(name, "as nodes", len(routing.open_sites), *result.cells())
    fewer = len(routing.open_sites) - 1
    try:
        result = harness.ours(net.replace(most_sites=fewer), "design", limit)[1]
    except unsplit.InfeasibleError as error:
        if error.certificate:
            unsplit.verify_proof(net.replace(most_sites=fewer), error)
        result = harness.Result(note="proved too few")
    harness.row(name, "one fewer", fewer, *result.cells())


def greedy(net, budget, limit):
    """The value of the most demands whose own design is within the budget, the nearest first.

    Each trial of the bisection has a fifth of the time limit.
    """
    case = design.case_of(net)
    arc, capacity, cost, _ = case.modules[0].T
    rate = np.full(len(case.tail), np.inf)
    np.minimum.at(rate, arc, cost / capacity)
    graph = sparse.csr_array((rate, (case.tail, case.head)), (case.node_count,) * 2)
    order = np.argsort(dijkstra(graph, not case.two_way)[case.origins, case.terminals])

    def is_too_dear(count):
        sizes = np.where(np.isin(np.arange(len(order)), order[:count]), net.demands, 0)
        return unsplit.solve(net.replace(demands=sizes), "design", limit / 5).build_cost > budget

    count = bisect.bisect(range(1, len(order) + 1), False, key=is_too_dear)
    return net.demands[order[:count]].sum()


def half_a_budget(name, net, limit):
    net = net.replace(share_backups=True)
    budget = unsplit.solve(net, "design", limit).build_cost // 2
    routing, result, _ = harness.ours(net.replace(budget=budget), "design", limit)
    served = f"serves {routing.served_value:,} of {net.demands.sum():,}"
    harness.row(name, f"budget {budget:,}", "", served, *result.cells()[1:])
    harness.row(name, "greedy", "", f"serves {greedy(net, budget, limit):,}", "", "", "")


def write_study(path, count, customers, seed=0):
    """Sites that hold four times the demand, and a matrix of rates by distance."""
    rng = np.random.default_rng(seed)
    place, sizes = rng.random((count + customers, 2)), rng.integers(5, 36, customers)
    share = rng.uniform(0.5, 1.5, count)
    capacity = (4 * sizes.sum() * share / share.sum()).astype(int)
    fixed = (rng.uniform(100, 110, count) * np.sqrt(capacity) + rng.uniform(0, 900, count)).round()
    rates = (10 * np.linalg.norm(place[:count, None] - place[count:], axis=2)).round(2)
    names = [f"S{site}" for site in range(count)], [f"C{own}" for own in range(customers)]
    sheets = {
        "Sites": (("Site", "Fixed cost", "Capacity"), (names[0], fixed, capacity)),
        "Customers": (("Customer", "Demand"), (names[1], sizes)),
        "Rates": (("Site", *names[1]), (names[0], *rates.T)),
    }
    book = openpyxl.Workbook(write_only=True)
    for title, (header, columns) in sheets.items():
        sheet = book.create_sheet(title)
        for row in (header, *zip(*columns, strict=True)):
            sheet.append(row)
    book.save(path)


def study(limit):
    with tempfile.TemporaryDirectory() as folder:
        write_study(path := Path(folder) / "study.xlsx", 100, 5_000)
        result, figures = harness.apart(harness.profiled, path, "design", limit)
    harness.header("overload", "cost", "gap", "seconds", "read", "write", "check", "peak MB")
    steps = (f"{figures[step]:.1f}" for step in ("read", "write", "check"))
    harness.row(*result.cells(), *steps, f"{figures['memory'] / 1e6:,.0f}")


def main():
    parser = harness.arguments(__doc__, "choices of sites, or backbones", 10.0, with_peers=False)
    parser.add_argument("--study", type=float, metavar="SECONDS")
    options = parser.parse_args()
    harness.warm_up(with_depots(design.sites(30, 100, 4)), "design")
    if options.study:
        study(options.study)
        return
    networks = {path.name: unsplit.read(path) for path in options.paths} or {
        name: design.GENERATED[name]() for name in ("sites", "protected")
    }
    harness.header("network", "case", "sites", "overload", "cost", "gap", "seconds")
    for name, net in networks.items():
        compare = sites if len(np.unique(net.origins)) == 1 else half_a_budget
        compare(name, net, options.time_limit)


if __name__ == "__main__":
    main()
