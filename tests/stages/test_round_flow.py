from fractions import Fraction

import numpy as np
import pytest
from support import known
from support.brute import deviation, every_routing
from support.random_cases import random_flow

import unsplit
from unsplit._stages import rounding

# The design's table: (factor, slack in D) above and below the flow, and whether cost is kept.
PROMISES = {
    ("divisible", False): ((1, 1), (1, 1), True),
    ("planar", False): ((1, 1), (1, 1), False),
    ("planar", True): ((1, 2), (1, 2), True),
    ("upper", False): ((1, 1), None, False),
    ("lower", False): (None, (1, 1), False),
    ("scaling", True): ((2, 1), None, True),
    ("two-sided", False): ((2, 1), (Fraction(1, 2), 1), False),
}


@pytest.mark.parametrize(("method", "keep_cost"), PROMISES)
@pytest.mark.parametrize("enumerated", [False, True])
@pytest.mark.slow
def test_every_method_keeps_its_promise_when_improved(
    jit, monkeypatch, method, keep_cost, enumerated
):
    monkeypatch.setattr(rounding, "is_small", lambda _: enumerated)
    upper, lower, cheap = PROMISES[method, keep_cost]
    gained = 0
    for seed in range(12):
        shape = {"planar": method == "planar", "divisible": method == "divisible"}
        net = random_flow(seed, 7, 5, unit=[1, 10**30, Fraction(1, 3)][seed % 3], **shape)
        plain, better = (
            unsplit.round_flow(net, None, keep_cost, method, improve) for improve in (False, True)
        )
        largest = max(net.demands)
        for routing in (plain, better):
            unsplit.verify(net, routing)
            for f, x in zip(routing.load.tolist(), net.flow.tolist(), strict=True):
                assert not upper or f <= upper[0] * x + upper[1] * largest
                assert not lower or f >= lower[0] * x - lower[1] * largest
                assert x or not f
            assert not cheap or routing.cost <= routing.fractional_cost
        assert deviation(better.load, net.flow) <= deviation(plain.load, net.flow)
        gained += deviation(better.load, net.flow) < deviation(plain.load, net.flow)
    assert gained


def test_the_bound_on_deviation_is_true_and_mostly_met_by_annealing(monkeypatch):
    monkeypatch.setattr(rounding, "is_small", lambda _: False)
    met = 0
    for seed in range(30):
        net = random_flow(seed, nodes=5, terminals=3)
        least = min(deviation(tried.load, net.flow) for tried in every_routing(net))
        routing = unsplit.round_flow(net)
        assert routing.lower_bound <= least
        met += deviation(routing.load, net.flow) == least
    assert met >= 25


@pytest.mark.parametrize(
    ("shape", "keep_cost", "method", "reason"),
    [
        ({"divisible": True, "planar": False}, False, "divisible", "divide"),
        ({}, False, "planar", "is planar"),
        ({}, True, "planar", "is planar"),
        ({"planar": False}, False, "upper", "not planar"),
        ({"planar": False}, True, "scaling", "not planar"),
    ],
)
def test_auto_takes_the_strongest_and_says_why(shape, keep_cost, method, reason):
    routing = unsplit.round_flow(random_flow(1, 12, 20, **shape), None, keep_cost, improve=False)
    assert routing.method == method
    assert reason in routing.guarantee.reason


def test_cycles_are_cancelled_and_the_guarantee_follows():
    routing = unsplit.round_flow(known.TWO_TRIANGLES)
    unsplit.verify(known.TWO_TRIANGLES, routing)
    assert routing.flow.tolist() == [1, 1, 0, 0, 1] * 2
    assert "cycles" in routing.summary()


def test_seventeen_in_every_general_method(research_data):
    net = unsplit.read(research_data / "cases" / "seventeen.json")
    for method in ("upper", "lower", "two-sided", "scaling"):
        routing = unsplit.round_flow(net, method=method, improve=False)
        unsplit.verify(net, routing)
    assert max(routing.load - net.flow) >= 1282600690125088362720149818168


def test_two_way_routes_run_in_travel_order():
    net = unsplit.Network(
        ["a", "t"], ["s", "a"], source="s", terminals=["t"], demands=[2], two_way=True
    )
    routing = unsplit.round_flow(net, [-2, -2])
    assert (routing.nodes(0), routing.load.tolist()) == (["s", "a", "t"], [2, 2])
    assert routing.flow_dict() == {"a": {"s": 0, "t": 2}, "s": {"a": 2}, "t": {"a": 0}}


def test_demands_of_zero_and_on_the_source():
    net = unsplit.Network([0, 1, 3], [1, 2, 0], source=0, terminals=[0, 2, 3], demands=[5, 0, 0])
    for routing in (unsplit.round_flow(net, [0] * 3), unsplit.solve(net)):
        unsplit.verify(net, routing)
        assert [routing.arcs(i) for i in range(3)] == [[], [0, 1], []]
    assert unsplit.lanes(net, [0] * 3) == []
    assert unsplit.sample(net, [0] * 3, count=1)[0].nodes(0) == [0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "'best' is unknown"),
        ({"method": "upper", "keep_cost": True}, "cannot keep the cost"),
        ({"method": "divisible"}, "2 does not divide 3"),
        ({"flow": [1, 2]}, "flow: has 2 values"),
        ({"flow": np.full(18, np.nan)}, r"flow\[0\]: NaN"),
        ({"flow": [1] * 18}, "node"),
        ({"seed": 1.5}, "seed"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(unsplit.InputError, match=message):
        unsplit.round_flow(known.FIGURE_2, **options)


def test_handling_is_refused_and_sites_play_no_part():
    def network(**columns):
        arguments = {"source": {"s": 9}, "terminals": ["t", "t"], "demands": [2, 3]}
        return unsplit.Network(["s", "h", "s"], ["h", "t", "t"], **arguments, **columns)

    with pytest.raises(unsplit.InputError, match="handling_cost: a rounding prices only the arcs"):
        unsplit.round_flow(network(handling_cost={"h": 1}), [2, 2, 3])
    net = network(site_cost={"s": 5, "h": 7}, open={"h": False}, budget=1)
    routing = unsplit.round_flow(net, [2, 2, 3])
    assert (routing.load.tolist(), unsplit.verify(net, routing).cost) == ([2, 2, 3], 0)
