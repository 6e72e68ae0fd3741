"""Search small planar flows for the largest least deviation over D, and draw the worst.

It is at most 1. If the routes may cost no more than the flow it is at most 2, and can be more
than 1. Each search climbs from a start by small changes, and `exact=True` scores every step.
"""

import argparse
from fractions import Fraction
from random import Random
from typing import NamedTuple, Self

import matplotlib.pyplot as plt

import unsplit
import unsplit.plot


class Flow(NamedTuple):
    source: object
    amount: dict  # by (tail, head)
    cost: dict
    demand: dict  # by terminal

    def network(self) -> unsplit.Network:
        """Only the arcs with flow, as in the theorems."""
        arcs = [arc for arc, amount in self.amount.items() if amount]
        return unsplit.Network(
            *zip(*arcs, strict=True),
            source=self.source,
            terminals=list(self.demand),
            demands=list(self.demand.values()),
            flow=[self.amount[arc] for arc in arcs],
            cost=[self.cost[arc] for arc in arcs],
        )

    def sending(self, terminal: object, more: int, rng: Random) -> Self:
        """With so much more, or less, on a random path to the terminal."""
        amount, node = dict(self.amount), terminal
        while node != self.source:
            arc = rng.choice([arc for arc in amount if arc[1] == node])
            amount[arc], node = amount[arc] + more, arc[0]
        demand = self.demand | {terminal: self.demand.get(terminal, 0) + more}
        return self._replace(amount=amount, demand=demand)


def random_flow(rng: Random, nodes: int = 7) -> Flow:
    """Each new node goes into a triangle and is entered from its corners, so nothing crosses."""
    arcs, faces = [(0, 1), (0, 2), (1, 2)], [(0, 1, 2)] * 2
    for node in range(3, nodes):
        a, b, c = faces.pop(rng.randrange(len(faces)))
        arcs += [(a, node), (b, node), (c, node)]
        faces += [(a, b, node), (a, c, node), (b, c, node)]
    flow = Flow(0, dict.fromkeys(arcs, 0), {arc: rng.randrange(4) for arc in arcs}, {})
    for terminal in rng.sample(range(2, nodes), 3) * 3:
        flow = flow.sending(terminal, rng.randint(1, 10), rng)
    return flow


def rybins_flow(finer: int = 3) -> Flow:
    net = unsplit.example("goemans")
    arcs = list(zip(net.tail, net.head, strict=True))
    amount, cost = (
        dict(zip(arcs, (finer * c).tolist(), strict=True)) for c in (net.flow, net.cost)
    )
    demand = dict(zip(net.terminals, (finer * net.demands).tolist(), strict=True))
    return Flow(net.source, amount, cost, demand)


def changed(flow: Flow, rng: Random) -> Flow:
    """With another cost on an arc, or with flow added to a path, taken off one, or both."""
    if rng.random() < 0.25:
        arc = rng.choice(list(flow.cost))
        return flow._replace(cost=flow.cost | {arc: max(flow.cost[arc] + rng.choice([-1, 1]), 0)})
    terminal, step, other = rng.choice(list(flow.demand)), rng.randint(1, 2), flow
    for sign in rng.choice([(1,), (-1,), (1, -1)]):
        other = other.sending(terminal, sign * step, rng)
    is_flow = min(other.amount.values()) >= 0 and 0 < other.demand[terminal] <= 60
    return other if is_flow else changed(flow, rng)


def scored(flow: Flow, keep_cost: bool) -> tuple[Fraction, unsplit.Routing]:
    routing = unsplit.round_flow(flow.network(), keep_cost=keep_cost, exact=True)
    return Fraction(routing.lower_bound, max(flow.demand.values())), routing


def climb(flow: Flow, keep_cost: bool, steps: int, rng: Random) -> tuple[Fraction, unsplit.Routing]:
    """The highest ratio on the way, and its routing. Ties are taken, to cross plateaus."""
    best = scored(flow, keep_cost)
    for _ in range(steps):
        other = changed(flow, rng)
        if (score := scored(other, keep_cost))[0] >= best[0]:
            flow, best = other, score
    return best


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--steps", type=int, default=1000, help="of each climb")
parser.add_argument("--starts", type=int, default=5, help="random ones, beside Rybin's flow")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--output", default="extremes.svg")
arguments = parser.parse_args()

rng = Random(arguments.seed)
figure, axes = plt.subplots(1, 2, figsize=(14, 7), layout="constrained")
for keep_cost, ax in zip((False, True), axes, strict=True):
    starts = [rybins_flow(), *(random_flow(rng) for _ in range(arguments.starts))]
    found = [climb(start, keep_cost, arguments.steps, rng) for start in starts]
    ratio, routing = max(found, key=lambda score: score[0])
    assert unsplit.verify(routing.network, routing).proved_optimal
    assert 1 < ratio <= 2 if keep_cost else ratio <= 1

    title = f"{'Keeping the cost' if keep_cost else 'At any cost'}: {ratio} of D"
    first, *others = (f"{float(score[0]):.3f}" for score in found)
    print(f"{title}. From Rybin's flow {first}, and from random ones {', '.join(others)}.")
    labels = ["flow", "load", "cost"] if keep_cost else ["flow", "load"]
    unsplit.plot.routing(routing, ax, labels=labels).set_title(title, loc="left")
figure.savefig(arguments.output)
plt.close(figure)
print(f"Drawn in {arguments.output}.")
