"""The arc model: a binary for each piece and arc that it may use."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unsplit._exact.highs import Builder
from unsplit._model.goal import Goal, Solution
from unsplit._model.numbers import Array, Column, magnitude, to_float
from unsplit._model.paths import Paths

_LARGEST_AMOUNT = 10**6
_LARGEST_COST = 10**9
_CONGESTION_STEPS = 10**6


def pairs_of(paths: Paths, arc_count: int) -> Array:
    """The pairs on these paths, each as `piece·arc_count + arc`."""
    packed = paths.packed()
    return np.repeat(np.arange(len(packed.start)), packed.lengths) * arc_count + packed.arcs


class ArcModel:
    """Least level, or least cost at the level of `start`; `start` is always among its solutions.

    One unit of its objective is `unit` of the level or of the cost.
    """

    def __init__(self, goal: Goal, start: Solution, pairs: Array, for_level: bool) -> None:
        problem = goal.problem
        self._goal, self.for_level, self.level = goal, for_level, start.level
        used = pairs_of(start.paths, len(problem.tail))
        pairs = np.union1d(pairs, used)
        self._piece, self._arc = np.divmod(pairs, len(problem.tail))
        taken = np.isin(pairs, used)
        grain = int(np.gcd.reduce(problem.demands))
        self._amount_unit = grain * -(-magnitude(problem.demands) // (grain * _LARGEST_AMOUNT))
        demand = self._amounts(problem.demands)[self._piece]
        cost_unit = int(np.gcd.reduce(problem.cost)) or 1
        cost_unit *= (
            -(-magnitude(problem.cost) * math.ceil(demand.max()) // (cost_unit * _LARGEST_COST))
            or 1
        )
        cost = Column(problem.cost[self._arc], cost_unit).floats()
        paid = cost * (not for_level)
        self.unit = Fraction(self._amount_unit * cost_unit)

        model = self._model = Builder()
        whole = problem.max_paths == 1
        self._choices = model.columns(taken, 0, 1, True, paid * demand * whole)
        self._join_paths()
        carriers, size = self._choices, demand
        if not whole:
            carriers, size = self._share_amounts(start, taken, paid), np.ones(len(pairs))
        self._limit_loads(start, carriers, size)
        if goal.budget is not None:
            model.add(model.rows(1, -np.inf, float(goal.budget / self.unit)), carriers, cost * size)
        if goal.window(0 if for_level else start.level).low.any():
            self._forbid_cycles(start)
        if for_level:
            congestion = goal.measure == "congestion"
            self.unit = (
                Fraction(start.level) / _CONGESTION_STEPS
                if congestion
                else Fraction(self._amount_unit)
            )
        self.programme = model.programme()

    def solution(self, values: Array) -> Solution | None:
        """The routing that these values describe, if they describe one."""
        problem, chosen = self._goal.problem, values[self._choices] > 0.5
        pieces, arcs = self._piece[chosen].tolist(), self._arc[chosen]
        leaving: dict[tuple[int, int], list[int]] = {}
        for piece, tail, arc in zip(
            pieces, problem.tail[arcs].tolist(), arcs.tolist(), strict=True
        ):
            leaving.setdefault((piece, tail), []).append(arc)
        paths = []
        for piece, end in enumerate(problem.terminals.tolist()):
            path: list[int] = []
            nodes = [problem.source]
            while nodes[-1] != end:
                if not leaving.get((piece, nodes[-1])):
                    return None
                path.append(leaving[piece, nodes[-1]].pop())
                nodes.append(int(problem.head[path[-1]]))
                visit = nodes.index(nodes[-1])  # a cycle that costs nothing may ride along
                del path[visit:], nodes[visit + 1 :]
            paths.append(path)
        amounts = problem.demands if problem.max_paths == 1 else self._whole_amounts(values)
        # An empty piece loads nothing, so HiGHS may lead it over arcs that the search leaves out.
        for piece in np.flatnonzero(amounts == 0).tolist():
            first = piece - piece % problem.max_paths
            paths[piece] = paths[first + int(amounts[first : first + problem.max_paths].argmax())]
        routes = Paths.from_lists(paths)
        load = self._goal.load(routes, amounts)
        if (load > self._goal.allowed.high).any():  # HiGHS has tolerances, and we have none
            return None
        return self._goal.solution(routes, amounts, load)

    def _amounts(self, ints: Array) -> Array:
        return Column(ints, self._amount_unit).floats()

    def _join_paths(self) -> None:
        problem, model = self._goal.problem, self._model
        count, nodes = len(problem.demands), problem.node_count
        ends = [self._piece * nodes + side[self._arc] for side in (problem.tail, problem.head)]
        self._places, where = np.unique(np.concatenate(ends), return_inverse=True)
        self._leaves, self._enters = np.split(where, 2)
        base = np.arange(count) * nodes
        self._sources = np.searchsorted(self._places, base + problem.source)
        self._sinks = np.searchsorted(self._places, base + problem.terminals)
        balance = np.zeros(len(self._places))
        balance[self._sources], balance[self._sinks] = 1, -1
        self._conserve(model.rows(len(balance), balance, balance), self._choices)

    def _conserve(self, rows: Array, columns: Array) -> None:
        self._model.add(rows[self._leaves], columns, 1)
        self._model.add(rows[self._enters], columns, -1)

    def _share_amounts(self, start: Solution, taken: Array, cost: Array) -> Array:
        """With several paths a demand, each piece's amount is free and flows along its path."""
        problem, model = self._goal.problem, self._model
        whole, amount = (
            self._amounts(problem.demands) * problem.max_paths,
            self._amounts(start.amounts),
        )
        self._shares = model.columns(amount, 0, whole, False)
        demands = whole[:: problem.max_paths]
        model.add(
            np.repeat(model.rows(len(demands), demands, demands), problem.max_paths),
            self._shares,
            1,
        )
        flows = model.columns(taken * amount[self._piece], 0, np.inf, False, cost)
        balance = model.rows(len(self._places), 0, 0)
        self._conserve(balance, flows)
        model.add(balance[self._sources], self._shares, -1)
        model.add(balance[self._sinks], self._shares, 1)
        on_path = model.rows(len(flows), -np.inf, 0)
        model.add(on_path, flows, 1)
        model.add(on_path, self._choices, -whole[self._piece])
        return flows

    def _whole_amounts(self, values: Array) -> Array:
        problem = self._goal.problem
        shares = [round(Fraction(max(x, 0)) * self._amount_unit) for x in values[self._shares]]
        amounts = np.array(shares, problem.demands.dtype).reshape(-1, problem.max_paths)
        missing = problem.demands[:: problem.max_paths] * problem.max_paths - amounts.sum(axis=1)
        amounts[np.arange(len(amounts)), amounts.argmax(axis=1)] += missing
        return amounts.ravel()

    def _limit_loads(self, start: Solution, carriers: Array, size: Array) -> None:
        goal, model, row = self._goal, self._model, self._goal.problem.row[self._arc]
        low, high = goal.outer_window(start.level)
        within = model.rows(len(high), self._amounts(low), self._amounts(high))
        model.add(within[row], carriers, size)
        if not self.for_level:
            return
        if goal.measure == "congestion":
            level = model.columns(np.array([_CONGESTION_STEPS]), 0, np.inf, False, 1)
            step = Fraction(start.level) / _CONGESTION_STEPS / self._amount_unit
            slope = np.array([min(to_float(step * t), 1e12) for t in goal.reference.high.tolist()])
            sides = [(np.where(goal.problem.limited, 0, np.inf), 1, slope)]
        else:
            level = model.columns(np.array([start.level / self._amount_unit]), 0, np.inf, False, 1)
            sides = [(self._amounts(goal.reference.high), 1, np.ones(len(high)))]
            if goal.reference.low.any():
                sides.append((-self._amounts(goal.reference.low), -1, np.ones(len(high))))
        for limit, sign, slope in sides:
            rows = model.rows(len(limit), -np.inf, limit)
            model.add(rows[row], carriers, sign * size)
            model.add(rows, level, -slope)

    def _forbid_cycles(self, start: Solution) -> None:
        """Nodes count up along a path; else a loose cycle could meet a lower bound."""
        problem, model = self._goal.problem, self._model
        nodes, packed = problem.node_count, start.paths.packed()
        piece = np.repeat(np.arange(len(packed.start)), packed.lengths)
        depth = np.zeros(len(self._places))
        reached = np.searchsorted(self._places, piece * nodes + problem.head[packed.arcs])
        depth[reached] = 1 + np.arange(len(piece)) - packed.start[piece]
        depths = model.columns(depth, 0, nodes - 1, False)
        rows = model.rows(len(self._arc), 1 - nodes, np.inf)
        model.add(rows, depths[self._enters], 1)
        model.add(rows, depths[self._leaves], -1)
        model.add(rows, self._choices, -nodes)
