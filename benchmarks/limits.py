"""Shapes that strain the time limit: seconds, peak memory, the check, and the wait after Ctrl-C.

    python -m benchmarks.limits [--time-limit SECONDS] [SHAPE ...]

Each has a fresh process. Ctrl-C comes in a second solve, at three fifths of the first one's time.
"""

import contextlib
import signal
import threading
import time

import numpy as np

import unsplit
from benchmarks import harness


def parallel(count):
    """Sorting the arcs and the demands, and pairing them, fits."""
    rng = np.random.default_rng(1)
    return unsplit.Network(
        np.zeros(count, int),
        np.ones(count, int),
        source=0,
        terminals=np.ones(count, int),
        demands=rng.integers(1, 10, count),
        capacity=rng.integers(3, 11, count),
        cost=rng.integers(1, 100, count),
    )


def grid(side, every_origin=False, largest=9, costs=True, room=None):
    """Two-way streets and a terminal on every node. `room` is a capacity over the whole demand."""
    rng, node = np.random.default_rng(2), np.arange(side * side).reshape(side, side)
    tail = np.append(node[:, :-1], node[:-1])
    demands = np.ceil(float(largest) ** rng.random(node.size)).astype(np.int64)
    start = (
        rng.permutation(node.size)
        if every_origin
        else np.full(node.size, node.size // 2 + side // 2)
    )
    room = room or (0.6 / side if every_origin else 0.26)
    return unsplit.Network(
        tail,
        np.append(node[:, 1:], node[1:]),
        origins=start,
        terminals=node.ravel(),
        demands=demands,
        capacity=(demands.sum() * room * rng.uniform(1, 1.2, len(tail))).astype(np.int64),
        cost=rng.integers(1, 100, len(tail)) * costs,
        two_way=True,
    )


def star(leaves):
    rng, leaf = np.random.default_rng(3), np.arange(1, leaves + 1)
    return unsplit.Network(
        0 * leaf,
        leaf,
        origins=leaf,
        terminals=np.roll(leaf, 1),
        demands=rng.integers(1, 10, leaves),
        capacity=np.full(leaves, 20),
        cost=rng.integers(1, 100, leaves),
        two_way=True,
    )


SHAPES = {
    "parallel-100000": (lambda: parallel(100_000), "fit"),
    "parallel-10000": (lambda: parallel(10_000), "fit"),
    "grid-all-origins": (lambda: grid(100, every_origin=True), "fit"),
    "grid-no-costs": (lambda: grid(100, costs=False), "fit"),
    "grid-wide-demands": (lambda: grid(100, largest=10**12), "fit"),
    "star": (lambda: star(8_000), "fit"),
    "grid-congestion": (lambda: grid(275), "congestion"),
}


def measure(name, limit):
    make, objective = SHAPES[name]
    net, begun = make(), time.perf_counter()
    routing = unsplit.solve(net, objective, limit)
    solved, memory = time.perf_counter(), harness.peak_bytes()
    unsplit.verify(net, routing)
    checked, delay = time.perf_counter(), 0.6 * (solved - begun)
    (timer := threading.Timer(delay, signal.raise_signal, [signal.SIGINT])).start()
    with contextlib.suppress(KeyboardInterrupt):
        unsplit.solve(net, objective, limit)
        timer.cancel()
    seconds = solved - begun, checked - solved, max(time.perf_counter() - checked - delay, 0)
    result = routing.status, routing.method, f"{routing.gap:.2%}"
    return *(f"{part:.1f}" for part in seconds), f"{memory / 1e6:,.0f}", *result


def main():
    options = harness.arguments(__doc__, "names of shapes", 5, with_peers=False).parse_args()
    harness.header("shape", "solve", "check", "Ctrl-C", "peak MB", "status", "method", "gap")
    for name in map(str, options.paths or SHAPES):
        harness.row(name, *harness.apart(measure, name, options.time_limit))


if __name__ == "__main__":
    main()
