"""Sites, handling, penalties and limits, in a routing's file, tables and summary."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest
from support.warehouses import depots, design, hubs, lines

import unsplit
from unsplit import InfeasibleError, InputError, VerificationError

SAMPLE = Path(__file__).parent / "routing_samples" / "depots.routing.json"
LIMITS = {"budget": 60, "most_sites": 2}


def table(routing, name, folder):
    unsplit.write(routing, folder / "table.csv", table=name)
    with (folder / "table.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    return {title: [row[title] for row in rows] for title in rows[0]}


@pytest.mark.parametrize(
    ("net", "stated"),
    [
        (depots(), {"open_sites": ["north", "south"], "penalty_cost": 20, "upper_bound": None}),
        (depots(budget=45), {"budget": 45, "served_value": 10, "upper_bound": 10}),
        (depots(most_sites=1), {"most_sites": 1, "open_sites": ["west"], "budget": None}),
        (hubs(budget=0), {"budget": 0, "open_sites": [], "penalty_cost": None}),
        (hubs(most_sites=0, penalty=[1, Fraction(1, 3)]), {"most_sites": 0, "penalty_cost": "4/3"}),
        (hubs(site_cost=None, handling_cost=None, budget=5), {"open_sites": None}),
    ],
)
def test_a_design_reads_back_equal(net, stated, tmp_path):
    routing, file = design(net), tmp_path / "plan.json"
    unsplit.write(routing, file)
    claims, loaded = json.loads(file.read_text()), unsplit.read_routing(file, net)
    assert claims["format"] == "unsplit-routing/4"
    assert {key: claims.get(key) for key in stated} == stated
    assert [route["served"] for route in claims["routes"]] == routing.served.tolist()
    assert (loaded, loaded.open_sites) == (routing, routing.open_sites)
    assert unsplit.verify(net, loaded).cost == routing.cost


def test_only_handling_matters_to_other_objectives(tmp_path):
    for net, version in ((hubs(), "4"), (hubs(handling_cost=None), "3")):
        unsplit.write(unsplit.solve(net), tmp_path / "plan.json")
        claims = json.loads((tmp_path / "plan.json").read_text())
        assert (claims["format"][-1], "open_sites" in claims) == (version, False)


def test_the_sample_opens_whole():
    routing = unsplit.read_routing(SAMPLE, depots(**LIMITS))
    assert unsplit.verify(depots(**LIMITS), routing).served_value == routing.upper_bound == 17
    assert (routing.open_sites, routing.build_cost) == (["north", "south"], 50)


@pytest.mark.parametrize(
    ("claim", "fault"),
    [
        ({"open_sites": ["north"]}, "open_sites lacks the site 'south'|lacks the site south"),
        ({"open_sites": ["north", "south", "west"]}, "west'?, which is no open site"),
        ({"open_sites": ["north", "south", {"x": 1}]}, "one that the network lacks"),
        ({"penalty_cost": 7}, "penalty_cost is stated as 7, but is 0"),
    ],
)
def test_a_false_claim_is_named(claim, fault, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | claim))
    net = depots(**LIMITS)
    with pytest.raises(VerificationError, match=fault):
        unsplit.verify(net, unsplit.read_routing(tmp_path / "plan.json", net))


@pytest.mark.parametrize(
    ("then", "now", "cause"),
    [
        ({"budget": 0}, {}, "is for a network with budget=0"),
        ({"budget": 45}, {"budget": 50}, "is for a network with budget=45"),
        ({"most_sites": 1}, {}, "is for a network with most_sites=1"),
        ({}, {"budget": 500}, "is for no budget, but the network has budget=500"),
    ],
)
def test_other_limits_are_named_but_do_not_hinder_a_start(then, now, cause, tmp_path):
    unsplit.write(design(depots(**then)), file := tmp_path / "plan.json")
    with pytest.raises(InputError, match=cause):
        unsplit.read_routing(file, depots(**now))
    assert unsplit.solve(depots(**now), "design", start=file, improve=False).fits


def test_a_proof_of_too_few_sites_is_saved_and_checked(tmp_path):
    def study(**limits):
        return depots(source={"north": 10, "south": 10, "west": 10}, **limits)

    with pytest.raises(InfeasibleError) as caught:
        design(study(most_sites=1))
    unsplit.write_proof(caught.value, file := tmp_path / "proof.json")
    unsplit.verify_proof(study(most_sites=1), file)
    with pytest.raises(InputError, match="this proof is for a network with most_sites"):
        unsplit.verify_proof(study(), file)
    with pytest.raises(VerificationError, match="more sites are needed"):
        unsplit.verify_proof(study(most_sites=2), file)


def test_an_error_with_no_certificate_proves_nothing(tmp_path):
    error = InfeasibleError("too few sites")
    with pytest.raises(InputError, match="has a certificate"):
        unsplit.write_proof(error, tmp_path / "proof.json")
    with pytest.raises(VerificationError, match="certificate"):
        unsplit.verify_proof(depots(most_sites=1), error)


def test_the_sites_table(tmp_path):
    assert table(design(depots(open={"west": False})), "sites", tmp_path) == {
        "site": ["north", "south", "west"],
        "open": ["true", "true", "false"],
        "forced": ["false", "false", "true"],
        "load": ["9", "6", "0"],
        "capacity": ["10", "10", "20"],
        "use": ["0.9", "0.6", "0"],
        "overload": ["0", "0", "0"],
        "fixed_cost": ["20", "30", "0"],
        "handling_cost": ["9", "12", "0"],
        "customers": ["2", "1", "0"],
    }


def test_the_sites_table_by_measure_and_under_headroom(tmp_path):
    limits = {"weight": {"near": 10}, "volume": {"near": 12.5}}
    net = hubs(demands={"weight": [3, 4], "volume": [9, 1]}, transit_capacity=limits, max_use=0.8)
    near = {title: cells[0] for title, cells in table(design(net), "sites", tmp_path).items()}
    expected = {"load": "7", "use": "0.8", "binding_measure": "volume", "usable_capacity": "8"}
    expected |= {"load:volume": "10", "capacity:weight": "10", "capacity:volume": "12.5"}
    assert {title: near[title] for title in expected} == expected


def test_a_depot_supplies_its_own_demand_without_handling_it(tmp_path):
    net = depots(terminals=["a", "b", "c", "north"], demands=[4, 5, 6, 1], penalty=None)
    columns = table(design(net), "sites", tmp_path)
    assert [columns[title][0] for title in ("load", "supplied", "use")] == ["9", "10", "1"]


def test_routes_name_their_site_and_their_costs_sum_to_the_whole(tmp_path):
    columns = table(design(depots()), "routes", tmp_path)
    assert columns["site"] == ["north", "north", "south", ""]
    assert (columns["cost"], columns["penalty"]) == (["8", "15", "18", "0"], ["", "", "", "20"])
    columns = table(design(hubs(protect=["node", None])), "routes", tmp_path)
    assert (columns["cost"], columns["backup_cost"]) == (["9", "12"], ["12", ""])


def test_a_route_through_two_sites_names_the_last(tmp_path):
    net = unsplit.Network(
        [0, 1, 2],
        [1, 2, 3],
        source=0,
        terminals=[3, 3, 2],
        demands=[1, 1, 1],
        site_cost={1: 5, 2: 5},
    )
    assert table(design(net), "routes", tmp_path)["site"] == ["2", "2", "1"]
    assert table(design(net), "sites", tmp_path)["customers"] == ["1", "1"]


def test_only_a_design_with_sites_has_their_sheet_and_column(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    pytest.importorskip("pandas")
    for routing, has_sites in ((design(hubs()), True), (unsplit.solve(hubs()), False)):
        unsplit.write(routing, tmp_path / "plan.xlsx")
        assert ("sites" in openpyxl.load_workbook(tmp_path / "plan.xlsx")) == has_sites
        assert ("site" in routing.to_frame()) == has_sites
        assert routing.to_frame("sites")["open"].tolist() == [True, False, False] * has_sites


def test_the_summary_has_the_sites_and_the_parts_of_the_cost():
    said = lines(design(depots(most_sites=2, open={"north": True})))
    assert said["Sites"] == "2 of 3 open (at most 2 may be, 1 must be), for 50: north, south"
    assert said["Cost"] == (
        "111: 50 to build (all for sites), 41 to route (21 for handling) and 20 in penalties"
    )
    assert said["Left out"] == "1 demand, for 20 in penalties: #3 (2 to far)"
    assert said["Bound"].startswith("no routing that fits with at most 2 sites costs less than 111")
    assert not {"Served", "Budget", "Built"} & said.keys()


def test_the_summary_under_a_budget():
    said = lines(design(depots(budget=45)))
    assert (said["Budget"], said["Served"]) == ("20 of 45 is spent", "a value of 10 out of 17")
    assert "no routing that fits within the budget serves a value above 10" in said["Bound"]


def test_protection_counts_the_sites_and_the_handling_of_backups():
    assert lines(design(hubs(protect=["node", None])))["Protection"] == (
        "20 of the 30 to build, as these routes could be built for 10 if nothing failed; "
        "routing the backups costs 12"
    )


def test_what_is_left_out_to_save_money_is_not_blocked(tmp_path):
    def blocked_by(**changes):
        arguments = {"terminals": ["t"], "demands": [5], "modules": [(None, 5, 9)]} | changes
        net = unsplit.Network(["s", "h"], ["h", "t"], source="s", **arguments)
        return table(design(net), "routes", tmp_path)["blocked_by"][0]

    room = "there is room, or it can be bought"
    assert blocked_by(penalty=[1]) == f"{room}; its penalty is paid instead"
    assert blocked_by(budget=17) == f"{room}, though perhaps not within the budget"
    assert blocked_by(budget=99, transit_capacity={"h": 4}) == "the transit through h"
    assert blocked_by(penalty=[1], site_cost={"h": 0}, open={"h": False}) == (
        "no path without a shut site leads there"
    )


def test_obstacles_are_found_among_nodes_that_only_charge(tmp_path):
    net = hubs(transit_capacity={"mid": 2, "dear": 0}, capacity=[3] + [9] * 8)
    assert table(unsplit.solve(net, "serve"), "routes", tmp_path)["blocked_by"][1] == (
        "arc 0 (plant -> near), the transit through mid, the transit through dear"
    )
