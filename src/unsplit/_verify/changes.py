"""What a routing says of its start agrees with itself. The start is not at hand to prove more."""

from __future__ import annotations

import numpy as np

from unsplit._model.routing import Routing
from unsplit._model.routing.record import routes_of
from unsplit._verify.findings import Findings


def check_changes(routing: Routing, found: Findings) -> None:
    changes, routes = routing.changes, routes_of(routing)
    if changes is None:
        return
    count, named = len(routes.first) - 1, [*changes.mended, *changes.moved, *changes.new]
    if len(set(named)) < len(named) or not all(0 <= demand < count for demand in named):
        found.add("changes names a demand twice, or one that the network lacks")
        return
    if changes.kept != count - len(named):
        found.add(f"changes states {changes.kept:,} as kept, but leaves {count - len(named):,}")
    if changes.dropped < 0:
        found.add(f"changes states {changes.dropped:,} as dropped")
    made = len(changes.mended) + len(changes.moved)
    if changes.limit is not None and made > changes.limit:
        found.add(f"{made:,} routes changed, but the limit is {changes.limit:,}")
    if changes.before and len(changes.before) != len(changes.moved):
        found.add("changes does not give one earlier path for each route that was moved")
        return
    for demand, before in zip(changes.moved, changes.before, strict=False):
        path = routes.first[demand]
        alone = routes.first[demand + 1] == path + 1
        if before and alone and np.array_equal(routes.paths.path(path), before):
            found.add(f"changes states route {demand} as moved, but it has its earlier path")
