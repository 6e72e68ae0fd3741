"""What a design buys, what that costs, and the capacity that is then in force."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, NetworkArrays, arrays_of, with_arrays
from unsplit._model.network.sites import in_force
from unsplit._model.numbers import Array, Number, Rationals, compact, dot, ratio, simplest
from unsplit._model.problem import Problem
from unsplit._model.problem.resources import Kind

FIXED = -1
"""In place of a kind of module: the arc's fixed cost."""


class Built(NamedTuple):
    """A row for each purchase. `kind` is a row of the network's modules, or FIXED with count 1."""

    arc: Array
    kind: Array
    count: Array  # type: ignore[assignment]


class Purchase(NamedTuple):
    """`count` modules of one kind on an arc, which together add `capacity` and cost `cost`.

    `kind` is a row of the network's modules; it is None for the arc's fixed cost. What a duplex
    link buys is listed once, on the arc of its busier direction.
    """

    arc: int
    kind: int | None
    count: int  # type: ignore[assignment]
    capacity: Number
    cost: Number


def purchases(data: NetworkArrays, built: Built) -> list[Purchase]:
    rows = []
    for arc, kind, count in zip(*(column.tolist() for column in built), strict=True):
        if kind == FIXED:
            cost = 0 if data.fixed_cost is None else data.fixed_cost.at(arc)
            rows.append(Purchase(arc, None, count, 0, cost))
        elif (modules := data.modules) is not None:
            capacity, cost = count * modules.capacity.at(kind), count * modules.cost.at(kind)
            rows.append(Purchase(arc, kind, count, simplest(capacity), simplest(cost)))
    return rows


def cost_by_the_unit(data: NetworkArrays, load: Rationals) -> Number:
    """What a design pays for these loads. A duplex link pays once, for its fuller direction."""
    fuller = np.maximum(load.ints, load.ints[data.duplex_opposite])
    first = np.arange(len(fuller)) <= data.duplex_opposite
    return ratio(dot(fuller[first], data.cost.ints[first]), load.scale * data.cost.scale)


def built_for(problem: Problem, load: Array) -> Built:
    """The cheapest purchases that hold these loads, which are by cell."""
    costs = problem.row_cost
    opened = (row for row in costs.opened(load) if problem.resources.kind[row] == Kind.ARC)
    return built_from([*((arc, FIXED, 1) for arc in opened), *costs.modules(load)])


def built_from(rows: list[tuple[int, int, int]]) -> Built:
    """From the arc, the kind and the count of each purchase."""
    arc, kind, count = np.array(sorted(rows), object).reshape(-1, 3).T
    return Built(arc.astype(np.int64), kind.astype(np.int64), compact(count))


def cheapest_built(network: Network, needs: list[Rationals]) -> tuple[Built, list[int]]:
    """For needs by measure and arc. With the arcs on which a cheaper mix of modules may exist."""
    data = in_force(arrays_of(network), buying=False)
    data = data.resized(lambda own: own.sizes._replace(transit_capacity=None))
    free = replace(data, cost=Rationals(np.zeros(len(data.tail), np.int64)), handling_cost=None)
    scale = math.lcm(*(need.scale for need in needs))
    problem = Problem.of(with_arrays(network, free), scale=scale, buying=True)
    load = np.concatenate([problem.resources.from_arcs(need.over(problem.scale)) for need in needs])
    return built_for(problem, load), problem.row_cost.unproved(load)


def least_build_cost(network: Network, needs: list[Rationals]) -> Number:
    """Of `cheapest_built`, which has no sites."""
    built, _ = cheapest_built(network, needs)
    return simplest(sum(own.cost for own in purchases(arrays_of(network), built)))


def capacity_with(data: NetworkArrays, built: Built | None) -> tuple[Rationals, Array]:
    """Each arc's capacity, and whether it has one: under `design`, installed plus bought."""
    if built is None or data.modules is None:
        return data.capacity, data.limited
    (installed, limited), sizes = data.installed, data.modules.capacity
    scale = math.lcm(installed.scale, sizes.scale)
    capacity = installed.over(scale).astype(object)
    bought = (built.kind != FIXED) & limited[built.arc]
    added = sizes.over(scale).astype(object)[built.kind[bought]] * built.count[bought].tolist()
    arcs = built.arc[bought]
    is_duplex = data.duplex_opposite[arcs] != arcs
    np.add.at(capacity, arcs, added)
    np.add.at(capacity, data.duplex_opposite[arcs[is_duplex]], added[is_duplex])
    return Rationals(compact(capacity), scale).reduced(), limited
