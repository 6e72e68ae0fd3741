"""Sweeps of the augmented Lagrangian: each pair in turn moves flow to its shortest path.

A row's *pressure* is its multiplier plus its stiffness times its load above capacity. Its price
is the pressure, cut to lie between 0 and a ceiling, and a path is as long as its cost and prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._graph.adjacency import group_by
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._relax.origins.pairs import PathProblem
from unsplit._relax.origins.pool import Pool
from unsplit._runtime.jit import kernel

_LINE_STEPS = 6


class Choices(NamedTuple):
    """Pair `k` has the paths `first[k]:first[k + 1]`, which are several.

    Path `i` has `rows[start[i]:start[i + 1]]`: those that can bind and that not all of them share.
    """

    first: Array
    start: Array
    rows: Array
    cost: Array
    flow: Array


class Rows(NamedTuple):
    pressure: Array
    multiplier: Array
    stiffness: Array
    stretch: Array
    """The capacity that one unit of congestion adds; empty if the capacities are fixed."""


class _Scratch(NamedTuple):
    mark: Array
    """By row; all 0 between uses."""
    steps: Array
    """The rows that a move leaves, and then those that it enters."""
    rest: Array
    """By pair: for how many sweeps to pass it over, as it had nothing to move."""


def choices_of(model: PathProblem, pool: Pool, cost: Array) -> tuple[Choices, Array]:
    """The choices, and the place in the pool of each of their paths. `cost` is by path."""
    start, places = group_by(pool.pair, len(model.demand))
    counts, row = np.diff(start), model.problem.row
    places = places[np.repeat(counts > 1, counts)]
    first, paths = np.append(0, np.cumsum(counts[counts > 1])), pool.paths.select(places)
    steps = int(paths.lengths.sum())
    rows = np.zeros(len(places) + 1, np.int64), np.empty(steps, np.int32)
    choices = Choices(first, *rows, cost[places], pool.flow[places])
    binding = np.where(np.isfinite(model.capacity)[row], row, np.int32(-1))
    uses = np.zeros(len(model.capacity) + 1, np.int32)
    _keep_differences.sized(3 * steps)(paths, binding, uses, choices)
    return choices, places


def sweep(choices: Choices, rows: Rows, ceiling: float, count: int) -> None:
    """That many sweeps, after each of which the multipliers become the prices."""
    mark, rest = np.zeros(len(rows.pressure), np.int8), np.zeros(len(choices.first) - 1, np.int8)
    steps = np.empty(2 * int(np.diff(choices.start).max(initial=0)) + 1, np.int32)
    work = count * (int(choices.start[-1]) + len(mark))
    _sweep.sized(100 * work)(choices, rows, float(ceiling), count, _Scratch(mark, steps, rest))


@kernel
def _keep_differences(paths: Paths, row: Array, uses: Array, choices: Choices) -> None:
    used = 0
    for pair in range(len(choices.first) - 1):
        first, last = choices.first[pair], choices.first[pair + 1]
        lead, trail = _shared_ends(paths, first, last)
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                uses[row[arc]] += 1
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                choices.rows[used] = row[arc]
                used += (row[arc] >= 0) & (uses[row[arc]] < last - first)
            choices.start[path + 1] = used
        for path in range(first, last):
            for arc in paths.arcs[paths.start[path] + lead : paths.stop[path] - trail]:
                uses[row[arc]] = 0


def _shared_ends(paths: Paths, first: int, last: int) -> tuple[int, int]:
    """How many arcs at the start, and at the end, these paths all have alike."""
    one = paths.arcs[paths.start[first] : paths.stop[first]]
    lead = trail = shortest = len(one)
    for path in range(first + 1, last):
        other = paths.arcs[paths.start[path] : paths.stop[path]]
        shortest, same = min(shortest, len(other)), 0
        while same < min(lead, shortest) and one[same] == other[same]:
            same += 1
        lead, same = same, 0
        while (
            same < min(trail, shortest) and one[len(one) - 1 - same] == other[len(other) - 1 - same]
        ):
            same += 1
        trail = same
    return lead, min(trail, shortest - lead)


@kernel
def _sweep(choices: Choices, rows: Rows, ceiling: float, count: int, scratch: _Scratch) -> None:
    pressure, multiplier, rest = rows.pressure, rows.multiplier, scratch.rest
    for turn in range(count):
        for pair in range(len(rest)):
            if rest[pair]:
                rest[pair] -= 1
            elif not _equilibrate(choices, pair, rows, ceiling, scratch):
                rest[pair] = 2 + (pair + turn) % 3
        if len(rows.stretch):
            _restretch(rows)
        for row in range(len(pressure)):
            price = min(max(pressure[row], 0.0), ceiling)
            pressure[row] += price - multiplier[row]
            multiplier[row] = price


def _equilibrate(
    choices: Choices, pair: int, rows: Rows, ceiling: float, scratch: _Scratch
) -> bool:
    """Move flow from the longest path in use to the shortest; False if all is on the shortest."""
    used = 0
    shortest, longest, least, most = -1, -1, np.inf, -np.inf
    for path in range(choices.first[pair], choices.first[pair + 1]):
        length = choices.cost[path]
        for row in choices.rows[choices.start[path] : choices.start[path + 1]]:
            length += min(max(rows.pressure[row], 0.0), ceiling)
        if length < least:
            shortest, least = path, length
        used += choices.flow[path] > 0
        if length > most and choices.flow[path] > 0:
            longest, most = path, length
    if most <= least:
        return used > 1
    old = choices.rows[choices.start[longest] : choices.start[longest + 1]]
    new = choices.rows[choices.start[shortest] : choices.start[shortest + 1]]
    mark, steps, left, count = scratch.mark, scratch.steps, 0, 0
    for row in new:
        mark[row] = 1
    for row in old:
        steps[left] = row
        left += 1 - mark[row]
        mark[row] = 0
    count = left
    for row in new:
        if mark[row]:
            steps[count], mark[row] = row, 0
            count += 1
    saving = choices.cost[longest] - choices.cost[shortest]
    amount = _best_amount(
        steps[:left], steps[left:count], rows, ceiling, saving, choices.flow[longest]
    )
    choices.flow[longest] -= amount
    choices.flow[shortest] += amount
    for row in steps[:left]:
        rows.pressure[row] -= rows.stiffness[row] * amount
    for row in steps[left:count]:
        rows.pressure[row] += rows.stiffness[row] * amount
    return True


def _best_amount(
    old: Array, new: Array, rows: Rows, ceiling: float, saving: float, most: float
) -> float:
    """Newton's method for the amount at which both paths are equally long, kept in a bracket."""
    amount, low, high, first_gain = 0.0, 0.0, np.inf, 0.0
    for step in range(_LINE_STEPS):
        gain, slope = saving, 0.0
        for row in old:
            pressure = rows.pressure[row] - rows.stiffness[row] * amount
            gain += min(max(pressure, 0.0), ceiling)
            slope += rows.stiffness[row] * (0 < pressure < ceiling)
        for row in new:
            pressure = rows.pressure[row] + rows.stiffness[row] * amount
            gain -= min(max(pressure, 0.0), ceiling)
            slope += rows.stiffness[row] * (0 < pressure < ceiling)
        first_gain = gain if step == 0 else first_gain
        if abs(gain) <= 0.05 * first_gain or first_gain <= 0 or (gain > 0 and amount == most):
            return amount
        if gain > 0:
            low = amount
        else:
            high = amount
        amount = min(amount + gain / (slope + 1e-300), most)
        if not low < amount < high:
            amount = 0.5 * (low + min(high, most))
    return low


def _restretch(rows: Rows) -> None:
    """Change the congestion until the capacities are worth 1 at the prices."""
    for _ in range(2 * _LINE_STEPS):
        worth, slope, nearest = 0.0, 0.0, -np.inf
        for row in range(len(rows.pressure)):
            stretch, pressure = rows.stretch[row], rows.pressure[row]
            if pressure > 0:
                worth += stretch * pressure
                slope += stretch * stretch * rows.stiffness[row]
            elif stretch > 0:
                nearest = max(nearest, (pressure - 1 / stretch) / (stretch * rows.stiffness[row]))
        if abs(worth - 1) < 1e-9:
            return
        change = (worth - 1) / slope if slope > 0 else nearest
        for row in range(len(rows.pressure)):
            rows.pressure[row] -= change * rows.stretch[row] * rows.stiffness[row]
