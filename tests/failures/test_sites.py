"""A failure leaves a design only the sites that it opened, and the capacity that it bought."""

import pytest
from support.warehouses import depots, design, hubs

import unsplit

pytestmark = pytest.mark.filterwarnings("error")


def losses(net, routing, of="nodes"):
    return {row.failed: row.lost for row in unsplit.failures(net, routing, of) if row.hit}


def test_only_an_open_depot_takes_over():
    assert losses(depots(), design(depots())) == {"north": 5, "south": 6}
    with_west = depots(open={"west": True})
    today = unsplit.evaluate(with_west, ["north > a", "north > b", "south > c", None])
    assert losses(with_west, today) == {"north": 0, "south": 0}


@pytest.mark.parametrize(
    ("choices", "lost"), [(None, 7), ({"dear": False}, 7), ({"mid": True}, 3), ({"dear": True}, 0)]
)
def test_only_an_open_site_is_passed(choices, lost):
    net = hubs(open=choices)
    assert losses(net, unsplit.evaluate(net, ["plant > near > a", "plant > near > b"])) == {
        "near": lost
    }


def test_any_site_is_passed_under_another_objective():
    net = hubs(open={"dear": False}, handling_cost={"mid": 1, "dear": 1})
    assert losses(net, unsplit.solve(net)) == {"near": 0}


def test_what_a_budget_leaves_out_is_not_lost():
    net = depots(budget=45, most_sites=2)
    table = unsplit.failures(net, design(net), "nodes")
    assert (table[0].failed, table[0].lost, table[0].lost_demands) == ("north", 10, (0, 2))
    assert "not counted: 2 demands" in table.summary()
    assert "not used: 2 sites that the design does not open" in table.summary()


def test_an_open_site_is_of_no_use_without_capacity():
    net = hubs(open={"dear": True}, modules=[(None, 10, 1)])
    today = unsplit.evaluate(net, ["plant > near > a", "plant > near > b"])
    assert losses(net, today, "links") == {0: 7, 3: 3, 6: 4}
