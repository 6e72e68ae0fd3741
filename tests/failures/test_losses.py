"""What each failure loses, against a plain reading of the rules that tries every re-routing."""

import dataclasses
import random

import pytest
from formats import plans
from support.judge_failures import judge_failures
from support.judge_starts import some_routes
from support.mixes import ruled

import unsplit
from unsplit import Network
from unsplit._model.routing.given import given_routing
from unsplit._model.routing.record import routes_of

KINDS = ("links", "nodes", "risks")


@pytest.mark.parametrize("of", KINDS)
@pytest.mark.slow
def test_losses_are_those_of_brute_force(of):
    """The routes are random, so that many do not fit."""
    verdicts = []
    for seed in range(60):
        mix = ruled(seed, count=5, also=["values"], max_hops=0.3, max_delay=0.3)
        _, routing = some_routes(mix, random.Random(seed))
        if routing and any(mix.risks):
            table = judge_failures(mix, routing, of)
            assert {row.status for row in table} == {"exact"}
            verdicts += [(row.lost > 0, row.overload > 0) for row in table]
    assert len(set(verdicts)) == 4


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


def triangle(**columns):
    trips = {"source": "a", "terminals": ["b"], "demands": [10], "cost": 1}
    return Network([*"aac"], [*"bcb"], **trips | columns)


@pytest.mark.parametrize(
    ("columns", "place"),
    [
        ({"capacity": [10, 1, 10]}, "arc 1 (a -> c)"),
        ({"capacity": 10, "transit_capacity": {"c": 1}}, "hub c"),
    ],
)
@pytest.mark.parametrize("time_limit", [None, 0])
def test_a_backup_that_overloads_is_not_a_way_to_survive(columns, place, time_limit):
    net = triangle(protect="link", **columns)
    table = unsplit.failures(net, unsplit.solve(net, "congestion"), time_limit=time_limit)
    row = next(row for row in table if row.on_backup)
    assert (table.survives, row.survived, row.overload, row.overloaded) == (False, False, 9, place)
    assert table.summary().startswith("Survives:   no: a capacity is overloaded in")
    assert f"{place} is overloaded by 9" in table.summary()


@pytest.mark.parametrize(
    ("columns", "survives"),
    [
        ({"capacity": 1, "module_capacity": 5, "module_cost": 1, "protect": "link"}, False),
        ({"module_capacity": 5, "module_cost": 1}, None),
        ({"fixed_cost": 7}, None),
        ({"module_capacity": 5, "module_cost": 1, "protect": "link"}, True),
    ],
)
def test_a_design_s_routes_alone_survive_only_on_room_that_is_there(tmp_path, columns, survives):
    net = triangle(**columns)
    design = unsplit.solve(net, "design")
    assert unsplit.failures(net, design).survives is ("protect" in columns)
    unsplit.write(design, tmp_path / "routes.csv")
    table = unsplit.failures(net, unsplit.read_routing(tmp_path / "routes.csv", net))
    assert table.survives is ("protect" in columns)
    assert "only what is bought for the given routes is there" in table.summary()
    # Release 0.3 saved given routes with no purchases.
    unsplit.write(given_routing(net, routes_of(design)), tmp_path / "r.json")
    table = unsplit.failures(net, unsplit.read_routing(tmp_path / "r.json", net))
    assert table.survives is survives
    assert survives is not None or "may not have been bought" in table.summary()
