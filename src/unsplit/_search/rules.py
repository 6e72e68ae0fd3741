"""In a kernel: the rules on routes, as the search keeps them. `is_allowed` sees every move."""

from __future__ import annotations

import math

from unsplit._model.problem.commodities import BY_NODE, DELAY
from unsplit._search.loads import common_ends, end_of_route, has_bundles, is_bundled
from unsplit._search.state import State


def is_allowed(state: State, index: int) -> bool:
    """Whether the piece that this move touched at this index may have the path that it has now."""
    rules, piece, before = (
        state.rules,
        state.touched.pieces[index],
        state.touched.before.span[index],
    )
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    if common_ends(state, first, stop, before[0], before[1])[0] < rules.pinned[piece]:
        return False
    if first == stop:
        return True
    middle = end_of_route(state, piece, first, stop)
    if (middle < stop) != (rules.protect[piece] > 0) or not _is_open(state, piece, first, stop):
        return False
    for kind in range(2 if rules.most.shape[1] else 0):
        if used_up(state, kind, first, middle) > rules.most[kind, piece]:
            return False
        if used_up(state, kind, middle, stop) > rules.backup_most[kind, piece]:
            return False
    if middle < stop:
        ban_around(state, piece, first, middle)
        return _is_open(state, piece, middle, stop)
    return True


def landmark_near(state: State, piece: int, begin: int) -> int:
    """The node's own, or else that of the piece's origin."""
    landmark = state.costs.landmark
    return int(landmark[begin if landmark[begin] >= 0 else state.pieces.origin[piece]])


def has_rules(state: State) -> bool:
    return len(state.rules.protect) > 0


def is_plain(state: State, piece: int) -> bool:
    """Its path is one route, of which any stretch may be replaced."""
    return not (has_rules(state) and (state.rules.protect[piece] or state.rules.pinned[piece]))


def is_protected(state: State, piece: int) -> bool:
    return bool(has_rules(state) and state.rules.protect[piece] > 0)


def is_fixed(state: State, piece: int) -> bool:
    rules = state.rules
    return bool(has_rules(state) and rules.pinned[piece] > 0 and rules.protect[piece] == 0)


def is_limited(state: State, piece: int) -> bool:
    most, backup = state.rules.most, state.rules.backup_most
    if most.shape[1] == 0:
        return False
    return bool(min(most[0, piece], most[1, piece], backup[DELAY, piece]) < math.inf)


def is_barred(state: State, piece: int, arc: int) -> bool:
    rules = state.rules
    is_avoided = (
        len(rules.arc_class) > 0 and rules.barred[rules.arc_set[piece], rules.arc_class[arc]]
    )
    is_banned = state.bans.arc[arc] == state.tally["ban"]
    return bool(is_avoided or is_banned or (has_bundles(state) and _parts_a_bundle(state, arc)))


def _parts_a_bundle(state: State, arc: int) -> bool:
    """It leaves the tree in hand, or has no way back for those that run the other way."""
    company, tail = state.company, state.graph.tail[arc]
    leaves_tree = company.marked[tail] == state.tally["tree"] and company.onward[tail] != arc
    return bool(leaves_tree or (company.against[0] > 0 and state.bundles.mirror[arc] < 0))


def may_switch(state: State, piece: int, way: tuple[int, int], other: tuple[int, int]) -> bool:
    """Whether the piece may take the way in the other slots in place of that in these."""
    if not has_rules(state):
        return True
    if is_bundled(state, piece):
        return False
    first, stop = state.now.span[piece, 0], state.now.span[piece, 1]
    for kind in range(2 if is_limited(state, piece) else 0):
        more = used_up(state, kind, other[0], other[1]) - used_up(state, kind, way[0], way[1])
        if used_up(state, kind, first, stop) + more > state.rules.most[kind, piece]:
            return False
    return is_plain(state, piece) and _is_open(state, piece, other[0], other[1])


def used_up(state: State, kind: int, first: int, stop: int) -> float:
    """The delay or the hops of the arcs in these slots."""
    amount = 0.0
    for slot in range(first, stop):
        amount += state.rules.usage[kind, state.arena[slot]]
    state.tally["work"] += (stop - first) // 8
    return amount


def ban_around(state: State, piece: int, first: int, stop: int) -> None:
    """Ban the arcs that the piece's backup may not share with the route in these slots."""
    _ban(state, first, stop, state.rules.protect[piece] == BY_NODE)


def ban_links(state: State, first: int, stop: int) -> None:
    """Ban the arcs that share a link or a risk with those in these slots."""
    _ban(state, first, stop, False)


def _ban(state: State, first: int, stop: int, by_node: bool) -> None:
    (of_arc, members, first_node), stamp = state.rules.groups, state.tally["ban"]
    for slot in range(first, stop):
        arc = state.arena[slot]
        is_apart = by_node and slot < stop - 1
        for group in of_arc.arcs[of_arc.start[arc] : of_arc.stop[arc]]:
            if (group < first_node or is_apart) and state.bans.group[group] != stamp:
                state.bans.group[group] = stamp
                for member in members.arcs[members.start[group] : members.stop[group]]:
                    state.bans.arc[member] = stamp
                state.tally["work"] += 1 + (members.stop[group] - members.start[group]) // 8


def _is_open(state: State, piece: int, first: int, stop: int) -> bool:
    """And then all bans are lifted."""
    is_open = True
    for slot in range(first, stop):
        is_open &= not is_barred(state, piece, state.arena[slot])
    state.tally["ban"] += 1
    return is_open
