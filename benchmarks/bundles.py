"""Rules between demands: load plans and symmetric circuits beside HiGHS and CP-SAT, and growth.

    python -m benchmarks.bundles [--time-limit SECONDS] [--only unsplit|peers] [--growth SECONDS]
                                 [NETWORK ...]

A network with modules is a load plan, whose arcs are one-way and whose demands all have a penalty.
Any other is routed for the least congestion, with the same path both ways. `--growth` runs only
the generated load plans, the smaller with a tenth of the time.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import unsplit
from benchmarks import design, harness, peers

PEERS = {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat}
TRUCKS = ((24_000, 90_000, 1.0), (10_000, 45_000, 0.65))
"""Each one's kilograms, litres and share of the lane's price."""
HANDLING_MINUTES = 120


def load_plan(terminals, lanes, shipments, seed=1):
    """Shipments are due half a day after 1.3 times their quickest path, or go to a carrier."""
    rng = np.random.default_rng(seed)
    tail, head, length = design.near_lanes(rng, terminals, lanes)
    ends, delay = design.trips(rng, terminals, shipments, 0.8), length + HANDLING_MINUTES
    quickest = dijkstra(sparse.csr_array((delay, (tail, head))))[ends["origins"], ends["terminals"]]
    weight = np.clip(rng.lognormal(7, 1, shipments), 20, 20_000).astype(int)
    volume = np.clip(4 * weight * rng.lognormal(0, 0.5, shipments), 50, 80_000).astype(int)
    modules = [
        {"arc": arc, "capacity": {"weight": kg, "volume": litres}, "cost": int(share * price)}
        for arc, price in enumerate((length + 300).tolist())
        for kg, litres, share in TRUCKS
    ]
    return unsplit.Network(
        tail,
        head,
        **ends,
        demands={"weight": weight, "volume": volume},
        modules=modules,
        delay=delay,
        max_delay=(1.3 * quickest + 720).astype(int),
        penalty=(80 + np.maximum(weight, volume / 3.75) * (quickest + 300) / 4_000).astype(int),
        in_tree=True,
    )


def _extended(model, columns, rows, low, high):
    """With more binaries, given by their entries in the rows so far; and with more rows."""
    model.matrix = sparse.vstack([sparse.hstack([model.matrix, columns]), rows], "csr").astype(int)
    model.most = np.append(model.most, np.ones(columns.shape[1], int))
    model.low, model.high = np.append(model.low, low), np.append(model.high, high)


def _entries(values, rows, columns, shape):
    return sparse.csr_array((np.broadcast_to(values, len(rows)), (rows, columns)), shape)


class TreeModel(design.DesignModel):
    """Also a binary for each demand that the carrier takes, and for each terminal and next lane."""

    def __init__(self, case, penalty):
        super().__init__(case)
        (demand, arc), (height, width) = self.pairs, self.matrix.shape
        lanes, lane = np.unique(case.terminals[demand] * len(case.tail) + arc, return_inverse=True)
        terminal, onward = np.divmod(lanes, len(case.tail))
        _, fork = np.unique(terminal * case.node_count + case.tail[onward], return_inverse=True)
        columns, each = self.sends.copy(), np.arange(len(arc))
        columns.resize((height, len(penalty) + len(lanes)))
        first, total = width + len(penalty), width + columns.shape[1]
        shape = len(arc), total
        follows = _entries(1, each, each, shape) - _entries(1, each, first + lane, shape)
        is_one = _entries(1, fork, first + np.arange(len(lanes)), (fork.max() + 1, total))
        high = np.repeat([0, 1], [len(arc), is_one.shape[0]])
        _extended(self, columns, sparse.vstack([follows, is_one]), high - 1, high)
        self.weights = np.concatenate([self.weights, case.money * penalty, 0 * lanes])


class SymmetricModel(peers.ArcModel):
    """A demand takes an arc if its opposite takes the opposite arc."""

    def __init__(self, case):
        super().__init__(case)

        def opposites(one, other):
            place = {ends: at for at, ends in enumerate(zip(one, other, strict=True))}
            return np.array([place.get(ends, -1) for ends in zip(other, one, strict=True)])

        mate, mirror = opposites(case.origins, case.terminals), opposites(case.tail, case.head)
        first, arcs = np.flatnonzero(mate > np.arange(len(mate))), len(mirror)
        own = (first[:, None] * arcs + np.arange(arcs)).ravel()
        other, rows = (mate[first, None] * arcs + mirror).ravel(), np.arange(len(own))
        shape = len(own), len(self.most)
        equal = _entries(1, rows, own, shape) - _entries(1, rows, other, shape)
        _extended(self, sparse.csr_array((len(self.low), 0)), equal, 0 * rows, 0 * rows)


def results(net, limit, only):
    if not net.modules:
        rivals = {name: partial(peer, model_of=SymmetricModel) for name, peer in PEERS.items()}
        yield from harness.results(net.replace(symmetric=True), "congestion", limit, rivals, only)
        return
    yield from harness.results(net.replace(in_tree=True), "design", limit, {}, only)
    model = partial(TreeModel, penalty=np.array(net.penalty, int))
    for name, peer in PEERS.items() if only != "unsplit" else ():
        yield name, design.theirs(peer, net, limit, model)


def growth(limit):
    harness.header("terminals", "shipments", "trees", "cost", "gap", "seconds", "check", "peak MB")
    for terminals, lanes, shipments, seconds in (
        (95, 1_000, 2_000, limit / 10),
        (300, 10_000, 20_000, limit),
    ):
        for in_tree in (True, False):
            net = load_plan(terminals, lanes, shipments).replace(in_tree=in_tree)
            result, figures = harness.apart(harness.profiled, net, "design", seconds)
            memory, check = f"{figures['memory'] / 1e6:,.0f}", f"{figures['check']:.1f}"
            harness.row(terminals, shipments, in_tree, *result.cells()[1:], check, memory)


def main():
    parser = harness.arguments(__doc__, "load plans, or backbones", 10.0)
    parser.add_argument("--growth", type=float, metavar="SECONDS")
    options = parser.parse_args()
    if options.only != "peers":
        for in_tree in (True, False):
            harness.warm_up(load_plan(20, 150, 300).replace(in_tree=in_tree), "design")
    if options.growth:
        growth(options.growth)
        return
    networks = {path.name: unsplit.read(path) for path in options.paths}
    harness.header("network", "solver", "overload or congestion", "cost", "gap", "seconds", "bound")
    for name, net in (networks or {"generated": load_plan(25, 200, 400)}).items():
        for solver, result in results(net, options.time_limit, options.only):
            harness.row(name, solver, *result.cells(), harness.number(result.bound))


if __name__ == "__main__":
    main()
