"""Tampering with the figures, the flow and the guarantee."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest
from verify.claims import claimed, column, refused

import unsplit._verify
from unsplit import Band, Guarantee, InputError, Network, verify


def bundle(demands=(2, 2, 2, 2), arcs=2, **more):
    """Parallel arcs from s to t."""
    more = {"cost": range(1, arcs + 1)} | more
    terminals = ["t"] * len(demands)
    return Network(["s"] * arcs, ["t"] * arcs, source="s", terminals=terminals,
                   demands=demands, **more)  # fmt: skip


def on_first(count, total=4):
    return [[0]] * count + [[1]] * (total - count)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"cost": 9}, "cost is stated as 9, but is 10"),
        ({"cost": 10 + Fraction(1, 10**30)}, "cost is stated"),
        ({"cost": float("nan")}, "not an exact number"),
        ({"fractional_cost": 12}, "fractional_cost is stated as 12, but is 11"),
        ({"max_overload": 0}, "max_overload is stated as 0, but is 1, at arc 0 (s -> t)"),
        ({"max_overload": 2}, "max_overload is stated as 2"),
        ({"max_shortfall": 1}, "max_shortfall is stated as 1"),
        ({"fits": True}, "fits is stated as true"),
        ({"status": "fits"}, "the status is fits, but the routes do not fit"),
        ({"status": "optimal"}, "the status is optimal"),
        ({"status": "grand"}, "unknown"),
        ({"method": "magic"}, "the method 'magic' is unknown"),
        ({"method": "shortest-paths"}, "unknown for a rounded flow"),
        ({"method": "sample", "objective": "fit"}, "unknown for a solved network"),
        ({"objective": "speed"}, "the objective 'speed' is unknown"),
        ({"bound_on": "luck"}, "unknown"),
        ({"lower_bound": 11}, "lower_bound is 11"),
        ({"lower_bound": 5}, "gap is stated as 1.0"),
        ({"gap": float("nan")}, "gap is stated"),
        ({"cost_bound": 11}, "cost_bound is 11"),
        ({"_flow": column([5])}, "the flow has 1 values for 2 arcs"),
        ({"_flow": column([5, 2])}, "not conserved at node t: it is 1 short"),
        ({"_flow": column([9, -1])}, "the flow is -1 on arc 1 (s -> t)"),
    ],
)
def test_a_false_claim_is_named(change, named):
    net = bundle(capacity=[5, 5])
    assert verify(net, claimed(net, on_first(3), [5, 3]))
    refused(net, claimed(net, on_first(3), [5, 3], **change), named)


@pytest.mark.parametrize(
    ("measure", "value"),
    [("cost", 10), ("overload", 2), ("congestion", Fraction(6, 5)), ("deviation", 1)],
)
def test_each_measure_of_the_gap(measure, value):
    net = bundle(capacity=[5, 5], lower=[0, 4])
    half = {"bound_on": measure, "lower_bound": Fraction(value, 2)}
    assert verify(net, claimed(net, on_first(3), [5, 3], gap=0.5, **half))
    refused(net, claimed(net, on_first(3), [5, 3], gap=0.0, **half), "gap")


def test_optimal_needs_an_exact_bound_and_cannot_fit_an_overload():
    net = bundle()
    optimal = {"status": "optimal", "gap": 0.0}
    assert verify(net, claimed(net, on_first(4), [8, 0], lower_bound=8, **optimal))
    nearly = 8 - Fraction(1, 10**20)
    refused(net, claimed(net, on_first(4), [8, 0], lower_bound=nearly, **optimal), "optimal")
    refused(net, claimed(net, on_first(4), [8, 0], status="cannot-fit"), "the routes fit")


@pytest.mark.parametrize(
    ("part", "true", "false"),
    [
        ("upper", Band(1, 1), Band(1, Fraction(99, 100))),
        ("upper", Band(Fraction(6, 5), 0), Band(Fraction(7, 6), 0)),
        ("lower", Band(1, 1), Band(1, 0)),
        ("capacity", Band(1, 1), Band(1, 0)),
        ("shortfall", 2, 1),
    ],
)
def test_each_stated_part_of_the_guarantee(part, true, false):
    net = bundle(capacity=[5, None], lower=[0, 4])
    assert verify(net, claimed(net, on_first(3), [5, 3], guarantee={part: true}))
    refused(net, claimed(net, on_first(3), [5, 3], guarantee={part: false}), "stated guarantee")


def test_the_cost_and_the_largest_demand_of_the_guarantee():
    net = bundle()
    refused(net, claimed(net, on_first(2), [5, 3], guarantee={"keeps_cost": True}), "cost 12")
    routing = claimed(net, on_first(2), [5, 3])
    object.__setattr__(routing, "guarantee", Guarantee(100))
    refused(net, routing, "largest_demand is 100")


@pytest.mark.parametrize(
    ("method", "keeps_cost", "allowed"),
    [
        ("planar", False, range(3, 6)),
        ("planar", True, range(4, 7)),
        ("divisible", False, range(4, 6)),
        ("upper", False, range(3, 6)),
        ("lower", False, range(3, 6)),
        ("scaling", False, range(4, 10)),
        ("two-sided", False, range(1, 10)),
        ("sample", False, range(2, 7)),
    ],
)
def test_a_method_is_held_to_its_promise_though_none_is_stated(method, keeps_cost, allowed):
    net = bundle([1] * 20)
    labels = {"method": method, "guarantee": {"keeps_cost": keeps_cost}}
    for count in range(21):
        routing = claimed(net, on_first(count, 20), [4, 16], **labels)
        if count in allowed:
            assert verify(net, routing)
        else:
            refused(net, routing, "promises")


@pytest.mark.parametrize(
    ("objective", "method", "capacity", "allowed"),
    [
        ("fit", "upper", [4, None], range(6)),
        ("cost", "planar", [4, None], range(4, 7)),
        ("cost", "divisible", [4, None], range(4, 6)),
        ("cost", "scaling", [4, None], range(4, 10)),
        ("congestion", "planar", [1, 8], range(6)),
        ("fit", "shortest-paths", [1, 1], range(21)),
        ("fit", "planar", [3, None], ()),
        ("congestion", "planar", [0, 8], ()),
    ],
)
def test_an_objective_is_held_to_its_promise(objective, method, capacity, allowed):
    net = bundle([1] * 20, capacity=capacity)
    for count in range(21):
        routing = claimed(net, on_first(count, 20), [4, 16], objective=objective, method=method)
        if count in allowed:
            assert verify(net, routing)
        else:
            refused(net, routing, "promises" if allowed else "the flow puts 4 on arc 0")


def test_depots():
    net = Network(["p", "q", "p"], ["t", "t", "q"], source={"p": 3, "q": None},
                  terminals=["t", "t", "q"], demands=[2, 2, 1])  # fmt: skip
    paths, flow = [[0], [2, 1], []], [2, 2, 1]
    assert verify(net, claimed(net, paths, flow, sent=[(4, 3)])).max_overload == 1
    refused(net, claimed(net, paths, flow), "but is 1, at depot p")
    tight = {"capacity": Band(1, 0)}
    refused(net, claimed(net, paths, flow, sent=[(4, 3)], guarantee=tight), "depot p carries 4")
    refused(net, claimed(net, paths, [2, 2, 4], sent=[(4, 3)]), "ends at depot q")
    routing = claimed(net, paths, flow, sent=[(4, 3)])
    refused(net, routing, "depot p does not send", flow=[2, 2, 2])


def test_no_flow_on_a_closed_arc():
    net = bundle(closed=[False, True])
    refused(net, claimed(net, on_first(4), [7, 1]), "arc 1 (s -> t), which is closed")


@pytest.mark.parametrize("unit", [2**31, 2**59, 2**61, 10**30, Fraction(10**19, 7)])
def test_no_sum_or_product_overflows(unit):
    net = bundle([unit] * 8, cost=[unit, 1], capacity=[8 * unit - 1, 1])
    routing = claimed(net, on_first(8, 8), [7 * unit, unit])
    assert verify(net, routing) == unsplit.Verification(False, 1, 0, 8 * unit * unit)
    refused(net, claimed(net, on_first(8, 8), [7 * unit - 1, unit + 1]), "promises")


def test_loads_cannot_pass_for_the_flow():
    net = bundle()
    forged = claimed(net, on_first(4), [8, 0])
    assert verify(net, forged)
    refused(net, forged, "not the input's: arc 0 (s -> t) has 8, and 4", flow=[4, 4])
    refused(net, forged, "the input's flow leaks at node t", flow=[8, 4])
    assert verify(net, forged, flow=[7.9999999, 2e-8])
    assert verify(net, forged, flow={"s": {"t": {0: 8}}})
    with pytest.raises(InputError, match="flow"):
        verify(net, forged, flow=[8])


def test_the_flow_may_lose_its_cycles_but_not_turn_round():
    net = bundle(two_way=True)
    assert verify(net, claimed(net, on_first(4), [8, 0]), flow=[11, -3])
    refused(net, claimed(net, on_first(3), [7, 1]), "edge 1", flow=[11, -3])


def test_the_checker_borrows_no_algorithm():
    for path in Path(unsplit._verify.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("unsplit"):
                assert node.module.split(".")[1] in ("_model", "_runtime", "_verify")
                borrowed = {"dot", "total", "times", "Problem", "path_nodes", "depot_loads"}
                assert not borrowed & {name.name for name in node.names}
