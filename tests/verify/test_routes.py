"""Tampering with the paths."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from verify.claims import claimed, column, routes_of

import unsplit
from unsplit import Network, VerificationError, verify
from unsplit._model.paths import Paths
from unsplit._model.routing.routes import Stated

FLOW = [3, 2, 1, 2, 0, 0]
PATHS = [[0, 2], [1, 3], [0]]


def diamond(**more):
    columns = {"source": "s", "terminals": ["t", "t", "a"], "demands": [1, 2, 2], "cost": [1] * 6}
    return Network(list("ssabab"), list("abttba"), **columns | more)


def problems(net, routing):
    with pytest.raises(VerificationError) as caught:
        verify(net, routing)
    return "\n".join(caught.value.problems)


def test_a_sound_routing_gives_its_figures():
    net = diamond(capacity=[2, None, 9, 9, 9, 9], lower=[0, 0, 0, 0, "0.5", 0])
    result = verify(net, claimed(net, PATHS, FLOW))
    assert result
    assert result == unsplit.Verification(False, 1, 0.5, 8)


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize(
    ("path", "named"),
    [
        ([0, 3], "route 0 (to t) is cut"),
        ([0], "route 0 (to t) ends with"),
        ([2], "route 0 (to t) starts at a, which is not the source"),
        ([], "route 0 (to t) starts at t"),
        ([0, 4, 5, 2], "route 0 (to t) visits node a twice"),
        ([0, 6], "route 0 (to t) uses arc 6"),
        ([0, -4], "route 0 (to t) uses arc -4"),
    ],
)
def test_a_broken_path_is_named(path, named, two_way):
    net = diamond(two_way=two_way)
    routes = routes_of([[(1, path)], [(2, [1, 3])], [(2, [0])]])
    assert named in problems(net, claimed(net, PATHS, FLOW, _routes=routes))


@pytest.mark.parametrize(
    ("shares", "named"),
    [
        ([[(1, [0, 2])], [(2, [1, 3])]], "route 2 (to a) is missing"),
        ([[(1, [0, 2])], [(2, [1, 3])], [(2, [0])], [(2, [0])]], "4 routes for 3 demands"),
        ([[(1, [0, 2])], [], [(2, [0])]], "route 1 (to t) carries 0, but its demand is 2"),
        ([[(1, [0, 2])], [(1, [1, 3])], [(2, [0])]], "route 1 (to t) carries 1"),
        ([[(1, [0, 2])], [(1, [1, 3]), (1, [0, 2])], [(2, [0])]], "has 2 paths"),
        ([[(2, [0, 2]), (-1, [1, 3])], [(2, [1, 3])], [(2, [0])]], "path 1 of route 0 (to t)"),
        ([[(1, [0, 2]), (0, [1, 3])], [(2, [1, 3])], [(2, [0])]], "carries 0, which is not above"),
    ],
)
def test_lost_routes_and_false_amounts(shares, named):
    net = diamond()
    assert named in problems(net, claimed(net, PATHS, FLOW, _routes=routes_of(shares)))


def test_the_network_given_is_the_one_that_counts():
    routing = claimed(diamond(), PATHS, FLOW)
    closed = diamond(closed=[False, False, True, False, False, False])
    assert "route 0 (to t) uses arc 2 (a -> t), which is closed" in problems(closed, routing)
    assert "cost is stated as 8, but is 16" in problems(diamond(cost=[2] * 6), routing)


def test_only_an_edge_is_crossed_backwards():
    paths, flow = [[0, 5, 3], [1, 3], [0]], [3, 2, 0, 3, 0, -1]
    edges = diamond(two_way=True)
    assert verify(edges, claimed(edges, paths, flow)).cost == 9
    assert "is cut" in problems(diamond(), claimed(diamond(), paths, FLOW))


def test_both_directions_load_an_edge():
    net = diamond(two_way=True, capacity=[9, 9, 9, 9, 2, 9])
    routing = claimed(net, [[0, 4, 3], [1, 4, 2], [0]], [3, 2, 2, 1, -1, 0])
    assert verify(net, routing).max_overload == 1


def test_empty_routes_serve_zero_demands_and_the_source():
    net = diamond(terminals=["t", "s"], demands=[0, 4])
    assert verify(net, claimed(net, [[], []], [0] * 6)).fits


def test_several_paths_shrink_the_bound():
    net = diamond()
    shares = [[(1, [0, 2])], [(1, [1, 3]), (1, [0, 2])], [(2, [0])]]
    assert verify(net, claimed(net, None, FLOW, shares=shares, max_paths=2))
    whole = claimed(net, [[0, 2], [0, 2], [0]], FLOW, max_paths=2)
    assert "method planar promises at most 4" in problems(net, whole)


def test_stated_nodes_demands_and_loads():
    net = diamond()
    routing = claimed(net, PATHS, FLOW)
    s, a, b, t = range(4)

    def stating(terminals=(t, t, a), demands=(1, 2, 2), path=(s, a, t), load=FLOW):
        nodes = Paths.from_lists([path, [s, b, t], [s, a]])
        stated = Stated(np.array(terminals), column(demands), nodes)
        return replace(routing, _routes=routing._routes._replace(stated=stated, load=column(load)))

    assert verify(net, stating())
    assert "route 1 (to t) names another node" in problems(net, stating(terminals=(t, -1, a)))
    assert "route 2 (to a) states 3" in problems(net, stating(demands=(1, 2, 3)))
    assert "where its arcs pass a" in problems(net, stating(path=(s, b, t)))
    assert "where its arcs start at s" in problems(net, stating(path=(-1, a, t)))
    assert "lists 2 nodes for 2 arcs" in problems(net, stating(path=(s, t)))
    assert "load of arc 1 (s -> b)" in problems(net, stating(load=[3, 1, 1, 2, 0, 0]))
    assert "5 loads" in problems(net, stating(load=FLOW[:5]))


def test_a_malformed_table():
    net = diamond()
    routes = claimed(net, PATHS, FLOW)._routes
    beyond = routes._replace(paths=routes.paths._replace(stop=routes.paths.stop + 9))
    assert "malformed" in problems(net, claimed(net, PATHS, FLOW, _routes=beyond))


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.slow
def test_every_short_list_of_arcs_against_a_plain_walk(two_way):
    net = diamond(terminals=["t"], demands=[1], two_way=two_way)
    ends = list(zip(net.tail, net.head, strict=True))

    def leads_to_t(arcs):
        nodes = ["s"]
        for tail, head in (ends[arc] for arc in arcs):
            if nodes[-1] not in ((tail, head) if two_way else (tail,)):
                return False
            nodes.append(head if nodes[-1] == tail else tail)
        return nodes[-1] == "t" and len(set(nodes)) == len(nodes)

    for length in range(5):
        for arcs in itertools.product(range(6), repeat=length):
            routing = claimed(net, [arcs], [1, 0, 1, 0, 0, 0])
            if leads_to_t(arcs):
                assert verify(net, routing).cost == length
            else:
                assert "route 0" in problems(net, routing)


@pytest.mark.parametrize("two_way", [False, True])
def test_paths_in_many_blocks_and_any_order(two_way, monkeypatch):
    monkeypatch.setattr("unsplit._verify.walk.BLOCK", 16)
    goals = random.Random(0).choices(range(41), k=300)
    line = {"source": 0, "terminals": goals, "demands": [1] * 300, "cost": [1] * 40}
    net = Network(range(40), range(1, 41), two_way=two_way, **line)
    flow = [sum(goal > arc for goal in goals) for arc in range(40)]
    routing = claimed(net, [range(goal) for goal in goals], flow)

    def sharing(start):
        paths = Paths(np.arange(40), np.minimum(start, goals), np.array(goals))
        return replace(routing, _routes=routing._routes._replace(paths=paths))

    assert verify(net, sharing(0)).cost == sum(goals)
    with pytest.raises(VerificationError, match=r"and \d+ more") as caught:
        verify(net, sharing(1))
    assert len(caught.value.problems) < 50
