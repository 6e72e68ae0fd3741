"""An order in which each move finds room.

A cell is *contested* if it could not take all that the moves still to come add to it. A move that
adds to no such cell can go first, and one that frees none can go last, and neither spoils an order
of the others. What is left falls into groups that share no contested cell.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from unsplit._model.numbers import Array

FEW = 14
"""Every order of a group of so many moves is tried, in effect."""
_MOST_ROUNDS = 30
_MOVES_TRIED = 30_000
"""A large group gets fewer rounds, so that they make about this many moves in all."""

Room = dict[int, int]
Group = dict[int, list[tuple[int, int]]]
"""By move: its contested cells, and what it adds to each."""


class Shifts(NamedTuple):
    """What each move adds to each cell; below 0 where it frees room."""

    move: Array
    cell: Array
    amount: Array

    def only(self, kept: Array) -> Shifts:
        return Shifts(self.move[kept], self.cell[kept], self.amount[kept])


class Order(NamedTuple):
    moves: list[int]
    breaks: dict[int, int]
    """By move: the place in `moves` before which its old path is taken down."""
    blocking: list[tuple[int, int]]
    """The cells that others waited for, and what a broken move held there."""
    is_proved: bool
    """If there are breaks, then no order does without."""


def ordered(shifts: Shifts, room: Array, count: int) -> Order:
    """`room` is by cell, at the start. Once all moves are made, none of it may be below 0."""
    cells, cell = np.unique(shifts.cell, return_inverse=True)
    room = room[cells]
    moves, last, rest = _peeled(shifts._replace(cell=cell), room, count)
    left = dict(zip(cells[rest.cell].tolist(), room[rest.cell].tolist(), strict=True))
    stuck = []
    for group in _groups(rest._replace(cell=cells[rest.cell])):
        run = _best_run(group, left)
        found = _search(group, run.start) if run.waiting and len(group) <= FEW else None
        if run.waiting and found is None:
            stuck.append(run)
        else:
            moves += found or run.made
    breaks, blocking = {}, []
    for run in stuck:
        while run.waiting:
            move, freed = run.break_one()
            breaks[move] = len(moves) + len(run.made)
            blocking += freed
            run.advance()
        moves += run.made
    is_proved = not stuck or any(len(run.group) <= FEW for run in stuck)
    return Order([*moves, *breaks, *last], breaks, blocking, is_proved)


def _peeled(shifts: Shifts, room: Array, count: int) -> tuple[list[int], list[int], Shifts]:
    """The moves that go first, which are taken from `room`; those that go last; and the rest."""
    is_left, first, last = np.ones(count, bool), [], []
    while True:
        adds, wanted = shifts.amount > 0, np.zeros_like(room)
        np.add.at(wanted, shifts.cell[adds], shifts.amount[adds])
        shifts = shifts.only((wanted > room)[shifts.cell])
        adds = shifts.amount > 0
        early = is_left & (np.bincount(shifts.move[adds], minlength=count) == 0)
        late = is_left & (np.bincount(shifts.move[~adds], minlength=count) == 0)
        if early.any():
            made = shifts.only(early[shifts.move])
            np.subtract.at(room, made.cell, made.amount)
            first += np.flatnonzero(early).tolist()
            is_left &= ~early
        elif late.any():
            last += np.flatnonzero(late)[::-1].tolist()
            is_left &= ~late
        else:
            return first, last[::-1], shifts
        shifts = shifts.only(is_left[shifts.move])


def _groups(shifts: Shifts) -> Iterable[Group]:
    every: Group = defaultdict(list)
    sharing = defaultdict(list)
    for move, cell, amount in zip(*(column.tolist() for column in shifts), strict=True):
        every[move].append((cell, amount))
        sharing[cell].append(move)
    while every:
        group, reached = {}, [next(iter(every))]
        for move in reached:
            if move in every:
                group[move] = every.pop(move)
                reached += [other for cell, _ in group[move] for other in sharing.pop(cell, ())]
        yield group


class _Run:
    """Makes the move of the lowest rank that has room, for as long as there is one."""

    def __init__(self, group: Group, start: Room, rank: dict[int, float]) -> None:
        self.group, self.start, self._rank, self._room = group, start, rank, dict(start)
        self.made: list[int] = []
        self.waiting: dict[int, list[int]] = {}
        """By cell: the moves that it keeps back."""
        self._ready = sorted((rank[move], move) for move in group)
        self.advance()

    @property
    def stuck_count(self) -> int:
        return len(self.group) - len(self.made)

    def advance(self) -> None:
        while self._ready:
            _, move = heapq.heappop(self._ready)
            if (cell := _lacking(self.group[move], self._room)) is None:
                self.made.append(move)
                self._shift(self.group[move])
            else:
                self.waiting.setdefault(cell, []).append(move)

    def _shift(self, shifts: list[tuple[int, int]]) -> None:
        for cell, amount in shifts:
            self._room[cell] -= amount
            if amount < 0:
                for move in self.waiting.pop(cell, ()):
                    heapq.heappush(self._ready, (self._rank[move], move))

    def break_one(self) -> tuple[int, list[tuple[int, int]]]:
        """Take down the move for whose room most others wait. Gives it, and that room."""
        waits_for = {move: cell for cell, moves in self.waiting.items() for move in moves}

        def freed(move: int) -> list[tuple[int, int]]:
            return [(c, -added) for c, added in self.group[move] if added < 0 and c in self.waiting]

        def relief(move: int) -> tuple[int, int]:
            cells = freed(move)
            return sum(len(self.waiting[cell]) for cell, _ in cells), sum(own for _, own in cells)

        move = max(waits_for, key=relief)
        room, others = freed(move), self.waiting[waits_for[move]]
        others.remove(move)
        if not others:
            del self.waiting[waits_for[move]]
        self._shift([(cell, amount) for cell, amount in self.group[move] if amount < 0])
        return move, room


def _lacking(shifts: list[tuple[int, int]], room: Room) -> int | None:
    """A cell that has too little room for the move."""
    for cell, amount in shifts:
        if amount > 0 and amount > room[cell]:
            return cell
    return None


def _best_run(group: Group, room: Room) -> _Run:
    """Those that free more than they take go first. Those that caused a deadlock then go later."""
    start, traffic = {}, Counter[int]()
    for shifts in group.values():
        for cell, amount in shifts:
            start[cell] = room[cell]
            traffic[cell] += abs(amount)
    rank = {move: sum(added / traffic[c] for c, added in own) for move, own in group.items()}
    best = run = _Run(group, start, dict(rank))
    for _ in range(min(_MOST_ROUNDS, _MOVES_TRIED // len(group))):
        if not run.waiting or not run.made:
            break
        for move in run.made:
            rank[move] += sum(added > 0 and cell in run.waiting for cell, added in group[move])
        run = _Run(group, start, dict(rank))
        best = min(best, run, key=lambda own: own.stuck_count)
    return best


def _search(group: Group, start: Room) -> list[int] | None:
    """A safe order if there is one. The room depends only on the set of moves that are made."""
    room, dead_ends = dict(start), set()

    def order_of(left: frozenset[int]) -> list[int] | None:
        if not left:
            return []
        for move in sorted(left):
            rest = left - {move}
            if rest in dead_ends or _lacking(group[move], room) is not None:
                continue
            for cell, amount in group[move]:
                room[cell] -= amount
            if (order := order_of(rest)) is not None:
                return [move, *order]
            for cell, amount in group[move]:
                room[cell] += amount
        dead_ends.add(left)
        return None

    return order_of(frozenset(group))
