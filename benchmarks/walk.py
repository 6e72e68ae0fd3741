"""The paper's own order of work, compiled: write every lane's path out, then select.

It shares our rotation, wiring and selection, so the comparison shows the walk alone. That takes
lanes times path length, which is quadratic on a strip.
"""

import numba
import numpy as np

from unsplit._model.network import arrays_of
from unsplit._rounding.planar import find_rotation
from unsplit._rounding.planar.rotation import with_pendants
from unsplit._rounding.planar.tracing import Points, room_for, trace
from unsplit._rounding.planar.wiring import END, FIRST, SHIFT, SOURCE, wire
from unsplit._rounding.selection import Line, select_points
from unsplit._stages.rounding import users_flow


def round_by_walking(net, flow):
    """Each arc's load."""
    problem, support = users_flow(net, flow)
    dag = support.dag
    wiring = wire(dag, with_pendants(dag, find_rotation(dag, arrays_of(net).positions[dag.node])))
    lanes = np.array(_walk_every_lane(wiring, dag.demands))
    _, terminal, offset, width = lanes[np.argsort(lanes[:, 0])].T.copy()
    lane, unit = select_points(Line(terminal.astype(np.int32), width, dag.demands))
    points = Points(np.arange(len(lane)), offset[lane] + unit, dag.demands)
    room = room_for(dag.flow.sum() / dag.demands.mean(), len(problem.tail), dag.demands.dtype)
    return trace(wiring, points, room)[1]


@numba.njit(cache=True)
def _walk_every_lane(wiring, demands):
    """Each lane's position on the source's line, terminal, offset at the terminal, and width."""
    span, feeder, _, pendants = wiring
    lanes = []
    for terminal in range(len(demands)):
        done = 0
        while done < demands[terminal]:
            piece, offset, width = pendants[terminal, FIRST], done, demands[terminal] - done
            while piece != SOURCE:
                while span[piece, END] <= offset:
                    piece += 1
                width = min(width, span[piece, END] - offset)
                piece, offset = feeder[piece, FIRST], offset + span[piece, SHIFT]
            lanes.append((offset, terminal, done, width))
            done += width
    return lanes
