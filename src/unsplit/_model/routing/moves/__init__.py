"""The changes from a start, as moves in a safe order.

A move is make-before-break: for a moment its demand holds the larger of its old and its new load on
each cell. It is safe if every cell to which it adds then stays within its limit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array
from unsplit._model.routing.moves.cells import Cells, Footprint
from unsplit._model.routing.moves.ordering import Shifts, ordered
from unsplit._model.routing.record import Record
from unsplit._model.routing.routes import UNSTATED
from unsplit._model.routing.start import OldPath


class Move(NamedTuple):
    demand: int
    break_at: int | None
    """The step, from 1, before which the old path must be taken down; None if it need not be."""
    fullest_arc: int | None
    """Of the new path and backup, during the move."""
    use: float


class MoveList(NamedTuple):
    moves: list[Move]
    blocking: list[tuple[int, int, int]]
    """A measure, an arc and a load: room that others wait for, and that a broken demand held."""
    is_proved: bool
    """If any step breaks, then no order is safe."""

    @property
    def broken(self) -> list[int]:
        return [move.demand for move in self.moves if move.break_at is not None]


def check_movable(network: Network, max_paths: int) -> None:
    """Refuse what a move of one demand at a time cannot keep."""
    data = arrays_of(network)
    features = {
        "max_paths above 1": max_paths > 1,
        "rules between demands": data.has_bundles,
        "lower bounds": data.lower.ints.any(),
    }
    for name, is_there in features.items():
        if is_there:
            raise InputError(f"a list of moves cannot be combined with {name}")


def old_paths_of(routing: Record) -> dict[tuple[int, bool], OldPath]:
    """By demand and by whether it is a backup. Refuses a routing that can have no list of moves."""
    data, changes = arrays_of(routing.network), routing.changes
    if changes is None:
        raise InputError("moves lead from a start, and this routing had none")
    check_movable(routing.network, routing.max_paths)
    if changes.old_paths is None:
        raise InputError("this routing's file does not have the start's paths: solve it again")
    if not all(0 <= demand < len(data.terminals) for demand in changes.demands):
        raise InputError("changes names a demand that the network lacks")
    paths = {}
    for path in changes.old_paths:
        if not path.is_within(len(data.terminals), len(data.labels), len(data.tail)):
            raise InputError(f"changes has an old path of route {path.demand} on another network")
        if (path.demand, path.is_backup) in paths:
            name = data.demand_name(path.demand)
            raise InputError(f"a list of moves needs one path each, but {name} had several")
        if UNSTATED in path.arcs:
            name = data.demand_name(path.demand)
            raise InputError(f"a list of moves needs to know which parallel arc {name} took")
        paths[path.demand, path.is_backup] = path
    return paths


def moves_of(routing: Record) -> MoveList:
    old_paths, cells = old_paths_of(routing), Cells(routing)
    assert routing.changes is not None
    demands = routing.changes.demands
    if not demands:
        return MoveList([], [], True)
    old = [cells.before(i, old_paths.get((i, False)), old_paths.get((i, True))) for i in demands]
    new = cells.after(demands)
    shifts, load = _shifts(old, new, len(cells.limit)), cells.final_load.copy()
    np.subtract.at(load, shifts.cell, shifts.amount)
    order = ordered(shifts, cells.limit - load, len(demands))

    breaking: dict[int, list[int]] = {}
    for move, place in order.breaks.items():
        breaking.setdefault(place, []).append(move)
    moves = []
    for place, move in enumerate(order.moves):
        for released in breaking.get(place, []):
            load[old[released].cells] -= old[released].amounts
        taken, amounts = new[move]
        before = load[taken]
        if move not in order.breaks:
            load[old[move].cells] -= old[move].amounts
        load[taken] += amounts
        fullest = cells.fullest_arc(taken, np.maximum(before, load[taken]))
        break_at = order.breaks[move] + 1 if move in order.breaks else None
        moves.append(Move(demands[move], break_at, *fullest))
    return MoveList(moves, cells.on_arcs(order.blocking), order.is_proved)


def _shifts(old: list[Footprint], new: list[Footprint], cell_count: int) -> Shifts:
    both = [*old, *new]
    move = np.tile(np.arange(len(old)), 2).repeat([len(own.cells) for own in both])
    amounts: Array = np.concatenate([own.amounts for own in both])
    amounts[: sum(len(own.cells) for own in old)] *= -1
    keys = move * cell_count + np.concatenate([own.cells for own in both])
    keys, which = np.unique(keys, return_inverse=True)
    net = np.zeros(len(keys), amounts.dtype)
    np.add.at(net, which, amounts)
    move, cell = np.divmod(keys, cell_count)
    return Shifts(move, cell, net).only(net != 0)
