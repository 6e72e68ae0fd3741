from collections import Counter
from fractions import Fraction

import pytest
from support import known
from support.brute import every_routing
from support.random_cases import random_network

import unsplit


def solvable(seeds, objective="fit", **shape):
    """Random networks that have a fractional flow, each with all its routings."""
    for seed in seeds:
        net = random_network(seed, **shape)
        routings = every_routing(net, most=3000)
        try:
            plain = unsplit.solve(net, objective, improve=False)
        except unsplit.InfeasibleError:
            assert not any(tried.overload == tried.shortfall == 0 for tried in routings or [])
            continue
        if routings:
            yield net, plain, routings


def as_tried(routing, routings):
    """The routing among those tried; depots may differ where loads do not."""
    same = [tried for tried in routings if tried.load == routing.load.tolist()]
    sent = Counter()
    for index, demand in enumerate(routing.network.demands.tolist()):
        if demand:
            sent[routing.nodes(index)[0]] += demand
    return next(tried for tried in same if tried.sent == sent)


def level(tried, objective):
    return tried.congestion if objective == "congestion" else max(tried.overload, tried.shortfall)


def check_claims(net, routing, routings):
    """Every bound and status against every routing. Returns its rank, and the best."""
    unsplit.verify(net, routing)
    objective, ours = routing.objective, as_tried(routing, routings)
    if routing.status == "cannot-fit":
        assert all(tried.overload or tried.shortfall for tried in routings)
    if objective == "cost":
        routings = [tried for tried in routings if tried.cost <= routing.fractional_cost]
    if objective == "congestion":
        routings = [tried for tried in routings if tried.shortfall <= ours.shortfall]
    best = min((level(tried, objective), tried.cost) for tried in routings)
    as_good = [t.cost for t in routings if level(t, objective) <= level(ours, objective)]
    assert routing.cost_bound <= min(as_good)
    assert routing.lower_bound <= best[routing.bound_on == "cost"]
    rank = level(ours, objective), ours.cost
    assert routing.status != "optimal" or rank == best
    return rank, best


@pytest.mark.parametrize("objective", ["fit", "cost", "congestion"])
@pytest.mark.slow
def test_claims_hold_and_small_networks_are_solved_best(jit, objective):
    solved = missed = 0
    for net, plain, routings in solvable(range(150), objective):
        start, _ = check_claims(net, plain, routings)
        routing = unsplit.solve(net, objective)
        rank, best = check_claims(net, routing, routings)
        assert rank <= start or routing.max_shortfall < plain.max_shortfall
        solved, missed = solved + 1, missed + (rank != best)
    assert solved > 50
    assert missed <= 1  # the best routing may lie outside the guarantee


@pytest.mark.parametrize("unit", [Fraction(1, 3), 2**31, 2**53 + 1, 2**63, 10**30, 10**200])
@pytest.mark.parametrize("objective", ["fit", "cost", "congestion"])
@pytest.mark.slow
def test_claims_hold_at_any_size_of_number(objective, unit):
    cases = list(solvable(range(20), objective, unit=unit))
    for net, _, routings in cases:
        check_claims(net, unsplit.solve(net, objective), routings)
    assert cases


@pytest.mark.parametrize("objective", ["fit", "cost", "congestion"])
@pytest.mark.slow
def test_more_paths_shrink_the_bound(jit, objective):
    for net, _, routings in solvable(range(40), objective):
        for improve in (False, True):
            routing = unsplit.solve(net, objective, max_paths=3, improve=improve)
            unsplit.verify(net, routing)
            assert routing.guarantee.largest_demand == Fraction(max(net.demands), 3)
            if objective == "fit":
                assert routing.max_overload <= Fraction(max(net.demands), 3)
                best = min((level(tried, "fit"), tried.cost) for tried in routings)
                assert best[0] or routing.lower_bound <= best[1]


@pytest.mark.parametrize(("seed", "nodes", "terminals"), [(100469, 2, 2), (101784, 4, 4)])
@pytest.mark.slow
def test_a_bound_is_not_called_met_past_the_precision_of_doubles(seed, nodes, terminals):
    net = random_network(seed, nodes, 2 * nodes, terminals, unit=10**30)
    routing = unsplit.solve(net, "congestion", max_paths=2, seed=seed)
    unsplit.verify(net, routing)
    assert 0 <= routing.gap < 1e-6


def test_a_lower_bound_is_not_met_over_an_arc_of_no_capacity():
    net = random_network(101545, nodes=4, arcs=8)
    routing = unsplit.solve(net, "congestion", max_paths=3, seed=101545)
    unsplit.verify(net, routing)
    assert net.lower.any()
    assert routing.load[net.capacity == 0].tolist() == [0, 0]


def test_cancelled_cycles_leave_a_congestion_bound_that_can_be_checked():
    # The lower bound on the loop sets α to 1, but the flow without the loop fills less.
    net = unsplit.Network(
        ["s", "s", "s", "a", "b"],
        ["t", "t", "t", "b", "a"],
        source="s",
        terminals=["t"] * 6,
        demands=[1] * 6,
        capacity=[10, 10, 10, 2, 8],
        lower=[0, 0, 0, 0, 2],
        cost=[1, 2, 3, 1, 1],
    )
    routing = unsplit.solve(net, "congestion")
    unsplit.verify(net, routing)
    assert routing.guarantee.capacity.factor == max(routing.flow[:3]) / Fraction(10)


def test_routes_may_meet_a_lower_bound_that_the_flow_met_by_a_cycle():
    net = unsplit.Network(
        ["s", "s", "a", "b", "b"],
        ["t", "a", "b", "a", "t"],
        source="s",
        terminals=["t"] * 8,
        demands=[1] * 8,
        capacity=[100, 100, 8, 100, 100],
        lower=[0, 0, 8, 0, 0],
        cost=[1, 9, 1, 1, 9],
    )
    routing = unsplit.solve(net, "congestion")
    unsplit.verify(net, routing)
    assert (routing.flow[2], routing.load[2], routing.fits) == (0, 8, True)


def test_paths_of_one_demand_may_be_unequal():
    net = unsplit.Network([0, 0], [1, 1], source=0, terminals=[1], demands=[10], capacity=[7, 3])
    routing = unsplit.solve(net, max_paths=2)
    assert sorted(routing.paths(0)) == [(3, [1], [0, 1]), (7, [0], [0, 1])]
    with pytest.raises(unsplit.InputError, match="has 2 paths"):
        routing.arcs(0)


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"exact": True, "improve": False}])
def test_three_into_two_is_proved_not_to_fit(options):
    routing = unsplit.solve(known.three_into_two(), **options)
    assert (routing.status, routing.max_overload, routing.lower_bound) == ("cannot-fit", 1, 1)


def test_congestion_works_on_a_network_that_is_too_small():
    net = known.three_into_two(capacity=[1, 2] + [None] * 6)
    with pytest.raises(unsplit.InfeasibleError):
        unsplit.solve(net)
    routing = unsplit.solve(net, "congestion")
    assert (routing.load[:2].tolist(), routing.lower_bound, routing.gap) == ([2, 4], 2, 0)


def test_a_demand_wider_than_any_path_is_named():
    net = unsplit.Network([0, 0], [1, 1], source=0, terminals=[1], demands=[10], capacity=[7, 3])
    routing = unsplit.solve(net, improve=False)
    assert (routing.status, routing.lower_bound) == ("cannot-fit", 3)
    assert "demand of 10 at terminal 1" in routing.summary()


def test_a_supply_counts_as_a_capacity_and_the_root_stays_hidden():
    net = unsplit.Network(
        ["p", "q"], ["t", "t"], source={"p": 3, "q": 3}, terminals=["t", "q"], demands=[4, 1]
    )
    routing = unsplit.solve(net)
    assert (routing.fits, routing.max_overload, len(routing.load)) == (False, 1, 2)
    assert (routing.nodes(0), routing.nodes(1)) == (["p", "t"], ["q"])
    assert routing.depot_load == {"p": 4, "q": 1}
    assert "depot p sends 4 of 3" in routing.summary()


def test_joining_depots_can_break_planarity():
    """Three depots each feed two towns; with the root, that is a K3,3."""
    net = unsplit.Network(
        list("aabbcc"),
        list("xyxyxy"),
        source={"a": 10, "b": 10, "c": 10},
        terminals=list("xy"),
        demands=[3, 5],
        flow=[1, 2, 1, 2, 1, 1],
    )
    routing = unsplit.round_flow(net)
    unsplit.verify(net, routing)
    assert routing.method == "upper"
    assert "once the depots are joined" in routing.guarantee.reason


def test_a_lower_bound_on_a_cycle_weakens_the_promise():
    net = unsplit.Network(
        [0, 1, 2, 1], [1, 2, 1, 3], source=0, terminals=[3], demands=[2], lower=[0, 9, 0, 0]
    )
    routing = unsplit.solve(net)
    unsplit.verify(net, routing)
    assert (routing.fits, routing.max_shortfall, routing.guarantee.shortfall) == (False, 9, 11)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"objective": "cheap"}, "objective"), ({"max_paths": 0}, "max_paths: 0 is below 1")],
)
def test_bad_arguments(options, message):
    with pytest.raises(unsplit.InputError, match=message):
        unsplit.solve(known.three_into_two(), **options)
