"""A short run of the mixed cases. `make mixed` is the long one."""

import dataclasses

import pytest
from support import mixed
from support.judge import OBJECTIVES, judge_routing
from support.mixes import FEATURES, Mix

import unsplit

ONCE_AT_FAULT = [539, 826, 1585, 2748]
"""Seeds that have found a fault."""


@pytest.mark.slow
def test_mixed_cases_give_no_false_claim_and_reach_every_feature():
    counts, faults = mixed.run_cases([*range(400), *ONCE_AT_FAULT])
    assert not faults, "\n".join(f"seed {seed}: {fault}" for seed, fault in faults.items())
    endings = ["optimal", "fits", "overloaded", "cannot-fit", "infeasible", "refused"]
    endings += ["too small a budget"]
    others = ["start", "max_changes", "searched", *endings]
    assert set(counts) >= {*FEATURES, *OBJECTIVES, *mixed.OPTIONS, *mixed.SEQUELS, *others}


def test_the_table_of_a_design_that_uses_a_duplex_link_both_ways(tmp_path):
    """Mixed cases seldom have one."""
    link = {"ends": [(0, 1), (1, 0)], "duplex_link": ["pair"] * 2, "cost": [1, 1]}
    demands = {"origins": [0, 1], "terminals": [1, 0], "sizes": [2, 3]}
    mix = Mix(0, nodes=2, arcs=2, count=2, only=()).edited(fixed_cost=[7, 7], **link, **demands)
    routing = unsplit.solve(mix.net, "design")
    assert routing.cost == 7 + 3
    mixed.table_of_routes(mix, routing, None, tmp_path)


def two_lanes():
    """The cheapest routing costs 2, and the other one 4."""
    mix = Mix(0, nodes=2, arcs=2, count=1, only=())
    return mix.edited(ends=[(0, 1)] * 2, sizes=[2], cost=[1, 2], capacity=[2, 2])


@pytest.mark.parametrize(
    "claim", [{"status": "optimal"}, {"lower_bound": 3}, {"cost_bound": 3}, {"cost": 3}]
)
def test_the_judge_finds_a_false_claim(claim):
    mix = two_lanes()
    dear = unsplit.evaluate(mix.net, ["0 > [1] > 1"])
    assert not judge_routing(mix, dear).is_best
    with pytest.raises(AssertionError):
        judge_routing(mix, dataclasses.replace(dear, **claim))


def test_the_judge_finds_a_broken_rule():
    mix = two_lanes()
    with pytest.raises(AssertionError, match="breaks a rule"):
        judge_routing(mix.edited(delay=[5, 1], max_delay=[2]), unsplit.solve(mix.net))
