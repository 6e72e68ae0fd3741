"""The rules between demands. They bind those that are served and have a size."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from unsplit._model.network import NetworkArrays
from unsplit._model.network.arrays import Sizes
from unsplit._model.numbers import Array, Rationals
from unsplit._verify.exact import Exact
from unsplit._verify.rows import Failures
from unsplit._verify.walk import Walk


def check_bundles(routes: Walk, backups: Walk | None) -> None:
    data = routes.data
    if data.in_tree:
        _check_trees(routes)
    if data.symmetric or data.together is not None:
        for walk in filter(None, (routes, backups)):
            _check_together(walk)
    if data.apart is not None:
        _check_apart(routes)


def bundle_names(data: NetworkArrays) -> list[Hashable]:
    """By demand: equal for those that are together, and None for one that is alone."""
    if not data.symmetric:
        return [word or None for word in data.together or [""] * len(data.terminals)]
    origins = data.terminals if data.origins is None else data.origins
    return list(map(frozenset, zip(origins.tolist(), data.terminals.tolist(), strict=True)))


def as_one(data: NetworkArrays, may_leave: Array) -> NetworkArrays:
    """The first of those that must be served, and that load the same rows, has all their sizes."""
    has_size = np.any([own.demands.ints > 0 for own in data.by_measure], axis=0)
    taker, first = np.arange(len(data.terminals)), dict[Hashable, int]()
    for demand, name in enumerate(bundle_names(data)):
        if name is not None and has_size[demand] and not may_leave[demand]:
            direction = None if data.two_way else int(data.terminals[demand])
            protect = 0 if data.protect is None else int(data.protect[demand])
            taker[demand] = first.setdefault((name, direction, protect), demand)

    def summed(own: NetworkArrays) -> Sizes:
        sizes = Exact.of(own.demands).sum_by(taker, len(taker))
        return own.sizes._replace(demands=Rationals(sizes.ints, sizes.denominator))

    return replace(data, values=data.worth).resized(summed)


def opposites(data: NetworkArrays, loading: Array) -> list[tuple[int, int]]:
    """Pairs that are together and alike in protection. The first runs as its bundle's does."""
    first_end: dict[Hashable, int] = {}
    by_side: tuple[dict[Hashable, int], dict[Hashable, int]] = {}, {}
    for demand, name in enumerate(bundle_names(data)):
        end = int(data.terminals[demand])
        is_reversed = first_end.setdefault(name, end) != end
        if name is not None and loading[demand]:
            protect = 0 if data.protect is None else int(data.protect[demand])
            by_side[is_reversed].setdefault((name, protect), demand)
    return [(demand, by_side[1][key]) for key, demand in by_side[0].items() if key in by_side[1]]


def _sized(walk: Walk) -> Array:
    """By path."""
    return np.asarray(walk.rows.has_size[walk.route])


def _check_trees(walk: Walk) -> None:
    data, parts = walk.data, [np.zeros((4, 0), np.int64)]
    for steps in walk.steps(_sized(walk)):
        path = steps.paths[steps.owner]
        parts.append(np.stack([data.terminals[walk.route[path]], steps.before, steps.arcs, path]))
    table = np.hstack(parts)
    terminal, node, arc, path = table[:, np.lexsort(table[::-1])]
    forks = (np.diff(terminal) == 0) & (np.diff(node) == 0) & (np.diff(arc) != 0)
    walk.found.add_each(
        forks,
        lambda i: (
            f"{walk.name(path[i])} and {walk.name(path[i + 1])} leave node "
            f"{data.labels.text(node[i])} by different arcs, which an in-tree does not allow"
        ),
    )


def _check_together(walk: Walk) -> None:
    data, names, first = walk.data, bundle_names(walk.data), dict[Hashable, tuple[int, list[int]]]()
    is_off, leader = np.zeros(len(walk.route), bool), np.zeros(len(walk.route), np.int64)
    for path in np.flatnonzero(_sized(walk)).tolist():
        if (name := names[walk.route[path]]) is not None:
            links = sorted(data.links[walk.routes.paths.path(path)].tolist())
            leader[path], taken = first.setdefault(name, (path, links))
            is_off[path] = links != taken
    walk.found.add_each(
        is_off,
        lambda p: f"{walk.name(p)} is together with {walk.name(leader[p])}, but uses other links",
    )


def _check_apart(walk: Walk) -> None:
    apart, failures = walk.data.apart, Failures(walk.network)
    assert apart is not None
    holder: dict[tuple[str, int], int] = {}
    clashes: dict[tuple[int, int], tuple[str, int]] = {}
    for path in np.flatnonzero(_sized(walk) & (apart.which[walk.route] > 0)).tolist():
        for failure in failures.of_arcs(walk.routes.paths.path(path))[1].tolist():
            for word in sorted(apart.at(walk.route[path])):
                if (other := holder.setdefault((word, failure), path)) != path:
                    clashes.setdefault((other, path), (word, failure))
    for (one, other), (word, failure) in clashes.items():
        names = f"{walk.name(one)} and {walk.name(other)}"
        walk.found.add(f"{names} must be apart by {word!r:.40}, but share {failures.name(failure)}")
