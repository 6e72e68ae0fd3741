"""Exact solvers for the cheapest flow, compared in CPU seconds on planar networks.

python -m benchmarks.cheapest_flow [--arcs N ...] [--kind KIND ...] [--only WORD ...] [--limit S]
"""

import argparse
import functools
import os
import resource
import time

import numpy as np
import pylmcf

from benchmarks.generators import delaunay_edges
from unsplit._graph.shortest import digraph, shortest_tree, tree_paths
from unsplit._relax.single.lemon import network_simplex
from unsplit._relax.single.simplex import dual_simplex
from unsplit._relax.single.solver import solve_transport
from unsplit._relax.single.transport import Transport, net_inflow
from unsplit._relax.single.tree import tree_order
from unsplit._runtime.clock import Clock
from unsplit._runtime.isolated import Isolated

KINDS = ("tight", "moderate", "loose", "depots")
HIDDEN_TREES = 8


def network(arc_count, kind, seed=0):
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


def _tree(net):
    return shortest_tree(digraph(len(net.excess), net.tail, net.head), net.source, net.cost)


def _reduced(net, potential):
    return net.cost + potential[net.tail] - potential[net.head]


def _sorted(net):
    order = np.lexsort((net.head, net.tail))
    _, tail, head, capacity, cost, excess = net.on(order)
    return order, (excess, tail.astype(np.int64), head.astype(np.int64), capacity, cost)


def lemon_function(name, net):
    order, columns = _sorted(net)
    return getattr(pylmcf.pylmcf_cpp, name)(*columns)[np.argsort(order)]


def lemon_rule(rule, net):
    return network_simplex(net, rule).flow


def on_reduced_costs(net):
    return network_simplex(net._replace(cost=_reduced(net, _tree(net).distance))).flow


def in_tree_order(rule, net):
    return network_simplex(tree_order(net).renumbered(net), rule).flow


def warm_from_tree(net):
    """Solve with no capacities, which gives the tree, and let pylmcf repair that basis."""
    order, (excess, tail, head, capacity, cost) = _sorted(net)
    graph = pylmcf.Graph(len(excess), edge_starts=tail, edge_ends=head)
    graph.set_node_supply(excess)
    graph.set_edge_costs(cost)
    for limits in (np.full(len(cost), net.volume + 1), capacity):
        graph.set_edge_capacities(limits)
        graph.solve()
    return graph.result()[np.argsort(order)]


def priced_in(net):
    """Solve on the half of the arcs of least reduced cost; add those that the prices ask for."""
    reduced = _reduced(net, _tree(net).distance)
    chosen = reduced <= np.median(reduced)
    while True:
        optimum = network_simplex(net.on(chosen))
        if optimum is None:
            chosen |= reduced <= np.median(reduced[~chosen])
            continue
        wanted = ~chosen & (_reduced(net, optimum.potential) < 0)
        if not wanted.any():
            flow = np.zeros(len(chosen), np.int64)
            flow[chosen] = optimum.flow
            return flow
        chosen |= wanted


def ours(solver, net):
    return solver(net, Clock()).flow


RULES = ("block_search", "altering_list", "candidate_list", "first_eligible", "best_eligible")
METHODS = {
    "unsplit's choice": functools.partial(ours, solve_transport),
    "dual simplex from the tree": functools.partial(ours, dual_simplex),
    **{f"LEMON simplex, {r.replace('_', ' ')}": functools.partial(lemon_rule, r) for r in RULES},
    **{
        f"LEMON {name.replace('_', ' ')}": functools.partial(lemon_function, f"lmcf_{name}")
        for name in ("cost_scaling", "capacity_scaling", "cycle_canceling")
    },
    "LEMON simplex on reduced costs": on_reduced_costs,
    "LEMON simplex, nodes in tree order": functools.partial(in_tree_order, RULES[0]),
    "LEMON simplex, tree order and first eligible": functools.partial(in_tree_order, RULES[3]),
    "LEMON simplex, warm from the tree": warm_from_tree,
    "LEMON simplex, half the arcs and pricing": priced_in,
}


def _cpu_seconds():
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def measure(name, net, limit):
    """In a child, which the system ends at the limit: CPU seconds, and the checked flow's cost."""
    dual_simplex(network(6000, "tight"), Clock())  # load the kernels
    start = _cpu_seconds()
    resource.setrlimit(resource.RLIMIT_CPU, (int(start) + limit + 1,) * 2)
    flow = METHODS[name](net)
    seconds = _cpu_seconds() - start
    assert ((flow >= 0) & (flow <= net.capacity)).all()
    assert not (net_inflow(len(net.excess), net.tail, net.head, flow) + net.excess).any()
    return seconds, int(flow @ net.cost)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, nargs="+", default=[60_000, 200_000, 600_000])
    parser.add_argument("--kind", nargs="+", choices=KINDS, default=["tight"])
    parser.add_argument("--only", nargs="+", default=[""], help="words in the methods' names")
    parser.add_argument("--limit", type=int, default=120, help="CPU seconds for each run")
    options = parser.parse_args()
    cases = {f"{k}, {m:,}": network(m, k) for k in options.kind for m in options.arcs}
    costs = {}
    print(f"| method | {' | '.join(cases)} |\n|---|{'---|' * len(cases)}")
    for name in (name for name in METHODS if any(word in name for word in options.only)):
        cells = []
        for case, net in cases.items():
            try:
                with Isolated(measure, name, net, options.limit) as call:
                    seconds, cost = call.result(Clock())
            except MemoryError:  # how a killed child is reported
                cells.append(f"over {options.limit}")
                continue
            assert costs.setdefault(case, cost) == cost, f"{name} finds another optimum"
            cells.append(f"{seconds:.2f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    from benchmarks import cheapest_flow  # a child cannot import from __main__

    cheapest_flow.main()
