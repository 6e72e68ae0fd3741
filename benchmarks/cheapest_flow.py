"""The cheapest flow beside LEMON and OR-Tools, in CPU seconds. Every flow is checked.

python -m benchmarks.cheapest_flow [--arcs N] [--kind KIND ...] [--only NAME ...] [--limit S]
"""

import argparse
import os
import time

import numpy as np

from benchmarks import families
from benchmarks.generators import delaunay_edges
from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._model.problem import Problem
from unsplit._relax.single.path_tree import path_tree
from unsplit._relax.single.solver import network_simplex, solve_transport
from unsplit._relax.single.transport import Transport, net_inflow, transport_of
from unsplit._runtime.clock import Clock
from unsplit._runtime.isolated import Isolated

KINDS = ("roads", "roads-all", "tight", "moderate", "loose", "depots")
HIDDEN_TREES = 8


def road_map(arc_count, kind):
    """`families.roads`, with a terminal on every hundredth node, or on all."""
    count = round(0.323 * arc_count)
    problem = Problem.of(families.roads(count, count // 100 if kind == "roads" else None, seed=105))
    return transport_of(problem, problem.capacity[problem.row], problem.lower[problem.row])


def triangulation(arc_count, kind, seed=0):
    """A Delaunay graph with arcs both ways; a twentieth of the nodes are terminals.

    `tight` capacities are 5% and a median demand above the loads of a hidden routing. `moderate`
    ones are a thirtieth of all demand above that, and `loose` ones never bind. In `depots`, ten
    depots with 2% to spare feed loose arcs.
    """
    rng = np.random.default_rng(seed)
    count = arc_count // 6
    points = rng.random((count, 2))
    one, other = delaunay_edges(points)
    tail, head = np.append(one, other).astype(np.int32), np.append(other, one).astype(np.int32)
    cost = 1 + (300 * count**0.5 * np.hypot(*(points[tail] - points[head]).T)).astype(np.int64)
    source = int(np.hypot(*(points - 0.5).T).argmin())
    terminals = rng.choice(np.delete(np.arange(count), source), count // 20, replace=False)
    demands = rng.integers(100, 1000, len(terminals))
    volume, excess = int(demands.sum()), np.zeros(count, np.int64)
    excess[terminals] = -demands
    capacity = np.full(len(tail), volume + 1)
    if kind == "depots":
        depots, supply = rng.choice(count, 10, replace=False), np.full(10, volume * 102 // 1000)
        tail, head = np.append(tail, [count] * 10), np.append(head, depots)
        ends = tail.astype(np.int32), head.astype(np.int32)
        columns = np.append(capacity, supply), np.append(cost, [0] * 10), np.append(excess, volume)
        return Transport(count, *ends, *columns)
    excess[source] = volume
    if kind != "loose":
        graph, load = digraph(count, tail, head), np.zeros(len(tail), np.int64)
        for i in range(HIDDEN_TREES):
            tree = shortest_tree(graph, source, cost * rng.integers(100, 300, len(cost)))
            arcs, lengths = tree_paths(graph, tree, terminals[i::HIDDEN_TREES])
            np.add.at(load, arcs, np.repeat(demands[i::HIDDEN_TREES], lengths))
        capacity = load * 105 // 100 + int(np.median(demands)) + volume // 30 * (kind != "tight")
    return Transport(source, tail, head, capacity, cost, excess)


def or_tools(net):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(net.tail, net.head, net.capacity, net.cost)
    solver.set_nodes_supplies(np.arange(len(net.excess)), net.excess)
    assert solver.solve() == solver.OPTIMAL
    return solver.flows(arcs)


METHODS = {
    "unsplit": lambda net: solve_transport(net, Clock()).flow,
    "LEMON": lambda net: network_simplex(net).flow,
    "LEMON in tree order": lambda net: network_simplex(path_tree(net).renumbered(net)).flow,
    "OR-Tools": or_tools,
}


def _cpu_seconds():
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def measure(name, net, limit):
    """In a child, which the system ends at the limit: CPU seconds, and the checked flow's cost."""
    import resource  # Windows has none, and tests import this file

    METHODS["unsplit"](triangulation(60_000, "tight"))  # load the kernels
    start = _cpu_seconds()
    resource.setrlimit(resource.RLIMIT_CPU, (int(start) + limit + 1,) * 2)
    flow = METHODS[name](net)
    seconds = _cpu_seconds() - start
    assert ((flow >= 0) & (flow <= net.capacity)).all()
    assert not (net_inflow(len(net.excess), net.tail, net.head, flow) + net.excess).any()
    return seconds, int(flow @ net.cost)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, default=10**6)
    parser.add_argument("--kind", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--only", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--limit", type=int, default=120, help="CPU seconds for each run")
    options = parser.parse_args()
    print(f"| network | {' | '.join(options.only)} |\n|---|{'--:|' * len(options.only)}")
    for kind in options.kind:
        net = (road_map if kind.startswith("roads") else triangulation)(options.arcs, kind)
        cells, costs = [], set()
        for name in options.only:
            try:
                with Isolated(measure, name, net, options.limit) as call:
                    seconds, cost = call.result(Clock())
            except ChildProcessError:
                cells.append(f"over {options.limit}")
                continue
            cells.append(f"{seconds:.2f}")
            costs.add(cost)
        assert len(costs) <= 1, "the optima differ"
        print(f"| {kind} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    from benchmarks import cheapest_flow  # a child cannot import from __main__

    cheapest_flow.main()
