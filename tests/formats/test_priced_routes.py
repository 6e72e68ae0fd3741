"""Given routes are priced with their cheapest purchases."""

import pytest
from support.warehouses import depots, design, hubs, lines

import unsplit
from unsplit import VerificationError
from unsplit._model.problem import covering, menus

TODAY = ["north > a", "west > b", "south > c", None]


def lane(demands, **columns):
    return unsplit.Network(["s"], ["t"], source="s", terminals=["t"], demands=demands, **columns)


def test_sites_handling_and_penalties_are_in_the_cost():
    today = unsplit.evaluate(depots(), TODAY)
    assert (today.objective, today.method, today.bound_on) == ("design", "given", "cost")
    assert (today.build_cost, today.routing_cost, today.penalty_cost) == (140, 25 + 16, 20)
    assert (today.cost, today.open_sites) == (201, ["north", "south", "west"])


def test_handling_is_paid_where_nothing_is_bought():
    today = unsplit.evaluate(hubs(site_cost=None), ["plant > near > a", "plant > mid > b"])
    assert (today.objective, today.cost, lines(today)["Cost"]) == (
        "fit",
        25,
        "25 (11 for handling)",
    )


def test_the_cheapest_mix_of_modules_is_bought():
    net = lane([13], capacity=[1], cost=[1], fixed_cost=[2], modules=[(0, 10, 6), (0, 1, 1)])
    today = unsplit.evaluate(net, ["s > t"])
    assert [(own.kind, own.count) for own in today.built] == [(None, 1), (0, 1), (1, 2)]
    assert (today.cost, today.fits, today.notes) == (13 + 2 + 8, True, ())


def test_routes_that_no_purchase_holds_are_overloaded():
    today = unsplit.evaluate(lane([13], modules=[(0, 5, 6, 2)]), ["s > t"])
    assert (today.max_overload, today.build_cost, today.status) == (3, 12, "overloaded")


def test_a_mix_that_is_not_proved_has_a_note(monkeypatch):
    note = "the mix of modules is not proved to be the cheapest on 1 arc: arc 0 (s -> t)"
    long = lane([100_003], modules=[(0, 101, 100), (0, 97, 97), (0, 89, 90)])
    kinds = [(0, {"w": 9, "v": 2}, 5), (0, {"w": 2, "v": 9}, 5), (0, {"w": 6, "v": 6}, 6)]
    shaped = lane({"w": [30], "v": [40]}, modules=kinds)
    assert [unsplit.evaluate(net, ["s > t"]).notes for net in (long, shaped)] == [(), ()]
    monkeypatch.setattr(menus, "_MOST_TRIALS", 1)
    monkeypatch.setattr(covering, "_ALL_TRIED", 20)
    assert [unsplit.evaluate(net, ["s > t"]).notes for net in (long, shaped)] == [(note,)] * 2


def test_routes_are_still_scored_where_a_design_is_refused():
    net = lane({"w": [3], "v": [4]}, cost=[2], one_module=[True], modules=[(0, 5, 6)])
    today = unsplit.evaluate(net, ["s > t"])
    assert (today.objective, today.cost) == ("fit", 6)
    assert today.notes[-1].startswith("the cost is without purchases, as the objective design is")


@pytest.mark.parametrize(("changes", "paths"), [({"budget": 140}, TODAY), ({}, [None, *TODAY[1:]])])
def test_routes_are_measured_by_value_under_a_budget_or_if_they_fall_short(
    changes, paths, tmp_path
):
    net = depots(**changes)
    today = unsplit.evaluate(net, paths)
    assert (today.bound_on, today.upper_bound, today.penalty_cost) == ("unserved", 17, 20)
    unsplit.write(today, tmp_path / "today.json")
    assert unsplit.read_routing(tmp_path / "today.json", net) == today


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"budget": 60}, "the purchases cost 140, but the budget is 60"),
        ({"most_sites": 2}, "the routes open 3 sites, but most_sites is 2"),
        ({"open": {"west": False}}, "a shut site"),
    ],
)
def test_routes_that_pass_a_limit_fail_the_check_but_may_be_a_start(changes, fault, tmp_path):
    net = depots(**changes)
    with pytest.raises(VerificationError, match=fault):
        unsplit.evaluate(net, TODAY)
    unsplit.write(unsplit.evaluate(depots(), TODAY), file := tmp_path / "today.csv")
    for start in (TODAY, file, unsplit.read_routing(file, net)):
        assert unsplit.verify(net, unsplit.solve(net, "design", start=start, threads=1)).fits


def test_a_table_of_a_designs_routes_costs_what_the_design_does(tmp_path):
    protected = {"protect": ["node", "node"], "transit_capacity": None, "modules": [(None, 2, 3)]}
    for net in (depots(), hubs(**protected), hubs(**protected, share_backups=True, max_use=0.9)):
        unsplit.write(routing := design(net), tmp_path / "routes.csv")
        loaded = unsplit.read_routing(tmp_path / "routes.csv", net)
        assert (unsplit.verify(net, loaded).cost, loaded.built) == (routing.cost, routing.built)


def test_a_start_is_priced_in_the_same_way():
    assert unsplit.solve(depots(), "design", start=TODAY, threads=1).changes.cost_before == 201
