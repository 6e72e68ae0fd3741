"""Seeded families of tight networks. Each but `overfull` hides a routing that fits."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

import unsplit
from benchmarks.generators import delaunay_edges


def backbone(node_count=50, seed=0, slack=0.05):
    """A telecom core: a sparse mesh with a few long links, and skewed demands at every node."""
    rng = np.random.default_rng(seed)
    points = rng.random((node_count, 2))
    one, other = sparse_edges(points, 1.6, rng)
    links = rng.choice(node_count, (node_count // 8, 2), replace=False)
    one, other = np.append(one, links[:, 0]), np.append(other, links[:, 1])
    demands = np.ceil(100 * rng.lognormal(0, 1, node_count - 1)).astype(int)
    return _planted(points, one, other, demands, slack, rng)


def dense_backbone(node_count=40, seed=0):
    """A richer mesh, demands of like size, and next to no room above the hidden routing."""
    rng = np.random.default_rng(seed)
    points = rng.random((node_count, 2))
    demands = rng.integers(20, 400, node_count - 1)
    return _planted(points, *sparse_edges(points, 2.2, rng), demands, 0.02, rng, margin=0.1)


def roads(node_count=6000, terminal_count=None, seed=0, slack=0.05, skew=1.1, wander=0.7):
    """A road map with fast and slow streets; by default, a terminal on every node."""
    rng = np.random.default_rng(seed)
    points = rng.random((node_count, 2))
    one, other = sparse_edges(points, 1.55, rng)
    count = terminal_count or node_count - 1
    demands = np.ceil(300 * rng.lognormal(0, skew, count)).astype(int)
    return _planted(points, one, other, demands, slack, rng, wander=wander)


def overfull(node_count=40, seed=0):
    """Links of one to a few demands, with no room above a fractional flow: seldom a fit."""
    rng = np.random.default_rng(seed)
    net = dense_backbone(node_count, seed)
    ends, demands = (net.tail, net.head), rng.integers(600, 1000, len(net.terminals))
    loads = [_hidden_loads(*ends, net.cost, 0, net.terminals, demands, rng, 2) for _ in range(8)]
    return unsplit.Network(
        *ends,
        source=0,
        terminals=net.terminals,
        demands=demands,
        capacity=np.ceil(np.mean(loads, axis=0)).astype(int),
        cost=net.cost,
        positions=net.positions,
    )


def sparse_edges(points, edges_per_node, rng):
    """A spanning tree of the triangulation, and then its shorter edges."""
    one, other = delaunay_edges(points)
    length = np.hypot(*(points[one] - points[other]).T) * rng.uniform(0.5, 1.5, len(one))
    shape = (len(points), len(points))
    tree = minimum_spanning_tree(csr_array((length, (one, other)), shape))
    length[np.asarray(tree[one, other]).ravel() > 0] = 0
    kept = np.argsort(length, kind="stable")[: int(edges_per_node * len(points))]
    return one[kept], other[kept]


def _planted(points, one, other, demands, slack, rng, margin=1.0, wander=0.7):
    """Capacities are `slack` and `margin` median demands above the loads of a hidden routing."""
    pairs = np.unique(np.sort(np.stack([one, other], axis=1)), axis=0)
    one, other = pairs.T
    length = np.hypot(*(points[one] - points[other]).T) * rng.uniform(1, 2, len(one))
    tail, head = np.append(one, other), np.append(other, one)
    cost = np.tile(np.ceil(1000 * length / length.mean()).astype(int), 2)
    terminals = 1 + rng.choice(len(points) - 1, len(demands), replace=False)
    load = _hidden_loads(tail, head, cost, 0, terminals, demands, rng, wander)
    capacity = np.ceil(load * (1 + slack) + margin * np.median(demands)).astype(int)
    return unsplit.Network(
        tail,
        head,
        source=0,
        terminals=terminals,
        demands=demands,
        capacity=capacity,
        cost=cost,
        positions=points,
    )


def _hidden_loads(tail, head, cost, source, terminals, demands, rng, wander=0.7, trees=40):
    """Each terminal follows one of many shortest-path trees under randomly stretched costs."""
    node_count = max(tail.max(), head.max()) + 1
    arc_between = {ends: arc for arc, ends in enumerate(zip(tail, head, strict=True))}
    load, tree_of = np.zeros(len(tail), int), rng.integers(trees, size=len(terminals))
    for tree in np.unique(tree_of):
        stretched = cost * rng.lognormal(0, wander, len(cost))
        graph = csr_array((stretched, (tail, head)), (node_count, node_count))
        distance, parent = dijkstra(graph, indices=source, return_predecessors=True)
        need = np.zeros(node_count, int)
        need[terminals[tree_of == tree]] = demands[tree_of == tree]
        for node in np.argsort(-distance)[:-1]:
            if need[node]:
                load[arc_between[parent[node], node]] += need[node]
                need[parent[node]] += need[node]
    return load
