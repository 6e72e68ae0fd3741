"""Sparse potentials, edges that lead one way, and partitions, each against brute force."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support.mixes import Mix, ruled

import unsplit
from benchmarks import design
from unsplit._bounds.design import duals
from unsplit._bounds.design.blend import Blend, Tree
from unsplit._bounds.design.duals import Potentials
from unsplit._bounds.design.lagrangian import Lagrangian
from unsplit._model.objectives import OBJECTIVES
from unsplit._model.problem import Problem
from unsplit._model.problem.bounds import certificate_of
from unsplit._search.guided import narrowed, routes_on
from unsplit._verify.certificates import Fields, Setting, detours, lengths, premise_of, purchases
from unsplit._verify.certificates.fields import Unproved
from unsplit._verify.certificates.ways import Ways


@pytest.fixture
def sparse(monkeypatch):
    monkeypatch.setattr(duals, "POTENTIALS", duals.POTENTIALS._replace(dense=0))


def with_optima(mixes):
    for mix in mixes:
        designs = mix.routings(buying=True, most=5_000) or []
        optimum = min((own.cost for own in designs if own.fits), default=math.inf)
        if optimum < math.inf and len(Problem.of(mix.net, buying=True).demands):
            yield mix.net, optimum


def trees(seeds):
    """One source, two-way edges and no capacities."""
    only = ("costs", "closed_nodes", "closed_arcs", "odd_money")
    return with_optima(Mix(seed, 5, 8, 3, only, two_way=1, fixed_costs=1) for seed in seeds)


def climbed(net, ceiling, steps, relaxation=Blend):
    problem = Problem.of(net, buying=True)
    dual = Lagrangian(relaxation(problem, []), Potentials)
    for _ in range(steps):
        dual.step(int(ceiling * problem.scale * problem.cost_scale) + 1)
    proof = dual.proof()
    return problem.price(proof.bound), certificate_of([proof.entry])["proofs"][0], dual


def checked(net, entry):
    premise = premise_of(Setting(net, buying=True), "overload", Fraction(0), 1)
    return purchases.least_cost(Fields(entry), premise)


def ring(count, **columns):
    """Every node but the first has a demand, which goes to the next."""
    nodes = list(range(count))
    columns = {
        "origins": nodes[:-1],
        "terminals": nodes[1:],
        "demands": [1] * (count - 1),
    } | columns
    return unsplit.Network(nodes, [*nodes[1:], 0], fixed_cost=[10] * count, two_way=True, **columns)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [0, 130])
def test_sparse_potentials_prove_nothing_false(sparse, steps):
    mixes = (ruled(seed, fixed_costs=1, modules=0.5, duplex_links=0.3) for seed in range(60))
    cases = [case for case in with_optima(mixes) if case[0].fixed_cost is not None]
    assert len(cases) >= 15
    for net, optimum in cases:
        bound, entry, _ = climbed(net, optimum, steps)
        assert "potential_counts" in entry
        assert bound <= checked(net, entry) <= optimum


@pytest.mark.slow
def test_dual_ascent_meets_the_optimum_of_most_small_trees(sparse):
    cases = [case for case in trees(range(40)) if case[0].fixed_cost is not None]
    met = 0
    for net, optimum in cases:
        bound, entry, _ = climbed(net, optimum, 0, Tree)
        assert entry["one_way"] == 1
        assert bound <= checked(net, entry) <= optimum
        met += bound >= 0.99 * optimum
    assert met >= 0.8 * len(cases) >= 15


@pytest.mark.slow
def test_the_checker_proves_nothing_false_from_any_sparse_potentials_or_partitions():
    others = with_optima(
        Mix(
            seed,
            4,
            7,
            3,
            fixed_costs=1,
            sharing=0,
            duplex_links=0,
            lower_bounds=0,
            measures=0,
            headroom=0,
        )
        for seed in range(150)
    )
    cases = [(*own, {"one_way": 1}) for own in trees(range(40))]
    for own in others:
        cases += [(*own, {}), (*own, {"through_hubs": 1}), (*own, {"one_way": 1})]
    checks, rng = Counter(), random.Random(0)
    for net, optimum, flags in cases * 4:
        setting, nodes = Setting(net, buying=True), len(net.nodes)
        ways = Ways(Fields(flags), setting.rows).count
        inside = sorted(rng.sample(range(ways), rng.randint(1, ways)))
        listed = [
            sorted(rng.sample(range(ways), rng.randint(0, ways)))
            for _ in range(setting.rows.loading.sum())
        ]
        entry = flags | {
            "unit": rng.choice(["1", "1/3"]),
            "steps": rng.randint(1, 3),
            "potential_counts": list(map(len, listed)),
            "potential_nodes": sum(listed, []),
            "potentials": [rng.randint(1, 6) for _ in sum(listed, [])],
            "cut_sizes": [len(inside)],
            "cut_nodes": inside,
            "cut_modules": [rng.choice(["1", "2", "7/2"])],
            "cut_prices": [rng.randint(1, 4)],
            "partitions": [rng.randrange(nodes) for _ in range(nodes)],
            "partition_prices": [rng.randint(1, 9)],
            "partition_amount": rng.choice(["1", "1/2", "3"]),
        }
        if has_root := bool(len(setting.rows.depots)):
            entry = {name: own for name, own in entry.items() if "partition" not in name}
        try:
            assert checked(net, entry) <= optimum
        except Unproved:
            continue
        checks[has_root] += 1
    assert checks[False] >= 500 and checks[True] >= 100


@pytest.mark.parametrize(
    ("columns", "least"),
    [
        ({}, 30),
        ({"capacity": [2] * 4}, 30),
        ({"max_hops": 2}, 30),
        ({"protect": "link"}, 30),
        ({"tags": ["", "sea", "", ""], "avoid": "sea", "terminals": [1, 2, 2]}, 30),
        ({"transit_capacity": {1: 9}}, 30),
        ({"module_capacity": 9, "module_cost": 1}, 33),
        ({"source": {0: 3, 2: 3}, "terminals": [1, 3, 1]}, 20),
    ],
)
def test_a_design_from_one_source_costs_at_least_a_tree(columns, least):
    net = ring(4, **{"origins": None, "source": 0} | columns)
    bound, entry, _ = climbed(net, 50, 0, Tree)
    assert bound == checked(net, entry) == least


def test_edges_do_not_lead_one_way_from_several_origins():
    _, entry, _ = climbed(ring(4, origins=None, source=0), 30, 0, Tree)
    with pytest.raises(Unproved, match="one_way needs"):
        checked(ring(4), entry)


def test_a_hub_that_is_too_small_makes_the_bound_pay_for_a_second_way():
    arcs = {"tail": [*"sash"], "head": [*"atht"], "fixed_cost": [50, 50, 1, 1]}
    net = unsplit.Network(**arcs, source="s", terminals=[*"tt"], demands=[2, 2])
    assert climbed(net, 100, 300)[0] == 2
    net = net.replace(transit_capacity={"h": 1})
    bound, entry, _ = climbed(net, 100, 300)
    assert entry["through_hubs"] == 1
    assert bound == checked(net, entry) == 100
    net = net.replace(transit_capacity={"h": 3})  # it holds one demand, but not both
    bound, entry, _ = climbed(net, 100, 600)
    assert 50 <= bound <= checked(net, entry) <= 100


def test_a_hub_has_no_exit_for_a_demand_that_its_own_depot_may_serve():
    arcs = {"tail": [*"ab"], "head": [*"bc"], "fixed_cost": [100, 1], "transit_capacity": {"b": 5}}
    net = unsplit.Network(**arcs, source={"a": None, "b": None}, terminals=[*"bc"], demands=[1, 1])
    entry = {"unit": "1", "steps": 1, "through_hubs": 1, "potential_counts": [1, 1]}
    with pytest.raises(Unproved, match="a depot is a hub and has a demand"):
        checked(net, entry | {"potential_nodes": [1, 2], "potentials": [100, 1]})
    net = net.replace(source={"b": 1.5}, penalty=[50, 1])  # b serves itself, and c is left out
    bound, entry, _ = climbed(net, 1, 100)
    assert bound == checked(net, entry) == 1


def test_each_level_of_sites_must_hold_the_demand():
    """Plants and then warehouses: at each level two and a half would do."""
    plants, houses, customers = range(1, 5), range(5, 9), range(19, 219)
    sites = [*((0, plant) for plant in plants), *((house, house + 4) for house in houses)]
    lanes = [*product(plants, houses), *product((house + 4 for house in houses), customers)]
    net = unsplit.Network(
        *zip(*sites, *lanes, strict=True),
        source=0,
        terminals=customers,
        demands=[1] * 200,
        capacity=[80] * 8 + [200] * len(lanes),
        fixed_cost=[100] * 8 + [0] * len(lanes),
    )
    bound, entry, _ = climbed(net, 600, 1_500)
    assert bound == checked(net, entry) == 600


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"potential_counts": [1, 1]}, "differ in length"),
        ({"potential_nodes": [1, 1, 3], "potential_counts": [2, 0, 1]}, "do not ascend"),
        ({"potentials": [1, -1, 1]}, "not positive"),
        ({"partitions": [0, 1], "partition_prices": [1], "partition_amount": "1"}, "lacks a part"),
    ],
)
def test_malformed_lists_are_refused(fields, cause):
    entry = {"unit": "1", "steps": 1, "potential_counts": [1, 1, 1], "potentials": [1, 1, 1]}
    with pytest.raises(Unproved, match=cause):
        checked(ring(4), entry | {"potential_nodes": [1, 2, 3]} | fields)


def test_a_partition_sees_that_half_of_each_edge_of_a_ring_is_no_tree():
    net = ring(8, origins=[0, 1, 2, 3, 4, 5, 6], terminals=[4, 5, 6, 7, 1, 2, 3], capacity=[6] * 8)
    bound, entry, _ = climbed(net, 70, 600)
    assert bound == checked(net, entry) == 70
    del entry["partitions"]
    assert checked(net, entry) < 60


def test_whole_sites_must_hold_the_demand():
    """Two and a half sites would do, but half a site cannot be opened."""
    sites, customers = range(1, 5), range(5, 205)
    lanes = [(site, customer) for site in sites for customer in customers]
    net = unsplit.Network(
        *zip(*[(0, site) for site in sites], *lanes, strict=True),
        source=0,
        terminals=customers,
        demands=[1] * 200,
        capacity=[80] * 4 + [200] * len(lanes),
        fixed_cost=[100] * 4 + [0] * len(lanes),
    )
    bound, entry, _ = climbed(net, 300, 600)
    assert bound == checked(net, entry) == 300


@pytest.mark.slow
@pytest.mark.parametrize(
    ("net", "gap", "steps"),
    [(design.sites(40, 200, 4), 0.03, 900), (design.trenches((60, 60), 50, 400), 0.05, 0)],
)
def test_a_large_design_has_a_small_certificate_and_a_guide_to_few_arcs(net, gap, steps, sparse):
    routing = unsplit.solve(net, "design", gap=gap)
    assert unsplit.verify(net, routing).proved_bound >= (1 - gap) * routing.cost
    _, entry, dual = climbed(net, routing.cost, steps, Tree if net.two_way else Blend)
    assert len(entry["potentials"]) < 0.3 * len(net.demands) * len(net.nodes)
    problem = Problem.of(net, buying=True)
    goal = OBJECTIVES["design"].of(problem, routing.guarantee, problem.capacity, 0)
    usable = narrowed(problem, dual.opened >= 0.02)
    start = routes_on(goal, usable, dual.opened)
    assert usable.mean() < 0.6
    assert goal.keeps_rules(start) and np.all(usable[start.paths.arcs])


def crossed_ring(size):
    ends = {"origins": [0, 1, 2, 3, 4, 5, 6], "terminals": [4, 5, 6, 7, 1, 2, 3]}
    return ring(8, **ends, demands=[size] * 6 + [size - 1], capacity=[6 * size] * 8)


@pytest.mark.parametrize("size", [10**15, 15 * 10**16, 3 * 10**17, 10**25])
def test_partitions_hold_with_huge_demands(size):
    net = crossed_ring(size)
    bound, entry, _ = climbed(net, 70, 600)
    assert bound == checked(net, entry) == 70


def test_a_partition_counts_a_duplex_link_once():
    nodes, after = list(range(8)), [*range(1, 8), 0]
    net = unsplit.Network(
        nodes + after,
        after + nodes,
        origins=[0, 1, 2, 3, 4, 5, 6],
        terminals=[4, 5, 6, 7, 1, 2, 3],
        demands=[1] * 7,
        capacity=6,
        fixed_cost=10,
        duplex_link=list("abcdefgh") * 2,
    )
    bound, entry, _ = climbed(net, 70, 600)
    assert bound == checked(net, entry) == 70


def test_limits_are_checked_a_few_roots_at_a_time_and_within_an_allowance(monkeypatch):
    net = ring(8, max_hops=1)
    bound, entry, _ = climbed(net, 70, 100)
    assert entry["within_limits"] == 1
    monkeypatch.setattr(lengths, "_DISTANCES_AT_ONCE", 20)
    assert checked(net, entry) == bound == 70
    monkeypatch.setattr(detours, "_MOST_STEPS", 20)
    with pytest.raises(Unproved, match="limits take too long"):
        checked(net, entry)
