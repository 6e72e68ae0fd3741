"""The paper's two theorems, and sampling, from one wiring."""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from unsplit._graph.dag import Dag
from unsplit._graph.embedding import Rotation
from unsplit._model.numbers import Array, sized_for, total
from unsplit._model.paths import Paths
from unsplit._rounding.planar.rotation import with_pendants
from unsplit._rounding.planar.sweep import Strips, find_lanes, find_runs
from unsplit._rounding.planar.tracing import Points, trace
from unsplit._rounding.planar.wiring import wire
from unsplit._rounding.selection import Line, draw_selections, select_cheaply, select_points


class PlanarFlow:
    """A wired flow. Roundings give a path by terminal, and a load by the caller's arcs."""

    def __init__(self, dag: Dag, rotation: Rotation, cost: Array, places: Array | int = 0) -> None:
        self._wiring = wire(dag, with_pendants(dag, rotation, places))
        self._demands = dag.demands
        self._cost = cost
        self._mean_length = total(dag.flow) / total(dag.demands)

    def round(self) -> tuple[Paths, Array]:
        """Every load is within D of the flow, and in integers strictly so."""
        runs = find_runs(self._wiring, self._demands)
        run, offset = select_points(self._line(runs))
        return self._trace_chosen(runs, run, offset)

    def round_keeping_cost(self) -> tuple[Paths, Array]:
        """Every load is within 2D of the flow, at no more cost."""
        lanes = self.lanes()
        assert lanes.cost is not None
        chosen = select_cheaply(self._line(lanes), lanes.cost, self._demands)
        return self._trace_chosen(lanes, chosen)

    def draws(self, seed: int) -> Iterator[tuple[Paths, Array]]:
        """Random roundings within 2D of the flow, whose mean load is the flow."""
        lanes = self.lanes()
        for chosen in draw_selections(self._line(lanes), random.Random(seed)):
            yield self._trace_chosen(lanes, chosen)

    def lanes(self) -> Strips:
        cost = sized_for(self._cost, 4 * total(self._cost))
        return find_lanes(self._wiring, self._demands, cost)

    def paths_of(self, lanes: Strips) -> Paths:
        return self._trace(Points(lanes.terminal, lanes.offset, lanes.width))[0]

    def _line(self, strips: Strips) -> Line:
        return Line(strips.terminal, strips.width, self._demands)

    def _trace(self, points: Points) -> tuple[Paths, Array]:
        expected = self._mean_length * len(points.terminal)
        return trace(self._wiring, points, len(self._cost), expected)

    def _trace_chosen(
        self, strips: Strips, chosen: Array, offset: Array | int = 0
    ) -> tuple[Paths, Array]:
        in_line = np.argsort(chosen)
        offsets = strips.offset[chosen] + offset
        paths, load = self._trace(Points(in_line, offsets[in_line], self._demands[in_line]))
        return paths.select(np.argsort(in_line)), load
