"""Random networks, and exact certificates checked with plain Python numbers."""

import itertools
import random
from fractions import Fraction

import networkx as nx

from unsplit import Network

SIZES = [1, 2**31, 2**53, 2**55, 2**57, 2**60, 2**63, 10**40]


def random_network(seed, size=1, cost_size=1, most_nodes=7):
    """Loops, parallel and opposite arcs, zero capacities and costs, and any of the models."""
    rng = random.Random(seed)
    count = rng.randint(2, most_nodes)
    arcs = [(rng.randrange(node), node) for node in range(1, count) if rng.random() < 0.95]
    arcs += [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(0, 4 * count))]
    rng.shuffle(arcs)

    def amount(most, unit=size):
        whole = rng.randint(0, most)
        return whole * unit + rng.randrange(unit) if whole else 0

    capacity = [None if rng.random() < 0.2 else amount(12) for _ in arcs]
    share = rng.choice([0, 0, 0.2])
    lower = [amount(3) if rng.random() < share else 0 for _ in arcs]
    dearest = rng.choice([0, 1, 9])
    source = 0
    if rng.random() < 0.3:
        depots = {0, *rng.sample(range(count), 2)}
        source = {depot: None if rng.random() < 0.2 else amount(15) for depot in sorted(depots)}
    terminals = [rng.randrange(count) for _ in range(rng.randint(0, count))]
    return Network(
        [tail for tail, _ in arcs],
        [head for _, head in arcs],
        source=source,
        terminals=terminals,
        demands=[amount(6) for _ in terminals],
        capacity=capacity,
        lower=[low if c is None else min(low, c) for low, c in zip(lower, capacity, strict=True)],
        cost=[amount(dearest, cost_size) for _ in arcs],
        two_way=rng.random() < 0.25,
        closed=[rng.random() < 0.05 for _ in arcs],
        nodes=range(count),
    )


def arcs_of(problem):
    """(tail, head, lower, capacity or None, cost) for each arc, as the relaxation sees it."""
    rows = problem.row.tolist()
    lower = [0 if problem.network.two_way else int(problem.lower[row]) for row in rows]
    capacity = [int(problem.true_capacity[row]) if problem.limited[row] else None for row in rows]
    ends = problem.tail.tolist(), problem.head.tolist()
    return list(zip(*ends, lower, capacity, problem.cost.tolist(), strict=True))


def wanted(problem):
    need = problem.need.tolist()
    need[problem.source] -= sum(need)
    return need


def assert_conserved(problem, flow):
    balance = [0] * problem.node_count
    for (tail, head, *_), amount in zip(arcs_of(problem), flow.tolist(), strict=True):
        assert type(amount) is int
        assert amount >= 0
        balance[tail] -= amount
        balance[head] += amount
    assert balance == wanted(problem)


def is_acyclic(problem, flow):
    used = flow > 0
    support = nx.DiGraph(zip(problem.tail[used].tolist(), problem.head[used].tolist(), strict=True))
    return nx.is_directed_acyclic_graph(support)


def networkx_optimum(problem, capacity=None, price=None):
    """The least cost, or None. With prices, capacities are charged for and do not bind."""
    graph, need, fixed = nx.MultiDiGraph(), wanted(problem), 0
    for row, (tail, head, lower, most, cost) in zip(problem.row, arcs_of(problem), strict=True):
        most = most if capacity is None else int(capacity[row])
        cost += 0 if price is None else int(price[row])
        need[tail], need[head], fixed = need[tail] + lower, need[head] - lower, fixed + lower * cost
        ample = sum(problem.demands.tolist()) + sum(problem.lower.tolist())
        most = 2 * ample if most is None or price is not None else most
        graph.add_edge(tail, head, weight=cost, capacity=most - lower)
    graph.add_nodes_from((node, {"demand": amount}) for node, amount in enumerate(need))
    try:
        return fixed + nx.network_simplex(graph)[0]
    except nx.NetworkXUnfeasible:
        return None


def cut_sides(problem, behind):
    """What a set of nodes must take in, and the capacity into it (None: unlimited)."""
    arcs, need = arcs_of(problem), wanted(problem)
    must = sum(need[node] for node in behind)
    must += sum(lower for tail, head, lower, *_ in arcs if tail in behind and head not in behind)
    into = [most for tail, head, _, most, _ in arcs if head in behind and tail not in behind]
    return must, None if None in into else sum(into)


def all_cuts(problem):
    nodes = range(problem.node_count)
    sets = (set(c) for size in nodes for c in itertools.combinations(nodes, size))
    return [cut for cut in (cut_sides(problem, behind) for behind in sets) if cut[1] is not None]


def brute_congestion(problem):
    """By Hoffman's theorem, over every cut; None if no factor suffices."""
    cuts = [cut for cut in all_cuts(problem) if cut[0] > 0]
    cuts += [(lower, most) for _, _, lower, most, _ in arcs_of(problem) if lower and most]
    if any(width == 0 for _, width in cuts):
        return None
    return max((Fraction(*cut) for cut in cuts), default=0)
