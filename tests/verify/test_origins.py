"""False claims about several origins, closed nodes, the total overload, serving and changes."""

import dataclasses
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from verify.claims import by_origin, claimed, refused, routes_of

from unsplit import Band, Changes, Network, VerificationError, verify

SOLVED = {"objective": "fit", "method": "upper"}


def crossing(**more):
    """p and q reach t through m, over two parallel arcs; p also feeds u on the way."""
    columns = {"capacity": [None, None, 5, 5, None], "cost": [0, 0, 1, 2, 0]} | more
    return Network(list("pqmmm"), list("mmttu"), origins=list("ppqqpp"), terminals=list("ttttup"),
                   demands=[2, 2, 3, 3, 9, 7], **columns)  # fmt: skip


FLOWS = {"p": {0: 13, 2: 2, 3: 2, 4: 9}, "q": {1: 6, 2: 3, 3: 3}}
PATHS = [[0, 2], [0, 3], [1, 2], [1, 3], [0, 4], []]


def routed(net, paths=PATHS, flows=FLOWS, flow=None, **changes):
    summed = [sum(abs(own.get(arc, 0)) for own in flows.values()) for arc in range(len(net.tail))]
    changes = SOLVED | {"_by_origin": by_origin(net, flows)} | changes
    return claimed(net, paths, flow or summed, **changes)


def test_each_route_starts_at_its_own_origin():
    net = crossing()
    assert verify(net, routed(net)).fits
    refused(net, routed(net, [[1, 2], *PATHS[1:]]), "(from p to t) starts at q, which is not its")
    refused(net, routed(net, [[], *PATHS[1:]]), "starts at t")
    refused(net, routed(net, [*PATHS[:5], [0]]), "not at its terminal")


@pytest.mark.parametrize(
    ("flows", "named"),
    [
        ({"p": {0: 13, 2: 3, 3: 2, 4: 9}, "q": {1: 6, 2: 2, 3: 3}}, "from p is not conserved"),
        ({"p": {0: 13, 2: 5, 3: -1, 4: 9}, "q": FLOWS["q"]}, "which is one-way"),
        ({"p": {0: 13, 2: 4, 3: 0, 4: 9}, "q": FLOWS["q"]}, "should then not list it"),
        ({"p": FLOWS["p"]}, "from q is not conserved at node t: it is 6 short"),
        ({**FLOWS, "m": {2: 1}}, "no demand's origin"),
        ({"p": {**FLOWS["p"], 9: 1}, "q": FLOWS["q"]}, "uses arc 9"),
    ],
)
def test_each_origin_has_a_flow_of_its_own(flows, named):
    refused(crossing(), routed(crossing(), flows=flows), named)


def test_the_flows_are_given_once_and_sum_to_the_flow():
    net = crossing()
    refused(net, routed(net, flow=[13, 6, 6, 4, 9]), "but the origins' flows sum to 5")
    refused(net, routed(net, _by_origin=None), "their flows are not given")
    flows = by_origin(net, FLOWS)
    twice = flows._replace(arcs=np.array([0, 2, 2, 4, 1, 2, 3]))
    refused(net, routed(net, flow=[13, 6, 7, 3, 9], _by_origin=twice), "lists twice")
    refused(net, routed(net, _by_origin=flows._replace(first=flows.first[:-1])), "malformed")


def test_a_cycle_and_a_closed_node():
    ends = {"origins": ["a", "c"], "terminals": ["c", "a"], "demands": [1, 1], "two_way": True}
    net, shut = (Network(["a", "b", "a"], ["b", "c", "c"], closed_nodes=nodes, **ends)
                 for nodes in ([], ["a", "b", "c"]))  # fmt: skip
    direct, through = {"a": {2: 1}, "c": {2: -1}}, {"a": {0: 1, 1: 1}, "c": {2: -1}}
    assert verify(net, routed(net, [[0, 1], [2]], through))
    assert verify(shut, routed(shut, [[2], [2]], direct))
    refused(shut, routed(shut, [[2], [1, 0]], direct), "passes b, a closed node")
    refused(shut, routed(shut, [[2], [2]], through), "passes a closed node")
    round_trip = {**direct, "a": {0: 2, 1: 2, 2: -1}}
    refused(net, routed(net, [[2], [2]], round_trip), "the flow from a has a cycle")


@pytest.mark.parametrize("objective", ["fit", "serve"])
def test_a_closed_node_with_one_source(objective):
    net = Network(list("szs"), list("ztt"), source="s", terminals=["z", "t"], demands=[1, 1],
                  closed_nodes=["s", "z"])  # fmt: skip
    labels = {"objective": objective} | (SERVED if objective == "serve" else {})
    assert verify(net, claimed(net, [[0], [2]], [1, 0, 1], **labels))
    refused(net, claimed(net, [[0], [0, 1]], [1, 0, 1], **labels), "passes z, a closed node")
    refused(net, claimed(net, [[0], [2]], [2, 1, 0], **labels), "the flow passes z")


def slack_by_definition(net, flows):
    slack = [0] * len(net.tail)
    for origin, flow in flows.items():
        support = nx.MultiDiGraph([(net.tail[arc], net.head[arc]) for arc in flow])
        merges = {node for node, degree in support.in_degree if degree > 1}
        after = merges.union(*(nx.descendants(support, node) for node in merges))
        before = merges.union(*(nx.ancestors(support, node) for node in merges))
        rows = zip(net.origins, net.terminals, net.demands.tolist(), strict=True)
        largest = max([0, *(d for o, t, d in rows if o == origin and t in after)])
        for arc in flow:
            slack[arc] += largest * (net.head[arc] in before)
    return slack


@pytest.mark.slow
def test_the_guarantee_by_origin_is_derived_as_it_is_defined():
    outcomes = set()
    for seed in range(150):
        rng = random.Random(seed)
        arcs = [(u, v) for u in range(6) for v in range(u + 1, 6)] + [(2, 3)]

        def path(node, end, rng=rng, arcs=arcs):
            onward = [a for a, (u, v) in enumerate(arcs) if u == node and v <= end]
            return [] if node == end else [arc := rng.choice(onward), *path(arcs[arc][1], end)]

        rows = [(o, rng.randint(3, 5), rng.randint(1, 9)) for o in (0, 0, 1, 1, 2)]
        origins, terminals, demands = zip(*rows, strict=True)
        net = Network(*zip(*arcs, strict=True), origins=origins, terminals=terminals,
                      demands=demands)  # fmt: skip
        flows, paths = {0: {}, 1: {}, 2: {}}, [path(o, t) for o, t, _ in rows]
        for (origin, end, demand), own in zip(rows, paths, strict=True):
            for arc in [own, path(origin, end)][rng.random() < 0.2] + path(origin, end):
                flows[origin][arc] = flows[origin].get(arc, 0) + Fraction(demand, 2)
        slack = slack_by_definition(net, flows)
        stated = {"upper": Band(1, max(slack)), "per_origin": True}
        routing = routed(net, paths, flows, guarantee=stated)
        holds = bool((routing.load <= routing.flow + np.array(slack)).all())
        outcomes.add(holds)
        if not holds:
            refused(net, routing, "the stated guarantee promises")
            continue
        assert verify(net, routing)
        if max(slack):
            less = stated | {"upper": Band(1, max(slack) - Fraction(1, 9))}
            refused(net, routed(net, paths, flows, guarantee=less), "the origins' D sum to")
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("objective", "method", "allowed"),
    [
        ("fit", "upper", range(3, 8)),
        ("congestion", "upper", range(3, 8)),
        ("total-overload", "upper", range(1, 10)),
        ("cost", "scaling", range(5, 11)),
        ("fit", "start", range(11)),
    ],
)
def test_the_level_promised_with_several_origins(objective, method, allowed):
    net = Network(list("pqmm"), list("mmtt"), origins=list("pq" * 5), terminals=["t"] * 10,
                  demands=[1] * 10, capacity=[None, None, 5, 5], cost=[0, 0, 1, 2])  # fmt: skip
    flows = {"p": {0: 5, 2: 2, 3: 3}, "q": {1: 5, 2: 3, 3: 2}}
    for count in range(11):
        paths = [[i % 2, 2 if i < count else 3] for i in range(10)]
        routing = routed(net, paths, flows, objective=objective, method=method)
        if count in allowed:
            assert verify(net, routing).total_overload == abs(count - 5)
        else:
            refused(net, routing, f"objective {objective} promises")


def test_the_total_overload_with_one_source():
    net = Network(["s"] * 3, ["t"] * 3, source="s", terminals=["t"] * 6, demands=[1] * 6,
                  capacity=[2, 3, 0])  # fmt: skip
    labels = {"objective": "total-overload", "bound_on": "total-overload", "gap": 1.0}

    def spread(first, second, **more):
        paths = [[0]] * first + [[1]] * second + [[2]] * (6 - first - second)
        return claimed(net, paths, [3, 3, 0], **labels | more)

    assert verify(net, spread(5, 1)).total_overload == 3
    refused(net, spread(6, 0), "the total overload is 4, but objective total-overload promises")
    refused(net, spread(3, 2, guarantee={"total_overload": 1}), "stated guarantee promises")
    assert verify(net, spread(3, 2, lower_bound=1, gap=0.5))
    refused(net, spread(3, 2, lower_bound=3), "not between 0 and")


SERVED = {"objective": "serve", "method": "greedy", "bound_on": "unserved", "gap": 0.0}


def test_serving():
    net = Network(["s"], ["t"], source="s", terminals=["t"] * 3, demands=[2, 3, 4],
                  values=[5, 1, 4], capacity=[6])  # fmt: skip

    def serving(served, flow=6, marked=None, **more):
        shares = [[(d, [0])] * keep for d, keep in zip([2, 3, 4], served, strict=True)]
        routes = routes_of(shares)._replace(served=np.array(marked or served, bool))
        return claimed(net, None, [flow], shares=shares, _routes=routes, **SERVED | more)

    assert verify(net, serving([1, 0, 1], lower_bound=1, status="optimal")).served_value == 9
    assert verify(net, serving([1, 1, 0], lower_bound=1, gap=3 / 9))
    refused(net, serving([1, 1, 0], lower_bound=1, gap=3 / 4), "gap is stated")
    refused(net, serving([1, 1, 0], lower_bound=1, gap=3 / 9, status="optimal"), "optimal")
    refused(net, serving([1, 0, 1], lower_bound=2), "not between 0 and")
    for method in ("greedy", "start"):
        refused(net, serving([1, 1, 1], method=method), "objective serve promises at most 6")
    refused(net, serving([1, 0, 1], marked=[1, 1, 1]), "carries 0, but its demand is 3")
    refused(net, serving([1, 0, 1], marked=[1, 0, 0]), "is left out, but has a path")
    refused(net, serving([1, 0, 1], flow=10), "not conserved at node t")
    refused(net, serving([1, 0, 1], bound_on="cost"), "but the objective is serve")
    fit = {"objective": "fit", "method": "start", "bound_on": "cost"}
    refused(net, serving([1, 0, 1], flow=9, **fit), "which only `serve` allows")


@pytest.mark.parametrize(
    "change",
    [{"kept": 4}, {"limit": 1}, {"new": (0,)}, {"mended": (6,)}, {"before": ((0, 3),)},
     {"dropped": -1}, {"before": ((), ())}],
)  # fmt: skip
def test_changes_must_add_up(change):
    net, true = crossing(), Changes(3, (0,), (1,), (4,), dropped=2, limit=2, before=((0, 2),))
    assert verify(net, routed(net, changes=true))
    with pytest.raises(VerificationError, match="change"):
        verify(net, routed(net, changes=dataclasses.replace(true, **change)))
