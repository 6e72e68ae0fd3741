"""Every routing of a small network, in exact arithmetic and with none of the product's code."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_COLUMNS = ("demands", "values", "capacity", "lower", "cost")


class Tried(NamedTuple):
    load: list
    cost: Fraction
    overload: Fraction
    shortfall: Fraction
    congestion: Fraction
    sent: Counter
    total_overload: Fraction
    unserved: Fraction
    paths: list


def simple_paths(net, start, end, allowed):
    steps = [(a, net.tail[a], net.head[a]) for a in allowed]
    steps += [(a, v, u) for a, u, v in steps] * net.two_way

    closed = set(net.closed_nodes)

    def extend(path, nodes):
        if nodes[-1] == end:
            yield path
            return
        if path and nodes[-1] in closed:
            return
        for arc, u, v in steps:
            if u == nodes[-1] and v not in nodes:
                yield from extend([*path, arc], [*nodes, v])

    return extend([], [start])


def every_routing(net, allowed=None, most=30_000, leaving_out=False):
    """None if there are more than `most`. With `leaving_out`, a demand's path may be None."""
    allowed = np.flatnonzero(~net.closed).tolist() if allowed is None else allowed
    supply = net.source if isinstance(net.source, dict) else {}
    starts = [supply] * len(net.terminals) if supply else [[start] for start in net.origins]
    options = [
        [(depot, path) for depot in depots for path in simple_paths(net, depot, end, allowed)]
        + [(None, None)] * leaving_out
        for depots, end in zip(starts, net.terminals, strict=True)
    ]
    if math.prod(map(len, options)) > most:
        return None
    columns = [getattr(net, name).tolist() for name in _COLUMNS]
    return [_tried(supply, choice, *columns) for choice in itertools.product(*options)]


def _tried(supply, choice, demands, values, capacity, lower, cost):
    load, sent, unserved = [0] * len(capacity), Counter(), 0
    for (depot, path), demand, value in zip(choice, demands, values, strict=True):
        if path is None:
            unserved += value
            continue
        sent[depot] += demand
        for arc in path:
            load[arc] += demand
    limits = [*zip(load, capacity, strict=True)]
    limits += [(sent[depot], most) for depot, most in supply.items()]
    limits = [(used, most) for used, most in limits if most is not None and used]
    return Tried(
        load,
        sum(f * c for f, c in zip(load, cost, strict=True)),
        max([0] + [used - most for used, most in limits]),
        max([0] + [least - f for least, f in zip(lower, load, strict=True)]),
        max([0] + [Fraction(used, most) if most else float("inf") for used, most in limits]),
        sent,
        sum(max(used - most, 0) for used, most in limits),
        unserved,
        [path for _, path in choice],
    )


def ranks(tried, objective, fractional_cost=None):
    """The level and cost of each routing that the objective admits. The least is the optimum."""
    level = {
        "fit": lambda t: max(t.overload, t.shortfall),
        "cost": lambda t: max(t.overload, t.shortfall) if t.cost <= fractional_cost else None,
        "congestion": lambda t: t.congestion,
        "total-overload": lambda t: t.total_overload,
        "serve": lambda t: None if t.overload else t.unserved,
    }[objective]
    return [(level(t), t.cost) for t in tried if level(t) is not None]


def rank_of(net, routing):
    """What a routing claims as its level and cost."""
    level = {
        "congestion": lambda: max(
            Fraction(load, most) if most else 0
            for load, most in zip(routing.load.tolist(), net.capacity.tolist(), strict=True)
        ),
        "total-overload": lambda: routing.total_overload,
        "serve": lambda: sum(net.values.tolist()) - routing.served_value,
    }.get(routing.objective, lambda: max(routing.max_overload, routing.max_shortfall))
    return level(), routing.cost


def deviation(load, flow):
    return max((abs(f - abs(x)) for f, x in zip(list(load), list(flow), strict=True)), default=0)
