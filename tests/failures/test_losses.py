"""What each failure loses, against a plain reading of the rules that tries every re-routing."""

import dataclasses
import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest
from formats import plans

import unsplit
from unsplit import Network

NODES = range(5)
WORDS = ["", "", "x", "y", "x y"]
KINDS = ("links", "nodes", "risks")


class Case:
    """A random network as plain lists, and a routing of it that need not fit."""

    def __init__(self, seed, features):
        rng = self.rng = random.Random(seed)

        def column(feature, count, choices):
            return [rng.choice(choices) if feature in features else None for _ in range(count)]

        self.two_way = rng.random() < 0.5
        ends = rng.sample(list(itertools.combinations(NODES, 2)), 7) + [(0, 1)]
        self.ends = ends if self.two_way else ends + [(v, u) for u, v in ends[1:]]
        arcs, count = len(self.ends), 5
        self.capacity = [rng.choice([3, 4, 5, 6, Fraction(15, 2), 9, None]) for _ in self.ends]
        self.risks = [rng.choice(WORDS) for _ in self.ends[1:]] + ["z"]
        self.delay, self.tags = column("rules", arcs, [1, 2, 3]), ["far"] + [""] * (arcs - 1)
        self.supply = {0: 9, 1: 8} if "depots" in features else {}
        trips = [rng.sample(NODES, 2) for _ in range(count)]
        self.starts = [list(self.supply) or [start] for start, _ in trips]
        self.terminals = [end for _, end in trips]
        self.sizes = [rng.choice([1, 2, Fraction(5, 2), 3, 4]) for _ in trips]
        self.values = [rng.randint(1, 9) for _ in trips] if seed % 2 else self.sizes
        self.max_delay = column("rules", count, [None, 4, 6])
        self.max_hops = column("rules", count, [None, 2, 3])
        self.avoid = column("rules", count, [None, None, "far"])
        self.hubs = dict(zip(NODES, column("hubs", len(NODES), [None, 2, 4, 5]), strict=True))
        # The solver refuses a hub that is both a depot and a terminal.
        self.hubs |= dict.fromkeys(self.supply.keys() & self.terminals)
        self.options = [list(self.allowed_paths(demand)) for demand in range(count)]
        self.routes = [rng.choice(paths) if paths else None for paths in self.options]
        self.backups = [self.backup(d) if "backups" in features else None for d in range(count)]
        pins = zip(self.routes, column("pins", count, [True, False, False]), strict=True)
        self.pins = [route if is_pinned else None for route, is_pinned in pins]

    def allowed_paths(self, demand):
        steps = [(arc, u, v) for arc, (u, v) in enumerate(self.ends)]
        steps += [(arc, v, u) for arc, u, v in steps] * self.two_way
        waiting = [((), (start,)) for start in self.starts[demand]]
        for arcs, nodes in waiting:
            if nodes[-1] != self.terminals[demand]:
                onward = [(a, v) for a, u, v in steps if u == nodes[-1] and v not in nodes]
                waiting += [((*arcs, a), (*nodes, v)) for a, v in onward]
            elif (
                len(arcs) <= (self.max_hops[demand] or 99)
                and sum(self.delay[arc] or 0 for arc in arcs) <= (self.max_delay[demand] or 99)
                and not any(self.tags[arc] == self.avoid[demand] for arc in arcs)
            ):
                yield arcs, nodes

    def backup(self, demand):
        def hazards(path):
            links = {frozenset(self.ends[arc]) for arc in path[0]}
            return links | {risk for arc in path[0] for risk in self.risks[arc].split()}

        route = self.routes[demand]
        apart = [path for path in self.options[demand] if not hazards(path) & hazards(route)]
        return self.rng.choice([*apart, None])

    def routing(self):
        def written(arcs, nodes):
            steps = (f" > [a{arc}] > {node}" for arc, node in zip(arcs, nodes[1:], strict=True))
            return str(nodes[0]) + "".join(steps)

        routes, backups, pins = (
            [path and written(*path) for path in paths]
            for paths in (self.routes, self.backups, self.pins)
        )
        start = {"source": self.supply} if self.supply else {"origins": [s for (s,) in self.starts]}
        net = Network(
            *zip(*self.ends, strict=True), **start, two_way=self.two_way, nodes=NODES,
            terminals=self.terminals, demands=self.sizes, values=self.values,
            capacity=self.capacity, cost=[1 + arc % 3 for arc in range(len(self.ends))],
            arc_ids=[f"a{arc}" for arc in range(len(self.ends))], risks=self.risks, tags=self.tags,
            delay=[delay or 0 for delay in self.delay], max_delay=self.max_delay,
            max_hops=self.max_hops, avoid=self.avoid, transit_capacity=self.hubs, pinned=pins,
            protect=[backup and "link" for backup in backups],
        )  # fmt: skip
        return unsplit.evaluate(net, routes, backups=backups if any(backups) else None)

    def loads(self, held):
        load = Counter()
        for demand, (arcs, nodes) in held:
            places = [("arc", arc) for arc in arcs] + [("hub", node) for node in nodes[1:-1]]
            load.update(dict.fromkeys([*places, ("depot", nodes[0])], self.sizes[demand]))
        return load

    def fits(self, kept, new):
        limits = {"arc": dict(enumerate(self.capacity)), "hub": self.hubs, "depot": self.supply}
        load = self.loads([*kept, *new])
        places = [(load[kind, i], limits[kind].get(i)) for kind, i in self.loads(new)]
        return all(most is None or amount <= most for amount, most in places)

    def most_value(self, kept, waiting, failed, new=()):
        if not waiting:
            return sum(self.values[demand] for demand, _ in new)
        demand, *rest = waiting
        paths = [] if self.pins[demand] else self.options[demand]
        tries = [[*new, (demand, path)] for path in paths if failed.isdisjoint(path[0])]
        fitting = [one for one in tries if self.fits(kept, one)]
        return max(self.most_value(kept, rest, failed, one) for one in [*fitting, new])

    def check(self, row, node):
        failed, kept, groups = set(row.arcs), [], {"stranded": [], "backup": [], "waiting": []}
        for demand, (route, backup) in enumerate(zip(self.routes, self.backups, strict=True)):
            if route is None:
                continue
            if node == self.terminals[demand] or [node] == self.starts[demand]:
                groups["stranded"].append(demand)
            elif failed.isdisjoint(route[0]):
                kept += [(demand, path) for path in (route, backup) if path]
            elif backup and failed.isdisjoint(backup[0]):
                kept.append((demand, backup))
                groups["backup"].append(demand)
            else:
                groups["waiting"].append(demand)
        stranded, backup, waiting = (sum(self.values[d] for d in own) for own in groups.values())
        lost = waiting - self.most_value(kept, groups["waiting"], failed)
        assert (row.hit, row.on_backup, row.stranded) == (backup + waiting, backup, stranded)
        assert row.lost == row.lost_bound == sum(self.values[d] for d in row.lost_demands) == lost

        new = [
            (demand, next(path for path in self.options[demand] if list(path[0]) == arcs))
            for demand, [(_, arcs)] in row.new_paths().items()
        ]
        assert sorted([*row.new_paths(), *row.lost_demands]) == groups["waiting"]
        assert self.fits(kept, new) and all(failed.isdisjoint(arcs) for _, (arcs, _) in new)
        load = self.loads(kept + new)
        uses = [load["arc", a] / c for a, c in enumerate(self.capacity) if c and a not in failed]
        assert (row.fullest_use or 0) == pytest.approx(float(max(uses, default=0)))


MIXES = ["", "depots", "backups pins", "hubs depots", "rules", "rules hubs backups pins"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("features", MIXES)
@pytest.mark.slow
def test_losses_are_those_of_brute_force(features, seed):
    case = Case(seed, features.split())
    routing = case.routing()
    for of in KINDS:
        table = unsplit.failures(routing.network, routing, of)
        for row in table:
            case.check(row, row.failed if of == "nodes" else None)
        order = [(row.lost, row.hit) for row in table]
        assert order == sorted(order, reverse=True)
        assert table.survives == (not any(row.lost for row in table))


def rows_of(routing, of="links"):
    return {row.failed: row for row in unsplit.failures(routing.network, routing, of)}


def test_an_arc_fails_with_its_opposite_and_a_node_or_a_risk_with_all_its_arcs():
    net = Network(
        [*"abaab"], [*"babcc"], source="a", terminals=["c"], demands=[1],
        risks=["duct", "", "duct bridge", "", "bridge"],
    )  # fmt: skip
    routing = unsplit.solve(net, improve=False)
    arcs = [{key: row.arcs for key, row in rows_of(routing, of).items()} for of in KINDS]
    assert arcs[0] == {0: (0, 1), 2: (2,), 3: (3,), 4: (4,)}
    assert arcs[1] == {"a": (0, 1, 2, 3), "b": (0, 1, 2, 4), "c": (3, 4)}
    assert arcs[2] == {"bridge": (2, 4), "duct": (0, 2)}


@pytest.mark.parametrize(
    ("sizes", "spare", "lost"), [([5, 4, 3, 3, 3, 2], [10, 10], 0), ([6, 6, 4, 4], [7, 13], 4)]
)
@pytest.mark.slow
def test_a_tight_packing_is_found_or_proved_not_to_exist(sizes, spare, lost):
    net = Network(
        [0] * 3, [1] * 3, source=0, terminals=[1] * len(sizes), demands=sizes,
        capacity=[20, *spare], cost=[0, 1, 1],
    )  # fmt: skip
    row = rows_of(unsplit.solve(net))[0]
    assert (row.hit, row.lost, row.status) == (20, lost, "exact")


@pytest.mark.slow
def test_a_split_demand_is_hit_whole_and_may_be_split_again():
    def lost(spare):
        net = Network(
            [0] * 3, [1] * 3, source=0, terminals=[1], demands=[6], capacity=[3, 3, spare],
            cost=[1, 1, 5],
        )  # fmt: skip
        row = rows_of(unsplit.solve(net, max_paths=2))[0]
        return row.hit, row.lost, sorted(row.new_paths().get(0, []))

    assert lost(3) == (6, 0, [(3, [1]), (3, [2])])
    assert lost(2) == (6, 6, [])


def test_routes_that_buy_nothing_are_said_to_have_no_limit_on_arcs_with_modules():
    net = unsplit.example("freight")
    words = "no limit on"
    assert words in str(unsplit.failures(net, unsplit.solve(net, improve=False), time_limit=0.1))
    design = plans.designed()
    assert words not in str(unsplit.failures(design.network, design))


def test_a_design_has_what_it_bought_and_no_more():
    routing = plans.designed()
    rows = rows_of(routing)
    assert rows["007"].new_paths() == {1: [(4, [0, 4, 3])]}  # round bd, which is full as bought
    assert (rows["ab"].lost, rows["bd"].lost, rows["bd"].fullest_use) == (0, 0, 1)
    net = routing.network.replace(fixed_cost=[0, 0, 7, 0, 1])
    assert rows_of(dataclasses.replace(routing, network=net))["bd"].lost_demands == (2,)
