"""Sweeps of the augmented Lagrangian: at each junction in turn, flow moves to the shortest way in.

The two ways are followed back only until they meet, so a move is as local as the choice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array
from unsplit._relax.origins.bushes.links import Links
from unsplit._relax.origins.bushes.pressure import Rows, best_amount, price_of, update_multipliers
from unsplit._runtime.jit import by_reference, kernel, no_negative_indices

_THIN = 0.25
"""A link with less than this share of what could move so far is passed over for a fuller one."""


class _Way(NamedTuple):
    links: Array
    rows: Array


class _Sweep(NamedTuple):
    links: Links
    rows: Rows
    ceiling: float
    distance: Array
    """By junction."""
    shortest: Array
    """By junction: its best link in."""
    in_use: Array
    """By junction: its best link in that has flow."""
    old: _Way
    new: _Way


def sweep(links: Links, rows: Rows, ceiling: float, count: int) -> int:
    """That many sweeps, each with an update of the multipliers. Returns the steps taken."""
    junctions, row_count = len(links.in_start) - 1, len(rows.pressure)
    old, new = (
        _Way(np.empty(junctions, np.int32), np.empty(len(links.rows), np.int32)) for _ in range(2)
    )
    shortest, in_use = np.zeros((2, junctions), np.int32)
    state = _Sweep(links, rows, float(ceiling), np.zeros(junctions), shortest, in_use, old, new)
    scan = len(links.rows) + 4 * len(links.tail) + row_count
    once = _sweep.sized(100 * count * scan)
    return sum(scan + int(once(state)) for _ in range(count))


@kernel
def _sweep(whole: _Sweep) -> int:
    no_negative_indices()
    state = by_reference(whole)
    links, pressure, distance, steps = state.links, state.rows.pressure, state.distance, 0
    in_start, start, rows, flow = links.in_start, links.start, links.rows, links.flow
    for junction in range(len(distance)):
        shortest, in_use, longest = -1, -1, -1
        least, least_in_use, most = np.inf, np.inf, -np.inf
        for link in range(in_start[junction], in_start[junction + 1]):
            length = distance[links.tail[link]] + links.cost[link]
            for step in range(start[link], start[link + 1]):
                length += price_of(pressure[rows[step]], state.ceiling)
            if length < least:
                shortest, least = link, length
            if flow[link] > 0 and length < least_in_use:
                in_use, least_in_use = link, length
            if flow[link] > 0 and length > most:
                longest, most = link, length
        if shortest >= 0:
            distance[junction], state.shortest[junction] = least, shortest
            if most > least:
                steps += _shift(state, longest, shortest)
            state.in_use[junction] = shortest if in_use < 0 or flow[shortest] > 0 else in_use
    update_multipliers(state.rows, state.ceiling)
    return steps


def _shift(state: _Sweep, longest: int, shortest: int) -> int:
    """Move flow from a way that ends with one link to the shortest, until they are as long."""
    links, rows, old, new = state.links, state.rows, state.old, state.new
    old.links[0], new.links[0], old_count, new_count = longest, shortest, 1, 1
    behind, ahead, most = links.tail[longest], links.tail[shortest], links.flow[longest]
    while behind != ahead:
        if behind > ahead:
            link = state.in_use[behind]
            if links.flow[link] <= _THIN * most:
                for other in range(links.in_start[behind], links.in_start[behind + 1]):
                    if links.flow[other] > links.flow[link]:
                        link = other
            old.links[old_count], behind = link, links.tail[link]
            old_count, most = old_count + 1, min(most, links.flow[link])
        else:
            new.links[new_count] = state.shortest[ahead]
            new_count, ahead = new_count + 1, links.tail[state.shortest[ahead]]
    old_cost, left = _gather(links, old, old_count)
    new_cost, entered = _gather(links, new, new_count)
    saving = old_cost - new_cost
    amount = best_amount(old.rows[:left], new.rows[:entered], rows, state.ceiling, saving, most)
    if amount > 0:
        _load(state, old, old_count, left, -amount)
        _load(state, new, new_count, entered, amount)
    return old_count + new_count + 3 * (left + entered)


def _gather(links: Links, way: _Way, count: int) -> tuple[float, int]:
    """List the way's rows; returns its cost, and how many they are."""
    cost, used = 0.0, 0
    for link in way.links[:count]:
        cost += links.cost[link]
        for step in range(links.start[link], links.start[link + 1]):
            way.rows[used] = links.rows[step]
            used += 1
    return cost, used


def _load(state: _Sweep, way: _Way, link_count: int, row_count: int, amount: float) -> None:
    for link in way.links[:link_count]:
        state.links.flow[link] += amount
    for row in way.rows[:row_count]:
        state.rows.pressure[row] += state.rows.stiffness[row] * amount
