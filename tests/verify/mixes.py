"""Small random networks with a mix of rules, and all their paths by plain enumeration."""

import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

from unsplit import Network


class Path(NamedTuple):
    arcs: tuple
    nodes: tuple


class Mix:
    """`paths[i]` are demand i's simple paths, and `allowed[i]` those that keep its limits."""

    def __init__(self, seed, nodes=5, arcs=9, count=3, protect=0.35, delay_unit=1):
        rng = random.Random(seed)

        def some(number, chance, draw):
            return [draw() if rng.random() < chance else None for _ in range(number)]

        self.two_way = rng.random() < 0.5
        self.ends = [tuple(rng.sample(range(nodes), 2)) for _ in range(arcs)]
        if not self.two_way:
            self.ends += [(v, u) for u, v in self.ends if rng.random() < 0.7]
        arcs, shape = len(self.ends), rng.choice(["origins", "origins", "source", "depots"])
        self.depots = {0: rng.randint(2, 9), 1: None} if shape == "depots" else {}
        self.origins = [rng.randrange(nodes) * (shape == "origins") for _ in range(count)]
        self.terminals = [rng.randrange(1, nodes) for _ in range(count)]
        self.sizes = [rng.randint(1, 4) for _ in range(count)]
        self.capacity = some(arcs, 0.8, lambda: rng.randint(0, 9))
        self.cost = [rng.randint(0, 5) for _ in range(arcs)]
        self.delay = [rng.randint(0, 4) * delay_unit + rng.randint(0, 1) for _ in range(arcs)]
        self.tags = [{"sea"}, *({t for t in "ab" if rng.random() < 0.15} for _ in range(arcs - 1))]
        self.risks = [{risk for risk in "xyz" if rng.random() < 0.15} for _ in range(arcs)]
        self.closed = [
            v for v in range(nodes) if rng.random() < 0.1 and (v, shape) != (1, "depots")
        ]
        transit = {node: rng.randint(0, 8) for node in range(nodes) if rng.random() < 0.3}
        self.hubs = {node: most for node, most in transit.items() if node not in self.closed}
        self.avoid = some(count, 0.3, lambda: {rng.choice(sorted(set().union(*self.tags)))})
        self.max_delay = some(
            count, 0.4, lambda: rng.randint(3, 9) * delay_unit + Fraction(rng.randint(0, 5), 2)
        )
        self.max_hops = some(count, 0.4, lambda: rng.randint(2, 3))
        self.protect = some(
            count, protect * (not self.depots), lambda: rng.choice(["link", "node"])
        )
        self.paths = [list(self._simple(i)) for i in range(count)]
        self.allowed = [[p for p in self.paths[i] if self._keeps(i, p)] for i in range(count)]
        self.pins = [
            rng.choice(own) if own and rng.random() < 0.2 else None for own in self.allowed
        ]
        self.net = Network(
            *zip(*self.ends, strict=True),
            **({"source": self.depots} if self.depots else {"origins": self.origins}),
            **{name: getattr(self, name) for name in _COLUMNS},
            demands=self.sizes,
            nodes=range(nodes),
            closed_nodes=self.closed,
            transit_capacity=transit,
            pinned=[pin and _written(pin) for pin in self.pins],
        )
        hubs = [node for node in self.net.nodes.tolist() if node in self.hubs]
        self.row_of = {("depot", node): arcs + place for place, node in enumerate(self.depots)}
        self.row_of |= {node: arcs + len(self.depots) + place for place, node in enumerate(hubs)}
        self.limits = [*self.capacity, *self.depots.values(), *map(self.hubs.get, hubs)]

    def _simple(self, demand):
        waiting = [Path((), (start,)) for start in self.depots or [self.origins[demand]]]
        for path in waiting:
            if path.nodes[-1] == self.terminals[demand]:
                yield path
            elif not path.arcs or path.nodes[-1] not in self.closed:
                waiting += [
                    Path((*path.arcs, arc), (*path.nodes, v))
                    for arc, ends in enumerate(self.ends)
                    for u, v in [ends, ends[::-1]][: 1 + self.two_way]
                    if u == path.nodes[-1] and v not in path.nodes
                ]

    def _keeps(self, demand, path):
        return (
            not self.touches(demand, path)
            and len(path.arcs) <= (self.max_hops[demand] or math.inf)
            and sum(self.delay[arc] for arc in path.arcs) <= (self.max_delay[demand] or math.inf)
        )

    def touches(self, demand, path):
        return any(self.tags[arc] & (self.avoid[demand] or set()) for arc in path.arcs)

    def loads_nothing(self, demand):
        return not self.depots and self.origins[demand] == self.terminals[demand]

    def needs_backup(self, demand):
        return bool(self.protect[demand]) and not self.loads_nothing(demand)

    def rows(self, path):
        places = [*path.nodes[1:-1], ("depot", path.nodes[0])]
        return [*path.arcs, *(self.row_of[place] for place in places if place in self.row_of)]

    def inner(self, demand, path):
        return set(path.nodes[1:-1]) if self.protect[demand] == "node" else set()

    def hazards(self, demand, path):
        def link(arc):
            ends = self.ends[arc]
            return ("edge", arc) if self.two_way else (*sorted(ends), self.ends[:arc].count(ends))

        risks = (self.risks[arc] for arc in path.arcs)
        return self.inner(demand, path).union(map(link, path.arcs), *risks)

    def choices(self, demand):
        """Each allowed route, with its backup if one is due."""
        routes = [self.pins[demand]] if self.pins[demand] else self.allowed[demand]
        if not self.needs_backup(demand):
            return [(route,) for route in routes]
        pairs = itertools.product(routes, self.allowed[demand])
        return [p for p in pairs if not self.hazards(demand, p[0]) & self.hazards(demand, p[1])]

    def load(self, chosen):
        load = [0] * len(self.limits)
        for size, paths in zip(self.sizes, chosen, strict=True):
            for row in itertools.chain(*map(self.rows, paths)):
                load[row] += size
        return load

    def overloads(self, load):
        pairs = zip(load, self.limits, strict=True)
        return [0, *(max(amount - most, 0) for amount, most in pairs if most is not None)]


_COLUMNS = ("two_way", "terminals", "capacity", "cost", "delay", "tags", "risks", "avoid",
            "max_delay", "max_hops", "protect")  # fmt: skip


def _written(path):
    steps = zip(path.arcs, path.nodes[1:], strict=True)
    return [path.nodes[0], *(part for arc, node in steps for part in (f"[{arc}]", node))]
