"""Small random flows, and exact checks of each method's promise on Python integers."""

import random
from typing import NamedTuple

import numpy as np

from unsplit._graph.dag import support_dag
from unsplit._rounding import general
from unsplit._runtime.clock import Clock

METHODS = ["upper", "lower", "divisible", "scaling", "two_sided"]
KEEP_COST = ["divisible", "scaling"]


class Flow(NamedTuple):
    """`arcs` are (tail, head, flow, cost) and `terminals` (node, demand). Node 0 is the source."""

    arcs: list
    terminals: list

    def magnified(self, amounts=1, costs=1):
        arcs = [(u, v, x * amounts, c * costs) for u, v, x, c in self.arcs]
        return Flow(arcs, [(node, demand * amounts) for node, demand in self.terminals])


def random_flow(seed, divisible=False, size=9, largest=None):
    """Each demand split over random paths; parallel, unused and shuffled arcs included."""
    rng = random.Random(seed)
    count = rng.randint(2, size)
    reach, most_in = rng.choice([2, 4, count]), rng.choice([2, 3, 5])
    ends = [
        (rng.randrange(max(0, head - reach), head), head)
        for head in range(1, count)
        for _ in range(rng.randint(1, most_in))
    ]
    rng.shuffle(ends)
    into = [[] for _ in range(count)]
    for arc, (_, head) in enumerate(ends):
        into[head].append(arc)
    largest = largest or rng.choice([3, 8, 30, 1000])
    ladder = [rng.randint(1, largest)]
    for _ in range(rng.randint(0, 3)):
        ladder.append(ladder[-1] * rng.choice([2, 3, 5]))
    terminals = [
        (rng.randrange(1, count), rng.choice(ladder) if divisible else rng.randint(1, largest))
        for _ in range(rng.randint(1, size))
    ]
    flow = [0] * len(ends)
    for end, demand in terminals:
        cuts = sorted(rng.randint(0, demand) for _ in range(rng.randint(0, 6)))
        for low, high in zip([0, *cuts], [*cuts, demand], strict=True):
            node = end
            while node:
                arc = rng.choice(into[node])
                flow[arc] += high - low
                node = ends[arc][0]
    dearest = rng.choice([1, 5, 100])
    arcs = [(*pair, x, rng.randint(0, dearest)) for pair, x in zip(ends, flow, strict=True)]
    return Flow(arcs, terminals)


def dag_and_cost(flow):
    tail, head, amounts, cost = zip(*flow.arcs, strict=True)
    nodes, demands = zip(*flow.terminals, strict=True)
    kind = np.int64 if 8 * sum(demands) < 2**62 else object
    ends = np.array(tail, np.int32), np.array(head, np.int32)
    terminals = np.array(nodes, np.int32), np.array(demands, kind)
    dag = support_dag(max(head) + 1, 0, ends, np.array(amounts, kind), *terminals)
    return dag, np.array(cost, np.int64 if max(cost) < 2**62 else object)[dag.arc]


def call(method, dag, cost, clock):
    function = getattr(general, f"round_{method}")
    return function(dag, cost, clock) if method in KEEP_COST else function(dag, clock)


def rounded(method, flow, limit=20):
    """The method's paths as lists. The limit turns a rounding that is stuck into a failure."""
    paths = call(method, *dag_and_cost(flow), Clock(limit))
    assert paths.arcs.dtype == np.int32
    return [paths.path(i).tolist() for i in range(len(paths.start))]


def check(method, flow, paths):
    load, widest = [0] * len(flow.arcs), [0] * len(flow.arcs)
    for (end, demand), path in zip(flow.terminals, paths, strict=True):
        node = 0
        for arc in path:
            assert flow.arcs[arc][0] == node
            node = flow.arcs[arc][1]
            load[arc] += demand
            widest[arc] = max(widest[arc], demand)
        assert node == end
    largest = max(demand for _, demand in flow.terminals)
    for (_, _, x, _), f, b in zip(flow.arcs, load, widest, strict=True):
        if x == 0:
            assert f == 0
            continue
        assert {
            "upper": f < x + b,
            "lower": f > x - largest,
            "divisible": x - largest < f < x + b,
            "scaling": f < 2 * x + b,
            "two_sided": x - 2 * largest < 2 * f < 4 * x + 2 * b,
        }[method]
    if method in KEEP_COST:
        assert sum(c * (f - x) for (_, _, x, c), f in zip(flow.arcs, load, strict=True)) <= 0
