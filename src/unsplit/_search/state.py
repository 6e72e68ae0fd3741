"""The search's arrays, in its own `Numbering`: a node's arcs in are adjacent."""

from __future__ import annotations

from typing import NamedTuple

from unsplit._graph.adjacency import Array, Groups
from unsplit._graph.heap import Heap

MOST_TOUCHED = 16
"""The most pieces that one move changes."""
WANTED = 4

# Columns of `State.traffic` and `Map.ending`.
PIECES, AMOUNT = 0, 1
# Entries of `State.tally`.
RANDOM, WORK, NEXT_TICK, BROKEN, USED, STAMP, MOVE, TOUCHED, SAVED = range(9)
# Entries of `State.real`. PENALTY is the change in this move; AIM is the windows' level.
COST, PENALTY, BUDGET, AIM, BEST_LEVEL, BEST_COST, BOLDNESS, HEAT = range(8)

MODULUS = 2**31 - 1


class Guides(NamedTuple):
    """Tables for A*, one for each share of the prices that it adds to the costs."""

    distance: Array
    """By guide and node: from the source."""
    length: Array
    """By guide, 0 or 1, and arc: the cost without or with the price, less the rise in distance."""


class Map(NamedTuple):
    """What never changes."""

    source: int
    in_start: Array
    out: Groups
    tail: Array
    head: Array
    row: Array
    cost: Array
    row_arcs: Array
    """A row's two arcs; a one-way row has the same one twice, and a closed one −1."""
    guides: Guides
    pieces_at: Groups
    ending: Array
    """The PIECES and the AMOUNT that end at each node."""
    cheapest: Array
    """By piece: the unit cost of its path if nothing had a capacity."""
    lottery: Array
    """Pieces, the larger more often."""
    siblings: int
    """How many adjacent pieces share one demand."""
    typical_amount: float
    step: float
    """Added to every misfit, so that a slight one is not free."""


class Rows(NamedTuple):
    load: Array
    low: Array
    high: Array
    weight: Array
    """What each unit outside the window costs."""
    least_weight: Array
    broken: Array
    """The rows that are outside their window, in the first BROKEN places."""
    place: Array
    """Where a row is in `broken`, or −1."""
    tried: Array
    """1 for a row that a move has set out to mend since the last tick."""
    wanted: Array
    """A few pieces that lately found the row too full."""
    mark: Array


class Gauge(NamedTuple):
    """A row's level: how far its load is past `bottom` or `top`, over `unit`."""

    bottom: Array
    top: Array
    unit: Array
    allowed_low: Array
    allowed_high: Array


class Routes(NamedTuple):
    """Piece `p` takes `amount[p]` along `arena[span[p, 0]:span[p, 1]]`."""

    span: Array
    amount: Array


class Frontier(NamedTuple):
    """A* at work. A node is open while `seen` is the STAMP, and closed at one more."""

    heap: Heap
    distance: Array
    onward: Array
    seen: Array


class Move(NamedTuple):
    """The pieces that this move has lifted, in order, in the first TOUCHED places."""

    pieces: Array
    before: Routes
    focus: Array
    """The row for whose sake each was lifted, or −1."""
    last: Array
    """By piece: the last MOVE that lifted it."""


class State(NamedTuple):
    map: Map
    rows: Rows
    gauge: Gauge
    arena: Array
    """Paths are only appended, so undoing a move and keeping the best copy no arcs."""
    traffic: Array
    """The PIECES and the AMOUNT on each arc, as floats."""
    now: Routes
    best: Routes
    frontier: Frontier
    move: Move
    tally: Array
    real: Array


def uniform(tally: Array) -> float:
    """Lehmer's generator, which needs no overflow and so runs alike compiled and interpreted."""
    tally[RANDOM] = tally[RANDOM] * 48271 % MODULUS
    return float(tally[RANDOM] / MODULUS)


def below(tally: Array, stop: int) -> int:
    return int(uniform(tally) * stop)


def copy_arcs(arena: Array, first: int, stop: int, to: int) -> int:
    """Returns the slot after the copy."""
    for slot in range(first, stop):
        arena[to + slot - first] = arena[slot]
    return to + stop - first
