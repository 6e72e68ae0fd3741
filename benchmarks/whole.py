"""`unsplit solve` as a whole: from a CSV folder to a written and checked routing.

    python -m benchmarks.whole

The networks are planar road maps with tight capacities and a terminal on every hundredth node.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import unsplit
from benchmarks import families
from unsplit._model.network import arrays_of

STAGES = ("read", "fractional flow", "rounding", "improving", "bounding", "write", "check")


def save_tables(net, folder):
    def save(name, header, columns, form="%d"):
        table = np.column_stack(columns)
        np.savetxt(folder / name, table, form, ",", header=header, comments="")

    save("arcs.csv", "tail,head,capacity,cost", (net.tail, net.head, net.capacity, net.cost))
    amounts = np.append(-net.demands.sum(), net.demands)
    save("demands.csv", "node,demand", (np.append(net.source, net.terminals), amounts))
    save("nodes.csv", "id,x,y", (net.nodes, arrays_of(net).positions), ("%d", "%.7f", "%.7f"))


def stage_seconds(folder):
    begun = {}

    def begin(stage):
        begun.setdefault(stage, time.perf_counter())

    begin("read")
    net = unsplit.read(folder)
    routing = unsplit.solve(net, callback=lambda progress: begin(progress.stage) and False)
    begin("write")
    unsplit.write(routing, folder / "routing.json")
    begin("check")
    unsplit.verify(net, unsplit.read_routing(folder / "routing.json", net))
    ends = [*list(begun.values())[1:], time.perf_counter()]
    return routing, {stage: end - begun[stage] for stage, end in zip(begun, ends, strict=True)}


def main():
    print("| arcs |", " | ".join(STAGES), "| overload | gap |\n|" + "--:|" * (len(STAGES) + 3))
    for nodes in (10_000, 32_300, 323_000):
        net = families.roads(nodes, nodes // 100, seed=105)
        with tempfile.TemporaryDirectory() as folder:
            save_tables(net, Path(folder))
            routing, seconds = stage_seconds(Path(folder))
        if nodes > 10_000:  # the first run only loads the kernels
            cells = " | ".join(f"{seconds.get(stage, 0):.1f}" for stage in STAGES)
            result = f"{routing.max_overload} | {routing.gap:.2%}"
            print(f"| {len(net.tail):,} | {cells} | {result} |", flush=True)


if __name__ == "__main__":
    main()
