"""Which arc of the network each arc of the start has become. Only parallel arcs leave any doubt."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from unsplit._model.network import Network, arrays_of, paid_of, with_arrays
from unsplit._model.network.marks import TRAITS, ArcMarks, ends_of, is_blank, marks_of
from unsplit._model.numbers import Array, Rationals, to_float
from unsplit._model.routing import Routing
from unsplit._model.routing.routes import Stated
from unsplit._stages.replanning.pairing import differ_only_in, end_to_end, id_codes, pair_up


class UsedArcs(NamedTuple):
    """The start's arcs: their earlier positions, which ascend, their ends and their loads."""

    arcs: Array
    ends: Array
    load: Array


class ArcMatch(NamedTuple):
    """By used arc."""

    arcs: Array
    """Its position now, or −1."""
    joined: Array
    """Some arc still joins its ends."""
    guessed: bool = False


def match_arcs(network: Network, used: UsedArcs, stated: Stated, start: Routing) -> ArcMatch:
    data, marks = arrays_of(network), stated.marks
    ends = ends_of(data, data.tail, data.head)
    near = np.flatnonzero(np.isin(ends, used.ends))
    joined = np.isin(used.ends, ends[near])
    if marks is not None and np.isin(used.arcs, marks.arcs).all():
        arcs, guessed = _by_marks(network, used, marks, stated.arc_ids, near, ends[near])
        return ArcMatch(arcs, joined, guessed)
    in_order = _in_order(used, near, ends[near])
    if len(np.unique(ends[near])) == len(near) or _explains(network, used, in_order, start):
        return ArcMatch(in_order, joined)
    by_load = _by_load(network, used, near, ends[near], in_order)
    if _explains(network, used, by_load, start):
        return ArcMatch(by_load, joined, guessed=True)
    return ArcMatch(in_order, joined, guessed=True)


def _by_marks(
    network: Network,
    used: UsedArcs,
    marks: ArcMarks,
    ids: list[str] | None,
    near: Array,
    ends: Array,
) -> tuple[Array, bool]:
    """Each used arc's position now, and whether that is a guess for want of marks."""
    slot, now = np.searchsorted(marks.arcs, used.arcs), _nearest_marks(network, marks, near)
    bundle = np.unique(marks.parallel_to, return_inverse=True)[1]
    bundle_ends = np.full(len(bundle), -1)
    bundle_ends[bundle[slot]] = used.ends
    traits = {name: end_to_end(marks.traits[name], now.traits[name]) for name in TRAITS}
    details = {
        name: end_to_end(earlier, now.details[name])
        for name, earlier in marks.details.items()
        if not (is_blank(earlier) and is_blank(now.details[name]))
    }
    traits["key"] = np.arange(len(bundle) + len(near))
    if marks.keys is not None and now.keys is not None:
        traits["key"] = np.array(marks.keys + now.keys)
    ids_now = arrays_of(network).arc_ids
    ids_near = [ids_now[arc] for arc in near.tolist()] if ids and ids_now else [""] * len(near)
    codes = id_codes(ids or [""] * len(bundle), ids_near)
    traits["id"] = np.where(codes < 0, -1 - np.arange(len(codes)), codes)
    group = np.concatenate([bundle_ends[bundle], ends])
    # An arc that is closed now may well have been so then, and is not among the marks.
    traits["open"] = np.append(np.ones(len(bundle), bool), ~arrays_of(network).closed[near])
    partner = pair_up(len(bundle), group, traits | details, _passes(list(details)))[slot]

    unmarked = [own for name, own in now.details.items() if name not in marks.details]
    known = [ends, codes[len(bundle) :], *(traits[name][len(bundle) :] for name in TRAITS)]
    if marks.keys is not None and now.keys is not None:
        known.append(np.array(now.keys))
    in_doubt = differ_only_in(unmarked, known)
    return np.append(near, -1)[partner], bool(in_doubt[partner[partner >= 0]].any())


def _nearest_marks(network: Network, marks: ArcMarks, near: Array) -> ArcMarks:
    """Purchases change an arc's marks, so a plan is compared with the network that it knew."""
    versions = [network, *(with_arrays(network, paid.before) for paid in paid_of(network)[::-1])]
    if len(versions) == 1:
        return marks_of(network, near)

    def terms(own: ArcMarks) -> Counter[tuple[object, ...]]:
        fixed = own.details.get("fixed_cost")
        costs = fixed.values().tolist() if isinstance(fixed, Rationals) else [0] * len(own.arcs)
        return Counter(zip(own.traits["capacity"].values().tolist(), costs, strict=True))

    wanted, each = terms(marks), (marks_of(version, near) for version in versions)
    return max(each, key=lambda own: (terms(own) & wanted).total())


def _passes(details: list[str]) -> list[tuple[str, ...]]:
    """What two arcs must agree in to be paired, from the surest sign to none at all."""

    def unchanged_in(*columns: str) -> list[tuple[str, ...]]:
        return [("key", *columns), ("place", *columns), ("open", *columns), columns]

    passes = [("id", *TRAITS, *details), ("id",), *unchanged_in(*TRAITS, *details)]
    for edited in details:
        passes += unchanged_in(*TRAITS, *(name for name in details if name != edited))
    passes += [*unchanged_in(*TRAITS), ("key",), ("cost", *details), ("capacity", *details)]
    return list(dict.fromkeys([*passes, ("cost",), ("capacity",), tuple(details), ()]))


def _in_order(used: UsedArcs, near: Array, ends: Array) -> Array:
    """With no marks: by position, where that holds for all between two nodes, else by order."""
    stays = np.isin(used.arcs, near)
    stays[stays] = ends[np.searchsorted(near, used.arcs[stays])] == used.ends[stays]
    partner = pair_up(len(used.arcs), np.concatenate([used.ends, ends]), {}, [()])
    in_order = np.append(near, -1)[partner[: len(used.arcs)]]
    return np.where(np.isin(used.ends, used.ends[~stays]), in_order, used.arcs)


def _by_load(network: Network, used: UsedArcs, near: Array, ends: Array, usual: Array) -> Array:
    """The heaviest load first, each on the cheapest arc that holds it: the best that could be."""
    data, arcs = arrays_of(network), usual.copy()
    cost, room = data.cost.floats(), _room(network)
    free: dict[int, list[int]] = {}
    for arc, pair in zip(near.tolist(), ends.tolist(), strict=True):
        free.setdefault(pair, []).append(arc)
    for i in np.argsort(-used.load, kind="stable").tolist():
        options = free.get(used.ends[i], [])
        ranks = [(max(used.load[i] - room[a], 0), cost[a], a != usual[i]) for a in options]
        arcs[i] = options.pop(ranks.index(min(ranks))) if options else -1
    return arcs


def _explains(network: Network, used: UsedArcs, arcs: Array, start: Routing) -> bool:
    """On these arcs the loads have the cost that the start states, and no more overload."""
    cost = float(used.load @ arrays_of(network).cost.floats()[arcs])
    overload = (used.load - _room(network)[arcs]).max(initial=0)
    same_cost = math.isclose(cost, to_float(start.cost))
    return bool(arcs.min(initial=0) >= 0 and same_cost and overload <= start.max_overload)


def _room(network: Network) -> Array:
    """The capacities, with a margin for the rounding of floats."""
    data = arrays_of(network)
    room = np.where(data.limited, data.capacity.floats() * (1 + 1e-12), np.inf)
    return np.where(data.closed, 0, room)
