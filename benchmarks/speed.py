"""Planar rounding against a sort, from NumPy columns to the finished routing.

    python -m benchmarks.speed [--plot FILE]

A *sort* is `numpy.argsort(kind="stable")` on as many random int64 as there are arcs, timed in the
same run. Times are the median of three; for the mesh, of seven, each after a sort of its own. Every
result is checked. Memory is read on Linux only.
"""

import argparse
import statistics
import sys
import time
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import generators
from benchmarks.walk import round_by_walking
from unsplit._runtime.clock import Clock
from unsplit._runtime.isolated import Isolated


def timed(work, repeats=3):
    """The median time, and the last result."""
    times = []
    for _ in range(repeats):
        result = None
        begun = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - begun)
    return statistics.median(times), result


def network_of(case):
    return unsplit.Network(**{k: v for k, v in case._asdict().items() if k != "flow"})


def rounding(case, keep_cost=False):
    return unsplit.round_flow(network_of(case), case.flow, keep_cost, "planar", improve=False)


def rounding_seconds(case):
    seconds, routing = timed(lambda: rounding(case))
    unsplit.verify(routing.network, routing)
    return seconds


def sort_seconds(case, repeats=3):
    keys = np.random.default_rng(0).integers(0, 2**62, len(case.tail))
    return timed(lambda: np.argsort(keys, kind="stable"), repeats)[0]


def beside_sorts(case, keep_cost):
    """Median seconds of a sort and of the rounding, in turns, as a machine's pace drifts."""
    sorts, roundings = [], []
    for _ in range(7):
        routing = None
        sorts.append(sort_seconds(case, repeats=1))
        seconds, routing = timed(lambda: rounding(case, keep_cost), repeats=1)
        roundings.append(seconds)
    unsplit.verify(routing.network, routing)
    return statistics.median(sorts), statistics.median(roundings)


def walk_seconds(case):
    seconds, load = timed(lambda: round_by_walking(network_of(case), case.flow), repeats=1)
    assert np.abs(load - case.flow).max() <= case.demands.max()
    return seconds


def peak_bytes(case, small):
    """In a fresh process with the kernels loaded: the peak resident memory above the input."""

    def resident(field):
        lines = Path("/proc/self/status").read_text().splitlines()
        return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))

    rounding(small)
    Path("/proc/self/clear_refs").write_text("5")  # restarts the peak from here
    before = resident("VmRSS")
    rounding(case)
    return resident("VmHWM") - before


def plot(growth, path):
    from matplotlib import pyplot as plt

    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for (name, points), marker in zip(growth.items(), "os^xD", strict=False):
        axes.loglog(*zip(*points, strict=True), marker=marker, label=name)
    axes.set(xlabel="arcs", ylabel="seconds", title="Planar rounding grows with its output")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot", type=Path, help="also draw the growth, into this file")
    options = parser.parse_args()
    small, mesh = generators.mesh(30_000), generators.mesh(10**6)
    for case, keep_cost in ((small, True), (small, False), (small._replace(positions=None), False)):
        rounding(case, keep_cost)
    walk_seconds(generators.strip(2000))

    print("| measure | result | seconds |\n|---|--:|--:|")
    for name, case, keep_cost in (
        ("mesh, with positions", mesh, False),
        ("mesh, no positions", mesh._replace(positions=None), False),
        ("mesh, `keep_cost`", mesh, True),
    ):
        sort, seconds = beside_sorts(case, keep_cost)
        print(f"| {name} | {seconds / sort:.1f} sorts | {seconds:.2f} |", flush=True)
    if sys.platform == "linux":
        from benchmarks import speed  # the child cannot import __main__

        with Isolated(speed.peak_bytes, mesh, small) as call:
            per_arc = call.result(Clock()) / len(mesh.tail)
        print(f"| peak memory above the input, mesh | {per_arc:.0f} bytes an arc | |")
    strips = [generators.strip(nodes) for nodes in (6_000, 20_000, 60_000, 200_000, 600_000)]
    ours = [(len(case.tail), rounding_seconds(case)) for case in strips]
    walks = [(len(case.tail), walk_seconds(case)) for case in strips[:3]]
    for name, (_, short), (_, long) in (
        ("strip, 60 k to 600 k nodes", ours[2], ours[4]),
        ("strip, 6 k to 60 k nodes", ours[0], ours[2]),
        ("the paper's walk, strip, 6 k to 60 k nodes", walks[0], walks[2]),
    ):
        print(f"| {name} | {long / short:.1f} times | {short:.3f} to {long:.3f} |")

    if options.plot:
        meshes = [generators.mesh(nodes) for nodes in (10_000, 30_000, 100_000, 300_000)] + [mesh]
        growth = {
            "strip, the paper's walk": walks,
            "strip": ours,
            "mesh": [(len(case.tail), rounding_seconds(case)) for case in meshes],
            "one sort": [(len(case.tail), sort_seconds(case)) for case in meshes],
        }
        plot(growth, options.plot)


if __name__ == "__main__":
    main()
