"""Two Lagrangian relaxations of a design, which differ in what a demand pays to be on a row.

With *potentials*, flow need not be conserved, and a demand pays the rise in its own potential
(Crainic, Frangioni and Gendron, 2001). That is strong, but has numbers for each demand.
With *prices*, all pay the same on a row, and take their cheapest allowed paths.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from unsplit._bounds.design.blend import Blend
from unsplit._bounds.design.knapsacks import Market
from unsplit._bounds.design.labelling import Labels, first_labels
from unsplit._bounds.design.offers import Offered, gains_at_potentials, gains_at_prices
from unsplit._bounds.design.support import Support, Terms, TooLarge
from unsplit._bounds.limits import run_compiled
from unsplit._graph.shortest import digraph, shortest_tree
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Array, Rationals, total
from unsplit._model.problem import Problem
from unsplit._model.problem.row_cost import Stairs
from unsplit._oracle import Oracle


class PotentialParameters(NamedTuple):
    dense: int = 150_000
    dense_pairs: int = 2_000_000
    """Up to so many demands times nodes, and demands times ways, all potentials are kept."""
    most_pairs: int = 3_000_000
    labels: int = 500_000
    labelling_work: int = 150_000_000
    """Dual ascent gives up past these."""
    nearly: float = 0.95
    """A way counts as paid if the demands offer this share of its fixed cost."""


POTENTIALS = PotentialParameters()


class Payments(NamedTuple):
    paid: Array
    """By demand. One that has no path pays nothing."""
    bought: Callable[[Array], Array]
    """By multiplier: what the demands take, if each is served to this share."""


class Dual(ABC):
    """Its multipliers are lengths: so much for each unit of amount. `length` is the rows' own."""

    scaling: Array
    """By multiplier: an amount, by which its subgradient is divided."""
    work: int
    """Of one evaluation."""
    most_items: int
    """On one row."""

    def __init__(self, blend: Blend, length: Array) -> None:
        self.problem = problem = blend.problem
        self.ways, self.length, self.paying = blend.ways, length, blend.paying
        self.demands = problem.owner[:: problem.max_paths]
        self.sizes = problem.demands[:: problem.max_paths] * problem.max_paths
        self.copies = np.where(problem.commodities.protect[self.demands] > 0, 2, 1)

    @abstractmethod
    def starts(self, slopes: Sequence[Array]) -> list[Array]:
        """Multipliers to begin at. Some stand for these prices on the rows."""

    def grown(self, multipliers: Array) -> Array | None:
        """If it now takes on more multipliers: the old place of each, or −1 for a new one."""
        return None

    def paid_ways(self, multipliers: Array) -> Array | None:
        """By row and direction, where each pays alone: the demands offer nearly what it costs."""
        return None

    @abstractmethod
    def payments(self, multipliers: Array) -> Payments:
        """Multipliers are floats, or integers for an exact result."""

    @abstractmethod
    def sold(self, market: Market, multipliers: Array) -> Array:
        """By multiplier: what the rows carry. The market gets what they gain."""

    @abstractmethod
    def fields(self, multipliers: Array) -> dict[str, Any]: ...


class Potentials(Dual):
    """Its multipliers are the free potentials of a `Support`, which grows as they rise."""

    def __init__(self, blend: Blend, stairs: Stairs, length: Array) -> None:
        super().__init__(blend, length)
        problem, self._stairs = self.problem, stairs
        is_bought = stairs.is_for_sale | (stairs.opposite != np.arange(len(length)))
        is_ample = stairs.most >= problem.total_demand
        self._is_one_way = blend.is_tree
        self._is_full = False
        self._paid_at_first: Array | None = None
        """After dual ascent these ways lead to every terminal, as later ones may not."""
        # A plain row holds only one of a protected demand's two paths.
        is_plain = ~is_bought & is_ample & (self.copies.max() == 1)
        narrowest = self.sizes if problem.max_paths == 1 else np.ones_like(self.sizes)
        by_row, by_demand = (length, stairs.most, is_plain), (self.sizes, self.copies, narrowest)
        self._terms = Terms(self.ways, *by_row, *by_demand, self.paying, POTENTIALS.most_pairs)
        # Between two hubs, both directions of an edge may rise.
        self.most_items = len(self.demands) * (2 if self.ways.has_hubs else 1)

    @staticmethod
    def fit_densely(problem: Problem) -> bool:
        """There is room for a potential for every demand and node."""
        demands, data = len(problem.demands) // problem.max_paths, arrays_of(problem.network)
        pairs = demands * len(data.tail) * (1 + data.two_way)
        return pairs <= POTENTIALS.dense_pairs and demands * len(data.labels) <= POTENTIALS.dense

    def starts(self, slopes: Sequence[Array]) -> list[Array]:
        """By dual ascent; and where all fit, from the distances under each slope.

        Raises `TooLarge` if the demands would meet too many ways.
        """
        nodes, tried = self.ways.node_count, list[tuple[Array, Array]]()
        if self.fit_densely(self.problem):
            tried = [
                (np.arange(len(self.demands) * nodes), self._midway(slope)) for slope in slopes
            ]
        if labels := self._labels():
            tried.append((labels.demand * nodes + labels.node, labels.potential))
        if not tried:
            raise TooLarge
        self._set_support(Support(self._terms, np.concatenate([keys for keys, _ in tried])))
        starts = []
        for keys, potential in tried:
            place, start = self._support.places(keys), np.zeros(len(self._support.free))
            start[place[place >= 0]] = potential[place >= 0]
            starts.append(start)
        return starts

    def grown(self, multipliers: Array) -> Array | None:
        if self._is_full:
            return None
        old = self._support
        fringe = old.fringe(self._all_potentials(multipliers))
        if not len(fringe):
            return None
        try:
            self._set_support(Support(self._terms, np.append(old.free, fringe)))
        except TooLarge:
            self._is_full = True
            return None
        return old.places(self._support.free)

    def paid_ways(self, multipliers: Array) -> Array | None:
        if not self._is_one_way:
            return None
        pairs, potential = self._rough.pairs, self._all_potentials(multipliers)
        gain = np.maximum(potential[pairs.ahead] - potential[pairs.behind] - pairs.length, 0)
        way = np.repeat(np.arange(len(pairs.first) - 1), np.diff(pairs.first))
        offered = np.bincount(way, gain * pairs.size, len(pairs.first) - 1).reshape(-1, 2)
        is_paid = offered >= POTENTIALS.nearly * Rationals(self._stairs.fixed).floats()[:, None]
        if self._paid_at_first is None:
            self._paid_at_first = is_paid
        paid: Array = is_paid | self._paid_at_first
        return paid

    def payments(self, multipliers: Array) -> Payments:
        sent, rise = self.sizes * self.copies, multipliers[self._at_ends]
        sent = sent.astype(float if multipliers.dtype == float else object)

        def bought(served: Array) -> Array:
            by_multiplier = np.zeros(len(multipliers))
            by_multiplier[self._at_ends] = sent * served
            return by_multiplier

        return Payments(sent * rise, bought)

    def sold(self, market: Market, multipliers: Array) -> Array:
        offered = self._rough if multipliers.dtype == float else self._typed(multipliers.dtype)
        potential = np.zeros(len(self._support.keys) + 1, multipliers.dtype)
        potential[: len(multipliers)] = multipliers
        inflow = np.zeros_like(potential)
        if potential.dtype == object:
            gains_at_potentials(market, offered, potential, inflow)
        else:
            run_compiled(gains_at_potentials, market, offered, potential, inflow)
        return inflow[: len(multipliers)]

    def fields(self, multipliers: Array) -> dict[str, Any]:
        flags = {"within_limits": self.ways.sees_limits, "one_way": self._is_one_way}
        fields: dict[str, Any] = {name: 1 for name, is_set in flags.items() if is_set}
        keys, nodes = self._support.keys, self.ways.node_count
        potential = self._all_potentials(multipliers)[:-1]
        if self.fit_densely(self.problem) and not (
            fields or self.ways.has_hubs
        ):  # as release 0.3.0 can check
            dense = np.zeros(len(self.demands) * nodes, potential.dtype)
            dense[keys] = potential
            return {"potentials": dense}
        kept = np.flatnonzero(potential > 0)
        kept = kept[np.argsort(keys[kept])]
        demand, node = np.divmod(keys[kept], nodes)
        counts = np.bincount(demand, minlength=len(self.demands))
        return fields | {
            "potential_counts": counts,
            "potential_nodes": node,
            "potentials": potential[kept],
        }

    def _set_support(self, support: Support) -> None:
        ways, self._support = self.ways, support
        self._at_ends = support.places(np.arange(len(self.demands)) * ways.node_count + ways.ends)
        self._rough = self._typed(float)
        self.scaling = self.sizes.astype(float)[support.free // ways.node_count]
        pairs = len(support.pairs.size) + len(support.derived.ahead)
        self.work = pairs // 10 + len(support.keys) // 8 + len(ways.tail) // 16 + 2_000

    def _typed(self, dtype: Any) -> Offered:
        pairs, derived = self._support.pairs, self._support.derived
        pairs = pairs._replace(length=pairs.length.astype(dtype), size=pairs.size.astype(dtype))
        derived = derived._replace(length=derived.length.astype(dtype))
        return Offered(pairs, derived, self._is_one_way)

    def _all_potentials(self, multipliers: Array) -> Array:
        derived = self._support.derived
        left = multipliers[derived.ahead] - derived.length.astype(multipliers.dtype)
        most = np.maximum.reduceat(left, derived.first[:-1]) if len(left) else left
        return np.concatenate([multipliers, np.maximum(most, 0), multipliers[:1] * 0])

    @property
    def _purse(self) -> Array:
        """By way: what it pays toward. That is its link, unless each direction pays in full."""
        ways = self.ways
        return np.arange(len(ways.row)) if self._is_one_way else self._stairs.first_row[ways.row]

    @property
    def _rough_lengths(self) -> Array:
        """By way, for a typical demand."""
        length: Array = Rationals(self.length).floats()[self.ways.row]
        return length if self.paying is None else length * (total(self.paying) / total(self.sizes))

    def _labels(self) -> Labels | None:
        stairs, ways = self._stairs, self.ways
        first_step = stairs.steps.cost[stairs.menu, min(1, stairs.steps.cost.shape[1] - 1)]
        opening = Rationals(stairs.fixed + np.where(stairs.installed > 0, 0, first_step)).floats()
        if not opening.any():
            return None
        opening = opening[ways.row] if self._is_one_way else opening
        sizes, limits = self.sizes.astype(float), (POTENTIALS.labels, POTENTIALS.labelling_work)
        return first_labels(ways, self._rough_lengths, sizes, self._purse, opening, limits)

    def _midway(self, slope: Array) -> Array:
        """By key: between the distance from the start, and the whole less that to the end."""
        ways, far = self.ways, []
        length = (self._rough_lengths + slope[ways.row])[ways.is_open]
        ends = ways.leaves[ways.is_open], ways.enters[ways.is_open]
        for roots, (tail, head) in ((ways.starts, ends), (ways.ends, ends[::-1])):
            graph = digraph(ways.node_count, tail, head)
            distinct, which = np.unique(roots, return_inverse=True)
            trees = [shortest_tree(graph, root, length) for root in distinct.tolist()]
            distance = np.array([np.where(last < 0, np.inf, reach) for reach, last in trees])
            distance[np.arange(len(distinct)), distinct] = 0
            far.append(distance[which])
        whole = np.nan_to_num(far[0][np.arange(len(self.demands)), ways.ends], posinf=0)[:, None]
        potential: Array = (np.minimum(far[0], whole) + np.maximum(whole - far[1], 0)) / 2
        return potential.ravel()


class Prices(Dual):
    most_items = 1

    def __init__(self, blend: Blend, stairs: Stairs, length: Array) -> None:
        super().__init__(blend, length)
        problem, self._closed = self.problem, np.asarray(stairs.most == 0)
        sizes = None if self.paying is None else np.stack([self.paying, self.sizes], axis=1)
        self._oracle = Oracle(problem, self.demands, sizes=sizes)
        self.scaling = np.full(len(length), problem.total_demand / np.sqrt(len(length) + 1.0))
        self.work = self._oracle.steps // 2 + len(length) + 10_000

    def starts(self, slopes: Sequence[Array]) -> list[Array]:
        return list(slopes)

    def payments(self, multipliers: Array) -> Payments:
        is_rough = multipliers.dtype == float
        length, units = self.length.astype(multipliers.dtype), self.sizes
        if self.paying is None:
            length = length + multipliers
        else:  # each demand pays the costs for one size, and the prices for another
            length, units = np.append(length, multipliers), np.ones(len(units), np.int64)
        found = self._oracle.cheapest(length, is_rough, closed=self._closed, repeats=20)
        paid = units.astype(float if is_rough else object) * np.where(found.lost, 0, found.distance)

        def bought(served: Array) -> Array:
            sizes, paths = self.sizes.astype(float) * served, found.paths.packed()
            rows = self.problem.row[paths.arcs]
            return np.bincount(rows, sizes.repeat(paths.lengths), len(multipliers))

        return Payments(paid, bought)

    def sold(self, market: Market, multipliers: Array) -> Array:
        sold = np.zeros_like(multipliers)
        gains_at_prices.sized(len(sold) * (20 + 4 * market.listed))(market, multipliers, sold)
        return sold

    def fields(self, multipliers: Array) -> dict[str, Any]:
        rows = np.flatnonzero(multipliers)
        return {"rows": rows, "prices": multipliers[rows]}
