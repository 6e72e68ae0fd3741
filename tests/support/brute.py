"""Every routing of a small network, in exact arithmetic and with none of the product's code."""

import itertools
from collections import Counter
from fractions import Fraction
from typing import NamedTuple


class Tried(NamedTuple):
    load: list
    cost: Fraction
    overload: Fraction
    shortfall: Fraction
    congestion: Fraction
    sent: Counter


def simple_paths(net, start, end, allowed):
    steps = [(a, net.tail[a], net.head[a]) for a in allowed]
    steps += [(a, v, u) for a, u, v in steps] * net.two_way

    def extend(path, nodes):
        if nodes[-1] == end:
            yield path
            return
        for arc, u, v in steps:
            if u == nodes[-1] and v not in nodes:
                yield from extend([*path, arc], [*nodes, v])

    return extend([], [start])


def every_routing(net, allowed=None, most=30_000):
    """None if there are more than `most`."""
    allowed = range(len(net.tail)) if allowed is None else allowed
    supply = net.source if isinstance(net.source, dict) else {net.source: None}
    options = [
        [(depot, path) for depot in supply for path in simple_paths(net, depot, end, allowed)]
        for end in net.terminals
    ]
    choices = list(itertools.islice(itertools.product(*options), most + 1))
    return None if len(choices) > most else [_tried(net, supply, choice) for choice in choices]


def _tried(net, supply, choice):
    load, sent = [0] * len(net.tail), Counter()
    for (depot, path), demand in zip(choice, net.demands.tolist(), strict=True):
        sent[depot] += demand
        for arc in path:
            load[arc] += demand
    limits = [*zip(load, net.capacity.tolist(), strict=True)]
    limits += [(sent[depot], most) for depot, most in supply.items()]
    limits = [(used, most) for used, most in limits if most is not None and used]
    return Tried(
        load,
        sum(f * c for f, c in zip(load, net.cost.tolist(), strict=True)),
        max([0] + [used - most for used, most in limits]),
        max([0] + [least - f for least, f in zip(net.lower.tolist(), load, strict=True)]),
        max([0] + [Fraction(used, most) if most else float("inf") for used, most in limits]),
        sent,
    )


def deviation(load, flow):
    return max((abs(f - abs(x)) for f, x in zip(list(load), list(flow), strict=True)), default=0)
