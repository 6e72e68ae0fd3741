"""A flow may be keyed by arc, as an LP solver's variables are."""

import pytest

import unsplit
from unsplit import InputError, Network

FLOW = {("s", "a"): 3, ("s", "t"): 1, ("a", "t"): 3}
SIMPLE = Network(*zip(*FLOW, strict=True), source="s", terminals=["t", "t"], demands=[3, 1])
PARALLEL = Network(
    ["s", "s"], ["t", "t"], source="s", terminals=["t"], demands=[3], keys=["x", "y"]
)


def test_rounding_lanes_sampling_and_the_checker_take_it():
    values = list(FLOW.values())
    routing = unsplit.round_flow(SIMPLE, FLOW)
    assert routing == unsplit.round_flow(SIMPLE, values)
    assert unsplit.lanes(SIMPLE, FLOW) == unsplit.lanes(SIMPLE, values)
    assert unsplit.sample(SIMPLE, FLOW, seed=1) == unsplit.sample(SIMPLE, values, seed=1)
    unsplit.verify(SIMPLE, routing, FLOW)


def test_a_key_picks_one_of_parallel_arcs_and_a_missing_arc_carries_nothing():
    assert unsplit.round_flow(PARALLEL, {("s", "t", "y"): 3}).flow.tolist() == [0, 3]


def test_nodes_may_be_pairs_and_an_edge_may_be_named_backwards():
    a, b = (0, 0), (0, 1)
    net = Network([b], [a], source=a, terminals=[b], demands=[2], two_way=True)
    for flow in ({(a, b): 2}, {a: {b: 2}}):
        assert unsplit.round_flow(net, flow).flow.tolist() == [-2]


@pytest.mark.parametrize(
    ("net", "flow", "cause"),
    [
        (SIMPLE, FLOW | {("t", "s"): 0}, "no arc t -> s"),
        (SIMPLE, {"st": 4}, r"not flow\['st'\]"),
        (SIMPLE, {("s", "t"): 1, "s": {"a": 3}}, "is not a mapping"),
        (SIMPLE, FLOW | {("s", "t"): "much"}, r"arc 1 \(s -> t\)"),
        (PARALLEL, {("s", "t"): 3}, "parallel arcs"),
        (PARALLEL, {("s", "t", "x"): 1, ("s", "t"): 2}, "s -> t has no key"),
        (PARALLEL, {("s", "t", "z"): 3}, "with key 'z'"),
    ],
)
def test_a_wrong_key_is_named(net, flow, cause):
    with pytest.raises(InputError, match=cause):
        unsplit.round_flow(net, flow)
