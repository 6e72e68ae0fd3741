"""Time reading and writing as files grow: `python -m benchmarks.reading`.

Times are processor seconds, and every result is compared with what was written.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import unsplit

NAMES = "tail,head,capacity,cost"


def random_rows(arc_count, rng):
    """Arcs `(tail, head, capacity, cost)` with costs of two decimals, and `(node, demand)`."""
    node_count = arc_count // 3
    tail = np.arange(arc_count) % node_count + 1
    head = rng.integers(1, node_count + 1, arc_count)
    capacity, cost = rng.integers(1, 10**6, arc_count), rng.integers(1, 10**5, arc_count) / 100
    terminals = np.arange(2, node_count, 10)
    demands = rng.integers(1, 1000, len(terminals))
    net = unsplit.Network(
        tail, head, source=1, terminals=terminals, demands=demands, capacity=capacity, cost=cost
    )
    arcs = list(zip(*(column.tolist() for column in (tail, head, capacity, cost)), strict=True))
    return net, arcs, list(zip(terminals.tolist(), demands.tolist(), strict=True))


def lines(pattern, rows):
    return "".join(pattern.format(*row) + "\n" for row in rows)


def save(path, text):
    path.write_text(text)
    return path


def csv_folder(folder, net, arcs, demands, pattern="{},{},{},{}"):
    save(folder / "arcs.csv", f"{NAMES}\n{lines(pattern, arcs)}")
    save(folder / "demands.csv", "node,demand\n" + lines("{},{}", demands))
    return folder


def quoted_csv(folder, net, arcs, demands):
    return csv_folder(folder, net, arcs, demands, '"{}","{}",{},{}')


def csv_with_rules(folder, net, arcs, demands):
    """An id, a delay and a tag for each arc, and a limit for each demand."""
    rows = ((*arc, index, index % 7) for index, arc in enumerate(arcs))
    body = lines("{0},{1},{2},{3},L{4},{3},tag{5}", rows)
    save(folder / "arcs.csv", f"{NAMES},link_id,delay (ms),tags\n{body}")
    save(folder / "demands.csv", "node,demand,max_delay (s)\n" + lines("{},{},5", demands))
    return folder


def json_file(folder, net, arcs, demands):
    unsplit.write(net, folder / "net.json")
    return folder / "net.json"


def dimacs(folder, net, arcs, demands):
    head = f"p min {len(net.nodes)} {len(arcs)}\n" + lines("n {} -{}", demands)
    return save(folder / "net.min", head + lines("a {} {} 0 {} {}", arcs))


def tntp(folder, net, arcs, demands):
    save(folder / "a_trips.tntp", "Origin 1\n" + lines("{} : {};", demands))
    return save(folder / "a_net.tntp", lines("\t{}\t{}\t{}\t1\t{}\t0.15\t4\t0\t0\t1\t;", arcs))


def sndlib(folder, net, arcs, demands):
    links = lines("L{} ( {} {} ) {} 0 {} 0 ( )", ((i, *arc) for i, arc in enumerate(arcs)))
    wanted = lines("D{0} ( 1 {0} ) 1 {1} UNLIMITED", demands)
    return save(folder / "net.txt", f"?SNDlib\nLINKS (\n{links})\nDEMANDS (\n{wanted})\n")


def graphml(folder, net, arcs, demands):
    text = "<graphml>" + lines('<key id="{0}" attr.name="{0}"/>', [["demand"], ["cap"], ["cost"]])
    text += '<graph edgedefault="directed">'
    wanted = dict.fromkeys(net.nodes.tolist(), 0) | dict(demands)
    text += lines('<node id="{}"><data key="demand">{}</data></node>', wanted.items())
    data = '<data key="cap">{}</data><data key="cost">{}</data>'
    text += lines('<edge source="{}" target="{}">' + data + "</edge>", arcs)
    return save(folder / "net.graphml", text + "</graph></graphml>")


def xlsx(folder, net, arcs, demands):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, header, rows in (("arcs", NAMES, arcs), ("demands", "node,demand", demands)):
        sheet = book.create_sheet(title)
        for row in (header.split(","), *rows):
            sheet.append(row)
    book.save(folder / "net.xlsx")
    return folder / "net.xlsx"


WRITERS = {
    "csv": csv_folder,
    "quoted-csv": quoted_csv,
    "csv-with-rules": csv_with_rules,
    "json": json_file,
    "dimacs": dimacs,
    "tntp": tntp,
    "sndlib": sndlib,
    "graphml": graphml,
    "xlsx": xlsx,
}


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return result, time.process_time() - start


def time_network(name, arc_count, folder):
    net, arcs, demands = random_rows(arc_count, np.random.default_rng(0))
    path = WRITERS[name](folder, net, arcs, demands)
    del arcs, demands
    loaded, seconds = timed(unsplit.read, path, source=1, two_way=name == "sndlib")
    for column in ("tail", "head", "capacity", "cost", "terminals", "demands"):
        assert np.array_equal(getattr(loaded, column), getattr(net, column)), (name, column)
    return seconds


def time_routing(arc_count, folder):
    """Twenty routes along a line of `arc_count` arcs."""
    tail = np.arange(arc_count)
    net = unsplit.Network(tail, tail + 1, source=0, terminals=[arc_count] * 20, demands=[1] * 20)
    routing = unsplit.round_flow(net, np.full(arc_count, 20), improve=False)
    _, writing = timed(unsplit.write, routing, folder / "routing.json")
    loaded, reading = timed(unsplit.read_routing, folder / "routing.json", net)
    assert np.array_equal(loaded.load, routing.load)
    return writing, reading


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    choices = [*WRITERS, "routing"]
    parser.add_argument("--formats", nargs="+", choices=choices, default=choices)
    options = parser.parse_args()
    warnings.simplefilter("ignore", unsplit.UnsplitWarning)

    def show(name, cells):
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

    show("arcs", (f"{count:,}" for count in options.arcs))
    show("---", ("---" for _ in options.arcs))
    for name in options.formats:
        with tempfile.TemporaryDirectory() as folder:
            if name == "routing":
                times = [time_routing(count, Path(folder)) for count in options.arcs]
                show("routing, written", (f"{pair[0]:.2f}" for pair in times))
                show("routing, read", (f"{pair[1]:.2f}" for pair in times))
            else:
                show(name, (f"{time_network(name, n, Path(folder)):.2f}" for n in options.arcs))


if __name__ == "__main__":
    main()
