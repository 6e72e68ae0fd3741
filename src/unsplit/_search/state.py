"""The search's arrays, in its own `Numbering`: a node's arcs in are adjacent."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unsplit._graph.adjacency import Array, Groups, Heap
from unsplit._model.paths import Paths
from unsplit._model.problem.commodities import FailureGroups
from unsplit._model.problem.menus import Kinds, Steps
from unsplit._model.problem.row_cost import Stairs


class Subset(NamedTuple):
    """A set of small integers, which kernels add to, remove from and draw from at once."""

    items: Array
    """The members are in the first `size[0]` places."""
    place: Array
    """Where a member is in `items`, or −1."""
    size: Array


def new_subset(universe: int) -> Subset:
    size = np.zeros(17, np.int64)[8:9]  # shares no cache line with another thread's
    return Subset(np.zeros(universe, np.int32), np.full(universe, -1, np.int32), size)


def reset(subset: Subset, members: Array) -> None:
    """Outside kernels: hold just those for which `members` is True."""
    items = np.flatnonzero(members)
    subset.place[:] = -1
    subset.items[: len(items)], subset.place[items] = items, np.arange(len(items))
    subset.size[0] = len(items)


def include(subset: Subset, item: int, is_member: bool) -> None:
    items, place, size = subset
    if is_member and place[item] < 0:
        items[size[0]], place[item] = item, size[0]
        size[0] += 1
    elif not is_member and place[item] >= 0:
        size[0] -= 1
        last = items[size[0]]
        items[place[item]], place[last] = last, place[item]
        place[item] = -1


MOST_TOUCHED = 32
"""The most demands that one move changes."""
WAITING = 4
"""How many pieces each row remembers as having wanted it."""

TALLY = np.dtype(
    [
        ("random", np.int64),
        ("work", np.int64),
        ("next_tick", np.int64),
        ("next_fading", np.int64),  # the move at which the states' emphasis fades
        ("arena_used", np.int64),
        ("pool_used", np.int64),
        ("stamp", np.int64),
        ("ban", np.int64),
        ("labels", np.int64),
        ("hits", np.int64),  # how many failures put the leg in hand to use; 0 for a route
        ("mark", np.int64),
        ("move", np.int64),  # how many moves have been tried
        ("touched", np.int64),  # how many pieces this move has lifted
        ("saved", np.int64),  # how often the best has improved since it was last taken
        ("cost", np.float64),
        ("bought", np.float64),  # the part of the cost that is purchases
        ("sites", np.int64),  # how many are open
        ("worth", np.float64),  # what a unit of value left out adds to the energy
        ("excess", np.float64),  # the sum of the loads outside their windows
        ("unserved", np.float64),
        ("delta", np.float64),  # what this move adds to the penalties
        ("tolerance", np.float64),  # the rise in energy that this move may cause
        ("temperature", np.float64),
        ("aim", np.float64),  # the level that the windows stand for
        ("best_level", np.float64),
        ("best_cost", np.float64),
        ("blend", np.float64),  # these two smooth the stairs
        ("ramp", np.float64),
        ("spare", np.float64),  # the most that the next path may add to the energy
        ("offered", np.int64),  # a row that paths may fill for nothing in this move, or −1
        ("offered_to", np.float64),
        ("withheld", np.int64),  # a row that they may not fill
        ("withheld_from", np.float64),
        ("company", np.int64),
        ("tree", np.int64),
        ("drags", np.int64),  # it rises whenever paths may have changed
        ("fork", np.int64),  # the slot from which the piece in hand takes a new way, or −1
        ("regrafted", np.int64),  # all paths are new up to so many arcs past the focus, or −1
    ]
)


class SearchGraph(NamedTuple):
    in_start: Array
    out: Groups
    tail: Array
    head: Array
    row: Array
    row_arcs: Array
    """A row's two arcs; a one-way row has the same one twice, and a closed one −1."""
    rows_with_arcs: int
    """They come first."""
    for_sale: Array
    """The arcs whose rows have something to buy; or all, if none has."""


class Pieces(NamedTuple):
    origin: Array
    terminal: Array
    size: Array
    paying: Array
    """The share of its size that pays the costs; empty if that is all of it for every piece."""
    value: Array
    """What leaving it out adds to the level; empty where the level is not that."""
    penalty: Array
    """What it adds to the cost. Infinite for one that must be served; empty if all must."""
    cheapest: Array
    """The unit cost of its path if nothing had a capacity."""
    weighted: Array
    """Pieces to draw from, the larger more often."""
    siblings: int
    """How many adjacent pieces share one demand."""
    typical_size: float


class Costs(NamedTuple):
    cost: Array
    price: Array
    """By arc: the dual price of its row."""
    distance: Array
    """By landmark, share of the prices, and node: the guide for A*."""
    landmark: Array
    """By node: its own row of `distance`, or −1. An origin with none has that of one nearby."""
    hop: float
    """Added to each arc in a search: at equal cost, fewer arcs are better."""
    most_cost: float
    most_bought: float
    most_sites: float


class Loads(NamedTuple):
    """Floats, which count by the states' weights. Where there is one state, it has no rows."""

    weight: Array
    size: Array
    """By piece and state."""
    peak: Array
    """By piece: the largest of those."""
    load: Array
    high: Array
    emphasis: Array
    """These three are by row and state. A state's excess counts so many times in the next.

    Where backups are shared, a state is a measure, and its load is the worst over the failures.
    """
    violation: Array
    """By row."""
    trial: Array
    """By state: room for one row's loads."""


class Sharing(NamedTuple):
    """What the rows carry in each failure, in the units of `Loads`. Empty unless backups share."""

    of_arc: Paths
    at_origin: Array
    """As in `Failures`."""
    factor: tuple[float, float]
    """How many times a load in a failure counts: so many, over so many."""
    rate: Array
    """By row: what its duplex link pays on the larger normal load. The stairs leave that out."""
    normal: Array
    """By row and measure."""
    extra: Array
    """By row, measure and failure: what the row then carries beyond its normal load."""
    worst: Array
    """By row and measure: the failure with the most."""
    hits: Array
    """The failures that hit the route in hand. There are `tally["hits"]`."""
    mark: Array
    """By failure: a stamp."""


class Shapes(NamedTuple):
    """What `Offers` says, with the states last. All is empty unless modules have shapes."""

    menu: Array
    installed: Array
    more: Array
    """What can be bought."""
    kinds: Kinds
    steps: Steps
    width: float


class Rows(NamedTuple):
    need: Array
    height: Array
    """As `needs.py` says. With one state they are one array."""
    low: Array
    high: Array
    penalty: Array
    """What each unit outside the window costs."""
    least_penalty: Array
    violated: Subset
    tried: Array
    """1 for a row that a move has set out to mend since the last tick."""
    waiting: Array
    """A few pieces that lately found the row too full."""
    mark: Array


class Levels(NamedTuple):
    """By row and state. The level is how far the load is past `bottom` or `top`, over `unit`."""

    sums_rows: bool
    bottom: Array
    top: Array
    unit: Array
    allowed_low: Array
    allowed_high: Array


class Spans(NamedTuple):
    """Piece `p` takes `amount[p]` along `arena[span[p, 0]:span[p, 1]]`."""

    span: Array
    amount: Array


class Users(NamedTuple):
    """The pieces on arc `a` are `pool[start[a]:start[a] + length[a]]`, as of the last move."""

    start: Array
    length: Array
    room: Array
    pool: Array


class Homes(NamedTuple):
    """The paths that the pieces had in the start. All is empty if there was none."""

    span: Array
    """In the arena; −1 for a piece that has no home."""
    away: Subset
    limit: int


class Rules(NamedTuple):
    """As in `Commodities`, but by piece. All is empty where every path is allowed."""

    arc_set: Array
    barred: Array
    arc_class: Array
    usage: Array
    most: Array
    backup_most: Array
    least: Array
    """By kind of limit, landmark and node: the least that a way there uses up."""
    pinned: Array
    """How many arcs at the start of its path never change."""
    protect: Array
    groups: FailureGroups


class Bundles(NamedTuple):
    """The rules between demands. All is empty where there is none."""

    binds: Array
    """By piece: a rule binds it to another."""
    kin: Paths
    """By piece: those of its in-tree, with itself."""
    mates: Paths
    """Those that it is together with, with itself."""
    rivals: Paths
    """Those that it is apart from."""
    is_reversed: Array
    mirror: Array
    """By arc, as in the problem's `Bundles`."""
    shares_rows: bool
    """Both directions of a link load one row."""
    root: int
    """The depots', which is in no tree; or −1."""


class Company(NamedTuple):
    """The pieces that must go wherever the one in hand goes, and are searched for with it."""

    pieces: Array
    """Those that were lifted for that. There are `tally["company"]`."""
    is_lifted: Array
    led: Array
    """These two are by piece. The second is the last move in which it went with another."""
    against: Array
    """One amount: that of those that run the other way."""
    left: Array
    """Of each kind of limit: the least that any of them may still use up."""
    marked: Array
    onward: Array
    """By node: a stamp, which is `tally["tree"]` on the tree in hand; and the way on from there."""
    checked: Array
    """By terminal: the `tally["drags"]` at which its tree was last found to be one."""


class Labels(NamedTuple):
    """For A* within limits, where a node may be reached in several ways. They follow the nodes in
    the frontier's `distance` and `onward`."""

    after: Array
    used: Array
    least_used: Array
    """By node: the least of each kind among its settled labels."""
    left: Array
    """Of each kind: what the way in hand may use up; infinite for a kind with no limit."""


class Bans(NamedTuple):
    """Stamps, by arc and by failure group. The present one is `tally["ban"]`."""

    arc: Array
    group: Array


class Frontier(NamedTuple):
    """A* at work. A node is open while `seen` is the stamp, and closed at one more."""

    heap: Heap
    distance: Array
    onward: Array
    seen: Array


class Touched(NamedTuple):
    """The pieces that this move has lifted, in order."""

    pieces: Array
    before: Spans
    focus: Array
    """The row for whose sake each was lifted, or −1."""
    last: Array
    """By piece: the last move that lifted it."""


class Counts(NamedTuple):
    """By move, in the order of the registry."""

    tried: Array
    accepted: Array
    gain: Array
    """How far it has lowered the energy."""
    work: Array
    share: Array
    """Of the work."""
    debt: Array
    """The work that it has had, over its share. The least goes next."""


class Subsets(NamedTuple):
    """Room for choosing a subset of signed amounts by its sum."""

    pieces: Array
    amounts: Array
    weights: Array
    """Among equal sums, a lighter subset is better."""
    sums: Array
    masks: Array
    changes: Array
    """By item and cell, with several states: what it adds to the cells that may be too full."""
    cells: Array
    """Their excess, and their penalty."""


class Schedule(NamedTuple):
    """One cooling, as a phase plans it."""

    temperature: float
    cooling: float
    """The last temperature over the first."""
    rise: float
    """The factor, less 1, on a violated row's penalty at each tick."""
    urgency: float
    """How often a move starts at a violated row, while there is one."""
    stops_on_target: bool
    decay: float = 0.0
    """At first the other penalties fall by this share of the rise, if it is positive."""
    caution: float = 0.0
    """Penalties fall only while this many moves are left for each violated row."""
    whole_path_odds: float = 0.0
    """How often a long path is replaced whole, by a hasty search."""
    step: float = 0.02
    """Added to every violation, so that a slight one is not free; a share of a typical piece."""
    is_uniform: bool = False
    """All rows have one penalty, which rises while the sum of violations is above the best."""
    may_shed: bool = False
    """Under `serve`: the value left out may change."""
    haggles: float = 0.0
    """Under a budget: purchases may pass it, and at each tick values rise or fall by this share."""
    breaks_out: bool = False
    """In a packing: the states keep their emphasis, which takes the place of rising penalties."""
    blend: float = 0.0
    ramp: float = 0.0
    """These smooth the stairs at first, as `stairs.py` says. The ramp is in typical pieces."""
    begin: int = 0
    end: int = 0
    tick: int = 0
    """The work between changes of temperature and penalties."""


class State(NamedTuple):
    graph: SearchGraph
    pieces: Pieces
    costs: Costs
    gauge: Levels
    schedule: Schedule
    step: float
    rows: Rows
    loads: Loads
    sharing: Sharing
    several: tuple[bool, ...]
    """Empty with one state, one item with measures, and two with failures.

    Its length is part of the type, so each case is compiled apart.
    """
    arena: Array
    """Paths are only appended, so undoing a move and keeping the best copy no arcs."""
    now: Spans
    best: Spans
    unsaved: Subset
    """The pieces in which `now` may differ from `best`."""
    left_out: Subset
    users: Users
    homes: Homes
    rules: Rules
    bundles: Bundles
    company: Company
    labels: Labels
    bans: Bans
    frontier: Frontier
    touched: Touched
    subsets: Subsets
    stairs: Stairs
    shapes: Shapes
    treads: Array
    """By row: its present step. Empty where nothing can be bought."""
    queue: Heap
    """Pieces that wait for their turn in a move."""
    counts: Counts
    tally: Any
    """A record of the kind `TALLY`."""
