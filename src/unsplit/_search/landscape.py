"""What all walkers share: the renumbered graph, the guides for A*, and the scales of the search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._graph.shortest import Digraph, digraph, shortest_tree
from unsplit._model.goal import Goal, Solution
from unsplit._model.numbers import Array, Column, magnitude, total
from unsplit._search.numbering import numbering_of
from unsplit._search.state import Gauge, Guides, Map

_PRICE_SHARES = (0.0, 0.5, 1.0)
_COST_BITS = 200  # a product with an amount must stay a finite float


def traffic(places: Array, amounts: Array, count: int) -> Array:
    """How many of the amounts are at each place, and their sum."""
    return np.stack([np.bincount(places, w, count) for w in (None, amounts.astype(float))], axis=1)


class Terrain:
    def __init__(
        self, goal: Goal, first: Solution, prices: Column, check: Callable[[], None]
    ) -> None:
        """`prices` are what a unit of each row's capacity is worth. `check` may end the work."""
        problem = goal.problem
        usable = (goal.allowed.high[problem.row] > 0) & (problem.head != problem.source)
        if goal.usable is not None:
            usable &= goal.usable
        self.goal = goal
        self.cost_scale = 1 << max(magnitude(problem.cost).bit_length() - _COST_BITS, 0)
        self.costs_count = goal.name is not None or goal.budget is not None
        cost = Column(problem.cost, self.cost_scale).floats() * self.costs_count
        in_use = cost[usable & (first.load[problem.row] > 0)]
        self.typical_cost = float(in_use.mean()) or float(cost[usable].mean()) or 1.0
        hop = 1e-6 * self.typical_cost  # with equal costs, fewer arcs are better
        price = Column(prices.ints, prices.scale * self.cost_scale).floats()

        self.numbering = own = numbering_of(problem, usable, cost + hop + price[problem.row])
        cost, price, row = cost[own.arcs], price[own.rows], own.row_number[problem.row[own.arcs]]
        tail, head = (own.node_number[end[own.arcs]] for end in (problem.tail, problem.head))
        source, terminals = int(own.node_number[problem.source]), own.node_number[problem.terminals]
        arcs, row_arcs = np.arange(len(row)), np.full((len(own.rows), 2), -1, np.int32)
        row_arcs[row, 0], row_arcs[row[::-1], 1] = arcs, arcs[::-1]

        self.least_weight = 0.85 * price + 0.2 * self.typical_cost
        # Low weights find cheaper routes, but on very long paths they break more than is mended.
        path_length = total(first.load) / problem.total_demand
        self.first_weight = self.least_weight + max(2, path_length / 10 - 10) * self.typical_cost
        if goal.budget is not None:  # cost need only stay within it, so must not lead at first
            self.first_weight *= 30

        graph = digraph(problem.node_count, tail, head)
        guides = _guides(graph, source, cost + hop, price[row], check)
        typical_amount = problem.total_demand / len(problem.demands)
        sizes = problem.demands.astype(float) ** 0.35
        tickets = np.ceil(4 * sizes / sizes.mean()).astype(np.int64)
        self.map = Map(
            source=source,
            in_start=own.in_start,
            out=graph.out,
            tail=tail,
            head=head,
            row=row,
            cost=cost,
            row_arcs=row_arcs,
            guides=guides,
            pieces_at=group_by(terminals, problem.node_count),
            ending=traffic(terminals, problem.demands, problem.node_count),
            cheapest=guides.distance[0, terminals],
            lottery=np.repeat(np.arange(len(sizes), dtype=np.int32), tickets),
            siblings=problem.max_paths,
            typical_amount=typical_amount,
            step=0.02 * typical_amount,
        )
        self.gauge = Gauge(*(by_row[own.rows] for by_row in _gauge(goal)))


def _guides(
    graph: Digraph, source: int, cost: Array, price: Array, check: Callable[[], None]
) -> Guides:
    nodes, count = len(graph.out.start) - 1, len(_PRICE_SHARES)
    guides = Guides(np.empty((count, nodes)), np.empty((count, 2, len(cost))))
    for guide, share in enumerate(_PRICE_SHARES):
        check()
        length = cost + share * price
        if guide == 0 or price.any():
            distance, parent = shortest_tree(graph, source, length)
            distance[parent < 0] = 1e3 * distance.max()
            distance[source] = 0
        reduced = np.maximum(length + distance[graph.tail] - distance[graph.head], 0)
        guides.distance[guide], guides.length[guide] = distance, (reduced - share * price, reduced)
    return guides


def _gauge(goal: Goal) -> Gauge:
    bottom, top = goal.reference
    if goal.measure != "congestion":
        return Gauge(bottom, top, np.ones(len(top)), *goal.allowed)
    unit = np.where(goal.problem.limited & (top > 0), Column(top).floats(), np.inf)
    return Gauge(np.zeros_like(bottom), np.zeros_like(bottom), unit, *goal.allowed)
