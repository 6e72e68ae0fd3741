"""In a kernel: a quick and noisy A*, from the end of a way back to its beginning.

There is one loop. What an arc adds is in `_price_of_step` and `penalty_on`, how the search is led
is in `_lead`, and limits on delay and hops are in `labels.py`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from unsplit._graph.adjacency import pop, push
from unsplit._runtime.jit import always_inlined
from unsplit._search.labels import begin_labels, extended, is_unbeaten
from unsplit._search.loads import may_leave, paying_share, too_wide, worth_of
from unsplit._search.needs import height_with, need_with, reach, violation_of, violation_with
from unsplit._search.parameters import DESIGN, PATHS, SHARING
from unsplit._search.rules import has_rules, is_barred, is_limited, landmark_near
from unsplit._search.sharing import is_backup_in_hand, nearness, rated, shares
from unsplit._search.stairs import asking_price, buys, may_cost_more
from unsplit._search.state import State
from unsplit._search.users import below, uniform


class Request(NamedTuple):
    piece: int
    amount: Any
    strictness: float
    """Penalties count about this many times."""
    shun: int
    """A row to stay off if there is another way, or −1."""


class _Lead(NamedTuple):
    """How one search weighs the arcs and the way still to go. Lengths are for each unit."""

    guide: int
    """Which distances from the landmark."""
    weight: float
    """The factor on those."""
    priced: float
    """That on the arcs' prices."""
    noise: float
    """On what a step is asked for."""
    dearest: float
    """No longer way is of use."""


def search_way(
    state: State, request: Request, ends: tuple[int, int], most: int, haste: float, slot: int
) -> int:
    """Write a way between the ends from this slot on; returns the slot after it, or −1.

    The way is good, not surely the best. It visits at most `most` nodes, and none that is closed.
    """
    graph, rows, costs, (begin, end) = state.graph, state.rows, state.costs, ends
    heap, distance, onward, seen = state.frontier
    piece, stamp = request.piece, state.tally["stamp"]
    if seen[begin] > stamp:
        return -1
    is_ruled, limited, is_buying = has_rules(state), is_limited(state, piece), buys(state)
    lead, rise = _lead(state, request, begin, end), reach(state, piece, request.amount)
    depth, dearest = costs.distance[landmark_near(state, piece, begin), lead.guide], lead.dearest
    is_shared, depth_of_begin = is_backup_in_hand(state), depth[begin]
    is_mirrored = state.company.against[0] > 0
    paying = 0.0 if is_shared else paying_share(state, piece)
    if limited:
        begin_labels(state, end)
    distance[end], seen[end] = 0.0, stamp - 1 if limited else stamp
    size, visits, work, label, node = push(heap, 0, 0.0, end), 0, 4, -1, -1
    while size and visits < most:
        label = heap.items[0]
        node = graph.tail[onward[label]] if label >= len(seen) else label
        if node == begin:
            break
        size = pop(heap, size)
        if seen[node] > stamp or (limited and not is_unbeaten(state, node, label)):
            continue
        seen[node] = stamp if limited else stamp + 1  # with labels a node is never closed
        visits, so_far = visits + 1, distance[label]
        work += 1 + graph.in_start[node + 1] - graph.in_start[node]
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.tail[arc]
            if seen[tail] > stamp or (is_ruled and is_barred(state, piece, arc)):
                continue
            new = extended(state, piece, begin, label, arc) if limited else tail
            if new < 0:
                continue
            row, has_rival = graph.row[arc], seen[tail] == stamp and not limited
            further = so_far + paying * costs.cost[arc] + costs.hop + lead.priced * costs.price[arc]
            if is_shared:
                further += _price_of_sharing(state, request, arc, lead)
            if is_mirrored:
                further += _price_of_way_back(state, request, arc, lead)
            if is_buying:  # most arcs are empty and dear, so rule out what can be
                to_beat = dearest - lead.weight * max(depth[tail] - depth_of_begin, 0.0)
                if has_rival:
                    to_beat = min(to_beat, distance[tail])
                if further < to_beat and may_cost_more(state, row, rise):
                    further += _price_of_step(state, request, row, lead.noise)
                if further >= to_beat:
                    continue
            need = rows.need[row]
            if row == request.shun or need + rise > rows.high[row] or need < rows.low[row]:
                further += penalty_on(state, request, row)
            if further < dearest and not (has_rival and further >= distance[tail]):
                distance[new], onward[new] = further, arc
                if not limited:
                    seen[tail] = stamp
                ahead = lead.weight * (depth[tail] - depth_of_begin)  # past the goal it is negative
                size = push(heap, size, further + max((1 + haste) * ahead, -ahead), new)
                dearest = further if is_buying and tail == begin else dearest
    state.tally["work"] += work
    return _write_way(state, label, end, limited, slot) if node == begin else -1


def penalty_on(state: State, request: Request, row: int) -> float:
    """What the row adds for each unit of the piece, with noise."""
    rows, step, amount = state.rows, state.step, request.amount
    change = violation_with(state, row, request.piece, amount) - violation_of(state, row)
    noise = 0.6 if request.strictness < 1 else 0.15
    change *= request.strictness * (1 + noise * (uniform(state) - 0.5))
    per_unit = (change + too_wide(amount, rows.high[row], step)) / amount
    per_unit += PATHS.shun if row == request.shun else 0.0
    return float(rows.penalty[row] * per_unit)


def least_length(state: State, piece: int, begin: int, end: int) -> float:
    """About the least that a unit pays between two nodes, under the blend of the stairs."""
    depth = state.costs.distance[landmark_near(state, piece, begin)]
    share = 2 * state.tally["blend"]
    guide = min(int(share), 1)
    low = depth[guide, end] - depth[guide, begin]
    high = depth[guide + 1, end] - depth[guide + 1, begin]
    least = max(low + (share - guide) * (high - low), 0.0)
    return float(least * min(paying_share(state, piece), 1.0))


def _lead(state: State, request: Request, begin: int, end: int) -> _Lead:
    piece, draw, paying = request.piece, uniform(state), paying_share(state, request.piece)
    guide = 0 if draw < PATHS.guide_odds[0] else 1 if draw < PATHS.guide_odds[1] else 2
    priced = 0.5 * guide * below(state, 2) * paying
    if is_backup_in_hand(state):  # any arc may be free, so no distance is a guide
        noise = DESIGN.noise * draw
        dearest = state.tally["spare"] * (1 + noise) / request.amount if buys(state) else math.inf
        return _Lead(0, 0.0, 0.0, noise, dearest)
    if buys(state):
        return _lead_to_buy(state, request, begin, end, DESIGN.noise * draw)
    dearest = math.inf
    if may_leave(state, piece):
        dearest = worth_of(state, piece) * 2 / state.pieces.size[piece]
    return _Lead(guide, paying, priced, 0.0, dearest)


def _lead_to_buy(state: State, request: Request, begin: int, end: int, noise: float) -> _Lead:
    """The guide nearest to the blend, stretched to its distance."""
    piece, blend = request.piece, state.tally["blend"]
    guide = int(2 * blend + 0.5)
    depth = state.costs.distance[landmark_near(state, piece, begin), guide]
    whole = depth[end] - depth[begin]
    weight = least_length(state, piece, begin, end) / whole if whole > 0 else 0.0
    dearest = state.tally["spare"] * (1 + noise) / request.amount
    return _Lead(guide, weight, blend, noise, dearest)


def _price_of_step(state: State, request: Request, row: int, noise: float) -> float:
    """What the row's stairs add for each unit of the piece."""
    always_inlined()
    height = height_with(state, row, request.piece, request.amount)
    price = asking_price(state, row, float(height)) / request.amount
    if shares(state) and not is_backup_in_hand(state):
        price += rated(state, row, float(request.amount)) / request.amount
    return float(price * (1 + noise * (uniform(state) - 0.5)))


def _price_of_way_back(state: State, request: Request, arc: int, lead: _Lead) -> float:
    """What the company that runs the other way adds, for each unit of the piece's own."""
    back = Request(request.piece, state.company.against[0], request.strictness, request.shun)
    arc = state.bundles.mirror[arc]
    row = state.graph.row[arc]
    price = (
        state.costs.cost[arc] + lead.priced * state.costs.price[arc] + penalty_on(state, back, row)
    )
    if buys(state):
        price += _price_of_step(state, back, row, lead.noise)
    return float(price * (back.amount / request.amount))


def _price_of_sharing(state: State, request: Request, arc: int, lead: _Lead) -> float:
    """For each unit of a shared backup: its rise of the need, and a little for coming near."""
    costs, row = state.costs, state.graph.row[arc]
    near = nearness(state, row, request.piece, SHARING.reach)
    if not buys(state):
        return float(near * (costs.price[arc] + SHARING.near * costs.cost[arc]))
    rise = need_with(state, row, request.piece, request.amount) - state.rows.need[row]
    share = state.tally["blend"] * rise / request.amount + SHARING.near * near
    return float(costs.price[arc] * share * (1 + lead.noise * (uniform(state) - 0.5)))


def _write_way(state: State, label: int, end: int, limited: bool, slot: int) -> int:
    onward = state.frontier.onward
    while label != end:
        state.arena[slot] = onward[label]
        label = state.labels.after[label] if limited else state.graph.head[onward[label]]
        slot += 1
    return slot
