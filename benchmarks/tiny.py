"""Tiny roundings against `networkx.min_cost_flow`: `python -m benchmarks.tiny`."""

import argparse
import itertools
import random
import statistics
import time
from pathlib import Path

import networkx as nx
import numpy as np

import unsplit
from benchmarks.generators import delaunay_edges

MOST_MEDIAN, MOST_WORST = 12, 300


def tiny_flow(seed, nodes=8):
    """On a triangulation: three to six demands of up to 30, each over two or three random paths."""
    rng, points = random.Random(seed), np.random.default_rng(seed).random((nodes, 2)) - 0.5
    tail, head = (ends.tolist() for ends in delaunay_edges(points[np.argsort(np.hypot(*points.T))]))
    terminals = rng.choices(range(1, nodes), k=rng.randint(3, 6))
    flow, demands = dict.fromkeys(zip(tail, head, strict=True), 0), []
    for terminal in terminals:
        widths = [rng.randint(1, 10) for _ in range(rng.randint(2, 3))]
        demands.append(sum(widths))
        for width in widths:
            node = terminal
            while node:
                arc = rng.choice([arc for arc in flow if arc[1] == node])
                flow[arc], node = flow[arc] + width, arc[0]
    return unsplit.Network(
        tail,
        head,
        source=0,
        terminals=terminals,
        demands=demands,
        flow=list(flow.values()),
        cost=[rng.randrange(5) for _ in flow],
    )


def as_graph(net):
    """The flow is the capacity."""
    graph = nx.DiGraph()
    columns = (column.tolist() for column in (net.tail, net.head, net.flow, net.cost))
    for tail, head, flow, cost in zip(*columns, strict=True):
        graph.add_edge(tail, head, capacity=flow, weight=cost)
    nx.set_node_attributes(graph, 0, "demand")
    for terminal, demand in zip(net.terminals.tolist(), net.demands.tolist(), strict=True):
        graph.nodes[terminal]["demand"] += demand
        graph.nodes[net.source]["demand"] -= demand
    return graph


def seconds(function, *args, **options):
    """The least of three."""
    times = []
    for _ in range(3):
        begun = time.perf_counter()
        function(*args, **options)
        times.append(time.perf_counter() - begun)
    return min(times)


def measure(name, nets, **options):
    """Prints a row, and says whether it meets the targets."""
    ours, ratios, proved = [], [], 0
    for net in nets:
        proved += unsplit.verify(net, unsplit.round_flow(net, **options)).proved_optimal
        ours.append(seconds(unsplit.round_flow, net, **options))
        ratios.append(ours[-1] / seconds(nx.min_cost_flow, as_graph(net)))
    median, worst = statistics.median(ratios), max(ratios)
    asked = ", ".join(f"`{option}`" for option, is_on in options.items() if is_on)
    figures = f"{1000 * statistics.median(ours):.2f} | {median:.1f} | {worst:.1f}"
    print(f"| {name} | {asked} | {figures} | {proved} of {len(nets)} |", flush=True)
    return median <= MOST_MEDIAN and worst <= MOST_WORST


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="more networks with whole flows")
    parser.add_argument("--count", type=int, default=640)
    arguments = parser.parse_args()
    groups = {"eight nodes": [tiny_flow(seed) for seed in range(arguments.count)]}
    groups |= {path.name: [unsplit.read(path)] for path in arguments.paths}
    print("| flows | options | median ms | median ratio | worst ratio | proved least |")
    print("|---|---|--:|--:|--:|--:|")
    met = [
        measure(name, groups[name], keep_cost=keep_cost, exact=exact)
        for name, keep_cost, exact in itertools.product(groups, *[(False, True)] * 2)
    ]
    if not all(met):
        raise SystemExit(f"missed: a median of at most {MOST_MEDIAN}, and none over {MOST_WORST}")


if __name__ == "__main__":
    main()
