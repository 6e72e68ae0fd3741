"""An earlier plan's purchases, matched to this network and made a part of it."""

from __future__ import annotations

import unicodedata
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import Network, arrays_of, counted, paid_of, with_paid
from unsplit._model.network.bought import (
    BOUGHT_ANEW,
    Item,
    Listed,
    Paid,
    with_items,
    with_open_sites,
)
from unsplit._model.network.labels import label_text
from unsplit._model.network.marks import ends_of, marks_around
from unsplit._model.network.sites import SHUT
from unsplit._model.numbers import Array, Number, simplest
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import FIXED
from unsplit._model.routing.record import built_of, flow_of, open_sites_of, routes_of
from unsplit._model.routing.routes import Stated
from unsplit._stages.replanning.arc_matching import UsedArcs, match_arcs
from unsplit._stages.replanning.matching import FEW_ARCS, match_used_arcs
from unsplit._stages.replanning.pairing import id_codes, pair_up

_GUESSED = "the plan does not tell parallel arcs apart, so its purchases were matched by position"


class Found(NamedTuple):
    """A plan's purchases, and for each of them its arc now, or −1, and that arc's earlier name."""

    items: list[Item]
    arcs: list[int]
    names: list[str]
    sites: list[int]
    """As this network's nodes, or −1."""
    guessed: bool
    earlier_plans: int = 0
    """How many plans were given as bought when this one was made, as far as it says."""


def with_found(network: Network, found: Found, name: str) -> Network:
    data, earlier_plans = arrays_of(network), found.earlier_plans
    there, gone = [], []
    for item, arc, arc_name in zip(found.items, found.arcs, found.names, strict=True):
        if arc < 0:
            gone.append(f"{item.words()} on {arc_name}")
        elif item.count:
            there.append(item._replace(arc=arc))
    usable = data.sites if data.open is None else data.sites[data.open[data.sites] != SHUT]
    sites = np.intersect1d(found.sites, usable).astype(int).tolist()
    for node in sorted({*found.sites} - {*sites, -1}):
        gone.append(f"the site {data.labels.text(node)}")
    if lost := found.sites.count(-1):
        gone.append(f"{counted(lost, 'site')} whose node is gone")
    counts = {
        "module": sum(item.count for item in there if item.sizes),
        "fixed cost": sum(not item.sizes for item in there),
        "site": len(sites),
    }
    parts = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
    notes = [f"already bought by {name}, and not in the cost: {parts or 'nothing'}"]
    if gone:
        notes.append(f"bought by {name}, but gone or shut now: {'; '.join(gone)}")
    is_limited = data.installed.limited
    if idle := sorted({item.arc for item in there if item.sizes and not is_limited[item.arc]}):
        notes.append(
            f"{name} has modules on {counted(len(idle), 'arc')} with no limit, such as "
            f"{data.arc_name(idle[0])}; they add to it only if its capacity is a number, as 0"
        )
    if found.guessed:
        notes.append(f"{name}: {_GUESSED}")
    if earlier_plans > len(paid_of(network)):
        notes.append(
            f"{name} was made on top of {counted(earlier_plans, 'earlier plan')} and does not "
            "hold their purchases: give those before it, unless the input has them"
        )
    if twin := given_as(network, found):
        notes.append(f"{name} buys the same as {twin.name}: if they are one plan, it counts twice")
    arrays = with_open_sites(with_items(data, there), sites)
    richer = with_paid(network, arrays, Paid(name, found.items, earlier_plans, data))
    richer.notes = (*network.notes, *notes)
    if (account := network.account) is not None:
        options = {**account.options, "bought": [*account.options.get("bought", ()), name]}
        richer.account = replace(account, options=options, notes=(*account.notes, *notes))
    return richer


def earlier_plans_of(plan: Routing) -> int:
    stated = routes_of(plan).stated
    return len(paid_of(plan.network)) if stated is None else stated.earlier_plans


def _candidates(network: Network, earlier_plans: int) -> list[Paid]:
    """The plans given as bought that a plan may be. It is none of those that it was made on."""
    return [
        paid
        for place, paid in enumerate(paid_of(network))
        if max(place, paid.earlier_plans) >= earlier_plans
    ]


def given_as(network: Network, found: Found) -> Paid | None:
    """The plan given as bought that has these very purchases."""

    def key(items: list[Item]) -> list[tuple[int, int, tuple[Number, ...]]]:
        return sorted((item.arc, item.count, item.sizes[:1]) for item in items)

    plans = _candidates(network, found.earlier_plans) if found.items else []
    return next((paid for paid in plans if key(paid.items) == key(found.items)), None)


def start_notes(network: Network, start: Routing) -> tuple[str, ...]:
    """The note for a design whose start has purchases that are not given as bought."""
    built, site_cost = built_of(start), arrays_of(network).site_cost
    if built is None:
        return ()
    own = sorted(zip(built.arc.tolist(), built.count.tolist(), strict=True))
    plans = _candidates(network, earlier_plans_of(start))
    given = [sorted((item.arc, item.count) for item in paid.items) for paid in plans]
    sites = [node for node in _sites(network, start) if node >= 0]
    pays_for_sites = site_cost is not None and site_cost.values.ints[sites].any()
    return (BOUGHT_ANEW,) if pays_for_sites or (own and own not in given) else ()


def in_routing(network: Network, plan: Routing) -> Found:
    if built_of(plan) is None:
        raise InputError("is no design with purchases: give the routing of one, or its table built")
    if plan.network.two_way != network.two_way:
        raise InputError("one of the two networks has two-way edges, and the other not")
    stated = routes_of(plan).stated
    in_file = stated if stated is not None and stated.purchases is not None else None
    if in_file is None and stated is not None and stated.marks is not None and plan.built:
        raise InputError("built: a purchase does not state its capacity and its cost")
    items = _items(network, plan, in_file)
    if in_file is None:
        arcs, names, guessed = _by_own_network(network, plan, [item.arc for item in items])
    else:
        arcs, names, guessed = _by_routes(network, plan, in_file, items)
    return Found(items, arcs, names, _sites(network, plan), guessed, earlier_plans_of(plan))


def in_table(network: Network, rows: list[Listed]) -> Found:
    """Parallel arcs are told apart by their ids, and else by their positions."""
    data = arrays_of(network)
    if len(data.sites):
        raise InputError("a table of purchases lists no sites: give the plan's routing file")
    node = {_spelling(label): i for i, label in enumerate(network.nodes.tolist())}
    keys = [(row.item.arc, _spelling(row.tail), _spelling(row.head), row.id) for row in rows]
    earlier = list(dict.fromkeys(keys))
    nodes = [(node.get(one, -1), node.get(other, -1)) for _, one, other, _ in earlier]
    tail, head = np.array(nodes, np.int64).reshape(-1, 2).T
    ends, ends_now = _ends(network, tail, head), ends_of(data, data.tail, data.head)
    _check_kinship(np.isin(ends, ends_now))
    ids = [_spelling(key[3]) for key in earlier]
    ids_now = list(map(_spelling, data.arc_ids or [""] * len(ends_now)))
    codes = id_codes(ids, ids_now)
    traits = {
        "id": np.where(codes < 0, -1 - np.arange(len(codes)), codes),
        "position": np.append([key[0] for key in earlier], np.arange(len(ends_now))),
    }
    passes = [("id", "position"), ("id",), ("position",), ()]
    partner = pair_up(len(earlier), np.append(ends, ends_now), traits, passes).tolist()
    now, guessed = {}, False
    for key, own_ends, own_id, arc in zip(earlier, ends, ids, partner, strict=False):
        has_ids = arc >= 0 and own_id and ids_now[arc]
        now[key] = -1 if has_ids and own_id != ids_now[arc] else arc
        guessed |= not has_ids and (ends_now == own_ends).sum() + (ends == own_ends).sum() > 2
    names = list(map(_name_in_table, rows))
    return Found([row.item for row in rows], [now[key] for key in keys], names, [], bool(guessed))


def _spelling(label: object) -> str:
    """Some systems save an accent apart from its letter."""
    return unicodedata.normalize("NFC", str(label).strip())


def _name_in_table(row: Listed) -> str:
    ends = f"{label_text(row.tail)} -> {label_text(row.head)}"
    return f"arc {label_text(row.id)} ({ends})" if row.id else ends


def _ends(network: Network, tail: Array, head: Array) -> Array:
    return np.where((tail < 0) | (head < 0), -1, ends_of(arrays_of(network), tail, head))


def _check_kinship(joined: Array) -> None:
    """As for a start, a few arcs may all be gone."""
    there, count = int(joined.sum()), len(joined)
    if 2 * there < count and count - there > FEW_ARCS:
        cause = f"this one has {there:,} of its {counted(count, 'arc')}"
        raise InputError(f"is a plan of another network: {cause}")


def _sites(network: Network, plan: Routing) -> list[int]:
    stated = routes_of(plan).stated
    nodes = open_sites_of(plan) if stated is None else stated.open_sites
    if nodes is None:
        return []
    now = np.append(arrays_of(network).labels.find(plan.network.nodes), -1)
    return list(now[nodes].tolist())


def _items(network: Network, plan: Routing, in_file: Stated | None) -> list[Item]:
    """A file gives a module's size in the first measure, and a routing's network in all."""
    then, built = arrays_of(plan.network), built_of(plan)
    assert built is not None
    measures = then.measures if in_file is None else in_file.measures or ()
    wanted = network.measures
    is_plain = len(measures) <= 1 and len(wanted) <= 1
    is_alike = {*wanted} <= {*measures} if in_file is None else wanted[:1] == measures[:1]
    if not is_plain and not (wanted and is_alike) and (built.kind != FIXED).any():
        sized, asked = (", ".join(names) or "one with no name" for names in (measures, wanted))
        raise InputError(f"its measures ({sized:.200}) are not the network's ({asked:.200})")
    by_name = dict(zip(then.measures, then.by_measure, strict=False))
    each = [by_name.get(name, then) for name in wanted] or [then]
    items = []
    for row, (arc, kind, count) in enumerate(zip(*(own.tolist() for own in built), strict=True)):
        if kind == FIXED or not count:
            items.append(Item(arc, count))
        elif in_file is not None and in_file.purchases is not None:
            size, price = (simplest(Fraction(own.at(row), count)) for own in in_file.purchases)
            if size <= 0 or count < 0:
                raise InputError(f"built: the purchase on arc {arc} adds no capacity")
            items.append(Item(arc, count, (size,), price, kind))
        elif then.modules is not None:
            sizes = tuple(own.modules.capacity.at(kind) for own in each if own.modules)
            items.append(Item(arc, count, sizes, then.modules.cost.at(kind), kind))
    return items


def _by_own_network(
    network: Network, plan: Routing, arcs: list[int]
) -> tuple[list[int], list[str], bool]:
    then, unique = arrays_of(plan.network), np.unique(np.array(arcs, np.int64))
    names = [then.arc_name(arc) for arc in arcs]
    if plan.network is network or not arcs:
        return arcs, names, False
    node = arrays_of(network).labels.find(plan.network.nodes)
    ends = _ends(network, node[then.tail[unique]], node[then.head[unique]])
    marks = marks_around(plan.network, unique)
    ids = then.arc_ids and [then.arc_ids[arc] for arc in marks.arcs.tolist()]
    stated = Stated(then.terminals, then.demands, routes_of(plan).paths, marks=marks, arc_ids=ids)
    found = match_arcs(network, UsedArcs(unique, ends, np.zeros(len(unique))), stated, plan)
    _check_kinship(found.joined)
    return found.arcs[np.searchsorted(unique, arcs)].tolist(), names, found.guessed


def _by_routes(
    network: Network, plan: Routing, stated: Stated, items: list[Item]
) -> tuple[list[int], list[str], bool]:
    """A file names an arc's ends only in its routes. One that is empty, as a sunk one may be,
    is known by its position, and only if no other arc has moved.
    """
    data = arrays_of(network)
    used, ends, found = match_used_arcs(network, plan)
    _check_kinship(found.joined)
    now = dict(zip(used.tolist(), found.arcs.tolist(), strict=True))
    labels = [*map(label_text, network.nodes.tolist()), "a node that is gone"]
    where = {
        arc: f" ({labels[tail]} -> {labels[head]})"
        for arc, tail, head in zip(used.tolist(), *ends.tolist(), strict=True)
    }
    ids = {}
    if stated.marks is not None and stated.arc_ids:
        ids = dict(zip(stated.marks.arcs.tolist(), stated.arc_ids, strict=True))
    is_in_place = len(flow_of(plan)) == len(data.tail) and (found.arcs == used).all()
    for item in items:
        if item.arc not in now and not (is_in_place and 0 <= item.arc < len(data.tail)):
            raise InputError(
                f"it pays for its arc {item.arc}, which no route uses, and the arcs have changed: "
                "give the table of --built, which names that arc's ends"
            )
    arcs = [item.arc for item in items]
    names = [f"arc {label_text(ids.get(arc) or arc)}{where.get(arc, '')}" for arc in arcs]
    return [now.get(arc, arc) for arc in arcs], names, found.guessed
