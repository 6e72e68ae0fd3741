"""Seeded random flows and networks."""

import random
from fractions import Fraction

import numpy as np
from scipy.spatial import Delaunay

import unsplit


def random_flow(seed, nodes=9, terminals=4, unit=1, positions="true", planar=True, divisible=False):
    """An acyclic flow with parallel arcs, and terminals that share nodes or sit on the source."""
    rng = random.Random(seed)
    points = np.array([(rng.random(), rng.random()) for _ in range(nodes)])
    pairs = {
        (int(min(t[i], t[i - 1])), int(max(t[i], t[i - 1])))
        for t in Delaunay(points).simplices
        for i in range(3)
    }
    if not planar:
        pairs |= {tuple(sorted(rng.sample(range(nodes), 2))) for _ in range(3 * nodes)}
    order = [rng.randrange(nodes)]  # a random order in which each node follows a neighbour
    while len(order) < nodes:
        frontier = [u + v - w for u, v in sorted(pairs) for w in (u, v) if w in order]
        order.append(rng.choice([node for node in frontier if node not in order]))
    arcs = [tuple(sorted(pair, key=order.index)) for pair in sorted(pairs)]
    arcs += rng.choices(arcs, k=len(arcs) // 5)
    rng.shuffle(arcs)
    ends = rng.choices(order, k=terminals)
    demands = [2 ** rng.randrange(5) if divisible else rng.randint(1, 30) for _ in ends]
    flow = [0] * len(arcs)
    for end, left in zip(ends, demands, strict=True):
        while left:
            node, width = end, rng.randint(1, (left + 2) // 3)
            left -= width
            while node != order[0]:
                arc = rng.choice([a for a, (_, head) in enumerate(arcs) if head == node])
                flow[arc] += width
                node = arcs[arc][0]
    wrong = np.array([(rng.randrange(3), rng.randrange(3)) for _ in range(nodes)])
    return unsplit.Network(
        *zip(*arcs, strict=True),
        source=order[0],
        terminals=ends,
        demands=[d * unit for d in demands],
        flow=[x * unit for x in flow],
        cost=[rng.randrange(10) * unit for _ in arcs],
        positions={"true": points, "wrong": wrong, "none": None}[positions],
    )


def random_network(seed, nodes=5, arcs=9, terminals=3, unit=1):
    """Tight capacities, and by turns two-way edges, depots and lower bounds."""
    rng = random.Random(seed)
    two_way = rng.random() < 0.25
    ends = [(rng.randrange(node), node) for node in range(1, nodes)]
    ends += [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(arcs - len(ends))]
    demands = [rng.randint(0, 9) for _ in range(terminals)]
    whole = sum(demands)
    capacity = [None if rng.random() < 0.1 else rng.randint(0, whole + 1) for _ in ends]
    bounded = rng.random() < 0.3
    lower = [
        min(rng.randint(1, 4), 4 if most is None else most) * (bounded and rng.random() < 0.25)
        for most in capacity
    ]
    source = 0
    if rng.random() < 0.3:
        source = {depot: rng.randint(whole // 3, whole + 1) * unit for depot in (0, nodes - 1)}
    return unsplit.Network(
        *zip(*ends, strict=True),
        source=source,
        terminals=[rng.randrange(nodes) for _ in demands],
        demands=[d * unit for d in demands],
        capacity=[most and most * unit for most in capacity],
        lower=[least * unit for least in lower],
        cost=[Fraction(rng.randrange(12), 2) for _ in ends],
        two_way=two_way,
    )


def random_traffic(seed, nodes=4, arcs=8, demands=4, size=1):
    """By turns one origin or several, two-way edges, a closed node and values.

    Each amount is a small multiple of `size`, give or take a few units.
    """
    rng = random.Random(seed)

    def amount(most):
        return rng.randint(1, most) * size + rng.randint(0, 9) * (size > 1)

    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [rng.sample(range(nodes), 2) for _ in range(arcs - nodes)]
    origins = rng.sample(range(nodes), rng.choice([1, 2, 3]))
    starts = rng.choices(origins, k=demands)
    most = 9 if size == 1 else 2
    room = rng.choice([2, 3, 5]) * most
    return unsplit.Network(
        *zip(*ends, strict=True),
        origins=starts,
        terminals=[(start + rng.randrange(1, nodes)) % nodes for start in starts],
        demands=[amount(most) for _ in starts],
        capacity=[None if rng.random() < 0.05 else amount(room) for _ in ends],
        cost=[amount(2) if size > 1 and seed % 3 == 0 else rng.randrange(6) for _ in ends],
        values=[amount(most) for _ in starts] if rng.random() < 0.5 else None,
        two_way=rng.random() < 0.25,
        closed_nodes=[rng.randrange(nodes)] if rng.random() < 0.25 else None,
    )


def near_packing(seed, size):
    """Five demands a little over `size`, on two arcs that hold two and three of them, or nearly."""
    rng = random.Random(seed)
    demands = [size + rng.randint(1, 9) for _ in range(5)]
    first = sum(rng.sample(demands, 2)) + rng.choice([0, 0, -1, 1, 2])
    return unsplit.Network(
        ["s", "s"],
        ["t", "t"],
        source="s",
        terminals=["t"] * 5,
        demands=demands,
        capacity=[first, sum(demands) - first + rng.choice([0, 0, 1])],
        cost=[rng.randrange(3), rng.randrange(3)],
    )
