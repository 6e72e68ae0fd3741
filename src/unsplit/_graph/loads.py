"""What the arcs carry: a compiled `Paths.loads`, as the model itself may use no kernel."""

from __future__ import annotations

import numpy as np

from unsplit._graph.adjacency import Array
from unsplit._runtime.jit import kernel, no_negative_indices


def path_loads(paths: tuple[Array, Array, Array], amounts: Array, arc_count: int) -> Array:
    """Path `i` is `arcs[start[i]:stop[i]]`. The loads must fit the type of the amounts."""
    (arcs, start, stop), load = paths, np.zeros(arc_count, amounts.dtype)
    _add_loads.sized(int((stop - start).sum()) + len(start))((arcs, start, stop), amounts, load)
    return load


@kernel
def _add_loads(paths: tuple[Array, Array, Array], amounts: Array, load: Array) -> None:
    no_negative_indices()
    arcs, start, stop = paths
    for path in range(len(amounts)):
        amount = amounts[path]
        if amount > 0:
            for arc in arcs[start[path] : stop[path]]:
                load[arc] += amount
